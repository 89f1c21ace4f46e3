//! The seeded flows. Route, coverage, first filter and height are enumerated; the rest is random.

use smalti::{Border, Filter, Layout, Shape, YuvFormat, YuvRange, catalog};

use super::area::{Area, LIMIT};
use super::{Flow, Mask, Route, Yuv};
use crate::generate::{self, Scope, THREADS};
use crate::random::{Random, hash};
use crate::{Case, parameters};

/// Heights from 1 to this take turns, so that the seams between threads fall on every row. It is a prime, and so shares
/// no factor with the other things that take turns.
const HEIGHTS: usize = 67;

/// Flow number `index` of the endless list that `seed` stands for. The scope is not empty.
pub fn case(scope: &Scope, seed: u64, index: usize) -> Case {
    let random = &mut Random(hash([seed, index as u64, 2]));
    let (route, coverage, first) = (index % 3, index / 3 % 4, index / 12);
    let is_partial = coverage > 0;

    // Most are small, and reach the schedule's seams when run as if large. A few are large enough to have real ones.
    let (height, nanoseconds) = if random.one_in(40) { (random.within(150..=700), 20e6) } else { (0, 1e6) };
    let widths = match random.below(4) {
        0 => 1..=12,
        1 if !is_partial => 13..=64,
        1 | 2 => 200..=900,
        _ => 13..=200,
    };
    let shape = Shape::new(random.within(widths), height + 1 + index % HEIGHTS, random.pick(&scope.layouts));
    let threads = if random.one_in(20) { THREADS[4] } else { random.pick(&THREADS[..4]) };
    let mut case =
        Case { threads, ..Case::plain(link(scope, first, shape, random), shape, random.pick(&scope.depths)) };

    let least_links = usize::from(route == 0 && !is_partial);
    for _ in 0..random.pick(&[0, 0, 0, 1, 1, 2, 2, 4]).max(least_links) {
        let kind = random.below(scope.filter_count());
        case.flow.then.push(link(scope, kind, shape, random));
    }
    fit_budget(&mut case, nanoseconds);
    generate::furnish(&mut case, random);

    let shape = case.shape;
    case.flow = Flow {
        route: [Route::Apart, Route::InPlace, Route::Pushes(pushes(shape, random))][route].clone(),
        areas: (coverage & 1 != 0).then(|| areas(shape, random)),
        mask: (coverage & 2 != 0).then(|| mask(random)),
        invert: random.one_in(if is_partial { 4 } else { 50 }),
        reused: route < 2 && random.one_in(4),
        then: case.flow.then,
        yuv: None,
    };
    case
}

/// Like [`case`], for a video frame. There is none if the scope lacks what its format needs.
pub fn yuv_case(scope: &Scope, seed: u64, index: usize) -> Option<Case> {
    let random = &mut Random(hash([seed, index as u64, 3]));
    let (format, first) = (YuvFormat::ALL[index % YuvFormat::ALL.len()], index / YuvFormat::ALL.len());
    let yuv = Yuv { format, range: random.pick(YuvRange::ALL) };
    if !scope.layouts.contains(&Layout::Rgb) || !scope.depths.contains(&yuv.depth()) {
        return None;
    }
    let frames = Scope { layouts: vec![Layout::Rgb], depths: vec![yuv.depth()], ..scope.clone() };
    let (route, coverage) = (random.below(2), random.pick(&[0, 0, 1, 2, 3]));
    let mut case = case(&frames, random.bits(), route + 3 * coverage + 12 * (first + scope.filter_count() * index));
    case.flow.yuv = Some(yuv);
    Some(case)
}

/// A filter of this kind, mostly of a short reach, so that a small image has rows and columns beyond it.
fn link(scope: &Scope, kind: usize, shape: Shape, random: &mut Random) -> Filter {
    let kind = kind % scope.filter_count();
    if let Some(filters) = &scope.filters {
        return filters[kind].clone();
    }
    let longest = random.pick(&[2, 2, 4, 4, 4, 8, 8, 30]);
    // One `wrap` takes a whole chain off the usual schedule, so it is drawn less often.
    let border = Some(random.pick(Border::ALL)).filter(|&border| border != Border::Wrap);
    let border = border.unwrap_or_else(|| random.pick(&[Border::Wrap, Border::Mirror]));
    let candidates = (0..40).map(|_| parameters::filter(&catalog::filters()[kind], border, shape, random));
    let mut best: Option<(usize, Filter)> = None;
    for filter in candidates {
        let reach = filter.reach::<u16>().map_or(0, |reach| reach.x.max(reach.y));
        if reach <= longest {
            return filter;
        }
        best = best.filter(|(least, _)| *least < reach).or(Some((reach, filter)));
    }
    best.expect("there are candidates").1
}

/// Halves the image until the reference is quick enough on it, even in bands of one row that overlap by the reach.
fn fit_budget(case: &mut Case, nanoseconds: f32) {
    let overlap: usize = case.flow.then.iter().flat_map(Filter::reach::<u16>).map(|reach| reach.y).sum();
    let per_pixel = generate::cost_per_pixel(case) * (1.0 + overlap.min(case.shape.height()) as f32 / 4.0);
    let (mut width, mut height) = (case.shape.width(), case.shape.height());
    // Tiles need width, so it is the height that gives way in a wide image.
    while (width * height) as f32 * per_pixel > nanoseconds && width * height > 64 {
        if width < 200 && width > height / 4 || height < 12 { width /= 2 } else { height /= 2 }
    }
    case.resize(width.max(1), height);
}

fn pushes(shape: Shape, random: &mut Random) -> Vec<usize> {
    let most = random.pick(&[1, 4, 4, shape.height(), shape.height() + 1]);
    let mut sizes: Vec<_> = (0..random.pick(&[0, 0, 2, 5])).map(|_| random.within(0..=most)).collect();
    sizes.push(random.within(1..=most));
    sizes
}

fn mask(random: &mut Random) -> Mask {
    let choices = if random.one_in(2) { Mask::ALL } else { &[Mask::Specks, Mask::Patches, Mask::Soft] };
    random.pick(choices)
}

fn areas(shape: Shape, random: &mut Random) -> Vec<Area> {
    let mut areas: Vec<Area> = Vec::new();
    for _ in 0..if random.one_in(30) { 0 } else { random.pick(&[1, 1, 1, 2, 2, 3, 5, 12]) } {
        // Next to another, a region reads what that one writes.
        let neighbor = areas.last().filter(|_| random.one_in(2));
        let (x, width) = span(shape.width(), neighbor.map(|area| (area.x, area.width)), random);
        let (y, height) = span(shape.height(), neighbor.map(|area| (area.y, area.height)), random);
        let area = Area { x, y, width, height, is_ellipse: random.one_in(2) };
        areas.extend(Some(if random.one_in(30) { vast(shape, random) } else { area }).filter(Area::is_valid));
    }
    areas
}

/// The start and the length of a region along a side of the image.
fn span(side: usize, neighbor: Option<(i64, i64)>, random: &mut Random) -> (i64, i64) {
    let longest = random.pick(&[3, 12, 12, 40, 40, side, side + 8]);
    let len = if random.one_in(40) { 0 } else { random.within(1..=longest) as i64 };
    let (side, nudge) = (side as i64, random.within(0..=6) as i64 - 3);
    let anywhere = random.below((side + len) as usize) as i64 - len + 1;
    let start = match neighbor {
        Some((start, before)) => random.pick(&[start, start, start + before, start - len]) + nudge,
        None => random.pick(&[nudge, side - len + nudge, anywhere, anywhere, anywhere, anywhere]),
    };
    (start, len)
}

/// An ellipse of nearly the largest size whose rim passes through the image.
fn vast(shape: Shape, random: &mut Random) -> Area {
    let [width, height] = [(); 2].map(|()| LIMIT - random.below(LIMIT as usize / 2) as i64);
    let across = random.between(-1.0, 1.0);
    let down = (1.0 - across * across).sqrt() * random.pick(&[-1.0, 1.0]);
    let corner = |side: usize, size: i64, rim: f64| side as i64 / 2 - ((1.0 + rim) * size as f64 / 2.0) as i64;
    let (x, y) = (corner(shape.width(), width, across), corner(shape.height(), height, down));
    Area { x, y, width, height, is_ellipse: true }
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;

    use super::*;
    use crate::flow::TOPICS;

    fn cases() -> Vec<Case> {
        let scope = Scope::everything();
        (0..generate::ROUNDS * scope.round_len() / crate::suite::CASES_PER_FLOW)
            .map(|index| case(&scope, 0, index))
            .collect()
    }

    #[test]
    fn every_filter_leads_every_topic_and_every_height_is_split() {
        let cases = cases();
        let pairs: HashSet<_> = cases.iter().map(|case| (case.filter.info().name(), case.flow.topic())).collect();
        assert_eq!(pairs.len(), catalog::filters().len() * TOPICS.iter().filter(|&&it| it != "yuv").count());

        let split = cases.iter().filter(|case| case.threads > 1 && case.flow.route == Route::InPlace);
        let heights: HashSet<_> = split.map(|case| case.shape.height()).collect();
        assert!((1..=32).all(|height| heights.contains(&height)), "{heights:?}");
    }

    #[test]
    fn regions_overlap_overhang_and_leave_most_of_a_wide_image_alone() {
        let cases = cases();
        let count = |test: fn(&[Area], Shape) -> bool| {
            cases.iter().filter(|case| case.flow.areas.as_ref().is_some_and(|areas| test(areas, case.shape))).count()
        };
        let overlap = |areas: &[Area], shape: Shape| {
            let mut pixels = (0..shape.height()).flat_map(|y| (0..shape.width()).map(move |x| (x, y)));
            pixels.any(|(x, y)| areas.iter().filter(|area| area.covers(x, y)).count() > 1)
        };
        assert!(count(overlap) > 100);
        assert!(count(|areas, _| areas.iter().any(|area| area.x < 0 && area.x + area.width > 0)) > 100);
        assert!(count(|areas, shape| shape.width() > 300 && matches!(areas, [one] if one.width < 41)) > 20);
        assert!(count(|areas, _| areas.is_empty()) > 5);
    }

    #[test]
    fn their_text_reads_back() {
        for case in cases() {
            assert_eq!(case.to_string().parse(), Ok(case));
        }
    }
}
