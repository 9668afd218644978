//! Layer fits: of one pair of traces, and of a scan in pieces.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use numpy::prelude::*;
use numpy::{PyArray1, PyArray2, PyReadonlyArray1, PyReadonlyArray2};
use pyo3::exceptions::PyOSError;
use pyo3::prelude::*;
use rayon::{ThreadPool, ThreadPoolBuilder};
use thzrs::inversion::{self, Cause, Estimate, Fit, MixingRule, Record, Status, Value, WindowEcho};

use crate::convert::{InputError, MediumSpec, OrRaise, polarization};
use crate::interrupt::{abandonable, interruptible};

#[derive(FromPyObject)]
enum ValueSpec {
    Known(f64),
    Unknown(String, f64, f64),
}

impl ValueSpec {
    fn build(&self) -> PyResult<Value> {
        match self {
            Self::Known(value) => Ok((*value).into()),
            Self::Unknown(name, low, high) => Value::unknown(name, *low, *high).or_raise(),
        }
    }
}

#[pyclass(frozen, from_py_object)]
#[derive(Clone)]
pub struct Material(inversion::Material);

#[pymethods]
impl Material {
    #[staticmethod]
    fn known(medium: MediumSpec) -> PyResult<Self> {
        Ok(Self(medium.build().or_raise()?.into()))
    }

    #[staticmethod]
    fn index(n: ValueSpec, kappa: ValueSpec) -> PyResult<Self> {
        Ok(Self(inversion::Material::index(n.build()?, kappa.build()?)))
    }

    #[staticmethod]
    fn poles(
        eps_inf: ValueSpec,
        sigma: ValueSpec,
        poles: Vec<(String, Vec<ValueSpec>)>,
    ) -> PyResult<Self> {
        let (mut debye, mut others) = (Vec::new(), Vec::new());
        for (kind, values) in &poles {
            let values = values.iter().map(ValueSpec::build).collect::<PyResult<Vec<_>>>()?;
            match (kind.as_str(), &values[..]) {
                ("debye", [strength, tau]) => debye.push([strength, tau].map(Value::clone)),
                _ => others.push((kind, values)),
            }
        }
        let first = inversion::Material::debye(eps_inf.build()?, &debye, sigma.build()?);
        let all = others.iter().try_fold(first, |material, (kind, values)| {
            match (kind.as_str(), &values[..]) {
                ("lorentz", [a, b, c]) => material.lorentz([a, b, c].map(Value::clone)),
                ("drude", [a, b]) => material.drude([a, b].map(Value::clone)),
                ("cole_cole", [a, b, c, d]) => material.cole_cole([a, b, c, d].map(Value::clone)),
                _ => {
                    Err(thzrs::Error::Invalid(format!("The fit has no pole of the kind {kind:?}.")))
                }
            }
        });
        all.map(Self).or_raise()
    }

    #[staticmethod]
    fn table(points: Vec<(f64, f64, f64)>) -> PyResult<Self> {
        let points = points.into_iter().map(|(f, n, kappa)| (f, thzrs::Complex64::new(n, kappa)));
        inversion::Material::table(points.collect()).map(Self).or_raise()
    }

    #[staticmethod]
    fn mixture(
        host: MediumSpec,
        guest: MediumSpec,
        rule: &str,
        fraction: ValueSpec,
    ) -> PyResult<Self> {
        let rule = match rule {
            "linear" => MixingRule::Linear,
            "looyenga" => MixingRule::Looyenga,
            "bruggeman" => MixingRule::Bruggeman,
            _ => {
                return Err(InputError::new_err(format!("The mixing rule {rule:?} is not known.")));
            }
        };
        let (host, guest) = (host.build().or_raise()?, guest.build().or_raise()?);
        Ok(Self(inversion::Material::mixture(host, guest, rule, fraction.build()?)))
    }
}

/// The attributes of `thzrs.layers.Setup` that the crate needs.
#[derive(FromPyObject)]
struct GeometrySpec {
    transmitted: bool,
    window: Option<(MediumSpec, f64)>,
    prism: Option<MediumSpec>,
    angle: f64,
    tm: bool,
    mirror: bool,
    reference: Option<MediumSpec>,
    band: Option<(f64, f64)>,
    gain_drift: Option<f64>,
    delay_drift: Option<f64>,
}

impl GeometrySpec {
    fn build(&self) -> thzrs::Result<inversion::Geometry> {
        use inversion::Geometry;
        let mut geometry = match (&self.window, &self.prism) {
            (Some((medium, thickness)), _) if self.transmitted => {
                Geometry::substrate(medium.build()?, *thickness)
            }
            _ if self.transmitted => Geometry::transmission(),
            (Some((medium, thickness)), _) => Geometry::window(medium.build()?, *thickness),
            (_, Some(medium)) => Geometry::prism(medium.build()?),
            _ => Geometry::mirror(),
        };
        geometry = geometry.angle(self.angle).polarization(polarization(self.tm));
        if self.mirror {
            geometry = geometry.reference_mirror();
        }
        if let Some(medium) = &self.reference {
            geometry = geometry.reference_medium(medium.build()?);
        }
        geometry = self.band.into_iter().fold(geometry, |each, (low, high)| each.band(low, high));
        geometry = self.gain_drift.into_iter().fold(geometry, Geometry::gain_drift);
        Ok(self.delay_drift.into_iter().fold(geometry, Geometry::delay_drift))
    }
}

/// The layers with their thicknesses, and the backing.
#[derive(FromPyObject)]
struct ModelSpec(Vec<(Material, ValueSpec)>, Material);

impl ModelSpec {
    fn build(self) -> PyResult<inversion::LayerModel> {
        let mut layers = self.0.into_iter();
        layers.try_fold(inversion::LayerModel::new(self.1.0), |model, (material, thickness)| {
            Ok(model.layer(material.0, thickness.build()?))
        })
    }
}

/// A pool of its own: a global one would hang in a forked child.
fn pool(threads: Option<usize>) -> PyResult<ThreadPool> {
    let threads = threads.map_or_else(|| crate::run::machine(None).map(|found| found.0), Ok)?;
    let built = ThreadPoolBuilder::new().num_threads(threads).build();
    built.map_err(|error| PyOSError::new_err(format!("No thread could be started ({error}).")))
}

/// A fit as a row of numbers, which `thzrs.layers` reads: the status, the cause, `at_least`, the
/// misfit and the relative residual; and then the value, the error and the two flags of the gain,
/// the delay, the shift, the air gap and each unknown.
fn row(fit: &Fit) -> Vec<f64> {
    use Cause::{AirGap, Ambiguous, Dead, Drift, OnBound, OutOfReach, Residual, Weak};
    let statuses = [Status::Ok, Status::Bare, Status::Undetermined, Status::PoorFit];
    let causes = [Dead, OutOfReach, Ambiguous, Weak, OnBound, Residual, Drift, AirGap];
    let status = statuses.iter().position(|&status| status == fit.status).unwrap_or(3);
    let cause = causes.iter().position(|&cause| Some(cause) == fit.cause).map_or(0, |k| k + 1);
    let head = [
        status as f64,
        cause as f64,
        fit.at_least.unwrap_or(f64::NAN),
        fit.misfit,
        fit.relative_residual,
    ];
    let numbers = |e: &Estimate| [e.value, e.error, e.determined.into(), e.on_bound.into()];
    let estimates =
        [&fit.gain, &fit.delay, &fit.shift, &fit.air_gap].into_iter().chain(&fit.unknowns);
    head.into_iter().chain(estimates.flat_map(numbers)).collect()
}

/// The thickness, its error, and the echo's gain.
type Window = Option<(f64, f64, f64)>;

fn window(echo: Option<WindowEcho>) -> Window {
    echo.map(|echo| (echo.thickness.value, echo.thickness.error, echo.gain))
}

type Pair<'py> =
    (Vec<String>, Vec<f64>, Vec<Vec<f64>>, Bound<'py, PyArray1<f64>>, Window, [f64; 2]);
type Trace<'py> = (f64, PyReadonlyArray1<'py, f64>);

#[pyfunction]
pub fn fit_pair<'py>(
    py: Python<'py>,
    model: &Bound<'py, PyAny>,
    geometry: &Bound<'py, PyAny>,
    step: f64,
    sample: Trace,
    reference: Trace,
) -> PyResult<Pair<'py>> {
    let (model, geometry) = (
        model.extract::<ModelSpec>()?.build()?,
        geometry.extract::<GeometrySpec>()?.build().or_raise()?,
    );
    let traces = [sample, reference].map(|(start, values)| (start, values.as_array().to_vec()));
    let (names, pool) = (model.names().or_raise()?, pool(Some(1))?);
    let pair = abandonable(py, &AtomicBool::new(false), move || {
        let [sample, reference] =
            traces.each_ref().map(|(start, values)| Record { start: *start, step, values });
        pool.install(|| inversion::Inversion::pair(&model, &geometry, sample, reference))
    })?
    .or_raise()?;
    let predicted = PyArray1::from_vec(py, pair.predicted);
    Ok((names, row(&pair.fit), pair.correlations, predicted, window(pair.window), pair.band))
}

#[pyclass(frozen)]
pub struct Inversion {
    inversion: inversion::Inversion,
    pool: Arc<ThreadPool>,
    #[pyo3(get)]
    names: Vec<String>,
}

#[pymethods]
impl Inversion {
    #[new]
    fn new(
        model: &Bound<PyAny>,
        geometry: &Bound<PyAny>,
        step: f64,
        examples: (f64, PyReadonlyArray2<f64>),
        reference: Trace,
        threads: Option<usize>,
    ) -> PyResult<Self> {
        let py = model.py();
        let (model, geometry) = (
            model.extract::<ModelSpec>()?.build()?,
            geometry.extract::<GeometrySpec>()?.build().or_raise()?,
        );
        let (start, samples, examples) = (examples.0, examples.1.shape()[1], examples.1.to_vec()?);
        let (begins, values) = (reference.0, reference.1.as_array().to_vec());
        let (names, pool) = (model.names().or_raise()?, Arc::new(pool(threads)?));
        let own = Arc::clone(&pool);
        let inversion = abandonable(py, &AtomicBool::new(false), move || {
            let reference = Record { start: begins, step, values: &values };
            own.install(|| {
                inversion::Inversion::new(&model, &geometry, reference, start, samples, &examples)
            })
        })?
        .or_raise()?;
        Ok(Self { inversion, pool, names })
    }

    #[getter]
    fn window(&self) -> Window {
        window(self.inversion.window())
    }

    fn fit<'py>(
        &self,
        py: Python<'py>,
        traces: PyReadonlyArray2<f64>,
    ) -> PyResult<Bound<'py, PyArray2<f64>>> {
        use rayon::prelude::*;
        let (samples, traces, cancel) =
            (traces.shape()[1].max(1), traces.as_slice()?, AtomicBool::new(false));
        let few = |traces: &[f64]| match cancel.load(Ordering::Relaxed) {
            true => Err(thzrs::Error::Cancelled),
            false => Ok(self.inversion.fit(traces)?.iter().map(row).collect::<Vec<_>>()),
        };
        let all = || {
            traces
                .par_chunks(4 * samples)
                .with_max_len(1)
                .map(few)
                .collect::<thzrs::Result<Vec<_>>>()
        };
        let rows = interruptible(py, &cancel, || self.pool.install(all))?.or_raise()?;
        Ok(PyArray2::from_vec2(py, &rows.concat())?)
    }
}
