//! Cutting the media, the CPML and the sources of the whole grid to one box.

use std::ops::Range;

use super::fold::Image;
use super::subdomain::{Split, Stretch, Subdomain};
use crate::engine::Component::{self, Fx, Fy};
use crate::engine::{AlongZ, Cpml, Injection, SourceTerm, Strip, SubpixelPair, Wall};
use crate::engine::{extend, overlap};

impl Split {
    /// The slabs and the walls as they lie in the box. A period has no slabs.
    pub fn cpml(&self, whole: &Cpml) -> Cpml {
        let span = self.span();
        let faces = if self.fold.period.is_some() {
            [-1.0, span.len() as f64 + 1.0]
        } else {
            whole.faces.map(|face| face - span.start as f64)
        };
        let moved = |wall: Wall| Wall { position: wall.position - span.start as f64, ..wall };
        let walls = self.fold.walls(span.start).unwrap_or(whole.walls.map(moved));
        Cpml { faces, walls, ..whole.clone() }
    }

    /// The cells that a source at a node drives.
    ///
    /// Beyond a period's end it wraps around. Behind a mirror it is the image of a source in front,
    /// and drives nothing itself.
    fn driven<'a>(
        &self,
        stretches: &'a [Stretch],
        component: Component,
        node: usize,
    ) -> impl Iterator<Item = usize> + use<'a> {
        let (staggered, odd) = (self.is_staggered(component), self.is_odd(component));
        let Image { node, flipped } = self.fold.image(node as isize, staggered);
        let silent = flipped || (odd && self.fold.is_on_mirror(node, staggered));
        let holds =
            move |one: &&Stretch| !silent && one.owner.is_some() && one.nodes.contains(&node);
        stretches.iter().filter(holds).map(move |stretch| stretch.cell_of(node))
    }
}

impl Subdomain {
    /// For each plane of the box, the plane of the whole grid whose media it has.
    pub fn planes(&self) -> impl Iterator<Item = usize> {
        self.stretches[1].iter().flat_map(|stretch| stretch.nodes.clone())
    }

    /// The media along a row of the box, from those along the whole row.
    pub fn strip(&self, whole: &Strip) -> Strip {
        let mut strip = Strip::new();
        for stretch in &self.stretches[0] {
            let first = whole.partition_point(|(end, _)| *end <= stretch.nodes.start);
            let start = |k: usize| k.checked_sub(1).map_or(0, |before| whole[before].0);
            let part = |k: usize| Some((k, overlap(&(start(k)..whole[k].0), &stretch.nodes)?));
            for (k, nodes) in (first..whole.len()).map_while(part) {
                extend(&mut strip, stretch.cell_of(nodes.end), whole[k].1.clone());
            }
        }
        strip
    }

    /// The subpixel pairs of a row of the box. One that its edge cuts is left out, since the cells
    /// there are spoilt by the first step in any case. So is one on a mirror, or behind it.
    pub fn pairs(&self, whole: &[SubpixelPair]) -> Vec<SubpixelPair> {
        let (fold, mut pairs) = (&self.x.fold, Vec::new());
        let is_free = |component: Component, node: usize| {
            fold.mirror.is_none() || fold.weight(node, self.x.is_staggered(component)) == 2.0
        };
        for stretch in self.stretches[0].iter().filter(|stretch| stretch.owner.is_some()) {
            for pair in whole.iter().filter(|pair| stretch.nodes.contains(&pair.cells[0])) {
                let ([fx, fy], cell) = (pair.cells, stretch.cell_of(pair.cells[0]));
                let partner =
                    cell.checked_sub(fx - fy).filter(|_| is_free(Fx, fx) && is_free(Fy, fy));
                pairs.extend(
                    partner.map(|partner| SubpixelPair { cells: [cell, partner], ..pair.clone() }),
                );
            }
        }
        pairs.dedup_by_key(|pair| pair.cells[1]);
        pairs
    }

    /// The source terms of the box, in the order of the whole grid's.
    pub fn terms(&self, whole: Vec<SourceTerm>) -> Vec<SourceTerm> {
        let mut terms = Vec::new();
        // Within one period no cell is driven twice.
        let turn = self.x.fold.period.as_ref().map_or(usize::MAX, Range::len);
        // What drives every plane alike must still leave out those behind a mirror.
        let (fold, kept) = (&self.z.fold, self.z.fold.kept());
        let in_front = [false, true].map(|staggered| {
            let weights = kept.clone().map(|plane| fold.weight(plane, staggered).min(1.0));
            fold.mirror.map(|_| AlongZ { first: kept.start, weights: weights.collect() })
        });
        for term in whole {
            let (component, Injection { cells, table, slot }) = (term.component, &term.injection);
            let in_front = &in_front[usize::from(self.z.is_staggered(component))];
            let along_z = match term.along_z.as_ref().or(in_front.as_ref()) {
                Some(whole) => match self.along_planes(component, whole) {
                    None => continue,
                    some => some,
                },
                None => None,
            };
            let nodes: Vec<(usize, usize)> = cells.clone().zip(*slot..).collect();
            for nodes in nodes.chunks(turn) {
                let driven = |&(node, slot): &(usize, usize)| {
                    self.x.driven(&self.stretches[0], component, node).map(move |cell| (cell, slot))
                };
                let mut driven: Vec<_> = nodes.iter().flat_map(driven).collect();
                driven.sort_unstable();
                for run in driven.chunk_by(|a, b| (a.0 + 1, a.1 + 1) == *b) {
                    let (cell, slot) = run[0];
                    let injection =
                        Injection { cells: cell..cell + run.len(), table: *table, slot };
                    let along_z = along_z.clone();
                    terms.push(SourceTerm { row: term.row, component, injection, along_z });
                }
            }
        }
        terms
    }

    /// A term's weights in the planes of the box, if it drives any.
    fn along_planes(&self, component: Component, whole: &AlongZ) -> Option<AlongZ> {
        let mut weights = vec![0.0; self.z.len()];
        for (plane, weight) in (whole.first..).zip(whole.weights.iter()) {
            for plane in self.z.driven(&self.stretches[1], component, plane) {
                weights[plane] += weight;
            }
        }
        let start = weights.iter().position(|&weight| weight != 0.0)?;
        let end = weights.iter().rposition(|&weight| weight != 0.0)? + 1;
        Some(AlongZ { first: start, weights: weights[start..end].into() })
    }
}
