//! The simpler variants of a flow.

use super::{Area, Mask, Route};
use crate::Case;
use crate::generate::Scope;
use crate::shrink::{cuts, edited};

/// Without one feature, link, region or push.
pub fn parts(case: &Case, _: &Scope) -> Vec<Case> {
    let flow = &case.flow;
    let removals: [fn(&mut Case); 5] = [
        |case| case.flow.reused = false,
        |case| case.flow.route = Route::Apart,
        |case| (case.flow.mask, case.flow.areas, case.flow.invert) = (None, None, false),
        |case| case.flow.mask = None,
        |case| case.flow.areas = None,
    ];
    let mut simpler = Vec::from(removals.map(|remove| edited(case, remove)));
    simpler.push(edited(case, |case| case.flow.invert = false));
    simpler.extend(without_one(&flow.then).map(|then| edited(case, |case| case.flow.then = then)));
    if !flow.then.is_empty() {
        simpler.push(edited(case, |case| case.filter = case.flow.then.remove(0)));
    }
    let areas = without_one(flow.areas.as_deref().unwrap_or_default());
    simpler.extend(areas.map(|areas| edited(case, |case| case.flow.areas = Some(areas))));
    if let Route::Pushes(sizes) = &flow.route {
        let fewer = [vec![1]].into_iter().chain(without_one(sizes)).filter(|sizes| sizes.iter().any(|&size| size > 0));
        simpler.extend(fewer.map(|sizes| edited(case, |case| case.flow.route = Route::Pushes(sizes))));
    }
    simpler
}

/// With a plainer mask, or one region plainer, smaller or nearer to the corner.
pub fn coverage(case: &Case, _: &Scope) -> Vec<Case> {
    let masks = Mask::ALL.iter().take_while(|&&mask| case.flow.mask.is_some_and(|own| mask != own));
    let mut simpler: Vec<_> = masks.map(|&mask| edited(case, |case| case.flow.mask = Some(mask))).collect();
    let areas = case.flow.areas.as_deref().unwrap_or_default();
    for (index, &area) in areas.iter().enumerate() {
        for plainer in plainer_areas(area) {
            let areas = [&areas[..index], &[plainer], &areas[index + 1..]].concat();
            simpler.push(edited(case, |case| case.flow.areas = Some(areas)));
        }
    }
    simpler
}

fn plainer_areas(area: Area) -> impl Iterator<Item = Area> {
    let nearer_zero =
        |number: i64| cuts(number.unsigned_abs() as usize).map(move |cut| number - number.signum() * cut as i64);
    [Area { is_ellipse: false, ..area }]
        .into_iter()
        .chain(nearer_zero(area.width).map(move |width| Area { width, ..area }))
        .chain(nearer_zero(area.height).map(move |height| Area { height, ..area }))
        .chain(nearer_zero(area.x).map(move |x| Area { x, ..area }))
        .chain(nearer_zero(area.y).map(move |y| Area { y, ..area }))
}

fn without_one<T: Clone>(list: &[T]) -> impl Iterator<Item = Vec<T>> {
    (0..list.len()).map(|index| [&list[..index], &list[index + 1..]].concat())
}
