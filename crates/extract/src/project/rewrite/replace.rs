//! The changes that turn a mod's folder into the rewritten one. What they do not name stays.

use anyhow::Result;

use super::NewMod;
use crate::project::Project;
use crate::project::changes::Changes;
use crate::project::folder::Folder;
use crate::project::inventory::{Inventory, Key, Part};
use crate::project::layout::{git, manifest};
use crate::project::transaction::FileChanges;

/// What becomes of the scripts that a mod of format 1 holds and does not apply.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum IdleScripts {
    StartToCount,
    AreSetAside,
}

/// A folder's changes, and the mod that they give.
pub struct Replacement {
    pub changes: FileChanges,
    /// The new mod, in memory.
    pub project: Project,
    pub warnings: Vec<String>,
}

impl NewMod {
    /// Puts this mod in the place of `old`.
    pub fn replace(self, old: &Changes<'_>, idle_scripts: IdleScripts) -> Result<Replacement> {
        let Self { manifest, files, mut warnings, .. } = self;
        let folder = &old.project.folder;
        let mut changes = FileChanges::new();
        for part in &old.inventory.parts {
            let rewritten = match part.key {
                Key::Asset(_) => &part.files[..],
                Key::SideFile(_) => &part.files[..1],
                _ => &[],
            };
            for found in rewritten.iter().filter_map(|file| folder.find(file.path)) {
                changes.insert(found.into(), None);
            }
        }
        for (path, bytes) in files {
            // A file keeps the letter case that a program has given it.
            let path = folder.find(&path).map_or(path, Into::into);
            let is_unread = old.inventory.unread().any(|part| part.path() == path);
            if is_unread && !holds(folder, &path, &bytes) {
                warnings.push(format!(
                    "your {path} did not count, and is set aside, since the mod now has a file of \
                     that name. Make its edits again in the new one"
                ));
            }
            changes.insert(path, Some(bytes));
        }
        for (path, bytes) in git::missing_files(&folder.root) {
            changes.insert(path.into(), Some(bytes.into()));
        }
        changes.insert(manifest::FILE.into(), Some(manifest.to_bytes()?));

        let mut project = Project::new(folder.with_changes(manifest.clone(), &changes))?;
        let awakened = awakened_files(old, &project, &changes, idle_scripts, &mut warnings);
        if !awakened.is_empty() {
            changes.extend(awakened.into_iter().map(|path| (path, None)));
            project = Project::new(folder.with_changes(manifest, &changes))?;
        }
        Ok(Replacement { changes, project, warnings })
    }
}

fn holds(folder: &Folder, path: &str, bytes: &[u8]) -> bool {
    matches!(folder.read(path), Ok(Some(found)) if found == bytes)
}

/// The files that the old mod passed over and that would count in the new one. They are to be set
/// aside, so that the mod goes on meaning what it meant.
fn awakened_files(
    old: &Changes<'_>,
    new: &Project,
    changes: &FileChanges,
    idle_scripts: IdleScripts,
    warnings: &mut Vec<String>,
) -> Vec<String> {
    let inventory = Inventory::take(new);
    let mut awakened = Vec::new();
    for path in old.inventory.unread().map(Part::path).filter(|path| !changes.contains_key(*path)) {
        let is_script = inventory.scripts().any(|part| part.path() == path);
        let is_asset = inventory.assets().any(|part| part.paths().any(|own| own == path));
        if is_script && idle_scripts == IdleScripts::StartToCount {
            warnings.push(format!("{path} is applied from now on"));
        } else if is_script || is_asset {
            warnings.push(format!(
                "your {path} did not count, and is set aside so that it still does not"
            ));
            awakened.push(path.into());
        }
    }
    awakened
}
