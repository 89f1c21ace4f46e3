//! Between chroma and the size of luma. Each side of the larger plane is that of the smaller one, or about twice it.

use crate::{ImageView, ImageViewMut, Sample};

/// Repeats each sample for the pixels that share it.
pub fn enlarge<A: Sample, B: Sample>(small: ImageView<'_, A>, large: &mut ImageViewMut<'_, B>) {
    let convert = |sample: &A| B::from_level(sample.to_level());
    let rows_per_sample = if large.shape().height() > small.shape().height() { 2 } else { 1 };
    let rows = small.rows().flat_map(|row| std::iter::repeat_n(row, rows_per_sample));
    for (to, from) in large.rows_mut().zip(rows) {
        if to.len() == from.len() {
            to.iter_mut().zip(from).for_each(|(to, from)| *to = convert(from));
            continue;
        }
        let (pairs, odd) = to.as_chunks_mut::<2>();
        pairs.iter_mut().zip(from).for_each(|(pair, from)| *pair = [convert(from); 2]);
        odd.fill(convert(&from[from.len() - 1]));
    }
}

/// Gives each sample the mean of the pixels that share it.
pub fn shrink<A: Sample, B: Sample>(large: ImageView<'_, A>, small: &mut ImageViewMut<'_, B>) {
    let is_halved = large.shape().height() > small.shape().height();
    let mut rows = large.rows();
    for to in small.rows_mut() {
        let Some(upper) = rows.next() else { return };
        shrink_row(upper, if is_halved { rows.next().unwrap_or(upper) } else { upper }, to);
    }
}

/// A row or a column that has no partner counts twice.
pub fn shrink_row<A: Sample, B: Sample>(upper: &[A], lower: &[A], to: &mut [B]) {
    let mean = |[a, b]: [A; 2], [c, d]: [A; 2]| {
        B::from_level((a.to_level() + b.to_level() + c.to_level() + d.to_level() + 2) / 4)
    };
    if to.len() == upper.len() {
        return to.iter_mut().zip(upper.iter().zip(lower)).for_each(|(to, (&a, &b))| *to = mean([a; 2], [b; 2]));
    }
    let ((upper_pairs, upper_odd), (lower_pairs, lower_odd)) = (upper.as_chunks::<2>(), lower.as_chunks::<2>());
    to.iter_mut().zip(upper_pairs.iter().zip(lower_pairs)).for_each(|(to, (&a, &b))| *to = mean(a, b));
    if let (&[a], &[b]) = (upper_odd, lower_odd) {
        to[upper_pairs.len()] = mean([a; 2], [b; 2]);
    }
}
