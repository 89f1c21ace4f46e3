//! Which source pixels a piece of output needs.

use smalti_core::kernel::SPARE_ROWS;
use smalti_core::pass::Pass;

use crate::{Border, Shape};

/// How far to either side of its output something reads. Neither distance exceeds the image's side.
#[derive(Clone, Copy)]
pub struct Window {
    pub rows: usize,
    pub columns: usize,
    /// Whether the rows go on at the top of the image after its bottom.
    pub wraps: bool,
}

impl Window {
    /// The window of passes that run one after the other. There is at least one.
    pub fn of(passes: &[Pass], shape: Shape) -> Self {
        let windows = passes.iter().map(|pass| Self::of_pass(pass, shape));
        let total = windows.reduce(|first, next| Self {
            rows: first.rows + next.rows_in_order(shape),
            columns: first.columns + next.columns,
            wraps: first.wraps,
        });
        let Self { rows, columns, wraps } = total.expect("there is a pass");
        Self { rows: rows.min(shape.height()), columns: columns.min(shape.width()), wraps }
    }

    fn of_pass(pass: &Pass, shape: Shape) -> Self {
        match (pass, pass.footprint()) {
            (Pass::Unsharp(pass), _) => Self::of(&pass.blur, shape),
            (Pass::Light(_), _) => Self { rows: 0, columns: 0, wraps: false },
            (_, None) => Self { rows: shape.height(), columns: shape.width(), wraps: false },
            // The greater margin counts on both sides, since a border reflects one to the other.
            (_, Some((margins, border))) => Self {
                rows: margins.top.max(margins.bottom) + SPARE_ROWS,
                columns: if border == Border::Wrap { shape.width() } else { margins.left.max(margins.right) },
                wraps: border == Border::Wrap,
            },
        }
    }

    /// The rows to wait for, and to keep, where the source arrives from top to bottom.
    pub fn rows_in_order(self, shape: Shape) -> usize {
        if self.wraps { shape.height() } else { self.rows }
    }
}
