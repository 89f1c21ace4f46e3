//! Makes a failing case smaller and plainer for as long as it fails in the same way.

use std::mem::discriminant;

use smalti::{Filter, Sample, Shape};

use crate::buffer::VECTOR;
use crate::fill::{Alpha, Colors};
use crate::generate::{Scope, THREADS};
use crate::picture::Picture;
use crate::trial::{Implementation, Trial};
use crate::{Case, Fault, Suite, flow};

/// Bounds the time spent on a fault that needs a large image, in samples filtered.
const EFFORT: usize = 100_000_000;
/// What an attempt counts for at least.
const LEAST_EFFORT: usize = 10_000;

/// Each lists the variants of a case that are simpler in one respect, the boldest first.
const STEPS: [fn(&Case, &Scope) -> Vec<Case>; 9] =
    [flow::shrink::parts, rows, columns, memory, threads, layouts, filters, flow::shrink::coverage, pixels];

/// A case that was asked for by name stays as it is.
pub fn shrink<T: Sample>(
    (mut case, mut fault): (Case, Fault),
    suite: &Suite,
    picture: Option<&Picture>,
    implementation: &mut Implementation<'_, T>,
) -> (Case, Fault) {
    if suite.only.is_some() {
        return (case, fault);
    }
    let scope = &suite.scope;
    let (kind, mut effort) = (discriminant(&fault), 0);
    let mut attempt = |candidate: Case| {
        effort += LEAST_EFFORT.max(candidate.shape.row_len() * candidate.shape.height());
        if effort > EFFORT
            || !candidate.flow.suits(&candidate)
            || picture.is_some_and(|picture| !picture.holds(&candidate))
        {
            return None;
        }
        let candidate = Case { answer: None, ..candidate };
        let fault = Trial::new(&candidate, picture).fault(implementation)?;
        (discriminant(&fault) == kind).then_some((candidate, fault))
    };
    loop {
        let before = case.clone();
        for step in STEPS {
            while let Some(simpler) = step(&case, scope).into_iter().filter(|new| *new != case).find_map(&mut attempt) {
                (case, fault) = simpler;
            }
        }
        if case == before {
            return (case, fault);
        }
    }
}

pub fn edited(case: &Case, edit: impl FnOnce(&mut Case)) -> Case {
    let mut case = case.clone();
    edit(&mut case);
    case
}

/// Amounts to take off `most`: all of it, half, a quarter and so on, then the vector widths, which keep a remainder.
pub fn cuts(most: usize) -> impl Iterator<Item = usize> {
    let halves = std::iter::successors(Some(most), |cut| Some(cut / 2)).take_while(|&cut| cut > 0);
    halves.chain([VECTOR, VECTOR / 2, VECTOR / 4].into_iter().filter(move |&cut| cut < most))
}

/// Keeps pixels, mask and regions together when columns and rows are cut off the left and the top.
fn move_origin(case: &mut Case, columns: usize, rows: usize) {
    case.origin = (case.origin.0 + columns, case.origin.1 + rows);
    case.flow.follow_cut(columns, rows);
}

fn rows(case: &Case, _: &Scope) -> Vec<Case> {
    let (width, height) = (case.shape.width(), case.shape.height());
    let either_end = |cut| {
        let top = edited(case, |case| case.resize(width, height - cut));
        [edited(&top, |case| move_origin(case, 0, cut)), top]
    };
    cuts(height.saturating_sub(1)).flat_map(|cut| either_end(cut).into_iter().rev()).collect()
}

fn columns(case: &Case, _: &Scope) -> Vec<Case> {
    let (width, height) = (case.shape.width(), case.shape.height());
    let either_end = |cut| {
        let left = edited(case, |case| case.resize(width - cut, height));
        [edited(&left, |case| move_origin(case, cut, 0)), left]
    };
    cuts(width.saturating_sub(1)).flat_map(|cut| either_end(cut).into_iter().rev()).collect()
}

fn memory(case: &Case, _: &Scope) -> Vec<Case> {
    let fields: [fn(&mut Case) -> &mut usize; 4] = [
        |case| &mut case.source.offset,
        |case| &mut case.source.padding,
        |case| &mut case.destination.offset,
        |case| &mut case.destination.padding,
    ];
    let limited = |limit| fields.map(|field| edited(case, |case| *field(case) = (*field(case)).min(limit)));
    [0, 1].into_iter().flat_map(limited).collect()
}

fn threads(case: &Case, _: &Scope) -> Vec<Case> {
    THREADS.into_iter().filter(|&fewer| fewer < case.threads).map(|threads| Case { threads, ..case.clone() }).collect()
}

fn layouts(case: &Case, scope: &Scope) -> Vec<Case> {
    let narrower = scope.layouts.iter().filter(|layout| layout.channels() < case.shape.layout().channels());
    narrower
        .map(|&layout| Case { shape: Shape::new(case.shape.width(), case.shape.height(), layout), ..case.clone() })
        .collect()
}

fn pixels(case: &Case, _: &Scope) -> Vec<Case> {
    let colors = Colors::ALL.iter().take_while(|&&colors| colors != case.fill.colors);
    let alphas = Alpha::ALL.iter().take_while(|&&alpha| alpha != case.fill.alpha);
    let (spot, origin) = (case.fill.spot, case.origin);
    let mut simpler = vec![
        edited(case, |case| case.fill.seed = 0),
        edited(case, |case| case.fill.spot = (0, 0)),
        edited(case, |case| case.origin = (0, 0)),
        edited(case, |case| {
            (case.fill.spot, case.origin) =
                ((spot.0.saturating_sub(origin.0), spot.1.saturating_sub(origin.1)), (0, 0));
        }),
    ];
    simpler.extend(colors.map(|&colors| edited(case, |case| case.fill.colors = colors)));
    simpler.extend(alphas.map(|&alpha| edited(case, |case| case.fill.alpha = alpha)));
    simpler
}

fn filters(case: &Case, scope: &Scope) -> Vec<Case> {
    let links = case.chain().enumerate().filter(|_| scope.filters.is_none());
    let with_link = |index: usize, filter| {
        edited(case, |case| *index.checked_sub(1).map_or(&mut case.filter, |later| &mut case.flow.then[later]) = filter)
    };
    links.flat_map(|(index, filter)| plainer(filter).into_iter().map(move |filter| with_link(index, filter))).collect()
}

/// The filter with one key at its default, or one number nearer to 0.
fn plainer(filter: &Filter) -> Vec<Filter> {
    let text = filter.to_string();
    let Some((name, settings)) = text.split_once(':') else { return Vec::new() };
    let settings: Vec<_> = settings.split(',').collect();
    let mut simpler = Vec::new();
    for (index, setting) in settings.iter().enumerate() {
        let (key, value) = setting.split_once('=').unwrap_or_default();
        let replacements = smaller_values(value).into_iter().map(|value| Some(format!("{key}={value}")));
        for replacement in [None].into_iter().chain(replacements) {
            let mut settings = settings.clone();
            settings.splice(index..=index, replacement.as_deref());
            let text = if settings.is_empty() { name.to_owned() } else { format!("{name}:{}", settings.join(",")) };
            simpler.extend(text.parse::<Filter>());
        }
    }
    simpler
}

fn smaller_values(value: &str) -> Vec<String> {
    if let Some((x, y)) = value.split_once('x') {
        let across = smaller_values(x).into_iter().map(|x| format!("{x}x{y}"));
        return across.chain(smaller_values(y).into_iter().map(|y| format!("{x}x{y}"))).collect();
    }
    let digits = value.trim_end_matches('%');
    let Ok(number) = digits.parse::<f64>() else { return Vec::new() };
    let wholes = cuts(number.abs() as usize).map(|cut| number.trunc() - (cut as f64).copysign(number));
    let rounder = [number.trunc(), (number * 10.0).trunc() / 10.0];
    let smaller = wholes.chain(rounder).filter(|smaller| smaller.abs() < number.abs());
    smaller.map(|smaller| format!("{smaller}{}", &value[digits.len()..])).collect()
}
