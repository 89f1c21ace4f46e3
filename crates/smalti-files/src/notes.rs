//! What there is to tell about a file, short of an error.

use std::fmt::Display;

/// How much a note matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// Something was converted.
    Notice,
    /// Something was lost.
    Warning,
}

/// The warnings and notices about one file, each kept once however many frames raise it.
#[derive(Debug, Default)]
pub struct Notes(Vec<(Level, String)>);

impl Notes {
    /// Records that something was lost.
    pub fn warn(&mut self, message: impl Display) {
        self.add(Level::Warning, message);
    }

    /// Records that something was converted.
    pub fn notice(&mut self, message: impl Display) {
        self.add(Level::Notice, message);
    }

    fn add(&mut self, level: Level, message: impl Display) {
        let note = (level, message.to_string());
        if !self.0.contains(&note) {
            self.0.push(note);
        }
    }

    /// Whether there is nothing to tell.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The notes, in the order in which they arose. Their text may come from the file.
    pub fn iter(&self) -> impl Iterator<Item = (Level, &str)> {
        self.0.iter().map(|(level, message)| (*level, message.as_str()))
    }
}
