//! The taps of two output rows, as a list of loads from the ring.

use smalti_core::pass::ConvolvePass;

pub struct Steps {
    /// The lines that the two rows read. The last one ends with the lower row's last source row.
    pub lines: usize,
    /// Where each step loads, while the first line is in the ring's first place.
    pub starts: Vec<u32>,
    /// The lane that each step multiplies by, for the upper and the lower row.
    weights: Vec<[u32; 2]>,
    /// Where the steps start that serve both rows, and those that serve only the lower.
    splits: [usize; 2],
}

impl Steps {
    /// A line holds `rows` source rows, whose weights `pack` puts into a lane. `start` finds a line's column in the ring.
    pub fn new(
        pass: &ConvolvePass,
        rows: usize,
        start: impl Fn(usize, usize) -> usize,
        pack: impl Fn([f32; 2]) -> u32,
    ) -> Self {
        let lines = (pass.height + 1).div_ceil(rows);
        let unused_rows = lines * rows - (pass.height + 1);
        let mut starts = Vec::with_capacity(lines * pass.width);
        let mut weights = Vec::with_capacity(lines * pass.width);
        for (line, column) in (0..lines).flat_map(|line| (0..pass.width).map(move |column| (line, column))) {
            let weight = |row: usize, output: usize| match (line * rows + row).checked_sub(unused_rows + output) {
                Some(row) if row < pass.height => pass.weights[row * pass.width + column],
                _ => 0.0,
            };
            let both = [0, 1].map(|output| pack([weight(0, output), weight(1, output)]));
            if both != [0; 2] {
                starts.push(start(line, column) as u32);
                weights.push(both);
            }
        }
        let upper = weights.iter().take_while(|both| both[1] == 0).count();
        let lower = weights.iter().rev().take_while(|both| both[0] == 0).count();
        Self { lines, splits: [upper, weights.len() - lower], starts, weights }
    }

    /// Each of `starts` with its weights: those for the upper row alone, for both, and for the lower alone.
    #[inline(always)]
    pub fn stretches<'a>(&'a self, starts: &'a [u32]) -> [impl Iterator<Item = (&'a u32, &'a [u32; 2])> + Clone; 3] {
        let ([both, lower], weights) = (self.splits, &self.weights[..]);
        [
            starts[..both].iter().zip(&weights[..both]),
            starts[both..lower].iter().zip(&weights[both..lower]),
            starts[lower..].iter().zip(&weights[lower..]),
        ]
    }
}
