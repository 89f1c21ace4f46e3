//! Chains, reused plans and in-place calls.

use smalti::{Filter, Image, Layout, Sample, Shape};

use crate::support::*;

at_both_depths!(
    a_chain_equals_its_filters_one_at_a_time,
    a_plan_remembers_nothing_of_earlier_frames,
    in_place_equals_a_separate_destination,
);

fn chain() -> Vec<Filter> {
    ["emboss:bias=90", "box:radius=2,border=wrap", "fast-gaussian:sigma=2", "magnify", "sharpen:amount=2"]
        .map(filter)
        .into()
}

fn a_chain_equals_its_filters_one_at_a_time<T: Sample>() {
    let chain = chain();
    for source in shapes(70, 21).map(noise::<T>) {
        for prefix in (0..=chain.len()).map(|len| &chain[..len]) {
            let expected = prefix.iter().fold(source.clone(), |image, filter| apply(filter, &image));
            for engine in ENGINES.iter() {
                let mut plan = engine.plan(prefix, source.shape()).unwrap();
                let (mut separate, mut in_place) = (Image::new(source.shape()).unwrap(), source.clone());
                plan.run(source.view(), &mut separate.view_mut()).unwrap();
                plan.run_in_place(&mut in_place.view_mut()).unwrap();
                assert!(separate == expected && in_place == expected, "{engine:?}: {prefix:?} on {source:?}");
            }
        }
    }
}

#[test]
fn a_chain_runs_in_the_order_written() {
    let source = draw::<u8>(Shape::new(4, 1, Layout::Gray), |_, _, _| 50);
    let (flatten, darken) = (filter("emboss:bias=200"), filter("light:x=0,y=0,radius=4,strength=-40"));
    for (chain, expected) in [([&flatten, &darken], [160, 170, 180, 190]), ([&darken, &flatten], [210, 210, 210, 200])]
    {
        for engine in ENGINES.iter() {
            let mut image = source.clone();
            engine.plan(&chain.map(Filter::clone), image.shape()).unwrap().run_in_place(&mut image.view_mut()).unwrap();
            assert_eq!(image.as_slice(), expected);
        }
    }
}

fn a_plan_remembers_nothing_of_earlier_frames<T: Sample>() {
    let shape = Shape::new(70, 12, Layout::Rgba);
    let frames = [draw::<T>(shape, |_, _, _| T::FULL), noise(shape), draw(shape, |_, _, _| 0)];
    for filter in every_filter() {
        let expected = frames.each_ref().map(|frame| apply(&filter, frame));
        for engine in ENGINES.iter() {
            let mut plan = engine.plan(std::slice::from_ref(&filter), shape).unwrap();
            let mut output = Image::new(shape).unwrap();
            for index in [0, 1, 2, 1, 0] {
                plan.run(frames[index].view(), &mut output.view_mut()).unwrap();
                assert!(output == expected[index], "{engine:?}: {filter}, frame {index}");
            }
        }
    }
}

/// The image is a rectangle of a larger one, whose other pixels must not change.
fn in_place_equals_a_separate_destination<T: Sample>() {
    let canvas = noise::<T>(Shape::new(75, 12, Layout::Rgb));
    for filter in every_filter() {
        let (source, mut expected) = (canvas.view().crop(3, 1, 67, 9).unwrap(), canvas.clone());
        ENGINES[0].apply(&filter, source, &mut expected.view_mut().crop(3, 1, 67, 9).unwrap()).unwrap();
        for engine in ENGINES.iter() {
            let mut found = canvas.clone();
            engine.apply_in_place(&filter, &mut found.view_mut().crop(3, 1, 67, 9).unwrap()).unwrap();
            assert!(found == expected, "{engine:?}: {filter}");
        }
    }
}
