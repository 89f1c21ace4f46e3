//! Sizes, strides and parameters at the ends of their ranges, which the generated cases are too small for.

use smalti::{Image, ImageView, ImageViewMut, Layout, Sample, Shape};

use crate::support::*;

at_both_depths!(a_single_row_may_have_any_stride, discs_agree_along_the_longest_side);

fn a_single_row_may_have_any_stride<T: Sample>() {
    for source in shapes(70, 1).map(noise::<T>) {
        let shape = source.shape();
        for filter in every_filter() {
            let expected = apply(&filter, &source);
            for (engine, stride) in ENGINES.iter().flat_map(|e| [(e, usize::MAX), (e, usize::MAX / 2 + 1)]) {
                let mut result = Image::new(shape).unwrap();
                let from = ImageView::with_stride(source.as_slice(), shape, stride).unwrap();
                let to = &mut ImageViewMut::with_stride(result.as_mut_slice(), shape, stride).unwrap();
                engine.apply(&filter, from, to).unwrap();
                assert!(result == expected, "{engine:?}: {filter} on {shape} with a stride of {stride}");
            }
        }
    }
}

/// Here the squares of the distances pass 2^32, and `f32` can no longer hold them.
fn discs_agree_along_the_longest_side<T: Sample>() {
    let source = noise::<T>(Shape::new(Shape::MAX_SIDE, 1, Layout::Gray));
    for name in ["light:strength=-255", "magnify:zoom=0.7", "funhouse:amount=-1,step=3.3"] {
        let text = format!("{name},x=300000,y=-700000,radius=1000000");
        assert!(apply(&filter(&text), &source) != source, "{text}");
    }
}

/// The fast box of bytes has limits on its width and on its taps. These radii lie on both sides of each.
#[test]
fn boxes_agree_at_the_limits_of_16_bit_changes() {
    let boxes = ["box:radius=63", "box:radius=64x63", "box:radius=63x64", "box:radius=63x65", "box:radius=0x128"];
    let stripes: fn(usize, usize, usize) -> u32 = |_, y, _| y as u32 % 2 * 255;
    let nearly_white = |x, y, channel| 255 - u32::from((x + y + channel) % 131 < 66);
    for shape in [Layout::Gray, Layout::Rgb].map(|layout| Shape::new(135, 133, layout)) {
        for source in [stripes, nearly_white].map(|level| draw::<u8>(shape, level)) {
            for blur in with_borders(&boxes) {
                apply(&blur, &source);
            }
        }
    }
}

/// Past radius 128 the sums of transparent bytes wrap, up to a limit. The rows make them jump as far as they can.
#[test]
fn transparent_boxes_agree_where_their_sums_wrap() {
    let boxes = ["box:radius=129", "box:radius=2000x9", "box:radius=9x2000", "box:radius=1388", "box:radius=1389"];
    let stripes: fn(usize, usize, usize) -> u32 = |x, y, channel| match channel {
        1 | 3 => 255 - u32::from(x == 2),
        _ => y as u32 % 2 * 255,
    };
    let one_visible_row = |x, y, channel| if channel % 2 == 1 { u32::from(y == 5) * 255 } else { x as u32 * 63 };
    for shape in [Layout::GrayAlpha, Layout::Rgba].map(|layout| Shape::new(5, 7, layout)) {
        for source in [stripes, one_visible_row].map(|level| draw::<u8>(shape, level)) {
            for blur in with_borders(&boxes) {
                apply(&blur, &source);
            }
        }
    }
}
