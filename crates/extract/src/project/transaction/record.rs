//! What one transaction does, as it is written down before the first file moves.
//!
//! Each transaction has a folder. It is `.extract/pending` while the files move, and then moves
//! into `.extract/history`.
//!
//! | In that folder | Holds |
//! | --- | --- |
//! | `record.json` | The [`Record`] |
//! | `after-N` | The new file of change number N, until it has moved into the mod |
//! | `before-N` | The old file of that change, once it has moved out of the mod |

use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde::{Deserialize, Serialize};

use crate::disk::steps::{self, Durability};
use crate::{disk, paths};

/// The folder of the transaction that is under way.
pub const PENDING: &str = ".extract/pending";
/// The folder that holds the folders of the transactions which have ended.
pub const HISTORY: &str = ".extract/history";
/// The record's name in a transaction's folder.
const FILE: &str = "record.json";

/// All that is needed to take a transaction back.
#[derive(Serialize, Deserialize)]
pub struct Record {
    pub purpose: Purpose,
    /// The key of the mod folder in which the transaction happened.
    pub folder: String,
    /// The changes, in the order in which they are made.
    pub changes: Vec<Change>,
}

/// Why a transaction was made, which decides what `undo` does with it.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    /// A command that can be undone, in the words that `undo` shows.
    Command(String),
    /// The undoing of the command that has this number in the history.
    Undo(u64),
    /// A change that the modder did not ask for, and that `undo` passes over.
    Upkeep,
}

/// One file that is added, replaced or removed.
#[derive(Serialize, Deserialize)]
pub struct Change {
    pub path: String,
    /// The hash of the old file, if there was one.
    pub before: Option<String>,
    /// The hash of the new file, unless the file is removed.
    pub after: Option<String>,
    /// Whether the new file is a copy of the modder's work, which `undo` leaves where it is.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_kept_copy: bool,
}

/// The folder of one transaction.
pub struct RecordFolder {
    pub path: PathBuf,
}

impl RecordFolder {
    /// The place for the old file of the change with this number.
    pub fn before(&self, change: usize) -> PathBuf {
        self.path.join(format!("before-{change}"))
    }

    /// The place for the new file of the change with this number.
    pub fn after(&self, change: usize) -> PathBuf {
        self.path.join(format!("after-{change}"))
    }

    /// Whether the record is there. Without it, the other files in the folder mean nothing.
    pub fn has_record(&self) -> bool {
        is_plain_file(&self.path.join(FILE))
    }

    /// Reads the record. It may be a stranger's, so this fails if it names a file outside the mod.
    pub fn read(&self) -> Result<Record> {
        let path = self.path.join(FILE);
        let shown = path.display();
        ensure!(self.has_record(), "{shown} is missing");
        let record: Record = serde_json::from_slice(&disk::read(&path)?)
            .with_context(|| format!("{shown} is damaged"))?;
        let is_safe = record.changes.iter().all(|change| can_be_recorded(&change.path));
        ensure!(is_safe, "{shown} names a file outside the mod");
        Ok(record)
    }

    /// Writes the record, which appears whole.
    pub fn write(&self, record: &Record) -> Result<()> {
        let draft = self.path.join("record.draft");
        steps::write(&draft, &serde_json::to_vec(record)?, Durability::Synced)?;
        steps::rename(&draft, &self.path.join(FILE))
    }

    /// Removes the folder. The record goes first, so that a half-removed folder means nothing.
    pub fn remove(&self) -> Result<()> {
        if self.has_record() {
            steps::remove_file(&self.path.join(FILE))?;
        }
        steps::remove_folder(&self.path)
    }
}

/// Whether there is an ordinary file at `path`, and not a link to one.
pub fn is_plain_file(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|metadata| metadata.is_file())
}

/// Whether a record may name this path. A stranger's record must not reach outside the mod, nor
/// git's hooks, nor another record.
pub fn can_be_recorded(path: &str) -> bool {
    let lower_case_path = path.to_ascii_lowercase();
    let is_in_a_record =
        [PENDING, HISTORY].iter().any(|folder| Path::new(&lower_case_path).starts_with(folder));
    paths::stays_inside(path) && !path.split('/').any(may_mean_git_folder) && !is_in_a_record
}

/// Whether some system may take this name for `.git`.
///
/// Windows drops dots and spaces from the end of a name, and knows the folder by a short name such
/// as `GIT~1` too. macOS ignores some characters outside ASCII.
fn may_mean_git_folder(name: &str) -> bool {
    let name = name.trim_end_matches(['.', ' ']).to_ascii_lowercase();
    name == ".git" || name.starts_with("git~") || (name.starts_with('.') && !name.is_ascii())
}
