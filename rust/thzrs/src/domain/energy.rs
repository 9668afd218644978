//! The sum of a field's squares, to the same bits however the grid is split.
//!
//! No split cuts along y, so sums down a few rows are the same on any rank. Those are then added
//! without rounding, as whole numbers, where order does not matter.

use rayon::prelude::*;

use super::subdomain::Subdomain;
use super::transport::Ranks;
use crate::engine::{Component, Engine, Level, Real, Variable};
use crate::error::Result;

/// The rows that are summed in floating point.
const ROWS: usize = 64;
/// The binary exponents that share one whole number. That leaves room for 2⁴³ terms.
const EXPONENTS: usize = 32;

/// An exact sum of numbers that are not negative.
struct Exact([u128; 2048 / EXPONENTS]);

impl Exact {
    const ZERO: Self = Self([0; _]);

    /// Whatever is not finite counts as the largest number there is.
    fn add(&mut self, value: f64) {
        let bits = value.abs().min(f64::MAX).to_bits();
        let (exponent, mantissa) = ((bits >> 52) as usize, bits & ((1 << 52) - 1) | 1 << 52);
        if exponent > 0 {
            self.0[exponent / EXPONENTS] += u128::from(mantissa) << (exponent % EXPONENTS);
        }
    }

    fn plus(mut self, other: Self) -> Self {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own += other);
        self
    }
}

/// The sum over the whole grid, or over one period of it, on every rank.
pub(crate) fn energy<T: Real>(
    engine: &Engine<T, impl Level<T>>,
    components: &[Component],
    subdomain: &Subdomain,
    ranks: &Ranks,
) -> Result<f64> {
    let Subdomain { x, z, rows, .. } = subdomain;
    let (columns, first) = (x.owned(), x.cell(x.owned().start));
    let batches = rows.div_ceil(ROWS);
    let sum = |task: usize| {
        let (plane, top) = (z.owned().start + task / batches, task % batches * ROWS);
        let mut exact = Exact::ZERO;
        for &component in components {
            let mut sums = vec![0.0; x.len()];
            let (lines, all) =
                ((top..(top + ROWS).min(*rows)).map(|y| [y, z.cell(plane)]), x.len());
            for line in lines.filter(|&line| !engine.is_asleep(line, 0..all)) {
                let (row, start) = engine.row(line);
                for (cells, first) in row.places(Variable::Field(component)) {
                    for (sum, &value) in
                        sums[cells].iter_mut().zip(&engine.values()[start + first..])
                    {
                        // Tiny values are dropped before they can square to a slow subnormal.
                        let value: f64 = value.into();
                        let value = if value.abs() < 1e-100 { 0.0 } else { value };
                        *sum += value * value;
                    }
                }
            }
            let weight = z.fold.weight(plane, z.is_staggered(component));
            for (column, sum) in columns.clone().zip(&sums[first..]) {
                exact.add(sum * weight * x.fold.weight(column, x.is_staggered(component)));
            }
        }
        exact
    };
    let tasks = (0..z.owned().len() * batches).into_par_iter();
    let own = tasks.map(sum).reduce(|| Exact::ZERO, Exact::plus);
    let all = ranks.combine(own.0.to_vec(), |a, b| a + b)?;
    let term = |(k, sum): (usize, u128)| libm::ldexp(sum as f64, (k * EXPONENTS) as i32 - 1075);
    Ok(all.into_iter().enumerate().map(term).sum())
}
