//! Writes a whole folder of output, such as a packed game.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use super::staging_folder::{self, Stage};
use super::{NewFile, check_way, prepare, remove_empty_folders};

/// What a folder holds before output goes into it.
#[derive(PartialEq, Eq)]
pub enum Occupancy {
    Missing,
    Empty,
    /// An earlier run was stopped while it updated this folder.
    Interrupted,
    Used,
}

pub fn occupancy(folder: &Path) -> Result<Occupancy> {
    if !folder.exists() {
        return Ok(Occupancy::Missing);
    }
    ensure!(folder.is_dir(), "{} is a file. Choose a folder for the output", folder.display());
    let mut items =
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    let is_clutter =
        |item: &fs::DirEntry| crate::paths::is_clutter(&item.file_name().to_string_lossy());
    Ok(match items.find(|item| !item.as_ref().is_ok_and(is_clutter)) {
        None => Occupancy::Empty,
        Some(_) if staging_folder::find_all(folder, "").is_empty() => Occupancy::Used,
        Some(_) => Occupancy::Interrupted,
    })
}

/// Makes `folder`, a resolved path, with these files. It appears in one step.
pub fn create_folder(folder: &Path, files: &[NewFile<'_>]) -> Result<()> {
    let create = || {
        let stage = Stage::beside(folder)?;
        stage.fill(files)?;
        stage.publish(folder)
    };
    create().with_context(|| format!("cannot write {}", folder.display()))
}

/// Writes `files` into `folder`, a resolved path whose lock the caller holds, and removes `stale`.
/// Other files stay.
pub fn update_folder(folder: &Path, files: &[NewFile<'_>], stale: &[String]) -> Result<()> {
    update(folder, files, stale).with_context(|| format!("cannot write {}", folder.display()))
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
    let changed: Vec<NewFile<'_>> =
        files.par_iter().copied().filter(|file| !is_current(file)).collect();
    let leaving: Vec<&str> = stale
        .iter()
        .map(String::as_str)
        .chain(changed.iter().rev().map(|(path, _)| *path))
        .collect();
    leaving.iter().try_for_each(|path| check_way(folder, path))?;

    Stage::clear_beside(folder);
    let stage = Stage::inside(folder)?;
    stage.fill(&changed)?;
    let new = stage.content();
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
