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
    /// The input is sound, but this crate cannot do that with it.
    Unsupported,
    /// The input passes one of this crate's [`limits`](crate::limits).
    TooLarge,
    /// An edit passes a limit of the game's engine or of its file format.
    EngineLimit {
        /// The figure that the edit comes to.
        found: usize,
        /// The nearest figure that works.
        allowed: usize,
    },
    /// An edit does not suit the place it is meant for.
    InvalidEdit,
}

/// A failure, with the file and the chunk where they are known.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Error(Box<Details>);

#[derive(Debug, Clone, PartialEq, Eq)]
struct Details {
    kind: ErrorKind,
    file: Option<String>,
    chunk: Option<usize>,
    message: String,
    others: Vec<Error>,
}

impl Error {
    /// What went wrong.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// The game file concerned.
    pub fn file(&self) -> Option<&str> {
        self.0.file.as_deref()
    }

    /// The chunk, page or level slot concerned.
    pub fn chunk(&self) -> Option<usize> {
        self.0.chunk
    }

    /// The cause, without the file and the chunk.
    pub fn message(&self) -> &str {
        &self.0.message
    }

    /// This error, then the others that the same call found.
    pub fn all(&self) -> impl Iterator<Item = &Self> {
        std::iter::once(self).chain(&self.0.others)
    }

    pub(crate) fn new(kind: ErrorKind, message: impl Display) -> Self {
        let message = message.to_string();
        Self(Box::new(Details { kind, file: None, chunk: None, message, others: Vec::new() }))
    }

    pub(crate) fn damaged(message: impl Display) -> Self {
        Self::new(ErrorKind::Damaged, message)
    }

    pub(crate) fn unsupported(message: impl Display) -> Self {
        Self::new(ErrorKind::Unsupported, message)
    }

    pub(crate) fn invalid(message: impl Display) -> Self {
        Self::new(ErrorKind::InvalidEdit, message)
    }

    pub(crate) fn engine(found: usize, allowed: usize, message: impl Display) -> Self {
        Self::new(ErrorKind::EngineLimit { found, allowed }, message)
    }

    #[must_use]
    pub(crate) fn in_file(mut self, file: &str) -> Self {
        self.0.file.get_or_insert_with(|| file.to_owned());
        self.0.others = self.0.others.drain(..).map(|other| other.in_file(file)).collect();
        self
    }

    #[must_use]
    pub(crate) fn in_chunk(mut self, chunk: usize) -> Self {
        self.0.chunk.get_or_insert(chunk);
        self
    }

    /// This error without those that were found with it.
    pub(crate) fn alone(&self) -> Self {
        Self(Box::new(Details { others: Vec::new(), ..(*self.0).clone() }))
    }

    /// Fails with all of `errors`, if there are any.
    pub(crate) fn gather(errors: impl IntoIterator<Item = Self>) -> Result<()> {
        let mut errors = errors.into_iter().flat_map(|mut error| {
            let others = std::mem::take(&mut error.0.others);
            std::iter::once(error).chain(others)
        });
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

/// A figure for a message, such as `65,535`.
pub(crate) fn figure(n: usize) -> String {
    match n / 1000 {
        0 => n.to_string(),
        thousands => format!("{},{:03}", figure(thousands), n % 1000),
    }
}

/// Refuses `found` if it is over `allowed`. `unit` is a plural, such as "doors".
pub(crate) fn at_most(found: usize, allowed: usize, unit: &str, remedy: &str) -> Result<()> {
    if found <= allowed {
        return Ok(());
    }
    let a = figure(found);
    let b = figure(allowed);
    Err(Error::engine(
        found,
        allowed,
        format!("{a} {unit}; the engine takes at most {b}. {remedy}"),
    ))
}
