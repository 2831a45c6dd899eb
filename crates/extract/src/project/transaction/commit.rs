//! Commits a transaction. This decides which files move and which of the modder's versions are
//! kept, and then hands the moves to the journal.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::record::{self, Change, Purpose, Record, RecordFolder, is_plain_file};
use super::{Content, Transaction, cache, history, journal, left_out, replaced};
use crate::disk;
use crate::disk::steps::{self, Durability};
use crate::project::layout::{hash, manifest};
use crate::project::listing::DiskFile;

/// What a commit has done.
#[derive(Default)]
pub struct Receipt {
    /// The files that were added, replaced or removed. A file that had its new content already is
    /// not among them.
    pub changed: Vec<String>,
    /// Where the modder's versions went.
    pub moved: Vec<Moved>,
    /// The path of the zip that holds the files which are no part of a mod, if there were any.
    pub left_out_zip: Option<String>,
}

/// A file of the modder's that is no longer where it was.
pub struct Moved {
    pub from: String,
    pub to: String,
    /// Whether the file went to `.extract/replaced`. Otherwise it is still in the mod, under a new
    /// name.
    pub is_set_aside: bool,
}

/// A change, with the content of its new file. A removal has no content.
struct PlannedChange {
    change: Change,
    content: Option<Content>,
}

/// Makes all changes of `transaction`, or none of them.
pub fn run(mut transaction: Transaction<'_>, purpose: Purpose) -> Result<Receipt> {
    let access = transaction.access;
    let root = access.root();
    let foreign = take_foreign_files(&mut transaction)?;
    let mut plan = plan_changes(root, std::mem::take(&mut transaction.changes))?;
    let changed = plan.iter().map(|planned| planned.change.path.clone()).collect();
    let mut receipt = Receipt { changed, ..Receipt::default() };

    // The copies of the modder's work are in place before any file is replaced.
    let copies = plan_copies_of_work(&transaction, &plan, &mut receipt.moved)?;
    plan.splice(..0, copies);
    // An undo is recorded even if it changes nothing, since its record marks the command as undone.
    if plan.is_empty() && foreign.is_empty() && !matches!(purpose, Purpose::Undo(_)) {
        return Ok(receipt);
    }

    let record = Record { purpose, folder: access.folder_key(), changes: Vec::new() };
    if let Err(error) = stage_and_move(root, plan, &foreign, record, &mut receipt) {
        return Err(journal::abandon(root, error));
    }

    for file in foreign.iter().filter(|file| !is_recordable(root, file)) {
        steps::remove_file(&file.path)?;
        disk::remove_empty_folders(root, &file.name);
    }
    // The history is tidied last, since a stranger's history may be among the foreign files.
    history::tidy(root);
    Ok(receipt)
}

/// Writes the new files to the pending folder, and then moves them into the mod. After an error,
/// the caller must take the journal back.
fn stage_and_move(
    root: &Path,
    plan: Vec<PlannedChange>,
    foreign: &[DiskFile],
    mut record: Record,
    receipt: &mut Receipt,
) -> Result<()> {
    let pending = journal::begin(root)?;
    if !foreign.is_empty() {
        receipt.left_out_zip = Some(stage_zip(root, &pending, foreign, &mut record)?);
    }
    for planned in plan {
        stage(root, &pending, planned, &mut record)?;
    }
    journal::carry_out(root, &pending, &record)
}

/// Gives the foreign files that go into the zip, and adds their removal to the changes. Links are
/// removed at once, since one may be in the way of the transaction's own folder.
fn take_foreign_files(transaction: &mut Transaction<'_>) -> Result<Vec<DiskFile>> {
    let root = transaction.access.root();
    let mut files = Vec::new();
    for file in std::mem::take(&mut transaction.foreign) {
        if !file.is_plain {
            steps::remove_file(&file.path)?;
            disk::remove_empty_folders(root, &file.name);
            continue;
        }
        if is_recordable(root, &file) {
            transaction.changes.entry(file.name.clone()).or_insert(None);
            transaction.disposable.insert(file.name.clone());
        }
        files.push(file);
    }
    Ok(files)
}

/// Whether a record can name a foreign file. If not, the file is removed once the zip is safe.
fn is_recordable(root: &Path, file: &DiskFile) -> bool {
    let has_unicode_name = file.path == root.join(&file.name);
    record::can_be_recorded(&file.name) && has_unicode_name
}

/// Gives those `changes` that make a difference, in the order in which they are to be made.
fn plan_changes(
    root: &Path,
    changes: BTreeMap<String, Option<Content>>,
) -> Result<Vec<PlannedChange>> {
    // Removals come first. Where letter case does not count, one may free the name for a new file.
    let (removals, writes): (Vec<_>, Vec<_>) =
        changes.into_iter().partition(|(_, content)| content.is_none());

    let mut plan = Vec::new();
    let mut removed: Vec<String> = Vec::new();
    for (path, content) in removals.into_iter().chain(writes) {
        let before = hash_of_old_file(root, &path, &removed)?;
        let after = match &content {
            Some(Content::Bytes(bytes)) => Some(hash::of_bytes(bytes)),
            Some(Content::CopyOf(source)) => Some(hash::of_file(source)?),
            None => None,
        };
        if before == after {
            continue;
        }
        if after.is_none() {
            removed.push(path.clone());
        }
        let change = Change { path, before, after, is_kept_copy: false };
        plan.push(PlannedChange { change, content });
    }

    // The manifest comes last, since it vouches for the other files.
    plan.sort_by_key(|planned| planned.change.path == manifest::FILE);
    Ok(plan)
}

/// Gives the hash of the file that is at `path` once the `removed` files are gone, if there is one.
/// Fails if a transaction may not change that path.
fn hash_of_old_file(root: &Path, path: &str, removed: &[String]) -> Result<Option<String>> {
    ensure!(record::can_be_recorded(path), "a mod cannot have a file at {path}. Rename it");
    disk::refuse_links(root, path)?;
    let file = root.join(path);
    ensure!(!file.is_symlink(), "{path} is a link. Put the file itself in its place");

    if !is_plain_file(&file) || is_other_spelling(root, path, removed) {
        return Ok(None);
    }
    hash::of_file(&file).map(Some)
}

/// Whether the disk takes `path` for one of the `removed` files, as Windows and macOS do with a
/// name in another letter case.
fn is_other_spelling(root: &Path, path: &str, removed: &[String]) -> bool {
    // A spelling that the disk does not know has no real place.
    let real_place = |path: &str| dunce::canonicalize(root.join(path)).ok();
    let mut spellings = removed.iter().filter(|other| other.eq_ignore_ascii_case(path));
    spellings.any(|other| real_place(other) == real_place(path))
}

/// Gives the changes that copy to `.extract/replaced` the modder's versions which `plan` would
/// destroy. Where each version goes is added to `moved`.
fn plan_copies_of_work(
    transaction: &Transaction<'_>,
    plan: &[PlannedChange],
    moved: &mut Vec<Moved>,
) -> Result<Vec<PlannedChange>> {
    let root = transaction.access.root();
    let mut copies = Vec::new();
    for PlannedChange { change, .. } in plan {
        let Some(old_hash) = &change.before else { continue };
        if !is_work(transaction, &change.path, old_hash) {
            continue;
        }
        let from = change.path.clone();
        // A file whose content the plan writes to another path is only renamed, and needs no copy.
        if let Some(renamed) = plan.iter().find(|other| other.change.after == change.before) {
            moved.push(Moved { from, to: renamed.change.path.clone(), is_set_aside: false });
            continue;
        }
        let to = replaced::path_for(root, &from, old_hash)?;
        copies.extend(copy_unless_there(root, &root.join(&from), &to, old_hash));
        moved.push(Moved { from, to, is_set_aside: true });
    }

    for file in &transaction.outside_files {
        let file_hash = hash::of_file(file)?;
        // The file has just been read, so its path ends in a name.
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let to = replaced::path_for(root, &name, &file_hash)?;
        copies.extend(copy_unless_there(root, file, &to, &file_hash));
        moved.push(Moved { from: file.display().to_string(), to, is_set_aside: true });
    }
    Ok(copies)
}

/// Gives the change that copies `source` to the path `copy` in the mod, unless an earlier command
/// has made that copy.
fn copy_unless_there(
    root: &Path,
    source: &Path,
    copy: &str,
    source_hash: &str,
) -> Option<PlannedChange> {
    if is_plain_file(&root.join(copy)) {
        return None;
    }
    let after = Some(source_hash.into());
    let change = Change { path: copy.into(), before: None, after, is_kept_copy: true };
    Some(PlannedChange { change, content: Some(Content::CopyOf(source.into())) })
}

/// Whether the file at `path`, which has the hash `file_hash`, holds anything that no command
/// wrote.
fn is_work(transaction: &Transaction<'_>, path: &str, file_hash: &str) -> bool {
    if cache::is_state(path) || transaction.disposable.contains(path) {
        return false;
    }
    if transaction.always_kept.contains(path) {
        return true;
    }
    if path == manifest::FILE {
        return false;
    }
    let Some(written_hash) = transaction.generated.get(path) else { return true };
    if written_hash == file_hash {
        return false;
    }
    // Git may only have changed the line ends. A file that is too large to read is no command's.
    match disk::read(&transaction.access.root().join(path)) {
        Ok(bytes) => !hash::is_untouched(&bytes, Some(written_hash)),
        Err(_) => true,
    }
}

/// Writes a change's new file to the pending folder, and adds the change to the record.
fn stage(
    root: &Path,
    pending: &RecordFolder,
    planned: PlannedChange,
    record: &mut Record,
) -> Result<()> {
    let PlannedChange { change, content } = planned;
    let staged = pending.after(record.changes.len());
    // Waiting for the disk is slow, so it is only done for a file that takes the place of another.
    let is_precious = change.before.is_some() || change.is_kept_copy;
    let durability = if is_precious { Durability::Synced } else { Durability::Cached };
    let written = match &content {
        Some(Content::Bytes(bytes)) => steps::write(&staged, bytes, durability),
        Some(Content::CopyOf(source)) => steps::copy(source, &staged, durability),
        None => Ok(()),
    };
    // The name of the staged file would mean nothing to the modder.
    written
        .map_err(|error| anyhow::anyhow!("{}", error.root_cause()))
        .with_context(|| format!("cannot write {}", root.join(&change.path).display()))?;
    record.changes.push(change);
    Ok(())
}

/// Writes the zip of the foreign files to the pending folder, and adds it to the record. Gives the
/// zip's path in the mod.
fn stage_zip(
    root: &Path,
    pending: &RecordFolder,
    files: &[DiskFile],
    record: &mut Record,
) -> Result<String> {
    let staged = pending.after(record.changes.len());
    left_out::write(&staged, files)?;
    let zip_hash = hash::of_file(&staged)?;
    let path = replaced::path_for(root, left_out::NAME, &zip_hash)?;
    if is_plain_file(&root.join(&path)) {
        // An earlier command has kept the very same zip.
        steps::remove_file(&staged)?;
    } else {
        let after = Some(zip_hash);
        record.changes.push(Change { path: path.clone(), before: None, after, is_kept_copy: true });
    }
    Ok(path)
}
