use std::sync::Arc;
use std::{fmt, slice};

use rayon::ThreadPool;
use smalti_core::kernel::{Blend, Kernel};
use smalti_core::pass::Pass;
use smalti_core::{resolve, word_enum};
use smalti_rayon::Workers;
use smalti_simd::Probe;

use crate::{Error, Filter, ImageView, ImageViewMut, Isa, Layout, Plan, RowStream, Sample, Shape};

word_enum! {
    /// Which code computes the pixels, and on how many threads. All give the same bytes.
    #[derive(Default)]
    Backend, "back end" {
        /// The reference, on the calling thread.
        Scalar = "scalar",
        /// The reference, on bands of rows in parallel.
        Rayon = "rayon",
        /// The vector kernels, on the calling thread.
        Simd = "simd",
        /// The vector kernels, on bands of rows in parallel.
        #[default]
        SimdRayon = "simd-rayon",
    }
}

impl Backend {
    /// Whether it runs the vector kernels, so that the instruction set matters.
    pub const fn is_simd(self) -> bool {
        matches!(self, Self::Simd | Self::SimdRayon)
    }

    /// Whether it may use more than the calling thread.
    pub const fn is_parallel(self) -> bool {
        matches!(self, Self::Rayon | Self::SimdRayon)
    }
}

/// Applies filters. An engine holds no pixels, is cheap to clone, and can be shared between threads.
#[derive(Clone)]
pub struct Engine {
    pub(crate) backend: Backend,
    pub(crate) isa: Isa,
    pub(crate) workers: Workers,
    pub(crate) probe: Probe,
}

impl Engine {
    /// The fastest engine: vector kernels on the best instruction set of this CPU, and all cores.
    ///
    /// It uses the rayon pool that the caller runs in, or else the global one. Small images stay on the calling thread,
    /// and so does all work where the system refuses to start threads.
    pub fn new() -> Self {
        Self { backend: Backend::default(), isa: Isa::best(), workers: Workers::ambient(), probe: Probe::default() }
    }

    /// Starts from the settings of [`Engine::new`].
    pub fn builder() -> EngineBuilder {
        EngineBuilder::default()
    }

    /// The back end.
    pub fn backend(&self) -> Backend {
        self.backend
    }

    /// The instruction set of the SIMD back ends.
    pub fn isa(&self) -> Isa {
        self.isa
    }

    /// The most threads that work on one image, the calling one included.
    pub fn threads(&self) -> usize {
        self.workers.threads()
    }

    /// Filters `source` into `destination`, which must have the same shape.
    pub fn apply<T: Sample>(
        &self,
        filter: &Filter,
        source: ImageView<'_, T>,
        destination: &mut ImageViewMut<'_, T>,
    ) -> Result<(), Error> {
        self.plan(slice::from_ref(filter), source.shape())?.run(source, destination)
    }

    /// Filters `image` where it is.
    pub fn apply_in_place<T: Sample>(&self, filter: &Filter, image: &mut ImageViewMut<'_, T>) -> Result<(), Error> {
        self.plan(slice::from_ref(filter), image.shape())?.run_in_place(image)
    }

    /// Prepares a chain of filters for images of one shape. An empty chain copies.
    pub fn plan<T: Sample>(&self, chain: &[Filter], shape: Shape) -> Result<Plan<T>, Error> {
        Plan::of_passes(self, resolve::<T>(chain, shape)?, shape)
    }

    /// Prepares a chain of filters for one picture of this shape, whose rows will arrive from top to bottom.
    pub fn stream<T: Sample>(&self, chain: &[Filter], shape: Shape) -> Result<RowStream<T>, Error> {
        RowStream::new(self, &resolve::<T>(chain, shape)?, shape)
    }

    pub(crate) fn kernel<T: Sample>(&self, pass: &Pass, shape: Shape) -> Box<dyn Kernel<T>> {
        if self.uses_vectors() {
            smalti_simd::prepare(pass, shape, self.isa, &self.probe)
        } else {
            smalti_scalar::prepare(pass.clone(), shape)
        }
    }

    pub(crate) fn blend<T: Sample>(&self, layout: Layout) -> Box<dyn Blend<T>> {
        if self.uses_vectors() { smalti_simd::blend(layout, self.isa) } else { smalti_scalar::blend(layout) }
    }

    /// The vector kernels find the narrow samples in a wide lane by little-endian order.
    fn uses_vectors(&self) -> bool {
        self.backend.is_simd() && cfg!(target_endian = "little")
    }
}

impl Default for Engine {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Engine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Engine").field("backend", &self.backend).field("isa", &self.isa).finish_non_exhaustive()
    }
}

/// The settings of an [`Engine`].
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct EngineBuilder {
    backend: Backend,
    isa: Option<Isa>,
    threads: Option<usize>,
    pool: Option<Arc<ThreadPool>>,
}

impl EngineBuilder {
    /// The back end, instead of [`Backend::SimdRayon`].
    pub fn backend(mut self, backend: Backend) -> Self {
        self.backend = backend;
        self
    }

    /// The instruction set, instead of the best one.
    pub fn isa(mut self, isa: Isa) -> Self {
        self.isa = Some(isa);
        self
    }

    /// The most threads that work on one image, from 1 to 1024. The calling thread is one of them, so 1 starts none.
    ///
    /// Without a [`pool`](Self::pool), the engine starts the others when an image first needs them, and its clones
    /// and plans share them.
    pub fn threads(mut self, threads: usize) -> Self {
        self.threads = Some(threads);
        self
    }

    /// The caller's own pool. The calling thread takes the place of one of its threads.
    ///
    /// Like any rayon scope, a call from outside the pool waits until one of its threads is free.
    pub fn pool(mut self, pool: Arc<ThreadPool>) -> Self {
        self.pool = Some(pool);
        self
    }

    /// Fails where this CPU lacks the instruction set, or the thread count is out of range.
    pub fn build(self) -> Result<Engine, Error> {
        let isa = self.isa.map_or_else(|| Ok(Isa::best()), smalti_simd::require)?;
        let workers = Workers::new(self.threads, self.pool)?;
        let workers = if self.backend.is_parallel() { workers } else { Workers::single() };
        Ok(Engine { backend: self.backend, isa, workers, probe: Probe::default() })
    }
}
