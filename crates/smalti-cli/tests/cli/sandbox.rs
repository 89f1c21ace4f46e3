//! A folder to run the command in.

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use crate::make::Pixels;

pub const SMALTI: &str = env!("CARGO_BIN_EXE_smalti");

pub struct Sandbox(tempfile::TempDir);

pub struct Run {
    pub status: Option<i32>,
    pub stdout: Vec<u8>,
    pub stderr: String,
}

impl Sandbox {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn with(name: &str, bytes: impl AsRef<[u8]>) -> Self {
        let sandbox = Self::new();
        sandbox.put(name, bytes);
        sandbox
    }

    pub fn with_fixture(name: &str) -> Self {
        Self::with(name, crate::make::fixture(name))
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn put(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(&name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    pub fn get(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// The sorted names in a folder.
    pub fn list(&self, folder: &str) -> Vec<String> {
        let entries = fs::read_dir(self.path(folder)).unwrap();
        let mut names: Vec<String> = entries.map(|it| it.unwrap().file_name().to_string_lossy().into()).collect();
        names.sort();
        names
    }

    /// The command, with arguments separated by spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(SMALTI);
        command.args(arguments.split(' ')).current_dir(self.0.path());
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        self.pipe(arguments, &[])
    }

    pub fn pipe(&self, arguments: &str, input: &[u8]) -> Run {
        let mut child = self.command(arguments).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        std::thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap().into()
        })
    }

    /// `apply` with a filter that changes nothing.
    pub fn copy(&self, arguments: &str) -> Run {
        self.run(&format!("apply -f sharpen:amount=0 {arguments}"))
    }

    /// The first frame of a file, as the command decodes it.
    pub fn pixels(&self, name: &str) -> Pixels {
        Pixels::from_pam(&self.copy(&format!("{name} --first-frame --strip --to pam -o -")).says(0, "").stdout)
    }
}

impl From<Output> for Run {
    fn from(output: Output) -> Self {
        Self { status: output.status.code(), stdout: output.stdout, stderr: String::from_utf8(output.stderr).unwrap() }
    }
}

impl Run {
    /// Asserts success without a word on standard error.
    #[track_caller]
    pub fn quiet(self) -> Self {
        assert_eq!((self.status, self.stderr.as_str()), (Some(0), ""));
        self
    }

    /// Asserts the status, and that standard error has the text and tells of no panic.
    #[track_caller]
    pub fn says(self, status: i32, text: &str) -> Self {
        let Self { stderr, .. } = &self;
        assert!(self.status == Some(status) && stderr.contains(text), "status {:?}: {stderr}", self.status);
        assert!(!stderr.contains("panicked") && !stderr.contains("internal error"), "{stderr}");
        self
    }
}

pub fn contains(haystack: &[u8], needle: &[u8]) -> bool {
    haystack.windows(needle.len()).any(|window| window == needle)
}
