//! The taps of two output rows, as a list of loads from the ring.

use smalti_core::pass::ConvolvePass;

pub struct Steps {
    /// The lines that the two rows read. The last one ends with the lower row's last source row.
    pub lines: usize,
    /// Where each step loads, while the first line is in the ring's first place.
    pub starts: Vec<u32>,
    /// The lane that each step multiplies by, for the upper and the lower row.
    pub weights: Vec<[u32; 2]>,
    pub splits: Splits,
}

/// Where the steps end that serve only the upper row, both rows, and only the lower.
#[derive(Clone, Copy, PartialEq)]
pub struct Splits([usize; 3]);

impl Splits {
    /// Of a 3x3 window with all its steps, where a line holds `rows` source rows.
    pub const fn of_3x3(rows: usize) -> Self {
        Self(if rows == 1 { [3, 9, 12] } else { [0, 6, 6] })
    }

    /// The start and the weights of each step, in these three stretches.
    #[inline(always)]
    pub fn stretches<'a>(
        self,
        starts: &'a [u32],
        weights: &'a [[u32; 2]],
    ) -> [impl Iterator<Item = (&'a u32, &'a [u32; 2])> + Clone; 3] {
        let [upper, both, lower] = self.0;
        [
            starts[..upper].iter().zip(&weights[..upper]),
            starts[upper..both].iter().zip(&weights[upper..both]),
            starts[both..lower].iter().zip(&weights[both..lower]),
        ]
    }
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
        let is_3x3 = (pass.width, pass.height) == (3, 3);
        let mut starts = Vec::with_capacity(lines * pass.width);
        let mut weights = Vec::with_capacity(lines * pass.width);
        for (line, column) in (0..lines).flat_map(|line| (0..pass.width).map(move |column| (line, column))) {
            let weight = |row: usize, output: usize| match (line * rows + row).checked_sub(unused_rows + output) {
                Some(row) if row < pass.height => pass.weights[row * pass.width + column],
                _ => 0.0,
            };
            let both = [0, 1].map(|output| pack([weight(0, output), weight(1, output)]));
            if both != [0; 2] || is_3x3 {
                starts.push(start(line, column) as u32);
                weights.push(both);
            }
        }
        let upper = weights.iter().take_while(|both| both[1] == 0).count();
        let lower = weights.iter().rev().take_while(|both| both[0] == 0).count();
        let splits = if is_3x3 { Splits::of_3x3(rows) } else { Splits([upper, weights.len() - lower, weights.len()]) };
        Self { lines, starts, weights, splits }
    }
}
