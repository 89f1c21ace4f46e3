//! What `docs/filters.md` promises of floats, on every engine.

use smalti::{Coverage, Filter, Image, ImageView, Layout, Shape};

use crate::support::*;

const NAN: u32 = 0x7FC0_0000;
/// Signaling, with a sign and a payload.
const ODD_NAN: f32 = f32::from_bits(0xFF80_0ABC);

const BLURS: &[&str] =
    &["gaussian:0.9", "gaussian:2.2x1.6", "box:2x1", "box:9x6", "fast-gaussian:2.5", "extended-box:2", "fragment:3"];
const OTHERS: &[&str] = &[
    "unsharp:1.2",
    "sharpen",
    "convolve:weights=1 2 3;4 5 6;7 8 -9",
    "convolve:weights=0.3 0 -2 1;0 1 1 0",
    "erode:2",
    "dilate:3,shape=ellipse",
    "median:2",
    "emboss:northwest",
];

fn picture(shape: Shape, value: impl Fn(usize, usize, usize) -> f32) -> Image<f32> {
    draw(shape, |x, y, channel| value(x, y, channel).to_bits())
}

fn row(values: &[f32]) -> Image<f32> {
    picture(Shape::new(values.len(), 1, Layout::Gray), |x, _, _| values[x])
}

/// Noise from 0 to 1, both of which occur.
fn fractions(shape: Shape) -> Image<f32> {
    let levels = noise::<u8>(shape);
    picture(shape, |x, y, channel| level_at(&levels, x, y, channel) as f32 / 255.0)
}

fn positions(shape: Shape) -> impl Iterator<Item = (usize, usize, usize)> {
    let channels = shape.layout().channels();
    (0..shape.height()).flat_map(move |y| (0..shape.row_len()).map(move |i| (i / channels, y, i % channels)))
}

fn local_filters() -> impl Iterator<Item = (Filter, usize, usize)> {
    BLURS.iter().chain(OTHERS).map(|text| {
        let reach = filter(text).reach::<f32>().unwrap();
        (filter(text), reach.x, reach.y)
    })
}

#[test]
fn a_tile_gets_the_bits_of_the_whole_image() {
    let source = fractions(Shape::new(49, 29, Layout::Rgb));
    let (left, top) = (5, 3);
    let tile = draw::<f32>(Shape::new(37, 24, Layout::Rgb), |x, y, c| level_at(&source, left + x, top + y, c));
    for (filter, reach_x, reach_y) in local_filters() {
        let (whole, part) = (apply(&filter, &source), apply(&filter, &tile));
        let inner = Shape::new(37 - 2 * reach_x, 24 - 2 * reach_y, Layout::Rgb);
        assert!(!inner.is_empty());
        for (x, y, c) in positions(inner).map(|(x, y, c)| (x + reach_x, y + reach_y, c)) {
            assert_eq!(level_at(&part, x, y, c), level_at(&whole, left + x, top + y, c), "{filter} at {x},{y}");
        }
    }
}

#[test]
fn nothing_outside_a_window_affects_it() {
    let (shape, spot) = (Shape::new(45, 27, Layout::Gray), (12, 10));
    for (filter, reach_x, reach_y) in local_filters() {
        for (source, spike) in
            [(Image::new(shape).unwrap(), 1e8), (fractions(shape), f32::INFINITY), (fractions(shape), ODD_NAN)]
        {
            let spiked =
                draw(shape, |x, y, _| if (x, y) == spot { spike.to_bits() } else { level_at(&source, x, y, 0) });
            let (calm, spiked) = (apply(&filter, &source), apply::<f32>(&filter, &spiked));
            for (x, y, _) in
                positions(shape).filter(|(x, y, _)| x.abs_diff(spot.0) > reach_x || y.abs_diff(spot.1) > reach_y)
            {
                assert_eq!(level_at(&spiked, x, y, 0), level_at(&calm, x, y, 0), "{filter}: {spike} reached {x},{y}");
            }
        }
    }
}

#[test]
fn a_blur_stays_within_zero_and_one() {
    // A running sum would leave the rounding errors of the bright part behind in the dark one.
    let noise = fractions(Shape::new(70, 12, Layout::Gray));
    let source = draw::<f32>(noise.shape(), |x, y, _| [level_at(&noise, x, y, 0), 1f32.to_bits(), 0][x / 24]);
    for blur in with_borders(BLURS) {
        let result = apply(&blur, &source);
        assert!(result.as_slice().iter().all(|value| value.is_sign_positive() && *value <= 1.0), "{blur}");
    }
    for blur in BLURS {
        let result = apply(&filter(blur), &source);
        assert!((0..12).all(|y| level_at(&result, 69, y, 0) == 0), "{blur}");
    }
}

#[test]
fn every_nan_has_the_same_bits() {
    let values = [ODD_NAN, f32::INFINITY, 0.5, -f32::NAN, ODD_NAN, f32::NEG_INFINITY, ODD_NAN];
    let copies = ["box:0", "gaussian:0", "diffuse:0", "unsharp:0", "extended-box:0", "median:0"].map(filter);
    for layout in [Layout::Gray, Layout::Rgba] {
        let source = picture(Shape::new(13, 5, layout), |x, y, channel| values[(x + 2 * y + channel) % values.len()]);
        for filter in every_filter().iter().chain(&copies) {
            let result = apply(filter, &source);
            assert!(result.as_slice().iter().all(|value| !value.is_nan() || value.to_bits() == NAN), "{filter}");
        }
    }
}

#[track_caller]
fn assert_gives(text: &str, source: &[f32], expected: &[f32]) {
    let result = apply(&filter(text), &row(source));
    assert_eq!(levels(&result), levels(&row(expected)), "{text} gives {:?}", result.as_slice());
}

#[test]
fn rank_filters_put_minus_zero_before_zero_and_nan_last() {
    let (nan, infinity) = (f32::from_bits(NAN), f32::INFINITY);
    let source = [0.0, -0.0, 0.0, infinity, ODD_NAN, -infinity, ODD_NAN];
    assert_gives("erode:1x0", &source, &[-0.0, -0.0, -0.0, 0.0, -infinity, -infinity, -infinity]);
    assert_gives("dilate:1x0", &source, &[0.0, 0.0, infinity, nan, nan, nan, nan]);
    assert_gives("median", &source, &[0.0, 0.0, 0.0, infinity, infinity, nan, nan]);
}

#[test]
fn rank_filters_notice_a_lone_nan_or_minus_zero_anywhere() {
    let shape = Shape::new(67, 5, Layout::Gray);
    for (x, y) in [(0, 0), (66, 1), (9, 2), (0, 3), (33, 3), (65, 4), (66, 4)] {
        let zeros_but = |odd| picture(shape, |column, row, _| if (column, row) == (x, y) { odd } else { 0.0 });
        for (text, odd, spread) in [("erode", -0.0, 1 << 31), ("dilate", ODD_NAN, NAN)] {
            let expected = draw::<f32>(
                shape,
                |column, row, _| {
                    if column.abs_diff(x) <= 1 && row.abs_diff(y) <= 1 { spread } else { 0 }
                },
            );
            assert_eq!(levels(&apply(&filter(text), &zeros_but(odd))), levels(&expected), "{text} at {x},{y}");
        }
        for (text, odd) in [("erode", ODD_NAN), ("dilate", -0.0)] {
            assert!(levels(&apply(&filter(text), &zeros_but(odd))).iter().all(|&bits| bits == 0), "{text} at {x},{y}");
        }
    }
}

#[test]
fn one_is_full_scale_and_nothing_is_clamped() {
    assert_gives("emboss:bias=255", &[0.25, 4.0, -8.0], &[4.75, -11.0, 1.0]);
    assert_gives("convolve:weights=3,bias=-255,rounding=floor", &[0.125, 700.5], &[-0.625, 2100.5]);
    assert_gives("light:x=0,y=0,radius=2,strength=255", &[3.0, -1.0, 9.0], &[4.0, -0.5, 9.0]);
    assert_gives("sharpen:amount=3,neighbors=3", &[-2.0, 5.0], &[-16.0, 5.0]);
    // At a step, the blur differs by less than half its height.
    let step = [0.0, 0.0, 0.0, 1.5, 1.5, 1.5];
    assert_gives("unsharp:amount=20,threshold=255", &step, &step);
    assert!(
        apply(&filter("unsharp:amount=20,threshold=255"), &row(&step.map(|value| 4.0 * value))).as_slice()[2] < -20.0
    );
}

#[test]
fn a_mask_mixes_values_and_keeps_the_bits_that_it_leaves_out() {
    let source = row(&[ODD_NAN, ODD_NAN, ODD_NAN, 255.0, -2.0]);
    let mask = ImageView::new(&[0, 7, 255, 51, 255], source.shape()).unwrap();
    for engine in ENGINES.iter() {
        let (mut plan, mut image) =
            (engine.plan(&[filter("convolve:weights=6")], source.shape()).unwrap(), source.clone());
        plan.run_in_place_within(&mut image.view_mut(), Coverage::new().mask(mask)).unwrap();
        assert_eq!(levels(&image), [ODD_NAN.to_bits(), NAN, NAN, 510f32.to_bits(), (-12f32).to_bits()], "{engine:?}");
    }
}
