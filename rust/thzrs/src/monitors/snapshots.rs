//! Pictures of the field, with every component brought to the grid's nodes and whole steps.

use super::components::{components, physical_field};
use super::flanks::{Flanks, Patch};
use super::readout::{Clock, Readout, Records};
use super::recording::{Recording, Snapshots};
use super::region;
use crate::discretize::Grid;
use crate::engine::{Component, Lattice, Sink};
use crate::error::{Error, Result, ensure, seconds};
use crate::model::{Field, Frames, Source, SourceKind};

pub(super) struct Request {
    components: Vec<Component>,
    nodes: Patch,
    steps: Vec<usize>,
    /// The run's last step, if that is known.
    last: usize,
}

impl Request {
    pub fn new(frames: &Frames, source: &Source, grid: &Grid, clock: &Clock) -> Result<Self> {
        let Frames { times, every, fields, ranges } = frames;
        let name = |component: &Component| physical_field(*component, source.polarization).0;
        let component = |field: &Field| {
            components(grid).iter().copied().find(|component| name(component) == *field).ok_or_else(
                || {
                    let known: Vec<_> = components(grid).iter().map(name).collect();
                    Error::Invalid(format!(
                        "This simulation has no {field:?}. Choose from {known:?}."
                    ))
                },
            )
        };
        let components = match fields[..] {
            [] => vec![strongest(source)],
            _ => fields.iter().map(component).collect::<Result<_>>()?,
        };
        let last = clock.steps.map_or(usize::MAX, |steps| clock.lead + steps);
        let step = |&time: &f64| {
            let step = ((time - clock.start) / grid.dt).round();
            ensure!(
                step >= 0.0,
                "A snapshot at {} is before the pulse starts, at {}. Give times on the pulse's clock.",
                seconds(time),
                seconds(clock.start)
            );
            let step = clock.lead.saturating_add(step as usize);
            ensure!(
                step <= last,
                "A snapshot at {} is after the run ends, at {}. Lengthen the duration, or leave it out.",
                seconds(time),
                seconds(clock.time(last, grid.dt))
            );
            Ok(step)
        };
        let nodes = region::patch(grid, *ranges, *every)?;
        Ok(Self { components, nodes, steps: times.iter().map(step).collect::<Result<_>>()?, last })
    }

    /// The recorded steps that give a component at `step`, and their weights.
    fn blend(&self, component: Component, step: usize) -> Vec<(usize, f64)> {
        match component {
            _ if component.is_whole_step() => vec![(step, 1.0)],
            _ if step < self.last => vec![(step, 0.5), (step + 1, 0.5)],
            _ => vec![(step - 1, -0.5), (step, 1.5)],
        }
    }

    fn recorded(&self, component: Component) -> Vec<usize> {
        let blends = self.steps.iter().flat_map(|&step| self.blend(component, step));
        let mut steps: Vec<_> = blends.map(|(step, _)| step).collect();
        steps.sort_unstable();
        steps.dedup();
        steps
    }

    pub fn lattices(&self, grid: &Grid) -> Vec<Lattice> {
        let each = |&component: &Component| {
            Flanks::new(grid, component, self.nodes)
                .lattices(grid, &Sink::At(self.recorded(component)))
        };
        self.components.iter().flat_map(each).collect()
    }

    pub fn finish(&self, readout: &Readout, records: Records) -> Recording {
        let (grid, size) = (&readout.discretization.grid, self.nodes.size());
        let field = |&component: &Component| {
            let (field, factor) = readout.physical(component);
            let (recorded, flanks) =
                (self.recorded(component), Flanks::new(grid, component, self.nodes));
            let raw: Vec<_> = (&mut *records).take(flanks.recorded.len()).collect();
            let mut frames = vec![0.0; self.steps.len() * size];
            for (frame, &step) in frames.chunks_mut(size).zip(&self.steps) {
                for flank in 0..flanks.count() {
                    for (source, weight) in self.blend(component, step) {
                        let sample = recorded.partition_point(|&s| s < source);
                        let weight = weight * factor / flanks.count() as f64;
                        let values = flanks.values(flank, &raw, sample);
                        frame
                            .iter_mut()
                            .zip(values)
                            .for_each(|(sum, value)| *sum += weight * value);
                    }
                }
            }
            (field, frames)
        };
        let [x, y, z] = region::positions(grid, self.nodes);
        Recording::Snapshots(Snapshots {
            time: self.steps.iter().map(|&step| readout.clock.time(step, grid.dt)).collect(),
            x,
            y,
            z,
            fields: self.components.iter().map(field).collect(),
        })
    }
}

/// The component to show when none is named: the one along z, or E along a dipole.
fn strongest(source: &Source) -> Component {
    let SourceKind::Dipole { direction, .. } = source.kind else { return Component::Fz };
    let along = [Component::Gx, Component::Gy, Component::Fz].into_iter().zip(direction);
    along.max_by(|a, b| a.1.abs().total_cmp(&b.1.abs())).map_or(Component::Fz, |most| most.0)
}
