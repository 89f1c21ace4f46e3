//! The flags that limit filters to a part of the picture.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use clap::ValueHint;
use smalti::{Coverage, Error, Image, Layout, Region, Shape};
use smalti_files::{Depth, Picture};

use crate::files;
use crate::report::{self, Usage};

/// `--region`, `--ellipse`, `--mask` and `--invert`.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Part of the picture (in upright coordinates)")]
#[group(skip)]
pub struct CoverageArgs {
    /// Filter only this rectangle, as in 200x100+40+30; repeat it for several
    #[arg(long = "region", value_name = "WxH+X+Y", value_parser = |text: &str| parse(text, Region::rectangle))]
    regions: Vec<Written>,

    /// Filter only the ellipse that fits this rectangle; repeat it for several
    #[arg(long = "ellipse", value_name = "WxH+X+Y", value_parser = |text: &str| parse(text, Region::ellipse))]
    ellipses: Vec<Written>,

    /// Filter where this picture is white, keep where it is black or transparent, and blend between
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    mask: Option<PathBuf>,

    /// Filter everything but the regions, the ellipses and the mask
    #[arg(long)]
    invert: bool,
}

/// A region with the text that gave it.
#[derive(Clone, Debug)]
struct Written {
    region: Region,
    text: String,
}

fn parse(text: &str, shape: fn(i64, i64, u64, u64) -> Result<Region, Error>) -> Result<Written, String> {
    let (x, y, width, height) =
        geometry(text).ok_or("write WxH+X+Y, as in 200x100+40+30, or 200x100-40+30 for a negative X")?;
    Ok(Written { region: shape(x, y, width, height).map_err(|error| error.to_string())?, text: text.into() })
}

/// X, Y, W and H. A script that prints `+{x}` writes a negative one as `+-5`.
fn geometry(text: &str) -> Option<(i64, i64, u64, u64)> {
    const SIGNS: [char; 2] = ['+', '-'];
    let text = text.trim().replace("+-", "-");
    let (size, corner) = text.split_at(text.find(SIGNS)?);
    let (width, height) = size.split_once(['x', 'X'])?;
    let (x, y) = corner.split_at(corner.rfind(SIGNS)?);
    Some((x.parse().ok()?, y.parse().ok()?, width.parse().ok()?, height.parse().ok()?))
}

impl CoverageArgs {
    /// The mask's file, if one is given.
    pub fn mask_path(&self) -> Option<&Path> {
        self.mask.as_deref()
    }

    /// Reads the mask.
    pub fn load(&self) -> Result<Selection> {
        let flagged = |flag, list: &[Written]| list.iter().map(|it| format!("{flag} {}", it.text)).collect::<Vec<_>>();
        let names = [flagged("--region", &self.regions), flagged("--ellipse", &self.ellipses)].concat();
        ensure!(
            !self.invert || !names.is_empty() || self.mask.is_some(),
            Usage("--invert needs --region, --ellipse or --mask: alone it would filter nothing".into())
        );
        let regions: Vec<_> = self.regions.iter().chain(&self.ellipses).map(|it| it.region).collect();
        let mask = self.mask.as_deref().map(|path| Mask::load(path).context("cannot read the mask")).transpose()?;
        if let Some(Mask { image, name }) = &mask {
            let (kept, color) = if self.invert { (255, "white") } else { (0, "black or transparent") };
            if (self.invert || regions.is_empty()) && image.as_slice().iter().all(|&level| level == kept) {
                report::line(format_args!("warning: the mask {name} is all {color}, so nothing is filtered"));
            }
        }
        Ok(Selection { regions, names, mask, invert: self.invert })
    }
}

struct Mask {
    image: Image<u8>,
    name: String,
}

impl Mask {
    fn load(path: &Path) -> Result<Self> {
        let picture = files::load(path)?.with_layout(Layout::GrayAlpha)?;
        let Picture::U8(pairs) = picture.with_depth(Depth::U8)? else { unreachable!("8 bits were asked for") };
        let over_black = |&[gray, alpha]: &[u8; 2]| ((u32::from(gray) * u32::from(alpha) + 127) / 255) as u8;
        let levels = pairs.as_slice().as_chunks().0.iter().map(over_black).collect();
        let shape = Shape::new(pairs.shape().width(), pairs.shape().height(), Layout::Gray);
        Ok(Self { image: Image::from_vec(levels, shape)?, name: files::input_name(path) })
    }
}

/// What the flags select, for pictures of any size. By default, everything.
#[derive(Default)]
pub struct Selection {
    regions: Vec<Region>,
    /// The flag of each region.
    names: Vec<String>,
    mask: Option<Mask>,
    invert: bool,
}

impl Selection {
    /// The coverage of one picture. Whoever redacts must not get it back unfiltered unawares, so a region that misses it
    /// is an error, like a mask of another size.
    pub fn on(&self, shape: Shape) -> Result<Coverage<'_>> {
        let (width, height) = (shape.width(), shape.height());
        for (region, name) in self.regions.iter().zip(&self.names) {
            ensure!(!region.misses(shape), "{name} misses the picture, which is {width}x{height} when upright");
        }
        let mut coverage = Coverage::new().invert(self.invert);
        if !self.regions.is_empty() {
            coverage = coverage.regions(&self.regions);
        }
        if let Some(Mask { image, name }) = &self.mask {
            let (mask_width, mask_height) = (image.shape().width(), image.shape().height());
            ensure!(
                (mask_width, mask_height) == (width, height),
                "the mask {name} is {mask_width}x{mask_height}, but the picture is {width}x{height} when upright"
            );
            coverage = coverage.mask(image.view());
        }
        Ok(coverage)
    }
}

#[cfg(test)]
mod tests {
    use super::geometry;

    #[test]
    fn a_corner_may_be_negative_but_not_missing() {
        assert_eq!(geometry("20x10+3+4"), Some((3, 4, 20, 10)));
        assert_eq!(geometry("20X10-3+-4"), Some((-3, -4, 20, 10)));
        for text in ["", "20x10", "20x10+3", "20+3+4", "20x10+3+4+5", "20x-10+3+4", "20x10++3+4", "2.5x1+0+0"] {
            assert_eq!(geometry(text), None, "{text}");
        }
    }
}
