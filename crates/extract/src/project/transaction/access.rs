//! A command's right to read a mod folder, or to change it.

use std::ops::Deref;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::{earlier_journal, journal};
use crate::disk::Stage;
use crate::disk::lock::{FolderLock, Sharing};
use crate::formats::tiled;
use crate::paths;
use crate::project::layout::{hash, manifest, names};

/// While this lives, the mod is whole and no command changes it.
pub struct ReadAccess {
    /// As the user gave it.
    root: PathBuf,
    /// A stage needs none, since no other command knows of it.
    _lock: Option<FolderLock>,
}

/// While this lives, no other command reads or changes the mod.
pub struct WriteAccess {
    read: ReadAccess,
    /// Where the mod is, or where it will be once its stage is published.
    home: PathBuf,
}

/// Whether a folder holds a mod. One whose change is under way may lack its manifest for a moment.
pub fn is_mod(root: &Path) -> bool {
    root.join(manifest::FILE).is_file() || journal::is_pending(root) || has_lost_manifest(root)
}

/// Whether a folder without a manifest has a game in `original/`, and a file that only a mod has.
/// Taken for a mere copy of the game, its edits would be passed over in silence.
fn has_lost_manifest(root: &Path) -> bool {
    let marks = [names::PALETTE_FILE, tiled::PROJECT, names::STATE];
    root.join(names::ORIGINAL).is_dir() && marks.iter().any(|mark| root.join(mark).exists())
}

impl ReadAccess {
    /// Waits until no command is changing the mod. `warnings` gains what was done about one that
    /// was killed.
    pub fn acquire(root: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        let access = Self::locked(root, Sharing::WithReaders)?;
        if !journal::is_pending(root) && !earlier_journal::is_pending(root) {
            return Ok(access);
        }
        drop(access);
        Ok(WriteAccess::acquire(root, warnings)?.read)
    }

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
    /// Waits until no other command uses the mod. `warnings` gains what was done about one that was
    /// killed.
    pub fn acquire(root: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        let read = ReadAccess::locked(root, Sharing::WithNobody)?;
        let access = Self { read, home: paths::resolve(root)? };
        let shown = root.display();
        Stage::clear_inside(root);
        Stage::clear_beside(&access.home);
        journal::take_back(root, warnings).with_context(|| {
            format!(
                "a command was stopped while it changed {shown}, and the old files cannot be put \
                 back; mend this and run the command again"
            )
        })?;
        earlier_journal::finish(&access, warnings).with_context(|| {
            format!("cannot finish the upgrade of {shown}; mend this and run the command again")
        })?;
        Ok(access)
    }

    /// Access to a mod that is being put together, and that will be published as `target`.
    pub(super) fn to_stage(stage: &Stage, target: &Path) -> Self {
        Self { read: ReadAccess { root: stage.content(), _lock: None }, home: target.into() }
    }

    /// Tells this folder from its copies, without showing where it is.
    pub(super) fn folder_key(&self) -> String {
        hash::of(self.home.as_os_str().as_encoded_bytes())
    }
}

impl Deref for WriteAccess {
    type Target = ReadAccess;

    fn deref(&self) -> &ReadAccess {
        &self.read
    }
}
