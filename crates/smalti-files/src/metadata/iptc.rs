//! IPTC captions and keywords, and the Photoshop resources that carry them.

use super::Omissions;

/// The text datasets of an IPTC block, without its preview.
pub fn rebuild(mut block: &[u8], omitted: &mut Omissions) -> Option<Vec<u8>> {
    const RASTERIZED_CAPTION: u8 = 125;
    const FIRST_OF_PREVIEW: u8 = 200;
    let mut kept = Vec::new();
    // A length with its top bit set is that of a dataset too long to be text.
    while let [0x1c, record, dataset, high @ ..0x80, low, ..] = *block
        && let Some((whole, rest)) = block.split_at_checked(5 + usize::from(u16::from_be_bytes([high, low])))
    {
        if record == 1 || (record == 2 && dataset < FIRST_OF_PREVIEW && dataset != RASTERIZED_CAPTION) {
            kept.extend(whole);
        } else if !matches!((record, dataset), (2, FIRST_OF_PREVIEW..=202)) {
            omitted.add("part of the IPTC data");
        }
        block = rest;
    }
    if block.iter().any(|&byte| byte != 0) {
        omitted.add("part of the IPTC data");
    }
    (!kept.is_empty()).then_some(kept)
}

/// The same, from a run of Photoshop's image resources. Most others are thumbnails and that program's settings.
pub fn from_resources(mut resources: &[u8], omitted: &mut Omissions) -> Option<Vec<u8>> {
    const IPTC: u16 = 0x404;
    let mut kept = None;
    while let Some((id, content, rest)) = split_resource(resources) {
        match id {
            IPTC => kept = rebuild(content, omitted),
            2000..=2997 => omitted.add("Photoshop paths"),
            _ => {}
        }
        resources = rest;
    }
    if resources.iter().any(|&byte| byte != 0) {
        omitted.add("unreadable Photoshop resources");
    }
    kept
}

/// The first resource's number and content, and what follows it. Its name and its content are padded to even lengths.
fn split_resource(resources: &[u8]) -> Option<(u16, &[u8], &[u8])> {
    let (id, rest) = resources.strip_prefix(b"8BIM")?.split_first_chunk()?;
    let (len, rest) = rest.get((1 + usize::from(*rest.first()?)).next_multiple_of(2)..)?.split_first_chunk()?;
    let (content, rest) = rest.split_at_checked(u32::from_be_bytes(*len) as usize)?;
    Some((u16::from_be_bytes(*id), content, rest.get(content.len() % 2..).unwrap_or_default()))
}
