//! Runs a chain on each image of an array. Nothing here needs the GIL.

use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use smalti::{Error, Filter, ImageView, ImageViewMut, Plan, Sample, Shape};

use crate::engines::Crew;
use crate::form::Spacing;

/// Work that repays waking one more thread.
const WORK_PER_THREAD: Duration = Duration::from_micros(100);
/// Work that repays taking the lock on the remaining images.
const WORK_PER_TURN: Duration = Duration::from_micros(20);
/// An image that takes this long in bands keeps every thread busy by itself.
const LARGE_IMAGE: Duration = Duration::from_micros(500);
/// With this many images for each thread, little is lost when the threads do not finish together.
const MANY_IMAGES: usize = 8;

/// One image or several, none of them empty, and the room for their results.
pub struct Images<'a, T> {
    pub source: &'a [T],
    pub from: Spacing,
    pub destination: &'a mut [T],
    pub to: Spacing,
}

pub fn run<T: Sample>(crew: &Crew, chain: &[Filter], shape: Shape, images: Images<'_, T>) -> Result<(), Error> {
    let Images { source, from, destination, to } = images;
    let mut pairs = source.chunks(from.image).zip(destination.chunks_mut(to.image));
    let filter = |plan: &mut Plan<T>, (source, destination): (&[T], &mut [T])| {
        let source = ImageView::with_stride(source, shape, from.row)?;
        plan.run(source, &mut ImageViewMut::with_stride(destination, shape, to.row)?)
    };

    crew.banded.lend(chain, shape, |plan| {
        if pairs.len() > 2 {
            // The first image shows what the others will cost.
            let start = Instant::now();
            pairs.next().map_or(Ok(()), |pair| filter(plan, pair))?;
            let each = start.elapsed().max(Duration::from_nanos(1));
            let threads = threads_for_whole_images(each, pairs.len(), crew.banded.engine.threads());
            if threads > 1 {
                let turn = WORK_PER_TURN.div_duration_f32(each).ceil() as usize;
                return share(crew, threads, pairs, turn, || crew.single.plan(chain, shape), filter);
            }
        }
        pairs.try_for_each(|pair| filter(plan, pair))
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
    crew.helpers()?.in_place_scope(|scope| {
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
