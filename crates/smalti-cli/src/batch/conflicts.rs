//! Refuses, before any work, outputs that would destroy an input or each other.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use smalti_files::output;

use super::jobs::Job;
use crate::files::{identity, input_name};
use crate::report::{Usage, name};

/// With `in_place`, a job may replace its own input, but still not another's, nor the mask.
pub fn check(jobs: &[Job], mask: Option<&Path>, in_place: bool) -> Result<()> {
    check_outputs_differ(jobs)?;
    let inputs = mask.into_iter().chain(jobs.iter().map(|job| job.input.as_path()));
    let inputs: HashMap<_, _> = inputs.filter_map(|input| Some((identity(input)?, input))).collect();
    for job in jobs.iter().filter(|job| !output::is_standard(&job.output)) {
        // The path may pass through a folder that is yet to be made, as in `new/../photo.jpg`.
        let target = output::resolve(&job.output).ok().and_then(|path| identity(&path));
        let Some((target, input)) = target.and_then(|target| inputs.get_key_value(&target)) else { continue };
        let output = name(&job.output);
        if identity(&job.input).as_ref() != Some(target) {
            let (source, victim) = (input_name(&job.input), input_name(input));
            bail!(Usage(format!("writing {source} to {output} would overwrite another input, {victim}")));
        } else if !in_place {
            bail!(Usage(format!("writing {output} would overwrite the input; pass --in-place to allow that")));
        }
    }
    Ok(())
}

fn check_outputs_differ(jobs: &[Job]) -> Result<()> {
    let mut taken: HashMap<String, Vec<(PathBuf, &Job)>> = HashMap::new();
    for job in jobs {
        // A path that cannot be resolved cannot be written either, which its job will report.
        let Ok(path) = output::resolve(&job.output) else { continue };
        let alike = taken.entry(name(&path).to_lowercase()).or_default();
        if let Some((_, other)) = alike.iter().find(|(other, _)| *other == path || output::ignores_case(&path)) {
            let (first, second, output) = (name(&other.input), name(&job.input), name(&job.output));
            bail!(Usage(format!("{first} and {second} would both be written to {output}")));
        }
        alike.push((path, job));
    }
    Ok(())
}
