//! The crate's error type, and helpers for its messages.

use std::fmt::{self, Display};

/// The result of everything in this crate that can fail.
pub type Result<T, E = Error> = std::result::Result<T, E>;

/// What went wrong, sorted by what has to change.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum ErrorKind {
    /// None of the files belongs to a known kind of game.
    NoGame,
    /// The files hold several games; choose with [`OpenOptions`](crate::OpenOptions).
    SeveralGames,
    /// An archive's offset table, dictionary or header is nowhere to be found.
    MissingTable,
    /// Tables were found, but they do not fit the archive.
    Mismatch,
    /// The bytes break their format.
    Damaged,
    /// The input is valid, but this crate cannot do what was asked with it.
    Unsupported,
    /// The input is over one of this crate's [`limits`](crate::limits).
    TooLarge,
    /// An edit breaks a limit of the game's engine or of its file format.
    EngineLimit {
        /// The size or count that the edit has.
        found: usize,
        /// The nearest size or count that works.
        allowed: usize,
    },
    /// An edit cannot be stored in its entry, such as a text with a character that DOS lacks.
    InvalidEdit,
}

/// A failure, with the file and the chunk where they are known.
///
/// One call may find several faults. The error then displays the first, and [`all`](Self::all)
/// lists every one.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Details>);

/// The content of an [`Error`]. It is boxed to keep every `Result` small.
#[derive(Debug, Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    chunk: Option<usize>,
    message: String,
    /// The further errors that the same call found. They have no others of their own.
    others: Vec<Error>,
}

impl Error {
    /// The kind of failure, for a program to act on.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The name of the game file that the error is about, if it is about one.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The number of the chunk, page or level slot that the error is about, if it is about one.
    pub fn chunk(&self) -> Option<usize> {
        self.0.chunk
    }

    /// The cause in words, without the file and the chunk.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// Lists this error, and then the others that the same call found.
    pub fn all(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.0.others)
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        let message = message.to_string();
        Self(Box::new(Details { kind, file: None, chunk: None, message, others: Vec::new() }))
    }

    /// Makes an error for bytes that break their format.
    pub(crate) fn damaged(message: impl Display) -> Self {
        Self::new(ErrorKind::Damaged, message)
    }

    /// Makes an error for valid input that this crate cannot handle.
    pub(crate) fn unsupported(message: impl Display) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    /// Makes an error for an edit that cannot be stored.
    pub(crate) fn invalid(message: impl Display) -> Self {
        Self::new(ErrorKind::InvalidEdit, message)
    }

    /// Makes an error for an edit that breaks a limit. `allowed` is the nearest value that works.
    pub(crate) fn engine_limit(found: usize, allowed: usize, message: impl Display) -> Self {
        Self::new(ErrorKind::EngineLimit { found, allowed }, message)
    }

    /// Sets the file of this error and of the others found with it, wherever none is set yet.
    #[must_use]
    pub(crate) fn in_file(mut self, file: &str) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self.0.others = self.0.others.drain(..).map(|other| other.in_file(file)).collect();
        self
    }

    /// Sets the chunk of this error alone, if none is set yet.
    #[must_use]
    pub(crate) fn in_chunk(mut self, chunk: usize) -> Self {
        self.0.chunk.get_or_insert(chunk);
        self
    }

    /// Gives the chunk of this error, and of the others found with it, another number.
    #[must_use]
    pub(crate) fn with_chunks_renumbered(mut self, new_number: &impl Fn(usize) -> usize) -> Self {
        self.0.chunk = self.0.chunk.map(new_number);
        let others = self.0.others.drain(..);
        self.0.others = others.map(|other| other.with_chunks_renumbered(new_number)).collect();
        self
    }

    /// Copies this error without the others that were found with it.
    pub(crate) fn without_others(&self) -> Self {
        Self(Box::new(Details { others: Vec::new(), ..(*self.0).clone() }))
    }

    /// Fails with one error whose [`all`](Self::all) lists `errors`, or succeeds if there are none.
    pub(crate) fn gather(errors: impl IntoIterator<Item = Self>) -> Result<()> {
        let mut flat_list = Vec::new();
        for mut error in errors {
            let others = std::mem::take(&mut error.0.others);
            flat_list.push(error);
            flat_list.extend(others);
        }

        let mut errors = flat_list.into_iter();
        let Some(mut first) = errors.next() else { return Ok(()) };
        first.0.others = errors.collect();
        Err(first)
    }
}

impl Display for Details {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.file, self.chunk) {
            (Some(file), Some(chunk)) => write!(f, "chunk {chunk} of {file}: ")?,
            (Some(file), None) => write!(f, "{file}: ")?,
            (None, Some(chunk)) => write!(f, "chunk {chunk}: ")?,
            (None, None) => {}
        }
        f.write_str(&self.message)
    }
}

impl From<huff_core::Error> for Error {
    fn from(error: huff_core::Error) -> Self {
        match error {
            huff_core::Error::NoCode { .. } => Self::invalid(error),
            _ => Self::damaged(error),
        }
    }
}

/// Formats a number for a message, with commas between the thousands: `65,535`.
pub(crate) fn figure(number: usize) -> String {
    match number / 1000 {
        0 => number.to_string(),
        thousands => format!("{},{:03}", figure(thousands), number % 1000),
    }
}

/// Fails with [`ErrorKind::EngineLimit`] if `found` is over `allowed`.
///
/// For the message, `unit` is a plural such as "doors", and `remedy` is a sentence that tells the
/// modder what to do.
pub(crate) fn check_at_most(found: usize, allowed: usize, unit: &str, remedy: &str) -> Result<()> {
    if found <= allowed {
        return Ok(());
    }
    let message =
        format!("{} {unit}; the engine takes at most {}. {remedy}", figure(found), figure(allowed));
    Err(Error::engine_limit(found, allowed, message))
}
