//! Runs a chain on each image of an array. Nothing here needs the GIL.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use rayon::ThreadPool;
use smalti::{Coverage, Error, Filter, Plan, Sample};

use crate::engines::Crew;
use crate::memory::{Images, Work};

/// Work that repays waking one more thread.
const WORK_PER_THREAD: Duration = Duration::from_micros(100);
/// Work that repays taking the lock on the remaining images.
const WORK_PER_TURN: Duration = Duration::from_micros(20);
/// An image that takes this long in bands keeps every thread busy by itself.
const LARGE_IMAGE: Duration = Duration::from_micros(500);
/// With this many images for each thread, little is lost when the threads do not finish together.
const MANY_IMAGES: usize = 8;

pub fn run<T: Sample>(
    crew: &Crew,
    chain: &[Filter],
    coverage: Coverage<'_>,
    mut images: Images<'_, T>,
) -> Result<(), Error> {
    let shape = images.shape();
    let filter = |plan: &mut Plan<T>, work: Result<Work<'_, T>, Error>| match work? {
        Work::Apart(source, mut destination) => plan.run_within(source, &mut destination, coverage),
        Work::InPlace(mut image) => plan.run_in_place_within(&mut image, coverage),
    };

    crew.banded.lend(chain, shape, |plan| {
        if images.len() > 2 && crew.banded.engine.threads() > 1 {
            // The first image shows what the others will cost.
            let start = Instant::now();
            images.next().map_or(Ok(()), |work| filter(plan, work))?;
            let each = start.elapsed().max(Duration::from_nanos(1));
            let threads = threads_for_whole_images(each, images.len(), crew.banded.engine.threads());
            if threads > 1
                && let Some(helpers) = crew.helpers()
            {
                let turn = WORK_PER_TURN.div_duration_f32(each).ceil() as usize;
                return share(crew, helpers, threads, images, turn, || crew.single.plan(chain, shape), filter);
            }
        }
        images.try_for_each(|work| filter(plan, work))
    })
}

/// 1 where the images are better taken one after another, in bands if they are large.
fn threads_for_whole_images(each: Duration, images: usize, limit: usize) -> usize {
    if each >= LARGE_IMAGE && images < MANY_IMAGES * limit {
        return 1;
    }
    let worthwhile = (each.div_duration_f32(WORK_PER_THREAD) * images as f32) as usize;
    worthwhile.min(images).clamp(1, limit)
}

/// Has `threads` threads, the calling one included, take `turn` items at a time, each with a plan of its own.
fn share<T, I: Iterator + Send>(
    crew: &Crew,
    helpers: &ThreadPool,
    threads: usize,
    items: I,
    turn: usize,
    plan: impl Fn() -> Result<Plan<T>, Error> + Sync,
    filter: impl Fn(&mut Plan<T>, I::Item) -> Result<(), Error> + Sync,
) -> Result<(), Error> {
    let items = Mutex::new(items);
    let work = |before_turn: &mut dyn FnMut()| {
        let (mut plan, mut taken) = (plan()?, Vec::new());
        loop {
            taken.extend(items.lock().unwrap_or_else(PoisonError::into_inner).by_ref().take(turn));
            if taken.is_empty() {
                return Ok(());
            }
            before_turn();
            taken.drain(..).try_for_each(|item| filter(&mut plan, item))?;
        }
    };
    let failure = OnceLock::new();
    let work = |before_turn: &mut dyn FnMut()| work(before_turn).unwrap_or_else(|error| _ = failure.set(error));
    // Tasks given to a busy pool would hold this batch up until the other ends, so it works alone while they are taken.
    let mut claim = None;
    helpers.in_place_scope(|scope| {
        work(&mut || {
            if claim.is_none()
                && let Ok(claimed) = crew.helpers_in_use.try_lock()
            {
                claim = Some(claimed);
                (1..threads).for_each(|_| scope.spawn(|_| work(&mut || ())));
            }
        });
    });
    failure.into_inner().map_or(Ok(()), Err)
}
