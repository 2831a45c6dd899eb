//! Writes the files that `-o` names. They may lie inside the mod, and then a transaction writes them.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};

use crate::project::layout::manifest::{self, Manifest};
use crate::project::transaction::{Receipt, Transaction, WriteAccess};
use crate::{disk, paths};

/// The files that a command is about to write.
pub struct NamedOutputs<'a> {
    access: &'a WriteAccess,
    manifest: &'a Manifest,
    inside: Transaction<'a>,
    /// Whether that transaction writes one of the files, and not only a copy of an old one.
    changes_the_mod: bool,
    outside: Vec<(PathBuf, Vec<u8>)>,
}

impl<'a> NamedOutputs<'a> {
    pub fn new(access: &'a WriteAccess, manifest: &'a Manifest) -> Self {
        let inside = Transaction::new(access, Some(manifest));
        Self { access, manifest, inside, changes_the_mod: false, outside: Vec::new() }
    }

    /// Fails if `path` is one of the files that make up the mod.
    pub fn add(&mut self, path: &Path, bytes: Vec<u8>) -> Result<()> {
        let Some(in_mod) = self.path_in_mod(path)? else {
            self.outside.push((path.into(), bytes));
            return Ok(());
        };
        let mut own = self.manifest.written().map(|(own, _)| own).chain([manifest::FILE.into()]);
        ensure!(
            !own.any(|own| own.eq_ignore_ascii_case(&in_mod)),
            "{} is a file of the mod. Choose another name",
            path.display()
        );
        self.inside.put(&in_mod, bytes);
        self.changes_the_mod = true;
        Ok(())
    }

    /// Keeps a copy of the file that is at `path` now, since it holds the modder's work.
    pub fn keep_old(&mut self, path: &Path) -> Result<()> {
        // The transaction sees to a file inside the mod by itself.
        if self.path_in_mod(path)?.is_none() {
            self.inside.keep_copy_of(path);
        }
        Ok(())
    }

    /// `command` is what `undo` calls it, if a file lies inside the mod.
    pub fn write(self, command: &str) -> Result<Receipt> {
        let receipt = if self.changes_the_mod {
            self.inside.commit(command)
        } else {
            self.inside.commit_without_history()
        }?;
        for (path, bytes) in &self.outside {
            disk::write_file(path, bytes)?;
        }
        Ok(receipt)
    }

    fn path_in_mod(&self, path: &Path) -> Result<Option<String>> {
        Ok(paths::below(&paths::resolve(self.access.root())?, &paths::resolve(path)?))
    }
}
