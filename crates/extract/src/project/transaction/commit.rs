//! Turns a transaction into a record: which files move, and which of the modder's versions are kept.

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
    /// The files that were added, replaced or removed. One that had its new content already is none.
    pub changed: Vec<String>,
    /// Where the modder's versions went.
    pub moved: Vec<Moved>,
    /// The zip that holds the files which are no part of a mod.
    pub left_out_zip: Option<String>,
}

/// A file of the modder's that is no longer where it was.
pub struct Moved {
    pub from: String,
    pub to: String,
    /// Whether it went to `.extract/replaced`. Otherwise it is still in the mod, under a new name.
    pub is_set_aside: bool,
}

/// A change, with the content of its new file.
struct Planned {
    change: Change,
    content: Option<Content>,
}

pub fn run(mut transaction: Transaction<'_>, purpose: Purpose) -> Result<Receipt> {
    let access = transaction.access;
    let root = access.root();
    let foreign = take_foreign_files(&mut transaction)?;
    let mut plan = plan(root, std::mem::take(&mut transaction.changes))?;
    let changed = plan.iter().map(|planned| planned.change.path.clone()).collect();
    let mut receipt = Receipt { changed, ..Receipt::default() };
    let copies = keep_work(&transaction, &plan, &mut receipt.moved)?;
    plan.splice(..0, copies);
    if plan.is_empty() && foreign.is_empty() && !matches!(purpose, Purpose::Undo(_)) {
        return Ok(receipt);
    }

    let mut record = Record { purpose, folder: access.folder_key(), changes: Vec::new() };
    let done = journal::begin(root).and_then(|pending| {
        if !foreign.is_empty() {
            receipt.left_out_zip = Some(stage_zip(root, &pending, &foreign, &mut record)?);
        }
        for planned in plan {
            stage(root, &pending, planned, &mut record)?;
        }
        journal::carry_out(root, &pending, &record)
    });
    if let Err(error) = done {
        return Err(match journal::take_back(root, &mut Vec::new()) {
            Ok(()) => error.context("nothing was changed"),
            Err(_) => error.context("the next command puts the old files back"),
        });
    }
    for file in foreign.iter().filter(|file| !is_recordable(root, file)) {
        steps::remove_file(&file.path)?;
        disk::remove_empty_folders(root, &file.name);
    }
    // This comes last, since a stranger's history may be among those files.
    history::tidy(root);
    Ok(receipt)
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

/// Whether a record can name a foreign file. Any other is removed once the zip is safe.
fn is_recordable(root: &Path, file: &DiskFile) -> bool {
    record::can_be_recorded(&file.name) && file.path == root.join(&file.name)
}

/// The changes that make a difference, in the order in which they are made.
fn plan(root: &Path, changes: BTreeMap<String, Option<Content>>) -> Result<Vec<Planned>> {
    let mut plan = Vec::new();
    let (removals, puts): (Vec<_>, Vec<_>) =
        changes.into_iter().partition(|(_, content)| content.is_none());
    // Removals come first. Where letter case does not count, one may free the name for a new file.
    let mut removed: Vec<String> = Vec::new();
    for (path, content) in removals.into_iter().chain(puts) {
        ensure!(record::can_be_recorded(&path), "a mod cannot have a file at {path}. Rename it");
        disk::refuse_links(root, &path)?;
        let file = root.join(&path);
        ensure!(!file.is_symlink(), "{path} is a link. Put the file itself in its place");
        let is_there = is_plain_file(&file) && !is_other_spelling(root, &path, &removed);
        let before = if is_there { Some(hash::of_file(&file)?) } else { None };
        let after = match &content {
            Some(Content::Bytes(bytes)) => Some(hash::of(bytes)),
            Some(Content::CopyOf(source)) => Some(hash::of_file(source)?),
            None => None,
        };
        if before == after {
            continue;
        }
        if after.is_none() {
            removed.push(path.clone());
        }
        plan.push(Planned { change: Change { path, before, after, is_kept_copy: false }, content });
    }
    // The manifest comes last, since it vouches for the others.
    plan.sort_by_key(|planned| planned.change.path == manifest::FILE);
    Ok(plan)
}

/// Whether the disk takes `path` for one of the `removed` files, as Windows and macOS do.
fn is_other_spelling(root: &Path, path: &str, removed: &[String]) -> bool {
    let real_place = |path: &str| dunce::canonicalize(root.join(path)).ok();
    let mut spellings = removed.iter().filter(|other| other.eq_ignore_ascii_case(path));
    spellings.any(|other| real_place(other) == real_place(path))
}

/// The changes that copy the modder's versions to `.extract/replaced`. `moved` gains where each goes.
fn keep_work(
    transaction: &Transaction<'_>,
    plan: &[Planned],
    moved: &mut Vec<Moved>,
) -> Result<Vec<Planned>> {
    let root = transaction.access.root();
    let mut copies = Vec::new();
    for Planned { change, .. } in plan {
        let Some(version) = &change.before else { continue };
        if !is_work(transaction, &change.path, version) {
            continue;
        }
        let from = change.path.clone();
        if let Some(new) = plan.iter().find(|other| other.change.after.as_ref() == Some(version)) {
            moved.push(Moved { from, to: new.change.path.clone(), is_set_aside: false });
            continue;
        }
        let to = replaced::path_for(root, &from, version)?;
        copies.extend(copy_unless_there(root, &root.join(&from), &to, version));
        moved.push(Moved { from, to, is_set_aside: true });
    }
    for file in &transaction.outside_files {
        let version = hash::of_file(file)?;
        let name = file.file_name().unwrap_or_default().to_string_lossy();
        let to = replaced::path_for(root, &name, &version)?;
        copies.extend(copy_unless_there(root, file, &to, &version));
        moved.push(Moved { from: file.display().to_string(), to, is_set_aside: true });
    }
    Ok(copies)
}

/// The change that copies `source`, which has the hash `version`, to the path `copy` in the mod.
fn copy_unless_there(root: &Path, source: &Path, copy: &str, version: &str) -> Option<Planned> {
    if is_plain_file(&root.join(copy)) {
        return None;
    }
    let change =
        Change { path: copy.into(), before: None, after: Some(version.into()), is_kept_copy: true };
    Some(Planned { change, content: Some(Content::CopyOf(source.into())) })
}

/// Whether the file at `path`, which has the hash `version`, holds anything that no command wrote.
fn is_work(transaction: &Transaction<'_>, path: &str, version: &str) -> bool {
    if cache::is_state(path) || transaction.disposable.contains(path) {
        return false;
    }
    if transaction.always_kept.contains(path) {
        return true;
    }
    if path == manifest::FILE {
        return false;
    }
    let Some(written) = transaction.generated.get(path) else { return true };
    // Git may have changed its line ends. A file that is too large to read is none of ours.
    let is_converted = || {
        let bytes = disk::read(&transaction.access.root().join(path));
        bytes.is_ok_and(|bytes| hash::is_untouched(&bytes, Some(written)))
    };
    written != version && !is_converted()
}

/// Writes a change's new file to the pending folder, and adds the change to the record.
fn stage(root: &Path, pending: &RecordFolder, planned: Planned, record: &mut Record) -> Result<()> {
    let Planned { change, content } = planned;
    let staged = pending.after(record.changes.len());
    // Waiting for the disk is slow, and only these files take the place of something.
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

/// Like [`stage`], for the zip of the foreign files. Gives its path in the mod.
fn stage_zip(
    root: &Path,
    pending: &RecordFolder,
    files: &[DiskFile],
    record: &mut Record,
) -> Result<String> {
    let staged = pending.after(record.changes.len());
    left_out::write(&staged, files)?;
    let version = hash::of_file(&staged)?;
    let path = replaced::path_for(root, left_out::NAME, &version)?;
    if is_plain_file(&root.join(&path)) {
        steps::remove_file(&staged)?;
    } else {
        let after = Some(version);
        record.changes.push(Change { path: path.clone(), before: None, after, is_kept_copy: true });
    }
    Ok(path)
}
