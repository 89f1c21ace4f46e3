//! Random filters, drawn from the catalog with a bias to where kernels change their ways.

use smalti::catalog::{Domain, FilterInfo, KeyInfo};
use smalti::{Border, Filter, Shape};

use crate::random::Random;

/// Values at which sums need more bits, or a special form of a kernel starts or ends.
fn thresholds(filter: &str, key: &str) -> &'static [f64] {
    match (filter, key) {
        ("fragment", "count") => &[1., 2., 3., 4., 4., 4., 5., 8., 16., 17., 32., 63., 64.],
        ("fragment", "angle") => &[0., 30., 45., 90., 180., -90.],
        ("box", "radius") => &[0., 1., 1., 2., 2., 3., 4., 5., 7., 8., 15., 16., 63., 64., 127., 128., 129.],
        ("gaussian", "sigma") => {
            &[0., 0.1, 0.2, 0.25, 0.3, 0.35, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 1., 1.5, 2., 3., 5., 50.]
        }
        ("fast-gaussian", "sigma") => &[0., 0.7, 1., 1.3, 2., 3., 8., 64., 128.],
        ("box", "size") => &[1., 2., 2., 3., 4., 4., 5., 6., 8., 16., 17., 128., 256., 257., 258.],
        ("gaussian", "size") => &[1., 3., 3., 5., 5., 7., 9., 11., 13.],
        ("extended-box" | "unsharp", "sigma") => &[0., 0.01, 0.1, 0.5, 1., 1.41, 1.42, 2., 2.5, 3., 4., 5., 33., 130.],
        ("extended-box", "radius") => &[0., 0.5, 1., 1.5, 2., 3., 4.25, 8., 31.5, 32., 63.5, 64., 127.5, 128., 129.],
        ("pixelate", "size") => &[1., 2., 3., 4., 5., 8., 16., 17., 64., 256., 257., 258.],
        ("unsharp", "amount") => &[0.01, 0.5, 1., 1.28, 1.29, 1.5, 2., 2.57, 2.58],
        ("unsharp", "threshold") => &[0., 0., 0., 1., 3., 127., 128., 254.],
        ("convolve", "bias") => &[0., 0., 0., 0.5, -1., 127.5, 128.],
        ("erode" | "dilate" | "median", "radius") => &[0., 1., 1., 2., 2., 3., 4., 7., 8., 16.],
        ("erode" | "dilate" | "median", "size") => &[1., 2., 3., 3., 4., 5., 5., 7., 8., 9., 15., 16., 17., 33.],
        ("sharpen", "amount") => &[0.0001, 0.5, 1., 2., 3., 3.9999, 4., 4.5, 5.],
        ("emboss", "bias") => &[1., 127., 128., 254.],
        ("diffuse", "radius") => &[1., 2., 3., 4., 7., 8., 15., 16.],
        ("magnify", "zoom") => &[0.25, 0.5, 0.7, 0.999, 1., 1.001, 1.1, 1.5, 3., 4.],
        ("funhouse", "amount") => &[-0.5, 0., 0.5],
        ("funhouse", "step") => &[1., 1.1, 1.5, 2., 3.],
        _ => &[],
    }
}

/// A filter of this kind for an image of about this shape, with `border` if it takes one.
pub fn filter(info: &FilterInfo, border: Border, shape: Shape, random: &mut Random) -> Filter {
    let mut far_disc = random.one_in(5).then(|| far_disc(shape, random).into_iter());
    let mut settings = Vec::new();
    let left_out = info.exclusive_keys().map(|keys| random.pick(&keys));
    let mut sum_of_weights = 1.0;
    for key in info.keys().iter().filter(|key| Some(key.name()) != left_out) {
        let value = match key.domain() {
            _ if key.name() == "border" => border.to_string(),
            Domain::Length { .. } if far_disc.is_some() => {
                far_disc.iter_mut().flatten().next().unwrap_or(0).to_string()
            }
            Domain::Word(words) => random.pick(words).to_owned(),
            Domain::Weights { side, each } => {
                let rows = weights(*side, *each.end(), random);
                sum_of_weights = rows.iter().flatten().sum();
                let text = |row: &Vec<f64>| row.iter().map(f64::to_string).collect::<Vec<_>>().join(" ");
                rows.iter().map(text).collect::<Vec<_>>().join(";")
            }
            Domain::Divisor(range) if range.contains(&sum_of_weights.abs()) && random.one_in(2) => "sum".to_owned(),
            Domain::Divisor(range) => {
                let (real, whole) = (random.between(0.1, 30.0), random.within(2..=300) as f64);
                let any =
                    [1.0, 1.0, 1.0, 2.0, 16.0, 256.0, -4.0, whole, whole, -whole, real, *range.start(), *range.end()];
                random.pick(&any).to_string()
            }
            Domain::OddAxes(_) if random.one_in(2) => continue,
            _ if random.one_in(6) => continue,
            _ => value(info, key, shape, random),
        };
        settings.push(format!("{}={value}", key.name()));
    }
    let text = format!("{}{}{}", info.name(), if settings.is_empty() { "" } else { ":" }, settings.join(","));
    text.parse().unwrap_or_else(|error| panic!("the catalog allows {text:?}, but: {error}"))
}

fn value(info: &FilterInfo, key: &KeyInfo, shape: Shape, random: &mut Random) -> String {
    let marks = thresholds(info.name(), key.name());
    let (low, high, whole) = match key.domain() {
        Domain::Whole(range) | Domain::WholeAxes(range) | Domain::Odd(range) | Domain::OddAxes(range) => {
            (*range.start() as f64, *range.end() as f64, true)
        }
        Domain::Real(range) | Domain::RealAxes(range) => (*range.start(), *range.end(), false),
        Domain::Length { percent, .. } if random.one_in(3) => {
            let (low, high) = (*percent.start(), *percent.end());
            let near = random.between(low.max(-30.0), 130.0);
            return format!("{}%", random.pick(&[low, high, near, near, near, near.round(), near.round(), 100.0]));
        }
        Domain::Length { pixels, .. } => {
            let side = if key.name() == "y" { shape.height() } else { shape.width() } as i64;
            let near = (random.between(-0.2, 1.2) * side as f64) as i64;
            let choices = [*pixels.start(), *pixels.end(), 0, 1, side - 1, side];
            return if random.one_in(4) { random.pick(&choices) } else { near.max(*pixels.start()) }.to_string();
        }
        other => panic!("no random values for {other:?}"),
    };
    let has_axes =
        matches!(key.domain(), Domain::WholeAxes(_) | Domain::RealAxes(_) | Domain::OddAxes(_)) && random.one_in(2);
    let is_odd = matches!(key.domain(), Domain::Odd(_) | Domain::OddAxes(_));
    let mut draw = || {
        let number = number(low, high, marks, random);
        if is_odd {
            (number as u32 | 1).into()
        } else if whole {
            number.round()
        } else {
            number
        }
    };
    if has_axes { format!("{}x{}", draw(), draw()) } else { draw().to_string() }
}

fn number(low: f64, high: f64, marks: &[f64], random: &mut Random) -> f64 {
    let limit = match random.below(20) {
        0 => return low,
        1 => return high,
        2..=9 if !marks.is_empty() => return random.pick(marks),
        2 | 3 | 10 => f64::INFINITY,
        4..=6 | 11 => 150.0,
        7 | 8 | 12 | 13 => 30.0,
        14..=16 => 10.0,
        _ => 3.0,
    };
    random.between(low.max(-limit), high.min(limit))
}

/// Rows of weights: mostly few, and whole or real, of one sign or both, dense or sparse.
fn weights(side: usize, most: f64, random: &mut Random) -> Vec<Vec<f64>> {
    let mut length =
        || if random.one_in(24) { random.within(1..=side) } else { random.pick(&[1, 2, 3, 3, 3, 4, 5, 5, 7, 9]) };
    let (width, height) = (length(), length());
    let high = random.pick(&[1.0, 1.0, 4.0, 4.0, 16.0, 127.0, 129.0, 3000.0, 40_000.0, most]);
    let low = if random.one_in(2) { 0.0 } else { -high };
    let (unit, zero_in) = (random.pick(&[Some(1.0), Some(1.0), Some(0.0625), None, None]), random.pick(&[2, 8, 1000]));
    let mut weight = || {
        let real = if random.one_in(zero_in) { 0.0 } else { random.between(low, high) };
        unit.map_or(real, |unit| real.round() * unit)
    };
    (0..height).map(|_| (0..width).map(|_| weight()).collect()).collect()
}

/// x, y and radius of a large disc whose rim passes through or near the image.
fn far_disc(shape: Shape, random: &mut Random) -> [i64; 3] {
    let distance = random.pick(&[200.0, 3000.0, 6000.0, 50_000.0, 700_000.0]);
    let (dx, dy) = (random.between(-distance, distance), random.between(-distance, distance));
    let (x, y) = (random.below(shape.width()) as f64, random.below(shape.height()) as f64);
    let radius = (dx * dx + dy * dy).sqrt() * random.pick(&[1.0, 1.0, 1.001, 1.3]);
    [x + dx, y + dy, radius.min(1e6)].map(|length| length as i64)
}
