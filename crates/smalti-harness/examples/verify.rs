//! `smalti verify` without the codecs of the command, so that it builds quickly for another CPU.
//!
//!     cargo run -p smalti-harness --example verify -- [CASES [SEED]]
//!     cargo run -p smalti-harness --example verify -- 'box:radius=3 5x2 rgb u8 colors=noise'

use std::error::Error;
use std::process::ExitCode;

use smalti_harness::Suite;

fn main() -> Result<ExitCode, Box<dyn Error>> {
    let mut arguments = std::env::args().skip(1);
    let mut suite = Suite::new();
    if let Some(first) = arguments.next() {
        suite = if let Ok(cases) = first.parse() { suite.cases(cases) } else { suite.only(first.parse()?) };
    }
    if let Some(seed) = arguments.next() {
        suite = suite.seed(seed.parse()?);
    }
    let report = suite.verify()?;
    println!("{report}");
    Ok(if report.passed() { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}
