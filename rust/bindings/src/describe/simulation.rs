//! A whole simulation, and what is known of it before it runs.

use std::sync::atomic::AtomicBool;

use pyo3::prelude::*;
use thzrs::{Scene, Structure};

use super::monitor::Monitor;
use super::source::Source;
use super::structure::{Inclusion, StackSpec};
use crate::convert::{OrRaise, Pair, precision};
use crate::interrupt::abandonable;
use crate::output;

/// The ranges of x, y and z, the inclusions, and the names of the axes that repeat.
type SceneSpec<'py> = (Pair, Pair, Option<Pair>, Vec<PyRef<'py, Inclusion>>, String);

/// The attributes of the Python `Simulation` that carry over as they are.
#[derive(FromPyObject)]
struct Settings {
    dx: Option<f64>,
    dt: Option<f64>,
    duration: Option<f64>,
    decay: Option<f64>,
    graded: Option<bool>,
    pml_cells: usize,
}

#[pyclass(frozen)]
pub struct Simulation(pub thzrs::Simulation);

#[pymethods]
impl Simulation {
    #[new]
    fn new(
        stack: StackSpec,
        scene: Option<SceneSpec>,
        source: &Source,
        monitors: Vec<PyRef<Monitor>>,
        settings: Settings,
    ) -> PyResult<Self> {
        let stack = stack.build().or_raise()?;
        let structure: Structure = match scene {
            Some((x, y, z, inclusions, periodic)) => {
                let scene = Scene::new(stack, x, y).or_raise()?;
                let scene = z.into_iter().try_fold(scene, Scene::z).or_raise()?;
                let scene = scene.periodic(periodic.contains('x'), periodic.contains('z'));
                inclusions.iter().fold(scene, |scene, next| scene.inclusion(next.0.clone())).into()
            }
            None => stack.into(),
        };
        fn set<T>(
            on: thzrs::Simulation,
            setter: fn(thzrs::Simulation, T) -> thzrs::Simulation,
            value: Option<T>,
        ) -> thzrs::Simulation {
            value.into_iter().fold(on, setter)
        }
        let mut simulation = thzrs::Simulation::new(structure, source.0.clone());
        simulation = set(simulation, thzrs::Simulation::dx, settings.dx);
        simulation = set(simulation, thzrs::Simulation::dt, settings.dt);
        simulation = set(simulation, thzrs::Simulation::duration, settings.duration);
        simulation = set(simulation, thzrs::Simulation::decay, settings.decay);
        simulation = set(simulation, thzrs::Simulation::graded, settings.graded);
        let simulation = simulation.pml_cells(settings.pml_cells);
        Ok(Self(monitors.iter().fold(simulation, |all, next| all.monitor(next.0.clone()))))
    }

    fn warnings(&self, py: Python) -> PyResult<Vec<String>> {
        let (simulation, cancel) = (self.0.clone(), AtomicBool::new(false));
        abandonable(py, &cancel, move || simulation.warnings())?.or_raise()
    }

    fn doubts(&self, py: Python, frequencies: Vec<f64>, dx: f64) -> PyResult<[Vec<String>; 2]> {
        let (simulation, cancel) = (self.0.clone(), AtomicBool::new(false));
        abandonable(py, &cancel, move || simulation.doubts(&frequencies, dx))?.or_raise()
    }

    fn footprint(&self, py: Python, frequency: f64) -> PyResult<Option<Vec<Pair>>> {
        let (simulation, cancel) = (self.0.clone(), AtomicBool::new(false));
        abandonable(py, &cancel, move || simulation.footprint(frequency))?.or_raise()
    }

    fn plan(&self, py: Python, single: bool) -> PyResult<output::PlanSpec> {
        let (simulation, cancel) = (self.0.clone(), AtomicBool::new(false));
        let plan = abandonable(py, &cancel, move || simulation.plan(precision(single)))?;
        Ok(output::plan(&plan.or_raise()?))
    }
}
