//! XMP, rebuilt from the properties that describe a photo.
//!
//! No packet is copied whole. It can hold thumbnails and depth maps, point to a gain map or a video that is gone, or
//! tell an editor to turn and crop the picture again.

use std::ops::Range;

use roxmltree::{Document, Node};

use super::Omissions;
use super::orientation::Orientation;

const RDF: &str = "http://www.w3.org/1999/02/22-rdf-syntax-ns#";
const TIFF: &str = "http://ns.adobe.com/tiff/1.0/";
const START: &str = "<?xpacket begin=\"\u{feff}\" id=\"W5M0MpCehiHzreSzNTczkc9d\"?>\n\
    <x:xmpmeta xmlns:x=\"adobe:ns:meta/\">";
const END: &str = "</x:xmpmeta>\n<?xpacket end=\"w\"?>";

enum Fate {
    Keep,
    /// A preview, or a fact about how the old file stored its pixels. Nobody will miss it.
    Obsolete,
    Omit,
    /// Omitted with all of its namespace.
    Unknown,
}

fn fate(namespace: &str, name: &str) -> Fate {
    let namespace = namespace.trim_start_matches("http://").trim_end_matches('/');
    match (namespace.trim_start_matches("ns.adobe.com/"), name) {
        ("xap/1.0", "Thumbnails" | "PageInfo")
        | ("purl.org/dc/elements/1.1", "format")
        | ("photoshop/1.0", "ColorMode" | "ICCProfile" | "LegacyIPTCDigest")
        | ("exif/1.0", "PixelXDimension" | "PixelYDimension" | "SubjectArea" | "SubjectLocation" | "NativeDigest")
        | ("xmp/note", "HasExtendedXMP") => Fate::Obsolete,
        ("tiff/1.0", "Make" | "Model" | "Artist" | "Copyright" | "ImageDescription" | "Software" | "DateTime") => {
            Fate::Keep
        }
        ("tiff/1.0", _) => Fate::Obsolete,
        // Its coordinates do not follow a turn of the picture.
        ("iptc.org/std/Iptc4xmpExt/2008-02-29", "ImageRegion") => Fate::Omit,
        (
            "xap/1.0"
            | "xap/1.0/mm"
            | "xap/1.0/rights"
            | "xmp/1.0/DynamicMedia"
            | "photoshop/1.0"
            | "lightroom/1.0"
            | "exif/1.0"
            | "exif/1.0/aux"
            | "cipa.jp/exif/1.0"
            | "purl.org/dc/elements/1.1"
            | "purl.org/dc/terms"
            | "iptc.org/std/Iptc4xmpCore/1.0/xmlns"
            | "iptc.org/std/Iptc4xmpExt/2008-02-29"
            | "ns.useplus.org/ldf/xmp/1.0"
            | "creativecommons.org/ns#"
            | "www.digikam.org/ns/1.0"
            | "ns.microsoft.com/photo/1.0"
            | "www.metadataworkinggroup.com/schemas/keywords"
            | "ns.google.com/photos/1.0/panorama",
            _,
        ) => Fate::Keep,
        _ => Fate::Unknown,
    }
}

/// Whether the text has enough Base64 or hexadecimal to be a picture. Its lines are longer than any word or UUID.
fn holds_encoded_data(text: &str) -> bool {
    let runs = text.split(|it: char| !it.is_ascii_alphanumeric() && !"+/".contains(it));
    runs.map(str::len).filter(|&len| len >= 48).sum::<usize>() > 128
}

fn holds_only_text(property: Node<'_, '_>) -> bool {
    let mut texts = property.descendants().flat_map(|node| node.attributes().map(|it| it.value()).chain(node.text()));
    !texts.any(holds_encoded_data)
}

/// A packet with what is safe to keep of this one, if anything is, and the orientation that this one states.
pub fn rebuild(packet: &[u8], omitted: &mut Omissions) -> (Option<String>, Option<Orientation>) {
    let text = str::from_utf8(packet).ok().map(|text| text.trim_end_matches('\0'));
    let document = text.and_then(|text| Document::parse(text).ok());
    let Some(root) = document.as_ref().and_then(|it| it.descendants().find(|node| node.has_tag_name((RDF, "RDF"))))
    else {
        omitted.add("unreadable XMP");
        return (None, None);
    };
    let descriptions: String = root.children().filter_map(|node| rebuild_description(node, omitted)).collect();
    let packet = format!("{START}<rdf:RDF xmlns:rdf=\"{RDF}\">{descriptions}</rdf:RDF>{END}");
    ((!descriptions.is_empty()).then_some(packet), root.children().find_map(orientation))
}

fn orientation(description: Node<'_, '_>) -> Option<Orientation> {
    const NAME: (&str, &str) = (TIFF, "Orientation");
    let child = || description.children().find(|child| child.has_tag_name(NAME))?.text();
    description.attribute(NAME).or_else(child)?.trim().parse().ok().map(Orientation)
}

/// A property is either an attribute or a child of its description. Those that are kept are copied as written.
fn rebuild_description(description: Node<'_, '_>, omitted: &mut Omissions) -> Option<String> {
    let mut copy = |namespace: Option<&str>, name: &str, is_text: bool, range: Range<usize>| {
        let namespace = namespace.filter(|&namespace| namespace != RDF)?;
        let prefix = description.lookup_prefix(namespace).unwrap_or(namespace);
        match fate(namespace, name) {
            Fate::Keep if is_text => return Some(format!("\n {}", &description.document().input_text()[range])),
            Fate::Obsolete => {}
            Fate::Unknown => omitted.add(format_args!("XMP {prefix}:*")),
            Fate::Keep | Fate::Omit => omitted.add(format_args!("XMP {prefix}:{name}")),
        }
        None
    };
    let attributes: String = description
        .attributes()
        .filter_map(|it| copy(it.namespace(), it.name(), !holds_encoded_data(it.value()), it.range()))
        .collect();
    let children: String = description
        .children()
        .filter_map(|it| copy(it.tag_name().namespace(), it.tag_name().name(), holds_only_text(it), it.range()))
        .collect();
    if attributes.is_empty() && children.is_empty() {
        return None;
    }
    let mut declarations = String::new();
    let is_needed = |prefix: &str| prefix != "rdf" && (attributes.contains(prefix) || children.contains(prefix));
    for namespace in description.namespaces().filter(|it| it.name().is_none_or(is_needed)) {
        let uri = namespace.uri().replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        let prefix = namespace.name().map(|name| format!(":{name}")).unwrap_or_default();
        declarations += &format!(" xmlns{prefix}=\"{uri}\"");
    }
    Some(format!("\n<rdf:Description rdf:about=\"\"{declarations}{attributes}>{children}\n</rdf:Description>"))
}
