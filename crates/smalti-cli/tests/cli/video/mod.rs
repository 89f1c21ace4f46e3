//! `smalti video`. The tests that need FFmpeg are ignored unless asked for, which `.ci/video` does.

mod clips;
mod failures;

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use serde_json::Value;

use crate::sandbox::{Run, SMALTI, Sandbox};

const ROOT: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/../..");
/// A second of moving picture, and of sound, as inputs of FFmpeg.
const PICTURE: &str = "-f lavfi -i testsrc2=size=96x64:rate=25:duration=1";
const SOUND: &str = "-f lavfi -i sine=duration=1";

impl Sandbox {
    fn with_clip(name: &str) -> Self {
        Self::with(name, fs::read(format!("{ROOT}/fixtures/video/{name}")).unwrap())
    }

    /// With `in.mp4`, which has picture and sound.
    fn with_film() -> Self {
        let sandbox = Self::new();
        sandbox.ffmpeg(&format!("{PICTURE} {SOUND} -movflags faststart in.mp4"));
        sandbox
    }

    /// Runs a script in the folder. Its `bin` and the command come first on the PATH.
    fn script(&self, script: &str) -> Command {
        let folders = [self.path("bin"), Path::new(SMALTI).parent().unwrap().into()];
        let path = env::join_paths(folders.into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap())));
        let mut command = Command::new("bash");
        command.args(["-e", "-o", "pipefail", "-c", script]).current_dir(self.path(".")).env("PATH", path.unwrap());
        command
    }

    fn shell(&self, script: &str) -> Run {
        self.script(script).output().unwrap().into()
    }

    #[track_caller]
    fn ffmpeg(&self, arguments: &str) -> Vec<u8> {
        self.shell(&format!("ffmpeg -nostdin -v error -y {arguments}")).says(0, "").stdout
    }

    /// What ffprobe says of the first stream of a kind, such as `v`.
    fn stream(&self, name: &str, kind: &str) -> Value {
        let run = self.shell(&format!("ffprobe -v error -of json -select_streams {kind} -show_streams {name}"));
        serde_json::from_slice::<Value>(&run.says(0, "").stdout).unwrap()["streams"][0].clone()
    }

    /// When each frame of a kind of stream starts.
    fn times(&self, name: &str, kind: &str) -> Vec<f64> {
        let question = format!("-select_streams {kind} -show_entries packet=pts_time -of default=nw=1:nk=1");
        let answer = String::from_utf8(self.shell(&format!("ffprobe -v error {question} {name}")).stdout).unwrap();
        let mut times: Vec<f64> = answer.lines().map(|line| line.parse().unwrap()).collect();
        times.sort_by(f64::total_cmp);
        times
    }

    /// The upright frames, in the file's own pixel format.
    fn frames(&self, name: &str) -> Vec<u8> {
        self.ffmpeg(&format!("-i {name} -fps_mode passthrough -enc_time_base 1/90000 -f rawvideo -"))
    }
}

#[test]
fn a_missing_ffmpeg_is_told_with_how_to_install_it() {
    let sandbox = Sandbox::with_clip("hd709.mp4");
    let output = sandbox.command("video hd709.mp4 -o out.mp4 -f box").env("PATH", sandbox.path(".")).output();
    Run::from(output.unwrap()).says(1, "ffmpeg is not on the PATH").says(1, "apt install ffmpeg");
    assert_eq!(sandbox.list("."), ["hd709.mp4"]);
}

#[test]
fn the_output_is_never_the_input() {
    let sandbox = Sandbox::with("in.mp4", "film");
    std::os::unix::fs::symlink("in.mp4", sandbox.path("soft.mp4")).unwrap();
    fs::hard_link(sandbox.path("in.mp4"), sandbox.path("hard.mp4")).unwrap();
    for output in ["in.mp4", "./soft.mp4", "hard.mp4", "absent/../in.mp4"] {
        sandbox.run(&format!("video in.mp4 -f box -o {output}")).says(2, "is the input");
    }
    sandbox.run("video in.mp4 -f box -o out.mp4 -- -an ./in.mp4").says(2, "name the input");
    for options in ["other.mp4", "-an file:in.mp4", "-crf 20 other.mp4", "-map_chapters -1 other.mp4"] {
        sandbox.run(&format!("video in.mp4 -f box -o out.mp4 -- {options}")).says(2, ".mp4 after -- is not an option");
    }
    sandbox.run("video in.mp4 -f box -o -").says(2, "smalti stream");
    sandbox.run("video absent.mp4 -f box -o out.mp4").says(1, "absent.mp4: No such file");
    assert_eq!(sandbox.get("in.mp4"), b"film");
}

#[test]
#[ignore = "needs FFmpeg"]
fn the_recipes_of_the_docs_run() {
    let (sandbox, page) = (Sandbox::new(), fs::read_to_string(format!("{ROOT}/docs/video.md")).unwrap());
    sandbox.ffmpeg(&format!("-f lavfi -i testsrc2=size=320x180:duration=0.12 {SOUND} in.mp4"));
    sandbox.ffmpeg("-f lavfi -i gradients=size=320x180 -frames:v 1 mask.png");
    let is_recipe = |block: &&str| ["    smalti ", "    ffmpeg "].iter().any(|start| block.starts_with(start));
    let recipes: Vec<_> = page.split("\n\n").filter(is_recipe).collect();
    assert!(recipes.len() >= 5, "{recipes:?}");
    for recipe in recipes {
        let before = sandbox.list(".");
        sandbox.shell(recipe).quiet();
        let written: Vec<_> = sandbox.list(".").into_iter().filter(|name| !before.contains(name)).collect();
        assert!(!written.is_empty(), "{recipe}");
        for name in written {
            let is_raw = name.ends_with(".yuv");
            let frames =
                if is_raw { sandbox.get(&name).len() / (320 * 180 * 3 / 2) } else { sandbox.times(&name, "v").len() };
            assert_eq!(frames, 3, "{name}");
        }
    }
}
