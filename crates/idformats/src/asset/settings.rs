//! Texts and figures that a game keeps in its EXE.

use std::fmt;
use std::sync::Arc;

/// Named values, of which only the values can change.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// What a modder needs to know, in lines.
    pub about: String,
    /// Those of one level or section stand together.
    pub items: Vec<Setting>,
}

/// One text or figure.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// The slot of the level that it belongs to.
    pub level: Option<usize>,
    /// Its name, of letters, digits and `_`.
    pub key: String,
    /// It must keep its variant, unless there are `labels`.
    pub value: Value,
    /// The most characters that a text may have.
    pub room: Option<usize>,
    /// What it belongs to, if not to a level, such as `start` or `guard`.
    pub section: Option<String>,
    /// Its unit and its range in words, or for a text any advice.
    pub note: Option<String>,
    /// If it names an asset: the labels on offer. Its value is one of them, or the asset's number.
    pub labels: Option<Arc<[String]>>,
}

/// What a [`Setting`] holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// With `\n` line ends.
    Text(String),
    /// A whole number.
    Number(i64),
    /// A fraction, counted in [`DECIMAL`](Self::DECIMAL) parts.
    Decimal(i64),
    /// Yes or no.
    Flag(bool),
    /// A whole number for each difficulty. It keeps its length.
    List(Vec<i64>),
}

impl Value {
    /// The parts in a whole [`Decimal`](Self::Decimal).
    pub const DECIMAL: i64 = 10_000;
}

/// As in TOML, but a text has no quotes.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Text(text) => text.fmt(f),
            Self::Number(number) => write!(f, "{number}"),
            Self::Decimal(parts) => write!(f, "{}", *parts as f64 / Self::DECIMAL as f64),
            Self::Flag(flag) => write!(f, "{flag}"),
            Self::List(numbers) => write!(f, "{numbers:?}"),
        }
    }
}

impl Setting {
    pub(crate) fn new(level: Option<usize>, key: &str, value: Value) -> Self {
        Self { level, key: key.into(), value, room: None, section: None, note: None, labels: None }
    }

    /// Such as `name of level 3`, or `lives of [start]`.
    pub fn title(&self) -> String {
        match (self.level, &self.section) {
            (Some(level), _) => format!("{} of level {level}", self.key),
            (_, Some(section)) => format!("{} of [{section}]", self.key),
            _ => self.key.clone(),
        }
    }

    /// Whether both are the same setting, whatever their values.
    pub fn is(&self, other: &Self) -> bool {
        (self.level, &self.section, &self.key) == (other.level, &other.section, &other.key)
    }
}
