//! The border modes, worked out once per plan so that no kernel tests for an edge.

use std::ops::Range;

use smalti_core::{Border, Shape, locate};

use crate::scratch::CACHE_LINE;
use crate::stage::with_count;

/// Copies the pixels that a list of columns reads from a row. Columns that the border leaves out are not written.
pub struct Gather {
    runs: Vec<Run>,
}

#[derive(Clone, Copy)]
struct Run {
    from: usize,
    to: usize,
    len: usize,
    /// From one source pixel to the next: -1, 0 or 1.
    step: isize,
}

impl Gather {
    pub fn new(border: Border, width: usize, columns: impl Iterator<Item = isize>) -> Self {
        let mut runs: Vec<Run> = Vec::new();
        for (to, column) in columns.enumerate() {
            let Some(from) = locate(border, column, width) else { continue };
            if let Some(run) = runs.last_mut().filter(|run| run.to + run.len == to) {
                let distance = from as isize - run.from as isize;
                if run.len == 1 && distance.abs() == 1 {
                    run.step = distance;
                }
                if distance == run.step * run.len as isize {
                    run.len += 1;
                    continue;
                }
            }
            runs.push(Run { from, to, len: 1, step: 0 });
        }
        Self { runs }
    }

    pub fn copy<E: Copy, const C: usize>(&self, row: &[E], output: &mut [E]) {
        self.runs.iter().for_each(|run| run.copy::<E, C>(row, output));
    }

    /// Copies from several rows to as many, which are given as a slice and its stride.
    pub fn copy_rows<E: Copy, const C: usize>(&self, rows: &[&[E]], outputs: (&mut [E], usize)) {
        for &run in &self.runs {
            let each_row = rows.iter().enumerate().map(|(index, &row)| (row, index * outputs.1));
            if run.len > 4 {
                each_row.for_each(|(row, at)| run.copy::<E, C>(row, &mut outputs.0[at..]));
                continue;
            }
            // The ends of the usual filters are a few pixels, which a copy of known length moves without a call.
            with_count!(run.len, LEN => for (row, at) in each_row {
                let (row, to) = (row.as_chunks::<C>().0, outputs.0[at + run.to * C..][..LEN * C].as_chunks_mut().0);
                match run.step {
                    0 => to.fill(row[run.from]),
                    1 => to.copy_from_slice(&row[run.from..][..LEN]),
                    _ => to.iter_mut().zip(row[run.from + 1 - LEN..][..LEN].iter().rev()).for_each(|(to, from)| *to = *from),
                }
            });
        }
    }
}

impl Run {
    fn copy<E: Copy, const C: usize>(self, row: &[E], output: &mut [E]) {
        let Self { from, to, len, step } = self;
        let (row, output) = (row.as_chunks::<C>().0, &mut output.as_chunks_mut::<C>().0[to..to + len]);
        match step {
            0 => repeat(row[from], output),
            1 => output.copy_from_slice(&row[from..from + len]),
            _ => output.iter_mut().zip(row[..=from].iter().rev()).for_each(|(to, from)| *to = *from),
        }
    }
}

/// `fill`, which the compiler does not vectorize for three channels, with doubling copies for long runs.
#[inline(always)]
fn repeat<P: Copy>(pixel: P, output: &mut [P]) {
    let mut done = output.len().min(16);
    output[..done].fill(pixel);
    while done < output.len() {
        let count = done.min(output.len() - done);
        output.copy_within(..count, done);
        done += count;
    }
}

/// The layout of a buffer that holds a row of sums between its borders. The row itself starts on a cache line.
pub struct PaddedRow {
    left: Gather,
    right: Gather,
    channels: usize,
    /// Whether the border gives the columns outside no source.
    is_open: bool,
    /// Where the left border starts.
    pub start: usize,
    /// Where the row lies.
    pub row: Range<usize>,
    /// Where the right border ends.
    pub end: usize,
    /// The length of the buffer, with room for whole vectors to overrun the right border.
    pub len: usize,
}

impl PaddedRow {
    /// `left` and `right` are the columns that go before and after the row.
    pub fn new(shape: Shape, border: Border, left: Range<isize>, right: Range<isize>) -> Self {
        let channels = shape.layout().channels();
        let first = (left.len() * channels).next_multiple_of(CACHE_LINE);
        let end = first + shape.row_len() + right.len() * channels;
        Self {
            channels,
            start: first - left.len() * channels,
            row: first..first + shape.row_len(),
            end,
            len: end + 4 * CACHE_LINE,
            is_open: locate(border, -1, 1).is_none(),
            left: Gather::new(border, shape.width(), left),
            right: Gather::new(border, shape.width(), right),
        }
    }

    /// With `radius` columns on each side.
    pub fn around(shape: Shape, border: Border, radius: usize) -> Self {
        let (radius, width) = (radius as isize, shape.width() as isize);
        Self::new(shape, border, -radius..0, width..width + radius)
    }

    /// Fills the borders from the row. With `skip` and `zero` they keep what they hold, which should be zeros.
    pub fn pad<E: Copy>(&self, buffer: &mut [E]) {
        let (left, rest) = buffer[self.start..].split_at_mut(self.row.start - self.start);
        let (row, right) = rest.split_at_mut(self.row.len());
        with_count!(self.channels, C => {
            self.left.copy::<E, C>(row, left);
            self.right.copy::<E, C>(row, right);
        });
    }

    /// Like [`pad`](Self::pad), for buffers that are `pitch` apart, and with `outside` where that keeps what they hold.
    pub fn pad_lines<E: Copy>(&self, lines: &mut [E], pitch: usize, outside: E) {
        if self.is_open {
            for line in lines.chunks_exact_mut(pitch) {
                line[self.start..self.row.start].fill(outside);
                line[self.row.end..self.end].fill(outside);
            }
        }
        for (gather, border) in [(&self.left, self.start), (&self.right, self.row.end)] {
            for &run in &gather.runs {
                with_count!(self.channels, C => self.pad_run::<E, C>(run, border, lines, pitch));
            }
        }
    }

    fn pad_run<E: Copy, const C: usize>(&self, run: Run, border: usize, lines: &mut [E], pitch: usize) {
        if run.len > 6 {
            for line in lines.chunks_exact_mut(pitch) {
                let parts = line.get_disjoint_mut([self.row.clone(), border..border + (run.to + run.len) * C]);
                let [row, border] = parts.expect("a border lies beside its row");
                run.copy::<E, C>(row, border);
            }
            return;
        }
        for pixel in 0..run.len {
            let from = self.row.start + run.from.wrapping_add_signed(run.step * pixel as isize) * C;
            let to = border + (run.to + pixel) * C;
            for line in lines.chunks_exact_mut(pitch) {
                line.copy_within(from..from + C, to);
            }
        }
    }
}

/// Each coordinate in `0..n` that the taps in `window` read, with how many of them do.
pub fn coverage(border: Border, window: Range<isize>, n: usize) -> impl Iterator<Item = (usize, u64)> {
    let (Range { start, end }, n) = (window, n as isize);
    let inside = start >= 0 && end <= n;
    let congruent = move |i: isize, period| (end - 1 - i).div_euclid(period) - (start - 1 - i).div_euclid(period);
    let count = move |i: isize| match border {
        _ if inside => 1,
        Border::Wrap => congruent(i, n),
        Border::Mirror if n == 1 => end - start,
        Border::Mirror if i == 0 || i == n - 1 => congruent(i, 2 * n - 2),
        Border::Mirror => congruent(i, 2 * n - 2) + congruent(-i, 2 * n - 2),
        Border::Symmetric => congruent(i, 2 * n) + congruent(-1 - i, 2 * n),
        Border::Clamp => (if i == n - 1 { end } else { end.min(i + 1) }) - (if i == 0 { start } else { start.max(i) }),
        _ => (start..end).contains(&i).into(),
    };
    // Any other border finds its coordinates in the window or in its reflections.
    let near = start.min(2 * n - 1 - end).min(n - 1).max(0)..end.max(1 - start).clamp(1, n);
    let candidates = if inside {
        start..end
    } else if border == Border::Wrap {
        0..n
    } else {
        near
    };
    candidates.map(move |i| (i, count(i))).filter(|&(_, count)| count > 0).map(|(i, count)| (i as usize, count as u64))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn windows() -> impl Iterator<Item = (Border, usize, Range<isize>)> {
        let sizes = Border::ALL.iter().flat_map(|&border| (1..7).map(move |n| (border, n)));
        sizes.flat_map(|(border, n)| {
            (-20..9).flat_map(move |start| (0..45).map(move |len| (border, n, start..start + len)))
        })
    }

    #[test]
    fn coverage_counts_the_taps_on_each_coordinate() {
        for (border, n, window) in windows() {
            let taps_on = |i| window.clone().filter(|&tap| locate(border, tap, n) == Some(i)).count() as u64;
            let expected: Vec<_> = (0..n).map(|i| (i, taps_on(i))).filter(|&(_, count)| count > 0).collect();
            assert_eq!(coverage(border, window.clone(), n).collect::<Vec<_>>(), expected, "{border} {n} {window:?}");
        }
    }

    #[test]
    fn gather_copies_what_each_column_reads() {
        for (border, n, window) in windows() {
            let (row, mut gathered) = ((0..n).map(Some).collect::<Vec<_>>(), vec![None; window.len()]);
            Gather::new(border, n, window.clone()).copy::<_, 1>(&row, &mut gathered);
            let expected: Vec<_> = window.clone().map(|column| locate(border, column, n)).collect();
            let mut twice = vec![None; 2 * window.len()];
            Gather::new(border, n, window.clone()).copy_rows::<_, 1>(&[&row, &row], (&mut twice, window.len()));
            assert_eq!(twice, expected.repeat(2), "{border} {n} {window:?}");
            assert_eq!(gathered, expected, "{border} {n} {window:?}");
        }
    }
}
