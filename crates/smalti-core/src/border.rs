use crate::word_enum;

word_enum! {
    /// What a filter does with a tap that lies outside the image, at any distance.
    #[derive(Default)]
    Border, "border" {
        /// Read the nearest edge pixel. Also named `replicate`, `nearest` and `edge`.
        #[default]
        Clamp = "clamp" | "replicate" | "nearest" | "edge",
        /// Read from the opposite side.
        Wrap = "wrap",
        /// Reflect without repeating the edge: `c b [a b c d] c b`.
        Mirror = "mirror",
        /// Leave the tap out of a mean; in other filters, read the pixel itself instead.
        Skip = "skip",
        /// Copy every pixel that has a tap outside.
        Keep = "keep",
        /// Reflect and repeat the edge: `b a [a b c d] d c`.
        Symmetric = "symmetric",
        /// Read a pixel whose samples are all 0: black without alpha, transparent with it.
        Zero = "zero",
    }
}

/// The coordinate in `0..n` that `i` reads, or `None` where the border gives it none. `n` is not 0.
#[inline]
pub fn locate(border: Border, i: isize, n: usize) -> Option<usize> {
    let n = n as isize;
    let inside = match border {
        _ if (0..n).contains(&i) => i,
        Border::Clamp => i.clamp(0, n - 1),
        Border::Wrap => i.rem_euclid(n),
        Border::Mirror if n == 1 => 0,
        Border::Mirror => {
            let period = 2 * n - 2;
            let phase = i.rem_euclid(period);
            phase.min(period - phase)
        }
        Border::Symmetric => {
            let phase = i.rem_euclid(2 * n);
            phase.min(2 * n - 1 - phase)
        }
        Border::Skip | Border::Keep | Border::Zero => return None,
    };
    Some(inside as usize)
}
