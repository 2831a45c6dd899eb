//! Takes back the last command that changed a mod. It is a transaction like any other.

use anyhow::{Context, Result, ensure};

use super::record::{Purpose, is_plain_file};
use super::{Content, Receipt, Transaction, WriteAccess, commit, history};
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
    let entry = history::list(access)?.into_iter().next().with_context(|| {
        format!(
            "there is no command to undo in {}. To take back an edit of your own, use extract \
             restore",
            root.display()
        )
    })?;
    // A missing or damaged manifest is a reason to undo, and only means that more copies are kept.
    let manifest = disk::read(&root.join(manifest::FILE)).and_then(|bytes| Manifest::parse(&bytes));
    let mut transaction = Transaction::new(access, manifest.ok().as_ref());
    let mut edited_since = Vec::new();
    for (number, change) in entry.record.changes.iter().enumerate() {
        if change.is_kept_copy {
            continue;
        }
        disk::refuse_links(root, &change.path)?;
        let file = root.join(&change.path);
        if is_plain_file(&file) && Some(hash::of_file(&file)?) != change.after {
            edited_since.push(change.path.clone());
            transaction.always_kept.insert(change.path.clone());
        }
        if change.before.is_none() {
            transaction.remove(&change.path);
            continue;
        }
        let old = entry.folder.before(number);
        ensure!(
            is_plain_file(&old),
            "the history has lost the old {}; delete {} to go on without it",
            change.path,
            entry.folder.0.display()
        );
        transaction.changes.insert(change.path.clone(), Some(Content::CopyOf(old)));
    }
    let receipt = commit::run(transaction, Purpose::Undo(entry.number))?;
    Ok(Undone { command: entry.command, edited_since, receipt })
}
