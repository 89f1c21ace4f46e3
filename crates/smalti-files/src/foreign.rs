//! Formats of pictures that are recognized only so that a message can name them.

use std::path::Path;

/// A format that is not read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Foreign {
    /// What to call it.
    pub name: &'static str,
    /// How to get a file that can be read.
    pub advice: &'static str,
}

/// Most of these begin like a TIFF, whose first page is a preview.
const RAW_EXTENSIONS: [&str; 23] = [
    "3fr", "arw", "cr2", "cr3", "crw", "dcr", "dng", "erf", "fff", "iiq", "kdc", "mef", "mos", "mrw", "nef", "nrw",
    "orf", "pef", "rw2", "sr2", "srf", "srw", "x3f",
];

impl Foreign {
    /// The files of cameras that hold their sensor's data.
    pub const RAW: Self = Self { name: "camera raw", advice: "develop to TIFF or JPEG first, as with darktable" };

    /// The format that a file's first bytes announce, or else its extension where content does not tell.
    pub fn of(start: &[u8], path: &Path) -> Option<Self> {
        let is_named =
            |names: &[&str]| path.extension().is_some_and(|it| names.iter().any(|name| it.eq_ignore_ascii_case(name)));
        let has = |at: usize, text: &[u8]| start.get(at..).is_some_and(|rest| rest.starts_with(text));
        let convert = |name| Self { name, advice: "convert to PNG or TIFF first, as with ImageMagick" };
        Some(match () {
            () if has(0, b"\xff\x0a") || has(0, b"\0\0\0\x0cJXL ") => {
                Self { name: "JPEG XL", advice: "convert to PNG first, as with `djxl in.jxl out.png`" }
            }
            () if has(0, b"FUJIFILMCCD-RAW") || has(4, b"ftypcrx ") || is_named(&RAW_EXTENSIONS) => Self::RAW,
            () if has(0, b"\xff\x4f\xff\x51") || has(0, b"\0\0\0\x0cjP  ") => convert("JPEG 2000"),
            () if has(0, b"II\xbc") => convert("JPEG XR"),
            () if has(0, b"8BPS\0") => convert("Photoshop"),
            () if has(0, b"gimp xcf") => convert("GIMP"),
            () if has(0, b"v/1\x01") => convert("OpenEXR"),
            () if has(0, b"#?RADIANCE") || has(0, b"#?RGBE") => convert("Radiance HDR"),
            () if has(0, b"qoif") => convert("QOI"),
            () if has(0, b"DDS |") => convert("DDS"),
            () if has(0, b"SIMPLE  =") => convert("FITS"),
            () if is_named(&["ico"]) => convert("ICO"),
            () if is_named(&["tga"]) => convert("TGA"),
            () if is_named(&["dcm"]) => convert("DICOM"),
            () if is_named(&["svg"]) => convert("SVG"),
            () => return None,
        })
    }
}
