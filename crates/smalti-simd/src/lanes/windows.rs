//! Moves a column of square windows along some rows, checking their lengths before the loop instead of in it.

use std::ops::Range;

/// The addresses of so many rows of results and of their inputs fit the registers.
const FEW: usize = 4;

#[derive(Clone, Copy)]
pub struct Sizes {
    /// How many windows lie side by side.
    pub step: usize,
    /// The taps along each side of one.
    pub side: usize,
    /// From one tap to the next in a row.
    pub channels: usize,
    /// How many windows lie above each other.
    pub height: usize,
}

/// The taps and the results of `step` neighboring windows in each of `height` rows.
pub struct Windows<'a, 'b, E> {
    /// All rows of the first window but its last.
    top: &'a [&'a [E]],
    /// The last row of each window. With one for each output, a loop's own condition is the check of both indices.
    bottoms: &'a [&'a [E]],
    outputs: &'a mut [&'b mut [E]],
    from: usize,
    to: usize,
    sizes: Sizes,
}

impl<'a, 'b, E> Windows<'a, 'b, E> {
    /// Calls `body` on columns that cover `span` of the outputs, whose number is a multiple of the height.
    ///
    /// The span holds a step, and its last windows overlap those before. Its first tap is at `from` in the inputs.
    #[inline(always)]
    pub fn cover(
        (inputs, from): (&[&[E]], usize),
        (outputs, span): (&mut [&'b mut [E]], Range<usize>),
        sizes @ Sizes { step, side, channels, height }: Sizes,
        mut body: impl FnMut(Windows<'_, '_, E>),
    ) {
        let (last, reach) = (span.len().checked_sub(step).expect("the span holds a step"), side.saturating_sub(1));
        let end = reach.saturating_mul(channels).saturating_add(from).saturating_add(span.len());
        let are_long = inputs.iter().all(|row| row.len() >= end) && outputs.iter().all(|row| row.len() >= span.end);
        assert!(are_long && inputs.len() >= outputs.len().saturating_add(reach), "a row is missing or too short");
        for (column, outputs) in outputs.chunks_exact_mut(height).enumerate() {
            // SAFETY: there are `reach` more inputs than outputs, and `height` outputs start at this index.
            let (top, bottoms) = unsafe {
                let (top, rest) = inputs.get_unchecked(column * height..).split_at_unchecked(reach);
                (top, rest.get_unchecked(..height))
            };
            let (mut few_inputs, mut few_outputs): ([[&[E]; FEW]; 2], [&mut [E]; FEW]) = Default::default();
            let to = span.start;
            if reach < FEW && height <= FEW {
                // No store can change these copies, so they stay in registers.
                few_inputs[0][..reach].copy_from_slice(top);
                few_inputs[1][..height].copy_from_slice(bottoms);
                few_outputs.iter_mut().zip(outputs).for_each(|(copy, output)| *copy = output);
                let (top, bottoms) = (&few_inputs[0][..reach], &few_inputs[1][..height]);
                Windows { top, bottoms, outputs: &mut few_outputs[..height], from, to, sizes }.across(last, &mut body);
            } else {
                Windows { top, bottoms, outputs, from, to, sizes }.across(last, &mut body);
            }
        }
    }

    #[inline(always)]
    fn across(self, last: usize, body: &mut impl FnMut(Windows<'_, '_, E>)) {
        let mut at = 0;
        loop {
            body(Windows { outputs: self.outputs, from: self.from + at, to: self.to + at, ..self });
            if at == last {
                return;
            }
            at = last.min(at + self.sizes.step);
        }
    }

    #[inline(always)]
    pub fn height(&self) -> usize {
        self.sizes.height
    }

    /// A tap in one of the rows of the first windows, other than their last.
    #[inline(always)]
    pub fn top(&self, row: usize, tap: usize) -> &'a [E] {
        self.tap(self.top[row], tap)
    }

    /// A tap in the last row of the windows of this output.
    #[inline(always)]
    pub fn bottom(&self, output: usize, tap: usize) -> &'a [E] {
        self.tap(self.bottoms[output], tap)
    }

    #[inline(always)]
    pub fn output(&mut self, output: usize) -> &mut [E] {
        // SAFETY: `cover` checked that every output holds the span, and stays within it.
        unsafe { self.outputs[output].get_unchecked_mut(self.to..self.to + self.sizes.step) }
    }

    #[inline(always)]
    fn tap(&self, input: &'a [E], tap: usize) -> &'a [E] {
        assert!(tap < self.sizes.side);
        let start = self.from + tap * self.sizes.channels;
        // SAFETY: both callers pass one of the inputs, which `cover` found to hold the last tap of the last windows.
        unsafe { input.get_unchecked(start..start + self.sizes.step) }
    }
}

#[cfg(test)]
mod tests {
    use std::panic::catch_unwind;

    use super::*;

    const SIZES: Sizes = Sizes { step: 4, side: 3, channels: 2, height: 2 };

    /// Adds two opposite corners of each window, in rows whose samples are 100 times their row plus their column.
    fn corners(input_rows: usize, input_len: usize, output_len: usize, span: Range<usize>) -> Vec<Vec<usize>> {
        let inputs: Vec<Vec<_>> = (0..input_rows).map(|y| (100 * y..).take(input_len).collect()).collect();
        let mut results = vec![vec![0; output_len]; 4];
        let inputs: Vec<_> = inputs.iter().map(Vec::as_slice).collect();
        let mut outputs: Vec<_> = results.iter_mut().map(Vec::as_mut_slice).collect();
        Windows::cover((&inputs, 1), (&mut outputs, span), SIZES, |mut windows| {
            for y in 0..windows.height() {
                let sums: Vec<_> = windows.top(y, 0).iter().zip(windows.bottom(y, 2)).map(|(a, b)| a + b).collect();
                windows.output(y).copy_from_slice(&sums);
            }
        });
        results
    }

    #[test]
    fn the_columns_cover_the_span_and_nothing_else() {
        let row = |y: usize| (0..10).map(move |x| if (2..9).contains(&x) { 200 * y + 202 + 2 * x } else { 0 });
        assert_eq!(corners(6, 12, 10, 2..9), (0..4).map(|y| row(y).collect()).collect::<Vec<Vec<_>>>());
    }

    #[test]
    fn what_is_one_too_short_is_refused() {
        for (rows, input_len, output_len, span) in
            [(5, 12, 9, 2..9), (6, 11, 9, 2..9), (6, 12, 8, 2..9), (6, 12, 9, 2..5)]
        {
            assert!(catch_unwind(|| corners(rows, input_len, output_len, span)).is_err());
        }
    }
}
