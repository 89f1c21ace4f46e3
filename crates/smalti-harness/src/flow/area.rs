//! A region as a case holds it, with the definition of what it covers.

use std::fmt;

use smalti::Region;

/// The largest size of a region, and the largest distance of its corner.
pub const LIMIT: i64 = 1 << 21;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Area {
    pub x: i64,
    pub y: i64,
    pub width: i64,
    pub height: i64,
    pub is_ellipse: bool,
}

impl Area {
    /// Reads `WxH+X+Y`, where X and Y may have a minus for their plus.
    pub fn parse(text: &str, is_ellipse: bool) -> Option<Self> {
        let (size, corner) = text.split_at(text.find(['+', '-'])?);
        let ((width, height), (x, y)) = (size.split_once('x')?, corner.split_at(corner.rfind(['+', '-'])?));
        let [x, y, width, height] = [x, y, width, height].map(|number| number.parse().ok());
        Some(Self { x: x?, y: y?, width: width?, height: height?, is_ellipse }).filter(Self::is_valid)
    }

    pub fn is_valid(&self) -> bool {
        [self.x, self.y].iter().all(|corner| (-LIMIT..=LIMIT).contains(corner))
            && [self.width, self.height].iter().all(|side| (0..=LIMIT).contains(side))
    }

    pub fn key(&self) -> &'static str {
        if self.is_ellipse { "ellipse" } else { "region" }
    }

    pub fn region(&self) -> Result<Region, smalti::Error> {
        let new = if self.is_ellipse { Region::ellipse } else { Region::rectangle };
        new(self.x, self.y, self.width.cast_unsigned(), self.height.cast_unsigned())
    }

    pub fn covers(&self, x: usize, y: usize) -> bool {
        let [x, y, w, h] = [x as i64 - self.x, y as i64 - self.y, self.width, self.height].map(i128::from);
        let in_ellipse = || ((2 * x + 1 - w) * h).pow(2) + ((2 * y + 1 - h) * w).pow(2) <= (w * h).pow(2);
        (0..w).contains(&x) && (0..h).contains(&y) && (!self.is_ellipse || in_ellipse())
    }
}

impl fmt::Display for Area {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}x{}{:+}{:+}", self.width, self.height, self.x, self.y)
    }
}
