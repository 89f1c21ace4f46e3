//! Takes a job through the engine by the route of its case.

use smalti::{Coverage, Engine, Error, Filter, Image, ImageView, ImageViewMut, Layout, Plan, Region, Sample, Shape};

use super::{Area, Route};
use crate::Case;
use crate::buffer::Buffer;

/// Panics where a stream breaks its promises, as a faulty kernel would.
pub fn run<T: Sample>(
    case: &Case,
    engine: &Engine,
    source: ImageView<'_, T>,
    destination: &mut ImageViewMut<'_, T>,
) -> Result<(), Error> {
    let (flow, chain) = (&case.flow, Vec::from_iter(case.chain().cloned()));
    let regions = flow.areas.as_ref().map(|areas| areas.iter().map(Area::region).collect::<Result<Vec<_>, _>>());
    let regions = regions.transpose()?;
    let mask_shape = Shape::new(case.shape.width(), case.shape.height(), Layout::Gray);
    let mask = flow.mask.map(|mask| Buffer::new(&mask.samples(case), mask_shape, case.source, 0));

    let mut coverage = Coverage::new().invert(flow.invert);
    if let Some(regions) = &regions {
        coverage = coverage.regions(regions);
    }
    if let Some(mask) = &mask {
        coverage = coverage.mask(ImageView::with_stride(mask.image(), mask_shape, mask.stride)?);
    }
    if let Some(yuv) = flow.yuv {
        return yuv.run(case, engine, source, destination, coverage);
    }
    let coverage = flow.is_partial().then_some(coverage);

    if let Route::Pushes(sizes) = &flow.route {
        return stream(engine, &chain, sizes, source, destination, coverage);
    }
    let mut plan = engine.plan(&chain, case.shape)?;
    if flow.reused {
        leave_traces(&mut plan, destination.view())?;
    }
    if flow.route == Route::InPlace {
        destination.copy_from(source)?;
    }
    match (&flow.route, coverage) {
        (Route::InPlace, Some(coverage)) => plan.run_in_place_within(destination, coverage),
        (Route::InPlace, None) => plan.run_in_place(destination),
        (_, Some(coverage)) => plan.run_within(source, destination, coverage),
        (_, None) => plan.run(source, destination),
    }
}

/// Fills whatever the plan keeps with the remains of another frame, filtered whole and in a corner.
fn leave_traces<T: Sample>(plan: &mut Plan<T>, frame: ImageView<'_, T>) -> Result<(), Error> {
    let mut image = Image::new(frame.shape())?;
    plan.run(frame, &mut image.view_mut())?;
    let corner = [Region::ellipse(-2, -2, 20, 4 + frame.shape().height() as u64 / 2)?];
    plan.run_in_place_within(&mut image.view_mut(), Coverage::new().regions(&corner))
}

fn stream<T: Sample>(
    engine: &Engine,
    chain: &[Filter],
    sizes: &[usize],
    source: ImageView<'_, T>,
    destination: &mut ImageViewMut<'_, T>,
    coverage: Option<Coverage<'_>>,
) -> Result<(), Error> {
    let (width, height) = (source.shape().width(), source.shape().height());
    let mut stream = engine.stream::<T>(chain, source.shape())?;
    let (mut sizes, delay, mut pushed, mut finished) = (sizes.iter().cycle(), stream.delay(), 0, 0);
    while let Some(&size) = sizes.next().filter(|_| pushed < height) {
        let rows = source.crop(0, pushed, width, size.min(height - pushed))?;
        pushed += rows.shape().height();
        let done = match coverage {
            Some(coverage) => stream.push_within(rows, coverage)?,
            None => stream.push(rows)?,
        };
        destination.crop(0, finished, width, done.shape().height())?.copy_from(done)?;
        finished += done.shape().height();
        let due = if pushed == height { height } else { pushed.saturating_sub(delay) };
        assert!(finished >= due, "a stream with a delay of {delay} gave {finished} rows for {pushed}");
    }
    Ok(())
}
