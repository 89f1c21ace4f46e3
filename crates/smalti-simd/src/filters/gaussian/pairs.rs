//! The taps of an 8-bit Gaussian that have any weight, two at a time, as multiply-adds take them.

/// Each pair has some of the weight of one of two output rows, and the weights of a row total 256.
const MOST_PAIRS: usize = 512;
/// A list of up to this many pairs is quick to set up.
const SHORT_LIST: usize = 16;

pub struct Pairs<W> {
    offsets: Vec<[isize; 2]>,
    pub weights: Vec<W>,
}

impl Pairs<u32> {
    /// The two weights of a pair are the halves of its number.
    pub fn of_columns(weights: &[u32]) -> Self {
        let mut taps = (-(weights.len() as isize / 2)..).zip(weights).filter(|&(_, &weight)| weight > 0);
        let pairs = std::iter::from_fn(|| {
            let first = taps.next()?;
            let second = taps.next().unwrap_or((first.0, &0));
            Some(([first.0, second.0], first.1 | second.1 << 16))
        });
        let (offsets, weights) = pairs.unzip();
        Self { offsets, weights }
    }
}

impl Pairs<[u32; 2]> {
    /// A pair has weights for an output row and for the one below it, as the two bytes of both halves of a number.
    ///
    /// A heavy row is shared between pairs, to keep within the limits of `U8::weigh`.
    pub fn of_rows(weights: &[u32]) -> Self {
        let mut pairs = Self { offsets: Vec::with_capacity(weights.len()), weights: Vec::with_capacity(weights.len()) };
        let weight = |index: usize| weights.get(index).copied().unwrap_or(0);
        let mut open: Option<(isize, [u32; 2])> = None;
        let mut rows: Vec<_> = (0..=weights.len())
            .map(|index| (index as isize - weights.len() as isize / 2, [weight(index), weight(index.wrapping_sub(1))]))
            .filter(|row| row.1 != [0, 0])
            .collect();
        // Each heavy row, in the middle, goes with a light one from an end.
        let half = rows.len() / 2;
        rows = (0..rows.len()).map(|i| rows[if i % 2 == 0 { half + i / 2 } else { i / 2 }]).collect();
        for (offset, mut left) in rows {
            while left != [0, 0] {
                let taken = open.map_or([1, 1], |(_, first)| first);
                let share = [0, 1].map(|row| left[row].min(128 - taken[row].max(1)));
                left = [0, 1].map(|row| left[row] - share[row]);
                match open.take() {
                    Some(first) => pairs.push(first, (offset, share)),
                    None => open = Some((offset, share)),
                }
            }
        }
        if let Some(last) = open {
            pairs.push(last, (last.0, [0, 0]));
        }
        pairs
    }

    fn push(&mut self, first: (isize, [u32; 2]), second: (isize, [u32; 2])) {
        self.offsets.push([first.0, second.0]);
        self.weights.push([0, 1].map(|row| (first.1[row] | second.1[row] << 8) * 0x0001_0001));
    }
}

impl<W> Pairs<W> {
    pub fn largest_offset(&self) -> isize {
        self.offsets.as_flattened().iter().copied().max().unwrap_or(0)
    }

    /// Calls `then` with what `tap` gives for each offset.
    pub fn with_taps<'a, E: 'a>(&self, tap: impl Fn(isize) -> &'a [E], then: impl FnOnce(&[&[E]])) {
        let (mut short, mut long);
        let taps = if self.offsets.len() <= SHORT_LIST {
            short = [&[][..]; 2 * SHORT_LIST];
            &mut short[..2 * self.offsets.len()]
        } else {
            long = [&[][..]; 2 * MOST_PAIRS];
            &mut long[..2 * self.offsets.len()]
        };
        taps.iter_mut().zip(self.offsets.as_flattened()).for_each(|(slot, &offset)| *slot = tap(offset));
        then(taps);
    }
}
