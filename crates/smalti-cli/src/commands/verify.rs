//! `smalti verify`.

use std::io::{IsTerminal, stderr};
use std::path::PathBuf;
use std::process::ExitCode;

use smalti::Engine;
use smalti_files::with_image;
use smalti_harness::{Case, Suite};

use crate::{files, report};

#[derive(clap::Args)]
pub struct Args {
    /// Also run every filter, at its defaults, on these images
    #[arg(value_name = "IMAGE")]
    images: Vec<PathBuf>,

    /// Chooses the generated cases
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,

    /// How many cases to generate [default: 72 for each filter, layout and sample type]
    #[arg(long, value_name = "N")]
    cases: Option<usize>,

    /// Run only this case, as a mismatch prints it
    #[arg(long, conflicts_with_all = ["seed", "cases"])]
    case: Option<Case>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let is_long = args.cases.is_none() && args.case.is_none();
    let mut suite = Suite::new().seed(args.seed);
    if let Some(cases) = args.cases {
        suite = suite.cases(cases);
    }
    if let Some(case) = args.case {
        suite = suite.only(case);
    }
    for path in &args.images {
        suite = with_image!(files::load(path)?, image => suite.picture(report::name(path), image.view()));
    }

    let (engine, version, cpu) = (Engine::new(), env!("CARGO_PKG_VERSION"), std::env::consts::ARCH);
    report::print(format!(
        "smalti {version}, {cpu}; the default here is {} on {}\n\n",
        engine.backend(),
        engine.isa()
    ))?;
    if is_long && stderr().is_terminal() {
        report::line("All cases take some minutes. --cases 300 is a quick check.");
    }
    let outcome = suite.verify()?;
    report::print(format!("{outcome}\n"))?;
    Ok(if outcome.passed() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
