//! Checks an implementation of your own against the reference. With `--broken` it has a bug for the harness to find.
//!
//!     cargo run -p smalti-harness --example own_filter [-- --broken]

use std::process::ExitCode;

use smalti::Layout;
use smalti_harness::{Job, Suite};

/// `box:radius=1x0`: the mean of each sample and its left and right neighbors.
fn smear(job: Job<'_, u8>, rounding: u32) {
    let (row_len, channels) = (job.shape.row_len(), job.shape.layout().channels());
    for y in 0..job.shape.height() {
        let source = &job.source[y * job.source_stride..][..row_len];
        let destination = &mut job.destination[y * job.destination_stride..][..row_len];
        for (i, output) in destination.iter_mut().enumerate() {
            let left = source[i.checked_sub(channels).unwrap_or(i)];
            let right = *source.get(i + channels).unwrap_or(&source[i]);
            *output = ((u32::from(left) + u32::from(source[i]) + u32::from(right) + rounding) / 3) as u8;
        }
    }
}

fn main() -> Result<ExitCode, smalti::Error> {
    let rounding = if std::env::args().any(|argument| argument == "--broken") { 0 } else { 1 };
    let suite = Suite::new().filters(["box:radius=1x0".parse()?]).layouts([Layout::Gray, Layout::Rgb, Layout::Rgbx]);
    match suite.check(|job| smear(job, rounding)) {
        Ok(cases) => println!("equal to the reference in {cases} cases"),
        Err(mismatch) => {
            println!("{mismatch}");
            return Ok(ExitCode::FAILURE);
        }
    }
    Ok(ExitCode::SUCCESS)
}
