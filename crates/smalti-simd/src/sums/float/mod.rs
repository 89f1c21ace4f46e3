//! Sums of floats. Each keeps to the order of its definition, so none slides or regroups its terms.

pub mod alpha;
pub mod blend;
pub mod halves;
pub mod separable;
