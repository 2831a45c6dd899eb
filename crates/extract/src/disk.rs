//! Bounded reading, and writing that finishes or leaves everything as it was.

use std::collections::BTreeSet;
use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use atomic_write_file::AtomicWriteFile;
use rayon::prelude::*;
use tempfile::TempDir;

use crate::words::figure;

/// The largest file that is read.
pub const MAX_FILE: usize = 64 << 20;
/// Ends the name of a folder in which output is put together. An interrupted run leaves one behind.
const STAGE_SUFFIX: &str = ".extract-partial";

/// A path with `/`, and the file's content.
pub type NewFile<'a> = (&'a str, &'a [u8]);

pub fn check_size(len: u64) -> Result<()> {
    let found = || figure(len as usize);
    let allowed = || figure(MAX_FILE);
    ensure!(
        len <= MAX_FILE as u64,
        "it has {} bytes, over the limit of {}. Leave it out",
        found(),
        allowed()
    );
    Ok(())
}

/// Reads to the end. `expected` is the size that the source claims, which may be a lie.
pub fn read_from(source: impl Read, expected: u64) -> Result<Vec<u8>> {
    check_size(expected)?;
    let mut bytes = Vec::with_capacity(expected as usize + 1);
    source.take(MAX_FILE as u64 + 1).read_to_end(&mut bytes)?;
    check_size(bytes.len() as u64)?;
    Ok(bytes)
}

pub fn read(path: &Path) -> Result<Vec<u8>> {
    let read = || {
        let file = File::open(path)?;
        read_from(&file, file.metadata()?.len())
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// The first `len` bytes of a file, or all if it is no longer.
pub fn read_start(path: &Path, len: usize) -> Result<Vec<u8>> {
    let read = || read_from(File::open(path)?.take(len as u64), len as u64);
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// Replaces one file in a single step.
pub fn write_file(path: &Path, bytes: &[u8]) -> Result<()> {
    let write = || {
        let mut file = AtomicWriteFile::open(path)?;
        file.write_all(bytes)?;
        file.commit()
    };
    write().with_context(|| format!("cannot write {}", path.display()))
}

/// Creates the folders above `root/path`. A link on the way could lead anywhere, so it is refused.
pub fn prepare(root: &Path, path: &str) -> Result<PathBuf> {
    check_way(root, path)?;
    let target = root.join(path);
    let parent = target.parent().unwrap_or(root);
    fs::create_dir_all(parent).with_context(|| format!("cannot create {}", parent.display()))?;
    Ok(target)
}

/// Checks each folder on the way to `path`.
pub fn refuse_links(root: &Path, path: &str) -> Result<()> {
    for (end, _) in path.match_indices('/') {
        let folder = root.join(&path[..end]);
        ensure!(
            !folder.is_symlink(),
            "{} is a link. Put a real folder in its place",
            folder.display()
        );
    }
    Ok(())
}

fn check_way(root: &Path, path: &str) -> Result<()> {
    refuse_links(root, path)?;
    let target = root.join(path);
    ensure!(
        target.is_symlink() || !target.is_dir(),
        "{} is a folder. Move it away",
        target.display()
    );
    Ok(())
}

/// What a folder holds before output goes into it.
#[derive(PartialEq, Eq)]
pub enum Occupancy {
    Empty,
    /// An earlier run was stopped while it updated this folder.
    Interrupted,
    Used,
}

pub fn occupancy(folder: &Path) -> Result<Occupancy> {
    if !folder.exists() {
        return Ok(Occupancy::Empty);
    }
    ensure!(folder.is_dir(), "{} is a file. Choose a folder for the output", folder.display());
    let mut items =
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let is_clutter =
        |item: &fs::DirEntry| crate::paths::is_clutter(&item.file_name().to_string_lossy());
    Ok(match items.find(|item| !item.as_ref().is_ok_and(is_clutter)) {
        None => Occupancy::Empty,
        Some(_) if stages(folder, "").is_empty() => Occupancy::Used,
        Some(_) => Occupancy::Interrupted,
    })
}

/// Whether `file` is the name of a stage for the output called `name`.
pub fn is_stage(file: &str, name: &str) -> bool {
    let random =
        file.strip_prefix(&format!(".{name}~")).and_then(|rest| rest.strip_suffix(STAGE_SUFFIX));
    random.is_some_and(|random| !random.contains('~'))
}

/// The stages in `folder` that were made for the output called `name`.
fn stages(folder: &Path, name: &str) -> Vec<PathBuf> {
    let items = fs::read_dir(folder).into_iter().flatten().flatten();
    items
        .filter(|item| is_stage(&item.file_name().to_string_lossy(), name))
        .map(|item| item.path())
        .collect()
}

/// Makes a stage, and clears away those of interrupted runs.
pub fn new_stage(folder: &Path, name: &str) -> Result<TempDir> {
    let old = stages(folder, name);
    let stage = tempfile::Builder::new()
        .prefix(&format!(".{name}~"))
        .suffix(STAGE_SUFFIX)
        .tempdir_in(folder);
    let stage = stage.with_context(|| format!("cannot write in {}", folder.display()))?;
    for old in old {
        // One that cannot be removed does no harm.
        let _ = fs::remove_dir_all(old);
    }
    Ok(stage)
}

/// Writes `files` into `folder`, a resolved path, and removes `stale`. Other files stay.
///
/// The last file is the last to appear, so it can vouch for the others. Its old version outlasts
/// only the stale files, which a run after an interrupted one could not name without it.
pub fn write_folder(folder: &Path, files: &[NewFile<'_>], stale: &[String]) -> Result<()> {
    let written =
        if folder.exists() { update(folder, files, stale) } else { create(folder, files) };
    written.with_context(|| format!("cannot write {}", folder.display()))
}

fn fill(stage: &Path, files: &[NewFile<'_>]) -> Result<()> {
    let folders: BTreeSet<&str> =
        files.iter().map(|(path, _)| crate::paths::split(path).0).collect();
    folders.into_iter().try_for_each(|folder| fs::create_dir_all(stage.join(folder)))?;
    let write = |&(path, bytes): &NewFile<'_>| {
        fs::write(stage.join(path), bytes).with_context(|| path.to_owned())
    };
    let Some((last, others)) = files.split_last() else { return Ok(()) };
    others.par_iter().try_for_each(write)?;
    write(last)
}

/// A new folder appears in one step.
fn create(folder: &Path, files: &[NewFile<'_>]) -> Result<()> {
    let home = folder
        .ancestors()
        .find(|ancestor| ancestor.exists())
        .context("its drive does not exist")?;
    let stage = new_stage(home, &folder.file_name().unwrap_or_default().to_string_lossy())?;
    fill(stage.path(), files)?;
    fs::create_dir_all(folder.parent().unwrap_or(home))?;
    fs::rename(stage.path(), folder)?;
    let _ = stage.keep();
    Ok(())
}

/// An existing folder stays in place, since a shell or DOSBox may be in it. All old files leave
/// before any new one arrives, so an interrupted run leaves files missing, never two versions
/// mixed.
fn update(folder: &Path, files: &[NewFile<'_>], stale: &[String]) -> Result<()> {
    // Where letter case does not count, a stale name may be the same file as a new one.
    let is_current = |(path, bytes): &NewFile<'_>| {
        let target = folder.join(path);
        let same_size = target
            .symlink_metadata()
            .is_ok_and(|meta| meta.is_file() && meta.len() == bytes.len() as u64);
        same_size
            && fs::read(target).is_ok_and(|old| old == *bytes)
            && !stale.iter().any(|s| s.eq_ignore_ascii_case(path))
    };
    let mut changed: Vec<NewFile<'_>> =
        files.par_iter().copied().filter(|file| !is_current(file)).collect();
    if let Some(last) =
        files.last().filter(|last| changed.last().is_some_and(|other| other.0 != last.0))
    {
        changed.push(*last);
    }
    let leaving: Vec<&str> = stale
        .iter()
        .map(String::as_str)
        .chain(changed.iter().rev().map(|(path, _)| *path))
        .collect();
    leaving.iter().try_for_each(|path| check_way(folder, path))?;

    let stage = new_stage(folder, "")?;
    let new = stage.path().join("new");
    fill(&new, &changed)?;
    let mut done: Vec<(PathBuf, PathBuf)> = Vec::new();
    let mut shift = |from: PathBuf, to: PathBuf| {
        fs::rename(&from, &to)?;
        done.push((from, to));
        anyhow::Ok(())
    };
    let mut swap = || {
        for (i, path) in leaving.iter().enumerate() {
            if folder.join(path).symlink_metadata().is_ok() {
                shift(folder.join(path), stage.path().join(i.to_string()))
                    .with_context(|| path.to_string())?;
            }
        }
        for (path, _) in &changed {
            shift(new.join(path), prepare(folder, path)?).with_context(|| path.to_string())?;
        }
        anyhow::Ok(())
    };
    if let Err(error) = swap() {
        if !done.iter().rev().all(|(from, to)| fs::rename(to, from).is_ok()) {
            return Err(error.context(format!("the old files are in {}", stage.keep().display())));
        }
        return Err(error);
    }
    stale.iter().for_each(|path| remove_empty_folders(folder, path));
    Ok(())
}

/// Removes the folders on the way to `path` that hold nothing any more.
pub fn remove_empty_folders(root: &Path, path: &str) {
    // This fails unless the folder is empty now, which is as it should be.
    let _ =
        path.rmatch_indices('/').try_for_each(|(end, _)| fs::remove_dir(root.join(&path[..end])));
}
