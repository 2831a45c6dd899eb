//! The texts and numbers that a game keeps in its EXE, such as level names and starting lives.

use std::fmt;
use std::sync::Arc;

/// A group of named values from the EXE.
///
/// In an edit, change only each setting's [`value`](Setting::value). The rest describes the game.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// What a modder needs to know about the group, as lines of text.
    pub about: String,
    /// The settings. Those of one level or section stand together.
    pub items: Vec<Setting>,
}

/// One named value from the EXE.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Setting {
    /// The slot of the level that the setting belongs to, if it belongs to one.
    pub level: Option<usize>,
    /// The setting's name, made of letters, digits and `_`.
    pub key: String,
    /// The value. An edit must keep its variant, unless the setting has [`labels`](Self::labels).
    pub value: Value,
    /// The most characters that the value may have, if it is a text.
    pub room: Option<usize>,
    /// What the setting belongs to, such as `start` or `guard`, if it does not belong to a level.
    pub section: Option<String>,
    /// The name that the section had in earlier releases, if it has been renamed.
    pub former_section: Option<String>,
    /// A remark for the modder: the unit and the range of a number, or advice about a text.
    pub note: Option<String>,
    /// The labels to choose from, if the setting names an asset. The value is then one of these
    /// labels, or the asset's number.
    pub labels: Option<Arc<[String]>>,
    pub(crate) role: Role,
}

/// What a [`Setting`] does in the game, as far as the engine's rules must know.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Role {
    /// Nothing that changes the course of play, such as a text, a colour or some points.
    Other,
    /// How the player moves or fights, which matters in every level.
    Player,
    /// How the actor that the setting's section is named after moves or fights.
    Actor,
    /// The first of the sprites that an item shows, of which there are `frames` in a row.
    ItemSprite { frames: usize },
    /// What the static object with this value in a level does.
    ObjectKind { value: u16 },
    /// A sprite of the state whose record lies at `address` in the EXE.
    StateSprite { address: usize },
    /// Anything else of the state whose record lies at `address`.
    StateBehavior { address: usize },
}

/// What a [`Setting`] holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// A text, with `\n` line ends.
    Text(String),
    /// A whole number.
    Number(i64),
    /// A number that may have a fraction, multiplied by [`DECIMAL`](Self::DECIMAL). So 1.5 is
    /// `Decimal(15_000)`.
    Decimal(i64),
    /// Yes or no.
    Flag(bool),
    /// A whole number for each difficulty. An edit must keep the list's length.
    List(Vec<i64>),
}

impl Value {
    /// The content of a [`Decimal`](Self::Decimal) that stands for 1.
    pub const DECIMAL: i64 = 10_000;
}

/// Shows the value as TOML would, except that a text has no quotes.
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
    /// Makes a setting that has no section, note, labels or limit on its length.
    pub(crate) fn new(level: Option<usize>, key: &str, value: Value) -> Self {
        Self {
            level,
            key: key.into(),
            value,
            room: None,
            section: None,
            former_section: None,
            note: None,
            labels: None,
            role: Role::Other,
        }
    }

    /// Names the setting for a message, such as `name of level 3` or `lives of [start]`.
    pub fn title(&self) -> String {
        match (self.level, &self.section) {
            (Some(level), _) => format!("{} of level {level}", self.key),
            (_, Some(section)) => format!("{} of [{section}]", self.key),
            _ => self.key.clone(),
        }
    }

    /// Whether `other` is the same setting, even if it has another value.
    pub fn is(&self, other: &Self) -> bool {
        self.level == other.level && self.section == other.section && self.key == other.key
    }
}

/// A setting whose value a modder has changed.
#[derive(Clone, Copy)]
pub(crate) struct SettingEdit<'a> {
    /// The setting's index among all settings of its file.
    pub index: usize,
    /// The setting with its new value.
    pub setting: &'a Setting,
}
