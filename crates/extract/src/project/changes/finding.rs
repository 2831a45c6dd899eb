//! The problems, warnings and budgets of a mod's files, as the commands show them.
//!
//! A finding may come from one of the engine's rules, or from the reader of a file.

use std::fmt;

use serde::Serialize;

use crate::words::figure;

/// A problem or a warning.
#[derive(Debug, Clone, Default, Serialize)]
pub struct Finding {
    /// The file in the mod that the finding is about, if there is one.
    pub path: Option<String>,
    /// The label of that file's asset.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub label: Option<&'static str>,
    pub message: String,
    /// The id of the broken rule, which `--allow` takes. A file that cannot be read breaks no rule.
    pub rule: Option<&'static str>,
    /// The column and the row of the level's cell that the message starts with.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub cell: Option<(usize, usize)>,
    /// The column and the row of every cell with this fault.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub cells: Vec<(usize, usize)>,
    /// The line of a text that has the fault.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub line: Option<usize>,
    /// Whether the original game has the same fault, so that `pack` lets it pass.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub original: bool,
}

impl Finding {
    /// Makes a finding that belongs to no rule.
    pub fn new(path: Option<&str>, message: String) -> Self {
        Self { path: path.map(Into::into), message, ..Self::default() }
    }

    /// Puts what a rule has found under the mod's file at `path`. If there is no such file, the
    /// message names the place in the game.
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

/// Gives a path followed by its asset's label in brackets, unless the file name has the label in
/// it.
pub fn with_label(path: &str, label: Option<&str>) -> String {
    match label {
        Some(label) if !path.contains(&format!("_{label}.")) => format!("{path} ({label})"),
        _ => path.into(),
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Some(path) = &self.path {
            write!(f, "{}: ", with_label(path, self.label))?;
        }
        f.write_str(&self.message)?;
        if let Some(rule) = self.rule {
            write!(f, " [{rule}]")?;
        }
        Ok(())
    }
}

/// How much of one of the engine's limits a level takes.
#[derive(Debug, Clone, Serialize)]
pub struct Budget {
    /// The level's file in the mod.
    pub path: String,
    /// The id of the rule that sets the limit.
    pub rule: &'static str,
    /// The name of what is counted.
    pub unit: &'static str,
    pub used: usize,
    pub allowed: usize,
}

impl fmt::Display for Budget {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {} of {}", self.unit, figure(self.used), figure(self.allowed))
    }
}
