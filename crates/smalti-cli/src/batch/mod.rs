//! The work of `smalti apply`: find the files, check that the outputs are safe to write, then convert each.

mod conflicts;
mod convert;
mod filtering;
mod jobs;
mod progress;

use std::process::ExitCode;

pub use conflicts::check;
pub use convert::Recipe;
pub use filtering::Chain;
pub use jobs::{Batch, Request};
use smalti_files::{Budget, Notes, parallel};

use crate::engine::EngineArgs;
use crate::{files, report};
use convert::Converter;
use progress::Progress;

/// What each thread adds to the memory for encoded files, and for pixels. The latter fits a 40-megapixel photo.
const FILE_BYTES_PER_THREAD: u64 = 64 << 20;
const PIXEL_BYTES_PER_THREAD: u64 = 256 << 20;

/// Converts the files in parallel. A failure is reported, and the rest go on.
pub fn run(batch: &Batch, recipe: &Recipe, engine: &EngineArgs) -> anyhow::Result<ExitCode> {
    let threads = engine.threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    // Codecs gain most from a file for each thread. Threads left over go to work within the files.
    let workers = threads.min(batch.jobs.len()).max(1);
    batch.unreadable.iter().for_each(report::error);
    let progress = Progress::new(batch.jobs.len())?;
    let converter = Converter {
        recipe,
        engine: EngineArgs { threads: Some(threads / workers), ..engine.clone() },
        creates_folders: batch.fills_folder,
        progress: &progress,
        file_memory: Budget::new(FILE_BYTES_PER_THREAD * threads as u64),
        pixel_memory: Budget::new(PIXEL_BYTES_PER_THREAD * threads as u64),
    };

    let succeeded = parallel::map(workers, &batch.jobs, |job| {
        let notes = Notes::default();
        let result = converter.convert(job, &notes);
        let tell = || match &result {
            Ok(()) => report::notes(&files::input_name(&job.input), &notes),
            Err(error) => report::error(error),
        };
        progress.file_done((result.is_err() || !notes.messages().is_empty()).then_some(tell));
        result.is_ok()
    });
    progress.finish();

    for ((format, advice), paths) in &batch.skipped_pictures {
        let (first, others) = (report::name(&paths[0]), paths.len() - 1);
        let others = if others == 0 { String::new() } else { format!(" and {others} more") };
        report::line(format_args!("warning: {first}{others}: skipped as {format}; {advice}"));
    }
    let done = succeeded.into_iter().filter(|&succeeded| succeeded).count();
    let failed = batch.jobs.len() - done + batch.unreadable.len();
    if batch.is_plural {
        report::line(summary(batch, done, failed));
    }
    Ok(if failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn summary(batch: &Batch, done: usize, failed: usize) -> String {
    let mut text = format!("{done} filtered, {failed} failed, {} skipped", batch.skipped_files);
    if batch.skipped_folders > 0 {
        let plural = if batch.skipped_folders == 1 { "" } else { "s" };
        text += &format!("; {} subfolder{plural} left out without --recursive", batch.skipped_folders);
    }
    text
}
