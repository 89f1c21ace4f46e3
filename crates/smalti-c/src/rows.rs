//! Which bytes a plane occupies.

/// Evenly spaced runs of bytes, by rising address. Two may be interleaved without overlapping, as the fields of a frame
/// or two crops side by side are.
#[derive(Clone, Copy, Default)]
pub(crate) struct Rows {
    start: usize,
    end: usize,
    pitch: usize,
    len: usize,
}

impl Rows {
    /// `count` rows of `len` bytes, or `None` if they do not fit the address space. `stride` is at least `len` in size.
    pub(crate) fn new(top: usize, stride: isize, len: usize, count: usize) -> Option<Self> {
        if len == 0 || count == 0 {
            return Some(Self::default());
        }
        let bottom = top.checked_add_signed(stride.checked_mul(isize::try_from(count - 1).ok()?)?)?;
        let (start, end) = (top.min(bottom), top.max(bottom).checked_add(len)?);
        let fits = start > 0 && isize::try_from(end - start).is_ok();
        fits.then_some(Self { start, end, pitch: stride.unsigned_abs(), len })
    }

    pub(crate) fn overlaps(self, other: Self) -> bool {
        self.start < other.end
            && other.start < self.end
            && (self.start..self.end).step_by(self.pitch).any(|row| other.touches(row, row + self.len))
    }

    fn touches(self, start: usize, end: usize) -> bool {
        if start >= self.end || end <= self.start {
            return false;
        }
        // Either it starts within a row, or it reaches from the padding to the next one.
        let offset = start.saturating_sub(self.start) % self.pitch;
        offset < self.len || end - start > self.pitch - offset
    }
}

#[cfg(test)]
mod tests {
    use super::Rows;

    #[test]
    fn planes_overlap_just_where_they_share_a_byte() {
        let mut planes = Vec::new();
        for top in 20..30 {
            for stride in -6..=6isize {
                for (len, count) in (0..=stride.unsigned_abs()).flat_map(|len| (0..4).map(move |count| (len, count))) {
                    let row = |y| ((1u64 << len) - 1) << (top as isize + y as isize * stride);
                    let bytes = (0..count).map(row).fold(0, |all, row| all | row);
                    planes.push((Rows::new(top, stride, len, count).unwrap(), bytes));
                }
            }
        }
        for (a, a_bytes) in &planes {
            for (b, b_bytes) in &planes {
                assert_eq!(a.overlaps(*b), a_bytes & b_bytes != 0, "{a_bytes:b} and {b_bytes:b}");
            }
        }
    }
}
