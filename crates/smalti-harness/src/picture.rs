//! A user's own image as the source of cases.

use smalti::{Filter, ImageView, Sample, Shape};

use crate::Case;
use crate::case::Depth;
use crate::fill::Colors;
use crate::generate::THREADS;

#[derive(Clone)]
pub struct Picture {
    pub name: String,
    shape: Shape,
    depth: Depth,
    levels: Vec<u32>,
}

impl Picture {
    pub fn new<T: Sample>(name: String, view: ImageView<'_, T>) -> Self {
        let levels = view.rows().flatten().map(|sample| sample.to_level()).collect();
        Self { name, shape: view.shape(), depth: Depth::of::<T>(), levels }
    }

    /// The whole picture under each filter.
    pub fn cases(&self, filters: Vec<Filter>) -> impl Iterator<Item = Case> {
        filters.into_iter().zip(THREADS[1..].iter().cycle()).map(|(filter, &threads)| {
            let mut case = Case { threads, ..Case::plain(filter, self.shape, self.depth) };
            case.fill.colors = Colors::Picture;
            case
        })
    }

    /// Whether `case` is a rectangle of a picture like this one.
    pub fn holds(&self, case: &Case) -> bool {
        (case.fill.colors, case.shape.layout(), case.depth) == (Colors::Picture, self.shape.layout(), self.depth)
            && case.origin.0 + case.shape.width() <= self.shape.width()
            && case.origin.1 + case.shape.height() <= self.shape.height()
    }

    /// The packed rows of a case that it [holds](Self::holds).
    pub fn samples<T: Sample>(&self, case: &Case) -> Vec<T> {
        let ((x, y), channels) = (case.origin, self.shape.layout().channels());
        let row = |y: usize| &self.levels[y * self.shape.row_len() + x * channels..][..case.shape.row_len()];
        (y..y + case.shape.height()).flat_map(row).map(|&level| T::from_level(level)).collect()
    }
}

impl std::fmt::Debug for Picture {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "Picture({:?}, {})", self.name, self.shape)
    }
}
