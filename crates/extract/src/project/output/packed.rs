//! Decides what `pack` may overwrite.
//!
//! An untouched pack is identical to the game's own folder, so content cannot tell them apart. The
//! mod therefore remembers what it packed and where. The packed game gets no extra file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use idformats::{Archive, Files, Game};
use serde::{Deserialize, Serialize};

use crate::disk::lock::{FolderLock, Sharing};
use crate::disk::{self, NewFile, Occupancy};
use crate::paths;
use crate::project::layout::{allowed_files, hash, names};
use crate::project::transaction::cache::Cache;
use crate::project::transaction::{self, ReadAccess};

/// Versions of one file that are remembered.
const MAX_VERSIONS: usize = 200;

#[derive(Default, Clone, PartialEq, Serialize, Deserialize)]
struct Record {
    /// Hashes of the output folders' paths.
    folders: BTreeSet<String>,
    /// For each file name, the hashes of what was written under it.
    files: BTreeMap<String, Vec<String>>,
}

impl Record {
    /// Its name in `.extract`.
    const FILE: &str = "outputs.json";

    /// A record that is missing or damaged remembers nothing.
    fn read(root: &Path) -> Self {
        let path = root.join(names::STATE).join(Self::FILE);
        let bytes = if path.is_file() { disk::read(&path).unwrap_or_default() } else { Vec::new() };
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    /// Adds an output to the mod's record, which another `pack` may be adding to as well.
    fn remember(access: &ReadAccess, folder: String, files: &Files) -> Result<()> {
        let state = Cache::open(access, names::STATE)?;
        let mut record = Self::read(access.root());
        record.add(folder, files);
        state.write(Self::FILE, &serde_json::to_vec(&record)?)
    }

    fn wrote(&self, name: &str, bytes: &[u8]) -> bool {
        self.files.get(name).is_some_and(|hashes| hashes.contains(&hash::of(bytes)))
    }

    fn add(&mut self, folder: String, files: &Files) {
        self.folders.insert(folder);
        for (name, bytes) in files.iter() {
            let hashes = self.files.entry(name.into()).or_default();
            let new = hash::of(bytes);
            if !hashes.contains(&new) {
                hashes.insert(0, new);
                hashes.truncate(MAX_VERSIONS);
            }
        }
    }
}

/// Where `play` packs to, in the mod.
pub const PLAY_FOLDER: &str = ".extract/play/game";

/// How far a folder with unknown content may be written to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Claim {
    None,
    /// With `--force`.
    Forced,
    /// Nobody else puts a game there.
    Exclusive,
}

/// Writes a packed game to `out`. Saved games and settings there are left alone.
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
    let lock = out.is_dir().then(|| FolderLock::acquire(out, Sharing::WithNobody)).transpose()?;
    let mut output = Output::new(access, game, out, claim)?;
    output.is_locked = lock.is_some();
    output.write(access, files, warnings)
}

/// Like [`write`], to the mod's own [`PLAY_FOLDER`]. Returns its real place.
pub fn write_for_play(
    access: &ReadAccess,
    game: &Game,
    files: &Files,
    warnings: &mut Vec<String>,
) -> Result<PathBuf> {
    let _cache = Cache::open(access, PLAY_FOLDER)?;
    let out = access.root().join(PLAY_FOLDER);
    Output::new(access, game, &out, Claim::Exclusive)?.write(access, files, warnings)?;
    paths::resolve(&out)
}

/// The folder that a game is packed to.
struct Output<'a> {
    game: &'a Game,
    /// As the user gave it.
    shown: &'a Path,
    folder: PathBuf,
    record: Record,
    claim: Claim,
    /// Whether the folder was there to be locked. Otherwise it is made, and never updated.
    is_locked: bool,
}

impl<'a> Output<'a> {
    fn new(access: &ReadAccess, game: &'a Game, out: &'a Path, claim: Claim) -> Result<Self> {
        let record = Record::read(access.root());
        Ok(Self { game, shown: out, folder: paths::resolve(out)?, record, claim, is_locked: true })
    }

    fn write(&self, access: &ReadAccess, files: &Files, warnings: &mut Vec<String>) -> Result<()> {
        let mut new: Vec<NewFile<'_>> = files.iter().collect();
        let mut stale = Vec::new();
        if matches!(disk::occupancy(&self.folder)?, Occupancy::Used | Occupancy::Interrupted) {
            let kept = if self.is_ours() {
                stale = self.leftovers(files);
                self.kept(files, |_| true)?
            } else {
                self.check_foreign()?;
                // The player's own files stay even under `--force`.
                self.kept(files, allowed_files::is_player_file)?
            };
            new.retain(|(name, _)| !kept.contains(name));
        }

        // Remembered first, so that a run after an interrupted one knows the folder.
        let mut record = self.record.clone();
        record.add(self.key(), files);
        if record != self.record
            && let Err(error) = Record::remember(access, self.key(), files)
        {
            let shown = self.shown.display();
            warnings
                .push(format!("{error:#}. Packing into {shown} again will need it deleted first"));
        }
        if self.is_locked {
            disk::update_folder(&self.folder, &new, &stale)
        } else {
            disk::create_folder(&self.folder, &new)
        }
    }

    fn key(&self) -> String {
        hash::of(self.folder.as_os_str().as_encoded_bytes())
    }

    fn read(&self, name: &str) -> Option<Vec<u8>> {
        let path = self.folder.join(name);
        (paths::stays_inside(name) && path.is_file()).then(|| disk::read(&path).ok())?
    }

    /// Whether this mod was packed there. A folder that was moved is known by the edits in it.
    fn is_ours(&self) -> bool {
        let holds_edit = |name: &String| {
            let original = self.game.files().get(name);
            self.read(name)
                .is_some_and(|own| self.record.wrote(name, &own) && original != Some(&own))
        };
        self.claim == Claim::Exclusive
            || self.record.folders.contains(&self.key())
            || self.record.files.keys().any(holds_edit)
    }

    fn check_foreign(&self) -> Result<()> {
        let shown = self.shown.display();
        let mut archives = self.game.archives().iter().map(Archive::file);
        ensure!(
            !archives.all(|file| self.read(file).as_deref() == self.game.files().get(file)),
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

    /// Those of `files` that something else has changed, and that `may_stay` since no edit needs them.
    fn kept<'f>(&self, files: &'f Files, may_stay: fn(&str) -> bool) -> Result<Vec<&'f str>> {
        let mut kept = Vec::new();
        for (name, bytes) in files.iter().filter(|(name, _)| self.folder.join(name).is_file()) {
            if self.read(name).is_some_and(|own| own == bytes || self.record.wrote(name, &own)) {
                continue;
            }
            let is_unedited = self.game.files().get(name) == Some(bytes);
            if may_stay(name) && is_unedited && !is_game_data(self.game, name) {
                kept.push(name);
            } else {
                ensure!(
                    self.claim != Claim::None,
                    "{} was changed by something else. To replace it, add --force",
                    self.shown.join(name).display()
                );
            }
        }
        Ok(kept)
    }

    /// What an earlier run wrote, and this one does not.
    fn leftovers(&self, files: &Files) -> Vec<String> {
        let is_left = |name: &&String| {
            files.iter().all(|(new, _)| new != *name)
                && self.read(name).is_some_and(|own| self.record.wrote(name, &own))
        };
        self.record.files.keys().filter(is_left).cloned().collect()
    }
}

fn is_game_data(game: &Game, name: &str) -> bool {
    let mut places = game
        .archives()
        .iter()
        .flat_map(|archive| archive.tables())
        .flat_map(|table| table.places());
    game.archive(name).is_some()
        || paths::extension(name) == "exe"
        || places.any(|place| place.file.eq_ignore_ascii_case(name))
}
