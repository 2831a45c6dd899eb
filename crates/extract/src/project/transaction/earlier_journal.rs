//! Finishes an `upgrade` that an earlier release began, and that was stopped.
//!
//! Those releases put the new files in `.extract/upgrade/new`. Once they had written the list of
//! changes beside that, the upgrade was decided, and the next command was to finish it.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::record::is_plain_file;
use super::{Transaction, WriteAccess};
use crate::disk::{self, steps};
use crate::paths;
use crate::project::layout::git;

/// The folder that holds all of such an upgrade.
const FOLDER: &str = ".extract/upgrade";
/// The folder with the new files.
const STAGE: &str = ".extract/upgrade/new";
/// The file that holds the [`ChangeList`].
const LIST: &str = ".extract/upgrade/changes.json";

/// What the upgrade was going to do.
#[derive(Deserialize)]
struct ChangeList {
    /// The files that go or are replaced, each with the hash that `unpack` gave it. A file that
    /// still has that hash is nobody's work.
    leaving: BTreeMap<String, Option<String>>,
    /// The files that move in from the stage. One that is no longer there has moved in already.
    arriving: Vec<String>,
}

/// Whether the mod has an upgrade that was decided, and is not finished.
pub fn is_pending(root: &Path) -> bool {
    is_plain_file(&root.join(LIST)) && disk::refuse_links(root, LIST).is_ok()
}

/// Finishes the pending upgrade, if there is one. A warning tells where each of the modder's
/// versions went.
pub fn finish(access: &WriteAccess, warnings: &mut Vec<String>) -> Result<()> {
    let root = access.root();
    if !is_pending(root) {
        return Ok(());
    }
    let list: ChangeList = serde_json::from_slice(&disk::read(&root.join(LIST))?).context(LIST)?;
    for path in list.leaving.keys().chain(&list.arriving) {
        ensure!(
            is_in_mod(path),
            "{LIST} names a file outside the mod. Move {FOLDER} out of the mod"
        );
    }

    let receipt = transaction_for(access, list)?.commit_without_history()?;
    for moved in receipt.moved {
        warnings.push(format!(
            "an upgrade that was stopped is now finished. Your version of {} is in {}",
            moved.from, moved.to
        ));
    }

    steps::remove_file(&root.join(LIST))?;
    steps::remove_folder(&root.join(FOLDER))?;
    disk::remove_empty_folders(root, FOLDER);
    Ok(())
}

/// Gives the transaction that makes those changes in `list` which are still to be made.
fn transaction_for(access: &WriteAccess, list: ChangeList) -> Result<Transaction<'_>> {
    let root = access.root();
    let mut transaction = Transaction::new(access, None);
    for (path, written_hash) in list.leaving {
        transaction.remove(&path);
        if let Some(written_hash) = written_hash {
            transaction.generated.insert(path, written_hash);
        }
    }
    for path in list.arriving {
        let staged = format!("{STAGE}/{path}");
        disk::refuse_links(root, &staged)?;
        if is_plain_file(&root.join(&staged)) {
            transaction.put_copy(&path, root.join(staged));
        }
    }
    Ok(transaction)
}

/// Whether the list may name this path. The list may be a stranger's, and must not reach a hidden
/// folder such as the one with git's hooks.
fn is_in_mod(path: &str) -> bool {
    let first_name = path.split('/').next().unwrap_or(path);
    let may_be_hidden = first_name.starts_with('.') || paths::is_short_name(first_name);
    paths::stays_inside(path) && (!may_be_hidden || git::is_settings_file(path))
}
