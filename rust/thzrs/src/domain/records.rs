//! Recording a lattice of the whole grid in pieces, and putting those together on the root.
//!
//! Each node is recorded by the owner of its image. Samples go to the root as they are taken, and
//! the sums of a DFT stay with their owners until the end.

use std::ops::Range;

use super::subdomain::{Split, Subdomain};
use super::transport::{Ranks, from_bytes, out_of_step, to_bytes};
use crate::engine::{Component, Lattice, Nodes, Sink, overlap};
use crate::error::Result;

/// Neighbouring nodes of a lattice along one axis, and those of a [`Share`] that stand for them.
#[derive(Clone)]
struct Use {
    nodes: Range<usize>,
    /// The least of the share's, which run backward if they are `flipped`.
    first: usize,
    flipped: bool,
    sign: f64,
}

impl Use {
    /// The number in the share that stands for one of its nodes.
    fn held(&self, node: usize) -> usize {
        self.first + if self.flipped { self.nodes.end - 1 - node } else { node - self.nodes.start }
    }
}

/// Evenly spaced nodes along one axis that one part records.
#[derive(Clone)]
struct Share {
    owner: usize,
    nodes: Nodes,
    uses: Vec<Use>,
}

impl Share {
    /// Each of the lattice's nodes that it stands for.
    fn nodes_used(&self) -> impl Iterator<Item = (&Use, usize)> {
        self.uses.iter().flat_map(|one| one.nodes.clone().map(move |node| (one, node)))
    }
}

fn shares(split: &Split, component: Component, nodes: Nodes) -> Vec<Share> {
    let (staggered, stride) = (split.is_staggered(component), nodes.stride);
    let mut runs: Vec<Share> = Vec::new();
    for (number, node) in nodes.iter().enumerate() {
        let image = split.fold.image(node as isize, staggered);
        let (node, flipped, owner) = (image.node, image.flipped, split.owner(image.node));
        let follows = |Share { owner: known, nodes, uses }: &Share| {
            let next =
                if flipped { node + stride } else { node.wrapping_sub(stride * nodes.count) };
            (*known, uses[0].flipped, nodes.start) == (owner, flipped, next)
        };
        match runs.last_mut() {
            Some(last) if follows(last) => {
                last.nodes.start = last.nodes.start.min(node);
                last.nodes.count += 1;
                last.uses[0].nodes.end += 1;
            }
            _ => {
                let sign = if flipped && split.is_odd(component) { -1.0 } else { 1.0 };
                let uses = vec![Use { nodes: number..number + 1, first: 0, flipped, sign }];
                runs.push(Share { owner, nodes: Nodes { start: node, stride, count: 1 }, uses });
            }
        }
    }
    // The two sides of a mirror mostly need the same nodes, which are then recorded once.
    runs.sort_by_key(|run| std::cmp::Reverse(run.nodes.count));
    let mut shares: Vec<Share> = Vec::new();
    for mut run in runs {
        let holds = |share: &Share| {
            let first = share.nodes.find(run.nodes.start)?;
            (first + run.nodes.count <= share.nodes.count).then_some(first)
        };
        match shares.iter_mut().find_map(|share| Some((holds(share)?, share))) {
            Some((first, share)) => share.uses.push(Use { first, ..run.uses.remove(0) }),
            None => shares.push(run),
        }
    }
    shares
}

/// A lattice of the whole grid, and its shares along x and along z.
struct Whole {
    lattice: Lattice,
    shares: [Vec<Share>; 2],
    /// The number in this rank's engine of the first of its pieces.
    first_piece: usize,
    /// On the root, what it has gathered apart from a DFT.
    samples: Vec<f64>,
}

impl Whole {
    /// The pieces that the rank with these parts records, in the order of its engine.
    fn pieces(&self, [x, z]: [usize; 2]) -> impl Iterator<Item = [&Share; 2]> {
        let of =
            |axis: usize, part: usize| self.shares[axis].iter().filter(move |s| s.owner == part);
        of(1, z).flat_map(move |planes| of(0, x).map(move |columns| [columns, planes]))
    }

    /// The values that each node has in a sample, or in a DFT.
    fn depth(&self) -> usize {
        (self.lattice.dft_values() / (self.lattice.planes.count * self.lattice.columns.count))
            .max(1)
    }

    /// The values of one sample of a piece, or of its DFT.
    fn size(&self, [columns, planes]: [&Share; 2]) -> usize {
        planes.nodes.count * self.lattice.rows.count * columns.nodes.count * self.depth()
    }

    /// Copies the samples or the DFT of a piece into those of the whole.
    fn scatter(&self, piece @ [columns, planes]: [&Share; 2], values: &[f64], whole: &mut [f64]) {
        let (rows, depth) = (self.lattice.rows.count, self.depth());
        let [held, wanted] = [columns.nodes, self.lattice.columns].map(|nodes| nodes.count * depth);
        let samples = whole.chunks_mut(self.lattice.nodes() * depth);
        for (values, whole) in values.chunks(self.size(piece)).zip(samples) {
            for (along_z, plane) in planes.nodes_used() {
                let from = values[along_z.held(plane) * rows * held..].chunks(held);
                for (from, to) in
                    from.zip(whole[plane * rows * wanted..].chunks_mut(wanted)).take(rows)
                {
                    for along_x in &columns.uses {
                        let sign = along_x.sign * along_z.sign;
                        for node in along_x.nodes.clone() {
                            let from = &from[along_x.held(node) * depth..][..depth];
                            // Adding zero turns −0 into +0, which may depend on how blocks fall.
                            let signed = |(to, from): (&mut f64, &f64)| *to = sign * from + 0.0;
                            to[node * depth..].iter_mut().zip(from).for_each(signed);
                        }
                    }
                }
            }
        }
    }

    fn is_dft(&self) -> bool {
        matches!(self.lattice.sink, Sink::Dft { .. })
    }
}

/// Some sums of a lattice's DFT at any one depth, and where this rank's engine keeps them.
pub(crate) struct Sums {
    /// Their numbers at that depth, by plane, column, frequency and real or imaginary part.
    pub values: Range<usize>,
    /// The engine's record, and where their plane begins there.
    pub record: usize,
    plane: usize,
    pub sign: f64,
    along_x: Use,
    depth: usize,
}

impl Sums {
    /// The index in the engine's record of one of the `values`.
    pub fn index(&self, value: usize) -> usize {
        let node = self.along_x.nodes.start + (value - self.values.start) / self.depth;
        self.plane + self.along_x.held(node) * self.depth + value % self.depth
    }

    /// Those of the `values` that are among some others.
    pub fn within(&self, values: &Range<usize>) -> Range<usize> {
        overlap(&self.values, values).unwrap_or_default()
    }
}

/// What is recorded of the whole grid.
pub(crate) struct Records {
    wholes: Vec<Whole>,
    /// For each rank, its parts along x and z.
    parts: Vec<[usize; 2]>,
    own: [usize; 2],
}

impl Records {
    /// Also gives the lattices that this rank's engine must record.
    pub fn new(lattices: Vec<Lattice>, own: &Subdomain, ranks: &Ranks) -> (Self, Vec<Lattice>) {
        let (mut pieces, parts) = (Vec::new(), [own.x.part, own.z.part]);
        let whole = |lattice: Lattice| {
            let axes = [(&own.x, lattice.columns), (&own.z, lattice.planes)];
            let shares = axes.map(|(split, nodes)| shares(split, lattice.component, nodes));
            let samples = vec![0.0; if ranks.is_root() { lattice.values_after(0) } else { 0 }];
            let whole = Whole { lattice, shares, first_piece: pieces.len(), samples };
            pieces.extend(whole.pieces(parts).map(|[columns, planes]| Lattice {
                columns: Nodes { start: own.x.cell(columns.nodes.start), ..columns.nodes },
                planes: Nodes { start: own.z.cell(planes.nodes.start), ..planes.nodes },
                sink: whole.lattice.sink.of_each_node(),
                ..whole.lattice
            }));
            whole
        };
        let wholes = lattices.into_iter().map(whole).collect();
        let all = (0..ranks.count()).map(|rank| own.parts_of(rank)).collect();
        (Self { wholes, parts: all, own: parts }, pieces)
    }

    /// Sends the samples of the updates `steps` to the root. `take` empties an engine's record.
    pub fn gather(
        &mut self,
        steps: &Range<usize>,
        mut take: impl FnMut(usize) -> Vec<f64>,
        ranks: &Ranks,
    ) -> Result<()> {
        let count = |whole: &Whole| {
            let sampled = (steps.start + 1..=steps.end).filter(|&step| whole.lattice.wants(step));
            if whole.is_dft() { 0 } else { sampled.count() }
        };
        let counts: Vec<usize> = self.wholes.iter().map(count).collect();
        let length = |parts: [usize; 2]| -> usize {
            let size = |whole: &Whole| whole.pieces(parts).map(|p| whole.size(p)).sum::<usize>();
            self.wholes.iter().zip(&counts).map(|(whole, count)| count * size(whole)).sum()
        };
        if !ranks.is_root() {
            let pieces: usize = self.wholes.iter().map(|w| w.pieces(self.own).count()).sum();
            let message: Vec<u8> =
                (0..pieces).map(|piece| to_bytes(&take(piece))).collect::<Vec<_>>().concat();
            return if message.is_empty() { Ok(()) } else { ranks.send(0, message) };
        }
        let senders: Vec<usize> =
            (1..ranks.count()).filter(|&r| length(self.parts[r]) > 0).collect();
        let messages = ranks.exchange(Vec::new(), &senders)?;
        if senders.iter().zip(&messages).any(|(&r, sent)| sent.len() != 8 * length(self.parts[r])) {
            return out_of_step();
        }
        let mut unread: Vec<&[u8]> = messages.iter().map(Vec::as_slice).collect();
        for (whole, count) in self.wholes.iter_mut().zip(counts).filter(|(_, count)| *count > 0) {
            let mut values = vec![0.0; count * whole.lattice.nodes()];
            for (piece, record) in whole.pieces(self.own).zip(whole.first_piece..) {
                whole.scatter(piece, &take(record), &mut values);
            }
            for (&rank, unread) in senders.iter().zip(&mut unread) {
                for piece in whole.pieces(self.parts[rank]) {
                    let bytes = unread.split_off(..8 * count * whole.size(piece));
                    whole.scatter(piece, &from_bytes(bytes.unwrap_or_default()), &mut values);
                }
            }
            whole.lattice.keep(values, &mut whole.samples);
        }
        Ok(())
    }

    /// On the root, the samples that a lattice has gathered.
    pub fn samples_mut(&mut self, record: usize) -> &mut Vec<f64> {
        &mut self.wholes[record].samples
    }

    /// What this rank keeps of a lattice's DFT.
    pub fn sums(&self, record: usize) -> Vec<Sums> {
        let whole = &self.wholes[record];
        let (width, depth, mut found) = (whole.lattice.columns.count, whole.depth(), Vec::new());
        for ([columns, planes], record) in whole.pieces(self.own).zip(whole.first_piece..) {
            for (along_z, plane) in planes.nodes_used() {
                let at = |column: usize| (plane * width + column) * depth;
                found.extend(columns.uses.iter().map(|along_x| Sums {
                    values: at(along_x.nodes.start)..at(along_x.nodes.end),
                    record,
                    plane: along_z.held(plane) * columns.nodes.count * depth,
                    sign: along_x.sign * along_z.sign,
                    along_x: along_x.clone(),
                    depth,
                }));
            }
        }
        found
    }

    /// On the root, what each lattice recorded: by sample, plane, row and column, or for a DFT by
    /// plane, row, column, frequency and real or imaginary part. `take` gives an engine's DFT.
    pub fn finish(
        self,
        mut take: impl FnMut(usize) -> Vec<f64>,
        ranks: &Ranks,
    ) -> Result<Vec<Vec<f64>>> {
        let finish = |whole: Whole| {
            if !whole.is_dft() {
                return Ok(whole.samples);
            }
            let mut own = whole.pieces(self.own).zip(whole.first_piece..);
            if !ranks.is_root() {
                own.try_for_each(|(_, record)| ranks.send(0, to_bytes(&take(record))))?;
                return Ok(Vec::new());
            }
            let mut values = vec![0.0; whole.lattice.nodes() * whole.depth()];
            own.for_each(|(piece, record)| whole.scatter(piece, &take(record), &mut values));
            for (rank, &parts) in self.parts.iter().enumerate().skip(1) {
                for piece in whole.pieces(parts) {
                    let sums: Vec<f64> = from_bytes(&ranks.receive(rank)?);
                    if sums.len() != whole.size(piece) {
                        return out_of_step();
                    }
                    whole.scatter(piece, &sums, &mut values);
                }
            }
            Ok(values)
        };
        self.wholes.into_iter().map(finish).collect()
    }
}
