//! A simulation under way.

use std::fs::File;
use std::io::{self, BufReader, BufWriter, Seek, SeekFrom, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use thzrs::Options;

use crate::convert::{InputError, OrRaise, precision};
use crate::describe::Simulation;
use crate::interrupt::{Stoppable, abandonable, interruptible};
use crate::ranks::Ranks;

#[pyclass]
pub struct Run {
    /// Gone once the run is finished.
    run: Option<thzrs::Run>,
    cancel: Arc<AtomicBool>,
    ranks: Option<Ranks>,
}

impl Run {
    fn with<T: Send>(
        &mut self,
        py: Python,
        work: impl FnOnce(&mut thzrs::Run) -> thzrs::Result<T> + Send,
    ) -> PyResult<T> {
        let run = self.run.as_mut().ok_or_else(finished)?;
        match &self.ranks {
            Some(ranks) => ranks.run(py, &self.cancel, || work(run))?.or_raise(),
            None => interruptible(py, &self.cancel, || work(run))?.or_raise(),
        }
    }
}

fn finished() -> PyErr {
    InputError::new_err("This run is finished. Start another.")
}

#[pymethods]
impl Run {
    #[new]
    #[pyo3(signature = (
        simulation, threads, single, memory_limit, step_every_cell = false, mirrors = true, ranks = None
    ))]
    #[allow(clippy::too_many_arguments)]
    fn new(
        py: Python,
        simulation: &Simulation,
        threads: Option<usize>,
        single: bool,
        memory_limit: f64,
        step_every_cell: bool,
        mirrors: bool,
        ranks: Option<Bound<PyAny>>,
    ) -> PyResult<Self> {
        let cancel = Arc::new(AtomicBool::new(false));
        let options = (threads.into_iter().fold(Options::default(), Options::threads))
            .precision(precision(single))
            .memory_limit(memory_limit)
            .step_every_cell(step_every_cell)
            .mirrors(mirrors)
            .cancel_on(Arc::clone(&cancel));
        let simulation = simulation.0.clone();
        let options = match &ranks {
            Some(ranks) => options.ranks_on_machine(ranks.getattr("on_machine")?.extract()?),
            None => options,
        };
        let ranks = ranks.map(Ranks::new).transpose()?;
        let run = if let Some(ranks) = &ranks {
            let options = options.transport(ranks.relay.clone());
            ranks.run(py, &cancel, || simulation.start(&options))?
        } else {
            abandonable(py, &cancel, move || simulation.start(&options))?
        };
        Ok(Self { run: Some(run.or_raise()?), cancel, ranks })
    }

    fn advance(&mut self, py: Python, seconds: f64) -> PyResult<(usize, usize, bool)> {
        self.with(py, |run| {
            run.advance(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))?;
            Ok((run.step(), run.expected_steps(), run.is_over()))
        })
    }

    fn checkpoint(&mut self, py: Python, path: Option<PathBuf>) -> PyResult<()> {
        let mut file = match path.map(|path| File::options().append(true).open(path)) {
            Some(Ok(file)) => BufWriter::new(file),
            unopened => {
                // The other ranks send their parts in any case.
                self.with(py, |run| run.checkpoint(io::sink()))?;
                return Ok(unopened.transpose().map(drop)?);
            }
        };
        let cancel = Arc::clone(&self.cancel);
        self.with(py, |run| run.checkpoint(Stoppable(&mut file, &cancel)))?;
        Ok(file.flush()?)
    }

    fn restore(&mut self, py: Python, path: Option<PathBuf>, offset: u64) -> PyResult<()> {
        let Some(path) = path else { return self.with(py, |run| run.restore(io::empty())) };
        let mut file = BufReader::new(File::open(path)?);
        file.seek(SeekFrom::Start(offset))?;
        let cancel = Arc::clone(&self.cancel);
        self.with(py, |run| run.restore(Stoppable(file, &cancel)))
    }

    fn finish<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyDict>>> {
        let run = self.run.take().ok_or_else(finished)?;
        let output = match &self.ranks {
            Some(ranks) => ranks.run(py, &self.cancel, || run.finish_on_ranks())?,
            None => abandonable(py, &self.cancel, || run.finish_on_ranks())?,
        };
        output.or_raise()?.map(|output| crate::output::output(py, output)).transpose()
    }

    fn halos(&self) -> PyResult<(usize, usize, usize, usize)> {
        Ok(self.run.as_ref().ok_or_else(finished)?.halos().into())
    }
}

#[pyfunction]
#[pyo3(signature = (ranks = None))]
pub fn machine(ranks: Option<usize>) -> PyResult<(usize, f64)> {
    let share = thzrs::internal::Machine::probe(ranks).or_raise()?;
    Ok((share.cores, share.memory))
}

#[pyfunction]
pub fn instruction_set() -> &'static str {
    thzrs::internal::instruction_set()
}
