//! What the filters must be to one another, on any image. `apply` runs every back end and instruction set.

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;
use smalti::{Border, Image, Layout, Shape};

use crate::support::*;

/// Without alpha, and from narrower than a vector to wider than several.
fn image() -> impl Strategy<Value = Image<u8>> {
    let layouts = select(&[Layout::Gray, Layout::Rgb, Layout::Rgbx]);
    (1..100usize, 1..14usize, layouts).prop_map(|(width, height, layout)| noise(Shape::new(width, height, layout)))
}

/// The borders that give every tap a pixel of the image.
fn border() -> impl Strategy<Value = Border> {
    select(&[Border::Clamp, Border::Mirror, Border::Symmetric, Border::Wrap])
}

fn window() -> impl Strategy<Value = &'static str> {
    select(&["rectangle", "ellipse", "cross"])
}

fn run(text: String, source: &Image<u8>) -> Image<u8> {
    apply(&filter(&text), source)
}

fn mapped(source: &Image<u8>, level: impl Fn(u32) -> u32) -> Image<u8> {
    draw(source.shape(), |x, y, channel| level(level_at(source, x, y, channel)))
}

fn is_at_most(lower: &Image<u8>, upper: &Image<u8>) -> bool {
    lower.as_slice().iter().zip(upper.as_slice()).all(|(lower, upper)| lower <= upper)
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn dilate_is_erode_of_the_negative(source in image(), (w, h) in (1..12, 1..12), shape in window(), border in border()) {
        let (keys, negative) = (format!("size={w}x{h},shape={shape},border={border}"), |level| 255 - level);
        let eroded = run(format!("erode:{keys}"), &mapped(&source, negative));
        assert!(run(format!("dilate:{keys}"), &source) == mapped(&eroded, negative));
    }

    #[test]
    fn two_rectangles_make_a_larger_one(source in image(), radii in [0..7, 0..7, 0..7, 0..7], border in border()) {
        let erode = |x, y, source: &Image<u8>| run(format!("erode:radius={x}x{y},border={border}"), source);
        let [x, y, more_x, more_y] = radii;
        assert!(erode(more_x, more_y, &erode(x, y, &source)) == erode(x + more_x, y + more_y, &source));
    }

    #[test]
    fn an_opening_only_darkens_and_only_once(source in image(), radius in 0..6, shape in window()) {
        let keys = format!("radius={radius},shape={shape},border=skip");
        let open = |source: &Image<u8>| run(format!("dilate:{keys}"), &run(format!("erode:{keys}"), source));
        let opened = open(&source);
        assert!(is_at_most(&opened, &source) && open(&opened) == opened);
    }

    #[test]
    fn the_median_of_black_and_white_is_their_majority(source in image(), radius in 0..5, level in 60..200u32, border in border()) {
        let (keys, above) = (format!("radius={radius},border={border}"), |bar| move |p| 255 * u32::from(p > bar));
        let majority = mapped(&run(format!("box:{keys}"), &mapped(&source, above(level))), above(127));
        assert!(mapped(&run(format!("median:{keys}"), &source), above(level)) == majority);
    }

    #[test]
    fn equal_weights_make_a_box(source in image(), (w, h) in (1..9usize, 1..9usize), border in border()) {
        let weights = vec![vec!["1"; w].join(" "); h].join(";");
        let convolved = run(format!("convolve:weights={weights},divisor=sum,border={border}"), &source);
        assert!(convolved == run(format!("box:size={w}x{h},border={border}"), &source));
    }

    #[test]
    fn binomial_weights_make_the_smallest_gaussian(source in image(), border in border()) {
        let convolved = run(format!("convolve:weights=1 2 1;2 4 2;1 2 1,divisor=16,border={border}"), &source);
        assert!(convolved == run(format!("gaussian:size=3,border={border}"), &source));
    }

    #[test]
    fn a_whole_radius_makes_extended_box_two_boxes(source in image(), radius in 0..40, border in border()) {
        let across = run(format!("box:radius={radius}x0,border={border}"), &source);
        let expected = run(format!("box:radius=0x{radius},border={border}"), &across);
        assert!(run(format!("extended-box:radius={radius},border={border}"), &source) == expected);
    }

    #[test]
    fn unsharp_adds_the_difference_from_its_blur(source in image(), sigma in 0.0..4.0, blur in select(&["gaussian", "extended-box"])) {
        let blurred = run(format!("{blur}:sigma={sigma}"), &source);
        let sharpened = |x, y, c| (2 * level_at(&source, x, y, c)).saturating_sub(level_at(&blurred, x, y, c)).min(255);
        assert!(run(format!("unsharp:sigma={sigma},blur={blur}"), &source) == draw(source.shape(), sharpened));
    }

    #[test]
    fn a_cell_is_the_box_at_its_center(source in image(), (w, h) in (1..20usize, 1..6usize)) {
        let (shape, cells) = (source.shape(), run(format!("pixelate:size={w}x{h}"), &source));
        let means = run(format!("box:size={w}x{h},border=skip"), &source);
        let expected = draw(shape, |x, y, channel| match (x / w * w + w / 2, y / h * h + h / 2) {
            (x, y) if x < shape.width() && y < shape.height() => level_at(&means, x, y, channel),
            _ => level_at(&cells, x / w * w, y / h * h, channel),
        });
        assert!(cells == expected);
    }
}
