//! `smalti filters`.

use std::process::ExitCode;

use smalti::Filter;
use smalti::catalog::{self, FilterInfo};

use crate::report;

#[derive(clap::Args)]
pub struct Args {
    /// Show only these filters
    #[arg(value_name = "FILTER")]
    filters: Vec<Filter>,
}

pub fn run(args: Args) -> anyhow::Result<ExitCode> {
    let mut sections: Vec<String> = args.filters.iter().map(|filter| describe(filter.info())).collect();
    if sections.is_empty() {
        sections
            .push("Write a filter as name or name:key=value,key=value. Keys are shown with their defaults.\n".into());
        sections.extend(catalog::filters().iter().map(describe));
    }
    report::print(sections.join("\n"))?;
    Ok(ExitCode::SUCCESS)
}

fn describe(filter: &FilterInfo) -> String {
    let aliases = match filter.aliases() {
        [] => String::new(),
        aliases => format!(" (also {})", aliases.join(", ")),
    };
    let mut text = format!("{}{aliases}\n  {}\n", filter.name(), filter.summary());
    for key in filter.keys() {
        let setting = key.default().map_or_else(|| key.name().to_owned(), |value| format!("{}={value}", key.name()));
        text += &format!("    {setting:<20} {}\n    {:<20} Takes {}.\n", key.help(), "", key.domain());
    }
    text
}
