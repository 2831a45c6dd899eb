//! The only code that changes a mod folder.
//!
//! A command takes [`WriteAccess`] to the mod, gathers its changes in a [`Transaction`], and
//! commits.
//!
//! | Module | Job |
//! | --- | --- |
//! | `undo` | Takes a command back |
//! | `creation` | Makes a new mod |
//! | `earlier_journal` | Finishes an upgrade that an earlier release began |
//! | `access` | Takes the lock, and clears up after a command that was killed |
//! | `commit` | Decides which files move, and which of the modder's versions are kept |
//! | `journal` | Moves the files, or moves them back |
//! | `history`, `record` | Remember what can be undone |
//! | `replaced`, `left_out` | Keep the modder's versions, and a stranger's files |
//! | `cache` | Writes the files in a mod folder that are no part of the mod, and can be made again |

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
    /// The content of the file at this place on the disk, which is only read at the commit.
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
    /// The new content of each file, by its path. `None` removes the file.
    changes: BTreeMap<String, Option<Content>>,
    /// The hash of each file that a command wrote. A file that still has its hash is nobody's work.
    generated: BTreeMap<String, String>,
    /// The files of which no copy is needed, whatever they hold.
    disposable: BTreeSet<String>,
    /// The files of which a copy is kept, whatever they hold.
    always_kept: BTreeSet<String>,
    /// The files that are no part of a mod, and go into a zip.
    foreign: Vec<DiskFile>,
    /// The files outside the mod of which a copy is kept.
    outside_files: Vec<PathBuf>,
}

impl<'a> Transaction<'a> {
    /// Starts a transaction with no changes. The folder's `manifest` tells which files `unpack`
    /// wrote. Without it, every file counts as the modder's work.
    pub fn new(access: &'a WriteAccess, manifest: Option<&Manifest>) -> Self {
        let mut generated: BTreeMap<String, String> = git::hashes().collect();
        for (path, written_hash) in manifest.into_iter().flat_map(Manifest::written_files) {
            if let Some(written_hash) = written_hash {
                generated.insert(path, written_hash.to_owned());
            }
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

    /// Gives a file the content of the file `source` on the disk, or adds it.
    fn put_copy(&mut self, path: &str, source: PathBuf) {
        self.changes.insert(path.into(), Some(Content::CopyOf(source)));
    }

    /// Gives a file new content that has all of the old in it. The old file is kept only for
    /// `undo`, and not in `.extract/replaced`.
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

    /// Takes out a file that is nobody's work. The file is kept only for `undo`.
    pub fn discard(&mut self, path: &str) {
        self.remove(path);
        self.disposable.insert(path.into());
    }

    /// Says that these files are nobody's work, although they differ from what `unpack` wrote. If
    /// one is replaced, it is kept only for `undo`.
    pub fn mark_disposable(&mut self, paths: Vec<String>) {
        self.disposable.extend(paths);
    }

    /// Moves a file that is no part of a mod into a zip, where nothing runs it. A link is only
    /// removed, and `undo` does not bring it back.
    pub fn expel(&mut self, file: DiskFile) {
        self.foreign.push(file);
    }

    /// Copies a file from outside the mod to `.extract/replaced`, since the command will replace
    /// it.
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
