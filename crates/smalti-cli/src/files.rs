//! Loads and saves single pictures, with the defaults of `smalti apply`.

use std::fs::{self, File};
use std::io::{self, Read};
use std::path::Path;

use anyhow::{Context, Result, bail, ensure};
use smalti_files::output::{self, Output};
use smalti_files::{Document, Encoding, Foreign, Format, Intake, Metadata, Notes, Picture, Source};

use crate::report::{self, Usage};

/// The first frame of a file, upright. Errors name the file.
pub fn load(path: &Path) -> Result<Picture> {
    let notes = Notes::default();
    let mut intake = Intake::new(smalti_files::DEFAULT_MAX_PIXELS, true);
    let mut read = || {
        let (source, format) = open(path)?;
        let mut document = smalti_files::decode(&source, format, &mut intake, &notes)?;
        if intake.has_more_frames() {
            notes.warn("only its first frame or page is used");
        }
        if document.pixels().count() > 1 {
            notes.warn("its channels other than color and alpha are not used");
        }
        document.frames.swap_remove(0).pixels.whole()
    };
    let picture = read().with_context(|| input_name(path))?;
    report::notes(&input_name(path), &notes);
    Ok(picture)
}

/// Saves a picture in the format of the path's extension. A failure leaves the path as it was. Errors name the file.
pub fn save(path: &Path, picture: Picture) -> Result<()> {
    let (name, notes) = (report::name(path), Notes::default());
    let format = Format::of_path(path)
        .ok_or_else(|| Usage(format!("{name}: the extension names no format that can be written; try .png")))?;
    let write = || {
        let mut output = Output::create(path)?;
        smalti_files::encode(
            Document::still(picture, Metadata::default()),
            Encoding::new(format),
            &mut output,
            &notes,
        )?;
        output.commit()
    };
    write().with_context(|| format!("cannot write {name}"))?;
    report::notes(&name, &notes);
    Ok(())
}

/// Opens an image file, or standard input for `-`, and tells its format.
pub fn open(path: &Path) -> Result<(Source, Format)> {
    if output::is_standard(path) {
        return open_pipe(io::stdin().lock(), path);
    }
    let file = File::open(path)?;
    if !file.metadata()?.is_file() {
        return open_pipe(file, path);
    }
    let format = recognize(&signature(&file)?, path)?;
    Ok((Source::of_file(file)?, format))
}

fn open_pipe(mut pipe: impl Read, path: &Path) -> Result<(Source, Format)> {
    // The rest is read only for an image: this could be a film, or an endless device.
    let start = signature(&mut pipe)?;
    let format = recognize(&start, path)?;
    Ok((Source::of_pipe(start.chain(pipe))?, format))
}

fn recognize(start: &[u8], path: &Path) -> Result<Format> {
    ensure!(!start.is_empty(), "the file is empty");
    match (Format::of_content(start), Foreign::of(start, path)) {
        (Some(format), _) => Ok(format),
        (None, Some(Foreign { name, advice })) => bail!("{name} files cannot be read; {advice}"),
        (None, None) => bail!("not a PNG, JPEG, BMP, TIFF, WebP, GIF, PNM, HEIC or AVIF image"),
    }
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
