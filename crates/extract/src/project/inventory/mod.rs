//! Tells which of a mod's files make up one thing, and whether the modder has touched it.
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

use std::collections::{BTreeMap, BTreeSet};

use idformats::Entry;

pub use part::{FiguresPlace, Key, Part, PartFile, Slot, State};

use super::Project;
use super::layout::allowed_files;
use super::layout::manifest::{ListedAsset, SideFile, SideRole};
use crate::formats::{text, tiled};
use slots::Role;

/// All parts of a mod.
///
/// Taking the inventory decodes nothing, so each part that is not as `unpack` wrote it counts as
/// edited. [`changes::find`](super::changes::find) then finds those that were only saved again.
pub struct Inventory<'a> {
    /// The parts, in this order:
    ///
    /// 1. The assets, side files and extra files, as the manifest lists them.
    /// 2. The assets in free slots.
    /// 3. The scripts, in the order in which they run.
    /// 4. The notes and strays, by path.
    pub parts: Vec<Part<'a>>,
}

impl<'a> Inventory<'a> {
    /// Sorts a mod's files into parts.
    pub fn take(project: &'a Project) -> Self {
        let manifest = &project.folder.manifest;
        let Unlisted { stand_ins, added, mut others } = Unlisted::sort(project);

        let mut parts = listed_assets(project, stand_ins);
        for side in &manifest.side_files {
            parts.push(side_file(project, side, &others));
        }
        for extra in &manifest.extra_files {
            parts.push(Part::edited(Key::ExtraFile(extra), [extra.path.as_str()]));
        }
        parts.extend(added);
        parts.extend(scripts::parts(project, &others));

        let mut inventory = Self { parts };
        others.retain(|path| !inventory.belongs_to_script_or_tileset(path));
        for path in others {
            let advice = advice::for_unread_file(project, &inventory, path);
            let key = if allowed_files::is_note(path) { Key::Note } else { Key::Stray };
            inventory.parts.push(Part { advice, ..Part::edited(key, [path]) });
        }
        inventory
    }

    fn belongs_to_script_or_tileset(&self, path: &str) -> bool {
        self.parts
            .iter()
            .any(|part| matches!(part.key, Key::Script | Key::SideFile(_)) && part.has_file(path))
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

/// The files that the manifest does not list, sorted by what they are to the game's assets.
#[derive(Default)]
struct Unlisted<'a> {
    /// The other versions of listed assets, by the listed path.
    stand_ins: BTreeMap<&'a str, Vec<&'a str>>,
    /// A part for each free slot that a file fills.
    added: Vec<Part<'a>>,
    /// The files that are no assets.
    others: Vec<&'a str>,
}

impl<'a> Unlisted<'a> {
    fn sort(project: &'a Project) -> Self {
        let mut unlisted = Self::default();
        for path in project.folder.unlisted_files() {
            match slots::role(project, path) {
                Role::StandsInFor(listed) => {
                    unlisted.stand_ins.entry(listed).or_default().push(path)
                }
                Role::Fills(slot) => unlisted.add_to_free_slot(project, slot, path),
                Role::None => unlisted.others.push(path),
            }
        }
        unlisted
    }

    fn add_to_free_slot(&mut self, project: &Project, slot: &'a Entry, path: &'a str) {
        let Some(part) = self.added.iter_mut().find(|part| part.free_slot() == Some(slot)) else {
            self.added.push(Part::edited(Key::Asset(Slot::Free(slot)), [path]));
            return;
        };
        if project.corrections().reads_all_files_for_free_slots {
            part.files.push(PartFile { path, state: State::Edited });
        } else {
            // Format 1 reads only the first file for a slot, and the others must not start to
            // count.
            self.others.push(path);
        }
    }
}

/// Gives a part for each asset in the manifest. `stand_ins` has the other files for each listed
/// path.
fn listed_assets<'a>(
    project: &'a Project,
    mut stand_ins: BTreeMap<&str, Vec<&'a str>>,
) -> Vec<Part<'a>> {
    let mut parts = Vec::new();
    for ListedAsset { archive, record, path: listed } in project.folder.manifest.assets() {
        let other_paths = stand_ins.remove(listed).unwrap_or_default();
        let mut files = Vec::new();
        let was_renamed = !other_paths.is_empty() && project.folder.find(listed).is_none();
        if !was_renamed {
            files.push(PartFile::new(listed, project.is_untouched(listed)));
        }
        for path in other_paths {
            // A file that cannot be read counts as edited, and is reported with the edits.
            let changed = project.folder.read_if_changed(path, record.hash.as_deref());
            let is_untouched = matches!(changed, Ok(None));
            files.push(PartFile::new(path, is_untouched));
        }
        parts.push(Part::new(Key::Asset(Slot::Listed { archive, record, path: listed }), files));
    }
    parts
}

/// Gives the part for a side file. A tileset comes with those of the `unlisted` files that it shows
/// as images.
fn side_file<'a>(project: &'a Project, side: &'a SideFile, unlisted: &[&'a str]) -> Part<'a> {
    let is_untouched = project.is_untouched(&side.path);
    let mut files = vec![PartFile::new(&side.path, is_untouched)];
    if side.role == SideRole::Tileset && !is_untouched && !unlisted.is_empty() {
        let images = images_shown_by(project, &side.path);
        for &path in unlisted {
            if images.iter().any(|image| image.eq_ignore_ascii_case(path)) {
                files.push(PartFile { path, state: State::SavedAgain });
            }
        }
    }
    Part::new(Key::SideFile(side), files)
}

/// The paths of the images that the tileset at `path` shows.
fn images_shown_by(project: &Project, path: &str) -> BTreeSet<String> {
    // A tileset that cannot be read is reported when the edits are looked for.
    let Ok(Some(bytes)) = project.folder.read(path) else { return BTreeSet::new() };
    let Ok(source) = text::decode(&bytes) else { return BTreeSet::new() };
    tiled::images_of_tileset(&source)
}
