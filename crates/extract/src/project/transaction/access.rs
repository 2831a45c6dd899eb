//! A command's right to read a mod folder, or to change it.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{earlier_journal, journal};
use crate::disk::StagingFolder;
use crate::disk::lock::{FolderLock, Sharing};
use crate::formats::tiled;
use crate::paths;
use crate::project::layout::{hash, manifest, names};

/// The right to read a mod. While this value lives, the mod is whole and no command changes it.
pub struct ReadAccess {
    /// The mod folder, as the user gave it.
    root: PathBuf,
    /// The lock on the folder. A stage needs none, since no other command knows of it.
    _lock: Option<FolderLock>,
}

/// The right to change a mod. While this value lives, no other command reads or changes the mod.
pub struct WriteAccess {
    read: ReadAccess,
    /// The resolved path of the mod, or of where it will be once its stage is published.
    home: PathBuf,
}

/// Whether a folder holds a mod. A mod may lack its manifest while a change is under way, or may
/// have lost it.
pub fn is_mod(root: &Path) -> bool {
    root.join(manifest::FILE).is_file() || journal::is_pending(root) || has_lost_manifest(root)
}

/// Whether a folder without a manifest has a game in `original/`, and a file that only a mod has.
/// If such a folder were taken for a mere copy of the game, its edits would be passed over in
/// silence.
fn has_lost_manifest(root: &Path) -> bool {
    let marks = [names::PALETTE_FILE, tiled::PROJECT, names::STATE];
    root.join(names::ORIGINAL).is_dir() && marks.iter().any(|mark| root.join(mark).exists())
}

impl ReadAccess {
    /// Waits until no command is changing the mod. If a command was killed while it did, this
    /// clears up after it, and says so in `warnings`.
    pub fn acquire(root: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        let access = Self::locked(root, Sharing::WithReaders)?;
        if !journal::is_pending(root) && !earlier_journal::is_pending(root) {
            return Ok(access);
        }
        // Clearing up changes the mod, so it needs the lock that is shared with nobody.
        drop(access);
        Ok(WriteAccess::acquire(root, warnings)?.read)
    }

    /// Takes the lock, and does not look at the state of the mod.
    fn locked(root: &Path, sharing: Sharing) -> Result<Self> {
        ensure!(
            root.is_dir(),
            "{} is not a mod folder: it has no {}. Make one with extract unpack",
            root.display(),
            manifest::FILE
        );
        Ok(Self { root: root.into(), _lock: Some(FolderLock::acquire(root, sharing)?) })
    }

    /// The mod folder, as the user gave it.
    pub fn root(&self) -> &Path {
        &self.root
    }
}

impl WriteAccess {
    /// Waits until no other command uses the mod. If a command was killed while it changed the mod,
    /// this clears up after it, and says so in `warnings`.
    pub fn acquire(root: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        let read = ReadAccess::locked(root, Sharing::WithNobody)?;
        let access = Self { read, home: paths::resolve(root)? };

        let shown = root.display();
        StagingFolder::clear_inside(root);
        StagingFolder::clear_beside(&access.home);
        journal::take_back(root, warnings).with_context(|| {
            format!(
                "a command was stopped while it changed {shown}, and the old files cannot be put \
                 back; fix the following problem and run the command again"
            )
        })?;
        earlier_journal::finish(&access, warnings).with_context(|| {
            format!(
                "cannot finish the upgrade of {shown}; fix the following problem and run the \
                 command again"
            )
        })?;
        Ok(access)
    }

    /// Gives access to a mod that is being put together, and that will be published as `target`.
    pub(super) fn to_stage(stage: &StagingFolder, target: &Path) -> Self {
        Self { read: ReadAccess { root: stage.content(), _lock: None }, home: target.into() }
    }

    /// A key that tells this folder from its copies, without showing where the folder is.
    pub(super) fn folder_key(&self) -> String {
        hash::of_bytes(self.home.as_os_str().as_encoded_bytes())
    }
}

impl Deref for WriteAccess {
    type Target = ReadAccess;

    fn deref(&self) -> &ReadAccess {
        &self.read
    }
}
