//! One picture for each filter, from a detail of the sample at full scale.

use std::fs;
use std::path::Path;

use image::DynamicImage;
use image::codecs::jpeg::JpegEncoder;
use smalti::{Engine, Filter};

use crate::Outcome;

/// Left, top, width and height.
const DETAIL: (u32, u32, u32, u32) = (345, 215, 360, 240);

/// Settings strong enough to see at a glance. `docs/filters.md` quotes them.
const FILTERS: &[&str] = &[
    "gaussian:sigma=3",
    "extended-box:sigma=5",
    "fast-gaussian:sigma=10",
    "box:radius=12x0",
    "pixelate:size=12",
    "unsharp:sigma=4,amount=1.5",
    "sharpen:amount=2.5",
    "convolve:weights=-1 -1 -1;-1 8 -1;-1 -1 -1",
    "erode:radius=2,shape=ellipse",
    "dilate:radius=2,shape=ellipse",
    "median:radius=4",
    "fragment",
    "emboss:direction=southeast",
    "diffuse:radius=4",
    "light:x=78%,y=50%,radius=55%,strength=220",
    "magnify:x=62%,y=55%,radius=40%,zoom=2.5",
    "funhouse",
];

pub fn write(sample: &Path, folder: &Path) -> Outcome {
    let sample = image::open(sample).map_err(|error| format!("cannot read {}: {error}", sample.display()))?;
    let detail = sample.crop_imm(DETAIL.0, DETAIL.1, DETAIL.2, DETAIL.3);
    fs::create_dir_all(folder)?;
    save(&detail, folder, "original")?;
    for text in FILTERS {
        let filter: Filter = text.parse()?;
        let name = filter.info().name();
        save(&smalti::image::apply(&Engine::new(), &[filter], &detail)?, folder, name)?;
    }
    Ok(())
}

fn save(picture: &DynamicImage, folder: &Path, name: &str) -> Outcome {
    let (mut jpeg, path) = (Vec::new(), folder.join(name).with_extension("jpg"));
    picture.write_with_encoder(JpegEncoder::new_with_quality(&mut jpeg, 85))?;
    Ok(fs::write(&path, jpeg).map_err(|error| format!("cannot write {}: {error}", path.display()))?)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{GALLERY, in_repository};

    #[test]
    fn the_reference_shows_every_filter_with_its_keys_and_the_settings_of_its_picture() {
        let reference = fs::read_to_string(in_repository("docs/filters.md")).unwrap();
        for info in smalti::catalog::filters() {
            let name = info.name();
            let section = reference.split("\n### ").find(|section| section.lines().next() == Some(name)).expect(name);
            let text = FILTERS.iter().find(|text| text.split(':').next() == Some(name)).expect(name);
            assert!(section.contains(&format!("(images/{name}.jpg)")), "{name} has no picture");
            assert!(section.contains(&format!("`{text}`")), "the caption of {name} is not {text}");
            assert!(in_repository(GALLERY).join(name).with_extension("jpg").is_file(), "{name} is not drawn");
            for key in info.keys() {
                assert!(section.contains(&format!("`{}`", key.name())), "{name} lacks the key {}", key.name());
            }
        }
    }
}
