//! What happens at the output's path: links, permissions, pipes and failures.

use std::fs::{self, File, Permissions};
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};
use std::process::Command;

use crate::make::{Pixels, photo};
use crate::sandbox::{Run, SMALTI, Sandbox};

/// Copies in.png to out.png after a shell's `setup`.
fn copy_after(sandbox: &Sandbox, setup: &str) -> Run {
    let script = format!("{setup}; exec \"$0\" apply in.png -f box:radius=0 -o out.png");
    Command::new("sh").args(["-c", &script, SMALTI]).current_dir(sandbox.path(".")).output().unwrap().into()
}

#[test]
fn a_write_that_fails_or_is_killed_leaves_the_old_file() {
    let sandbox = Sandbox::with("in.png", Pixels::noise(64, 64, 3, 255).png());
    sandbox.put("out.png", "old");
    // A limit on file size fails a write as a full disk does, or kills the writer if its signal is not ignored.
    copy_after(&sandbox, "trap '' XFSZ; ulimit -f 2").says(1, "in.png: cannot write out.png: File too large");
    assert_eq!(sandbox.list("."), ["in.png", "out.png"]);
    assert_eq!(copy_after(&sandbox, "ulimit -c 0; ulimit -f 2").status, None);
    assert_eq!(sandbox.get("out.png"), b"old");
    sandbox.copy(". -o again").says(1, "1 filtered, 1 failed, 1 skipped");
}

#[test]
fn a_new_file_follows_the_umask_and_a_replaced_one_keeps_its_mode() {
    let sandbox = Sandbox::with("in.png", photo());
    let mode = || fs::metadata(sandbox.path("out.png")).unwrap().permissions().mode() & 0o777;
    copy_after(&sandbox, "umask 027").quiet();
    assert_eq!(mode(), 0o640);
    copy_after(&sandbox, "chmod 604 out.png").quiet();
    assert_eq!(mode(), 0o604);
    fs::set_permissions(sandbox.path("out.png"), Permissions::from_mode(0o444)).unwrap();
    sandbox.copy("in.png -o out.png").says(1, "read-only");
    sandbox.copy("in.png -o absent/out.png").says(1, "absent does not exist");
}

#[test]
fn a_link_to_the_input_is_the_input() {
    let sandbox = Sandbox::with("in.png", photo());
    symlink("in.png", sandbox.path("soft.png")).unwrap();
    symlink(".", sandbox.path("here")).unwrap();
    fs::hard_link(sandbox.path("in.png"), sandbox.path("hard.png")).unwrap();
    let aliases = ["soft.png", "hard.png", "here/in.png", "here", "absent/../", "absent/../in.png"];
    for arguments in
        aliases.map(|output| format!("in.png -o {output}")).into_iter().chain(["soft.png -o in.png".into()])
    {
        sandbox.run(&format!("apply -f emboss {arguments}")).says(2, "--in-place");
    }
    let redirected =
        sandbox.command("apply - -f emboss -o in.png").stdin(File::open(sandbox.path("in.png")).unwrap()).output();
    Run::from(redirected.unwrap()).says(2, "--in-place");
    assert_eq!(sandbox.get("in.png"), photo());
}

#[test]
fn a_link_as_output_is_written_through() {
    let sandbox = Sandbox::with("in.png", photo());
    symlink("target.png", sandbox.path("link.png")).unwrap();
    for filter in ["emboss", "box"] {
        sandbox.run(&format!("apply in.png -f {filter} -o link.png")).quiet();
        assert!(sandbox.path("link.png").is_symlink());
        assert_eq!(sandbox.get("target.png"), sandbox.run(&format!("apply in.png -f {filter} -o -")).stdout);
    }
}

#[test]
fn pipes_and_descriptors_are_written_to_and_not_replaced() {
    let sandbox = Sandbox::with("in.png", photo());
    let expected = sandbox.copy("in.png -o -").quiet().stdout;
    assert_eq!(sandbox.copy("in.png -o /dev/stdout").quiet().stdout, expected);

    let pipe = sandbox.path("pipe.png");
    assert!(Command::new("mkfifo").arg(&pipe).status().unwrap().success());
    sandbox.copy(". -o out").says(0, "1 filtered, 0 failed, 1 skipped");
    let reader = std::thread::spawn(move || fs::read(pipe).unwrap());
    sandbox.copy("in.png -o pipe.png").quiet();
    assert!(fs::metadata(sandbox.path("pipe.png")).unwrap().file_type().is_fifo());
    assert_eq!(reader.join().unwrap(), expected);
}

#[test]
fn a_heat_map_never_replaces_what_is_compared() {
    let sandbox = Sandbox::with("a.png", photo());
    sandbox.put("b.png", photo());
    sandbox.run("compare a.png b.png --diff absent/../a.png").says(2, "would overwrite");
    let input = File::open(sandbox.path("a.png")).unwrap();
    Run::from(sandbox.command("compare - b.png --diff a.png").stdin(input).output().unwrap())
        .says(2, "would overwrite");
    assert_eq!(sandbox.get("a.png"), photo());
    sandbox.pipe("compare - -", &photo()).says(2, "only one");
}

#[test]
fn a_file_that_the_caller_may_not_write_is_not_replaced() {
    use std::os::unix::process::CommandExt;
    let sandbox = Sandbox::with("in.png", photo());
    sandbox.put("out.png", "old");
    // Others may write it, so its mode does not read as read-only.
    fs::set_permissions(sandbox.path("out.png"), Permissions::from_mode(0o464)).unwrap();
    fs::set_permissions(sandbox.path("."), Permissions::from_mode(0o777)).unwrap();
    let mut command = Command::new(SMALTI);
    if rustix::process::geteuid().is_root() {
        // Root may write anything, and another user may not reach the binary.
        assert!(Command::new("cp").arg(SMALTI).arg(sandbox.path("smalti")).status().unwrap().success());
        command = Command::new(sandbox.path("smalti"));
        command.uid(65_534).gid(65_534);
    }
    command.args("apply in.png -f box -o out.png".split(' ')).current_dir(sandbox.path("."));
    Run::from(command.output().unwrap()).says(1, "may not be written");
    assert_eq!(sandbox.get("out.png"), b"old");
}
