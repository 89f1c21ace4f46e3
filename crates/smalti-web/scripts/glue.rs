//! `glue MODULE FOLDER` writes the JavaScript that loads a compiled module, and the module itself, into the folder.
//!
//! This is the core of the `wasm-bindgen` command. Built from the workspace's lock file, it always has the version that
//! the module needs.

use std::error::Error;

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = arguments.as_slice() else { return Err("usage: glue MODULE FOLDER".into()) };
    Bindgen::new()
        .input_path(module)
        .out_name("smalti")
        .web(true)?
        .typescript(true)
        .remove_name_section(true)
        .remove_producers_section(true)
        .generate(folder)?;
    Ok(())
}
