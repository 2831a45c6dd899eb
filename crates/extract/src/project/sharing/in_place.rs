//! Turns a shared mod into a whole one in its own folder, which is usually a clone of a repository.

use anyhow::Result;

use super::rebuild::Rebuilt;
use crate::disk;
use crate::project::layout::{git, manifest};
use crate::project::listing::{self, DiskFile};
use crate::project::transaction::{self, Receipt, Transaction, WriteAccess, cache, history};

/// What [`complete`] has done to the folder.
pub struct Completed {
    /// The files that are no part of a mod, and were taken out.
    pub expelled: Vec<String>,
    pub receipt: Receipt,
}

/// Adds the files that the folder lacks, and takes out those that are no part of a mod.
///
/// `rebuilt` is the whole mod that was made from this folder, and `command` is what `undo` calls
/// the change.
pub fn complete(access: &WriteAccess, rebuilt: &Rebuilt, command: &str) -> Result<Completed> {
    let root = access.root();
    let local_history = history::local_folders(access);
    let mut transaction = Transaction::new(access, Some(rebuilt.manifest()));

    let mut expelled = Vec::new();
    for file in listing::all_files(root)? {
        if file.is_plain && file.name == super::FILE {
            transaction.discard(&file.name);
        } else if !may_stay(&file, rebuilt, &local_history) {
            expelled.push(file.name.clone());
            transaction.expel(file);
        }
    }

    for (path, bytes) in &rebuilt.contents {
        transaction.put(path, bytes.clone());
    }
    for (path, bytes) in git::FILES {
        let was_link = expelled.iter().any(|name| name == path);
        if was_link || !root.join(path).is_file() {
            transaction.put(path, bytes.to_vec());
        }
    }
    transaction.put(manifest::FILE, rebuilt.manifest().to_bytes()?);
    Ok(Completed { expelled, receipt: transaction.commit(command)? })
}

/// Whether a file belongs in the whole mod as it is. `local_history` has the folders of the history
/// that were made here, and not by the mod's author.
fn may_stay(file: &DiskFile, rebuilt: &Rebuilt, local_history: &[String]) -> bool {
    if !file.is_plain {
        return false;
    }
    let name = file.name.as_str();
    if local_history.iter().any(|folder| name.starts_with(folder)) {
        return true;
    }
    if let Some(wanted) = rebuilt.contents.get(name) {
        return disk::read(&file.path).is_ok_and(|found| found == *wanted);
    }
    [manifest::FILE, cache::GIT_IGNORE].contains(&name)
        || git::is_settings_file(name)
        || transaction::is_left_out_zip(name)
}
