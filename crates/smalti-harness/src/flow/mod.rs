//! The ways in which rows flow through the engine, beyond one filter from a source to a destination.
//!
//! Only Smalti's own back ends are asked for these.

mod area;
mod generate;
mod mask;
mod reference;
mod run;
pub mod shrink;
#[cfg(test)]
mod tests;
mod yuv;

use smalti::Filter;

use crate::Case;
use area::Area;
pub use generate::{case, yuv_case};
use mask::Mask;
pub use reference::blend;
pub use run::run;
use yuv::Yuv;

/// The rows of the report that [`Flow::topic`] chooses from.
pub const TOPICS: [&str; 6] = ["chains", "in place", "regions", "masks", "streams", "yuv"];

/// Where the result goes.
#[derive(Clone, Debug, Default, PartialEq)]
pub enum Route {
    #[default]
    Apart,
    InPlace,
    /// Through a row stream, in pushes of these numbers of rows, over and over. Not all are 0.
    Pushes(Vec<usize>),
}

/// The default is a single filter on the whole image, with a destination.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Flow {
    /// The filters after the first.
    pub then: Vec<Filter>,
    pub route: Route,
    /// An empty list covers nothing.
    pub areas: Option<Vec<Area>>,
    pub mask: Option<Mask>,
    pub invert: bool,
    /// Whether the plan has run before, on other pixels and within another coverage.
    pub reused: bool,
    /// Whether the image stands for a video frame.
    pub yuv: Option<Yuv>,
}

impl Flow {
    pub fn is_plain(&self) -> bool {
        *self == Self::default()
    }

    pub fn suits(&self, case: &Case) -> bool {
        self.areas.iter().flatten().all(Area::is_valid) && self.yuv.is_none_or(|yuv| yuv.suits(case))
    }

    /// Whether the coverage is any but the default.
    fn is_partial(&self) -> bool {
        self.areas.is_some() || self.mask.is_some() || self.invert
    }

    /// The row of the report, which is named after the least usual feature.
    pub fn topic(&self) -> Option<&'static str> {
        let (in_place, streams) = (self.route == Route::InPlace, matches!(self.route, Route::Pushes(_)));
        let features =
            [!self.is_plain(), in_place, self.is_partial(), self.mask.is_some(), streams, self.yuv.is_some()];
        features.iter().rposition(|&present| present).map(|index| TOPICS[index])
    }

    /// Moves the regions left and up.
    pub fn follow_cut(&mut self, columns: usize, rows: usize) {
        for area in self.areas.iter_mut().flatten() {
            (area.x, area.y) = (area.x - columns as i64, area.y - rows as i64);
        }
    }

    /// The settings of a case's text that are not at their default.
    pub fn settings(&self) -> Vec<(&'static str, String)> {
        let mut settings = match &self.route {
            Route::Apart => vec![],
            Route::InPlace => vec![("in-place", "yes".to_owned())],
            Route::Pushes(sizes) => vec![("push", Vec::from_iter(sizes.iter().map(usize::to_string)).join(","))],
        };
        match self.areas.as_deref() {
            Some([]) => settings.push(("region", "none".to_owned())),
            areas => settings.extend(areas.into_iter().flatten().map(|area| (area.key(), area.to_string()))),
        }
        settings.extend(self.mask.map(|mask| ("mask", mask.to_string())));
        settings.extend(self.invert.then(|| ("invert", "yes".to_owned())));
        settings.extend(self.reused.then(|| ("reused", "yes".to_owned())));
        settings.extend(self.yuv.map(|yuv| ("yuv", yuv.to_string())));
        settings
    }

    /// The reverse of [`settings`](Self::settings).
    pub fn set(&mut self, key: &str, value: &str) -> Option<()> {
        match (key, value) {
            ("in-place", "yes") if self.route == Route::Apart => self.route = Route::InPlace,
            ("push", _) if self.route == Route::Apart => {
                let sizes: Vec<usize> = value.split(',').map(|size| size.parse().ok()).collect::<Option<_>>()?;
                self.route = sizes.iter().any(|&size| size > 0).then_some(Route::Pushes(sizes))?;
            }
            ("region", "none") => self.areas = Some(Vec::new()),
            ("region" | "ellipse", _) => self.areas.get_or_insert_default().push(Area::parse(value, key == "ellipse")?),
            ("mask", _) => self.mask = Some(value.parse().ok()?),
            ("invert", "yes") => self.invert = true,
            ("reused", "yes") => self.reused = true,
            ("yuv", _) => self.yuv = Some(value.parse().ok()?),
            _ => return None,
        }
        Some(())
    }
}
