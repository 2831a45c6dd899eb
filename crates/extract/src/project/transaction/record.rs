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

pub const PENDING: &str = ".extract/pending";
pub const HISTORY: &str = ".extract/history";
const FILE: &str = "record.json";

#[derive(Serialize, Deserialize)]
pub struct Record {
    pub purpose: Purpose,
    /// The key of the mod folder in which it happened.
    pub folder: String,
    /// In the order in which they are made.
    pub changes: Vec<Change>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Purpose {
    /// A command that can be undone, in the words that `undo` shows.
    Command(String),
    /// It takes back the command that has this number in the history.
    Undo(u64),
    /// Something that the modder did not ask for.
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
pub struct RecordFolder(pub PathBuf);

impl RecordFolder {
    pub fn before(&self, change: usize) -> PathBuf {
        self.0.join(format!("before-{change}"))
    }

    pub fn after(&self, change: usize) -> PathBuf {
        self.0.join(format!("after-{change}"))
    }

    pub fn has_record(&self) -> bool {
        is_plain_file(&self.0.join(FILE))
    }

    /// Reads the record, which may be a stranger's.
    pub fn read(&self) -> Result<Record> {
        let path = self.0.join(FILE);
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
        let draft = self.0.join("record.draft");
        steps::write(&draft, &serde_json::to_vec(record)?, Durability::Synced)?;
        steps::rename(&draft, &self.0.join(FILE))
    }

    /// Removes the folder. The record goes first, so that what is left of it means nothing.
    pub fn remove(&self) -> Result<()> {
        if self.has_record() {
            steps::remove_file(&self.0.join(FILE))?;
        }
        steps::remove_folder(&self.0)
    }
}

/// Whether there is an ordinary file at `path`, and not a link to one.
pub fn is_plain_file(path: &Path) -> bool {
    path.symlink_metadata().is_ok_and(|meta| meta.is_file())
}

/// Whether a record may name this path. A stranger's record must not reach outside the mod, nor
/// git's hooks under any spelling that a system takes for `.git`, nor another record.
pub fn can_be_recorded(path: &str) -> bool {
    let may_be_git = |part: &str| {
        let name = part.trim_end_matches(['.', ' ']).to_ascii_lowercase();
        name == ".git" || name.starts_with("git~") || (name.starts_with('.') && !name.is_ascii())
    };
    let lower = path.to_ascii_lowercase();
    let is_a_record = [PENDING, HISTORY].iter().any(|folder| Path::new(&lower).starts_with(folder));
    paths::stays_inside(path) && !path.split('/').any(may_be_git) && !is_a_record
}
