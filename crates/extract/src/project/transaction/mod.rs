//! The only code that changes a mod folder.
//!
//! A command takes [`WriteAccess`] to the mod, gathers its changes in a [`Transaction`], and commits.
//!
//! | Module | Job |
//! | --- | --- |
//! | `undo`, `creation`, `earlier_journal` | Transactions that take a command back, make a new mod, or finish what an earlier release began |
//! | `access` | The lock, which also clears up after a command that was killed |
//! | `commit` | Decides which files move, and which of the modder's versions are kept |
//! | `journal` | Moves the files, or moves them back |
//! | `history`, `record` | What can be undone |
//! | `replaced`, `left_out` | Where the modder's versions and a stranger's files are kept |
//! | `cache` | Files in a mod folder that are no part of the mod, and can be made again |

mod access;
pub mod cache;
mod commit;
pub mod creation;
mod earlier_journal;
pub mod history;
mod journal;
mod left_out;
mod record;
mod replaced;
pub mod undo;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::Result;

pub use access::{ReadAccess, WriteAccess, is_mod};
pub use commit::{Moved, Receipt};
pub use left_out::is_left_out_zip;
pub use record::HISTORY;

use super::layout::git;
use super::layout::manifest::Manifest;
use super::listing::DiskFile;
use record::Purpose;

/// New content for files of a mod, by path. `None` removes the file.
pub type FileChanges = BTreeMap<String, Option<Vec<u8>>>;

/// What a file is to hold.
enum Content {
    Bytes(Vec<u8>),
    CopyOf(PathBuf),
}

/// Changes to a mod folder. They gather in memory, and a commit guarantees this:
///
/// - They happen together or not at all. After an error the mod is as it was. After a kill, the
///   next command puts it back as it was.
/// - No other command sees the mod in between.
/// - A file that is replaced or removed is copied to `.extract/replaced` if it is the modder's
///   work, and the [`Receipt`] says so.
/// - `extract undo` can take them back.
pub struct Transaction<'a> {
    access: &'a WriteAccess,
    /// `None` removes the file.
    changes: BTreeMap<String, Option<Content>>,
    /// The hash of each file that a command wrote. With that content it is nobody's work.
    generated: BTreeMap<String, String>,
    /// Files of which no copy is needed, whatever they hold.
    disposable: BTreeSet<String>,
    /// Files of which a copy is kept, whatever they hold.
    always_kept: BTreeSet<String>,
    /// Files that are no part of a mod, and go into a zip.
    foreign: Vec<DiskFile>,
    /// Files outside the mod of which a copy is kept.
    outside_files: Vec<PathBuf>,
}

impl<'a> Transaction<'a> {
    /// Starts with no changes. Without the folder's manifest, every file counts as the modder's work.
    pub fn new(access: &'a WriteAccess, manifest: Option<&Manifest>) -> Self {
        let mut generated: BTreeMap<String, String> = git::hashes().collect();
        for (path, hash) in manifest.into_iter().flat_map(Manifest::written) {
            generated.extend(hash.map(|hash| (path, hash.to_owned())));
        }
        Self {
            access,
            changes: BTreeMap::new(),
            generated,
            disposable: BTreeSet::new(),
            always_kept: BTreeSet::new(),
            foreign: Vec::new(),
            outside_files: Vec::new(),
        }
    }

    /// Gives a file new content, or adds it.
    pub fn put(&mut self, path: &str, bytes: Vec<u8>) {
        self.changes.insert(path.into(), Some(Content::Bytes(bytes)));
    }

    /// Like [`put`](Self::put), for new content that has all of the old in it. No copy is kept but
    /// that for `undo`.
    pub fn amend(&mut self, path: &str, bytes: Vec<u8>) {
        self.put(path, bytes);
        self.disposable.insert(path.into());
    }

    /// Takes a file out of the mod.
    pub fn remove(&mut self, path: &str) {
        self.changes.insert(path.into(), None);
    }

    /// Puts or removes each of these files.
    pub fn extend(&mut self, changes: FileChanges) {
        for (path, bytes) in changes {
            self.changes.insert(path, bytes.map(Content::Bytes));
        }
    }

    /// Takes out a file that is nobody's work, and keeps no copy of it but that for `undo`.
    pub fn discard(&mut self, path: &str) {
        self.remove(path);
        self.disposable.insert(path.into());
    }

    /// Moves a file that is no part of a mod into a zip, where nothing runs it. A link is only
    /// removed, and `undo` does not bring it back.
    pub fn expel(&mut self, file: DiskFile) {
        self.foreign.push(file);
    }

    /// Copies a file from outside the mod to `.extract/replaced`, since the command will replace it.
    pub fn keep_copy_of(&mut self, path: &Path) {
        self.outside_files.push(path.into());
    }

    /// Makes the changes. `command` is what `undo` calls them, such as `import walk.png`.
    pub fn commit(self, command: &str) -> Result<Receipt> {
        commit::run(self, Purpose::Command(command.into()))
    }

    /// Makes changes that the modder did not ask for, so that `undo` passes over them.
    pub fn commit_without_history(self) -> Result<Receipt> {
        commit::run(self, Purpose::Upkeep)
    }
}
