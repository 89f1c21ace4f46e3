//! Loads and saves single pictures.

use std::io::{BufWriter, Write};
use std::path::Path;

use anyhow::{Context, Result};
use image::{ColorType, ImageFormat, ImageReader};
use smalti::{Image, Layout, Shape};

use crate::picture::Picture;
use crate::report;

/// The first frame of a file. Errors name the file.
pub fn load(path: &Path) -> Result<Picture> {
    let read = || -> Result<Picture> {
        let image = ImageReader::open(path)?.with_guessed_format()?.decode()?;
        let color = image.color();
        let shape = Shape::new(
            image.width() as usize,
            image.height() as usize,
            Layout::ALL[color.channel_count() as usize - 1],
        );
        Ok(if color.bytes_per_pixel() == color.channel_count() {
            Picture::U8(Image::from_vec(image.into_bytes(), shape)?)
        } else {
            Picture::U16(Image::from_vec(bytemuck::pod_collect_to_vec(image.as_bytes()), shape)?)
        })
    };
    read().with_context(|| report::name(path))
}

/// Saves a picture in the format of the path's extension. A failure leaves the path as it was. Errors name the file.
pub fn save(path: &Path, picture: Picture) -> Result<()> {
    let write = || -> Result<()> {
        let shape = picture.shape();
        let color = match picture {
            Picture::U8(_) => [ColorType::L8, ColorType::La8, ColorType::Rgb8, ColorType::Rgba8],
            Picture::U16(_) => [ColorType::L16, ColorType::La16, ColorType::Rgb16, ColorType::Rgba16],
        }[shape.layout().channels() - 1];
        let mut file = tempfile::NamedTempFile::new_in(path.parent().unwrap_or(path))?;
        let mut writer = BufWriter::new(file.as_file_mut());
        let (width, height) = (shape.width() as u32, shape.height() as u32);
        image::write_buffer_with_format(
            &mut writer,
            picture.bytes(),
            width,
            height,
            color,
            ImageFormat::from_path(path)?,
        )?;
        writer.flush()?;
        drop(writer);
        file.persist(path)?;
        Ok(())
    };
    write().with_context(|| report::name(path))
}
