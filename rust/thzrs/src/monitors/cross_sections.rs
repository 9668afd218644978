//! What the inclusions of a 3-D scene scatter and absorb of a plane wave, and their far field.
//!
//! Out of a box around the inclusions, the scattered field carries what they scatter, and the
//! whole field minus what they absorb. A cross-section is that power over the wave's intensity.
//!
//! Around a scatterer far smaller than the wavelength, the power that leaves is a tiny part of what
//! swings to and fro, and is lost in the error of the DFT. The far field is not, so there the
//! scattering is `∮|F|² dΩ` if one medium surrounds the inclusions.

use std::f64::consts::TAU;

use num_complex::Complex64;
use rayon::prelude::*;

use super::far_field::{Surroundings, direction};
use super::flanks::Patch;
use super::readout::{Readout, Records};
use super::recording::{CrossSections, Recording};
use super::region;
use super::steady::{bare_layers, dft_sink};
use super::surface;
use crate::constants::{LIGHT_SPEED, VACUUM_IMPEDANCE};
use crate::discretize::{Discretization, FlatWave, Grid, grid_frequency};
use crate::engine::{Lattice, Nodes};
use crate::error::{Result, ensure, hertz};
use crate::model::{Area, Directions, Scene, Simulation};

/// The most values of a far field: about 1 GB.
const MOST: f64 = 2e7;
/// A box is small if its corners are within this many radians of its middle.
const SMALL: f64 = 1.5;
/// The positive half of the six-point Gauss–Legendre rule. With 12 azimuths it integrates the far
/// field of a small box.
const GAUSS: [[f64; 2]; 3] = [
    [0.238_619_186_083_197, 0.467_913_934_572_691],
    [0.661_209_386_466_264, 0.360_761_573_048_139],
    [0.932_469_514_203_152, 0.171_324_492_379_170],
];

/// A box around the inclusions, whose faces have the total field on both sides.
fn enclosure(simulation: &Simulation, grid: &Grid) -> Patch {
    let scene = simulation.scene().expect("only a scene has cross-sections");
    let total = grid.axes().map(|axis| {
        let total = &axis.expect("the grid has three axes").total;
        Nodes::consecutive(total.start + 1, total.len() - 2)
    });
    region::around(grid, scene.included(), Patch(total))
}

/// Directions over the whole sphere, each with its solid angle.
fn quadrature() -> Vec<([f64; 3], f64)> {
    let rings =
        GAUSS.into_iter().flat_map(|[cosine, weight]| [[cosine, weight], [-cosine, weight]]);
    let ring = |[cosine, weight]: [f64; 2]| {
        let step = TAU / 12.0;
        (0..12).map(move |k| (direction(cosine.acos(), f64::from(k) * step), weight * step))
    };
    rings.flat_map(ring).collect()
}

/// What decides how well a run gives the cross-sections.
struct Setting {
    /// The box's edges, in metres.
    edges: [f64; 3],
    /// The index of the medium around the inclusions, if there is only one.
    index: Option<f64>,
    absorbs: bool,
}

impl Setting {
    fn new(readout: &Readout) -> Self {
        let (simulation, grid) = (readout.simulation, &readout.discretization.grid);
        let (stack, mut included) =
            (simulation.stack(), simulation.scene().into_iter().flat_map(Scene::included));
        let uniform = stack.media.iter().all(|medium| medium == stack.ambient());
        Self {
            edges: enclosure(simulation, grid).0.map(|nodes| (nodes.count - 1) as f64 * grid.dx),
            index: uniform.then(|| stack.ambient().eps_inf().sqrt()),
            absorbs: included.any(|region| !region.medium.is_lossless()),
        }
    }

    fn scatters_by_far_field(&self, frequency: f64) -> bool {
        let reach = 0.5 * self.edges[0].hypot(self.edges[1]).hypot(self.edges[2]);
        self.index.is_some_and(|index| TAU * frequency * index / LIGHT_SPEED * reach < SMALL)
    }
}

pub(super) fn lattices(
    area: &Area,
    directions: &Directions,
    simulation: &Simulation,
    discretization: &Discretization,
) -> Result<Vec<Lattice>> {
    let counts = [area.frequencies.len(), directions.azimuths().len(), directions.angles.len()];
    ensure!(
        counts.iter().map(|&count| count as f64).product::<f64>() <= MOST,
        "A far field at {} frequencies, {} azimuths and {} angles has more than {MOST:e} values. \
         Ask for fewer.",
        counts[0],
        counts[1],
        counts[2]
    );
    let (grid, sink) = (&discretization.grid, dft_sink(area, simulation, discretization)?);
    let sheets = surface::closed(grid, enclosure(simulation, grid));
    Ok(sheets.iter().flat_map(|sheet| sheet.lattices(grid, &sink)).collect())
}

/// The power for each unit of area that the grid's incident wave carries, for an E of 1 V/m.
fn intensity(grid: &Grid, bare: &FlatWave, frequency: f64) -> f64 {
    let [along, down] = bare.wavenumbers.map(|k| (k * grid.dx).sin() / grid.dx);
    0.5 * along.hypot(down) / grid_frequency(frequency, grid.dt) / VACUUM_IMPEDANCE
}

pub(super) fn finish(
    area: &Area,
    directions: &Directions,
    readout: &Readout,
    records: Records,
) -> Recording {
    let (simulation, grid) = (readout.simulation, &readout.discretization.grid);
    let (setting, sphere) = (Setting::new(readout), quadrature());
    let angle = setting.index.map_or(Vec::new(), |_| directions.angles.clone());
    let azimuth = directions.azimuths().to_vec();
    let asked = azimuth.iter().flat_map(|&turn| angle.iter().map(move |&a| direction(a, turn)));
    let outward: Vec<_> = asked.chain(sphere.iter().map(|(out, _)| *out)).collect();
    let asked = outward.len() - sphere.len();
    let bare: Vec<_> = area.frequencies.iter().map(|&f| bare_layers(readout, f)).collect();
    let [mut scattering, mut absorption] = [(); 2].map(|()| vec![0.0; bare.len()]);
    let count = |&f: &f64| if setting.scatters_by_far_field(f) { outward.len() } else { asked };
    let mut far: Vec<_> =
        area.frequencies.iter().map(|f| vec![[Complex64::ZERO; 3]; count(f)]).collect();
    for sheet in surface::closed(grid, enclosure(simulation, grid)) {
        let mut recorded = sheet.read(area, readout, records);
        let section = |f: usize, fields: &_| {
            sheet.power(grid, fields) / intensity(grid, &bare[f], area.frequencies[f])
        };
        for (f, sum) in absorption.iter_mut().enumerate().filter(|_| setting.absorbs) {
            *sum -= section(f, &recorded.at(f));
        }
        recorded.take_out(&bare, readout);
        for (f, &frequency) in area.frequencies.iter().enumerate() {
            let fields = recorded.at(f);
            scattering[f] += section(f, &fields);
            let Some(index) = setting.index else { continue };
            let polarization = simulation.source.polarization;
            let around = Surroundings { grid, polarization, index, frequency };
            far[f].par_iter_mut().zip(&outward).for_each(|(sum, &out)| {
                let part = around.radiated(&sheet, &fields, out);
                (0..3).for_each(|axis| sum[axis] += part[axis]);
            });
        }
    }
    for (scattering, far) in scattering.iter_mut().zip(&far).filter(|(_, far)| far.len() > asked) {
        let squares = far[asked..].iter().map(|f| f.iter().map(Complex64::norm_sqr).sum::<f64>());
        *scattering = squares.zip(&sphere).map(|(square, (_, weight))| square * weight).sum();
    }
    let far_field = far.into_iter().flat_map(|far| far.into_iter().take(asked).flatten()).collect();
    let frequency = area.frequencies.clone();
    let found = CrossSections { frequency, scattering, absorption, angle, azimuth, far_field };
    Recording::CrossSections(found)
}

/// A warning if a cross-section is so small a part of the power that crosses the box that the
/// error of the DFT may be 3 % of it. `left` is the share of the energy that the run ended with.
///
/// That error is the field which was left, over the pulse's strength at the frequency. Rounding in
/// single precision counts as 1e-13 left. The factors are measured on spheres that absorb nothing.
pub(super) fn doubt(found: &CrossSections, readout: &Readout, left: f64) -> Option<String> {
    let (setting, pulse) = (Setting::new(readout), &readout.simulation.source.pulse);
    readout.simulation.scene()?.included().next()?;
    let ([x, y, z], peak) = (setting.edges, pulse.at(pulse.strongest).norm());
    let shares = found.frequency.iter().enumerate().flat_map(|(k, &frequency)| {
        let strength =
            pulse.at(frequency).norm() * readout.discretization.sampling.passed(frequency);
        let error = 2.0 * (x * y + y * z + z * x) * left.max(1e-13).sqrt() * peak / strength;
        let by_flux = !setting.scatters_by_far_field(frequency);
        [
            setting.absorbs.then(|| ("absorption", 0.03 * error / found.absorption[k].abs())),
            by_flux.then(|| ("scattering", 0.01 * error / found.scattering[k].abs())),
        ]
        .map(|part| part.map(|(name, share)| (name, frequency, share)))
    });
    let (name, frequency, share) = shares.flatten().max_by(|a, b| a.2.total_cmp(&b.2))?;
    let remedy = match (name, left > 1e-12) {
        ("absorption", _) => "An AbsorbedPower monitor gives it without that difference.",
        (_, true) => "Set a smaller decay, such as 1e-13, and no duration.",
        _ => "Use a pulse that is stronger there.",
    };
    (share > 0.03).then(|| {
        format!(
            "The {name} cross-section at {} is a small difference of large fluxes, and may be off \
             by {:.0} % or more. {remedy}",
            hertz(frequency),
            100.0 * share.min(1.0)
        )
    })
}
