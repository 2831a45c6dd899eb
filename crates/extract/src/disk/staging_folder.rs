//! A hidden folder in which output is put together before it gets its real name.
//!
//! A staging folder is called `.NAME~RANDOM.extract-partial`. If it lies beside its output, `NAME`
//! is the output's name. If it lies inside its output, `NAME` is empty.
//!
//! A command that is killed leaves its staging folder behind, and a later command removes it. Each
//! staging folder holds a locked file, so that the folder of a running command is left alone.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};
use rayon::prelude::*;
use tempfile::TempDir;

use super::{NewFile, steps};
use crate::paths;

const SUFFIX: &str = ".extract-partial";
const LOCK_FILE: &str = "lock";
/// The subfolder that becomes the output.
const CONTENT_FOLDER: &str = "new";
/// The `NAME` of a staging folder that lies inside its output.
const NO_NAME: &str = "";
/// How often a command tries to make its staging folder. Until the folder is locked, another
/// command may take it for an abandoned one and remove it.
const MAX_ATTEMPTS: usize = 5;

/// A staging folder that no other command will touch. Dropping this value removes the folder.
pub struct StagingFolder {
    // The lock is dropped first, since Windows cannot remove a folder that holds an open file.
    _lock: File,
    folder: TempDir,
}

impl StagingFolder {
    /// Makes a staging folder for `target`, a resolved path that does not exist yet. It lies in the
    /// nearest folder above `target` that exists.
    pub fn beside(target: &Path) -> Result<Self> {
        let mut ancestors = target.ancestors().skip(1);
        let parent = ancestors
            .find(|folder| folder.exists())
            .context("the drive does not exist. Choose a folder on another drive")?;
        Self::create(parent, &file_name(target))
    }

    /// Makes a staging folder in an existing `folder`, for changes to that folder.
    pub fn inside(folder: &Path) -> Result<Self> {
        Self::create(folder, NO_NAME)
    }

    /// Removes the staging folders that killed commands have left beside `target`.
    pub fn clear_beside(target: &Path) {
        if let Some(parent) = target.parent() {
            remove_abandoned(parent, &file_name(target));
        }
    }

    /// Removes the staging folders that killed commands have left in `folder`.
    pub fn clear_inside(folder: &Path) {
        remove_abandoned(folder, NO_NAME);
    }

    fn create(parent: &Path, output_name: &str) -> Result<Self> {
        for _ in 0..MAX_ATTEMPTS {
            if let Some(staging) = Self::create_and_lock(parent, output_name)? {
                remove_abandoned(parent, output_name);
                steps::create_folder(&staging.content())?;
                return Ok(staging);
            }
        }
        bail!("other commands keep writing in {}. Wait until they have ended", parent.display())
    }

    /// Gives `None` if another command removed the new folder before it was locked.
    fn create_and_lock(parent: &Path, output_name: &str) -> Result<Option<Self>> {
        let cannot_write = || format!("cannot write in {}", parent.display());
        let folder = tempfile::Builder::new()
            .prefix(&prefix(output_name))
            .suffix(SUFFIX)
            .tempdir_in(parent)
            .with_context(cannot_write)?;

        let lock_path = folder.path().join(LOCK_FILE);
        let lock = match File::create(&lock_path) {
            Ok(lock) => lock,
            Err(_) if !folder.path().exists() => return Ok(None),
            Err(error) => return Err(error).with_context(cannot_write),
        };
        // Locking fails on a disk without locks. It fails there for every other command too, so
        // none of them removes this folder.
        let _ = lock.lock();
        if !lock_path.exists() {
            return Ok(None);
        }
        Ok(Some(Self { _lock: lock, folder }))
    }

    /// The staging folder itself. Files may be set aside here, next to [`Self::content`].
    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// The subfolder that becomes the output.
    pub fn content(&self) -> PathBuf {
        self.path().join(CONTENT_FOLDER)
    }

    /// Writes `files` into [`Self::content`].
    pub fn write_files(&self, files: &[NewFile<'_>]) -> Result<()> {
        let content = self.content();
        let folders: BTreeSet<&str> = files.iter().map(|(path, _)| paths::split(path).0).collect();
        for folder in folders {
            steps::create_folder(&content.join(folder))?;
        }
        files.par_iter().try_for_each(|&(path, bytes)| {
            fs::write(content.join(path), bytes).with_context(|| path.to_owned())
        })
    }

    /// Moves [`Self::content`] to `target` in one step, and removes the staging folder.
    pub fn publish(self, target: &Path) -> Result<()> {
        if let Some(parent) = target.parent() {
            steps::create_folder(parent)?;
        }
        let renamed = steps::rename(&self.content(), target);
        if renamed.is_err() && target.exists() {
            bail!("another command has just created this folder. Choose a different folder");
        }
        renamed
    }

    /// Leaves the staging folder on the disk, and gives its path.
    pub fn keep(self) -> PathBuf {
        self.folder.keep()
    }
}

fn file_name(path: &Path) -> String {
    path.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// The part of a staging folder's name that comes before the random part.
fn prefix(output_name: &str) -> String {
    format!(".{output_name}~")
}

/// Whether `name` is the name of a staging folder for the output called `output_name`.
pub fn is_staging_folder(name: &str, output_name: &str) -> bool {
    let Some(rest) = name.strip_prefix(&prefix(output_name)) else { return false };
    let Some(random_part) = rest.strip_suffix(SUFFIX) else { return false };
    // A second `~` means that the folder belongs to an output with a longer name, such as `out~2`.
    !random_part.contains('~')
}

/// Whether `folder` holds a staging folder for changes to `folder` itself.
pub fn any_inside(folder: &Path) -> bool {
    !find_all(folder, NO_NAME).is_empty()
}

/// The staging folders in `parent` that were made for the output called `output_name`.
fn find_all(parent: &Path, output_name: &str) -> Vec<PathBuf> {
    // A folder or an entry that cannot be read shows no staging folders.
    let Ok(entries) = fs::read_dir(parent) else { return Vec::new() };
    entries
        .flatten()
        .filter(|entry| is_staging_folder(&entry.file_name().to_string_lossy(), output_name))
        .map(|entry| entry.path())
        .collect()
}

/// Removes the staging folders in `parent` whose commands have ended.
fn remove_abandoned(parent: &Path, output_name: &str) {
    for folder in find_all(parent, output_name) {
        remove_if_abandoned(&folder);
    }
}

/// Removes a staging folder unless a running command has locked it.
///
/// Failures are ignored, since a staging folder that stays behind does no harm.
fn remove_if_abandoned(folder: &Path) {
    let lock_path = folder.join(LOCK_FILE);
    if lock_path.is_file() {
        if let Ok(lock) = File::open(&lock_path)
            && lock.try_lock().is_ok()
        {
            let _ = fs::remove_dir_all(folder);
        }
        return;
    }

    // A folder without a lock file may have been made just now. In that case it is still empty, and
    // its command makes another when it finds this one gone.
    if fs::remove_dir(folder).is_ok() {
        return;
    }
    // The folder is not empty. It is abandoned unless its lock file has appeared in the meantime.
    if !lock_path.is_file() {
        let _ = fs::remove_dir_all(folder);
    }
}
