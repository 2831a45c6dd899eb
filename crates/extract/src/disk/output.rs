//! Writes a whole folder of output, such as a packed game.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use rayon::prelude::*;

use super::staging_folder::{self, StagingFolder};
use super::{NewFile, check_place_for_file, create_parent_folders, remove_empty_folders};
use crate::paths;

/// What a folder holds before output goes into it.
#[derive(PartialEq, Eq)]
pub enum Occupancy {
    /// The folder does not exist.
    Missing,
    /// The folder holds nothing, or only what a file manager left behind.
    Empty,
    /// An earlier run was stopped while it updated this folder.
    Interrupted,
    /// The folder holds files or subfolders.
    Used,
}

/// Looks at what `folder` holds. Fails if it is a file.
pub fn occupancy(folder: &Path) -> Result<Occupancy> {
    if !folder.exists() {
        return Ok(Occupancy::Missing);
    }
    ensure!(folder.is_dir(), "{} is a file. Choose a folder for the output", folder.display());

    let mut entries =
        fs::read_dir(folder).with_context(|| format!("cannot read {}", folder.display()))?;
    // An entry that cannot be read counts as content.
    if entries.all(|entry| entry.as_ref().is_ok_and(is_clutter)) {
        Ok(Occupancy::Empty)
    } else if staging_folder::any_inside(folder) {
        Ok(Occupancy::Interrupted)
    } else {
        Ok(Occupancy::Used)
    }
}

fn is_clutter(entry: &fs::DirEntry) -> bool {
    paths::is_clutter(&entry.file_name().to_string_lossy())
}

/// Creates `folder`, a resolved path, with `files` in it. The folder appears in one step.
pub fn create_folder(folder: &Path, files: &[NewFile<'_>]) -> Result<()> {
    create(folder, files).with_context(|| format!("cannot write {}", folder.display()))
}

fn create(folder: &Path, files: &[NewFile<'_>]) -> Result<()> {
    let staging = StagingFolder::beside(folder)?;
    staging.write_files(files)?;
    staging.publish(folder)
}

/// Writes `files` into `folder` and removes the files named in `stale`. Other files stay.
///
/// `folder` is a resolved path, and the caller holds its lock. The folder itself stays in place,
/// since a shell or DOSBox may be in it. If a file cannot be replaced, the old files are put back.
pub fn update_folder(folder: &Path, files: &[NewFile<'_>], stale: &[String]) -> Result<()> {
    update(folder, files, stale).with_context(|| format!("cannot write {}", folder.display()))
}

fn update(folder: &Path, files: &[NewFile<'_>], stale: &[String]) -> Result<()> {
    let arriving: Vec<NewFile<'_>> =
        files.par_iter().copied().filter(|&file| !can_stay(folder, file, stale)).collect();
    let mut leaving: Vec<&str> = stale.iter().map(String::as_str).collect();
    leaving.extend(arriving.iter().rev().map(|&(path, _)| path));
    for path in &leaving {
        check_place_for_file(folder, path)?;
    }

    StagingFolder::clear_beside(folder);
    let staging = StagingFolder::inside(folder)?;
    staging.write_files(&arriving)?;

    let mut moves = MoveLog::default();
    if let Err(error) = swap_files(folder, &staging, &leaving, &arriving, &mut moves) {
        if moves.undo().is_err() {
            let kept = staging.keep();
            return Err(error.context(format!(
                "some old files could not be put back, and are now in {}",
                kept.display()
            )));
        }
        return Err(error);
    }

    for path in stale {
        remove_empty_folders(folder, path);
    }
    Ok(())
}

/// Whether `folder` already has this file with the same content, so that it need not be written.
fn can_stay(folder: &Path, (path, bytes): NewFile<'_>, stale: &[String]) -> bool {
    // A file that is missing or cannot be read is written anew.
    let target = folder.join(path);
    let Ok(metadata) = target.symlink_metadata() else { return false };
    if !metadata.is_file() || metadata.len() != bytes.len() as u64 {
        return false;
    }
    if !fs::read(target).is_ok_and(|old_bytes| old_bytes == bytes) {
        return false;
    }
    // On a disk that ignores letter case, removing a stale name may remove this very file.
    !stale.iter().any(|stale_path| stale_path.eq_ignore_ascii_case(path))
}

/// Moves the `leaving` files from `folder` into `staging`, and the `arriving` ones the other way.
///
/// All old files leave before any new one arrives. So an interrupted run leaves files missing, and
/// never mixes two versions.
fn swap_files(
    folder: &Path,
    staging: &StagingFolder,
    leaving: &[&str],
    arriving: &[NewFile<'_>],
    moves: &mut MoveLog,
) -> Result<()> {
    for (number, &path) in leaving.iter().enumerate() {
        let old_file = folder.join(path);
        let exists = old_file.symlink_metadata().is_ok();
        if exists {
            let set_aside = staging.path().join(number.to_string());
            moves.rename(old_file, set_aside).with_context(|| path.to_owned())?;
        }
    }

    let content = staging.content();
    for &(path, _) in arriving {
        let target = create_parent_folders(folder, path)?;
        moves.rename(content.join(path), target).with_context(|| path.to_owned())?;
    }
    Ok(())
}

/// Moves files and remembers each move, so that all can be taken back.
#[derive(Default)]
struct MoveLog {
    done: Vec<Move>,
}

struct Move {
    from: PathBuf,
    to: PathBuf,
}

impl MoveLog {
    fn rename(&mut self, from: PathBuf, to: PathBuf) -> io::Result<()> {
        fs::rename(&from, &to)?;
        self.done.push(Move { from, to });
        Ok(())
    }

    /// Takes the moves back, the last one first, and stops at the first that fails.
    fn undo(self) -> io::Result<()> {
        for Move { from, to } in self.done.iter().rev() {
            fs::rename(to, from)?;
        }
        Ok(())
    }
}
