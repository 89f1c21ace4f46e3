//! Messages and exit statuses: 0 for success, 1 for a failure or a difference, 2 for wrong usage.

use std::fmt::{self, Display, Write as _};
use std::io::{self, Write as _};
use std::path::Path;
use std::process::ExitCode;

use smalti_files::{Level, Notes};

/// An error in the command line, rather than in a file or the system. It gives status 2.
#[derive(Debug)]
pub struct Usage(pub String);

impl Display for Usage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Usage {}

/// Prints the warnings and notices about a file under its name.
pub fn notes(name: &str, notes: &Notes) {
    for (level, message) in notes.messages() {
        let level = if level == Level::Notice { "notice" } else { "warning" };
        line(format_args!("{level}: {name}: {message}"));
    }
}

/// Prints the error that ended a command, with its causes, and returns the exit status.
pub fn failure(cause: &anyhow::Error) -> ExitCode {
    error(cause);
    ExitCode::from(if cause.is::<Usage>() { 2 } else { 1 })
}

/// Prints an error with its causes.
pub fn error(error: &anyhow::Error) {
    let mut text = error.to_string();
    // Some libraries quote a cause in their own message as well.
    for cause in error.chain().skip(1).map(ToString::to_string) {
        if !text.ends_with(&cause) {
            text = format!("{text}: {cause}");
        }
    }
    line(format_args!("error: {}", text.trim_end()));
}

/// Prints one line to standard error. Files can put any bytes into a message, so all of it is escaped.
pub fn line(message: impl Display) {
    let line = escape(message.to_string().as_bytes()) + "\n";
    // Nobody is left to tell if standard error is closed.
    let _ = io::stderr().write_all(line.as_bytes());
}

/// Prints to standard output. A reader that has left, as `head` does, is not an error.
pub fn print(text: impl AsRef<[u8]>) -> io::Result<()> {
    let mut stdout = io::stdout().lock();
    ignore_closed_pipe(stdout.write_all(text.as_ref()).and_then(|()| stdout.flush()))
}

/// Turns a write to a closed pipe into success.
pub fn ignore_closed_pipe(result: io::Result<()>) -> io::Result<()> {
    result.or_else(|error| if error.kind() == io::ErrorKind::BrokenPipe { Ok(()) } else { Err(error) })
}

/// A path as it is safe to show: control characters and invalid UTF-8 are escaped.
pub fn name(path: &Path) -> String {
    escape(path.as_os_str().as_encoded_bytes())
}

fn escape(bytes: &[u8]) -> String {
    let mut text = String::new();
    for chunk in bytes.utf8_chunks() {
        for character in chunk.valid().chars() {
            let breaks_or_reorders = matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
            if character.is_control() || breaks_or_reorders {
                text.extend(character.escape_default());
            } else {
                text.push(character);
            }
        }
        for byte in chunk.invalid() {
            let _ = write!(text, "\\x{byte:02x}");
        }
    }
    text
}
