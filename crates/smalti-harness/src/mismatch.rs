//! What went wrong, and how to see it again.

use std::fmt;

use crate::Case;

/// How a result is wrong. A float is given by its bits.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
#[allow(missing_docs, reason = "each variant's line explains its fields")]
pub enum Fault {
    /// `count` samples differ from the reference, first in this channel of this pixel.
    Pixel { x: usize, y: usize, channel: usize, expected: u32, found: u32, count: usize },
    /// `count` samples outside the rows were written, first at `index`, counted from the first sample of the top row.
    Padding { index: isize, expected: u32, found: u32, count: usize },
    /// The result equals the reference's, but its hash is not the known answer.
    Answer { expected: u64, found: u64 },
    /// The implementation panicked or returned an error.
    Failure { message: String },
}

impl fmt::Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Pixel { x, y, channel, expected, found, count } => write!(
                f,
                "pixel ({x}, {y}), channel {channel}: expected {expected}, found {found}; wrong samples: {count}"
            ),
            Self::Padding { index, expected, found, count } => write!(
                f,
                "write outside the rows, at index {index}: expected {expected}, found {found}; wrong samples: {count}"
            ),
            Self::Answer { expected, found } => {
                write!(f, "equal to the reference, but the known answer is {expected:016x}, not {found:016x}")
            }
            Self::Failure { message } => f.write_str(message),
        }
    }
}

/// A shrunken case that an implementation gets wrong. `Display` and `Debug` both write the whole account.
#[derive(Clone, PartialEq)]
pub struct Mismatch {
    pub(crate) subject: String,
    pub(crate) case: Case,
    pub(crate) fault: Fault,
    pub(crate) command: String,
}

impl Mismatch {
    /// The smallest case found that shows the fault.
    pub fn case(&self) -> &Case {
        &self.case
    }

    /// What is wrong in that case.
    pub fn fault(&self) -> &Fault {
        &self.fault
    }

    /// A command for a POSIX shell that runs this case alone.
    pub fn command(&self) -> &str {
        &self.command
    }
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { subject, case, fault, command } = self;
        write!(f, "mismatch in {subject}\n  case:      {case}\n  fault:     {fault}\n  reproduce: {command}")
    }
}

impl fmt::Debug for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl std::error::Error for Mismatch {}

/// `word` as a POSIX shell reads it back.
pub fn quoted(word: &str) -> String {
    if !word.is_empty() && word.chars().all(|c| c.is_ascii_alphanumeric() || "-_./:".contains(c)) {
        return word.to_owned();
    }
    format!("'{}'", word.replace('\'', r"'\''"))
}
