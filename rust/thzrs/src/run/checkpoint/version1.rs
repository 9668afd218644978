//! Reading version 1, which was an image of the engine's memory. It is turned into chunks here.
//!
//! After the magic and the version come dx, dt, the cells along y and x, the lead and the step, in
//! 8 bytes each. Then come lists, each after its length in bytes: the grid; three lines for each
//! side of the TF/SF boundary; each record's samples; by row, the DFT sums of each record that the
//! row is in; and the energy's levels. A CRC-32 of the whole file ends it.
//!
//! The layout is written out here, and does not follow the engine's.

use std::io::Read;

use super::chunks::{Chunk, MAGIC, damaged, decode, fill, foreign};
use super::names::{LEVELS, Line};
use super::settings::{STEP, Settings};
use crate::discretize::{Mesh, oblique};
use crate::engine::Component::{self, Fx, Fy, Fz};
use crate::engine::{Derivative, Lattice, Sink, Variable};
use crate::error::Result;
use crate::model::Simulation;

const BLOCK: usize = 16;

/// Consecutive values of a list: a variable, if they are no padding, its first cell and a count.
type Entry = (Option<Variable>, usize, usize);

/// The entries of a row whose components have so many `poles` in each cell. In a 2-D grid
/// `y_slab` tells whether the row's Fz and Fx lie in the CPML, and `pairs` has the cell of Fx and
/// the number of values of each subpixel pair.
fn layout(
    poles: [Option<Vec<usize>>; 3],
    pml_cells: usize,
    y_slab: [bool; 2],
    pairs: &[(usize, usize)],
) -> Vec<Entry> {
    let cells = poles.iter().flatten().map(Vec::len).max().unwrap_or(0);
    let (field, pad) = (|component| (Some(Variable::Field(component)), 0, cells), (None, 0, BLOCK));
    let mut entries = vec![pad, field(Fz), pad, field(Fx), pad, field(Fy), pad];
    for (component, poles) in Component::OF_2D.into_iter().zip(poles) {
        let Some(poles) = poles else { continue };
        for (block, counts) in poles.chunks(BLOCK).enumerate() {
            let pole = |pole| (Some(Variable::Ade(component, pole)), block * BLOCK, BLOCK);
            entries.extend((0..counts.iter().copied().max().unwrap_or(0)).map(pole));
        }
        let psi = |derivative| Some(Variable::Psi(component, derivative));
        if component != Fx {
            let near = (pml_cells / BLOCK + 1) * BLOCK;
            let far = ((cells - pml_cells) / BLOCK * BLOCK).max(near);
            entries.extend([(psi(Derivative::X), 0, near), (psi(Derivative::X), far, cells - far)]);
        }
        if component != Fy && y_slab[component as usize] {
            entries.push((psi(Derivative::Y), 0, cells));
        }
    }
    for &(cell, values) in pairs {
        entries.extend((0..values).map(|k| (Some(Variable::Pair(k)), cell, 1)));
        entries.push((None, 0, values.next_multiple_of(BLOCK) - values));
    }
    entries
}

/// The entries of one line of the grid or of a side.
fn entries(line: Line, simulation: &Simulation, mesh: &Mesh) -> Vec<Entry> {
    let ([rows, columns], pml) = (mesh.grid.cells(), simulation.pml_cells);
    let down = |component, x| (0..rows).map(|y| mesh.medium(component, x, y).poles.len()).collect();
    match line {
        Line::Depth => layout([Some(down(Fz, 0)), None, Some(down(Fx, 0))], pml, [false; 2], &[]),
        Line::Auxiliary { side, line } => {
            let total = &mesh.grid.x.as_ref().expect("only a scene has sides").total;
            let (x, s) = ([total.start, total.end - 1][side], simulation.tangential());
            let fz = |y| oblique(mesh.medium(Fz, x, y), mesh.medium(Fy, x, y), s).poles.len();
            let poles = match line {
                2 => [None, Some(down(Fy, x)), None],
                _ => [Some((0..rows).map(fz).collect()), None, Some(down(Fx, x))],
            };
            layout(poles, pml, [false; 2], &[])
        }
        Line::Row { y, .. } => {
            let poles = Component::OF_2D.map(|component| {
                let count = |x| match mesh.pair(component, x, y) {
                    Some(_) => 0,
                    None => mesh.medium(component, x, y).poles.len(),
                };
                Some((0..columns).map(count).collect())
            });
            let pair = |x| {
                let media = &mesh.pair(Fx, x, y)?.0.media;
                Some((x, 1 + 2 * (media[0].poles.len() + media[1].poles.len())))
            };
            let y_slab = [y < pml || y > rows - pml, y < pml || y >= rows - pml];
            layout(poles, pml, y_slab, &(0..columns).filter_map(pair).collect::<Vec<_>>())
        }
    }
}

pub(super) struct Version1<R> {
    input: R,
    checksum: crc32fast::Hasher,
}

type Put<'a> = &'a mut dyn FnMut(Chunk) -> Result<()>;

impl<R: Read> Version1<R> {
    /// For an input whose magic and version have been read.
    pub fn new(input: R) -> Self {
        let mut checksum = crc32fast::Hasher::new();
        checksum.update(&[*MAGIC, 1u64.to_le_bytes()].concat());
        Self { input, checksum }
    }

    fn values(&mut self, count: usize, width: usize) -> Result<Vec<f64>> {
        let mut bytes = vec![0; count * width];
        fill(&mut self.input, &mut bytes)?;
        self.checksum.update(&bytes);
        Ok(decode(&bytes, width))
    }

    fn count(&mut self) -> Result<usize> {
        Ok(self.values(1, 8)?[0].to_bits() as usize)
    }

    /// Those that it stored, and the defaults that it had.
    pub fn settings(&mut self, simulation: &Simulation) -> Result<Settings> {
        let mut count = || self.count().map(|count| count as u64);
        let [dx, dt] = [count()?, count()?].map(f64::from_bits);
        let [rows, columns, lead, step] =
            [count()?, count()?, count()?, count()?].map(|n| n as f64);
        let by_default = simulation.scene().is_none() && simulation.dx.is_none();
        let settings = [
            ("dx", vec![dx]),
            ("dt", vec![dt]),
            ("graded", vec![simulation.graded.unwrap_or(by_default).into()]),
            ("shape", vec![rows, columns]),
            ("margins", vec![3.0, 4.0, BLOCK as f64]),
            ("lead", vec![lead]),
            (STEP, vec![step]),
        ];
        Ok(settings.into_iter().map(|(name, values)| (name.into(), values)).collect())
    }

    /// Reads the rest, for a run with so many `sides` and with `width` bytes to a value of its grid.
    pub fn arrays(
        mut self,
        simulation: &Simulation,
        mesh: &Mesh,
        (sides, width): (usize, usize),
        lattices: &[(String, Lattice)],
        put: Put,
    ) -> Result<()> {
        let ([rows, cells], flat) = (mesh.grid.shape(), mesh.grid.x.is_none());
        let grid: Vec<_> =
            (0..rows).map(|y| if flat { Line::Depth } else { Line::Row { y, z: None } }).collect();
        // The grid has a row of zeros above it, and one below.
        self.lines(&grid, (3 * cells + 4 * BLOCK, width), simulation, mesh, put)?;
        for line in Line::auxiliary(sides) {
            self.lines(&[line], (0, 8), simulation, mesh, put)?;
        }
        for (name, _) in lattices {
            self.list(name, &[], put)?;
        }
        for row in 0..rows {
            for (name, lattice) in lattices {
                match (lattice.rows.find(row), &lattice.sink) {
                    (Some(number), Sink::Dft { .. }) => self.list(name, &[number], put)?,
                    (Some(_), _) if self.count()? != 0 => return foreign(),
                    _ => {}
                }
            }
        }
        self.list(LEVELS, &[], put)?;
        let mut stored = [0; 4];
        fill(&mut self.input, &mut stored)?;
        if stored == self.checksum.finalize().to_le_bytes() { Ok(()) } else { damaged() }
    }

    /// A list that holds some lines, between two walls of `wall` values.
    fn lines(
        &mut self,
        lines: &[Line],
        (wall, width): (usize, usize),
        simulation: &Simulation,
        mesh: &Mesh,
        put: Put,
    ) -> Result<()> {
        let entries = |&line: &Line| entries(line, simulation, mesh);
        let values: usize = lines.iter().flat_map(entries).map(|(_, _, count)| count).sum();
        if self.count()? != (values + 2 * wall) * width {
            return foreign();
        }
        self.values(wall, width)?;
        for line in lines {
            // Gathered by variable, since its blocks lie between those of others.
            let mut gathered: Vec<(Variable, Vec<f64>)> = Vec::new();
            for (variable, first, count) in entries(line) {
                let values = self.values(count, width)?;
                let Some(variable) = variable else { continue };
                let known = gathered.iter().position(|(known, _)| *known == variable);
                let index = known.unwrap_or_else(|| {
                    gathered.push((variable, Vec::new()));
                    gathered.len() - 1
                });
                gathered[index].1.resize(first, 0.0);
                gathered[index].1.extend(values);
            }
            for (variable, values) in gathered {
                let (name, mut start) = line.array(variable, simulation.source.polarization);
                start.push(0);
                put(Chunk { name, start, values })?;
            }
        }
        self.values(wall, width).map(drop)
    }

    fn list(&mut self, name: &str, leading: &[usize], put: Put) -> Result<()> {
        // In parts, so that a damaged length cannot claim more memory than the file has bytes.
        let (length, part) = (self.count()? / 8, 1 << 16);
        for start in (0..length).step_by(part) {
            let values = self.values(part.min(length - start), 8)?;
            put(Chunk { name: name.into(), start: [leading, &[start]].concat(), values })?;
        }
        Ok(())
    }
}
