//! Runs FFmpeg's programs, so that none outlives the command and a signal ends them all.

use std::ffi::{OsString, c_int};
use std::io::{self, BufRead, BufReader, Read};
use std::process::{self, ChildStdin, ChildStdout, Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{self, Receiver};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use std::{fmt, thread};

use anyhow::{Context, Result, anyhow, bail};
use signal_hook::{consts, low_level};

use crate::frames::widen_pipe;

const INSTALL: &str = "install FFmpeg, which has both ffmpeg and ffprobe: `sudo apt install ffmpeg` on Debian and \
                       Ubuntu, `brew install ffmpeg` on macOS, `winget install ffmpeg` on Windows";
const POLL: Duration = Duration::from_millis(5);
/// Of a program's complaints, this many of the first and of the last are kept.
const KEPT_LINES: usize = 4;

#[derive(Clone, Default)]
pub struct Children {
    processes: Arc<Mutex<Vec<process::Child>>>,
    /// The number of the signal that came, or 0.
    signal: Arc<AtomicUsize>,
}

impl Children {
    /// Catches the signals that ask the command to end.
    pub fn new() -> Result<Self> {
        let children = Self::default();
        for signal in consts::TERM_SIGNALS.iter().copied().chain(hangup()) {
            signal_hook::flag::register_usize(signal, children.signal.clone(), signal as usize)?;
        }
        // The pipe of a program that is killed wakes whoever waits on it. Without this thread, the next frame does.
        let watched = children.clone();
        let _ = thread::Builder::new().spawn(move || {
            loop {
                thread::sleep(10 * POLL);
                if watched.interruption().is_some() {
                    watched.processes().iter_mut().for_each(kill);
                }
            }
        });
        Ok(children)
    }

    pub fn interruption(&self) -> Option<Signal> {
        Some(Signal(self.signal.load(Ordering::SeqCst) as c_int)).filter(|signal| signal.0 != 0)
    }

    /// Fails once a signal has come.
    pub fn check(&self) -> Result<()> {
        self.interruption().map_or(Ok(()), |signal| Err(anyhow!("{signal}")))
    }

    /// Starts a program from the PATH, with pipes to its input and from its output.
    pub fn start(&self, program: &'static str, arguments: &[OsString]) -> Result<Child<'_>> {
        self.check()?;
        let mut command = Command::new(program);
        command.args(arguments).env("AV_LOG_FORCE_NOCOLOR", "1").stdin(Stdio::piped()).stdout(Stdio::piped());
        // A group of its own lets a kill reach the program behind a wrapper script too.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let ((errors, to_errors), (sender, log)) = (io::pipe()?, mpsc::channel());
        // Without a thread to read them, its complaints go straight to the user.
        if thread::Builder::new().spawn(move || sender.send(complaints(errors))).is_ok() {
            command.stderr(to_errors);
        }
        let mut process = command.spawn().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => anyhow!("{program} is not on the PATH; {INSTALL}"),
            _ => anyhow!("cannot start {program}: {error}"),
        })?;
        let (input, output) = (process.stdin.take(), process.stdout.take());
        let mut processes = self.processes();
        processes.push(process);
        Ok(Child { children: self, index: processes.len() - 1, program, input, output, log })
    }

    /// Runs a program to its end, and returns its output.
    pub fn run(&self, program: &'static str, arguments: &[OsString]) -> Result<Vec<u8>> {
        let (mut child, mut output) = (self.start(program, arguments)?, Vec::new());
        child.input = None;
        child.output().read_to_end(&mut output).with_context(|| format!("cannot read from {program}"))?;
        child.finish().map(|_| output)
    }

    fn processes(&self) -> MutexGuard<'_, Vec<process::Child>> {
        self.processes.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// A running program. Dropping it kills it.
pub struct Child<'a> {
    children: &'a Children,
    index: usize,
    program: &'static str,
    input: Option<ChildStdin>,
    output: Option<ChildStdout>,
    log: Receiver<Vec<String>>,
}

impl Child<'_> {
    /// The pipe to the program. Nothing that it writes to its output is wanted.
    pub fn input(&mut self) -> ChildStdin {
        self.output = None;
        self.input.take().inspect(|pipe| widen_pipe(pipe)).expect("taken once")
    }

    pub fn output(&mut self) -> ChildStdout {
        self.output.take().inspect(|pipe| widen_pipe(pipe)).expect("taken once")
    }

    /// Waits for the end. Returns the program's complaints, which become the error if it failed.
    pub fn finish(self) -> Result<Vec<String>> {
        let status = loop {
            self.children.check()?;
            if let Some(status) = self.children.processes()[self.index].try_wait()? {
                break status;
            }
            thread::sleep(POLL);
        };
        // Something that the program left behind may hold its pipe open.
        let complaints = self.log.recv_timeout(Duration::from_secs(5)).unwrap_or_default();
        if status.success() {
            return Ok(complaints);
        }
        let ending = if status.code().is_some() && !complaints.is_empty() { None } else { Some(status.to_string()) };
        bail!("{} failed: {}", self.program, complaints.into_iter().chain(ending).collect::<Vec<_>>().join("; "))
    }
}

impl Drop for Child<'_> {
    fn drop(&mut self) {
        kill(&mut self.children.processes()[self.index]);
    }
}

fn kill(process: &mut process::Child) {
    // Once it has been waited for, its number may be another's.
    if matches!(process.try_wait(), Ok(None)) {
        #[cfg(unix)]
        let _ = rustix::process::kill_process_group(
            rustix::process::Pid::from_child(process),
            rustix::process::Signal::KILL,
        );
        let _ = process.kill();
        let _ = process.wait();
    }
}

/// The first and the last few distinct lines, without the addresses in FFmpeg's `[h264 @ 0x5581]`.
fn complaints(errors: impl Read) -> Vec<String> {
    /// Two encoders ignore FFmpeg's log level, and `null` is an output that is thrown away.
    const CHATTER: [&str; 7] =
        ["x265 [info]", "x265 [warn", "encoded ", "Svt[info]", "Svt[warn]", "Last message repeated", "[null]"];
    let mut lines = Vec::new();
    for line in BufReader::new(errors).split(b'\n').map_while(Result::ok) {
        let mut line = String::from_utf8_lossy(&line).trim().to_owned();
        while let Some((start, len)) = line.find(" @ 0x").and_then(|start| Some((start, line[start..].find(']')?))) {
            line.drain(start..start + len);
        }
        if !line.is_empty() && !CHATTER.iter().any(|start| line.starts_with(start)) && !lines.contains(&line) {
            if lines.len() == 2 * KEPT_LINES {
                lines.remove(KEPT_LINES);
            }
            lines.push(line);
        }
    }
    lines
}

/// SIGHUP, unless it is ignored, as under `nohup`. Only Linux tells that without `unsafe`.
fn hangup() -> Option<c_int> {
    const SIGHUP: c_int = 1;
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let ignored =
        u128::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16).ok()?;
    (ignored & (1 << (SIGHUP - 1)) == 0).then_some(SIGHUP)
}

#[derive(Clone, Copy)]
pub struct Signal(c_int);

impl Signal {
    /// Ends the command as the signal would have, so that a shell's loop around it ends too.
    pub fn end_process(self) -> ! {
        let _ = low_level::emulate_default_handler(self.0);
        process::exit(1)
    }
}

impl fmt::Display for Signal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "interrupted by {}", low_level::signal_name(self.0).unwrap_or("a signal"))
    }
}
