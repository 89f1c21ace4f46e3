//! The Gaussian against values that owe nothing to this library.

use smalti::{Layout, Sample, Shape};

use crate::support::*;

at_both_depths!(a_ramp_and_a_step_stay_within_two_levels_of_a_true_gaussian);

fn a_ramp_and_a_step_stay_within_two_levels_of_a_true_gaussian<T: Sample>() {
    const SIDE: usize = 128;
    let level = T::FULL / 255;
    let profiles: [fn(usize) -> u32; 2] = [|i| 2 * i as u32, |i| if i < SIDE / 2 { 0 } else { 255 }];
    let sigmas = (1..=60).map(|tenths| f64::from(tenths) / 10.0).chain([7.7, 10.0, 16.0, 25.0, 50.0, 100.0, 250.0]);
    for (sigma, profile) in sigmas.flat_map(|sigma| profiles.map(|profile| (sigma, profile))) {
        let blur = filter(&format!("gaussian:sigma={sigma}"));
        let across = apply(&blur, &draw::<T>(Shape::new(SIDE, 1, Layout::Gray), |x, _, _| profile(x) * level));
        let down = apply(&blur, &draw::<T>(Shape::new(1, SIDE, Layout::Gray), |_, y, _| profile(y) * level));
        assert_eq!(across.as_slice(), down.as_slice(), "{blur}");

        let reach = (8.0 * sigma).ceil() as isize;
        let bell: Vec<_> = (-reach..=reach).map(|d| (d, (-(d * d) as f64 / (2.0 * sigma * sigma)).exp())).collect();
        let total: f64 = bell.iter().map(|(_, weight)| weight).sum();
        for (i, found) in across.as_slice().iter().enumerate() {
            let tap = |d: isize| f64::from(profile(i.saturating_add_signed(d).min(SIDE - 1)));
            let exact = bell.iter().map(|&(d, weight)| weight * tap(d)).sum::<f64>() / total;
            let found = f64::from(found.to_level()) / f64::from(level);
            assert!((found - exact).abs() <= 2.0, "{blur} at {i}: {found}, not {exact}");
        }
    }
}

/// The weights up to the center were computed from the definition, in Python.
#[test]
fn an_impulse_shows_the_16_bit_weights() {
    let pinned: [(f64, &[u32]); 3] = [
        (0.5, &[17, 6977, 51548]),
        (1.0, &[9, 290, 3539, 15857, 26146]),
        (2.5, &[4, 16, 62, 208, 587, 1415, 2908, 5090, 7595, 9654, 10458]),
    ];
    for (sigma, half) in pinned {
        let weights = [&0].into_iter().chain(half).chain(half.iter().rev().skip(1)).chain([&0]);
        // The impulse is 65535 and the weights sum to 65536, which costs those above one half a level.
        let expected: Vec<_> = weights.map(|&weight| (weight - u32::from(weight > 32768)) as u16).collect();
        for (text, width, height) in
            [(format!("{sigma}x0"), expected.len(), 1), (format!("0x{sigma}"), 1, expected.len())]
        {
            let shape = Shape::new(width, height, Layout::Gray);
            let impulse = draw::<u16>(shape, |x, y, _| if x + y == half.len() { 65535 } else { 0 });
            assert_eq!(apply(&filter(&format!("gaussian:sigma={text}")), &impulse).as_slice(), expected, "{text}");
        }
    }
}
