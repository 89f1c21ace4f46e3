//! Whatever goes wrong, the cause is told, no child is left, and the old output stays.

use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::time::{Duration, Instant};

use crate::sandbox::{Run, Sandbox};

const RUN: &str = "exec smalti video in.mp4 -o out.mp4 -f box";
/// What only the decoder's and the encoder's arguments have.
const DECODER: &str = "pipe:1";
const ENCODER: &str = "pipe:0";

/// With a film, an old output, and an `ffmpeg` that runs `fault` in one role. There, `real` is the true one.
fn sandbox(role: &str, fault: &str) -> Sandbox {
    let sandbox = Sandbox::with_film();
    sandbox.put("out.mp4", "old");
    let real = String::from_utf8(sandbox.shell("command -v ffmpeg").stdout).unwrap();
    let wrapper = format!(
        "#!/bin/bash\necho $$ >>bin/pids\nreal() {{ {} \"$@\"; }}\nif [[ $* == *{role}* ]]; then {fault}; else real \"$@\"; fi\n",
        real.trim()
    );
    // A file that this process had open for writing could not be run while another test forks.
    sandbox.put("bin/text", wrapper);
    sandbox.shell("install bin/text bin/ffmpeg").quiet();
    sandbox
}

#[track_caller]
fn wait_until(what: &str, condition: impl Fn() -> bool) {
    let start = Instant::now();
    while !condition() {
        assert!(start.elapsed() < Duration::from_secs(60), "{what}");
        std::thread::sleep(Duration::from_millis(20));
    }
}

#[track_caller]
fn assert_nothing_is_left(sandbox: &Sandbox) {
    assert_eq!(sandbox.list("."), ["bin", "in.mp4", "out.mp4"]);
    assert_eq!(sandbox.get("out.mp4"), b"old");
    // Each wrapper leads a group. An orphan that was killed may wait as a zombie for somebody to collect it.
    let living = "ps -e -o pgid=,stat= | awk '$2 !~ /Z/ { print $1 }' | grep -Fxf bin/pids";
    wait_until("a child is left", || {
        let run = sandbox.shell(living);
        run.status == Some(1) && run.stderr.is_empty()
    });
}

#[test]
#[ignore = "needs FFmpeg"]
fn a_failure_of_either_ffmpeg_gives_its_cause() {
    let faults = [
        (DECODER, "echo No decoder >&2; exit 1", "cannot read in.mp4: ffmpeg failed: No decoder"),
        (DECODER, "real \"$@\" 2>&- | head -c 30000; echo Halfway >&2; exit 1", "in.mp4: ffmpeg failed: Halfway"),
        (DECODER, "real \"$@\"; kill -9 $$", "SIGKILL"),
        (DECODER, "echo 'These are not the frames that were asked for'; sleep 600", "not in the NUT format"),
        (ENCODER, "echo No encoder >&2; exit 1", "cannot write out.mp4: ffmpeg failed: No encoder"),
        (ENCODER, "real \"$@\"; exit 3", "cannot write out.mp4: ffmpeg failed: exit status: 3"),
        (ENCODER, "cat >/dev/null", "wrote nothing"),
    ];
    for (role, fault, cause) in faults {
        let sandbox = sandbox(role, fault);
        sandbox.shell(RUN).says(1, cause);
        assert_nothing_is_left(&sandbox);
    }
}

#[test]
#[ignore = "needs FFmpeg"]
fn bad_options_and_bad_input_give_their_cause() {
    let sandbox = sandbox("nothing", "true");
    sandbox.shell(&format!("{RUN} -- -c:v absent")).says(1, "Unknown encoder 'absent'");
    sandbox.shell(&format!("{RUN} --region 8x8+96+0")).says(1, "misses the picture");
    sandbox.run("video in.mp4 -f box -o out").says(2, "no extension");
    sandbox.run("video in.mp4 -f box -o out.m3u8").says(2, "several files");

    let film = sandbox.get("in.mp4");
    for (bytes, cause) in [(&film[..film.len() * 2 / 3], "truncated or damaged"), (b"text", "Invalid data")] {
        sandbox.put("in.mp4", bytes);
        sandbox.shell(RUN).says(1, cause);
    }
    sandbox.ffmpeg(&format!("{} in.mp4", super::SOUND));
    sandbox.shell(RUN).says(1, "it has no video");
    assert_nothing_is_left(&sandbox);
}

#[test]
#[ignore = "needs FFmpeg"]
fn a_full_disk_gives_its_cause_however_late_it_fills() {
    // A limit on file size fails a write as a full disk does, or kills the writer if its signal is not ignored.
    let sandbox = sandbox(ENCODER, "exec $(type -ap ffmpeg | sed -n 2p) \"$@\"");
    sandbox.run("video in.mp4 -o bin/whole.mp4 -f box").quiet();
    for kibibytes in [2, sandbox.get("bin/whole.mp4").len() / 1024 - 1] {
        sandbox.shell(&format!("trap '' XFSZ; ulimit -f {kibibytes}; {RUN}")).says(1, "File too large");
    }
    sandbox.shell(&format!("ulimit -c 0 -f 2; {RUN}")).says(1, "SIGXFSZ");
    assert_nothing_is_left(&sandbox);
}

#[test]
#[ignore = "needs FFmpeg"]
fn a_signal_ends_all_even_where_an_ffmpeg_hangs() {
    let cases = [
        (ENCODER, "cat >/dev/null", "INT", 2),
        (ENCODER, "true", "HUP", 1),
        (DECODER, "real \"$@\" 2>&- | head -c 30000 || true", "TERM", 15),
    ];
    for (role, work, signal, number) in cases {
        let sandbox = sandbox(role, &format!("{work}; touch bin/hangs; sleep 600"));
        // The tests themselves may run under nohup.
        let script = RUN.replace("exec", "exec env --default-signal");
        let child = sandbox.script(&script).stderr(Stdio::piped()).spawn().unwrap();
        wait_until("it never hangs", || sandbox.path("bin/hangs").exists());
        sandbox.shell(&format!("kill -{signal} {}", child.id())).quiet();
        let output = child.wait_with_output().unwrap();
        assert_eq!(output.status.signal(), Some(number));
        assert_eq!(Run::from(output).stderr, format!("error: interrupted by SIG{signal}; out.mp4 was not written\n"));
        assert_nothing_is_left(&sandbox);
    }
}

#[test]
#[ignore = "needs FFmpeg"]
fn under_nohup_a_hangup_is_ignored() {
    let sandbox = sandbox(ENCODER, "kill -HUP $PPID; real \"$@\"");
    sandbox.shell(&format!("trap '' HUP; {RUN}")).quiet();
    assert_eq!(sandbox.times("out.mp4", "v").len(), 25);
}
