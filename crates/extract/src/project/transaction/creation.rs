//! Makes a new mod. It appears whole, or not at all.

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::record::HISTORY;
use super::{FileChanges, ReadAccess, Receipt, Transaction, WriteAccess};
use crate::disk::steps::{self, Durability};
use crate::disk::{self, NewFile, Occupancy, StagingFolder};
use crate::paths;
use crate::project::layout::manifest::Manifest;
use crate::project::layout::names::{PREVIEW, STATE};
use crate::project::listing;

/// Where a new mod is made.
pub enum Site {
    /// A resolved path at which nothing is yet.
    Missing(PathBuf),
    /// An empty folder. It stays in place, since a shell may be in it.
    Empty(WriteAccess),
}

/// A mod to copy, and the command that changes the copy.
pub struct ChangedCopy<'a> {
    pub source: &'a ReadAccess,
    /// The manifest of the mod to copy.
    pub manifest: &'a Manifest,
    /// The changes to make in the copy.
    pub changes: FileChanges,
    /// The files that are nobody's work, although they differ from what `unpack` wrote.
    pub disposable: Vec<String>,
    /// What `undo` calls the changes. Undoing them gives the source's files.
    pub command: &'a str,
}

impl Site {
    /// Chooses `output` as the place of a new mod. Fails unless `output` is missing or empty.
    pub fn claim(output: &Path, warnings: &mut Vec<String>) -> Result<Self> {
        if disk::occupancy(output)? == Occupancy::Missing {
            return Ok(Self::Missing(paths::resolve(output)?));
        }
        let access = WriteAccess::acquire(output, warnings)?;
        let is_empty = disk::occupancy(output)? == Occupancy::Empty;
        ensure!(is_empty, "{} is not empty. Choose a new folder", output.display());
        Ok(Self::Empty(access))
    }

    /// Writes a mod of these files.
    pub fn create(self, files: &[NewFile<'_>]) -> Result<()> {
        match self {
            Self::Missing(target) => disk::create_folder(&target, files),
            Self::Empty(access) => {
                let mut transaction = Transaction::new(&access, None);
                for (path, bytes) in files {
                    transaction.put(path, bytes.to_vec());
                }
                transaction.commit_without_history()?;
                Ok(())
            }
        }
    }

    /// Writes a changed copy of a mod. The copy gets every file but those in `.git`, `.extract` and
    /// the preview.
    pub fn create_copy(self, copy: ChangedCopy<'_>, warnings: &mut Vec<String>) -> Result<Receipt> {
        match self {
            Self::Missing(target) => copy
                .write_to_new_folder(&target, warnings)
                .with_context(|| format!("cannot write {}", target.display())),
            Self::Empty(access) => copy.write_to_empty_folder(&access, warnings),
        }
    }
}

impl ChangedCopy<'_> {
    /// Puts the copy together beside `target`, and then gives it that name.
    fn write_to_new_folder(self, target: &Path, warnings: &mut Vec<String>) -> Result<Receipt> {
        let stage = StagingFolder::beside(target)?;
        let receipt = self.write_to_stage(&WriteAccess::to_stage(&stage, target), warnings)?;
        stage.publish(target)?;
        Ok(receipt)
    }

    /// Puts the copy together in a stage inside the empty folder, and then brings its files into
    /// the folder in one transaction.
    fn write_to_empty_folder(
        self,
        access: &WriteAccess,
        warnings: &mut Vec<String>,
    ) -> Result<Receipt> {
        let stage = StagingFolder::inside(access.root())?;
        let receipt =
            self.write_to_stage(&WriteAccess::to_stage(&stage, access.root()), warnings)?;

        let mut transaction = Transaction::new(access, None);
        for file in listing::all_files(&stage.content())? {
            // One transaction cannot bring along the history of another.
            if !Path::new(&file.name).starts_with(HISTORY) {
                transaction.put_copy(&file.name, file.path);
            }
        }
        transaction.commit_without_history()?;
        Ok(receipt)
    }

    /// Copies the source's files to the stage, and commits the changes there.
    fn write_to_stage(self, stage: &WriteAccess, warnings: &mut Vec<String>) -> Result<Receipt> {
        for file in listing::all_files(self.source.root())? {
            if [STATE, PREVIEW].iter().any(|folder| Path::new(&file.name).starts_with(folder)) {
                continue;
            }
            if !file.is_plain {
                warnings
                    .push(format!("{} is a link or a special file, and is left out", file.name));
                continue;
            }
            let copy = stage.root().join(file.path.strip_prefix(self.source.root())?);
            steps::create_folder(copy.parent().unwrap_or(stage.root()))?;
            steps::copy(&file.path, &copy, Durability::Cached)?;
        }

        let mut transaction = Transaction::new(stage, Some(self.manifest));
        transaction.extend(self.changes);
        transaction.mark_disposable(self.disposable);
        transaction.commit(self.command)
    }
}
