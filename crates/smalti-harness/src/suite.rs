//! The list of cases, and the two ways to run it.

use std::env;

use smalti::{Filter, ImageView, Layout, Sample, catalog};

use crate::case::Depth;
use crate::fill::Colors;
use crate::generate::{ROUNDS, Scope};
use crate::mismatch::quoted;
use crate::picture::Picture;
use crate::shrink::shrink;
use crate::trial::Trial;
use crate::verify::{Direct, Verifier};
use crate::{Case, Error, Job, Mismatch, Report, flow, known};

/// The environment variable through which a mismatch's command hands its case to [`Suite::check`].
const REPLAY: &str = "SMALTI_CASE";

/// For so many generated cases of one filter, there is one of a chain, a region or another flow.
pub const CASES_PER_FLOW: usize = 5;
/// And for so many, one of a video frame.
pub const CASES_PER_YUV: usize = 25;

pub type Entry<'a> = (Case, Option<&'a Picture>);

/// The known answers, then seeded cases, then your own pictures.
#[derive(Clone, Debug)]
#[must_use]
pub struct Suite {
    pub(crate) scope: Scope,
    seed: u64,
    cases: Option<usize>,
    pictures: Vec<Picture>,
    pub(crate) only: Option<Case>,
}

impl Suite {
    /// Every filter, layout and depth, from seed 0.
    pub fn new() -> Self {
        Self { scope: Scope::everything(), seed: 0, cases: None, pictures: Vec::new(), only: None }
    }

    /// Chooses other cases. A seed gives the same ones on every machine, but may give others in another release.
    pub fn seed(mut self, seed: u64) -> Self {
        self.seed = seed;
        self
    }

    /// How many cases to generate. The default is 72 for each filter, layout and depth, which is what it takes to run
    /// their widths through every remainder of the widest vector. [`verify`](Self::verify) adds a fifth as many with
    /// chains, regions and masks, in place and as streams, and a 25th as many of YUV frames.
    pub fn cases(mut self, cases: usize) -> Self {
        self.cases = Some(cases);
        self
    }

    /// Only these filters, with exactly these parameters.
    pub fn filters(mut self, filters: impl IntoIterator<Item = Filter>) -> Self {
        self.scope.filters = Some(filters.into_iter().collect());
        self
    }

    /// Only these layouts.
    pub fn layouts(mut self, layouts: impl IntoIterator<Item = Layout>) -> Self {
        self.scope.layouts = layouts.into_iter().collect();
        self
    }

    /// Adds a case for each filter, at its defaults unless [`filters`](Self::filters) are given, on a copy of
    /// `picture`. A mismatch's command names it by `path`.
    pub fn picture<T: Sample>(mut self, path: impl Into<String>, picture: ImageView<'_, T>) -> Self {
        self.pictures.push(Picture::new(path.into(), picture));
        self
    }

    /// Runs this case and no other, and does not shrink it. One that comes from a picture needs that [`picture`](Self::picture) too.
    pub fn only(mut self, case: Case) -> Self {
        self.only = Some(case);
        self
    }

    /// Runs every case on every back end of Smalti, and on every instruction set that this CPU has.
    ///
    /// A wrong result is told by the [`Report`]. An error means that there is no case to run, or that threads could
    /// not be started.
    pub fn verify(&self) -> Result<Report, Error> {
        Verifier::new(Direct).run(self)
    }

    /// Runs the cases whose samples are `T` on `implementation`, up to the first mismatch, and returns their number.
    ///
    /// Where the environment variable `SMALTI_CASE` holds a case of this suite's filters, layouts and depth, that one
    /// runs alone. This is how the command of a mismatch reproduces it.
    ///
    /// # Panics
    ///
    /// Where there is no case to run, or `SMALTI_CASE` is malformed.
    pub fn check<T: Sample>(&self, mut implementation: impl FnMut(Job<'_, T>)) -> Result<usize, Box<Mismatch>> {
        let mut suite = self.clone();
        (suite.scope.depths, suite.scope.flows) = (vec![Depth::of::<T>()], false);
        if let Ok(text) = env::var(REPLAY) {
            let case = text.parse().unwrap_or_else(|error| panic!("{REPLAY}: {error}"));
            suite.only = Some(case).filter(|case| suite.scope.contains(case)).or(suite.only);
        }
        let mut implementation = |_: &Case, job: Job<'_, T>| {
            implementation(job);
            Ok(())
        };
        let mut count = 0;
        for (case, picture) in suite.list().unwrap_or_else(|error| panic!("{error}")) {
            if let Some(fault) = Trial::new(&case, picture).fault(&mut implementation) {
                let (case, fault) = shrink((case, fault), &suite, picture, &mut implementation);
                let program: Vec<_> = env::args_os().map(|word| quoted(&word.to_string_lossy())).collect();
                let command = format!("{REPLAY}={} {}", quoted(&case.to_string()), program.join(" "));
                return Err(Box::new(Mismatch { subject: "the implementation".to_owned(), case, fault, command }));
            }
            count += 1;
        }
        Ok(count)
    }

    /// The cases in order. There is at least one, so that nothing passes untested.
    pub(crate) fn list(&self) -> Result<impl Iterator<Item = Entry<'_>>, Error> {
        let entries: Box<dyn Iterator<Item = Entry<'_>>> = match &self.only {
            Some(case) => Box::new(self.replays(case)?.into_iter()),
            None => Box::new(self.entries()),
        };
        let mut entries = entries.filter(|(case, _)| self.scope.contains(case)).peekable();
        match entries.peek() {
            Some(_) => Ok(entries),
            None => Err(Error("the suite has no case of its filters, layouts and depth".to_owned())),
        }
    }

    fn entries(&self) -> impl Iterator<Item = Entry<'_>> {
        let round = self.scope.round_len();
        let count = if round == 0 { 0 } else { self.cases.unwrap_or(ROUNDS * round) };
        let generated = (0..count).map(|index| self.scope.case(self.seed, index));
        let flows = if self.scope.flows { count / CASES_PER_FLOW } else { 0 };
        let generated = generated.chain((0..flows).map(|index| flow::case(&self.scope, self.seed, index)));
        let frames = if self.scope.flows { count / CASES_PER_YUV } else { 0 };
        let generated = generated.chain((0..frames).filter_map(|index| flow::yuv_case(&self.scope, self.seed, index)));
        let defaults = || catalog::filters().iter().flat_map(|info| info.name().parse()).collect();
        let pictured = self.pictures.iter().flat_map(move |picture| {
            picture.cases(self.scope.filters.clone().unwrap_or_else(defaults)).map(move |case| (case, Some(picture)))
        });
        known::cases().chain(generated).map(|case| (case, None)).chain(pictured)
    }

    fn replays(&self, case: &Case) -> Result<Vec<Entry<'_>>, Error> {
        if case.fill.colors != Colors::Picture {
            return Ok(vec![(case.clone(), None)]);
        }
        let holders = self.pictures.iter().filter(|picture| picture.holds(case));
        let entries: Vec<_> = holders.map(|picture| (case.clone(), Some(picture))).collect();
        if entries.is_empty() {
            return Err(Error(format!("the case \"{case}\" needs the picture that it was cut from")));
        }
        Ok(entries)
    }
}

impl Default for Suite {
    fn default() -> Self {
        Self::new()
    }
}
