//! The flags that choose the engine.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use smalti::{Backend, Engine, Error, Isa};

use crate::report::Usage;

/// `--backend`, `--isa` and `--threads`.
#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Engine (every choice gives the same bytes)")]
pub struct EngineArgs {
    /// The code that computes the pixels
    #[arg(long, default_value_t, ignore_case = true, value_parser = backend_parser())]
    pub backend: Backend,

    /// The instruction set of the SIMD back ends
    #[arg(long, default_value = "auto", ignore_case = true, value_parser = isa_parser())]
    pub isa: Isa,

    /// The most threads that compute [default: one for each core]
    #[arg(long, value_name = "N")]
    pub threads: Option<usize>,
}

impl EngineArgs {
    /// The engine that the flags describe.
    pub fn build(&self) -> anyhow::Result<Engine> {
        let mut builder = Engine::builder().backend(self.backend).isa(self.isa);
        if let Some(threads) = self.threads {
            builder = builder.threads(threads);
        }
        builder.build().map_err(|error| match error {
            Error::InvalidThreads { .. } => Usage(error.to_string()).into(),
            _ => error.into(),
        })
    }
}

/// Reads a back end's name, and lists the names in help and completions.
pub fn backend_parser() -> impl TypedValueParser<Value = Backend> {
    PossibleValuesParser::new(Backend::ALL.iter().map(|backend| backend.name())).try_map(|name| name.parse())
}

/// Reads an instruction set's name or `auto`, and lists the names in help and completions.
pub fn isa_parser() -> impl TypedValueParser<Value = Isa> {
    let names = ["auto"].into_iter().chain(Isa::ALL.iter().map(|isa| isa.name()));
    PossibleValuesParser::new(names).try_map(|name| name.parse())
}
