//! A stack with inclusions, over a finite extent.

use super::inclusion::Inclusion;
use super::medium::Medium;
use super::solid::{Bounds, ENDLESS};
use super::stack::Stack;
use crate::error::{Result, interval};

/// A structure in two dimensions or three: x and z run along the surface, and y is depth.
///
/// The CPML lies outside the extent, and whatever touches an edge carries on straight through it.
#[derive(Debug, Clone, PartialEq)]
pub struct Scene {
    pub(crate) stack: Stack,
    pub(crate) x: [f64; 2],
    pub(crate) y: [f64; 2],
    pub(crate) z: Option<[f64; 2]>,
    pub(crate) inclusions: Vec<Inclusion>,
    /// Whether it repeats along x, y and z. It never does along y.
    pub(crate) periodic: [bool; 3],
}

/// A medium, and the ranges of x and y within the extent that it may fill.
pub(crate) struct Region<'a> {
    pub medium: &'a Medium,
    pub bounds: [[f64; 2]; 2],
    /// That of z, which has no ends in a 2-D scene.
    pub z: [f64; 2],
}

impl Region<'_> {
    pub fn least_width(&self) -> f64 {
        let spans = self.bounds.iter().chain([&self.z]);
        spans.map(|[low, high]| high - low).fold(f64::MAX, f64::min)
    }
}

impl Scene {
    /// The part of a stack within a range of x and one of y, in metres.
    pub fn new(stack: Stack, x: [f64; 2], y: [f64; 2]) -> Result<Self> {
        let (x, y) = (interval("x", x)?, interval("y", y)?);
        Ok(Self { stack, x, y, z: None, inclusions: Vec::new(), periodic: [false; 3] })
    }

    /// Gives it a range of z, so that it is solved in three dimensions.
    pub fn z(self, z: [f64; 2]) -> Result<Self> {
        Ok(Self { z: Some(interval("z", z)?), ..self })
    }

    /// Makes it repeat without end along x, along z or along both, with its extent as the period.
    ///
    /// An inclusion that sticks out at one end comes back in at the other, unless it reaches both
    /// ends: then it is cut off there. The cells shrink, if need be, until they divide the period.
    #[must_use]
    pub fn periodic(self, along_x: bool, along_z: bool) -> Self {
        Self { periodic: [along_x, false, along_z], ..self }
    }

    /// Lays an inclusion over the stack and all earlier inclusions.
    #[must_use]
    pub fn inclusion(mut self, inclusion: Inclusion) -> Self {
        self.inclusions.push(inclusion);
        self
    }

    pub(crate) fn dimensions(&self) -> usize {
        if self.z.is_some() { 3 } else { 2 }
    }

    pub(crate) fn extent(&self) -> Bounds {
        [self.x, self.y, self.z.unwrap_or(ENDLESS)]
    }

    /// The part of some bounds that lies within the extent, if any does.
    pub(crate) fn within(&self, bounds: Bounds) -> Option<Bounds> {
        let within = |a: [f64; 2], b: [f64; 2]| [a[0].max(b[0]), a[1].min(b[1])];
        let bounds = [0, 1, 2].map(|axis| within(bounds[axis], self.extent()[axis]));
        let slack = 1e-12 * (self.y[1] - self.y[0]);
        bounds.iter().all(|[low, high]| high - low > slack).then_some(bounds)
    }

    fn clip<'a>(&self, medium: &'a Medium, bounds: Bounds) -> Option<Region<'a>> {
        let [x, y, z] = self.within(bounds)?;
        Some(Region { medium, bounds: [x, y], z })
    }

    /// About how many cells of size `dx` its inclusions' outlines cut.
    pub(crate) fn cut_cells(&self, dx: f64) -> f64 {
        let cut = |one: &Inclusion| match (one.solid.extruded(), self.z) {
            (Some(shape), None) => shape.cut_cells([self.x, self.y], dx),
            _ => one.solid.cut_cells(self.extent(), dx),
        };
        self.inclusions.iter().map(cut).sum()
    }

    /// A scene that ends on an interface is given a sliver of what lies below, to carry on with.
    pub(crate) fn reach_past_last_interface(&mut self) {
        let height = self.y[1] - self.y[0];
        if self.stack.interfaces().iter().any(|depth| (depth - self.y[1]).abs() < 1e-9 * height) {
            self.y[1] += 1e-6 * height;
        }
    }

    /// The first layer, if the scene starts inside it.
    pub(crate) fn window(&self) -> Option<&Medium> {
        let thickness = self.stack.thickness.first()?;
        (0.0 < self.y[0] && self.y[0] < *thickness).then(|| &self.stack.media[1])
    }

    /// The medium along the top of the extent, through which a wave enters.
    pub(crate) fn entry(&self) -> &Medium {
        self.window().unwrap_or(self.stack.ambient())
    }

    /// The depth down to which the scene holds that medium alone.
    pub(crate) fn highest_feature(&self) -> f64 {
        let interface = if self.window().is_some() { self.stack.thickness[0] } else { 0.0 };
        let foreign = self.included().filter(|region| region.medium != self.entry());
        foreign.map(|region| region.bounds[1][0]).fold(interface.min(self.y[1]), f64::min)
    }

    /// The depth below which the scene holds the backing alone, of the regions that `count`.
    pub(crate) fn lowest_feature(&self, count: impl Fn(&Region) -> bool) -> f64 {
        let foreign = self.included().filter(|r| r.medium != self.stack.backing() && count(r));
        foreign.map(|region| region.bounds[1][1]).fold(self.stack.depth(), f64::max)
    }

    /// Whether the inclusions of a region's medium have no slanted or curved edge.
    pub(crate) fn is_level(&self, region: &Region) -> bool {
        let mut own = self.inclusions.iter().filter(|one| one.media.contains(region.medium));
        own.all(|one| one.solid.is_level(self.y))
    }

    /// Whether a region reaches the left edge and the right one, the top and the bottom, and the
    /// two edges along z. In a 2-D scene every region reaches those.
    pub(crate) fn touches(&self, region: &Region) -> [[bool; 2]; 3] {
        [0, 1, 2].map(|axis| {
            let (extent, own) =
                (self.extent()[axis], [region.bounds[0], region.bounds[1], region.z][axis]);
            [0, 1].map(|end| (own[end] - extent[end]).abs() < 1e-6 * (extent[1] - extent[0]))
        })
    }

    /// Whether a region reaches every side, as a layer does.
    pub(crate) fn is_spanned_by(&self, region: &Region) -> bool {
        let [across, _, along] = self.touches(region);
        across == [true; 2] && along == [true; 2]
    }

    pub(crate) fn layers(&self) -> impl Iterator<Item = Region<'_>> {
        let edges = [vec![f64::MIN], self.stack.interfaces(), vec![f64::MAX]].concat();
        let media = self.stack.media.iter().enumerate();
        media.filter_map(move |(k, medium)| {
            self.clip(medium, [self.x, [edges[k], edges[k + 1]], ENDLESS])
        })
    }

    pub(crate) fn included(&self) -> impl Iterator<Item = Region<'_>> {
        let media = self.inclusions.iter().flat_map(|one| one.media.iter().zip(&one.bounds));
        media.filter_map(|(medium, bounds)| self.clip(medium, *bounds))
    }

    /// The stack as the grid has it: the deepest medium within the extent is its backing.
    pub(crate) fn background(&self) -> Stack {
        let above = self.stack.interfaces().iter().filter(|&&depth| self.ends_below(depth)).count();
        let mut media = self.stack.media[..=above].to_vec();
        media.resize(media.len().max(2), self.stack.ambient().clone());
        Stack { media, thickness: self.stack.thickness[..above.saturating_sub(1)].to_vec() }
    }

    pub(crate) fn ends_below(&self, depth: f64) -> bool {
        self.y[1] - depth > 1e-12 * (self.y[1] - self.y[0])
    }
}
