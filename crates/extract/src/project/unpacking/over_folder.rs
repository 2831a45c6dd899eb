//! Decides what `unpack` may do to a folder that holds files already.

use std::path::Path;

use anyhow::{Context, Result, bail, ensure};

use crate::disk::{self, NewFile};
use crate::paths;
use crate::project::folder::Folder;
use crate::project::layout::manifest::{self, Manifest};
use crate::project::layout::{hash, names};
use crate::project::transaction::{Transaction, WriteAccess};

/// Gives the transaction that puts a new mod's `files` into the folder. `new` is that mod's
/// manifest, and `force` tells whether the user has given `--force`.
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
    } else if holds_original_game(root, new) {
        ensure!(
            force,
            "{shown} is a mod that has lost its {}. Add --force to write a new one and keep all \
             other files as they are, or choose a new folder",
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

/// Starts a transaction that removes the mod in the folder. Fails if that mod holds anybody's work.
fn remove_old_mod<'a>(
    access: &'a WriteAccess,
    new: &Manifest,
    force: bool,
) -> Result<Transaction<'a>> {
    let shown = access.root().display();
    let old = Folder::open(access).with_context(|| {
        format!("{shown} holds a mod that cannot be checked for edits; choose a new folder")
    })?;
    if let [first, others @ ..] = &files_with_work(&old)[..] {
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
    for (path, _) in old.manifest.written_files() {
        if let Some(found) = old.find(&path) {
            transaction.remove(found);
        }
    }
    Ok(transaction)
}

/// The paths of a mod's files that may hold the modder's work. Any change counts here, even one
/// that the game would not see, such as a layer of notes in a map.
fn files_with_work(folder: &Folder) -> Vec<String> {
    let mut work = Vec::new();
    for (path, written_hash) in folder.manifest.written_files() {
        // A file that cannot be read may hold work too.
        if !matches!(folder.read_if_changed(&path, written_hash), Ok(None)) {
            work.push(path);
        }
    }
    work.extend(folder.manifest.extra_files.iter().map(|extra| extra.path.clone()));
    // A file at the mod's top, such as a README, is in nobody's way and simply stays.
    let added = folder.unlisted_files().into_iter().filter(|path| path.contains('/'));
    work.extend(added.map(Into::into));
    work
}

/// Whether the `original/` in the folder `root` holds the game that `manifest` lists.
fn holds_original_game(root: &Path, manifest: &Manifest) -> bool {
    root.join(names::ORIGINAL).is_dir()
        && manifest.original.iter().all(|original| holds_original_file(root, original))
}

fn holds_original_file(root: &Path, original: &manifest::OriginalFile) -> bool {
    let path = root.join(original.path());
    path.is_file()
        && disk::read(&path).is_ok_and(|bytes| hash::is_untouched(&bytes, Some(&original.hash)))
}

/// Drops from `files` those that the folder has already, and warns of that. Once the folder has a
/// manifest again, the edits in its files count again.
fn keep_existing_files(root: &Path, files: &mut Vec<NewFile<'_>>, warnings: &mut Vec<String>) {
    files.retain(|(path, _)| root.join(path).symlink_metadata().is_err());
    warnings.push(format!(
        "{} had lost its {}, so its files stay as they are. See its edits with: extract status {}",
        root.display(),
        manifest::FILE,
        paths::quoted(root)
    ));
}
