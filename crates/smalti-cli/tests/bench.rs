//! `smalti bench`: what it reports, never how fast anything is.

use std::process::{Command, Output};

use serde_json::{Value, json};
use smalti::{Isa, catalog};

const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/sample.png");

fn bench(arguments: &[&str]) -> Output {
    Command::new(env!("CARGO_BIN_EXE_smalti")).arg("bench").args(arguments).output().unwrap()
}

fn stdout(arguments: &[&str]) -> String {
    let output = bench(arguments);
    assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
    String::from_utf8(output.stdout).unwrap()
}

fn engines() -> Vec<(&'static str, Option<&'static str>)> {
    let isas = || Isa::ALL.iter().filter(|isa| isa.is_available()).map(|isa| Some(isa.name()));
    let simd = ["simd", "simd-rayon"].into_iter().flat_map(|backend| isas().map(move |isa| (backend, isa)));
    [("scalar", None), ("rayon", None)].into_iter().chain(simd).collect()
}

#[test]
fn by_default_every_filter_gets_a_row_for_each_back_end_and_instruction_set() {
    let text = stdout(&["--size", "24x16"]);
    let (heading, tables) = text.split_once("\n\n").unwrap();
    assert_eq!(heading, "24x16 RGB, 8-bit");
    assert_eq!(tables.split("\n\n").count(), catalog::filters().len());
    let expected: Vec<_> = engines().iter().map(|&(backend, isa)| (backend, isa.unwrap_or("-"), 7)).collect();
    for (table, info) in tables.split("\n\n").zip(catalog::filters()) {
        assert!(table.starts_with(info.name()), "{table}");
        let rows = table.lines().skip(2).map(|line| line.split_whitespace().collect::<Vec<_>>());
        assert_eq!(rows.map(|cells| (cells[0], cells[1], cells.len())).collect::<Vec<_>>(), expected);
    }
}

#[test]
fn json_holds_consistent_figures_for_each_filter_on_its_own() {
    let text = stdout(&[SAMPLE, "--size", "40x25", "-f", "emboss", "-f", "box:radius=2", "--json"]);
    let report: Value = serde_json::from_str(&text).unwrap();
    assert_eq!(["width", "height", "channels", "bits"].map(|key| &report[key]), [40, 25, 3, 8]);
    let results = report["results"].as_array().unwrap();
    assert_eq!(results.len(), 2 * engines().len());
    for (rows, filter) in results.chunks(engines().len()).zip(["emboss", "box:radius=2"]) {
        assert_eq!(rows[0]["speedup_over_scalar"], 1.0);
        for (row, (backend, isa)) in rows.iter().zip(engines()) {
            assert_eq!(row["filter"], filter.parse::<smalti::Filter>().unwrap().to_string());
            assert_eq!((&row["backend"], &row["isa"]), (&json!(backend), &json!(isa)));
            assert!(backend.ends_with("rayon") || row["threads"] == 1);
            let number = |key: &str| row[key].as_f64().unwrap();
            assert!((number("milliseconds") * number("megapixels_per_second") - 1.0).abs() < 1e-9, "1000 pixels");
            assert!(number("ratio_to_copy") > 0.0);
        }
    }
}

#[test]
fn a_picture_keeps_its_size_layout_and_depth() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("deep.png");
    image::ImageBuffer::from_pixel(9, 5, image::LumaA([1000u16, 2000])).save(&path).unwrap();
    assert!(stdout(&[path.to_str().unwrap(), "-f", "box"]).starts_with("9x5 gray with alpha, 16-bit\n"));
}

#[test]
fn bad_input_is_named_and_nothing_is_printed() {
    for (arguments, status, cause) in [
        (&["--size", "0x4"][..], 2, "0x4"),
        (&["-f", "gausian"], 2, "gaussian"),
        (&["no-such-picture.png"], 1, "no-such-picture.png"),
    ] {
        let output = bench(arguments);
        assert_eq!(output.status.code(), Some(status), "{output:?}");
        assert!(output.stdout.is_empty() && String::from_utf8_lossy(&output.stderr).contains(cause), "{output:?}");
    }
}
