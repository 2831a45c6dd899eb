//! Has a mod's edits checked and packed, and puts what comes of it under the names of its files.

use idformats::{Entry, Kind, PackOptions, Packed, Review};

use super::finding::{Budget, Finding};
use super::{Changes, Edit};
use crate::formats::tiled;
use crate::project::layout::manifest::{ListedAsset, SideRole};

impl Changes<'_> {
    /// Applies the engine's rules to the edits.
    pub fn review(&mut self, options: &PackOptions) {
        self.take_over(self.editor.review(options), options);
    }

    /// Applies them to unedited content too.
    pub fn review_all(&mut self, options: &PackOptions) {
        self.take_over(self.editor.review_all(options), options);
    }

    fn take_over(&mut self, review: Review, options: &PackOptions) {
        let allowed = |rule: &str| options.allow.iter().any(|id| id == rule);
        self.warnings.retain(|warning| !warning.rule.is_some_and(allowed));
        // What could be read of a broken file is not what its author meant.
        let broken: Vec<String> =
            self.problems.iter().filter_map(|problem| problem.path.clone()).collect();
        let is_broken = |path: &str| broken.iter().any(|other| other == path);

        for found in &review.findings {
            let path = match found.tile {
                Some(_) => self.tileset_of(&found.entry),
                None => self.path_of(&found.entry),
            };
            let finding = Finding::from_rule(path.as_deref(), found);
            if found.is_problem {
                self.problems.push(finding);
            } else if !path.as_deref().is_some_and(is_broken) {
                self.warnings.push(finding);
            }
        }
        for idformats::Budget { entry, rule, unit, used, allowed, .. } in review.budgets {
            let path = self.path_of(&entry).filter(|path| !is_broken(path));
            self.budgets.extend(path.map(|path| Budget { path, rule, unit, used, allowed }));
        }
    }

    /// Packs the edits that were accepted, even if others were not. What goes wrong joins the
    /// problems.
    pub fn try_pack(&mut self, options: &PackOptions) -> Option<Packed> {
        match self.editor.pack_unchecked(options) {
            Ok(mut packed) => {
                for (name, bytes) in &self.extra_files {
                    // It takes the place of a file of the original in any letter case.
                    let spelling = packed
                        .files
                        .iter()
                        .map(|(own, _)| own)
                        .find(|own| own.eq_ignore_ascii_case(name));
                    let name = spelling.unwrap_or(name).to_owned();
                    packed.files.insert(name, bytes.clone());
                }
                let warnings = packed.warnings.iter().cloned();
                self.warnings.extend(warnings.map(|message| Finding::new(None, message)));
                Some(packed)
            }
            Err(errors) => {
                let problems: Vec<Finding> = errors.all().map(|error| self.locate(error)).collect();
                self.problems.extend(problems);
                None
            }
        }
    }

    /// Puts an error under the file of the mod that caused it.
    fn locate(&self, error: &idformats::Error) -> Finding {
        let Some(file) = error.file() else { return Finding::new(None, error.to_string()) };
        let is_script = self.edits.iter().any(|edit| edit.path == file);
        match self.edit_at(file, error.chunk()) {
            // The EXE's entries are no chunks.
            Some(path) if self.project.game.archive(file).is_none() => {
                Finding::new(Some(path), error.message().into())
            }
            None if is_script => Finding::new(Some(file), error.message().into()),
            path => Finding::new(path, error.to_string()),
        }
    }

    /// Whether nothing stands in the way of packing.
    pub fn packs(&self) -> bool {
        self.problems.iter().all(|problem| problem.original)
    }

    /// The edited file that went into a chunk, or into any chunk of an archive.
    fn edit_at(&self, file: &str, chunk: Option<usize>) -> Option<&str> {
        let covers = |entry: &Entry| {
            entry.file() == file && chunk.is_none_or(|chunk| entry.chunks().contains(&chunk))
        };
        let edit = self
            .edits
            .iter()
            .find(|edit| edit.asset.as_ref().is_some_and(|(entry, _)| covers(entry)));
        edit.map(|edit| edit.path.as_str())
    }

    /// The file that holds an entry; in a raw mod, one of those that do.
    fn path_of(&self, entry: &Entry) -> Option<String> {
        let holds = |other: &Entry| {
            (other.file(), other.index()) == (entry.file(), entry.index())
                && (entry.kind() == Kind::Level || other.part() == entry.part())
        };
        let holds_edit = |edit: &&Edit| edit.asset.as_ref().is_some_and(|(other, _)| holds(other));
        if let Some(edit) = self.edits.iter().find(holds_edit) {
            return Some(edit.path.clone());
        }
        let mut listed = self.project.folder.manifest.assets();
        let ListedAsset { path, .. } =
            listed.find(|&ListedAsset { archive: file, record, .. }| {
                file == entry.file() && self.project.entry(file, record).is_ok_and(holds)
            })?;
        Some(self.inventory.listed(path)?.path().into())
    }

    /// The file with the properties of a sheet's tiles.
    fn tileset_of(&self, sheet: &Entry) -> Option<String> {
        let path = tiled::tileset_path(sheet.name()?);
        let mut listed = self.project.folder.manifest.side_files.iter();
        listed.any(|side| side.role == SideRole::Tileset && side.path == path).then_some(path)
    }
}
