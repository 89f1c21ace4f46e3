//! Filters the buffers of the `image` crate. Needs the `image` feature.

use image::{DynamicImage, Rgba, RgbaImage};
use smalti::{Engine, Error, Filter};

fn main() -> Result<(), Error> {
    // An opaque red square on a ground whose green is hidden. A program would call `image::open`.
    let buffer = RgbaImage::from_fn(64, 64, |x, y| Rgba(if x.max(y) < 32 { [255, 0, 0, 255] } else { [0, 255, 0, 0] }));
    let picture = DynamicImage::from(buffer.clone());
    let engine = Engine::new();
    let blur: Filter = "box:radius=1".parse()?;

    let mut blurred = RgbaImage::new(buffer.width(), buffer.height());
    engine.apply(&blur, smalti::image::view(&buffer)?, &mut smalti::image::view_mut(&mut blurred)?)?;

    let same: DynamicImage = smalti::image::apply(&engine, &[blur], &picture)?;

    assert_eq!(blurred[(32, 10)], Rgba([255, 0, 0, 85]));
    assert_eq!(same.as_rgba8(), Some(&blurred));
    println!("the edge fades out in pure red");
    Ok(())
}
