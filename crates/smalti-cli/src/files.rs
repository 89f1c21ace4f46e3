//! Loads and saves single pictures, with the defaults of `smalti apply`.

use std::fs;
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result};
use smalti_files::{Document, Encoding, Format, Intake, Metadata, Notes, Picture, output};

use crate::report::{self, Usage};

/// The first frame of a file, upright. Errors name the file.
pub fn load(path: &Path) -> Result<Picture> {
    let mut notes = Notes::default();
    let mut intake = Intake::new(smalti_files::DEFAULT_MAX_PIXELS, true);
    let decoded = read(path).and_then(|(bytes, format)| smalti_files::decode(bytes, format, &mut intake, &mut notes));
    let mut document = decoded.with_context(|| input_name(path))?;
    if intake.has_more_frames() {
        notes.warn("only its first frame or page is used");
    }
    report::notes(&input_name(path), &notes);
    Ok(document.frames.swap_remove(0).picture)
}

/// Saves a picture in the format of the path's extension. A failure leaves the path as it was. Errors name the file.
pub fn save(path: &Path, picture: Picture) -> Result<()> {
    let name = report::name(path);
    let format = Format::of_path(path)
        .ok_or_else(|| Usage(format!("{name}: the extension names no format that can be written; try .png")))?;
    let mut notes = Notes::default();
    let encoding = Encoding { format, quality: smalti_files::DEFAULT_QUALITY, threads: 1 };
    smalti_files::encode(Document::still(picture, Metadata::default()), encoding, &mut notes)
        .and_then(|bytes| output::write(path, &bytes))
        .with_context(|| format!("cannot write {name}"))?;
    report::notes(&name, &notes);
    Ok(())
}

/// The bytes of an image file, or of standard input for `-`, and their format.
pub fn read(path: &Path) -> Result<(Vec<u8>, Format)> {
    let mut source: Box<dyn Read> =
        if output::is_standard(path) { Box::new(io::stdin().lock()) } else { Box::new(fs::File::open(path)?) };
    // The rest is read only for an image: this could be a film, or an endless device.
    let mut bytes = signature(&mut source)?;
    anyhow::ensure!(!bytes.is_empty(), "the file is empty");
    let format = Format::of_content(&bytes).context("not a PNG, JPEG, BMP, TIFF, WebP, GIF or PNM image")?;
    source.read_to_end(&mut bytes)?;
    Ok((bytes, format))
}

/// As much of a file's start as tells its format.
pub fn signature(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(Format::SIGNATURE_LEN as u64).read_to_end(&mut bytes)?;
    Ok(bytes)
}

/// What messages call an input.
pub fn input_name(path: &Path) -> String {
    if output::is_standard(path) { "standard input".into() } else { report::name(path) }
}

/// What two paths share if they lead to the same regular file, through whatever links. `-` is standard input.
#[cfg(unix)]
pub fn identity(path: &Path) -> Option<(u64, u64)> {
    use std::os::unix::fs::MetadataExt;
    let metadata = fs::metadata(if output::is_standard(path) { Path::new("/dev/stdin") } else { path }).ok()?;
    metadata.is_file().then(|| (metadata.dev(), metadata.ino()))
}

/// What two paths share if they lead to the same file.
#[cfg(not(unix))]
pub fn identity(path: &Path) -> Option<std::path::PathBuf> {
    fs::canonicalize(path).ok()
}
