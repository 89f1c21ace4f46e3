//! What the targets require of any input, beyond that nothing panics, hangs or takes too much memory.

use std::io::Cursor;
use std::sync::LazyLock;

use smalti_core::{Layout, Shape};
use smalti_files::{Depth, Document, Encoding, Format, Intake, Metadata, Notes, Picture};

const MAX_PIXELS: u64 = 1 << 16;

fn read(file: &[u8], format: Format, notes: &Notes) -> Option<Document> {
    smalti_files::decode(&file.to_vec().into(), format, &mut Intake::new(MAX_PIXELS, false), notes).ok()
}

fn write(document: Document, format: Format, notes: &Notes) -> Option<Vec<u8>> {
    let mut file = Cursor::new(Vec::new());
    smalti_files::encode(document, Encoding::new(format), &mut file, notes).ok()?;
    Some(file.into_inner())
}

/// A file is refused, or becomes a TIFF that passes through again without a warning and with the same bytes.
pub fn converts(file: &[u8], format: Format) {
    let to_tiff = |file: &[u8], format, notes: &Notes| write(read(file, format, notes)?, Format::Tiff, notes);
    let Some(first) = to_tiff(file, format, &Notes::default()) else { return };
    let notes = Notes::default();
    let second = to_tiff(&first, Format::Tiff, &notes).expect("our own file is refused");
    assert_eq!(notes.messages(), [], "our own file is not read whole");
    let third = to_tiff(&second, Format::Tiff, &notes).expect("our own file is refused");
    assert!(second == third, "our own file keeps changing");
}

/// The same of a JPEG with one more segment, which never keeps it from being read.
pub fn converts_with_segment(marker: u8, name: &[u8], content: &[u8]) {
    static JPEG: LazyLock<Vec<u8>> = LazyLock::new(|| {
        let picture = Picture::new(Shape::new(3, 2, Layout::Gray), Depth::U8).unwrap();
        write(Document::still(picture, Metadata::default()), Format::Jpeg, &Notes::default()).unwrap()
    });
    let Ok(len) = u16::try_from(2 + name.len() + content.len()) else { return };
    let file = [&JPEG[..2], &[0xff, marker], &len.to_be_bytes(), name, content, &JPEG[2..]].concat();
    assert!(read(&file, Format::Jpeg, &Notes::default()).is_some(), "metadata cost the picture");
    converts(&file, Format::Jpeg);
}
