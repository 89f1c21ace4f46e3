//! Several inputs, and folders.

use crate::make::{Pixels, Tiff, photo};
use crate::sandbox::Sandbox;

fn library() -> Sandbox {
    let sandbox = Sandbox::new();
    for name in ["in/a.png", "in/no extension", "in/été 写真.PNG", "in/trip/b.png", "in/trip/day/c.png"] {
        sandbox.put(name, photo());
    }
    sandbox.put("in/notes.txt", "BMW receipts and other notes");
    sandbox.put("in/._a.png", b"\0\x05\x16\x07");
    sandbox.put("in/raw.NEF", Tiff::new().page(&Pixels::row(1, &[0]), &[]).bytes);
    sandbox
}

#[test]
fn a_folder_is_filtered_by_content_and_the_rest_is_counted() {
    let sandbox = library();
    let run = sandbox.run("apply in -f emboss -o out").says(0, "");
    let [warning, summary] = Vec::from_iter(run.stderr.lines())[..] else { panic!("{}", run.stderr) };
    assert!(warning.contains("raw.NEF: skipped as camera raw; develop"), "{warning}");
    assert_eq!(summary, "3 filtered, 0 failed, 3 skipped; 1 subfolder left out without --recursive");
    assert_eq!(sandbox.list("out"), ["a.png", "no extension", "été 写真.PNG"]);
    let alone = sandbox.run("apply in/a.png -f emboss -o -").quiet().stdout;
    assert!(sandbox.list("out").iter().all(|name| sandbox.get(format!("out/{name}")) == alone));
}

#[test]
fn recursive_keeps_the_tree_and_to_renames() {
    let sandbox = library();
    sandbox.copy("in --recursive --to jpeg -o new/out").says(0, "5 filtered, 0 failed, 3 skipped\n");
    assert_eq!(sandbox.list("new/out"), ["a.jpg", "no extension.jpg", "trip", "été 写真.jpg"]);
    assert!(sandbox.get("new/out/trip/day/c.jpg").starts_with(b"\xff\xd8"));
}

#[test]
fn an_output_folder_inside_the_input_is_not_read_again() {
    let sandbox = library();
    for _ in 0..2 {
        sandbox.copy("in -r -o in/out").says(0, "5 filtered");
    }
    assert!(!sandbox.path("in/out/out").exists());
}

#[test]
fn a_bad_file_is_reported_and_the_rest_go_on() {
    let sandbox = library();
    sandbox.put("in/broken.jpg", "");
    let run = sandbox.copy("absent.png in in/trip/b.png -o out --threads 3");
    run.says(1, "error: absent.png: ").says(1, "broken.jpg: the file is empty").says(1, "4 filtered, 2 failed");
    assert_eq!(sandbox.list("out").len(), 4);
}

#[test]
fn two_inputs_for_one_output_stop_all_work() {
    let sandbox = library();
    sandbox.put("other/a.png", photo());
    sandbox.put("other/a.bmp", photo());
    sandbox.copy("in/trip/b.png in/a.png other/a.png -o out").says(2, "in/a.png and other/a.png would both be written");
    sandbox.copy("other --to gif -o out").says(2, "would both be written");
    sandbox.copy("in/a.png in/../in/a.png --in-place").says(2, "would both be written");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn names_that_differ_in_case_collide_only_where_the_file_system_says_so() {
    let sandbox = Sandbox::with("x/a.png", photo());
    sandbox.put("y/A.png", photo());
    let run = sandbox.copy("x y -o out");
    _ = if sandbox.path("X").exists() { run.says(2, "would both be written") } else { run.says(0, "2 filtered") };
}

#[test]
fn several_inputs_need_a_folder_and_one_may_have_one() {
    let sandbox = library();
    for output in ["out.png", "-", "in/notes.txt"] {
        sandbox.copy(&format!("in/a.png in/trip/b.png -o {output}")).says(2, "need a folder");
    }
    sandbox.copy("in/a.png -o out/").quiet();
    sandbox.copy("in/trip/b.png -o out").quiet();
    assert_eq!(sandbox.list("out"), ["a.png", "b.png"]);
}

#[test]
fn inputs_are_replaced_only_in_place() {
    let sandbox = library();
    for arguments in ["in/a.png -o in/a.png", "in/a.png -o ./in/trip/../a.png", "in/a.png -o in", "in -o in"] {
        sandbox.run(&format!("apply -f emboss {arguments}")).says(2, "--in-place");
    }
    sandbox.run("apply -f emboss in/a.png").says(2, "--output");
    assert_eq!(sandbox.get("in/a.png"), photo());

    let once = sandbox.run("apply -f emboss in/a.png -o -").quiet().stdout;
    sandbox.run("apply -f emboss in/a.png -o in/a.png --in-place").quiet();
    sandbox.run("apply -f emboss in/trip -r --in-place").says(0, "2 filtered");
    assert!(["in/a.png", "in/trip/b.png", "in/trip/day/c.png"].iter().all(|name| sandbox.get(name) == once));
}

#[test]
fn in_place_never_lets_one_input_replace_another() {
    let sandbox = Sandbox::with("in/a.png", photo());
    sandbox.put("in/in/a.png", photo());
    sandbox.copy("in -r -o . --in-place").says(2, "would overwrite another input");
}

#[cfg(target_os = "linux")]
#[test]
fn odd_names_work_and_are_escaped_in_messages() {
    use std::os::unix::ffi::OsStrExt;
    let name = |bytes: &'static [u8]| std::ffi::OsStr::from_bytes(bytes);
    let sandbox = Sandbox::new();
    sandbox.put(name(b"in/caf\xe9.png"), photo());
    sandbox.put(name(b"in/\x1b[2J\n\xff.png"), "");
    std::os::unix::fs::symlink(".", sandbox.path("in/loop")).unwrap();
    let run = sandbox.copy("in -r -o out").says(1, "");
    assert_eq!(run.stderr, "error: in/\\u{1b}[2J\\n\\xff.png: the file is empty\n1 filtered, 1 failed, 1 skipped\n");
    assert!(sandbox.path(name(b"out/caf\xe9.png")).exists());
}
