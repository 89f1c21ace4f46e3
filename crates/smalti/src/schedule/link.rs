//! Any passes as one kernel.

use smalti_core::kernel::{Band, Cost, Kernel, Source};
use smalti_core::pass::Pass;

use super::chain::Chain;
use super::window::Window;
use crate::{Engine, Sample, Shape};

/// A kernel, and what it reads.
pub struct Link<T> {
    pub kernel: Box<dyn Kernel<T>>,
    pub window: Window,
}

impl<T: Sample> Link<T> {
    /// There is at least one pass.
    pub fn new(engine: &Engine, passes: &[Pass], shape: Shape) -> Self {
        let kernel: Box<dyn Kernel<T>> = match passes {
            [pass @ Pass::Unsharp(unsharp)] => Box::new(Unsharp {
                blur: Self::new(engine, &unsharp.blur, shape).kernel,
                finish: engine.kernel(pass, shape),
                step: step(engine, shape),
            }),
            [pass] => engine.kernel(pass, shape),
            _ => {
                let links = passes.chunks(1).map(|pass| Self::new(engine, pass, shape));
                Box::new(Chain::new(links, shape, step(engine, shape)))
            }
        };
        Self { kernel, window: Window::of(passes, shape) }
    }
}

/// How many rows move at a time: enough to repay a call, and few enough to be in the cache for the next kernel.
pub fn step(engine: &Engine, shape: Shape) -> usize {
    const SAMPLES: usize = 32 << 10;
    if engine.probe.as_if_large {
        1 + shape.width() % 3
    } else {
        (SAMPLES / shape.row_len()).max(1).next_multiple_of(4)
    }
}

/// The one filter that reads both its source and a result.
struct Unsharp<T> {
    blur: Box<dyn Kernel<T>>,
    /// Finishes the blurred rows where they are.
    finish: Box<dyn Kernel<T>>,
    step: usize,
}

impl<T: Sample> Kernel<T> for Unsharp<T> {
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64]) {
        let (for_blur, for_finish) = scratch.split_at_mut(self.blur.scratch_len());
        band.streamed = false;
        while !band.rows().is_empty() {
            let mut rows = band.split_off_top(self.step);
            self.blur.run(source, rows.reborrow(), for_blur);
            self.finish.run(source, rows, for_finish);
        }
    }

    fn scratch_len(&self) -> usize {
        self.blur.scratch_len().saturating_add(self.finish.scratch_len())
    }

    fn cost(&self) -> Cost {
        let blur = self.blur.cost();
        Cost { per_row: blur.per_row + self.finish.cost().per_row, ..blur }
    }
}
