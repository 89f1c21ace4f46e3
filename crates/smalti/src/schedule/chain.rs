//! Moves a few rows at a time through several kernels, each of which writes into a ring that the next one reads.

use smalti_core::kernel::{Band, Cost, Kernel, Ring, Source};

use super::link::Link;
use crate::{Sample, Shape};

pub struct Chain<T> {
    members: Vec<Member<T>>,
    shape: Shape,
    step: usize,
}

struct Member<T> {
    kernel: Box<dyn Kernel<T>>,
    scratch_len: usize,
    /// The rows that it reads on each side of its own.
    reach: usize,
    /// How many rows it runs ahead of the last member: the reach of all after it.
    lead: usize,
    /// The rows of the ring that it writes into. The last member has none.
    capacity: usize,
}

impl<T: Sample> Chain<T> {
    pub fn new(links: impl DoubleEndedIterator<Item = Link<T>>, shape: Shape, step: usize) -> Self {
        let (mut members, mut lead, mut capacity) = (Vec::new(), 0, 0);
        for Link { kernel, window } in links.rev() {
            let reach = window.rows_in_order(shape);
            members.push(Member { scratch_len: kernel.scratch_len(), kernel, reach, lead, capacity });
            (lead, capacity) = (lead + reach, shape.height().min(step + 2 * reach));
        }
        members.reverse();
        Self { members, shape, step }
    }
}

impl<T: Sample> Kernel<T> for Chain<T> {
    // How far each member has come follows from the band's position, so the chain itself remembers nothing.
    fn run(&self, source: Source<'_, T>, mut band: Band<'_, T>, scratch: &mut [u64]) {
        let (height, resumes, top, end) = (self.shape.height(), band.resumes, band.rows().start, band.rows().end);
        // The rows are counted by the first member, so that they are never negative.
        let ahead = self.members[0].lead;
        let start = if resumes { top + ahead } else { top.saturating_sub(ahead) };
        for at in (start..end + ahead).step_by(self.step) {
            let (mut rest, mut earlier) = (&mut *scratch, None::<Ring<'_, T>>);
            for member in &self.members {
                let first = if resumes { 0 } else { top.saturating_sub(member.lead) };
                let own_row = |at: usize| (at + member.lead).saturating_sub(ahead).clamp(first, height);
                let rows = own_row(at)..own_row((at + self.step).min(end + ahead));
                let (own, after) = rest.split_at_mut(member.scratch_len);
                let (mut ring, after) = Ring::split_from(after, self.shape, member.capacity);
                if !rows.is_empty() {
                    let window = rows.start.saturating_sub(member.reach)..height.min(rows.end + member.reach);
                    let input = earlier.as_ref().map_or(source, |ring| ring.source(window).at_column(source.left()));
                    if member.capacity == 0 {
                        member.kernel.run(input, band.split_off_top(rows.len()), own);
                    } else {
                        member.kernel.run(input, ring.band(rows.clone()).resuming(rows.start > first), own);
                    }
                }
                (rest, earlier) = (after, Some(ring));
            }
        }
    }

    fn scratch_len(&self) -> usize {
        let parts = |member: &Member<T>| [member.scratch_len, Ring::<T>::scratch_len(self.shape, member.capacity)];
        self.members.iter().flat_map(parts).fold(0, usize::saturating_add)
    }

    fn cost(&self) -> Cost {
        self.members.iter().fold(Cost { per_row: 0.0, per_band: 0.0 }, |total, member| {
            let Cost { per_row, per_band } = member.kernel.cost();
            let overlap = self.shape.height().min(2 * member.lead) as f32;
            Cost { per_row: total.per_row + per_row, per_band: total.per_band + per_band + overlap * per_row }
        })
    }
}
