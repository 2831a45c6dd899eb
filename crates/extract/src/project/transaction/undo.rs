//! Takes back the last command that changed a mod. An undo is a transaction like any other.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::record::{Change, Purpose, is_plain_file};
use super::{Receipt, Transaction, WriteAccess, commit, history};
use crate::disk;
use crate::project::layout::hash;
use crate::project::layout::manifest::{self, Manifest};

/// What `undo` has done.
pub struct Undone {
    /// The command that was taken back.
    pub command: String,
    /// The files that the modder had edited since that command.
    pub edited_since: Vec<String>,
    pub receipt: Receipt,
}

/// Takes back the newest command in the history.
pub fn run(access: &WriteAccess) -> Result<Undone> {
    let root = access.root();
    let newest = history::list(access)?.into_iter().next().with_context(|| {
        format!(
            "there is no command to undo in {}. To take back an edit of your own, use extract \
             restore",
            root.display()
        )
    })?;

    let mut transaction = Transaction::new(access, read_manifest(root).as_ref());
    let mut edited_since = Vec::new();
    for (number, change) in newest.record.changes.iter().enumerate() {
        if change.is_kept_copy {
            continue;
        }
        if was_edited_since(root, change)? {
            edited_since.push(change.path.clone());
            transaction.always_kept.insert(change.path.clone());
        }
        if change.before.is_none() {
            transaction.remove(&change.path);
            continue;
        }
        let old_file = newest.folder.before(number);
        ensure!(
            is_plain_file(&old_file),
            "the history has lost the old {}, so that command cannot be undone; to skip the \
             command, move {} out of the mod",
            change.path,
            newest.folder.path.display()
        );
        transaction.put_copy(&change.path, old_file);
    }

    let receipt = commit::run(transaction, Purpose::Undo(newest.number))?;
    Ok(Undone { command: newest.command, edited_since, receipt })
}

/// Reads the mod's manifest, if it can be read. A missing or damaged one may be the very reason to
/// undo, and only means that more copies are kept.
fn read_manifest(root: &Path) -> Option<Manifest> {
    let bytes = disk::read(&root.join(manifest::FILE)).ok()?;
    Manifest::parse(&bytes).ok()
}

/// Whether the mod has a file at a change's path which is not the one that the change left there.
fn was_edited_since(root: &Path, change: &Change) -> Result<bool> {
    disk::refuse_links(root, &change.path)?;
    let file = root.join(&change.path);
    Ok(is_plain_file(&file) && Some(hash::of_file(&file)?) != change.after)
}
