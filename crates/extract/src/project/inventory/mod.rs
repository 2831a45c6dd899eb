//! Which of a mod's files make up one thing, and whether the modder has touched it.
//!
//! Every file of a mod belongs to a part, except the manifest, the game in `original/` and hidden
//! files. Each command that needs to know what a file is for asks the inventory.
//!
//! | Module | Job |
//! | --- | --- |
//! | `part` | What a part is |
//! | `slots` | Which asset a file is for, if the manifest does not list it |
//! | `scripts` | The modder's scripts, and the files that they load |
//! | `advice` | What to say of a file that `pack` does not read |

mod advice;
mod part;
pub mod scripts;
pub mod slots;

use std::collections::BTreeMap;

pub use part::{FiguresPlace, Key, Part, PartFile, Slot, State};

use super::Project;
use super::layout::allowed_files;
use super::layout::manifest::{ListedAsset, SideFile, SideRole};
use crate::formats::{text, tiled};
use slots::Role;

/// All parts of a mod.
///
/// Taking it decodes nothing, so each part that is not as `unpack` wrote it counts as edited.
/// [`changes::find`](super::changes::find) then finds those that were only saved again.
pub struct Inventory<'a> {
    /// The manifest's assets, side files and extra files in its order, the added assets, the scripts in the order
    /// in which they run, and then the rest by path.
    pub parts: Vec<Part<'a>>,
}

impl<'a> Inventory<'a> {
    pub fn take(project: &'a Project) -> Self {
        let mut stand_ins: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        let mut added: Vec<Part<'a>> = Vec::new();
        let mut others = Vec::new();
        for path in project.folder.unlisted_files() {
            match slots::role(project, path) {
                Role::StandsInFor(listed) => stand_ins.entry(listed).or_default().push(path),
                Role::Fills(entry) => {
                    match added.iter_mut().find(|part| part.free_slot() == Some(entry)) {
                        None => added.push(Part::edited(Key::Asset(Slot::Free(entry)), [path])),
                        Some(part) if project.corrections().reads_all_files_for_free_slots => {
                            part.files.push(PartFile { path, state: State::Edited });
                        }
                        // Format 1 read only the first, and the others must not start to count.
                        Some(_) => others.push(path),
                    }
                }
                Role::None => others.push(path),
            }
        }

        let mut parts = listed_assets(project, stand_ins);
        for side in &project.folder.manifest.side_files {
            parts.push(side_file(project, side, &others));
        }
        for extra in &project.folder.manifest.extra_files {
            parts.push(Part::edited(Key::ExtraFile(extra), [extra.path.as_str()]));
        }
        parts.extend(added);
        parts.extend(scripts::parts(project, &others));

        let mut inventory = Self { parts };
        others.retain(|path| !inventory.holds_unlisted(path));
        for path in others {
            let advice = advice::for_unread_file(project, &inventory, path);
            let key = if allowed_files::is_note(path) { Key::Note } else { Key::Stray };
            inventory.parts.push(Part { advice, ..Part::edited(key, [path]) });
        }
        inventory
    }

    /// Whether a script or a tileset has this file among its own.
    fn holds_unlisted(&self, path: &str) -> bool {
        let is_owner = |part: &&Part<'_>| matches!(part.key, Key::Script | Key::SideFile(_));
        self.parts.iter().filter(is_owner).any(|part| part.paths().any(|own| own == path))
    }

    /// The parts that are assets, listed or added.
    pub fn assets(&self) -> impl Iterator<Item = &Part<'a>> {
        self.parts.iter().filter(|part| matches!(part.key, Key::Asset(_)))
    }

    /// The modder's scripts, in the order in which they run.
    pub fn scripts(&self) -> impl Iterator<Item = &Part<'a>> {
        self.parts.iter().filter(|part| matches!(part.key, Key::Script))
    }

    /// The files that `pack` does not read: notes and strays.
    pub fn unread(&self) -> impl Iterator<Item = &Part<'a>> {
        self.parts.iter().filter(|part| matches!(part.key, Key::Note | Key::Stray))
    }

    /// The part that the manifest lists under this path.
    pub fn listed(&self, path: &str) -> Option<&Part<'a>> {
        self.parts.iter().find(|part| part.listed_path() == Some(path))
    }
}

/// `stand_ins` has the other files for each listed path.
fn listed_assets<'a>(
    project: &'a Project,
    mut stand_ins: BTreeMap<&str, Vec<&'a str>>,
) -> Vec<Part<'a>> {
    let mut parts = Vec::new();
    for ListedAsset { archive, record, path: listed } in project.folder.manifest.assets() {
        let others = stand_ins.remove(listed).unwrap_or_default();
        let mut files = Vec::new();
        // A listed file that is missing has been renamed, if another has its number.
        if others.is_empty() || project.folder.find(listed).is_some() {
            files.push(PartFile::new(listed, project.is_untouched(listed)));
        }
        for path in others {
            let changed = project.folder.read_if_changed(path, record.hash.as_deref());
            files.push(PartFile::new(path, matches!(changed, Ok(None))));
        }
        parts.push(Part::new(Key::Asset(Slot::Listed { archive, record, path: listed }), files));
    }
    parts
}

/// A side file. A tileset comes with those of the `unlisted` images that it shows.
fn side_file<'a>(project: &'a Project, side: &'a SideFile, unlisted: &[&'a str]) -> Part<'a> {
    let is_untouched = project.is_untouched(&side.path);
    let mut files = vec![PartFile::new(&side.path, is_untouched)];
    if side.role == SideRole::Tileset && !is_untouched && !unlisted.is_empty() {
        // A tileset that cannot be read is reported when the edits are looked for.
        let bytes = project.folder.read(&side.path).ok().flatten().unwrap_or_default();
        let shown = tiled::images_of_tileset(&text::decode(&bytes).unwrap_or_default());
        for &path in unlisted {
            if shown.iter().any(|image| image.eq_ignore_ascii_case(path)) {
                files.push(PartFile { path, state: State::SavedAgain });
            }
        }
    }
    Part::new(Key::SideFile(side), files)
}
