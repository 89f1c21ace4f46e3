//! Hides a moving face in a decoder's NV12 frames, where they are and without converting their colors.

use smalti::{Coverage, Engine, Error, ImageViewMut, Region, YuvFormat, YuvRange, YuvShape};

/// Decoders pad their rows.
const STRIDE: usize = 384;

fn main() -> Result<(), Error> {
    let shape = YuvShape::new(320, 180, YuvFormat::Nv12, YuvRange::Limited);
    let planes: Vec<_> = shape.planes().collect();
    let mut plan = Engine::new().plan_yuv(&["pixelate:16".parse()?], shape)?;

    let (mut y, mut uv) = (vec![0u8; STRIDE * planes[0].height()], vec![0u8; STRIDE * planes[1].height()]);
    for left in [32, 64, 96] {
        decode(&mut y, &mut uv);
        let face = [Region::rectangle(left as i64, 48, 64, 80)?];
        let mut frame = [
            ImageViewMut::with_stride(&mut y, planes[0], STRIDE)?,
            ImageViewMut::with_stride(&mut uv, planes[1], STRIDE)?,
        ];
        plan.run_in_place_within(&mut frame, Coverage::new().regions(&face))?;

        // Inside, the stripes have become their mean. Just left of it they are as they were.
        assert_eq!(y[48 * STRIDE + left - 2..][..4], [40, 200, 120, 120]);
        assert_eq!(uv[24 * STRIDE + left - 4..][..8], [100, 90, 140, 190, 120, 140, 120, 140]);
    }
    println!("3 frames redacted");
    Ok(())
}

/// Stands in for a decoder: stripes, in brightness and in color.
fn decode(y: &mut [u8], uv: &mut [u8]) {
    y.as_chunks_mut().0.fill([40, 200]);
    uv.as_chunks_mut().0.fill([100, 90, 140, 190]);
}
