//! A hidden folder in which output is put together before it gets its real name.
//!
//! A command that is killed leaves its stage behind, and a later one clears that away. Each stage
//! holds a locked file, so that the stage of a command that is still running is left alone.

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
const CONTENT: &str = "new";
/// How often a stage is made again after another command took it for an abandoned one.
const ATTEMPTS: usize = 5;

/// A stage that no other command will touch. Dropping it removes it.
pub struct Stage {
    // The file comes first, since Windows cannot remove a folder that holds an open file.
    _lock: File,
    folder: TempDir,
}

impl Stage {
    /// A stage for a folder that does not exist yet. `target` is a resolved path.
    pub fn beside(target: &Path) -> Result<Self> {
        let mut ancestors = target.ancestors().skip(1);
        let home = ancestors.find(|folder| folder.exists()).context("its drive does not exist")?;
        Self::new(home, &name_of(target))
    }

    /// A stage for changes to an existing folder.
    pub fn inside(folder: &Path) -> Result<Self> {
        Self::new(folder, "")
    }

    /// Clears away the stages that killed commands have left beside `target`.
    pub fn clear_beside(target: &Path) {
        if let Some(home) = target.parent() {
            clear_abandoned(home, &name_of(target));
        }
    }

    /// Clears away the stages that killed commands have left in `folder`.
    pub fn clear_inside(folder: &Path) {
        clear_abandoned(folder, "");
    }

    fn new(home: &Path, name: &str) -> Result<Self> {
        let cannot_write = || format!("cannot write in {}", home.display());
        for _ in 0..ATTEMPTS {
            let prefix = format!(".{name}~");
            let folder = tempfile::Builder::new().prefix(&prefix).suffix(SUFFIX).tempdir_in(home);
            let folder = folder.with_context(cannot_write)?;
            let lock_path = folder.path().join(LOCK_FILE);
            let lock = match File::create(&lock_path) {
                Ok(lock) => lock,
                Err(_) if !folder.path().exists() => continue,
                Err(error) => return Err(error).with_context(cannot_write),
            };
            // On a disk without locks this fails for every command, and none clears a stage away.
            let _ = lock.lock();
            if lock_path.exists() {
                clear_abandoned(home, name);
                let stage = Self { _lock: lock, folder };
                steps::create_folder(&stage.content())?;
                return Ok(stage);
            }
        }
        bail!("other commands keep writing in {}. Wait until they have ended", home.display())
    }

    /// The stage itself, which has room for files beside its content.
    pub fn path(&self) -> &Path {
        self.folder.path()
    }

    /// The folder that becomes the output.
    pub fn content(&self) -> PathBuf {
        self.path().join(CONTENT)
    }

    /// Writes `files` into the content.
    pub fn fill(&self, files: &[NewFile<'_>]) -> Result<()> {
        let content = self.content();
        let folders: BTreeSet<&str> = files.iter().map(|(path, _)| paths::split(path).0).collect();
        for folder in folders {
            steps::create_folder(&content.join(folder))?;
        }
        files.par_iter().try_for_each(|&(path, bytes)| {
            fs::write(content.join(path), bytes).with_context(|| path.to_owned())
        })
    }

    /// Gives the content the name `target`, in one step.
    pub fn publish(self, target: &Path) -> Result<()> {
        if let Some(parent) = target.parent() {
            steps::create_folder(parent)?;
        }
        let renamed = steps::rename(&self.content(), target);
        if renamed.is_err() && target.exists() {
            bail!("another command has made it meanwhile. Choose a new folder");
        }
        renamed
    }

    /// Leaves the stage on the disk, and gives its path.
    pub fn keep(self) -> PathBuf {
        self.folder.keep()
    }
}

fn name_of(target: &Path) -> String {
    target.file_name().unwrap_or_default().to_string_lossy().into_owned()
}

/// Whether `file` is the name of a stage for the output called `name`.
pub fn is_stage(file: &str, name: &str) -> bool {
    let random = file.strip_prefix(&format!(".{name}~")).and_then(|rest| rest.strip_suffix(SUFFIX));
    random.is_some_and(|random| !random.contains('~'))
}

/// The stages in `home` that were made for the output called `name`.
pub fn find_all(home: &Path, name: &str) -> Vec<PathBuf> {
    // A folder that cannot be listed shows no stages.
    let items = fs::read_dir(home).into_iter().flatten().flatten();
    items
        .filter(|item| is_stage(&item.file_name().to_string_lossy(), name))
        .map(|item| item.path())
        .collect()
}

/// Removes the stages whose commands have ended. One that cannot be removed does no harm.
fn clear_abandoned(home: &Path, name: &str) {
    for stage in find_all(home, name) {
        let lock_path = stage.join(LOCK_FILE);
        if !lock_path.is_file() {
            // It is empty if it is being made just now, and then its command makes another.
            if fs::remove_dir(&stage).is_err() && !lock_path.is_file() {
                let _ = fs::remove_dir_all(&stage);
            }
        } else if let Ok(lock) = File::open(&lock_path)
            && lock.try_lock().is_ok()
        {
            let _ = fs::remove_dir_all(&stage);
        }
    }
}
