//! A run's results as dictionaries of NumPy arrays, which take over the crate's buffers.

use numpy::{Element, IntoPyArray};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use thzrs::{Field, Output, Plan, Recording, Trace};

/// dx, dt, graded, shape, steps and memory.
pub type PlanSpec = (f64, f64, bool, Vec<usize>, Option<usize>, f64);

pub fn plan(plan: &Plan) -> PlanSpec {
    let shape = plan.z_cells.into_iter().chain(plan.shape).collect();
    (plan.dx, plan.dt, plan.graded, shape, plan.steps, plan.memory)
}

fn time(trace: &Trace) -> Vec<f64> {
    (0..trace.values.len()).map(|k| trace.start + k as f64 * trace.step).collect()
}

fn arrays<T: Element, K: ToString>(
    py: Python,
    named: impl IntoIterator<Item = (K, Vec<T>)>,
) -> PyResult<Bound<PyDict>> {
    let dict = PyDict::new(py);
    for (name, values) in named {
        dict.set_item(name.to_string(), values.into_pyarray(py))?;
    }
    Ok(dict)
}

fn with_fields<'py, T: Element>(
    dict: Bound<'py, PyDict>,
    fields: impl IntoIterator<Item = (Field, Vec<T>)>,
) -> PyResult<Bound<'py, PyDict>> {
    let named = fields.into_iter().map(|(field, values)| (format!("{field:?}"), values));
    dict.set_item("fields", arrays(dict.py(), named)?)?;
    Ok(dict)
}

fn recording(py: Python, recording: Recording) -> PyResult<Bound<PyDict>> {
    match recording {
        Recording::Probe(traces) => {
            let axis = arrays(py, traces.first().map(|(_, trace)| ("time", time(trace))))?;
            with_fields(axis, traces.into_iter().map(|(field, trace)| (field, trace.values)))
        }
        Recording::Snapshots(shots) => with_fields(
            arrays(py, [("time", shots.time), ("x", shots.x), ("y", shots.y), ("z", shots.z)])?,
            shots.fields,
        ),
        Recording::FieldMap(map) => {
            let real = [
                ("frequency", map.frequency),
                ("x", map.x),
                ("y", map.y),
                ("z", map.z),
                ("absorbed", map.absorbed),
            ];
            with_fields(arrays(py, real)?, map.fields)
        }
        Recording::Flux(flux) | Recording::AbsorbedPower(flux) => {
            arrays(py, [("frequency", flux.frequency), ("power", flux.power)])
        }
        Recording::CrossSections(found) => {
            let real = [
                ("frequency", found.frequency),
                ("scattering", found.scattering),
                ("absorption", found.absorption),
                ("angle", found.angle),
                ("azimuth", found.azimuth),
            ];
            let dict = arrays(py, real)?;
            dict.set_item("far_field", found.far_field.into_pyarray(py))?;
            Ok(dict)
        }
        Recording::DiffractionOrders(found) => {
            let real = [
                ("frequency", found.frequency),
                ("reflectance", found.reflectance),
                ("transmittance", found.transmittance),
            ];
            let dict = arrays(py, real)?;
            dict.set_item("order_x", found.order_x)?;
            dict.set_item("order_z", found.order_z)?;
            Ok(dict)
        }
        _ => Ok(PyDict::new(py)),
    }
}

pub fn output(py: Python, output: Output) -> PyResult<Bound<PyDict>> {
    let axis = output.incident.as_ref().map(|trace| ("time", time(trace)));
    let traces = [
        ("incident", output.incident),
        ("reflected", output.reflected),
        ("transmitted", output.transmitted),
    ];
    let traces = traces.into_iter().filter_map(|(name, trace)| Some((name, trace?.values)));
    let dict = arrays(py, traces.chain(axis))?;
    let recordings = output.recordings.into_iter().map(|each| recording(py, each));
    dict.set_item("recordings", recordings.collect::<PyResult<Vec<_>>>()?)?;
    dict.set_item("plan", plan(&output.plan))?;
    dict.set_item("steps", output.steps)?;
    dict.set_item("energy_left", output.energy_left)?;
    dict.set_item("warnings", output.warnings)?;
    Ok(dict)
}
