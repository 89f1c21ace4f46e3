//! What an array's axes mean as images.

use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use smalti::{Error, Layout, Shape};

use crate::error::exception;

/// What an axis counts, from the outermost to the innermost.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Role {
    Image,
    /// Channels that are each filtered as a gray image.
    Plane,
    Row,
    Column,
    /// Channels that the engine takes interleaved.
    Channel,
}

/// The axes of an array of one image or several.
pub struct Form {
    sizes: [usize; 4],
    roles: [Role; 4],
    dimensions: usize,
    /// The size for each role, with 1 for an axis that the array lacks.
    pub counts: [usize; 5],
    /// That of each image that the engine is given.
    pub shape: Shape,
}

impl Form {
    pub fn of(sizes: &[usize], channel_axis: isize, alpha: Option<bool>) -> PyResult<Self> {
        let dimensions = sizes.len();
        let axis = find_channels(sizes, channel_axis)?;
        let channels = axis.map_or(1, |axis| sizes[axis]);
        let is_last = axis.is_none_or(|axis| axis == dimensions - 1);
        let alpha = alpha.unwrap_or(is_last && matches!(channels, 2 | 4));
        let fits = |layout: &Layout| layout.channels() == channels && layout.has_alpha() == alpha;
        let (layout, channel_role) = match Layout::ALL.iter().copied().find(fits) {
            Some(layout) if alpha || is_last => (layout, Role::Channel),
            None if alpha => {
                return Err(PyValueError::new_err(format!("alpha=True needs 2 or 4 channels, not {channels}")));
            }
            // Without alpha no channel affects another.
            _ => (Layout::Gray, Role::Plane),
        };

        let (mut padded, mut roles, mut counts) = ([1; 4], [channel_role; 4], [1; 5]);
        let mut others = [Role::Column, Role::Row, Role::Image].into_iter();
        for (index, &size) in sizes.iter().enumerate().rev() {
            let role = if Some(index) == axis { None } else { others.next() }.unwrap_or(channel_role);
            (padded[index], roles[index], counts[role as usize]) = (size, role, size);
        }
        let shape = Shape::new(counts[Role::Column as usize], counts[Role::Row as usize], layout);
        if shape.width().max(shape.height()) > Shape::MAX_SIDE {
            return Err(exception(Error::SideTooLong { shape }));
        }
        Ok(Self { sizes: padded, roles, dimensions, counts, shape })
    }

    /// The sizes as NumPy has them.
    pub fn sizes(&self) -> &[usize] {
        &self.sizes[..self.dimensions]
    }

    pub fn is_empty(&self) -> bool {
        self.sizes.contains(&0)
    }

    /// The array's strides in the order image, plane, row, column, channel. An axis that it lacks, or that has one
    /// entry, takes the one in `otherwise`.
    pub fn strides_by_role(&self, strides: &[isize], otherwise: [isize; 5]) -> [isize; 5] {
        let mut arranged = otherwise;
        for ((&role, &size), &stride) in self.roles.iter().zip(&self.sizes).zip(strides) {
            if size > 1 {
                arranged[role as usize] = stride;
            }
        }
        arranged
    }

    /// The strides, in bytes, of a packed array that the engine can use. `None` where C order has them.
    pub fn packed_strides(&self, sample_size: usize) -> Option<[usize; 4]> {
        let stride =
            |role| self.counts[role as usize + 1..].iter().fold(sample_size, |all, &size| all.saturating_mul(size));
        (!self.roles[..self.dimensions].is_sorted()).then(|| self.roles.map(stride))
    }

    /// How many planes lie side by side along the last axis.
    pub fn interleaved_planes(&self) -> Option<usize> {
        let last = self.dimensions - 1;
        (self.roles[last] == Role::Plane).then_some(self.sizes[last])
    }
}

/// The axis of the channels, or `None` for HxW.
fn find_channels(sizes: &[usize], channel_axis: isize) -> PyResult<Option<usize>> {
    let hint = match (sizes, channel_axis) {
        // So many channels are far more likely the width of an array that has its channels first.
        ([_, _, (5..)], -1) => "; for CxHxW or a batch of gray images write channel_axis=0, and for more channels 2",
        ([_, _, _, (5..)], -1) => "; for NxCxHxW write channel_axis=1, and for more channels 3",
        ([_, _, 0] | [_, _, _, 0], -1) => "",
        ([_, _], -3..3) => return Ok(None),
        ([_, _, _], -3..3) | ([_, _, _, _], -4..4) => {
            return Ok(Some(channel_axis.rem_euclid(sizes.len() as isize) as usize));
        }
        _ if (2..=4).contains(&sizes.len()) => {
            let shape = tuple_text(sizes);
            return Err(PyValueError::new_err(format!("channel_axis={channel_axis} is no axis of the shape {shape}")));
        }
        _ => "",
    };
    Err(PyValueError::new_err(format!(
        "array must be HxW, HxWxC or NxHxWxC with 1 to 4 channels, not of shape {}{hint}",
        tuple_text(sizes)
    )))
}

/// Sizes as Python prints them.
pub fn tuple_text(sizes: &[usize]) -> String {
    let entries: Vec<_> = sizes.iter().map(usize::to_string).collect();
    format!("({}{})", entries.join(", "), if sizes.len() == 1 { "," } else { "" })
}
