//! The seeded cases. Filter, layout, depth, border, thread count and width are enumerated; the rest is random.

use smalti::{Border, Filter, Layout, Shape, catalog};
use smalti_core::pass::Pass;

use crate::buffer::{Placement, VECTOR};
use crate::case::Depth;
use crate::fill::{Alpha, Colors, Fill};
use crate::random::{Random, hash};
use crate::{Case, floats, parameters};

pub const THREADS: [usize; 5] = [1, 2, 3, 7, 64];

/// Widths that get rounds of their own, beside one round for each remainder of the widest vector.
const NARROW: [usize; 8] = [1, 1, 2, 2, 3, 4, 5, 8];
/// After this many rounds, every filter, layout and depth has met every width, and every border on every thread count.
pub const ROUNDS: usize = VECTOR + NARROW.len();
/// Coprime to [`ROUNDS`], so that a short run has mixed widths too.
const WIDTH_STEP: usize = 29;

/// What an implementation is to be asked for.
#[derive(Clone, Debug)]
pub struct Scope {
    /// `None` for every filter with any parameters.
    pub filters: Option<Vec<Filter>>,
    pub layouts: Vec<Layout>,
    pub depths: Vec<Depth>,
    /// Whether it has chains, regions and the rest of a [`Flow`](crate::flow::Flow).
    pub flows: bool,
}

impl Scope {
    pub fn everything() -> Self {
        Self { filters: None, layouts: Layout::ALL.to_vec(), depths: Depth::ALL.to_vec(), flows: true }
    }

    pub fn contains(&self, case: &Case) -> bool {
        self.filters.as_ref().is_none_or(|filters| case.chain().all(|filter| filters.contains(filter)))
            && (self.flows || case.flow.is_plain())
            && self.layouts.contains(&case.shape.layout())
            && self.depths.contains(&case.depth)
    }

    pub fn filter_count(&self) -> usize {
        self.filters.as_ref().map_or(catalog::filters().len(), Vec::len)
    }

    /// Cases in a round: one for each filter, layout and depth.
    pub fn round_len(&self) -> usize {
        self.filter_count() * self.layouts.len() * self.depths.len()
    }

    /// Case number `index` of the endless list that `seed` stands for. The scope is not empty.
    pub fn case(&self, seed: u64, index: usize) -> Case {
        let (round, slot) = (index / self.round_len(), index % self.round_len());
        let (kind, format) = (slot % self.filter_count(), slot / self.filter_count());
        let (layout, depth) = (self.layouts[format % self.layouts.len()], self.depths[format / self.layouts.len()]);
        let turn = round + (hash([seed, slot as u64]) % 1800) as usize;
        let border = Border::ALL[turn % Border::ALL.len()];
        // Waking 64 threads costs more than most cases do, so it stops once it has met every border.
        let counts = if round % ROUNDS < Border::ALL.len() * THREADS.len() { &THREADS[..] } else { &THREADS[..4] };
        let threads = counts[(turn + turn / Border::ALL.len()) % counts.len()];
        let random = &mut Random(hash([seed, index as u64, 1]));

        let shape = Shape::new(width(turn * WIDTH_STEP % ROUNDS, random), height(random), layout);
        let filter = match &self.filters {
            Some(filters) => filters[kind].clone(),
            None => parameters::filter(&catalog::filters()[kind], border, shape, random),
        };
        let mut case = Case { threads, ..Case::plain(filter, shape, depth) };
        choose_size(&mut case, random);
        furnish(&mut case, random);
        case
    }
}

/// Chooses the pixels, and where they lie in memory.
pub fn furnish(case: &mut Case, random: &mut Random) {
    case.fill = fill(case.shape, random);
    if case.depth == Depth::F32 && random.one_in(2) {
        case.fill.colors = random.pick(floats::COLORS);
    }
    (case.source, case.destination) = (placement(case.shape, random), placement(case.shape, random));
}

fn width(turn: usize, random: &mut Random) -> usize {
    if let Some(narrow) = turn.checked_sub(VECTOR) {
        return NARROW[narrow];
    }
    let vectors = match random.below(16) {
        0..=4 => 0..=0,
        5..=10 => 1..=2,
        11..=14 => 3..=12,
        _ => 16..=80,
    };
    random.within(vectors) * VECTOR + turn + 1
}

fn height(random: &mut Random) -> usize {
    let range = match random.below(16) {
        0 => 1..=1,
        1..=3 => 2..=4,
        4..=9 => 5..=16,
        10..=13 => 17..=48,
        _ => 49..=200,
    };
    random.within(range)
}

/// Grows some images past their filter's reach, since kernels work in windows and stretches that scale with it.
fn choose_size(case: &mut Case, random: &mut Random) {
    const LONGEST: usize = 6000;
    let nanoseconds = match random.below(128) {
        0 => 25e6,
        1..=12 => 2e6,
        _ => 0.2e6,
    };
    let any_height = random.pick(&[1, 3, 8, 24, usize::MAX]);
    // How many reaches to add across and down, and how to pay for them.
    let (across, down, least_height, nanoseconds) = match random.below(16) {
        0 => (2, 0, any_height, nanoseconds),
        1 => (0, 2, any_height, nanoseconds),
        2 => (2, 2, any_height, nanoseconds),
        3 | 4 => (random.within(8..=24), 0, 1, 3e6),
        5 => (0, random.within(3..=8), usize::MAX, 3e6),
        _ => (0, 0, any_height, nanoseconds),
    };
    if let Some(reach) = case.filter.reach::<u16>() {
        let wider = (across * reach.x).min(LONGEST).next_multiple_of(VECTOR);
        case.resize(case.shape.width() + wider, case.shape.height() + (down * reach.y).min(LONGEST));
    }
    fit_budget(case, nanoseconds, least_height);
}

/// Cuts the image down until the reference is quick enough on it: rows down to `least_height`, then whole vectors.
fn fit_budget(case: &mut Case, nanoseconds: f32, least_height: usize) {
    let pixels = (nanoseconds / cost_per_pixel(case)) as usize;
    let (mut width, mut height) = (case.shape.width(), case.shape.height());
    while width * height > pixels && (width > VECTOR || height > 2) {
        if width > VECTOR && height <= least_height {
            width -= VECTOR;
        } else {
            height -= 1;
        }
    }
    case.resize(width, height);
}

/// The reference's own estimate, in nanoseconds.
pub fn cost_per_pixel(case: &Case) -> f32 {
    let pixel = Shape::new(1, 1, case.shape.layout());
    let resolve = if case.depth == Depth::U8 { smalti_core::resolve::<u8> } else { smalti_core::resolve::<u16> };
    let passes = resolve(&Vec::from_iter(case.chain().cloned()), pixel).into_iter().flatten();
    let with_blur = |pass: Pass| match &pass {
        Pass::Unsharp(unsharp) => [unsharp.blur.clone(), vec![pass]].concat(),
        _ => vec![pass],
    };
    passes.flat_map(with_blur).map(|pass| smalti_scalar::prepare::<u8>(pass, pixel).cost().per_row).sum()
}

fn fill(shape: Shape, random: &mut Random) -> Fill {
    let patterns = &Colors::ALL[1..Colors::Noise as usize];
    let colors = if random.one_in(2) { Colors::Noise } else { random.pick(patterns) };
    let alpha = match random.below(8) {
        _ if !shape.layout().has_alpha() => Alpha::Opaque,
        0 | 1 => Alpha::Opaque,
        2 | 3 => Alpha::Bands,
        _ => random.pick(&Alpha::ALL[1..]),
    };
    let mut position = |side: usize| if random.one_in(4) { random.pick(&[0, side - 1]) } else { random.below(side) };
    let (x, y) = (position(shape.width()), position(shape.height()));
    let y = if alpha == Alpha::Bands { y / 2 } else { y };
    Fill { colors, alpha, seed: random.below(1000) as u32, spot: (x, y) }
}

fn placement(shape: Shape, random: &mut Random) -> Placement {
    let to_vector = shape.row_len().next_multiple_of(VECTOR) - shape.row_len();
    let (offset, any) = (random.below(VECTOR), random.below(2 * VECTOR));
    Placement { offset: random.pick(&[0, 1, offset, offset]), padding: random.pick(&[0, 0, 1, to_vector, any, any]) }
}

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use super::*;

    fn cases(seed: u64) -> Vec<Case> {
        let scope = Scope::everything();
        (0..ROUNDS * scope.round_len()).map(|index| scope.case(seed, index)).collect()
    }

    #[test]
    fn every_filter_layout_and_depth_meets_every_remainder_border_and_thread_count() {
        let mut groups = HashMap::<_, Vec<_>>::new();
        for case in cases(5) {
            groups.entry((case.filter.info().name(), case.shape.layout(), case.depth)).or_default().push(case);
        }
        assert_eq!(groups.len(), catalog::filters().len() * 5 * 3);
        for (group, cases) in groups {
            let remainders: HashSet<_> = cases.iter().map(|case| case.shape.width() % VECTOR).collect();
            assert_eq!(remainders.len(), VECTOR, "{group:?}");

            let border = |case: &Case| case.filter.to_string().split("border=").nth(1).map(str::to_owned);
            let settings: HashSet<_> = cases.iter().map(|case| (border(case), case.threads)).collect();
            let has_border = cases[0].filter.info().keys().iter().any(|key| key.name() == "border");
            assert_eq!(settings.len(), THREADS.len() * if has_border { Border::ALL.len() } else { 1 }, "{group:?}");
        }
    }

    #[test]
    fn sizes_and_placements_reach_their_extremes() {
        let cases = cases(0);
        let count = |test: fn(&Case) -> bool| cases.iter().filter(|case| test(case)).count();
        assert!(count(|case| case.shape.width() > 2000) > 20);
        assert!(count(|case| case.shape.height() > 100) > 20);
        assert!(count(|case| case.shape.width() * case.shape.height() == 1) > 3);
        assert!(count(|case| case.filter.reach::<u8>().is_some_and(|reach| reach.y > case.shape.height())) > 100);
        let is_long_under_a_wide_gaussian = |case: &Case| {
            let reach = case.filter.reach::<u8>().map_or(0, |reach| reach.x);
            case.filter.info().name() == "gaussian" && reach > 40 && case.shape.width() > 8 * reach
        };
        assert!(count(is_long_under_a_wide_gaussian) > 3);
        assert!(count(|case| case.filter.misses(case.shape)) > 20);
        assert!(count(|case| case.destination.offset % 2 == 1 && case.destination.padding % 2 == 1) > 100);
    }

    #[test]
    fn the_seed_alone_decides_the_cases_and_their_text_reads_back() {
        let first = cases(1);
        assert!(first == cases(1) && first != cases(2));
        for case in first.into_iter().chain(crate::known::cases()) {
            assert_eq!(case.to_string().parse(), Ok(case));
        }
    }
}
