//! Writes a packed game, and decides what may be overwritten on the way.
//!
//! An untouched mod packs to the same bytes as the game's own folder, so content cannot tell an
//! earlier output from the original. The mod therefore remembers what it has packed and where, in
//! its [`PackLog`]. The packed game gets no extra file.

use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use idformats::{Archive, Files, Game};

use super::pack_log::PackLog;
use crate::disk::lock::{FolderLock, Sharing};
use crate::disk::{self, NewFile, Occupancy};
use crate::paths;
use crate::project::layout::allowed_files;
use crate::project::transaction::cache::Cache;
use crate::project::transaction::{self, ReadAccess};

/// The folder in the mod that `play` packs to for DOSBox.
pub const PLAY_FOLDER: &str = ".extract/play/game";

/// A command's right to overwrite files that this mod did not put into the output folder.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    /// No such file may be overwritten.
    None,
    /// The user has given `--force`.
    Forced,
    /// The folder belongs to this mod, and nobody else puts a game there.
    Exclusive,
}

/// Writes the packed `files` of `game` to the folder `out`. Saved games and settings there are left
/// alone.
pub fn write(
    access: &ReadAccess,
    game: &Game,
    files: &Files,
    out: &Path,
    claim: Claim,
    warnings: &mut Vec<String>,
) -> Result<()> {
    ensure!(
        !paths::resolve(out)?.starts_with(paths::resolve(access.root())?),
        "{} is inside the mod. Choose a folder beside it",
        out.display()
    );
    let lock =
        if out.is_dir() { Some(FolderLock::acquire(out, Sharing::WithNobody)?) } else { None };
    let mut output = Output::new(access, game, out, claim)?;
    output.is_locked = lock.is_some();
    output.write(access, files, warnings)
}

/// Writes the packed `files` of `game` to a `folder` in the mod, such as [`PLAY_FOLDER`]. Gives that
/// folder's real place on the disk.
pub fn write_for_play(
    access: &ReadAccess,
    folder: &'static str,
    game: &Game,
    files: &Files,
    warnings: &mut Vec<String>,
) -> Result<PathBuf> {
    let _lock = Cache::open(access, folder)?;
    let out = access.root().join(folder);
    Output::new(access, game, &out, Claim::Exclusive)?.write(access, files, warnings)?;
    paths::resolve(&out)
}

/// The folder that a game is packed to.
struct Output<'a> {
    /// The original game.
    game: &'a Game,
    /// The folder's path as the user gave it, for messages.
    shown: &'a Path,
    /// The folder's real place.
    folder: PathBuf,
    log: PackLog,
    claim: Claim,
    /// Whether the folder was there to be locked. A folder that was missing is created, and never
    /// updated, since another command may have made it meanwhile.
    is_locked: bool,
}

impl<'a> Output<'a> {
    fn new(access: &ReadAccess, game: &'a Game, out: &'a Path, claim: Claim) -> Result<Self> {
        let log = PackLog::read(access.root());
        Ok(Self { game, shown: out, folder: paths::resolve(out)?, log, claim, is_locked: true })
    }

    fn write(&self, access: &ReadAccess, files: &Files, warnings: &mut Vec<String>) -> Result<()> {
        let mut new_files: Vec<NewFile<'_>> = files.iter().collect();
        let mut stale_files = Vec::new();
        if matches!(disk::occupancy(&self.folder)?, Occupancy::Used | Occupancy::Interrupted) {
            let kept = if self.is_earlier_output() {
                stale_files = self.stale_files(files);
                self.files_to_keep(files, |_| true)?
            } else {
                self.check_foreign_folder()?;
                // The player's own files stay even under `--force`.
                self.files_to_keep(files, allowed_files::is_player_file)?
            };
            new_files.retain(|(name, _)| !kept.contains(name));
        }

        // The log is written first, so that a run after an interrupted one knows the folder.
        if let Err(error) = self.log.remember(access, &self.folder, files) {
            let shown = self.shown.display();
            warnings.push(format!(
                "{error:#}. So the mod cannot remember that it was packed to {shown}. Next \
                     time, you may have to choose a new folder"
            ));
        }

        if self.is_locked {
            disk::update_folder(&self.folder, &new_files, &stale_files)
        } else {
            disk::create_folder(&self.folder, &new_files)
        }
    }

    /// Gives the content of a file in the folder, or `None` if the file is missing or unreadable.
    fn read(&self, name: &str) -> Option<Vec<u8>> {
        let path = self.folder.join(name);
        if !paths::stays_inside(name) || !path.is_file() {
            return None;
        }
        // A file that cannot be read counts as one that something else has changed.
        disk::read(&path).ok()
    }

    /// Whether this mod was packed to the folder before. A folder that was moved since then is
    /// known by the edits in it.
    fn is_earlier_output(&self) -> bool {
        self.claim == Claim::Exclusive
            || self.log.has_folder(&self.folder)
            || self.log.file_names().any(|name| self.holds_packed_edit(name))
    }

    /// Whether the folder's file `name` is one that this mod has packed, and not the original.
    fn holds_packed_edit(&self, name: &str) -> bool {
        let Some(found) = self.read(name) else { return false };
        self.log.has_version(name, &found) && self.game.files().get(name) != Some(&found)
    }

    /// Fails unless the folder may be written to although this mod was never packed there.
    fn check_foreign_folder(&self) -> Result<()> {
        let shown = self.shown.display();
        let mut archives = self.game.archives().iter().map(Archive::file);
        let holds_original =
            archives.all(|file| self.read(file).as_deref() == self.game.files().get(file));
        ensure!(
            !holds_original,
            "{shown} holds the original game, which is never written to. Choose a new folder"
        );
        ensure!(!transaction::is_mod(&self.folder), "{shown} is a mod folder. Choose a new folder");
        ensure!(
            self.claim != Claim::None,
            "{shown} is not empty, and this mod was not packed there. Choose a new folder, or add \
             --force"
        );
        Ok(())
    }

    /// Gives the names of those packed `files` whose version in the folder is to stay.
    ///
    /// A file that something else has changed stays if `may_stay` says so, and if it is neither
    /// edited in the mod nor part of the game's data. Overwriting any other such file needs a
    /// claim.
    fn files_to_keep<'f>(
        &self,
        files: &'f Files,
        may_stay: fn(&str) -> bool,
    ) -> Result<Vec<&'f str>> {
        let mut kept = Vec::new();
        for (name, packed) in files.iter() {
            if !self.was_changed_by_others(name, packed) {
                continue;
            }
            let is_unedited = self.game.files().get(name) == Some(packed);
            if may_stay(name) && is_unedited && !is_game_data(self.game, name) {
                kept.push(name);
                continue;
            }
            ensure!(
                self.claim != Claim::None,
                "{} was changed by something else. To replace it, add --force",
                self.shown.join(name).display()
            );
        }
        Ok(kept)
    }

    /// Whether the folder has a file `name` that is neither `packed` nor an earlier run's.
    fn was_changed_by_others(&self, name: &str, packed: &[u8]) -> bool {
        if !self.folder.join(name).is_file() {
            return false;
        }
        let Some(found) = self.read(name) else { return true };
        found != packed && !self.log.has_version(name, &found)
    }

    /// The names of the files that an earlier run wrote, and that are not among `files`.
    fn stale_files(&self, files: &Files) -> Vec<String> {
        let mut stale = Vec::new();
        for name in self.log.file_names() {
            let is_written_again = files.iter().any(|(new_name, _)| new_name == name);
            if !is_written_again
                && let Some(found) = self.read(name)
                && self.log.has_version(name, &found)
            {
                stale.push(name.to_owned());
            }
        }
        stale
    }
}

/// Whether the file `name` is an archive or an EXE, or holds one of an archive's tables.
fn is_game_data(game: &Game, name: &str) -> bool {
    let tables = game.archives().iter().flat_map(|archive| archive.tables());
    let mut table_places = tables.flat_map(|table| table.places());
    game.archive(name).is_some()
        || paths::extension(name) == "exe"
        || table_places.any(|place| place.file.eq_ignore_ascii_case(name))
}
