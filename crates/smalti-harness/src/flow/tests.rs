//! The flows must be able to fail: each test plants a fault that a schedule could have.

use smalti::{Backend, Engine, Error, Layout, Sample};

use super::{Mask, Route};
use crate::case::Depth;
use crate::shrink::edited;
use crate::verify::{Direct, Driver, Verifier};
use crate::{Case, Job, Report, Suite};

#[derive(Clone, Copy)]
enum Planted {
    LinksReversed,
    /// Each thread runs a chain on its own rows, as if they were a whole image.
    SeamInChain,
    /// A thread reads rows that the one above has already written.
    SeamOverwritten,
    OverlapFilteredTwice,
    OverhangDropped,
    EllipseShifted,
    EmptyListIsEverything,
    MaskHiddenByRegions,
    InversionSkipsMask,
    /// Coverage 1 is taken for 0.
    MaskRounded,
    PushesFilteredAlone,
    StaleAfterReuse,
}

impl Driver for Planted {
    fn run<T: Sample>(&self, case: &Case, job: &mut Job<'_, T>, engine: &Engine) -> Result<(), Error> {
        Direct.run(case, job, engine)?;
        if engine.backend() == Backend::Rayon { self.spoil(case, job, engine) } else { Ok(()) }
    }
}

impl Planted {
    fn spoil<T: Sample>(self, case: &Case, job: &mut Job<'_, T>, engine: &Engine) -> Result<(), Error> {
        let (flow, height) = (&case.flow, case.shape.height());
        let mut instead = |edit: &dyn Fn(&mut Case)| Direct.run(&edited(case, edit), job, engine);
        let areas = flow.areas.as_deref().unwrap_or_default();
        match self {
            Self::LinksReversed if !flow.then.is_empty() => {
                instead(&|case| std::mem::swap(&mut case.filter, &mut case.flow.then[0]))
            }
            Self::OverhangDropped => {
                instead(&|case| case.flow.areas.iter_mut().for_each(|all| all.retain(|area| area.x >= 0)))
            }
            Self::EllipseShifted => instead(&|case| {
                case.flow.areas.iter_mut().flatten().for_each(|area| area.y += i64::from(area.is_ellipse))
            }),
            Self::EmptyListIsEverything if areas.is_empty() => instead(&|case| case.flow.areas = None),
            Self::MaskHiddenByRegions if flow.areas.is_some() => instead(&|case| case.flow.mask = None),
            Self::InversionSkipsMask if flow.mask.is_some() => instead(&|case| case.flow.invert = false),
            Self::MaskRounded if flow.mask == Some(Mask::Extremes) && flow.areas.is_none() && !flow.invert => {
                let (mask, (source, mut result)) = (Mask::Extremes.samples(case), job.views()?);
                let pixels = result.rows_mut().flatten().zip(source.rows().flatten());
                pixels.zip(mask).filter(|&(_, coverage)| coverage == 1).for_each(|((to, &from), _)| *to = from);
                Ok(())
            }
            Self::StaleAfterReuse if flow.reused && flow.areas.is_some() => instead(&|case| case.flow.areas = None),
            Self::OverlapFilteredTwice
                if flow.route == Route::InPlace && flow.mask.is_none() && !flow.invert && !areas.is_empty() =>
            {
                instead(&|case| case.flow.areas = Some(vec![areas[0]]))?;
                areas[1..]
                    .iter()
                    .try_for_each(|&area| again(&edited(case, |case| case.flow.areas = Some(vec![area])), job, engine))
            }
            Self::SeamOverwritten if flow.route == Route::InPlace && !flow.is_partial() && case.threads > 1 => {
                let rows = |y, height| Some(vec![super::Area { x: 0, y, width: 1000, height, is_ellipse: false }]);
                instead(&|case| case.flow.areas = rows(0, height as i64 / 2))?;
                again(&edited(case, |case| case.flow.areas = rows(height as i64 / 2, 1000)), job, engine)
            }
            Self::SeamInChain if !flow.then.is_empty() && !flow.is_partial() => {
                in_pieces(case, height.div_ceil(case.threads), job, engine)
            }
            Self::PushesFilteredAlone if !flow.is_partial() => match &flow.route {
                Route::Pushes(sizes) => in_pieces(case, sizes[0].max(1), job, engine),
                _ => Ok(()),
            },
            _ => Ok(()),
        }
    }
}

/// Runs `case` on the result so far.
fn again<T: Sample>(case: &Case, job: &mut Job<'_, T>, engine: &Engine) -> Result<(), Error> {
    let so_far = job.destination.to_vec();
    let source = smalti::ImageView::with_stride(&so_far, job.shape, job.destination_stride)?;
    super::run(case, engine, source, &mut job.views()?.1)
}

/// Runs the chain on so many rows at a time, each as an image of its own.
fn in_pieces<T: Sample>(case: &Case, rows: usize, job: &mut Job<'_, T>, engine: &Engine) -> Result<(), Error> {
    let (width, height, (source, mut result)) = (case.shape.width(), case.shape.height(), job.views()?);
    (0..height).step_by(rows).try_for_each(|top| {
        let rows = rows.min(height - top);
        let piece = edited(case, |case| case.resize(width, rows));
        super::run(&piece, engine, source.crop(0, top, width, rows)?, &mut result.crop(0, top, width, rows)?)
    })
}

fn suite() -> Suite {
    let mut suite =
        Suite::new().filters(["dilate", "emboss"].map(|text| text.parse().unwrap())).layouts([Layout::Gray]);
    suite.scope.depths = vec![Depth::U8];
    suite
}

/// The first of the generated flows that shows the fault, once it has shrunk. Its command must show the same.
fn caught(fault: Planted) -> (Case, Report) {
    let (suite, mut verifier) = (suite(), Verifier::new(fault));
    let mut reports = (0..600).map(|index| verifier.run_cases([(super::case(&suite.scope, 0, index), None)], &suite));
    let report = reports.find_map(|report| Some(report.unwrap()).filter(|report| !report.passed()));
    let report = report.expect("the fault went unnoticed");
    let [mismatch] = report.mismatches() else { panic!("{report}") };
    let replay = suite.only(mismatch.command().split('\'').nth(1).unwrap().parse().unwrap());
    assert_eq!(Verifier::new(fault).run(&replay).unwrap().mismatches(), report.mismatches());
    assert!(replay.verify().unwrap().passed());
    (mismatch.case().clone(), report)
}

/// Checks that the case has shrunk to a few pixels, and to the settings that the fault needs.
fn assert_caught(fault: Planted, links: usize, settings: &[&str]) {
    let (case, _) = caught(fault);
    let keys: Vec<_> = case.flow.settings().into_iter().map(|(key, _)| key).collect();
    assert_eq!((case.chain().count(), &keys[..]), (links, settings), "{case}");
    assert!(case.shape.width() * case.shape.height() <= 24, "{case}");
}

#[test]
fn faults_of_chains() {
    assert_caught(Planted::LinksReversed, 2, &[]);
    assert_caught(Planted::SeamInChain, 2, &[]);
}

#[test]
fn faults_in_place() {
    assert_caught(Planted::SeamOverwritten, 1, &["in-place"]);
    assert_caught(Planted::OverlapFilteredTwice, 1, &["in-place", "region", "region"]);
}

#[test]
fn faults_of_regions() {
    assert_caught(Planted::OverhangDropped, 1, &["region"]);
    assert_caught(Planted::EllipseShifted, 1, &["ellipse"]);
    assert_caught(Planted::EmptyListIsEverything, 1, &["region"]);
    assert_caught(Planted::StaleAfterReuse, 1, &["region", "reused"]);
}

#[test]
fn faults_of_masks() {
    assert_caught(Planted::MaskHiddenByRegions, 1, &["region", "mask"]);
    assert_caught(Planted::InversionSkipsMask, 1, &["mask", "invert"]);
    assert_caught(Planted::MaskRounded, 1, &["mask"]);
}

#[test]
fn a_fault_of_streams_fails_their_row_alone() {
    assert_caught(Planted::PushesFilteredAlone, 1, &["push"]);
    let text = caught(Planted::PushesFilteredAlone).1.to_string();
    let failed: Vec<_> = text.lines().filter(|line| line.contains(" FAILED")).collect();
    assert!(matches!(failed[..], [row] if row.starts_with("streams") && row.matches("FAILED").count() == 1), "{text}");
}

#[test]
fn a_suite_has_flows_for_smalti_and_none_for_other_implementations() {
    let report = suite().cases(100).verify().unwrap();
    assert_eq!(super::TOPICS.iter().filter_map(|topic| report.cases.get(topic)).sum::<usize>(), 20, "{report}");
    let checked = suite().cases(100).check::<u8>(|mut job| job.run_on(&Engine::new()).unwrap());
    assert_eq!(checked, Ok(100 + report.known_answers));
}

#[test]
fn a_malformed_flow_is_refused() {
    for setting in ["push=0", "push=1 in-place=yes", "region=3x3", "ellipse=9999999x1+0+0", "mask=fog", "invert=1"] {
        let error = format!("box then emboss 5x2 rgb u8 {setting}").parse::<Case>().unwrap_err().to_string();
        assert!(error.contains("is not a valid setting"), "{error}");
    }
}
