//! What is said about a mod's files, whether the engine's rules or the files' readers found it.

use std::fmt;

use serde::Serialize;

use crate::words::figure;

/// A problem or a warning.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Finding {
    /// The file in the mod that it is about, if there is one.
    pub path: Option<String>,
    /// The label of that file's asset.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<&'static str>,
    pub message: String,
    /// What `--allow` takes to let it pass. A file that cannot be read has none.
    pub rule: Option<&'static str>,
    /// The column and row that the message starts with.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<(usize, usize)>,
    /// Every cell with this fault.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cells: Vec<(usize, usize)>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// Whether the original game does the same, so that `pack` lets it pass.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub original: bool,
}

impl Finding {
    pub fn new(path: Option<&str>, message: String) -> Self {
        Self { path: path.map(Into::into), message, ..Self::default() }
    }

    pub fn from_rule(path: Option<&str>, found: &idformats::Finding) -> Self {
        let message = if path.is_some() { found.message.clone() } else { found.to_string() };
        Self {
            label: found.entry.label(),
            rule: Some(found.rule),
            cell: found.cells.first().copied(),
            cells: found.cells.clone(),
            line: found.line,
            original: found.is_original,
            ..Self::new(path, message)
        }
    }
}

/// A path, and its asset's label unless its name has that.
pub fn with_label(path: &str, label: Option<&str>) -> String {
    let label = label.filter(|label| !path.contains(&format!("_{label}.")));
    label.map_or(path.into(), |label| format!("{path} ({label})"))
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.path.iter().try_for_each(|path| write!(f, "{}: ", with_label(path, self.label)))?;
        f.write_str(&self.message)?;
        self.rule.iter().try_for_each(|rule| write!(f, " [{rule}]"))
    }
}

/// How much of one limit a level takes.
#[derive(Debug, Clone, Serialize)]
pub struct Budget {
    pub path: String,
    pub rule: &'static str,
    pub unit: &'static str,
    pub used: usize,
    pub allowed: usize,
}

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} of {}", self.unit, figure(self.used), figure(self.allowed))
    }
}
