//! Folders inside a mod that are no part of it: the preview, and what `pack` and `play` remember.
//!
//! A command can make their files again, so they have no history, and a command that only reads
//! the mod may write them. Each has a lock of its own.

use std::path::{Path, PathBuf};

use anyhow::Result;

use super::ReadAccess;
use crate::disk;
use crate::disk::lock::{FolderLock, Sharing};
use crate::disk::steps::{self, Durability};
use crate::project::layout::names::STATE;

/// The file that keeps `.extract` out of git, even if the modder has replaced the mod's
/// `.gitignore`.
pub const GIT_IGNORE: &str = ".extract/.gitignore";

/// A folder of files that can be made again. No other command writes to it while this value lives.
pub struct Cache {
    /// The mod folder.
    root: PathBuf,
    /// The cache's path in the mod.
    folder: &'static str,
    _lock: FolderLock,
}

impl Cache {
    /// Makes the folder if it is missing, and waits for its lock.
    pub fn open(access: &ReadAccess, folder: &'static str) -> Result<Self> {
        let root = access.root();
        disk::refuse_links(root, &format!("{folder}/"))?;
        steps::create_folder(&root.join(folder))?;
        let lock = FolderLock::acquire(&root.join(folder), Sharing::WithNobody)?;
        if is_state(folder) {
            hide_state_from_git(root)?;
        }
        Ok(Self { root: root.into(), folder, _lock: lock })
    }

    /// Where a file of this folder is on the disk.
    pub fn path(&self, name: &str) -> PathBuf {
        self.root.join(self.folder).join(name)
    }

    /// Gives a file of this folder new content, which appears whole.
    pub fn write(&self, name: &str, bytes: &[u8]) -> Result<()> {
        let target = disk::create_parent_folders(&self.root, &format!("{}/{name}", self.folder))?;
        let draft = self.path(&format!("{name}.draft"));
        if draft.symlink_metadata().is_ok() {
            steps::remove_file(&draft)?;
        }
        // Waiting for the disk after each of the preview's files would take most of its time.
        steps::write(&draft, bytes, Durability::Cached)?;
        steps::rename(&draft, &target)
    }

    /// Removes a file of this folder.
    pub fn remove(&self, name: &str) -> Result<()> {
        steps::remove_file(&self.path(name))
    }
}

/// Whether a path lies in `.extract`.
pub fn is_state(path: &str) -> bool {
    Path::new(path).starts_with(STATE)
}

/// Writes [`GIT_IGNORE`], unless something is at that path already.
pub(super) fn hide_state_from_git(root: &Path) -> Result<()> {
    let path = root.join(GIT_IGNORE);
    if path.symlink_metadata().is_err() {
        disk::write_file(&path, b"*\n")?;
    }
    Ok(())
}
