//! The Rust line that `page.test.js` expects of the page, so that the compiler checks it too.

use smalti::{Coverage, Engine, Error, ImageViewMut, Region};

#[rustfmt::skip]
#[expect(dead_code, reason = "it only has to compile")]
fn line(mut image: ImageViewMut<'_, u8>) -> Result<(), Error> {
    Engine::new().plan(&["emboss:direction=south".parse()?, "box:size=4x9".parse()?], image.shape())?.run_in_place_within(&mut image, Coverage::new().regions(&[Region::rectangle(5, 6, 30, 20)?, Region::ellipse(-1, 2, 8, 9)?]).invert(true))?;
    Ok(())
}
