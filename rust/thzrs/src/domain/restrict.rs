//! Cutting the media, the CPML and the sources of the whole grid to one box.

use std::ops::Range;

use super::fold::Image;
use super::subdomain::{Split, Stretch, Subdomain};
use crate::engine::Component::{self, Fx, Fy};
use crate::engine::{AlongZ, extend, overlap};
use crate::engine::{Cpml, Injection, Real, SourceTable, SourceTerm, Strip, SubpixelPair};

impl Split {
    /// The slabs as they lie in the box, or none along a period.
    pub fn cpml(&self, whole: &Cpml) -> Cpml {
        let span = self.span();
        let faces = if self.fold.period.is_some() {
            [-1.0, span.len() as f64 + 1.0]
        } else {
            whole.faces.map(|face| face - span.start as f64)
        };
        // A halo may reach the near slab, which must then be the far one's image to the last bit.
        let speeds = if self.fold.mirror.is_some() { [whole.speeds[1]; 2] } else { whole.speeds };
        Cpml { faces, speeds, wall: whole.wall - span.start as f64, ..whole.clone() }
    }

    /// The cells that a source at a node drives, with the sign of each.
    ///
    /// Beyond a period's end it wraps around. Behind a mirror it is the image of a source in front,
    /// and drives nothing itself.
    fn driven<'a>(
        &self,
        stretches: &'a [Stretch],
        component: Component,
        node: usize,
    ) -> impl Iterator<Item = (usize, bool)> + use<'a> {
        let (staggered, odd) = (self.is_staggered(component), self.is_odd(component));
        let Image { node, flipped } = self.fold.image(node as isize, staggered);
        let silent = flipped || (odd && self.fold.is_on_mirror(node, staggered));
        let holding = stretches.iter().filter(move |s| !silent && s.nodes.contains(&node));
        holding.map(move |s| (s.cells_of(&(node..node + 1)).start, odd && s.flipped))
    }
}

/// The slots that a box needs in another order or with another sign, as a table of their own.
pub(crate) struct Images {
    /// The number of that table, which follows all others.
    table: usize,
    /// For each of its slots, a table, a slot there, and whether the sign changes.
    sources: Vec<(usize, usize, bool)>,
}

impl Images {
    pub fn slots(&self) -> usize {
        self.sources.len()
    }

    /// Fills their table from those before it, for a segment of so many steps.
    pub fn fill<T: Real>(&self, tables: &mut [SourceTable<T>], steps: usize) {
        let (others, [own, ..]) = tables.split_at_mut(self.table) else { return };
        own.clear(steps);
        for (slot, &(table, from, negated)) in self.sources.iter().enumerate() {
            for step in 0..steps {
                let value: f64 = others[table].get(step, from).into();
                own.set(step, slot, if negated { -value } else { value });
            }
        }
    }

    /// The injection for neighbouring cells, each with its slot of `table` and its sign.
    fn injection(&mut self, table: usize, cells: &[(usize, usize, bool)]) -> Injection {
        let (first, slot, _) = cells[0];
        let plain = cells.iter().zip(slot..).all(|(cell, slot)| (cell.1, cell.2) == (slot, false));
        let range = first..first + cells.len();
        if plain {
            return Injection { cells: range, table, slot };
        }
        let slot = self.sources.len();
        self.sources.extend(cells.iter().map(|&(_, slot, negated)| (table, slot, negated)));
        Injection { cells: range, table: self.table, slot }
    }
}

impl Subdomain {
    /// The plane of the whole grid whose media a component has in a plane of the box.
    pub fn plane(&self, component: Component, plane: usize) -> usize {
        let node = self.z.span().start + plane as isize;
        self.z.fold.image(node, self.z.is_staggered(component)).node
    }

    /// The media of a component along a row of the box, from those along the whole row.
    pub fn strip(&self, component: Component, whole: &Strip) -> Strip {
        let mut strip = Strip::new();
        for stretch in self.along_x(component) {
            let first = whole.partition_point(|(end, _)| *end <= stretch.nodes.start);
            let start = |k: usize| k.checked_sub(1).map_or(0, |before| whole[before].0);
            let part = |k: usize| Some((k, overlap(&(start(k)..whole[k].0), &stretch.nodes)?));
            let mut parts: Vec<_> = (first..whole.len()).map_while(part).collect();
            if stretch.flipped {
                parts.reverse();
            }
            for (k, nodes) in parts {
                extend(&mut strip, stretch.cells_of(&nodes).end, whole[k].1.clone());
            }
        }
        strip
    }

    /// The subpixel pairs of a row of the box. One that its edge cuts is left out, since the cells
    /// there are spoilt by the first step in any case.
    pub fn pairs(&self, whole: &[SubpixelPair]) -> Vec<SubpixelPair> {
        let (fold, mut pairs) = (&self.x.fold, Vec::new());
        for stretch in self.along_x(Fx) {
            let first = pairs.len();
            for pair in whole.iter().filter(|pair| stretch.nodes.contains(&pair.cells[0])) {
                let [fx, fy] = pair.cells;
                let cell = stretch.cells_of(&(fx..fx + 1)).start;
                let partner = cell.checked_sub(usize::from((fy < fx) != stretch.flipped));
                // A pair on a mirror is not its own image.
                let on_mirror = fold.is_on_mirror(fx, self.x.is_staggered(Fx))
                    || fold.is_on_mirror(fy, self.x.is_staggered(Fy));
                let Some(partner) = partner.filter(|_| !on_mirror) else { continue };
                let [nx, ny] = pair.normal;
                let normal = [if stretch.flipped { -nx } else { nx }, ny];
                pairs.push(SubpixelPair { cells: [cell, partner], normal, ..pair.clone() });
            }
            if stretch.flipped {
                pairs[first..].reverse();
            }
        }
        pairs.dedup_by_key(|pair| pair.cells[1]);
        pairs
    }

    /// The source terms of the box, in the order of the whole grid's. Those fill `tables` tables.
    pub fn terms(&self, whole: Vec<SourceTerm>, tables: usize) -> (Vec<SourceTerm>, Images) {
        let (mut terms, mut images) = (Vec::new(), Images { table: tables, sources: Vec::new() });
        // Within one period no cell is driven twice.
        let turn = self.x.fold.period.as_ref().map_or(usize::MAX, Range::len);
        for term in whole {
            let (component, Injection { cells, table, slot }) = (term.component, &term.injection);
            let along_z = match &term.along_z {
                Some(whole) => match self.along_planes(component, whole) {
                    None => continue,
                    some => some,
                },
                None => None,
            };
            let nodes: Vec<(usize, usize)> = cells.clone().zip(*slot..).collect();
            for nodes in nodes.chunks(turn) {
                let driven = |&(node, slot): &(usize, usize)| {
                    let cells = self.x.driven(self.along_x(component), component, node);
                    cells.map(move |(cell, negated)| (cell, slot, negated))
                };
                let mut driven: Vec<_> = nodes.iter().flat_map(driven).collect();
                driven.sort_unstable();
                for cells in driven.chunk_by(|a, b| a.0 + 1 == b.0) {
                    let (injection, along_z) = (images.injection(*table, cells), along_z.clone());
                    terms.push(SourceTerm { row: term.row, component, injection, along_z });
                }
            }
        }
        (terms, images)
    }

    /// A term's weights in the planes of the box, if it drives any.
    fn along_planes(&self, component: Component, whole: &AlongZ) -> Option<AlongZ> {
        let mut weights = vec![0.0; self.z.len()];
        for (plane, &weight) in (whole.first..).zip(whole.weights.iter()) {
            for (plane, negated) in self.z.driven(self.along_z(component), component, plane) {
                weights[plane] += if negated { -weight } else { weight };
            }
        }
        let start = weights.iter().position(|&weight| weight != 0.0)?;
        let end = weights.iter().rposition(|&weight| weight != 0.0)? + 1;
        Some(AlongZ { first: start, weights: weights[start..end].into() })
    }
}
