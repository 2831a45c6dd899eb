//! Has the game check and pack a mod's edits, and reports the results under the mod's file names.
//!
//! The game knows only archives and chunks, and the modder knows only files.

use idformats::{Entry, Files, Kind, PackOptions, Packed, Review, Target};

use super::Changes;
use super::finding::{Budget, Finding};
use crate::formats::tiled;
use crate::project::layout::manifest::SideRole;

impl Changes<'_> {
    /// Applies the engine's rules to the edits.
    pub fn review(&mut self, options: &PackOptions) {
        self.add_review(self.editor.review(options), options);
    }

    /// Applies the engine's rules to the whole game, edited or not.
    pub fn review_all(&mut self, options: &PackOptions) {
        self.add_review(self.editor.review_all(options), options);
    }

    /// Adds a review's findings and budgets, and drops the warnings whose rules `options` allow.
    fn add_review(&mut self, review: Review, options: &PackOptions) {
        let is_allowed = |rule: &str| options.allow.iter().any(|allowed| allowed == rule);
        self.warnings.retain(|warning| !warning.rule.is_some_and(is_allowed));

        // What could be read of a broken file is not what its author meant, so such a file gets no
        // further warnings and no budgets.
        let broken_files: Vec<String> =
            self.problems.iter().filter_map(|problem| problem.path.clone()).collect();

        for found in &review.findings {
            let path = match found.tile {
                Some(_) => self.tileset_for(&found.entry),
                None => self.file_for(&found.entry),
            };
            let finding = Finding::from_rule(path.as_deref(), found);
            if found.is_problem {
                self.problems.push(finding);
            } else if !path.is_some_and(|path| broken_files.contains(&path)) {
                self.warnings.push(finding);
            }
        }

        for idformats::Budget { entry, rule, unit, used, allowed, .. } in review.budgets {
            if let Some(path) = self.file_for(&entry)
                && !broken_files.contains(&path)
            {
                self.budgets.push(Budget { path, rule, unit, used, allowed });
            }
        }
    }

    /// Packs the edits that were accepted, even if others were not. If packing fails, its errors
    /// join the problems.
    pub fn try_pack(&mut self, options: &PackOptions) -> Option<Packed> {
        let mut packed = match self.editor.pack_unchecked(options) {
            Ok(packed) => packed,
            Err(errors) => {
                for error in errors.all() {
                    self.problems.push(self.finding_for_error(error));
                }
                return None;
            }
        };
        self.add_extra_files(&mut packed.files, options.target);
        for message in &packed.warnings {
            self.warnings.push(Finding::new(None, message.clone()));
        }
        Some(packed)
    }

    /// Adds the mod's extra files to the game that was packed for `target`. Each replaces a file of
    /// the same name in any letter case.
    pub fn add_extra_files(&self, packed: &mut Files, target: Target) {
        for (name, bytes) in &self.extra_files {
            let replaced = packed
                .iter()
                .map(|(other, _)| other)
                .find(|other| other.eq_ignore_ascii_case(name));
            let mut name = replaced.unwrap_or(name).to_owned();
            // Wolf4SDL opens every file by its name in lower case.
            if target == Target::Wolf4Sdl {
                name.make_ascii_lowercase();
            }
            packed.insert(name, bytes.clone());
        }
    }

    /// Puts an error of packing under the file of the mod that caused it.
    fn finding_for_error(&self, error: &idformats::Error) -> Finding {
        let Some(file) = error.file() else { return Finding::new(None, error.to_string()) };
        let is_archive = self.project.game.archive(file).is_some();
        let entry = error.chunk().and_then(|chunk| self.project.game.entry(file, chunk));
        let is_added = entry.is_some_and(|entry| !entry.is_in_files());
        let is_script = self.edits.iter().any(|edit| edit.path == file);
        match self.edited_file_in(file, error.chunk()) {
            Some(path) if is_archive && !is_added => Finding::new(Some(path), error.to_string()),
            // The EXE's entries are no chunks, and an added chunk has no number yet.
            Some(path) => Finding::new(Some(path), error.message().into()),
            None if is_script => Finding::new(Some(file), error.message().into()),
            None => Finding::new(None, error.to_string()),
        }
    }

    /// Whether `pack` accepts the mod. It lets those problems pass that the original game has too.
    pub fn can_be_packed(&self) -> bool {
        self.problems.iter().all(|problem| problem.original)
    }

    /// The first edited file that went into this chunk of the game's `file`. If `chunk` is `None`,
    /// any chunk will do.
    fn edited_file_in(&self, file: &str, chunk: Option<usize>) -> Option<&str> {
        for edit in &self.edits {
            let Some(entry) = edit.entry() else { continue };
            if entry.file() == file && chunk.is_none_or(|chunk| entry.chunks().contains(&chunk)) {
                return Some(&edit.path);
            }
        }
        None
    }

    /// The path of the file that holds an entry. A raw level has a file for each plane, and then an
    /// edited one is preferred.
    fn file_for(&self, entry: &Entry) -> Option<String> {
        for edit in &self.edits {
            if edit.entry().is_some_and(|edited| is_stored_in(entry, edited)) {
                return Some(edit.path.clone());
            }
        }
        for asset in self.project.folder.manifest.assets() {
            if asset.archive == entry.file()
                && let Ok(listed) = self.project.entry(asset.archive, asset.record)
                && is_stored_in(entry, listed)
            {
                return Some(self.inventory.listed(asset.path)?.path().into());
            }
        }
        None
    }

    /// The path of the tileset that holds the properties of a sheet's tiles, if the mod has one.
    fn tileset_for(&self, sheet: &Entry) -> Option<String> {
        let path = tiled::tileset_path(sheet.name()?);
        let mut side_files = self.project.folder.manifest.side_files.iter();
        let is_listed = side_files.any(|side| side.role == SideRole::Tileset && side.path == path);
        is_listed.then_some(path)
    }
}

/// Whether the mod's file for the entry `stored` holds `entry`, or one plane of that level.
fn is_stored_in(entry: &Entry, stored: &Entry) -> bool {
    stored.file() == entry.file()
        && stored.index() == entry.index()
        && (entry.kind() == Kind::Level || stored.part() == entry.part())
}
