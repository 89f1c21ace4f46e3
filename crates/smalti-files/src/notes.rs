//! What there is to tell about a file, short of an error.

use std::fmt::Display;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// How much a note matters.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Level {
    /// Something was converted.
    Notice,
    /// Something was lost.
    Warning,
}

/// Pictures or parts of them that a file has and its output will not.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Loss {
    /// Channels of the picture itself.
    Channels(&'static str),
    /// Further pictures that the file carries along, such as layers or a video.
    Attachment(&'static str),
}

/// The warnings and notices about one file, each kept once however many frames raise it. Clones share them.
#[derive(Clone, Debug, Default)]
pub struct Notes(Arc<Mutex<Lists>>);

#[derive(Debug, Default)]
struct Lists {
    messages: Vec<(Level, String)>,
    losses: Vec<Loss>,
}

fn add_once<T: PartialEq>(list: &mut Vec<T>, item: T) {
    if !list.contains(&item) {
        list.push(item);
    }
}

impl Notes {
    /// Records that something was lost.
    pub fn warn(&self, message: impl Display) {
        add_once(&mut self.lists().messages, (Level::Warning, message.to_string()));
    }

    /// Records that something was converted.
    pub fn notice(&self, message: impl Display) {
        add_once(&mut self.lists().messages, (Level::Notice, message.to_string()));
    }

    /// Records a reason to keep the input, besides the message that tells of it.
    pub(crate) fn lose(&self, loss: Loss) {
        add_once(&mut self.lists().losses, loss);
    }

    /// The notes, in the order in which they arose. Their text may come from the file.
    pub fn messages(&self) -> Vec<(Level, String)> {
        self.lists().messages.clone()
    }

    /// What would be gone for good if the output replaced the input. Some of it shows only as the pixels pass.
    pub fn losses(&self) -> Vec<Loss> {
        self.lists().losses.clone()
    }

    fn lists(&self) -> MutexGuard<'_, Lists> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
