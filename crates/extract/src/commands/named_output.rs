//! Writes the files that `-o` names. A transaction writes those that lie inside the mod.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::project::layout::manifest::{self, Manifest};
use crate::project::transaction::{Receipt, Transaction, WriteAccess};
use crate::{disk, paths};

/// The files that a command is about to write.
pub struct NamedOutputs<'a> {
    access: &'a WriteAccess,
    manifest: &'a Manifest,
    /// Writes the files that lie inside the mod, and keeps the copies of old files.
    inside: Transaction<'a>,
    /// Whether any of the files lies inside the mod, so that `undo` must know of the command.
    changes_the_mod: bool,
    /// The files that lie elsewhere, with their contents.
    outside: Vec<(PathBuf, Vec<u8>)>,
}

impl<'a> NamedOutputs<'a> {
    pub fn new(access: &'a WriteAccess, manifest: &'a Manifest) -> Self {
        let inside = Transaction::new(access, Some(manifest));
        Self { access, manifest, inside, changes_the_mod: false, outside: Vec::new() }
    }

    /// Adds a file to be written. Fails if `path` is one of the files that make up the mod.
    pub fn add(&mut self, path: &Path, bytes: Vec<u8>) -> Result<()> {
        let Some(in_mod) = self.path_in_mod(path)? else {
            self.outside.push((path.into(), bytes));
            return Ok(());
        };
        ensure!(
            !self.is_written_by_unpack(&in_mod),
            "{} is a file of the mod. Choose another name",
            path.display()
        );
        self.inside.put(&in_mod, bytes);
        self.changes_the_mod = true;
        Ok(())
    }

    /// Keeps a copy of the file that is at `path` now, since it holds the modder's work.
    pub fn keep_old(&mut self, path: &Path) -> Result<()> {
        // The transaction keeps the old version of a file inside the mod without being asked.
        if self.path_in_mod(path)?.is_none() {
            self.inside.keep_copy_of(path);
        }
        Ok(())
    }

    /// Writes all the files. If one lies inside the mod, `undo` lists this step as `command`.
    pub fn write(self, command: &str) -> Result<Receipt> {
        let receipt = if self.changes_the_mod {
            self.inside.commit(command)?
        } else {
            self.inside.commit_without_history()?
        };
        for (path, bytes) in &self.outside {
            disk::write_file(path, bytes)?;
        }
        Ok(receipt)
    }

    fn is_written_by_unpack(&self, path_in_mod: &str) -> bool {
        path_in_mod.eq_ignore_ascii_case(manifest::FILE)
            || self.manifest.written_files().any(|(path, _)| path.eq_ignore_ascii_case(path_in_mod))
    }

    /// Gives a path relative to the top of the mod, or `None` if it lies outside.
    fn path_in_mod(&self, path: &Path) -> Result<Option<String>> {
        Ok(paths::below(&paths::resolve(self.access.root())?, &paths::resolve(path)?))
    }
}
