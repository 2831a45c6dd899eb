//! Decides what `unpack` may do to a folder that holds files already.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::disk::{self, NewFile};
use crate::paths;
use crate::project::folder::Folder;
use crate::project::layout::manifest::{self, Manifest};
use crate::project::layout::{hash, names};
use crate::project::transaction::{Transaction, WriteAccess};

/// The transaction that puts a new mod's `files` into the folder. `force` is the flag.
pub fn plan<'a>(
    access: &'a WriteAccess,
    new: &Manifest,
    files: &[NewFile<'_>],
    force: bool,
    warnings: &mut Vec<String>,
) -> Result<Transaction<'a>> {
    let root = access.root();
    let shown = root.display();
    let mut files = files.to_vec();
    let mut transaction = if root.join(manifest::FILE).exists() {
        remove_old_mod(access, new, force)?
    } else if holds_original(root, new) {
        ensure!(
            force,
            "{shown} is a mod that has lost its {}. Add --force to make that again and keep every \
             file as it is, or choose a new folder",
            manifest::FILE
        );
        keep_existing_files(root, &mut files, warnings);
        Transaction::new(access, Some(new))
    } else {
        ensure!(force, "{shown} is not empty. Choose a new folder, or add --force");
        Transaction::new(access, None)
    };
    for (path, bytes) in files {
        transaction.put(path, bytes.to_vec());
    }
    Ok(transaction)
}

/// Starts a transaction that removes the mod in the folder. Fails if that holds anybody's work.
fn remove_old_mod<'a>(
    access: &'a WriteAccess,
    new: &Manifest,
    force: bool,
) -> Result<Transaction<'a>> {
    let shown = access.root().display();
    let old = Folder::open(access).with_context(|| {
        format!("{shown} holds a mod that cannot be checked for edits; choose a new folder")
    })?;
    // Any change counts here, even one that the game would not see, such as a layer of notes.
    let mut work: Vec<String> = Vec::new();
    for (path, hash) in old.manifest.written() {
        if !matches!(old.read_if_changed(&path, hash), Ok(None)) {
            work.push(path);
        }
    }
    work.extend(old.manifest.extra_files.iter().map(|extra| extra.path.clone()));
    work.extend(old.unlisted_files().into_iter().filter(|path| path.contains('/')).map(Into::into));
    if let [first, others @ ..] = &work[..] {
        let others =
            if others.is_empty() { String::new() } else { format!(" and {} more", others.len()) };
        bail!(
            "{shown} is a mod with edits ({first}{others}), which are never overwritten. Choose a \
             new folder"
        );
    }
    ensure!(
        old.manifest.original == new.original || force,
        "{shown} is a mod of another game. Choose a new folder, or add --force"
    );
    let mut transaction = Transaction::new(access, Some(&old.manifest));
    for (path, _) in old.manifest.written() {
        if let Some(found) = old.find(&path) {
            transaction.remove(found);
        }
    }
    Ok(transaction)
}

/// Whether the folder's `original/` is the game of this manifest.
fn holds_original(root: &Path, new: &Manifest) -> bool {
    let is_there = |original: &manifest::OriginalFile| {
        let path = root.join(original.path());
        path.is_file()
            && disk::read(&path).is_ok_and(|bytes| hash::is_untouched(&bytes, Some(&original.hash)))
    };
    root.join(names::ORIGINAL).is_dir() && new.original.iter().all(is_there)
}

/// Takes off `files` those that the folder has. With the new manifest, its edits count again.
fn keep_existing_files(root: &Path, files: &mut Vec<NewFile<'_>>, warnings: &mut Vec<String>) {
    files.retain(|(path, _)| root.join(path).symlink_metadata().is_err());
    warnings.push(format!(
        "{} had lost its {}, so its files stay as they are. See its edits with: extract status {}",
        root.display(),
        manifest::FILE,
        paths::quoted(root)
    ));
}
