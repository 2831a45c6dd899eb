//! Moves a transaction's files into the mod, or moves the old ones back.
//!
//! 1. The new files are written to `.extract/pending`, and then the record.
//! 2. For each change, the old file moves into that folder, and the new one out of it.
//! 3. The folder moves into the history. Only now has the transaction happened.
//!
//! So a pending folder is always a transaction to take back. Taking it back needs no room on the
//! disk, since files are only renamed, and it can itself be stopped and begun again.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::record::{Change, HISTORY, PENDING, Record, RecordFolder, is_plain_file};
use super::{history, replaced};
use crate::disk::{self, steps};
use crate::project::layout::hash;
use crate::project::layout::names::STATE;

/// Whether a transaction has begun to move files, and has not ended.
pub fn is_pending(root: &Path) -> bool {
    existing_folder(root).is_some_and(|pending| pending.has_record())
}

/// The pending folder, unless it is missing or lies behind a link.
fn existing_folder(root: &Path) -> Option<RecordFolder> {
    let path = root.join(PENDING);
    let is_there = path.is_dir() && !path.is_symlink() && !root.join(STATE).is_symlink();
    is_there.then_some(RecordFolder { path })
}

/// Makes the folder that the new files are written to.
pub fn begin(root: &Path) -> Result<RecordFolder> {
    disk::refuse_links(root, &format!("{PENDING}/"))?;
    let pending = RecordFolder { path: root.join(PENDING) };
    steps::create_folder(&pending.path)?;
    Ok(pending)
}

/// Makes the changes in `record`, whose new files are in `pending`, and ends the transaction.
pub fn carry_out(root: &Path, pending: &RecordFolder, record: &Record) -> Result<()> {
    pending.write(record)?;
    for (number, change) in record.changes.iter().enumerate() {
        make_change(root, pending, number, change)?;
    }
    history::add(root, pending)
}

/// Moves one old file out of the mod, and its new file in.
///
/// An editor takes no lock, and no copy was kept of what it may have saved since the change was
/// planned. So this fails if the file is not as the plan expects.
fn make_change(root: &Path, pending: &RecordFolder, number: usize, change: &Change) -> Result<()> {
    let written_meanwhile =
        || format!("another program has just written {}. Run the command again", change.path);
    if let Some(expected_hash) = &change.before {
        steps::rename(&root.join(&change.path), &pending.before(number))?;
        ensure!(hash::of_file(&pending.before(number))? == *expected_hash, written_meanwhile());
    }
    if change.after.is_some() {
        let target = disk::create_parent_folders(root, &change.path)?;
        ensure!(target.symlink_metadata().is_err(), written_meanwhile());
        steps::rename(&pending.after(number), &target)?;
    } else {
        disk::remove_empty_folders(root, &change.path);
    }
    Ok(())
}

/// Takes back the transaction that an earlier command has left unfinished, if there is one, and
/// says so in `warnings`.
pub fn take_back(root: &Path, warnings: &mut Vec<String>) -> Result<()> {
    if take_back_changes(root, warnings)? {
        warnings.push(format!(
            "the last command was stopped while it changed {}, so its changes are taken back",
            root.display()
        ));
    }
    Ok(())
}

/// Takes back the transaction that has just failed with `error`. Gives that error, together with
/// what has become of the mod's files.
pub fn abandon(root: &Path, error: anyhow::Error) -> anyhow::Error {
    let mut sentences = Vec::new();
    let outcome = match take_back_changes(root, &mut sentences) {
        Ok(_) if sentences.is_empty() => "nothing was changed",
        Ok(_) => "nothing else was changed",
        Err(_) => "the next command puts the old files back",
    };
    sentences.push(outcome.into());
    error.context(sentences.join(", and "))
}

/// Takes back the transaction that has not ended. Gives whether one had begun to move files.
/// Each file of the modder's that has to be set aside is named in `set_aside`.
fn take_back_changes(root: &Path, set_aside: &mut Vec<String>) -> Result<bool> {
    let Some(pending) = existing_folder(root) else { return Ok(false) };
    let had_begun = pending.has_record();
    if had_begun {
        let record = pending.read().with_context(|| {
            format!(
                "the record of a stopped command \
            cannot be read; to continue without it, move {PENDING} out of the mod"
            )
        })?;
        for (number, change) in record.changes.iter().enumerate().rev() {
            take_back_change(root, &pending, number, change, set_aside)?;
        }
    }
    pending.remove()?;
    disk::remove_empty_folders(root, &format!("{HISTORY}/"));
    disk::remove_empty_folders(root, PENDING);
    Ok(had_begun)
}

/// Takes back one change, however far it had come. If the modder has edited the file since, that
/// version goes to `.extract/replaced`.
fn take_back_change(
    root: &Path,
    pending: &RecordFolder,
    number: usize,
    change: &Change,
    warnings: &mut Vec<String>,
) -> Result<()> {
    disk::refuse_links(root, &change.path)?;
    let file = root.join(&change.path);
    let old_has_left = is_plain_file(&pending.before(number));
    let new_has_arrived = change.after.is_some() && !pending.after(number).exists();

    // If there is no old file to put back, only a file that the transaction brought may go.
    let is_in_the_way = old_has_left || (change.before.is_none() && new_has_arrived);
    if is_in_the_way && is_plain_file(&file) {
        let found_hash = hash::of_file(&file)?;
        if change.after.as_ref() == Some(&found_hash) {
            steps::rename(&file, &pending.after(number))?;
        } else {
            let copy = replaced::path_for(root, &change.path, &found_hash)?;
            steps::rename(&file, &disk::create_parent_folders(root, &copy)?)?;
            warnings.push(format!(
                "{} was edited after a command was stopped half-way. Your version is in {copy}",
                change.path
            ));
        }
    }

    if old_has_left {
        steps::rename(&pending.before(number), &disk::create_parent_folders(root, &change.path)?)?;
    } else if change.before.is_none() {
        disk::remove_empty_folders(root, &change.path);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::super::record::Purpose;
    use super::*;

    #[test]
    fn a_file_that_an_editor_saves_meanwhile_stops_the_transaction_and_stays() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path();
        let pending = begin(root).unwrap();
        fs::write(pending.after(0), "ours").unwrap();
        let change = Change {
            path: "a.png".into(),
            before: Some(hash::of_bytes(b"as planned")),
            after: Some(hash::of_bytes(b"ours")),
            is_kept_copy: false,
        };
        let record =
            Record { purpose: Purpose::Upkeep, folder: String::new(), changes: vec![change] };
        fs::write(root.join("a.png"), "saved meanwhile").unwrap();

        let error = carry_out(root, &pending, &record).unwrap_err();
        assert!(error.to_string().starts_with("another program has just written a.png"));

        take_back(root, &mut Vec::new()).unwrap();
        assert_eq!(fs::read(root.join("a.png")).unwrap(), b"saved meanwhile");
    }

    #[test]
    fn a_file_that_is_set_aside_after_a_failure_is_named_in_the_error() {
        let folder = tempfile::tempdir().unwrap();
        let root = folder.path();
        let pending = begin(root).unwrap();
        fs::write(root.join("a.png"), "old").unwrap();
        fs::write(pending.after(0), "ours").unwrap();
        let replace = |path: &str| Change {
            path: path.into(),
            before: Some(hash::of_bytes(b"old")),
            after: Some(hash::of_bytes(b"ours")),
            is_kept_copy: false,
        };
        // The second change fails, because its file is missing.
        let changes = vec![replace("a.png"), replace("b.png")];
        let record = Record { purpose: Purpose::Upkeep, folder: String::new(), changes };
        let error = carry_out(root, &pending, &record).unwrap_err();
        fs::write(root.join("a.png"), "saved meanwhile").unwrap();

        let message = abandon(root, error).to_string();
        assert!(message.contains("a.png") && message.contains(".extract/replaced"), "{message}");
        assert_eq!(fs::read(root.join("a.png")).unwrap(), b"old");
    }
}
