//! The description of a time-domain simulation.

use super::medium::Medium;
use super::monitor::Monitor;
use super::scene::Scene;
use super::source::{Source, SourceKind};
use super::stack::{Polarization, Stack};

/// What is simulated: a [`Stack`] on the 1-D solver, or a [`Scene`] on the 2-D or 3-D one.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Structure {
    /// Flat layers.
    Stack(Stack),
    /// Layers and inclusions.
    Scene(Scene),
}

impl From<Stack> for Structure {
    fn from(stack: Stack) -> Self {
        Self::Stack(stack)
    }
}

impl From<Scene> for Structure {
    fn from(scene: Scene) -> Self {
        Self::Scene(scene)
    }
}

/// A structure, a source and how to solve them. Every setting has a default, and all are checked
/// by [`plan`](Self::plan), [`start`](Self::start) and [`run`](Self::run).
#[derive(Debug, Clone, PartialEq)]
#[must_use]
pub struct Simulation {
    pub(crate) structure: Structure,
    pub(crate) source: Source,
    pub(crate) dx: Option<f64>,
    pub(crate) dt: Option<f64>,
    pub(crate) duration: Option<f64>,
    pub(crate) decay: Option<f64>,
    pub(crate) graded: Option<bool>,
    pub(crate) pml_cells: usize,
    pub(crate) monitors: Vec<Monitor>,
    /// Whether every metal is stepped as it is, as in a checkpoint with no surface impedance.
    pub(crate) plain_metals: bool,
    /// Each medium with Cole–Cole terms that was replaced, and what stands in for it.
    pub(crate) stand_ins: Vec<[Medium; 2]>,
}

impl Simulation {
    /// A simulation with default settings and no monitors.
    pub fn new(structure: impl Into<Structure>, source: Source) -> Self {
        let mut structure = structure.into();
        let (Structure::Stack(stack) | Structure::Scene(Scene { stack, .. })) = &mut structure;
        stack.drop_empty_layers();
        if let Structure::Scene(scene) = &mut structure {
            scene.reach_past_last_interface();
            scene.wrap_inclusions();
        }
        let solid = matches!(structure, Structure::Scene(Scene { z: Some(_), .. }));
        Self {
            structure,
            source,
            dx: None,
            dt: None,
            duration: None,
            decay: None,
            graded: None,
            pml_cells: if solid { 10 } else { 20 },
            monitors: Vec::new(),
            plain_metals: false,
            stand_ins: Vec::new(),
        }
    }

    /// The cell size in metres. The default resolves the densest medium across the pulse's band,
    /// and keeps the grid's error small in the response of the layers and the shapes.
    pub fn dx(self, dx: f64) -> Self {
        Self { dx: Some(dx), ..self }
    }

    /// The time step in seconds. The default is just under the stability limit.
    pub fn dt(self, dt: f64) -> Self {
        Self { dt: Some(dt), ..self }
    }

    /// How long to run, in seconds. By default a run ends when the field has died away.
    pub fn duration(self, duration: f64) -> Self {
        Self { duration: Some(duration), ..self }
    }

    /// The share of the injected energy that may be left when a run with no duration ends.
    pub fn decay(self, decay: f64) -> Self {
        Self { decay: Some(decay), ..self }
    }

    /// Whether a stack's cells shrink in its denser layers, so that light crosses each cell in the
    /// same time. That all but removes the grid's dispersion, and makes `dx` the largest cell. It
    /// is the default unless `dx` is given.
    pub fn graded(self, graded: bool) -> Self {
        Self { graded: Some(graded), ..self }
    }

    /// The thickness of the CPML in cells: by default 20, or 10 in three dimensions.
    pub fn pml_cells(self, pml_cells: usize) -> Self {
        Self { pml_cells, ..self }
    }

    /// Adds a monitor. [`Output::recordings`](crate::Output::recordings) keeps their order.
    pub fn monitor(mut self, monitor: Monitor) -> Self {
        self.monitors.push(monitor);
        self
    }

    pub(crate) fn scene(&self) -> Option<&Scene> {
        match &self.structure {
            Structure::Scene(scene) => Some(scene),
            Structure::Stack(_) => None,
        }
    }

    /// The range of z, in three dimensions.
    pub(crate) fn z(&self) -> Option<[f64; 2]> {
        self.scene()?.z
    }

    /// Whether the electric field can cross a curved interface, and not only run along it.
    pub(crate) fn crosses_curves(&self) -> bool {
        let has_solids =
            |scene: &Scene| scene.inclusions.iter().any(|one| one.solid.extruded().is_none());
        let is_flat_source =
            matches!(self.source.kind, SourceKind::Plane { .. } | SourceKind::Line { .. });
        self.source.polarization == Polarization::Tm
            || self
                .scene()
                .is_some_and(|scene| scene.z.is_some() && (has_solids(scene) || !is_flat_source))
    }

    pub(crate) fn stack(&self) -> &Stack {
        match &self.structure {
            Structure::Scene(scene) => &scene.stack,
            Structure::Stack(stack) => stack,
        }
    }

    /// The medium in which a wave enters the grid.
    pub(crate) fn entry(&self) -> &Medium {
        self.scene().map_or(self.stack().ambient(), Scene::entry)
    }

    /// `n sin θ` of a plane wave, or of a beam's axis.
    pub(crate) fn tangential_at_entry(&self) -> f64 {
        self.stack().ambient().eps_inf().sqrt() * self.source.angle().unwrap_or(0.0).sin()
    }

    /// `n sin θ` of a plane wave. Other sources need no 1-D solution, and give 0.
    pub(crate) fn tangential(&self) -> f64 {
        match self.source.kind {
            SourceKind::Plane { angle } => self.stack().ambient().eps_inf().sqrt() * angle.sin(),
            _ => 0.0,
        }
    }
}
