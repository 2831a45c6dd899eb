//! The edits and findings that are gathered while a mod's files are read.

use std::collections::BTreeSet;

use idformats::asset::Asset;
use idformats::{Editor, Entry, State};

use super::finding::{Budget, Finding};
use crate::formats::Notes;
use crate::project::Project;
use crate::project::inventory::{Inventory, Part};

/// A file that makes the game differ from the original.
pub struct Edit {
    /// The file's path in the mod.
    pub path: String,
    /// The label of the file's asset.
    pub label: Option<&'static str>,
    /// The entry and its new content. A tileset, a script and an extra file have none, and neither
    /// has a file that cannot be read.
    pub asset: Option<(Entry, Asset)>,
    /// Whether the file adds something to the game, and replaces nothing.
    pub added: bool,
}

impl Edit {
    /// The edit that a script or an extra file stands for.
    pub(super) fn added_file(path: &str) -> Self {
        Self { path: path.into(), label: None, asset: None, added: true }
    }

    /// The entry whose content is replaced, if the edit has an asset.
    pub(super) fn entry(&self) -> Option<&Entry> {
        self.asset.as_ref().map(|(entry, _)| entry)
    }
}

/// All that a mod changes in its game, and all that is wrong with its files.
pub struct Changes<'a> {
    pub project: &'a Project,
    /// The game with the edits.
    pub editor: Editor<'a>,
    /// The mod's parts, with the states that reading them has shown.
    pub inventory: Inventory<'a>,
    pub edits: Vec<Edit>,
    /// The name and the content of each file that the mod adds to the game's folder.
    pub extra_files: Vec<(&'a str, Vec<u8>)>,
    /// The findings that make `pack` refuse the mod, unless the original game has them too.
    pub problems: Vec<Finding>,
    pub warnings: Vec<Finding>,
    /// How close the levels come to the engine's limits. A review fills this in.
    pub budgets: Vec<Budget>,
}

impl<'a> Changes<'a> {
    /// Takes the mod's inventory, and starts with no edits.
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

    /// The numbers of the game's levels, and of those that the mod adds.
    pub fn level_numbers(&self) -> BTreeSet<usize> {
        let entries = self.project.game.entries().iter();
        let present = entries.filter(|entry| entry.state() == State::Present);
        let edited = self.edits.iter().filter_map(Edit::entry);
        present.chain(edited).filter_map(Entry::level_number).collect()
    }

    /// The mod's files for an entry of the game, if it has any.
    pub fn part_for(&self, entry: &Entry) -> Option<&Part<'a>> {
        let mut parts = self.inventory.assets();
        parts.find(|part| part.entry(self.project).is_ok_and(|other| other == entry))
    }

    /// The first problem in one of a part's files.
    pub fn problem_in(&self, part: &Part<'_>) -> Option<&Finding> {
        self.problems
            .iter()
            .find(|problem| part.paths().any(|path| problem.path.as_deref() == Some(path)))
    }

    /// Adds what a reader has found in the file at `path` to the problems and the warnings.
    pub(super) fn add_notes(&mut self, path: &str, label: Option<&'static str>, notes: Notes) {
        let finding = |message| Finding { label, ..Finding::new(Some(path), message) };
        self.problems.extend(notes.errors.into_iter().map(finding));
        self.warnings.extend(notes.warnings.into_iter().map(finding));
        for (rule, message) in notes.broken_rules {
            self.warnings.push(Finding { rule: Some(rule), ..finding(message) });
        }
    }

    /// Adds a warning for each file that looks like the modder's work, and that `pack` does not
    /// read.
    pub(super) fn warn_of_unread_files(&mut self) {
        for part in self.inventory.unread() {
            if let Some(advice) = &part.advice {
                self.warnings.push(Finding::new(Some(part.path()), advice.clone()));
            }
        }
    }
}
