//! The edits and findings that the steps gather.

use idformats::asset::Asset;
use idformats::{Editor, Entry};

use super::finding::{Budget, Finding};
use crate::formats::Notes;
use crate::project::Project;
use crate::project::inventory::{Inventory, Part};

/// Something that differs from the original.
pub struct Edit {
    pub path: String,
    pub label: Option<&'static str>,
    /// The entry and its new content. Tile properties have none.
    pub asset: Option<(Entry, Asset)>,
    /// Whether it fills an empty slot.
    pub added: bool,
}

pub struct Changes<'a> {
    pub project: &'a Project,
    /// The game with the edits.
    pub editor: Editor<'a>,
    /// The mod's parts, with the states that reading them has shown.
    pub inventory: Inventory<'a>,
    pub edits: Vec<Edit>,
    /// The name and content of each file that the mod adds to the game's folder.
    pub extra_files: Vec<(&'a str, Vec<u8>)>,
    pub problems: Vec<Finding>,
    pub warnings: Vec<Finding>,
    pub budgets: Vec<Budget>,
}

impl<'a> Changes<'a> {
    pub(super) fn new(project: &'a Project) -> Self {
        Self {
            project,
            editor: project.game.edit(),
            inventory: Inventory::take(project),
            edits: Vec::new(),
            extra_files: Vec::new(),
            problems: Vec::new(),
            warnings: Vec::new(),
            budgets: Vec::new(),
        }
    }

    /// The first problem in one of a part's files.
    pub fn problem_in(&self, part: &Part<'_>) -> Option<&Finding> {
        let is_its =
            |problem: &&Finding| part.paths().any(|path| problem.path.as_deref() == Some(path));
        self.problems.iter().find(is_its)
    }

    pub(super) fn note(&mut self, path: &str, label: Option<&'static str>, notes: Notes) {
        let finding = |message| Finding { label, ..Finding::new(Some(path), message) };
        self.problems.extend(notes.errors.into_iter().map(finding));
        self.warnings.extend(notes.warnings.into_iter().map(finding));
        let broken = |(rule, message)| Finding { rule: Some(rule), ..finding(message) };
        self.warnings.extend(notes.broken_rules.into_iter().map(broken));
    }

    pub(super) fn warn_of_unread_files(&mut self) {
        for part in self.inventory.unread() {
            if let Some(advice) = &part.advice {
                self.warnings.push(Finding::new(Some(part.path()), advice.clone()));
            }
        }
    }
}
