//! Turns the paths of the command line into pairs of an input and an output.

use std::collections::BTreeMap;
use std::fs::{self, DirEntry, File};
use std::io::{self, IsTerminal};
use std::path::{self, Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use smalti_files::{Foreign, Format, output};

use crate::files;
use crate::report::{self, Usage};

/// Which files to read, and where they go.
pub struct Request<'a> {
    pub inputs: &'a [PathBuf],
    /// `None` replaces each input.
    pub output: Option<&'a Path>,
    pub format: Option<Format>,
    pub recursive: bool,
}

pub struct Job {
    pub input: PathBuf,
    pub output: PathBuf,
    /// `None` keeps the input's format.
    pub format: Option<Format>,
}

impl Job {
    /// Whether the output is the input, by any path or link.
    pub fn replaces_input(&self) -> bool {
        let target = output::resolve(&self.output).ok().filter(|_| !output::is_standard(&self.output));
        target
            .and_then(|path| files::identity(&path))
            .is_some_and(|target| Some(target) == files::identity(&self.input))
    }
}

#[derive(Default)]
pub struct Batch {
    pub jobs: Vec<Job>,
    /// Whether several inputs or a folder were named.
    pub is_plural: bool,
    /// Whether the outputs go into a folder, which is created as needed.
    pub fills_folder: bool,
    /// The errors of folders that could not be listed.
    pub unreadable: Vec<anyhow::Error>,
    pub skipped_files: usize,
    /// Those of them that are pictures, by their format and the way to include them.
    pub skipped_pictures: BTreeMap<(String, &'static str), Vec<PathBuf>>,
    pub skipped_folders: usize,
}

impl Request<'_> {
    pub fn batch(&self) -> Result<Batch> {
        let is_folder = |path: &Path| !output::is_standard(path) && path.is_dir();
        let is_plural = self.inputs.len() > 1 || self.inputs.iter().any(|input| is_folder(input));
        let names_folder = |path: &Path| is_folder(path) || path.to_string_lossy().ends_with(path::is_separator);
        let fills_folder = self.output.is_some_and(|output| is_plural || names_folder(output));
        let mut batch = Batch { is_plural, fills_folder, ..Batch::default() };

        if self.inputs.iter().any(|input| output::is_standard(input)) {
            let has_output_file = self.output.is_some() && !fills_folder;
            ensure!(
                has_output_file,
                Usage("standard input must be the only input, with a file or - as --output".into())
            );
            ensure!(!io::stdin().is_terminal(), Usage("standard input is a terminal, not an image".into()));
        }
        match self.output {
            Some(file) if !fills_folder => {
                batch.jobs.push(self.single(file)?);
                return Ok(batch);
            }
            Some(folder) if !names_folder(folder) => check_can_be_folder(folder)?,
            _ => {}
        }
        let output_folder = self.output.and_then(|folder| fs::canonicalize(folder).ok());
        for input in self.inputs {
            if is_folder(input) {
                self.scan(input, Path::new(""), output_folder.as_deref(), &mut batch);
            } else {
                batch.jobs.push(self.job(input.clone(), Path::new("")));
            }
        }
        Ok(batch)
    }

    fn single(&self, file: &Path) -> Result<Job> {
        let format = self.format.or_else(|| Format::of_path(file));
        if format.is_none() && !output::is_stream(file) {
            // A missing folder looks like a single file, and is the likelier mistake.
            let input = &self.inputs[0];
            if !output::is_standard(input) {
                fs::metadata(input).with_context(|| report::name(input))?;
            }
            bail!(Usage(format!(
                "cannot tell the format of {}: use an extension such as .png or .jpg, pass --to, or end a folder with /",
                report::name(file)
            )));
        }
        let is_terminal = output::is_standard(file) && io::stdout().is_terminal();
        ensure!(!is_terminal, Usage("an image does not belong on a terminal: redirect standard output".into()));
        Ok(Job { input: self.inputs[0].clone(), output: file.to_owned(), format })
    }

    /// The job of a file whose output goes in `branch` of the output folder.
    fn job(&self, input: PathBuf, branch: &Path) -> Job {
        let mut output = match self.output {
            Some(folder) => folder.join(branch).join(input.file_name().unwrap_or_default()),
            None => input.clone(),
        };
        match (self.format, Format::of_path(&output)) {
            (Some(format), Some(named)) if format != named => _ = output.set_extension(format.extension()),
            (Some(format), None) if Format::is_only_read(&output) => _ = output.set_extension(format.extension()),
            // What follows a dot in `scan.001` is part of the name.
            (Some(format), None) => output.as_mut_os_string().push(format!(".{}", format.extension())),
            _ => {}
        }
        Job { input, format: Format::of_path(&output), output }
    }

    fn scan(&self, folder: &Path, branch: &Path, output_folder: Option<&Path>, batch: &mut Batch) {
        let mut entries = match fs::read_dir(folder).and_then(Iterator::collect::<io::Result<Vec<_>>>) {
            Ok(entries) => entries,
            Err(error) => return batch.unreadable.push(anyhow::Error::new(error).context(report::name(folder))),
        };
        entries.sort_by_cached_key(DirEntry::file_name);
        for entry in entries {
            let path = entry.path();
            // A link to a folder is not followed, so no tree is endless.
            if !entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                match self.classify(&path) {
                    Found::Input => batch.jobs.push(self.job(path, branch)),
                    Found::Other => batch.skipped_files += 1,
                    Found::Picture { format, advice } => {
                        batch.skipped_files += 1;
                        batch.skipped_pictures.entry((format, advice)).or_default().push(path);
                    }
                }
            } else if fs::canonicalize(&path).is_ok_and(|path| Some(path.as_path()) == output_folder) {
                // It holds the results of an earlier run.
            } else if self.recursive {
                self.scan(&path, &branch.join(entry.file_name()), output_folder, batch);
            } else {
                batch.skipped_folders += 1;
            }
        }
    }

    fn classify(&self, path: &Path) -> Found {
        /// The start of the `._name` files in which macOS keeps attributes on foreign disks.
        const APPLE_DOUBLE: &[u8] = b"\0\x05\x16\x07";
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        // Opening a pipe would wait for a writer.
        if name.starts_with(output::TEMPORARY_PREFIX) || fs::metadata(path).is_ok_and(|metadata| !metadata.is_file()) {
            return Found::Other;
        }
        let signature = File::open(path).and_then(files::signature).unwrap_or_default();
        let skipped = |format: &dyn ToString, advice| Found::Picture { format: format.to_string(), advice };
        let is_named_as_image = Format::of_path(path).is_some();
        match (Format::of_content(&signature), Foreign::of(&signature, path)) {
            _ if signature.starts_with(APPLE_DOUBLE) => Found::Other,
            _ if is_named_as_image => Found::Input,
            (None | Some(Format::Tiff), Some(Foreign { name, advice })) => skipped(&name, advice),
            (Some(format), _) => match smalti_files::missing_decoder(format) {
                Some(advice) => skipped(&format, advice),
                None if format.is_written() || self.format.is_some() => Found::Input,
                None => {
                    skipped(&format, "it can be read but not written, so pass --to, as in --to jpeg, with --output")
                }
            },
            (None, None) if Format::is_only_read(path) && self.format.is_some() => Found::Input,
            (None, None) => Found::Other,
        }
    }
}

/// What a file in a folder is.
enum Found {
    /// An image, or a file that is named like one and so deserves an error if it is not.
    Input,
    /// A picture that cannot be filtered as things are.
    Picture {
        format: String,
        advice: &'static str,
    },
    Other,
}

fn check_can_be_folder(path: &Path) -> Result<()> {
    let name = if output::is_standard(path) { "standard output".into() } else { report::name(path) };
    let is_file = output::is_stream(path) || path.exists() || Format::of_path(path).is_some();
    let advice = if output::is_stream(path) || path.exists() { "" } else { "; end it with / if it is one" };
    ensure!(!is_file, Usage(format!("several inputs or a folder need a folder as --output, not {name}{advice}")));
    Ok(())
}
