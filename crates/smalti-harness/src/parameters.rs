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
    for key in info.keys() {
        let value = match key.domain() {
            _ if key.name() == "border" => border.to_string(),
            Domain::Length { .. } if far_disc.is_some() => {
                far_disc.iter_mut().flatten().next().unwrap_or(0).to_string()
            }
            Domain::Word(words) => random.pick(words).to_owned(),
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
        Domain::Whole(range) | Domain::WholeAxes(range) => (*range.start() as f64, *range.end() as f64, true),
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
    let has_axes = matches!(key.domain(), Domain::WholeAxes(_) | Domain::RealAxes(_)) && random.one_in(2);
    let mut draw = || {
        let number = number(low, high, marks, random);
        if whole { number.round() } else { number }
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

/// x, y and radius of a large disc whose rim passes through or near the image.
fn far_disc(shape: Shape, random: &mut Random) -> [i64; 3] {
    let distance = random.pick(&[200.0, 3000.0, 6000.0, 50_000.0, 700_000.0]);
    let (dx, dy) = (random.between(-distance, distance), random.between(-distance, distance));
    let (x, y) = (random.below(shape.width()) as f64, random.below(shape.height()) as f64);
    let radius = (dx * dx + dy * dy).sqrt() * random.pick(&[1.0, 1.0, 1.001, 1.3]);
    [x + dx, y + dy, radius.min(1e6)].map(|length| length as i64)
}
