//! Chooses the engine of a call, and keeps its threads for the next one.

use std::env;
use std::num::NonZero;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};
use std::thread::available_parallelism;

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyInt};
use rayon::{ThreadPool, ThreadPoolBuilder};
use smalti::{Backend, Engine, Error, Isa};

use crate::error::{exception, wrong_type};
use crate::fork;
use crate::plans::Plans;

const THREADS_VARIABLE: &str = "SMALTI_THREADS";
/// How many crews are kept, so that a sweep over `threads=` does not pile up idle threads.
const CREWS_KEPT: usize = 4;

/// The crew for the arguments of a call.
pub fn choose(backend: Option<&str>, isa: Option<&str>, threads: Option<&Bound<'_, PyAny>>) -> PyResult<Arc<Crew>> {
    let backend = backend.map_or(Ok(Backend::default()), str::parse).map_err(exception)?;
    let isa = isa.map_or_else(|| Ok(Isa::best()), str::parse).map_err(exception)?;
    let engines = fork::engines();
    let variable = if threads.is_none() { env::var_os(THREADS_VARIABLE) } else { None };
    let variable = variable.as_deref().unwrap_or_default().to_string_lossy();
    // What is no count at all becomes 0, which the engine refuses along with its limit.
    let count = match (threads, variable.trim()) {
        (Some(threads), _) => thread_count(threads)?,
        (None, "") => engines.cores,
        (None, text) => text.parse().unwrap_or(0),
    };
    engines.crew(Settings { backend, isa, threads: count }).map_err(|error| match error {
        Error::InvalidThreads { max, .. } => {
            let (origin, asked) = match threads {
                Some(threads) => ("threads", threads.to_string()),
                None => (THREADS_VARIABLE, variable.trim().to_owned()),
            };
            PyValueError::new_err(format!("{origin} cannot be {asked:?}; it must be a whole number from 1 to {max}"))
        }
        other => exception(other),
    })
}

fn thread_count(threads: &Bound<'_, PyAny>) -> PyResult<usize> {
    match threads.extract::<i64>() {
        Ok(count) if !threads.is_instance_of::<PyBool>() => Ok(count.try_into().unwrap_or(0)),
        _ if threads.is_exact_instance_of::<PyInt>() => Ok(0),
        _ => Err(wrong_type("threads", "an int or None", threads)),
    }
}

#[derive(Clone, Copy, PartialEq)]
struct Settings {
    backend: Backend,
    isa: Isa,
    threads: usize,
}

/// The crews of one process.
pub struct Engines {
    cores: usize,
    /// The most recently used comes first.
    crews: Mutex<Vec<Arc<Crew>>>,
}

impl Engines {
    pub fn new() -> Self {
        let cores = available_parallelism().map_or(1, NonZero::get);
        let cores = match Engine::builder().threads(cores).build() {
            Err(Error::InvalidThreads { max, .. }) => max,
            _ => cores,
        };
        Self { cores, crews: Mutex::default() }
    }

    fn crew(&self, settings: Settings) -> Result<Arc<Crew>, Error> {
        let mut crews = self.crews.lock().unwrap_or_else(PoisonError::into_inner);
        match crews.iter().position(|crew| crew.settings == settings) {
            Some(index) => crews[..=index].rotate_right(1),
            None => {
                crews.insert(0, Arc::new(Crew::new(settings)?));
                crews.truncate(CREWS_KEPT);
            }
        }
        Ok(Arc::clone(&crews[0]))
    }
}

/// Engines with threads of their own, which start when first needed. Rayon's global pool could not be replaced after a
/// fork, so nothing here uses it.
pub struct Crew {
    settings: Settings,
    /// Splits one image over the threads.
    pub banded: Plans,
    /// Stays on the thread that calls it.
    pub single: Engine,
    helpers: OnceLock<Option<ThreadPool>>,
    /// Held by the batch that they work on.
    pub helpers_in_use: Mutex<()>,
}

impl Crew {
    fn new(settings: Settings) -> Result<Self, Error> {
        let engine = |threads| Engine::builder().backend(settings.backend).isa(settings.isa).threads(threads).build();
        Ok(Self {
            settings,
            banded: Plans::new(engine(settings.threads)?),
            single: engine(1)?,
            helpers: OnceLock::new(),
            helpers_in_use: Mutex::default(),
        })
    }

    /// The threads that share the images of a batch with the calling one, unless the system refuses them.
    pub fn helpers(&self) -> Option<&ThreadPool> {
        let start = || {
            let builder = ThreadPoolBuilder::new().num_threads(self.banded.engine.threads() - 1);
            builder.thread_name(|index| format!("smalti-batch-{index}")).build().ok()
        };
        self.helpers.get_or_init(start).as_ref()
    }
}
