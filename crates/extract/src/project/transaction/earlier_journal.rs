//! Finishes an `upgrade` that an earlier release began, and that was stopped.
//!
//! Those releases put the new files in `.extract/upgrade/new`. Once they had written the list of
//! changes beside that, the upgrade was decided, and the next command was to finish it.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde::Deserialize;

use super::record::is_plain_file;
use super::{Content, Transaction, WriteAccess};
use crate::disk::{self, steps};
use crate::paths;
use crate::project::layout::git;

const FOLDER: &str = ".extract/upgrade";
const STAGE: &str = ".extract/upgrade/new";
const LIST: &str = ".extract/upgrade/changes.json";

#[derive(Deserialize)]
struct List {
    /// Files that go or are replaced. One that has this hash is nobody's work.
    leaving: BTreeMap<String, Option<String>>,
    /// Files that move in from the stage. One that is no longer there has moved in already.
    arriving: Vec<String>,
}

pub fn is_pending(root: &Path) -> bool {
    is_plain_file(&root.join(LIST)) && disk::refuse_links(root, LIST).is_ok()
}

/// Carries out the list, if there is one. `warnings` gains where the modder's versions went.
pub fn finish(access: &WriteAccess, warnings: &mut Vec<String>) -> Result<()> {
    let root = access.root();
    if !is_pending(root) {
        return Ok(());
    }
    let list: List = serde_json::from_slice(&disk::read(&root.join(LIST))?).context(LIST)?;
    let mut named = list.leaving.keys().chain(&list.arriving);
    ensure!(
        named.all(|path| is_in_mod(path)),
        "{LIST} names a file outside the mod. Delete {FOLDER}"
    );

    let mut transaction = Transaction::new(access, None);
    for (path, hash) in list.leaving {
        transaction.remove(&path);
        transaction.generated.extend(hash.map(|hash| (path, hash)));
    }
    for path in list.arriving {
        let staged = format!("{STAGE}/{path}");
        disk::refuse_links(root, &staged)?;
        if is_plain_file(&root.join(&staged)) {
            transaction.changes.insert(path, Some(Content::CopyOf(root.join(staged))));
        }
    }
    for moved in transaction.commit_without_history()?.moved {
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

/// The list may be a stranger's, and must not reach git's hooks.
fn is_in_mod(path: &str) -> bool {
    let top = path.split('/').next().unwrap_or(path);
    let is_hidden = top.starts_with('.') || paths::is_short_name(top);
    paths::stays_inside(path) && (!is_hidden || git::is_settings_file(path))
}
