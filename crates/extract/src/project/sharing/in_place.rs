//! Turns a clone into the whole mod, in its own folder.

use anyhow::Result;

use super::rebuild::Rebuilt;
use crate::disk;
use crate::project::layout::{git, manifest};
use crate::project::listing::{self, DiskFile};
use crate::project::transaction::{self, Receipt, Transaction, WriteAccess, cache, history};

/// What was done to the folder.
pub struct Completed {
    /// The files that are no part of a mod, and were taken out.
    pub expelled: Vec<String>,
    pub receipt: Receipt,
}

/// Adds the files that the clone lacks, and takes out those that are no part of a mod.
pub fn complete(access: &WriteAccess, rebuilt: &Rebuilt, command: &str) -> Result<Completed> {
    let root = access.root();
    let own_history = history::local_folders(access);
    let mut transaction = Transaction::new(access, Some(rebuilt.manifest()));
    let mut expelled = Vec::new();
    for file in listing::all_files(root)? {
        let is_history = own_history.iter().any(|folder| file.name.starts_with(folder));
        if file.is_plain && file.name == super::FILE {
            transaction.discard(&file.name);
        } else if !file.is_plain || !(is_history || stays(&file, rebuilt)) {
            expelled.push(file.name.clone());
            transaction.expel(file);
        }
    }
    for (path, bytes) in &rebuilt.contents {
        transaction.put(path, bytes.clone());
    }
    for (path, bytes) in git::FILES {
        if !root.join(path).is_file() || expelled.iter().any(|link| link == path) {
            transaction.put(path, bytes.to_vec());
        }
    }
    transaction.put(manifest::FILE, rebuilt.manifest().to_bytes()?);
    Ok(Completed { expelled, receipt: transaction.commit(command)? })
}

/// Whether an ordinary file belongs to the whole mod as it is.
fn stays(file: &DiskFile, rebuilt: &Rebuilt) -> bool {
    let name = file.name.as_str();
    if let Some(wanted) = rebuilt.contents.get(name) {
        return disk::read(&file.path).is_ok_and(|found| found == *wanted);
    }
    [manifest::FILE, cache::GIT_IGNORE].contains(&name)
        || git::is_settings_file(name)
        || transaction::is_left_out_zip(name)
}
