//! Filling the halos: who sends which cells to whom.

use std::collections::HashMap;
use std::hash::Hash;
use std::ops::Range;

use super::pack::{Line, Packing, Piece, Unpacking, pack, unpack};
use super::subdomain::{Split, Stretch, Subdomain};
use super::transport::{Ranks, from_bytes, out_of_step, to_bytes};
use crate::engine::{Engine, Level, Real, RowLayout, Slot, overlap};
use crate::error::Result;

/// The cells of halo that are in transit at one time. More would only add to the memory.
const CELLS_PER_ROUND: usize = 1 << 15;

/// A plane of the receiver's box, and the plane of the sender's that fills some of it.
struct Plane {
    to: usize,
    from: usize,
    /// Whether the receiver owns the plane, so that only its halo along x is filled.
    own: bool,
}

/// What one rank sends to another, or to itself.
struct Route {
    planes: Vec<Plane>,
    /// The receiver's stretches along x that the sender owns.
    stretches: Vec<Stretch>,
}

impl Route {
    /// `to` has the receiver's stretches along x and z, and `from` the sender's parts.
    fn new(to: [&Vec<Stretch>; 2], from: [&Split; 2]) -> Option<Self> {
        let [stretches, along_z] = [0, 1].map(|axis| {
            let owned = |stretch: &&Stretch| stretch.owner == Some(from[axis].part);
            to[axis].iter().filter(owned).cloned().collect::<Vec<_>>()
        });
        let mut planes = Vec::new();
        for stretch in along_z.iter().filter(|z| stretches.iter().any(|x| !(z.own && x.own))) {
            planes.extend(stretch.nodes.clone().map(|node| Plane {
                to: stretch.cell_of(node),
                from: from[1].cell(node),
                own: stretch.own,
            }));
        }
        (!planes.is_empty()).then_some(Self { planes, stretches })
    }

    /// What a row of the sender, which has the part `x`, holds for a plane of the receiver.
    fn packing(&self, x: &Split, plane: &Plane, slots: &[Slot]) -> Packing {
        let mut parts = Vec::new();
        for stretch in self.stretches.iter().filter(|stretch| !(plane.own && stretch.own)) {
            let held = x.cell(stretch.nodes.start)..x.cell(stretch.nodes.end);
            for slot in slots {
                let Some(both) = overlap(&held, &slot.cells) else { continue };
                let cell = stretch.cell + both.start - held.start;
                let piece =
                    Piece { variable: slot.variable.number(), cells: cell..cell + both.len() };
                parts.push((piece, slot.first + both.start - slot.cells.start));
            }
        }
        Packing::new(parts)
    }
}

fn identity(row: &dyn RowLayout) -> usize {
    std::ptr::from_ref(row).addr()
}

/// Distinct values by number. Rows are alike in their thousands.
struct Distinct<K, V> {
    by_key: HashMap<K, u32>,
    by_value: HashMap<V, u32>,
    values: Vec<V>,
}

impl<K: Hash + Eq, V: Hash + Eq + Clone> Distinct<K, V> {
    fn new() -> Self {
        Self { by_key: HashMap::new(), by_value: HashMap::new(), values: Vec::new() }
    }

    fn number(&mut self, key: K, make: impl FnOnce() -> V) -> u32 {
        *self.by_key.entry(key).or_insert_with(|| {
            *self.by_value.entry(make()).or_insert_with_key(|value| {
                self.values.push(value.clone());
                self.values.len() as u32 - 1
            })
        })
    }
}

/// One end of a route, ready for use.
struct Link<W> {
    peer: usize,
    ways: Vec<W>,
    /// For each round, its lines and the values in its message.
    rounds: Vec<(Vec<Line>, usize)>,
}

/// The lines of each round, given each one's start in the storage, its way and its length.
fn rounds(
    route: &Route,
    rows: &[Range<usize>],
    mut line: impl FnMut(usize, &Plane) -> ([usize; 2], usize, u32, usize),
) -> Vec<(Vec<Line>, usize)> {
    let round = |rows: &Range<usize>| {
        let (mut lines, mut offset) = (Vec::with_capacity(rows.len() * route.planes.len()), 0);
        for (row, plane) in rows.clone().flat_map(|row| route.planes.iter().map(move |p| (row, p)))
        {
            let (at, start, way, length) = line(row, plane);
            lines.push(Line { start, offset, way, row: at.map(|index| index as u32) });
            offset += length;
        }
        (lines, offset)
    };
    rows.iter().map(round).collect()
}

impl Link<Packing> {
    /// The way of each line, and then each way's number of pieces and its pieces.
    fn describe(&self) -> Vec<u8> {
        let lines = self.rounds.iter().flat_map(|(lines, _)| lines);
        let mut words: Vec<u64> = lines.map(|line| line.way.into()).collect();
        for Packing { pieces, .. } in &self.ways {
            words.push(pieces.len() as u64);
            let numbers = pieces.iter().flat_map(|p| [p.variable, p.cells.start, p.cells.end]);
            words.extend(numbers.map(|number| number as u64));
        }
        to_bytes(&words)
    }
}

/// Reads what [`Link::describe`] wrote of so many lines.
fn read_description(message: &[u8], lines: usize) -> Option<(Vec<usize>, Vec<Vec<Piece>>)> {
    let words: Vec<usize> = from_bytes::<u64>(message).into_iter().map(|w| w as usize).collect();
    let (numbers, mut rest) = words.split_at_checked(lines)?;
    let mut ways = Vec::new();
    while let Some((count, later)) = rest.split_first() {
        let (own, later) = later.split_at_checked(count.checked_mul(3)?)?;
        let piece = |&[variable, start, end]: &[usize; 3]| Piece { variable, cells: start..end };
        ways.push(own.as_chunks().0.iter().map(piece).collect());
        rest = later;
    }
    numbers.iter().all(|&number| number < ways.len()).then(|| (numbers.to_vec(), ways))
}

/// All that one rank sends and receives to fill its halos.
pub(crate) struct Halos {
    outgoing: Vec<Link<Packing>>,
    incoming: Vec<Link<Unpacking>>,
}

/// One message to each peer and one from each, where a rank may be its own peer.
fn swap<A, B>(
    ranks: &Ranks,
    outgoing: &[Link<A>],
    peers: impl Iterator<Item = usize> + Clone,
    message: impl Fn(&Link<A>) -> Vec<u8>,
    mut take: impl FnMut(usize, Vec<u8>) -> Result<B>,
) -> Result<Vec<B>> {
    let (own, others): (Vec<_>, Vec<_>) = (outgoing.iter())
        .map(|link| (link.peer, message(link)))
        .partition(|(peer, _)| *peer == ranks.rank());
    let sources: Vec<usize> = peers.clone().filter(|&peer| peer != ranks.rank()).collect();
    let mut received = ranks.exchange(others, &sources)?.into_iter();
    let mut own = own.into_iter().map(|(_, message)| message);
    let next = |(number, peer): (usize, usize)| {
        let message = if peer == ranks.rank() { own.next() } else { received.next() };
        take(number, message.expect("each route has two ends"))
    };
    peers.enumerate().map(next).collect()
}

impl Halos {
    /// Every rank must call it, since they tell each other how their rows are laid out.
    pub fn new<T: Real>(
        engine: &Engine<T, impl Level<T>>,
        own: &Subdomain,
        ranks: &Ranks,
    ) -> Result<Self> {
        let count = (own.largest_box()[1] as usize).div_ceil(CELLS_PER_ROUND).clamp(1, own.rows);
        let rows: Vec<_> =
            (0..count).map(|k| k * own.rows / count..(k + 1) * own.rows / count).collect();
        let parts = [&own.x, &own.z].map(|split| {
            let part = |part: Split| (part.stretches(), part);
            (0..split.parts).map(|number| part(split.of(number))).collect::<Vec<_>>()
        });
        let route = |to: usize, from: usize| {
            let [to, from] = [to, from].map(|rank| own.parts_of(rank));
            Route::new([0, 1].map(|k| &parts[k][to[k]].0), [0, 1].map(|k| &parts[k][from[k]].1))
        };

        let send = |peer: usize| {
            let (route, mut ways) = (route(peer, ranks.rank())?, Distinct::new());
            let rounds = rounds(&route, &rows, |row, plane| {
                let at = [row, plane.from];
                let (row, start) = engine.row(at);
                let make = || route.packing(&own.x, plane, &row.slots());
                let way = ways.number((identity(row), plane.own), make);
                (at, start, way, ways.values[way as usize].length)
            });
            Some(Link { peer, ways: ways.values, rounds })
        };
        let outgoing: Vec<_> = (0..ranks.count()).filter_map(send).collect();

        let arriving = |peer: usize| Some((peer, route(ranks.rank(), peer)?));
        let routes: Vec<_> = (0..ranks.count()).filter_map(arriving).collect();
        let receive = |number: usize, message: Vec<u8>| {
            let ((peer, route), mut ways) = (&routes[number], Distinct::new());
            let described = read_description(&message, own.rows * route.planes.len());
            let Some((numbers, pieces)) = described else { return out_of_step() };
            let mut numbers = numbers.into_iter();
            let mut rounds = rounds(route, &rows, |row, plane| {
                let (at, sent) = ([row, plane.to], numbers.next().expect("each line has a way"));
                let (row, start) = engine.row(at);
                let make = || Unpacking::new(&pieces[sent], row.slots());
                let way = ways.number((identity(row), sent), make);
                (at, start, way, ways.values[way as usize].length)
            });
            rounds.iter_mut().for_each(|(lines, _)| lines.sort_by_key(|line| line.start));
            Ok(Link { peer: *peer, ways: ways.values, rounds })
        };
        let peers = routes.iter().map(|(peer, _)| *peer);
        let incoming = swap(ranks, &outgoing, peers, Link::describe, receive)?;
        Ok(Self { outgoing, incoming })
    }

    /// Fills every halo from the owners of its nodes. Every rank must call it.
    pub fn fill<T: Real>(
        &self,
        engine: &mut Engine<T, impl Level<T>>,
        ranks: &Ranks,
    ) -> Result<()> {
        let rounds = self.incoming.iter().map(|link| link.rounds.len());
        let count = rounds.chain(self.outgoing.iter().map(|link| link.rounds.len())).max();
        for round in 0..count.unwrap_or(0) {
            let storage = engine.values();
            let message = |link: &Link<Packing>| {
                let (lines, length) = &link.rounds[round];
                let mut message = vec![0; length * size_of::<T>()];
                pack(lines, &link.ways, storage, &mut message);
                message
            };
            let peers = self.incoming.iter().map(|link| link.peer);
            let messages = swap(ranks, &self.outgoing, peers, message, |_, message| Ok(message))?;
            for (link, message) in self.incoming.iter().zip(messages) {
                let (lines, length) = &link.rounds[round];
                if message.len() != length * size_of::<T>() {
                    return out_of_step();
                }
                for line in unpack(lines, &link.ways, &message, engine.values_mut()) {
                    let cells = link.ways[line.way as usize].cells.clone();
                    engine.wake(line.row.map(|index| index as usize), cells);
                }
            }
        }
        Ok(())
    }

    /// The values that this rank sends to others each time, and in how many messages.
    pub fn traffic(&self, ranks: &Ranks) -> [usize; 2] {
        let others = self.outgoing.iter().filter(|link| link.peer != ranks.rank());
        let lengths = others.flat_map(|link| &link.rounds).map(|(_, length)| length);
        [lengths.clone().sum(), lengths.count()]
    }
}
