use std::fmt;

/// Why a case could not be read or a suite could not run. A wrong result is a [`Mismatch`](crate::Mismatch) instead.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Error(pub(crate) String);

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for Error {}

impl From<smalti::Error> for Error {
    fn from(error: smalti::Error) -> Self {
        Self(error.to_string())
    }
}
