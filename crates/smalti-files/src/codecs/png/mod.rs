//! PNG and animated PNG.

mod read;
mod write;

pub use read::decode;
pub use write::encode;

const METERS_PER_INCH: f64 = 0.0254;
const XMP_KEYWORD: &[u8] = b"XML:com.adobe.xmp\0";
