//! Filtering the planes must look like converting to RGB, filtering, and converting back.

use smalti::{Image, Layout, Sample, Shape, YuvFormat, YuvRange, YuvShape, catalog};

use super::{Frame, as_gray, filtered};
use crate::support::draw;

/// The shares of red and of blue in luma, by BT.709.
const RED: f64 = 0.2126;
const BLUE: f64 = 0.0722;

/// Strongly colored tiles between dark joints, under light that fades from left to right.
fn mosaic(width: usize, height: usize) -> Image<u16> {
    const TILES: [[u32; 3]; 5] = [[220, 60, 40], [50, 90, 210], [230, 200, 70], [60, 170, 100], [200, 200, 210]];
    draw(Shape::new(width, height, Layout::Rgb), |x, y, channel| {
        let (across, down) = (x + y / 3, y + x / 5);
        let level =
            if across % 19 < 4 || down % 17 < 3 { 30 } else { TILES[(across / 19 + 2 * (down / 17)) % 5][channel] };
        level * (257 - x as u32)
    })
}

/// Each plane's level for black, and what it gains for a difference of full scale.
fn scales(shape: YuvShape) -> [(f64, f64); 3] {
    let (unit, max) = (f64::from(1 << (shape.format().bits() - 8)), f64::from((1 << shape.format().bits()) - 1));
    let (luma, chroma) = match shape.range() {
        YuvRange::Full => ((0.0, max), (128.0 * unit, max)),
        _ => ((16.0 * unit, 219.0 * unit), (128.0 * unit, 224.0 * unit)),
    };
    [luma, chroma, chroma]
}

fn to_yuv<T: Sample>(rgb: &Image<u16>, shape: YuvShape) -> Frame<T> {
    let value = |x: usize, y: usize, plane: usize| {
        let row = rgb.view().row(y.min(shape.height() - 1)).unwrap();
        let [r, g, b] = row.as_chunks::<3>().0[x.min(shape.width() - 1)].map(|level| f64::from(level) / 65535.0);
        let luma = RED * r + (1.0 - RED - BLUE) * g + BLUE * b;
        [luma, (b - luma) / (2.0 - 2.0 * BLUE), (r - luma) / (2.0 - 2.0 * RED)][plane]
    };
    let plane = |(index, plane): (usize, Shape)| {
        let ((sx, sy), (black, span)) =
            (if index == 0 { (1, 1) } else { shape.format().subsampling() }, scales(shape)[index]);
        draw(plane, |x, y, _| {
            let sum: f64 = (0..sx * sy).map(|i| value(x * sx + i % sx, y * sy + i / sx, index)).sum();
            ((black + span * sum / (sx * sy) as f64).round() as u32).min((1 << shape.format().bits()) - 1)
        })
    };
    shape.planes().enumerate().map(plane).collect()
}

fn to_rgb<T: Sample>(frame: &Frame<T>, shape: YuvShape) -> Image<u16> {
    let (sx, sy) = shape.format().subsampling();
    draw(Shape::new(shape.width(), shape.height(), Layout::Rgb), |x, y, channel| {
        let value = |plane: usize, x: usize, y: usize| {
            let (black, span) = scales(shape)[plane];
            (f64::from(frame[plane].view().row(y).unwrap()[x].to_level()) - black) / span
        };
        let luma = value(0, x, y);
        let b = luma + value(1, x / sx, y / sy) * (2.0 - 2.0 * BLUE);
        let r = luma + value(2, x / sx, y / sy) * (2.0 - 2.0 * RED);
        let g = (luma - RED * r - BLUE * b) / (1.0 - RED - BLUE);
        ([r, g, b][channel].clamp(0.0, 1.0) * 65535.0).round() as u32
    })
}

/// The mean difference, in levels of 255.
fn distance(a: &Image<u16>, b: &Image<u16>) -> f64 {
    let sum: f64 = a.as_slice().iter().zip(b.as_slice()).map(|(a, b)| f64::from(a.abs_diff(*b))).sum();
    sum / a.as_slice().len() as f64 / 257.0
}

/// Each filter, and the mean difference that it may have. Where these colors meet is the hardest case for the rank
/// filters, which make up colors in RGB too, and for sharpening, which leaves chroma alone.
const FILTERS: [(&str, f64); 29] = [
    ("gaussian:3", 1.0),
    ("gaussian:size=5", 1.5),
    ("gaussian:8,border=zero", 1.0),
    ("fast-gaussian:4", 1.5),
    ("fast-gaussian:6,border=zero", 1.5),
    ("extended-box:3", 1.0),
    ("box:5", 2.0),
    ("box:size=12,border=zero", 3.0),
    ("pixelate:8", 1.0),
    ("pixelate:7", 1.0),
    ("fragment", 1.0),
    ("fragment:3,radius=20,border=zero", 3.0),
    ("median:4", 8.0),
    ("median:6,border=zero", 13.5),
    ("erode:3", 5.5),
    ("erode:4,shape=ellipse,border=zero", 5.5),
    ("dilate:3", 5.5),
    ("sharpen:1", 4.5),
    ("unsharp:2,threshold=4", 7.0),
    ("light:strength=90", 1.0),
    ("light:strength=-60", 1.0),
    ("emboss:southeast", 1.5),
    ("convolve:1 2 1;0 0 0;-1 -2 -1,divisor=8,bias=128", 1.0),
    ("convolve:-1,bias=255", 1.0),
    ("convolve:1 1 1 1 1 1 1,divisor=9,border=zero", 1.0),
    ("diffuse:4", 1.0),
    ("diffuse:9,border=zero", 1.0),
    ("magnify:zoom=3", 1.0),
    ("funhouse", 1.0),
];

fn looks_as_through_rgb<T: Sample>(format: YuvFormat, range: YuvRange) {
    let shape = YuvShape::new(91, 63, format, range);
    let source = to_yuv::<T>(&mosaic(91, 63), shape);
    let original = to_rgb(&source, shape);
    for (text, limit) in FILTERS {
        let through_rgb = to_rgb(&to_yuv::<T>(&as_gray(text, &original), shape), shape);
        let error = distance(&to_rgb(&filtered(&[text], shape, &source), shape), &through_rgb);
        assert!(error < limit, "{text} on {format} in {range} range is {error:.2} levels off");
        assert!(distance(&original, &through_rgb) > 2.0 * limit, "{text} does too little to tell");
    }
}

#[test]
fn every_filter_looks_as_it_does_through_rgb() {
    for info in catalog::filters() {
        assert!(FILTERS.iter().any(|(text, _)| text.split(':').next() == Some(info.name())), "{}", info.name());
    }
    looks_as_through_rgb::<u8>(YuvFormat::Yuv420p, YuvRange::Limited);
    looks_as_through_rgb::<u8>(YuvFormat::Yuv422p, YuvRange::Full);
    looks_as_through_rgb::<u16>(YuvFormat::Yuv420p10Le, YuvRange::Full);
    looks_as_through_rgb::<u16>(YuvFormat::Yuv444p12Le, YuvRange::Limited);
}
