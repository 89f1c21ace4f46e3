//! A running sum for each of `C` interleaved channels, a vector at a time.
//!
//! Adding a vector to itself one pixel earlier gives sums of two pixels. Doing that to the result, two pixels earlier,
//! gives sums of four. Once the sums span a whole vector, they are added to the running sums from that far back.

use crate::sums::Sums;

/// Enough doublings for 32 lanes of one channel.
const LEVELS: usize = 5;

pub struct RunningSum<S, const C: usize> {
    /// The latest input of each doubling.
    spans: [S; LEVELS],
    /// The two latest results, the older first.
    results: [S; 2],
}

impl<S: Copy, const C: usize> RunningSum<S, C> {
    #[inline(always)]
    pub fn new<L>(lanes: L, start: u64) -> Self
    where
        S: Sums<L>,
        L: Copy,
    {
        Self { spans: [S::splat(lanes, 0); LEVELS], results: [S::splat(lanes, start); 2] }
    }

    /// Adds the next samples, and returns the sum so far at each.
    #[inline(always)]
    pub fn push<L>(&mut self, mut span: S) -> S
    where
        S: Sums<L>,
    {
        // Written out, since the shuffles need their distances as constants.
        span = self.double::<L, 0>(span);
        span = self.double::<L, 1>(span);
        span = self.double::<L, 2>(span);
        span = self.double::<L, 3>(span);
        span = self.double::<L, 4>(span);
        let beyond = const { C * S::LEN.div_ceil(C).next_power_of_two() - S::LEN };
        let [older, newer] = self.results;
        let result = span + if beyond == 0 { newer } else { newer.after(older, beyond) };
        self.results = [newer, result];
        result
    }

    #[inline(always)]
    fn double<L, const LEVEL: usize>(&mut self, span: S) -> S
    where
        S: Sums<L>,
    {
        if const { C << LEVEL >= S::LEN } {
            return span;
        }
        span + span.after(std::mem::replace(&mut self.spans[LEVEL], span), C << LEVEL)
    }
}
