//! XMP, IPTC and comments: what is kept, and the warning that names the rest.

use crate::make::{self, Pixels, Tiff, Value, short, with_segment};
use crate::sandbox::{Sandbox, contains};

const KEYWORD: &str = "<dc:subject><rdf:Bag><rdf:li>Ravenna &amp; sea</rdf:li></rdf:Bag></dc:subject>";
const RATING: &str = "xmp:Rating='4'";
const IPTC_KEYWORD: &[u8] = b"\x1c\x02\x19\0\x06mosaic";

fn pixels() -> Pixels {
    Pixels::noise(8, 8, 3, 255)
}

fn jpeg_with(marker: u8, content: &[u8]) -> Vec<u8> {
    with_segment(&pixels().jpeg(|it| it), marker, content)
}

fn packet(attributes: &str, children: &str) -> String {
    format!(
        "<x:xmpmeta xmlns:x='adobe:ns:meta/'><rdf:RDF xmlns:rdf='http://www.w3.org/1999/02/22-rdf-syntax-ns#'>\
         <rdf:Description rdf:about='' xmlns:xmp='http://ns.adobe.com/xap/1.0/' xmlns:other='urn:other' \
         xmlns:dc='http://purl.org/dc/elements/1.1/' xmlns:tiff='http://ns.adobe.com/tiff/1.0/' \
         {attributes}>{children}</rdf:Description></rdf:RDF></x:xmpmeta>"
    )
}

fn jpeg_with_xmp(attributes: &str, children: &str) -> Vec<u8> {
    jpeg_with(0xe1, format!("http://ns.adobe.com/xap/1.0/\0{}", packet(attributes, children)).as_bytes())
}

fn tiff_with(tag: u16, bytes: impl Into<Vec<u8>>) -> Vec<u8> {
    Tiff::new().page(&pixels(), &[(tag, Value::Opaque(bytes.into()))]).bytes
}

fn resource(id: u16, content: &[u8]) -> Vec<u8> {
    let len = (content.len() as u32).to_be_bytes();
    [b"8BIM", &id.to_be_bytes()[..], b"\x02ab\0", &len, content, &[0][..content.len() % 2]].concat()
}

#[test]
fn keywords_and_ratings_travel_without_the_thumbnail_and_the_orientation() {
    let children = format!("<xmp:Thumbnails>face</xmp:Thumbnails>{KEYWORD}");
    let sandbox = Sandbox::with("in.jpg", jpeg_with_xmp(&format!("{RATING} tiff:Orientation='6'"), &children));
    for [from, to] in [["in.jpg", "a.png"], ["a.png", "a.tif"], ["a.tif", "a.webp"], ["a.webp", "a.jpg"]] {
        sandbox.copy(&format!("{from} -o {to}")).quiet();
        let has = |text: &str| contains(&sandbox.get(to), text.as_bytes());
        assert!(has(KEYWORD) && has(RATING) && !has("face") && !has("Orientation"), "{to}");
    }
    assert!(!contains(&sandbox.copy("in.jpg --strip -o -").quiet().stdout, b"Ravenna"));
    sandbox.copy("in.jpg -o out.bmp").says(0, "not carried over to the BMP: XMP\n");
}

#[test]
fn a_picture_in_any_xmp_property_is_dropped_by_name() {
    let encoded = format!("/9j/{}\n", "4AAQ".repeat(15)).repeat(5);
    let cases = [
        (format!("xmp:Label='{encoded}'"), String::new(), "XMP xmp:Label\n"),
        (String::new(), format!("<dc:source><rdf:Bag>{encoded}</rdf:Bag></dc:source>"), "XMP dc:source\n"),
        (String::new(), format!("<dc:source other:image='{encoded}'/>"), "XMP dc:source\n"),
        ("other:Data='/9j/'".into(), String::new(), "XMP other:*\n"),
    ];
    for (attribute, child, name) in cases {
        let sandbox = Sandbox::with("in.jpg", jpeg_with_xmp(&format!("{RATING} {attribute}"), &child));
        let file = sandbox.copy("in.jpg --to tiff -o -").says(0, name).stdout;
        assert!(contains(&file, RATING.as_bytes()) && !contains(&file, b"/9j/"), "{name}");
    }
}

#[test]
fn compressed_xmp_is_read_from_a_png() {
    let mut text = png::text_metadata::ITXtChunk::new("XML:com.adobe.xmp", packet("", KEYWORD));
    text.compressed = true;
    let mut info = pixels().png_info();
    info.utf8_text.push(text);
    let sandbox = Sandbox::with("in.png", make::png(info, &pixels().bytes()));
    assert!(contains(&sandbox.copy("in.png -o -").quiet().stdout, KEYWORD.as_bytes()));
}

#[test]
fn xmp_that_is_huge_and_deep_costs_at_most_itself() {
    let deep = format!("<dc:subject>{}{}</dc:subject>", "<a>".repeat(100_000), "</a>".repeat(100_000));
    let sandbox = Sandbox::with("in.tif", tiff_with(700, packet("", &deep)));
    sandbox.copy("in.tif -o out.jpg").says(0, "the XMP data is lost: JPEG holds up to 64 KiB");
}

#[test]
fn iptc_travels_between_jpeg_and_tiff_without_its_previews() {
    let iptc = [b"\x1c\x02\xca\0\x04face", IPTC_KEYWORD].concat();
    let resources = [b"Photoshop 3.0\0".to_vec(), resource(0x40c, b"a face."), resource(0x404, &iptc)].concat();
    let sandbox = Sandbox::with("in.jpg", jpeg_with(0xed, &resources));
    for [from, to] in [["in.jpg", "a.tif"], ["a.tif", "a.jpg"], ["a.jpg", "b.jpg"]] {
        sandbox.copy(&format!("{from} -o {to}")).quiet();
        assert!(contains(&sandbox.get(to), IPTC_KEYWORD) && !contains(&sandbox.get(to), b"face"), "{to}");
    }
    sandbox.copy("in.jpg -o out.png").says(0, "not carried over to the PNG: IPTC\n");
}

#[test]
fn what_is_left_behind_is_named_unless_it_was_to_be_stripped() {
    let mut info = pixels().png_info();
    info.uncompressed_latin1_text.push(png::text_metadata::TEXtChunk::new("Title", "secret"));
    let gif = b"GIF89a\x01\0\x01\0\x80\0\0abcdef,\0\0\0\0\x01\0\x01\0\0\x02\x02D\x01\0!\xfe\x06secret\0;";
    let exif = |field| jpeg_with(0xe1, &[b"Exif\0\0", &Tiff::new().chain(&[field]).bytes[..]].concat());
    let cases = [
        (jpeg_with(0xfe, b"secret"), "comments"),
        (jpeg_with(0xe1, b"http://ns.adobe.com/xap/1.0/\0<secret"), "unreadable XMP"),
        (jpeg_with(0xe1, b"http://ns.adobe.com/xmp/extension/\0secret"), "extended XMP"),
        (jpeg_with(0xeb, b"JP secret"), "content credentials"),
        (jpeg_with(0xe5, b"secret"), "vendor data"),
        (jpeg_with(0xed, b"Photoshop 3.0\0secret"), "unreadable Photoshop resources"),
        ([&pixels().jpeg(|it| it)[..], b"secret"].concat(), "data after the picture (such as a gain map or a video)"),
        (exif(short(0x8825, 9999)), "unreadable EXIF fields"),
        (make::png(info, &pixels().bytes()), "text chunks"),
        (gif.to_vec(), "comments"),
        (b"P5\n# secret\n1 1 255\na".to_vec(), "comments"),
        (tiff_with(33_723, b"\x1c\x02\x19\0\x09secret"), "part of the IPTC data"),
        (tiff_with(34_377, resource(2000, b"secret")), "Photoshop paths"),
        (tiff_with(37_724, "secret"), "Photoshop layers"),
        (tiff_with(33_922, "secret"), "GeoTIFF georeferencing"),
    ];
    for (file, name) in cases {
        let sandbox = Sandbox::with("in", file);
        sandbox.copy("in --strip -o -").quiet();
        sandbox.run("compare in in").quiet();
        sandbox
            .copy("in --in-place --first-frame")
            .says(0, "warning: in: not carried over")
            .says(0, &format!(": {name}\n"));
        assert!(!contains(&sandbox.get("in"), b"secret"), "{name}");
    }
}

#[test]
fn exif_that_the_output_cannot_hold_is_warned_of() {
    let artist = [(315, Value::Text("A mosaicist"))];
    let sandbox = Sandbox::with("in.tif", Tiff::new().page(&pixels(), &artist).page(&pixels(), &artist).bytes);
    sandbox.copy("in.tif --first-frame -o out.bmp").says(0, "not carried over to the BMP: EXIF\n");
    sandbox.copy("in.tif -o out.png").says(0, "the metadata of later pages is lost");
    Sandbox::with("in.tif", Tiff::new().page(&pixels(), &[short(274, 6)]).bytes).copy("in.tif -o out.bmp").quiet();
}
