//! The field components of the Yee grid, and the curl that couples them (Yee 1966).
//!
//! Both polarizations have one field out of the plane and two in it. Scaled as below, they obey
//! the same equations, so one kernel steps both:
//!
//! ```text
//!        Fz       Fx        Fy              mx ∂Fx/∂(ct) = ∂Fz/∂y
//! TE     Ez       −η₀Hx     η₀Hy            my ∂Fy/∂(ct) = ∂Fz/∂x
//! TM     η₀Hz     Ex        −Ey             mz ∂Fz/∂(ct) = ∂Fy/∂x + ∂Fx/∂y
//! ```
//!
//! `m` is the component's medium: ε for an electric one, and 1 for a magnetic one. Fz lies on the
//! nodes at whole steps. Fy lies half a cell further along x and Fx half a cell further along y,
//! both half a step earlier. A step updates Fx and Fy first, and then Fz from them.
//!
//! A 3-D grid adds the other polarization's fields, and the differences along z:
//!
//! ```text
//!        Gz       Gx        Gy
//! TE     η₀Hz     −Ex       −Ey
//! TM     −Ez      −η₀Hx     −η₀Hy
//!
//! m ∂Fx/∂(ct) = ∂Gy/∂z + ∂Fz/∂y          m ∂Gx/∂(ct) = ∂Fy/∂z − ∂Gz/∂y
//! m ∂Fy/∂(ct) = ∂Fz/∂x + ∂Gx/∂z          m ∂Gy/∂(ct) = ∂Gz/∂x + ∂Fx/∂z
//! m ∂Gz/∂(ct) = ∂Gy/∂x − ∂Gx/∂y          m ∂Fz/∂(ct) = ∂Fy/∂x + ∂Fx/∂y
//! ```
//!
//! The three on the left are one field, H or E, and are stepped first. So a 3-D grid that is
//! uniform along z is the 2-D one, and takes the same sources.

use std::ops::{Index, IndexMut, Range};

use pulp::Simd;

use super::simd::{Block, Real, load};

/// One of the scaled fields. The first three index an array in the order of [`Self::OF_2D`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Component {
    Fz,
    Fx,
    Fy,
    Gz,
    Gx,
    Gy,
}

impl Component {
    pub const OF_2D: [Self; 3] = [Self::Fz, Self::Fx, Self::Fy];
    pub const OF_3D: [Self; 6] = [Self::Fz, Self::Fx, Self::Fy, Self::Gz, Self::Gx, Self::Gy];

    /// The axis that it points along: 0, 1 or 2 for x, y or z.
    #[inline(always)]
    pub fn axis(self) -> usize {
        match self {
            Self::Fx | Self::Gx => 0,
            Self::Fy | Self::Gy => 1,
            Self::Fz | Self::Gz => 2,
        }
    }

    /// Whether it is stepped second, and known at whole steps. The others lag by half a step.
    #[inline(always)]
    pub fn is_whole_step(self) -> bool {
        matches!(self, Self::Fz | Self::Gx | Self::Gy)
    }

    /// How far past its node it lies along x, y and z, in cells.
    pub fn offset(self) -> [f64; 3] {
        [0, 1, 2].map(|axis| if (axis == self.axis()) == self.is_whole_step() { 0.5 } else { 0.0 })
    }
}

impl<T> Index<Component> for [T; 3] {
    type Output = T;

    #[inline(always)]
    fn index(&self, component: Component) -> &T {
        &self[component as usize]
    }
}

impl<T> IndexMut<Component> for [T; 3] {
    fn index_mut(&mut self, component: Component) -> &mut T {
        &mut self[component as usize]
    }
}

/// One term of a curl: the difference along an axis.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Derivative {
    X,
    Y,
    Z,
}

/// A sum of `N` differences `plus − minus`, indexed like the field that it drives. Of two, the
/// one along x comes first.
#[derive(Clone, Copy)]
pub(crate) struct Curl<'a, T, const N: usize>(pub [[&'a [Block<T>]; 2]; N]);

impl<'a, T: Real, const N: usize> Curl<'a, T, N> {
    #[inline(always)]
    pub fn term(self, derivative: Derivative) -> Curl<'a, T, 1> {
        Curl([if derivative == Derivative::X { self.0[0] } else { self.0[N - 1] }])
    }
}

/// A curl along a row: differences that are yet to be taken, or their values.
pub(crate) trait Drive<T: Real>: Copy {
    fn within(self, blocks: &Range<usize>) -> Self;
    fn at<S: Simd>(&self, simd: S, block: usize, pack: usize) -> T::Pack<S>;
}

impl<T: Real, const N: usize> Drive<T> for Curl<'_, T, N> {
    #[inline(always)]
    fn within(mut self, blocks: &Range<usize>) -> Self {
        for pair in &mut self.0 {
            *pair = [&pair[0][blocks.clone()], &pair[1][blocks.clone()]];
        }
        self
    }

    #[inline(always)]
    fn at<S: Simd>(&self, simd: S, block: usize, pack: usize) -> T::Pack<S> {
        let [plus, minus] = self.0[0];
        let mut sum = T::sub(simd, load(&plus[block], pack), load(&minus[block], pack));
        for [plus, minus] in &self.0[1..] {
            let difference = T::sub(simd, load(&plus[block], pack), load(&minus[block], pack));
            sum = T::add(simd, sum, difference);
        }
        sum
    }
}

impl<T: Real> Drive<T> for &[Block<T>] {
    #[inline(always)]
    fn within(self, blocks: &Range<usize>) -> Self {
        &self[blocks.clone()]
    }

    #[inline(always)]
    fn at<S: Simd>(&self, _: S, block: usize, pack: usize) -> T::Pack<S> {
        load(&self[block], pack)
    }
}
