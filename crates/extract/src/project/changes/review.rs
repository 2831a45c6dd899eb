//! Has a mod's edits checked and packed, and puts what comes of it under the names of its files.

use idformats::{Entry, Kind, PackOptions, Packed};

use super::Changes;
use super::finding::{Budget, Finding};
use crate::formats::tiled;
use crate::project::layout::manifest::SideRole;

impl Changes<'_> {
    /// Applies the engine's rules. With `all`, unedited content is checked too.
    pub fn review(&mut self, options: &PackOptions, all: bool) {
        let allowed = |rule: &str| options.allow.iter().any(|id| id == rule);
        self.warnings.retain(|warning| !warning.rule.is_some_and(allowed));
        // What could be read of a broken file is not what its author meant.
        let broken: Vec<String> =
            self.problems.iter().filter_map(|problem| problem.path.clone()).collect();
        let is_broken = |path: &str| broken.iter().any(|other| other == path);

        let review =
            if all { self.editor.review_all(options) } else { self.editor.review(options) };
        for found in &review.findings {
            let path = match found.tile {
                Some(_) => self.tileset_of(&found.entry),
                None => self.path_of(&found.entry),
            };
            let finding = Finding::of_rule(path.as_deref(), found);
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

    /// Packs the edits that were accepted, even if others were not. What goes wrong joins the problems.
    pub fn try_pack(&mut self, options: &PackOptions) -> Option<Packed> {
        match self.editor.pack_unchecked(options) {
            Ok(packed) => {
                self.warnings.extend(
                    packed.warnings.iter().map(|message| Finding::new(None, message.clone())),
                );
                Some(packed)
            }
            Err(errors) => {
                for error in errors.all() {
                    let path = error.file().and_then(|file| self.edit_at(file, error.chunk()));
                    // The EXE's entries are no chunks, and a modder's script is a file of the mod.
                    let script = error
                        .file()
                        .filter(|file| self.edits.iter().any(|edit| edit.path == *file));
                    let is_in_program = path.is_some()
                        && error
                            .file()
                            .is_some_and(|file| self.project.game.archive(file).is_none());
                    let message = if script.is_some() || is_in_program {
                        error.message().into()
                    } else {
                        error.to_string()
                    };
                    self.problems.push(Finding::new(path.or(script), message));
                }
                None
            }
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
        let holds = |file: &str, index: usize, part: Option<usize>| {
            (file, index) == (entry.file(), entry.index())
                && (entry.kind() == Kind::Level || part == entry.part())
        };
        let edited = self.edits.iter().find(|edit| {
            edit.asset
                .as_ref()
                .is_some_and(|(other, _)| holds(other.file(), other.index(), other.part()))
        });
        let mut listed =
            self.project.folder.manifest.chunks().filter(|(file, r)| holds(file, r.index, r.part));
        edited.map(|edit| edit.path.clone()).or_else(|| {
            listed.find_map(|(_, record)| Some(self.current_path(record.path.as_ref()?).into()))
        })
    }

    /// The file with the properties of a sheet's tiles.
    fn tileset_of(&self, sheet: &Entry) -> Option<String> {
        let path = tiled::tileset_path(sheet.name()?);
        let mut listed = self.project.folder.manifest.side_files.iter();
        listed.any(|side| side.role == SideRole::Tileset && side.path == path).then_some(path)
    }
}
