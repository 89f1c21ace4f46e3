//! What must hold whatever the implementation. `apply` runs every back end and instruction set.

use smalti::{Border, Image, ImageView, ImageViewMut, Layout, Sample, Shape};

use crate::support::*;

at_both_depths!(
    a_flat_image_stays_flat,
    zero_changes_nothing,
    hidden_color_never_shows,
    a_faint_flat_color_survives_every_blur,
    opaque_pixels_get_the_result_without_alpha,
    filters_of_colors_leave_alpha_alone,
    single_rows_columns_and_pixels_work,
    empty_images_work,
    a_radius_larger_than_the_image_is_not_cut_down,
    a_rectangle_of_a_larger_buffer_equals_its_packed_copy,
);

const BLURS: &[&str] = &[
    "fragment",
    "fragment:count=7,rounding=floor",
    "fragment:count=64",
    "box",
    "box:radius=7",
    "box:radius=8",
    "gaussian:sigma=0.2",
    "gaussian",
    "gaussian:sigma=3",
    "gaussian:size=5",
    "box:size=4x2",
    "fast-gaussian:sigma=3",
    "pixelate:size=5x3",
];

/// Filters that are no weighted means, and keep a flat image all the same.
const OTHERS: &[&str] = &[
    "extended-box:sigma=0.7",
    "extended-box:radius=1999.5",
    "unsharp:amount=20",
    "convolve:weights=1 2 -4;0 5 3,divisor=sum",
    "erode:size=4x7",
    "dilate:radius=9,shape=ellipse",
    "median:radius=2",
    "median:radius=5",
];

const LARGEST_BLURS: &[&str] = &[
    "fragment:count=64,radius=1000",
    "box:radius=127",
    "box:radius=128",
    "box:radius=2000",
    "gaussian:sigma=250",
    "fast-gaussian:sigma=1000",
];

fn a_flat_image_stays_flat<T: Sample>() {
    for (blurs, width, height) in [(BLURS, 70, 3), (LARGEST_BLURS, 5, 2), (OTHERS, 37, 3)] {
        let blurs = with_borders(blurs);
        for (blur, shape) in blurs
            .iter()
            .filter(|blur| !reads_zeros(blur))
            .flat_map(|blur| shapes(width, height).map(move |s| (blur, s)))
        {
            for level in [0, 1, T::FULL / 2, T::FULL / 2 + 1, T::FULL] {
                let flat = draw::<T>(shape, |_, _, _| level);
                assert!(apply(blur, &flat) == flat, "{blur} on {shape} at {level}");
            }
        }
    }
}

fn zero_changes_nothing<T: Sample>() {
    let identities = with_borders(&[
        "fragment:radius=0",
        "fragment:radius=0,count=7,rounding=floor",
        "box:radius=0",
        "gaussian:sigma=0",
        "fast-gaussian:sigma=0",
        "gaussian:size=1,sigma=9",
        "extended-box:sigma=0",
        "unsharp:amount=0",
        "unsharp:threshold=255",
        "convolve:weights=0 0 0;0 1 0;0 0 0",
        "erode:radius=0",
        "dilate:size=1,shape=ellipse",
        "median:radius=0",
        "sharpen:amount=0",
        "sharpen:amount=0,neighbors=3",
        "diffuse:radius=0",
        "light:radius=0",
        "light:strength=0",
        "magnify:radius=0",
        "magnify:zoom=1",
        "funhouse:radius=0",
        "funhouse:amount=0",
    ]);
    for source in shapes(70, 12).map(noise::<T>) {
        for identity in &identities {
            assert!(apply(identity, &source) == source, "{identity} on {source:?}");
        }
    }
}

fn hidden_color_never_shows<T: Sample>() {
    for shape in shapes(70, 24).filter(|shape| shape.layout().has_alpha()) {
        let alpha = shape.layout().channels() - 1;
        let hiding = |color: u32, image: &Image<T>| {
            let is_hidden = |x, y, channel| channel != alpha && level_at(image, x, y, alpha) == 0;
            draw::<T>(shape, |x, y, c| if is_hidden(x, y, c) { color } else { level_at(image, x, y, c) })
        };
        let (dark, bright) = (hiding(0, &noise(shape)), hiding(T::FULL, &noise(shape)));
        assert!(dark != bright);
        let each_channel_alone = ["extended-box", "erode", "dilate", "median"];
        for filter in every_filter().into_iter().filter(|filter| !each_channel_alone.contains(&filter.info().name())) {
            assert!(hiding(0, &apply(&filter, &dark)) == hiding(0, &apply(&filter, &bright)), "{filter} on {shape}");
        }
    }
}

fn a_faint_flat_color_survives_every_blur<T: Sample>() {
    let color = [T::FULL / 3 + 1, T::FULL, 1];
    for shape in shapes(40, 6).filter(|shape| shape.layout().has_alpha()) {
        let alphas: [fn(usize) -> usize; 4] = [|_| 1, |_| 2, |_| 3, |i| i % 4];
        for alpha in alphas {
            let source = draw::<T>(shape, |x, y, c| if is_alpha(shape, c) { alpha(x + y) as u32 } else { color[c] });
            let colors = |image: &Image<T>| {
                draw::<T>(shape, |x, y, c| if is_alpha(shape, c) { 0 } else { level_at(image, x, y, c) })
            };
            for blur in with_borders(BLURS) {
                assert!(colors(&apply(&blur, &source)) == colors(&source), "{blur} on {shape}");
            }
        }
    }
}

fn opaque_pixels_get_the_result_without_alpha<T: Sample>() {
    let rgb = noise::<T>(Shape::new(70, 12, Layout::Rgb));
    let opaque = |image: &Image<T>| {
        draw::<T>(Shape::new(70, 12, Layout::Rgba), |x, y, c| if c == 3 { T::FULL } else { level_at(image, x, y, c) })
    };
    for filter in every_filter().into_iter().filter(|filter| !reads_zeros(filter)) {
        assert!(apply(&filter, &opaque(&rgb)) == opaque(&apply(&filter, &rgb)), "{filter}");
    }
}

fn filters_of_colors_leave_alpha_alone<T: Sample>() {
    let filters = with_borders(&[
        "emboss",
        "sharpen:amount=5",
        "sharpen:neighbors=3",
        "light",
        "light:strength=-255",
        "unsharp",
        "unsharp:blur=extended-box",
        "convolve:weights=1 -2 3",
    ]);
    for source in shapes(70, 12).filter(|shape| shape.layout().has_alpha()).map(noise::<T>) {
        let channels = source.shape().layout().channels();
        let alphas = |image: &Image<T>| image.as_slice().chunks(channels).map(|p| p[channels - 1]).collect::<Vec<_>>();
        for filter in &filters {
            let result = apply(filter, &source);
            assert!(result != source && alphas(&result) == alphas(&source), "{filter} on {source:?}");
        }
    }
}

fn single_rows_columns_and_pixels_work<T: Sample>() {
    for filter in every_filter() {
        for source in shapes(1, 1).chain(shapes(1, 9)).chain(shapes(67, 1)).map(noise::<T>) {
            let result = apply(&filter, &source);
            let changes_flat_images = ["emboss", "light"].contains(&filter.info().name()) || reads_zeros(&filter);
            if source.as_slice().len() <= 4 && !changes_flat_images {
                assert!(result == source, "{filter} on {source:?}");
            }
        }
    }
}

fn empty_images_work<T: Sample>() {
    let filters = every_filter();
    for (engine, shape) in
        ENGINES.iter().flat_map(|e| shapes(0, 0).chain(shapes(0, 5)).chain(shapes(5, 0)).map(move |s| (e, s)))
    {
        let mut spare = [T::from_level(9); 64];
        let mut destination = ImageViewMut::with_stride(&mut spare, shape, 20).unwrap();
        for filter in &filters {
            assert_eq!(engine.apply(filter, ImageView::new(&[], shape).unwrap(), &mut destination), Ok(()));
            assert_eq!(engine.apply_in_place(filter, &mut destination), Ok(()));
        }
        assert_eq!(spare, [T::from_level(9); 64]);
    }
}

/// The result equals the middle of the same image with its border written out, where no tap lies outside.
fn a_radius_larger_than_the_image_is_not_cut_down<T: Sample>() {
    const MARGIN: usize = 24;
    let source = noise::<T>(Shape::new(5, 3, Layout::Rgba));
    for border in [Border::Clamp, Border::Wrap, Border::Mirror, Border::Symmetric] {
        let inside = |padded: usize, side: usize| {
            let (i, side) = (padded as isize - MARGIN as isize, side as isize);
            let there_and_back: Vec<_> = (0..side).chain((1..side - 1).rev()).collect();
            let with_both_edges: Vec<_> = (0..side).chain((0..side).rev()).collect();
            match border {
                Border::Symmetric => with_both_edges[i.rem_euclid(2 * side) as usize] as usize,
                Border::Clamp => i.clamp(0, side - 1) as usize,
                Border::Wrap => i.rem_euclid(side) as usize,
                _ => there_and_back[i.rem_euclid(2 * side - 2) as usize] as usize,
            }
        };
        let padded = Shape::new(5 + 2 * MARGIN, 3 + 2 * MARGIN, Layout::Rgba);
        let padded = draw::<T>(padded, |x, y, c| level_at(&source, inside(x, 5), inside(y, 3), c));
        for text in [
            "box:radius=23x17",
            "gaussian:sigma=5.5",
            "fragment:count=5,radius=22",
            "extended-box:radius=20.5",
            "erode:size=12x8",
            "dilate:size=7x20,shape=ellipse",
            "median:radius=8",
        ] {
            let filter = filter(&format!("{text},border={border}"));
            let whole = apply(&filter, &padded);
            let middle = draw::<T>(source.shape(), |x, y, c| level_at(&whole, x + MARGIN, y + MARGIN, c));
            assert!(apply(&filter, &source) == middle, "{filter}");
        }
    }
}

fn a_rectangle_of_a_larger_buffer_equals_its_packed_copy<T: Sample>() {
    for &layout in Layout::ALL {
        let (large, canvas) = (noise::<T>(Shape::new(80, 15, layout)), noise::<T>(Shape::new(75, 12, layout)));
        let packed = draw::<T>(Shape::new(67, 9, layout), |x, y, c| level_at(&large, x + 7, y + 3, c));
        for filter in every_filter() {
            let result = apply(&filter, &packed);
            let expected = draw::<T>(canvas.shape(), |x, y, c| match (x, y) {
                (1..68, 2..11) => level_at(&result, x - 1, y - 2, c),
                _ => level_at(&canvas, x, y, c),
            });
            for engine in ENGINES.iter() {
                let (source, mut found) = (large.view().crop(7, 3, 67, 9).unwrap(), canvas.clone());
                engine.apply(&filter, source, &mut found.view_mut().crop(1, 2, 67, 9).unwrap()).unwrap();
                assert!(found == expected, "{engine:?}: {filter} on {layout}");
            }
        }
    }
}
