//! Regions and masks.

use smalti::{Coverage, Engine, Error, Filter, Image, Layout, Region, Sample, Shape};

use crate::support::*;

at_both_depths!(regions_take_the_whole_images_result, every_engine_blends_a_soft_mask_alike);

fn chains() -> Vec<Vec<Filter>> {
    let chains: [&[&str]; 5] = [
        &["gaussian:1.5,border=mirror"],
        &["box:3x1,border=skip", "diffuse:2", "light:x=70,radius=90"],
        &["emboss:border=keep", "box:2,border=wrap"],
        &["sharpen", "magnify"],
        &["unsharp:1.2,blur=extended-box", "pixelate:5x3"],
    ];
    chains.map(|chain| chain.iter().map(|text| filter(text)).collect()).into()
}

/// The result on which every engine agrees, in place and with a destination.
fn within<T: Sample>(chain: &[Filter], source: &Image<T>, coverage: Coverage<'_>) -> Image<T> {
    let mut agreed: Option<Image<T>> = None;
    for engine in ENGINES.iter() {
        let mut plan = engine.plan(chain, source.shape()).unwrap();
        let (mut separate, mut in_place) = (draw(source.shape(), |_, _, _| 0xA5), source.clone());
        plan.run_within(source.view(), &mut separate.view_mut(), coverage).unwrap();
        plan.run_in_place_within(&mut in_place.view_mut(), coverage).unwrap();
        assert!(
            in_place == separate && separate == *agreed.get_or_insert(in_place),
            "{engine:?}: {chain:?} on {source:?}"
        );
    }
    agreed.unwrap()
}

/// The pixels that `coverage` changes, as rows of `#` and `.`.
fn picture(width: usize, height: usize, coverage: Coverage<'_>) -> Vec<String> {
    let black = Image::<u8>::new(Shape::new(width, height, Layout::Gray)).unwrap();
    let result = within(&[filter("emboss")], &black, coverage);
    result.view().rows().map(|row| row.iter().map(|&level| if level > 0 { '#' } else { '.' }).collect()).collect()
}

fn regions_take_the_whole_images_result<T: Sample>() {
    let boxes = [(-3, -2, 20, 9), (10, 4, 12, 30), (120, 17, 7, 2), (171, 30, 50, 50), (60, 50, 9, 9)];
    let regions = boxes.map(|(x, y, width, height)| Region::rectangle(x, y, width, height).unwrap());
    let inside = |x: usize, y: usize| {
        boxes.iter().any(|&(left, top, w, h)| ((x as i64 - left) as u64) < w && ((y as i64 - top) as u64) < h)
    };
    for (chain, layout) in chains().iter().zip(Layout::ALL) {
        let source = noise::<T>(Shape::new(181, 41, *layout));
        let whole = within(chain, &source, Coverage::new());
        for invert in [false, true] {
            let pick = |x, y, c| level_at(if inside(x, y) != invert { &whole } else { &source }, x, y, c);
            let found = within(chain, &source, Coverage::new().regions(&regions).invert(invert));
            assert!(found == draw(source.shape(), pick), "{chain:?}, invert {invert}");
        }
    }
}

fn every_engine_blends_a_soft_mask_alike<T: Sample>() {
    let ramp = |x: usize, y: usize, _| (x as u32 * 2 + y as u32 * 37).saturating_sub(150).min(255);
    let mask = draw::<u8>(Shape::new(301, 9, Layout::Gray), ramp);
    for source in shapes(301, 9).map(noise::<T>) {
        let chain = [filter("diffuse")];
        let (whole, found) = (apply(&chain[0], &source), within(&chain, &source, Coverage::new().mask(mask.view())));
        if !source.shape().layout().has_alpha() {
            let mix = |x, y, c| {
                (level_at(&whole, x, y, c) * ramp(x, y, 0) + level_at(&source, x, y, c) * (255 - ramp(x, y, 0)) + 127)
                    / 255
            };
            assert!(found == draw(source.shape(), mix));
        }
    }
}

#[test]
fn an_ellipse_covers_the_pixels_whose_centers_it_holds() {
    let ellipse = [Region::ellipse(-1, 0, 7, 4).unwrap()];
    assert_eq!(
        picture(7, 5, Coverage::new().regions(&ellipse)),
        ["#####..", "######.", "######.", "#####..", "......."]
    );

    let (max, top) = (u64::from(Region::MAX), 1 - i64::from(Region::MAX));
    let largest = [Region::ellipse(top / 2 + 1023, top, max, max).unwrap()];
    let rows = picture(2050, 2, Coverage::new().regions(&largest));
    assert_eq!(rows, ["#".repeat(2048) + "..", ".".repeat(2050)]);
}

#[test]
fn only_without_list_or_mask_is_everything_filtered() {
    let flat = [Region::rectangle(0, 0, 2, 0).unwrap(), Region::ellipse(0, 0, 0, 1).unwrap()];
    assert_eq!(picture(2, 1, Coverage::new()), ["##"]);
    assert_eq!(picture(2, 1, Coverage::new().invert(true)), [".."]);
    assert_eq!(picture(2, 1, Coverage::new().regions(&[])), [".."]);
    assert_eq!(picture(2, 1, Coverage::new().regions(&flat)), [".."]);
    assert_eq!(picture(2, 1, Coverage::new().regions(&[]).invert(true)), ["##"]);
}

#[test]
fn a_region_misses_where_it_covers_no_pixel() {
    for (x, y, size) in (-7..6).flat_map(|x| (-7..5).flat_map(move |y| [0, 1, 6, 7].map(|size| (x, y, size)))) {
        let region = [Region::ellipse(x, y, size, 7 - size / 2).unwrap()];
        let mut image = Image::<u8>::new(Shape::new(4, 3, Layout::Gray)).unwrap();
        let mut plan = ENGINES[0].plan(&[filter("emboss")], image.shape()).unwrap();
        plan.run_in_place_within(&mut image.view_mut(), Coverage::new().regions(&region)).unwrap();
        assert_eq!(region[0].misses(image.shape()), image.as_slice() == [0; 12], "{region:?}");
    }
}

#[test]
fn a_wrong_mask_or_region_is_refused() {
    let source = noise::<u8>(Shape::new(4, 3, Layout::Rgb));
    for shape in [Shape::new(3, 4, Layout::Gray), Shape::new(4, 3, Layout::Rgb), Shape::new(0, 0, Layout::Gray)] {
        let (mask, mut output) = (noise::<u8>(shape), Image::new(source.shape()).unwrap());
        let mut plan = Engine::new().plan(&[], source.shape()).unwrap();
        let refused = plan.run_within(source.view(), &mut output.view_mut(), Coverage::new().mask(mask.view()));
        assert_eq!(refused, Err(Error::MaskMismatch { image: source.shape(), mask: shape }));
        assert_eq!(output.as_slice(), [0; 36]);
    }
    for (x, width) in [(i64::MIN, 1), (0, u64::MAX), (2_097_153, 1)] {
        assert!(Region::ellipse(x, 0, width, 1).unwrap_err().to_string().contains("2097152"));
    }
}
