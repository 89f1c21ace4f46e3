//! Filters a stream of frames with one plan, which keeps its memory from frame to frame.

use smalti::filters::{Gaussian, Sharpen};
use smalti::{Backend, Engine, Error, Image, Layout, Shape};

fn main() -> Result<(), Error> {
    let shape = Shape::new(320, 240, Layout::Rgb);
    let chain = [Gaussian::new().sigma(1.5).build()?, Sharpen::new().amount(1.0).build()?];
    let mut plan = Engine::new().plan(&chain, shape)?;

    let (mut frame, mut filtered) = (Image::<u8>::new(shape)?, Image::new(shape)?);
    for number in 0..10 {
        capture(number, frame.as_mut_slice());
        plan.run(frame.view(), &mut filtered.view_mut())?;
        show(&frame, &filtered)?;
    }
    println!("10 frames equal the reference");
    Ok(())
}

/// Stands in for a decoder: stripes that move.
fn capture(number: usize, samples: &mut [u8]) {
    for (index, sample) in samples.iter_mut().enumerate() {
        *sample = ((index + 21 * number) % 251) as u8;
    }
}

/// Stands in for a display, and holds the frame against the reference, applied one filter at a time.
fn show(frame: &Image<u8>, filtered: &Image<u8>) -> Result<(), Error> {
    let reference = Engine::builder().backend(Backend::Scalar).build()?;
    let mut expected = frame.clone();
    for text in ["gaussian:sigma=1.5", "sharpen:amount=1"] {
        reference.apply_in_place(&text.parse()?, &mut expected.view_mut())?;
    }
    assert_eq!(*filtered, expected);
    assert_ne!(filtered, frame);
    Ok(())
}
