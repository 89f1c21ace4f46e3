//! The outcome of a suite on Smalti's back ends.

use std::collections::{HashMap, HashSet};
use std::fmt;

use smalti::{Isa, catalog};

use crate::Mismatch;
use crate::engines::Target;
use crate::flow::TOPICS;

/// What [`Suite::verify`](crate::Suite::verify) found. `Display` writes a table of filters and flows by back ends,
/// then the mismatches and a verdict.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Report {
    pub(crate) cases: HashMap<&'static str, usize>,
    pub(crate) known_answers: usize,
    pub(crate) failed: HashSet<(&'static str, Target)>,
    pub(crate) skipped: Vec<Isa>,
    pub(crate) mismatches: Vec<Mismatch>,
}

impl Report {
    /// Whether every back end that ran gave the right bytes in every case.
    pub fn passed(&self) -> bool {
        self.failed.is_empty()
    }

    /// The first mismatch of each row of the table that has one.
    pub fn mismatches(&self) -> &[Mismatch] {
        &self.mismatches
    }

    /// The instruction sets that this CPU could not run. Nothing is known about them.
    pub fn skipped(&self) -> &[Isa] {
        &self.skipped
    }

    fn cell(&self, filter: &'static str, target: Target) -> &'static str {
        match target.isa {
            Some(isa) if self.skipped.contains(&isa) => "skipped",
            _ if self.failed.contains(&(filter, target)) => "FAILED",
            _ => "ok",
        }
    }
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let targets = Target::all();
        let mut line = |filter: &str, cases: &str, cell: &dyn Fn(Target) -> &'static str| {
            let cells: String = targets.iter().map(|&target| format!("  {:8}", cell(target))).collect();
            writeln!(f, "{}", format!("{filter:13} {cases:>6}{cells}").trim_end())
        };
        let starts_group = |target: Target| target.isa.is_none_or(|isa| isa == Isa::ALL[0]);
        line("filter", "cases", &|target| if starts_group(target) { target.backend.name() } else { "" })?;
        line("", "", &|target| target.isa.map_or("", Isa::name))?;
        for filter in catalog::filters().iter().map(|info| info.name()).chain(TOPICS) {
            if let Some(cases) = self.cases.get(filter) {
                line(filter, &cases.to_string(), &|target| self.cell(filter, target))?;
            }
        }
        for mismatch in &self.mismatches {
            writeln!(f, "\n{mismatch}")?;
        }
        writeln!(f)?;
        for isa in &self.skipped {
            writeln!(f, "skipped: {isa}, which this CPU cannot run")?;
        }
        let (verdict, cases) = (if self.passed() { "passed" } else { "FAILED" }, self.cases.values().sum::<usize>());
        let plural = if cases == 1 { "" } else { "s" };
        write!(f, "{verdict}: {cases} case{plural}, {} of them with known answers", self.known_answers)
    }
}
