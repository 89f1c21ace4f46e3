//! Filters a scan that is never whole in memory: strips go in as they arrive, and finished rows come out.

use smalti::{Engine, Error, Image, Layout, Shape};

const WIDTH: usize = 1000;
const HEIGHT: usize = 3000;
const STRIP: usize = 60;

fn main() -> Result<(), Error> {
    let chain = ["gaussian:2".parse()?, "sharpen".parse()?];
    let mut strip = Image::new(Shape::new(WIDTH, STRIP, Layout::Gray))?;
    let mut written = 0;
    // Stands in for an encoder.
    let mut encode = |row: &[u8]| written += row.len();

    let mut stream = Engine::new().stream::<u8>(&chain, Shape::new(WIDTH, HEIGHT, Layout::Gray))?;
    for top in (0..HEIGHT).step_by(STRIP) {
        scan(top, &mut strip);
        for row in stream.push(strip.view())?.rows() {
            encode(row);
        }
    }

    assert_eq!(written, WIDTH * HEIGHT);
    println!("filtered {HEIGHT} rows, {} behind the scanner", stream.delay());
    Ok(())
}

/// Stands in for a scanner or a decoder.
fn scan(top: usize, strip: &mut Image<u8>) {
    for (y, row) in (top..).zip(strip.view_mut().rows_mut()) {
        row.fill(y as u8);
    }
}
