//! The ADE update of one field component along a row, whose cells may differ.

use std::ops::Range;

use pulp::Simd;

use super::ade::{ANY, Registers, Terms, TimeStep, Uniform};
use super::ade::{group, pole_update, resonance_update};
use super::ranges::overlap;
use super::simd::{BLOCK, Block, Real, load, packs, store};
use super::strip::{Strip, medium_at};
use super::yee::Drive;

enum Coefficients<T> {
    /// One medium.
    Uniform(Uniform<T>),
    /// Cells that differ. Each block has its curl factors, and two more for each term.
    Mixed(Vec<Block<T>>),
}

/// Neighbouring blocks that are stepped alike.
struct Stretch<T> {
    blocks: Range<usize>,
    terms: Terms,
    /// Where its auxiliary fields begin among the row's. Those of one block lie together.
    aux: usize,
    coefficients: Coefficients<T>,
}

impl<T> Stretch<T> {
    #[inline(always)]
    fn aux_of(&self, blocks: &Range<usize>) -> Range<usize> {
        let start = self.aux + (blocks.start - self.blocks.start) * self.terms.count();
        start..start + blocks.len() * self.terms.count()
    }
}

/// The ADE coefficients of one component along a row.
pub(crate) struct Ade<T> {
    stretches: Vec<Stretch<T>>,
}

impl<T: Real> Ade<T> {
    /// `aux` counts the blocks of auxiliary fields that the row has so far, and grows.
    pub fn new(strip: &Strip, time_step: TimeStep, aux: &mut usize) -> Self {
        let blocks = strip.last().map_or(0, |(end, _)| end / BLOCK);
        let mut stretches: Vec<Stretch<T>> = Vec::new();
        let mut block = 0;
        while block < blocks {
            let (end, medium) = &strip[strip.partition_point(|(end, _)| *end <= block * BLOCK)];
            let mut next = if end / BLOCK > block {
                let coefficients = Coefficients::Uniform(Uniform::new(medium, time_step));
                Stretch {
                    blocks: block..end / BLOCK,
                    terms: Terms::of(medium),
                    aux: 0,
                    coefficients,
                }
            } else {
                Self::mixed(strip, time_step, block)
            };
            block = next.blocks.end;
            next.aux = *aux;
            *aux += next.blocks.len() * next.terms.count();
            match (stretches.last_mut(), &mut next.coefficients) {
                (
                    Some(Stretch {
                        blocks, terms, coefficients: Coefficients::Mixed(sets), ..
                    }),
                    Coefficients::Mixed(more),
                ) if *terms == next.terms => {
                    blocks.end = block;
                    sets.append(more);
                }
                _ => stretches.push(next),
            }
        }
        Self { stretches }
    }

    fn mixed(strip: &Strip, time_step: TimeStep, block: usize) -> Stretch<T> {
        let media: [_; BLOCK] = std::array::from_fn(|lane| medium_at(strip, block * BLOCK + lane));
        let terms = media.into_iter().map(Terms::of).fold(Terms::default(), Terms::or);
        let mut set = vec![[T::zeroed(); BLOCK]; 1 + 2 * terms.count()];
        for (lane, medium) in media.into_iter().enumerate() {
            let own = time_step.ade_coefficients(medium, terms).flatten();
            for (values, value) in
                set.iter_mut().zip([time_step.curl_factor(medium)].into_iter().chain(own))
            {
                values[lane] = T::of(value);
            }
        }
        Stretch { blocks: block..block + 1, terms, aux: 0, coefficients: Coefficients::Mixed(set) }
    }

    fn stretch_of(&self, block: usize) -> &Stretch<T> {
        &self.stretches[self.stretches.partition_point(|stretch| stretch.blocks.end <= block)]
    }

    /// The ranges of blocks that are stepped alike.
    pub fn stretches(&self) -> impl Iterator<Item = Range<usize>> {
        self.stretches.iter().map(|stretch| stretch.blocks.clone())
    }

    /// The most poles, and the most resonances, in any cell.
    pub fn most_terms(&self) -> Terms {
        self.stretches.iter().map(|stretch| stretch.terms).fold(Terms::default(), Terms::or)
    }

    /// Where a block's auxiliary fields lie among the row's, one block for each term.
    pub fn aux_of(&self, block: usize) -> Range<usize> {
        self.stretch_of(block).aux_of(&(block..block + 1))
    }

    /// The same, divided into those of its poles and those of its resonances.
    pub fn aux_by_kind(&self, block: usize) -> [Range<usize>; 2] {
        let all = self.aux_of(block);
        let middle = all.start + self.stretch_of(block).terms.poles;
        [all.start..middle, middle..all.end]
    }

    /// A block's medium, if it has just one and is not left to subpixel pairs.
    pub fn uniform(&self, block: usize) -> Option<&Uniform<T>> {
        match &self.stretch_of(block).coefficients {
            Coefficients::Uniform(medium) if medium.factor != T::zeroed() => Some(medium),
            _ => None,
        }
    }

    /// Advances `field` and its auxiliary fields by one step over the blocks `span`.
    #[inline(always)]
    pub fn advance<S: Simd>(
        &self,
        simd: S,
        span: &Range<usize>,
        field: &mut [Block<T>],
        aux: &mut [Block<T>],
        curl: impl Drive<T>,
    ) {
        let first = self.stretches.partition_point(|stretch| stretch.blocks.end <= span.start);
        for stretch in &self.stretches[first..] {
            let Some(blocks) = overlap(&stretch.blocks, span) else { break };
            let (field, curl) = (&mut field[blocks.clone()], curl.within(&blocks));
            let (q, terms) = (&mut aux[stretch.aux_of(&blocks)], stretch.terms);
            match &stretch.coefficients {
                Coefficients::Uniform(set) => match (terms.poles, terms.resonances) {
                    (0, 0) => uniform::<T, S, 0, 0>(simd, set, field, q, curl),
                    (1, 0) => uniform::<T, S, 1, 0>(simd, set, field, q, curl),
                    (2, 0) => uniform::<T, S, 2, 0>(simd, set, field, q, curl),
                    (3, 0) => uniform::<T, S, 3, 0>(simd, set, field, q, curl),
                    (4, 0) => uniform::<T, S, 4, 0>(simd, set, field, q, curl),
                    (0, 1) => uniform::<T, S, 0, 1>(simd, set, field, q, curl),
                    _ => uniform::<T, S, 0, ANY>(simd, set, field, q, curl),
                },
                Coefficients::Mixed(sets) => {
                    let skipped = (blocks.start - stretch.blocks.start) * (1 + 2 * terms.count());
                    mixed(simd, &sets[skipped..], terms, field, q, curl);
                }
            }
        }
    }

    /// The same for one block that is held apart.
    #[inline(always)]
    pub fn advance_block<S: Simd>(
        &self,
        simd: S,
        block: usize,
        field: &mut Block<T>,
        aux: &mut [Block<T>],
        curl: &Block<T>,
    ) {
        let stretch = self.stretch_of(block);
        let (field, curl) = (std::slice::from_mut(field), std::slice::from_ref(curl));
        let (q, terms) = (&mut aux[stretch.aux_of(&(block..block + 1))], stretch.terms);
        match &stretch.coefficients {
            Coefficients::Uniform(set) => uniform::<T, S, 0, ANY>(simd, set, field, q, curl),
            Coefficients::Mixed(sets) => {
                let skipped = (block - stretch.blocks.start) * (1 + 2 * terms.count());
                mixed(simd, &sets[skipped..], terms, field, q, curl);
            }
        }
    }
}

/// `E⁺ = E + factor·curl − Σ ΔQ`, for one medium.
#[inline(always)]
fn uniform<T: Real, S: Simd, const POLES: usize, const RESONANCES: usize>(
    simd: S,
    medium: &Uniform<T>,
    field: &mut [Block<T>],
    q: &mut [Block<T>],
    curl: impl Drive<T>,
) {
    let medium = Registers::<T, S, POLES, RESONANCES>::new(simd, medium);
    let (count, mut rest) = (group::<T, S>(RESONANCES == ANY), q);
    for (block, values) in field.iter_mut().enumerate() {
        let (own, later) = rest.split_at_mut(medium.terms());
        rest = later;
        for number in 0..packs::<T, S>() / count {
            let (first, mut old, mut curls) =
                (number * count, [medium.factor; 4], [medium.factor; 4]);
            for k in 0..count {
                (old[k], curls[k]) = (load(values, first + k), curl.at(simd, block, first + k));
            }
            let new = medium.step((own, 0), [first, count], &old, &curls);
            for (k, &new) in new[..count].iter().enumerate() {
                store(values, first + k, new);
            }
        }
    }
}

/// The same with coefficients for each cell.
#[inline(always)]
fn mixed<T: Real, S: Simd>(
    simd: S,
    sets: &[Block<T>],
    terms: Terms,
    field: &mut [Block<T>],
    q: &mut [Block<T>],
    curl: impl Drive<T>,
) {
    let count = terms.count();
    for (block, values) in field.iter_mut().enumerate() {
        let set = &sets[block * (1 + 2 * count)..][..1 + 2 * count];
        let (poles, resonances) = set[1..].split_at(2 * terms.poles);
        let (own, pairs) = q[block * count..][..count].split_at_mut(terms.poles);
        for pack in 0..packs::<T, S>() {
            let old = load(values, pack);
            let mut change = T::times(simd, load(&set[0], pack), curl.at(simd, block, pack));
            for (q, [beta, one_minus_ca]) in own.iter_mut().zip(poles.as_chunks().0) {
                let pole = [load(beta, pack), load(one_minus_ca, pack)];
                change = T::sub(simd, change, pole_update(simd, pole, old, q, pack));
            }
            for (pair, [a, b, c, d]) in
                pairs.as_chunks_mut().0.iter_mut().zip(resonances.as_chunks().0)
            {
                let set = [[load(a, pack), load(b, pack)], [load(c, pack), load(d, pack)]];
                change = T::sub(simd, change, resonance_update(simd, set, old, pair, pack));
            }
            store(values, pack, T::add(simd, old, change));
        }
    }
}
