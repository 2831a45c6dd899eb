//! Gives the changes that turn a mod's folder into the rewritten mod. All other files stay.

use anyhow::Result;

use super::NewMod;
use crate::project::changes::Changes;
use crate::project::folder::Contents;
use crate::project::inventory::{Inventory, Key, Part};
use crate::project::layout::{git, manifest};
use crate::project::transaction::FileChanges;
use crate::project::{Project, added_tiles};

/// What becomes of the scripts that a mod of format 1 holds and does not apply.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IdleScripts {
    /// The scripts are applied from now on, as an upgrade promises.
    StartToCount,
    /// The scripts are taken out of the mod, so that it keeps its meaning.
    AreSetAside,
}

/// The changes to a folder, and the mod that they give.
pub struct Replacement {
    pub changes: FileChanges,
    /// The old mod's files that only `extract` has changed since `unpack`. They need no copy.
    pub disposable: Vec<String>,
    /// The new mod, in memory.
    pub project: Project,
    pub warnings: Vec<String>,
}

impl NewMod {
    /// Works out the changes that put this mod in the place of `old`. Nothing is written.
    pub fn replace(self, old: &Changes<'_>, idle_scripts: IdleScripts) -> Result<Replacement> {
        let Self { manifest, files, mut warnings, .. } = self;
        let folder = &old.project.folder;

        let mut changes = removal_of_rewritten_files(old);
        add_new_files(old, files, &mut changes, &mut warnings);
        for (path, bytes) in git::missing_files(&folder.root) {
            changes.insert(path.into(), Some(bytes.into()));
        }
        changes.insert(manifest::FILE.into(), Some(manifest.to_bytes()?));

        let mut project = Project::new(folder.with_changes(manifest.clone(), &changes))?;
        let set_aside = files_to_set_aside(old, &project, &changes, idle_scripts, &mut warnings);
        let mut last_changes: FileChanges =
            set_aside.into_iter().map(|path| (path, None)).collect();
        // The tilesets were written for the usual names of added files, and the modder's may differ.
        last_changes.extend(added_tiles::updates_for(&project)?);
        if !last_changes.is_empty() {
            changes.extend(last_changes);
            project = Project::new(folder.with_changes(manifest, &changes))?;
        }
        let disposable = added_tiles::tilesets_without_work(old)?;
        Ok(Replacement { changes, disposable, project, warnings })
    }
}

/// Gives the changes that remove the old mod's assets and side files.
fn removal_of_rewritten_files(old: &Changes<'_>) -> FileChanges {
    let mut changes = FileChanges::new();
    for part in &old.inventory.parts {
        let rewritten = match part.key {
            Key::Asset(_) => &part.files[..],
            // A tileset's images are the modder's own, and stay.
            Key::SideFile(_) => &part.files[..1],
            _ => continue,
        };
        for file in rewritten {
            if let Some(path_on_disk) = old.project.folder.find(file.path) {
                changes.insert(path_on_disk.into(), None);
            }
        }
    }
    changes
}

/// Adds the new mod's `files` to `changes`. Warns where one replaces a file that the old mod did
/// not read.
fn add_new_files(
    old: &Changes<'_>,
    files: Contents,
    changes: &mut FileChanges,
    warnings: &mut Vec<String>,
) {
    let folder = &old.project.folder;
    for (path, bytes) in files {
        // A file keeps the letter case that a program has given it.
        let path = folder.find(&path).map_or(path, Into::into);
        let was_unread = old.inventory.unread().any(|part| part.path() == path);
        if was_unread && !folder.holds(&path, &bytes) {
            warnings.push(format!(
                "pack did not read your {path}. That file is set aside, since the mod now has a \
                 file of the same name. Make your edits again in the new file"
            ));
        }
        changes.insert(path, Some(bytes));
    }
}

/// Gives the files that the old mod did not read, and that the `new` one would read. They must be
/// set aside, so that the mod goes on meaning what it meant.
fn files_to_set_aside(
    old: &Changes<'_>,
    new: &Project,
    changes: &FileChanges,
    idle_scripts: IdleScripts,
    warnings: &mut Vec<String>,
) -> Vec<String> {
    let inventory = Inventory::take(new);
    let mut set_aside = Vec::new();
    for path in old.inventory.unread().map(Part::path) {
        if changes.contains_key(path) {
            continue;
        }
        let is_script = inventory.scripts().any(|part| part.path() == path);
        let is_asset = inventory.assets().any(|part| part.has_file(path));
        if is_script && idle_scripts == IdleScripts::StartToCount {
            warnings.push(format!(
                "pack ignored the script {path} before this upgrade, and will \
                now apply it"
            ));
        } else if is_script || is_asset {
            warnings.push(format!(
                "pack did not read your {path}, but would read it now. The file is set aside, so \
                 that the game stays the same"
            ));
            set_aside.push(path.into());
        }
    }
    set_aside
}
