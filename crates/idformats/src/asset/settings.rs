//! Texts and figures that a game keeps in its EXE.

/// Named values, of which only the values can change.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Settings {
    /// What a modder needs to know, in lines.
    pub about: String,
    /// Those of one level stand together.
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
    /// It must keep its variant.
    pub value: Value,
    /// The most characters that a text may have.
    pub room: Option<usize>,
}

/// What a [`Setting`] holds.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Value {
    /// With `\n` line ends.
    Text(String),
    /// A whole number.
    Number(i64),
}

impl Setting {
    /// Such as `name of level 3`.
    pub fn title(&self) -> String {
        self.level.map_or(self.key.clone(), |level| format!("{} of level {level}", self.key))
    }
}
