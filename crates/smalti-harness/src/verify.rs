//! Runs a suite on Smalti's own back ends.

use smalti::{Backend, Engine, Isa, Sample};

use crate::case::Depth;
use crate::engines::{Engines, Target};
use crate::mismatch::quoted;
use crate::picture::Picture;
use crate::shrink::shrink;
use crate::suite::Entry;
use crate::trial::Trial;
use crate::{Case, Error, Job, Mismatch, Report, Suite, flow};

/// The scalar back end is the reference. Running one filter again tests only its strides, for which small cases do.
const MOST_PIXELS_TO_REPEAT: usize = 256;

/// How a job reaches an engine. Tests put faults here.
pub trait Driver {
    fn run<T: Sample>(&self, case: &Case, job: &mut Job<'_, T>, engine: &Engine) -> Result<(), smalti::Error> {
        if case.flow.is_plain() {
            return job.run_on(engine);
        }
        let (source, mut destination) = job.views()?;
        flow::run(case, engine, source, &mut destination)
    }
}

pub struct Direct;

impl Driver for Direct {}

pub struct Verifier<D> {
    driver: D,
    engines: Engines,
    report: Report,
}

impl<D: Driver> Verifier<D> {
    pub fn new(driver: D) -> Self {
        let skipped = Isa::ALL.iter().copied().filter(|isa| !isa.is_available()).collect();
        Self { driver, engines: Engines::default(), report: Report { skipped, ..Report::default() } }
    }

    pub fn run(&mut self, suite: &Suite) -> Result<Report, Error> {
        self.run_cases(suite.list()?, suite)
    }

    /// Returns the report of these cases and of all earlier ones.
    pub fn run_cases<'a>(
        &mut self,
        cases: impl IntoIterator<Item = Entry<'a>>,
        suite: &Suite,
    ) -> Result<Report, Error> {
        for (case, picture) in cases {
            self.engines.start(case.threads)?;
            match case.depth {
                Depth::U8 => self.examine::<u8>(&case, picture, suite),
                Depth::U16 => self.examine::<u16>(&case, picture, suite),
                Depth::F32 => self.examine::<f32>(&case, picture, suite),
            }
        }
        Ok(self.report.clone())
    }

    fn examine<T: Sample>(&mut self, case: &Case, picture: Option<&Picture>, suite: &Suite) {
        let Self { driver, engines, report } = self;
        let row = case.flow.topic().unwrap_or(case.filter.info().name());
        *report.cases.entry(row).or_default() += 1;
        report.known_answers += usize::from(case.answer.is_some());

        let (trial, pixels) = (Trial::<T>::new(case, picture), case.shape.width() * case.shape.height());
        for target in Target::all().into_iter().filter(|target| target.is_available()) {
            for &as_if_large in target.sizes() {
                if report.failed.contains(&(row, target)) {
                    break;
                }
                let mut implementation = |case: &Case, mut job: Job<'_, T>| {
                    let engine = engines.get(target, job.threads, as_if_large)?;
                    driver.run(case, &mut job, &engine)
                };
                let is_reference =
                    target.backend == Backend::Scalar && pixels > MOST_PIXELS_TO_REPEAT && case.flow.is_plain();
                let fault = if is_reference { trial.wrong_answer.clone() } else { trial.fault(&mut implementation) };
                let Some(fault) = fault else { continue };
                if report.failed.iter().all(|&(other, _)| other != row) {
                    let (case, fault) = shrink((case.clone(), fault), suite, picture, &mut implementation);
                    let subject = format!("{target}{}", if as_if_large { ", run as a large image" } else { "" });
                    if report.mismatches.iter().all(|earlier| earlier.case != case) {
                        report.mismatches.push(Mismatch { subject, command: command(&case, picture), case, fault });
                    }
                }
                report.failed.insert((row, target));
            }
        }
    }
}

fn command(case: &Case, picture: Option<&Picture>) -> String {
    let image = picture.map_or_else(String::new, |picture| format!(" -- {}", quoted(&picture.name)));
    format!("smalti verify --case {}{image}", quoted(&case.to_string()))
}

#[cfg(test)]
mod tests {
    use std::sync::Mutex;
    use std::{iter, thread};

    use smalti::__harness::Path;
    use smalti::{ImageView, Layout, Shape};

    use super::*;
    use crate::Fault;

    #[test]
    fn every_back_end_equals_the_reference_and_every_path_is_reached() {
        let suite = Suite::new();
        let waiting = Mutex::new(Vec::from_iter(suite.list().unwrap()).into_iter());
        // The reference takes most of the time, and has one thread.
        let verify_some = || {
            let mut verifier = Verifier::new(Direct);
            let report = verifier.run_cases(iter::from_fn(|| waiting.lock().unwrap().next()), &suite).unwrap();
            assert!(report.passed(), "\n{report}");
            verifier.engines.traces
        };
        let traces = thread::scope(|scope| [(); 2].map(|()| scope.spawn(verify_some)).map(|it| it.join().unwrap()));
        for isa in Isa::ALL.iter().filter(|isa| isa.is_available()) {
            let is_reached = |path: Path| traces.iter().any(|traces| traces[isa].reached(path));
            let missed: Vec<_> = Path::ALL.iter().filter(|&&path| !is_reached(path)).collect();
            assert!(missed.is_empty(), "all bytes are right, but no case reaches {missed:?} on {isa}");
        }
    }

    /// Spoils one back end on one instruction set, where the source has a sample of 200 past its first three.
    struct Spoiled;

    impl Driver for Spoiled {
        fn run<T: Sample>(&self, case: &Case, job: &mut Job<'_, T>, engine: &Engine) -> Result<(), smalti::Error> {
            Direct.run(case, job, engine)?;
            let is_target =
                (engine.backend(), engine.isa()) == (Backend::SimdRayon, Isa::Portable) && case.flow.is_plain();
            if is_target && job.source[..job.shape.row_len()].iter().skip(3).any(|sample| sample.to_level() == 200) {
                job.destination[0] = T::from_level(job.destination[0].to_level() ^ 1);
            }
            Ok(())
        }
    }

    fn spoiled(suite: &Suite) -> Report {
        Verifier::new(Spoiled).run(suite).unwrap()
    }

    fn case_of_command(mismatch: &Mismatch) -> Case {
        mismatch.command().split('\'').nth(1).unwrap().parse().unwrap()
    }

    #[test]
    fn a_fault_fails_its_own_cell_and_its_command_shows_it_again() {
        let report = spoiled(&Suite::new().filters(["emboss:bias=3".parse().unwrap()]).cases(40));
        let text = report.to_string();
        let row: Vec<_> = text.lines().nth(2).unwrap().split_whitespace().collect();
        assert_eq!((row[0], row[1], row[7]), ("emboss", "40", "FAILED"), "{text}");
        assert_eq!(row.iter().filter(|&&cell| cell == "FAILED").count(), 1, "{text}");
        assert!(!report.passed() && text.contains("mismatch in simd-rayon on portable"), "{text}");

        let [mismatch] = report.mismatches() else { panic!("{text}") };
        assert_eq!(spoiled(&Suite::new().only(case_of_command(mismatch))).mismatches(), report.mismatches());
    }

    #[test]
    fn a_fault_in_a_picture_shrinks_to_a_crop_of_it() {
        let mut samples = [7u8; 600];
        samples[20] = 200;
        let view = ImageView::new(&samples, Shape::new(30, 20, Layout::Gray)).unwrap();
        let suite = Suite::new().filters(["emboss:bias=3".parse().unwrap()]).cases(0).picture("my cat.png", view);
        let report = spoiled(&suite);
        let [mismatch] = report.mismatches() else { panic!("{report}") };
        assert_eq!(
            mismatch.command(),
            "smalti verify --case 'emboss:bias=3 4x1 gray u8 colors=picture origin=17,0' -- 'my cat.png'"
        );
        assert_eq!(spoiled(&suite.only(case_of_command(mismatch))).mismatches(), report.mismatches());
    }

    #[test]
    fn a_wrong_hash_fails_every_back_end() {
        let case = Case { answer: Some(1), ..crate::known::cases().next().unwrap() };
        let report = Suite::new().only(case.clone()).verify().unwrap();
        assert_eq!(report.mismatches()[0].case(), &case);
        assert_eq!(report.mismatches()[0].fault(), &Fault::Answer { expected: 1, found: 0xf3cb_c273_28a3_928a });
        assert!(!report.to_string().contains(" ok"), "{report}");
    }
}
