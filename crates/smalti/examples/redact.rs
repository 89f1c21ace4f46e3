//! Blurs a moving face and a fixed caption in each frame, with one plan.

use smalti::{Coverage, Engine, Error, Image, Layout, Region, Shape};

const WIDTH: usize = 320;

fn main() -> Result<(), Error> {
    let shape = Shape::new(WIDTH, 240, Layout::Gray);
    let mut plan = Engine::new().plan(&["gaussian:8".parse()?], shape)?;
    let stripes = (0..=1).map(|x| 200 * x).cycle().take(WIDTH * shape.height());

    for number in 0..10 {
        let mut frame = Image::<u8>::from_vec(stripes.clone().collect(), shape)?;
        let faces = [Region::ellipse(40 + 8 * number, 30, 60, 80)?, Region::rectangle(250, 200, 100, 20)?];
        plan.run_in_place_within(&mut frame.view_mut(), Coverage::new().regions(&faces))?;

        let at = |x: i64, y: usize| frame.as_slice()[y * WIDTH + x as usize];
        assert!(at(70 + 8 * number, 70).abs_diff(100) < 10, "the face is blurred");
        assert_eq!(at(40 + 8 * number, 30), 0, "the corner of its rectangle is not");
    }
    println!("redacted 10 frames");
    Ok(())
}
