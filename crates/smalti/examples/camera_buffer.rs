//! Reads a camera's buffer, whose rows are padded, without repacking it. Then blurs one rectangle where it is.

use smalti::{Engine, Error, Filter, Image, ImageView, ImageViewMut, Layout, Shape};

const WIDTH: usize = 300;
const HEIGHT: usize = 200;
/// The driver pads each row of BGRX pixels to a multiple of 256 bytes.
const BYTES_PER_ROW: usize = (4 * WIDTH).next_multiple_of(256);
const PADDING: u8 = 0xEE;

fn main() -> Result<(), Error> {
    let mut buffer = capture();
    let engine = Engine::new();
    let blur: Filter = "box:radius=1,border=mirror".parse()?;

    let shape = Shape::new(WIDTH, HEIGHT, Layout::Rgbx);
    let frame = ImageView::with_stride(&buffer, shape, BYTES_PER_ROW)?;
    let mut packed = Image::new(shape)?;
    engine.apply(&blur, frame, &mut packed.view_mut())?;

    // Each window holds two rows of the other kind, and no padding.
    for (y, row) in packed.view().rows().enumerate() {
        assert!(row.iter().all(|&sample| sample == [60, 30][y % 2]));
    }

    let mut frame = ImageViewMut::with_stride(&mut buffer, shape, BYTES_PER_ROW)?;
    engine.apply_in_place(&blur, &mut frame.crop(100, 50, 64, 32)?)?;

    for (index, (before, after)) in capture().into_iter().zip(buffer).enumerate() {
        let (x, y) = (index % BYTES_PER_ROW / 4, index / BYTES_PER_ROW);
        let inside = (100..164).contains(&x) && (50..82).contains(&y);
        assert_eq!(after, if inside { [60, 30][y % 2] } else { before });
    }
    println!("only the rectangle changed");
    Ok(())
}

/// Stands in for the driver: rows of 0 and of 90 in turn.
fn capture() -> Vec<u8> {
    let mut buffer = vec![PADDING; HEIGHT * BYTES_PER_ROW];
    for (y, row) in buffer.chunks_mut(BYTES_PER_ROW).enumerate() {
        row[..4 * WIDTH].fill([0, 90][y % 2]);
    }
    buffer
}
