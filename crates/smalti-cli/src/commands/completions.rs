//! `smalti completions`.

use std::process::ExitCode;

use clap::CommandFactory;
use clap_complete::Shell;

use crate::{Cli, report};

const EXAMPLES: &str = "\
Examples:
  smalti completions bash > ~/.local/share/bash-completion/completions/smalti
  smalti completions fish > ~/.config/fish/completions/smalti.fish";

#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The shell to write for
    shell: Shell,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "smalti", &mut script);
    report::print(script)?;
    Ok(ExitCode::SUCCESS)
}
