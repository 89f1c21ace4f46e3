//! `smalti verify`. The harness's own tests show that it fails on wrong pixels.

use std::process::Command;

use smalti::{Isa, catalog};
use tempfile::TempDir;

/// The exit status, and standard output followed by standard error. It runs in a folder that holds only `a.ppm`.
fn verify(arguments: &[&str]) -> (i32, String) {
    let folder = TempDir::new().unwrap();
    let samples = (0..20 * 10 * 3).map(|index| (index * 37) as u8);
    std::fs::write(folder.path().join("a.ppm"), Vec::from_iter("P6 20 10 255\n".bytes().chain(samples))).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_smalti"));
    let output = command.arg("verify").args(arguments).current_dir(&folder).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8([output.stdout, output.stderr].concat()).unwrap())
}

#[test]
fn the_table_covers_known_answers_generated_cases_and_images() {
    let (status, text) = verify(&["a.ppm", "--seed", "9", "--cases", "100"]);
    let files = [include_str!("../../../fixtures/vectors.tsv"), include_str!("../../smalti-harness/float-vectors.tsv")];
    let known: usize = files.iter().map(|file| file.lines().filter(|line| !line.starts_with('#')).count() - 1).sum();
    assert!(status == 0 && text.ends_with(&format!(" cases, {known} of them with known answers\n")), "{text}");
    assert!(text.lines().next().unwrap().ends_with(&format!("simd-rayon on {}", Isa::best())), "{text}");

    let simd: Vec<_> = Isa::ALL.iter().map(|isa| if isa.is_available() { "ok" } else { "skipped" }).collect();
    let mut cases = 0;
    for filter in catalog::filters() {
        let row = text.lines().find(|line| line.starts_with(&format!("{} ", filter.name()))).unwrap();
        let cells: Vec<_> = row.split_whitespace().skip(2).collect();
        assert_eq!(cells, [&["ok", "ok"][..], &simd, &simd].concat(), "{text}");
        cases += row.split_whitespace().nth(1).unwrap().parse::<usize>().unwrap();
    }
    assert_eq!(cases, known + 100 + catalog::filters().len(), "{text}");
}

#[test]
fn a_failure_exits_1_and_its_command_fails_again() {
    let (status, text) = verify(&["--case", "box:radius=2 9x4 rgba u16 colors=noise threads=3 answer=1"]);
    assert!(status == 1 && text.contains("FAILED: 1 case,"), "{text}");
    let case = text.split("reproduce: smalti verify --case '").nth(1).unwrap().split('\'').next().unwrap();
    assert_eq!(verify(&["--case", case]), (status, text));
}

#[test]
fn a_case_cut_from_an_image_needs_that_image() {
    let case = "emboss 4x2 rgb u8 colors=picture origin=16,8";
    let (status, text) = verify(&["--case", case, "--", "a.ppm"]);
    assert!(status == 0 && text.contains("passed: 1 case,"), "{text}");

    for arguments in [&["--case", case][..], &["--case", &case.replace("16,8", "17,8"), "a.ppm"]] {
        let (status, text) = verify(arguments);
        assert!(status == 1 && text.contains("needs the picture"), "{text}");
    }
}

#[test]
fn an_unreadable_image_fails_before_any_case_runs() {
    let (status, text) = verify(&["gone.png"]);
    assert!(status == 1 && text.starts_with("error: gone.png"), "{text}");
}

#[test]
fn wrong_usage_exits_2() {
    for arguments in [&["--cases", "many"][..], &["--case", "box"], &["--case", "box 1x1 gray u8", "--seed", "1"]] {
        assert_eq!(verify(arguments).0, 2, "{arguments:?}");
    }
}
