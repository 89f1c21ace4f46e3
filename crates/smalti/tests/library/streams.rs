//! Pictures that arrive a few rows at a time.

use smalti::{Coverage, Engine, Error, Image, Layout, Region, Sample, Shape};

use crate::support::*;

at_both_depths!(a_stream_gives_the_bytes_of_a_plan);

fn a_stream_gives_the_bytes_of_a_plan<T: Sample>() {
    let chains: [&[&str]; 5] = [
        &[],
        &["light"],
        &["box:2x5,border=mirror", "sharpen"],
        &["fast-gaussian:2", "funhouse"],
        &["box:border=wrap"],
    ];
    let regions = [Region::ellipse(3, 2, 40, 30).unwrap()];
    for (texts, layout) in chains.into_iter().zip(Layout::ALL) {
        let (chain, source) =
            (Vec::from_iter(texts.iter().map(|text| filter(text))), noise::<T>(Shape::new(50, 37, *layout)));
        for (coverage, height) in [(Coverage::new(), 1), (Coverage::new().regions(&regions), 7), (Coverage::new(), 37)]
        {
            let mut expected = source.clone();
            let mut plan = ENGINES[0].plan(&chain, source.shape()).unwrap();
            plan.run_in_place_within(&mut expected.view_mut(), coverage).unwrap();
            for engine in ENGINES.iter() {
                let (mut stream, mut found) = (engine.stream(&chain, source.shape()).unwrap(), Vec::new());
                for top in (0..37).step_by(height) {
                    assert_eq!(found.len() / source.shape().row_len(), usize::saturating_sub(top, stream.delay()));
                    let rows = source.view().crop(0, top, 50, height.min(37 - top)).unwrap();
                    stream.push_within(rows, coverage).unwrap().rows().for_each(|row| found.extend_from_slice(row));
                }
                assert!(found == expected.as_slice(), "{engine:?}: {chain:?}, {height} rows at a time");
            }
        }
    }
}

#[test]
fn rows_that_do_not_continue_the_picture_are_refused_and_change_nothing() {
    let picture = Shape::new(4, 3, Layout::Gray);
    let rows = |width, height, layout| Image::<u8>::new(Shape::new(width, height, layout)).unwrap();
    let mut stream = Engine::new().stream(&[filter("box")], picture).unwrap();
    stream.push(rows(4, 1, Layout::Gray).view()).unwrap();
    for wrong in [rows(5, 1, Layout::Gray), rows(4, 1, Layout::Rgb), rows(4, 3, Layout::Gray)] {
        let refused = stream.push(wrong.view()).unwrap_err();
        assert_eq!(refused, Error::RowsMismatch { picture, received: 1, given: wrong.shape() });
    }
    assert_eq!(stream.push(rows(4, 2, Layout::Gray).view()).unwrap().shape(), picture);
}
