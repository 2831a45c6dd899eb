//! The edits and findings that the steps gather.

use idformats::asset::Asset;
use idformats::{Editor, Entry};

use super::finding::{Budget, Finding};
use super::strays::Stray;
use crate::formats::Notes;
use crate::project::Project;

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
    /// Files that were read although the manifest does not list them.
    pub unlisted_assets: Vec<(String, Entry)>,
    /// Those of them that stand in for a listed file, with its path.
    pub stand_ins: Vec<(&'a str, &'a str)>,
    pub edits: Vec<Edit>,
    pub problems: Vec<Finding>,
    pub warnings: Vec<Finding>,
    pub strays: Vec<Stray>,
    pub budgets: Vec<Budget>,
}

impl<'a> Changes<'a> {
    pub(super) fn new(
        project: &'a Project,
        stand_ins: Vec<(&'a str, &'a str)>,
        strays: Vec<Stray>,
    ) -> Self {
        Self {
            project,
            editor: project.game.edit(),
            unlisted_assets: Vec::new(),
            stand_ins,
            edits: Vec::new(),
            problems: Vec::new(),
            warnings: Vec::new(),
            strays,
            budgets: Vec::new(),
        }
    }

    /// The file that holds a listed asset, under the name that it has now.
    pub fn current_path<'b>(&'b self, listed: &'b str) -> &'b str {
        let stand_in = self.stand_ins.iter().find(|(_, namesake)| *namesake == listed);
        let renamed = stand_in.filter(|_| self.project.folder.find(listed).is_none());
        renamed.map_or(listed, |(path, _)| path)
    }

    pub(super) fn note(&mut self, path: &str, label: Option<&'static str>, notes: Notes) {
        let finding = |message| Finding { label, ..Finding::new(Some(path), message) };
        self.problems.extend(notes.errors.into_iter().map(finding));
        self.warnings.extend(notes.warnings.into_iter().map(finding));
        let broken = |(rule, message)| Finding { rule: Some(rule), ..finding(message) };
        self.warnings.extend(notes.broken_rules.into_iter().map(broken));
    }

    pub(super) fn warn_of_strays(&mut self) {
        let advice = |stray: &Stray| Some(Finding::new(Some(&stray.path), stray.advice.clone()?));
        self.warnings.extend(self.strays.iter().filter_map(advice));
    }
}
