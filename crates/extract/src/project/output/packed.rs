//! Decides what `pack` may overwrite.
//!
//! An untouched pack is identical to the game's own folder, so content cannot tell them apart. The
//! mod therefore remembers what it packed and where. The packed game gets no extra file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, ensure};
use idformats::{Archive, Files, Game};
use serde::{Deserialize, Serialize};

use crate::disk::{self, NewFile, Occupancy};
use crate::paths;
use crate::project::layout::{hash, manifest, names};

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
    const PATH: &str = ".extract/outputs.json";

    fn read(root: &Path) -> Self {
        let path = Some(root.join(Self::PATH)).filter(|path| path.is_file());
        let bytes = path.and_then(|path| disk::read(&path).ok()).unwrap_or_default();
        serde_json::from_slice(&bytes).unwrap_or_default()
    }

    fn write(&self, root: &Path) -> Result<()> {
        disk::write_file(&disk::prepare(root, &format!("{}/.gitignore", names::STATE))?, b"*\n")?;
        disk::write_file(&root.join(Self::PATH), &serde_json::to_vec(self)?)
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
    Own,
}

/// Writes a packed game to `out`. Saved games and settings there are left alone.
pub fn write(
    root: &Path,
    game: &Game,
    files: &Files,
    out: &Path,
    claim: Claim,
    warnings: &mut Vec<String>,
) -> Result<()> {
    ensure!(
        !paths::resolve(out)?.starts_with(paths::resolve(root)?),
        "{} is inside the mod. Choose a folder beside it",
        out.display()
    );
    update(root, game, files, out, claim, warnings)
}

/// Like [`write`], to the mod's own [`PLAY_FOLDER`]. Returns its real place.
pub fn write_for_play(
    root: &Path,
    game: &Game,
    files: &Files,
    warnings: &mut Vec<String>,
) -> Result<PathBuf> {
    disk::refuse_links(root, &format!("{PLAY_FOLDER}/"))?;
    let out = root.join(PLAY_FOLDER);
    update(root, game, files, &out, Claim::Own, warnings)?;
    paths::resolve(&out)
}

fn update(
    root: &Path,
    game: &Game,
    files: &Files,
    out: &Path,
    claim: Claim,
    warnings: &mut Vec<String>,
) -> Result<()> {
    let output = Output {
        game,
        shown: out,
        folder: paths::resolve(out)?,
        record: Record::read(root),
        claim,
    };
    let mut new: Vec<NewFile<'_>> = files.iter().collect();
    let mut stale = Vec::new();
    if disk::occupancy(&output.folder)? != Occupancy::Empty {
        let kept = if output.is_ours() {
            stale = output.leftovers(files);
            output.kept(files, |_| true)?
        } else {
            output.check_foreign()?;
            output.kept(files, is_player_file)?
        };
        new.retain(|(name, _)| !kept.contains(name));
    }

    // Remembered first, so that a run after an interrupted one knows the folder.
    let mut record = output.record.clone();
    record.add(output.key(), files);
    if record != output.record
        && let Err(error) = record.write(root)
    {
        let shown = out.display();
        warnings.push(format!("{error:#}. Packing into {shown} again will need it deleted first"));
    }
    disk::write_folder(&output.folder, &new, &stale)
}

/// The folder that a game is packed to.
struct Output<'a> {
    game: &'a Game,
    /// As the user gave it.
    shown: &'a Path,
    folder: PathBuf,
    record: Record,
    claim: Claim,
}

impl Output<'_> {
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
        self.claim == Claim::Own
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
        ensure!(
            !self.folder.join(manifest::FILE).exists(),
            "{shown} is a mod folder. Choose a new folder"
        );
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

/// Saved games, settings and high scores, which stay even under `--force`.
fn is_player_file(name: &str) -> bool {
    let name = name.to_ascii_uppercase();
    ["SAVEGAM", "CONFIG.", "CTLPANEL.", "SCORES.", "KDREAMS.CFG"]
        .iter()
        .any(|start| name.starts_with(start))
}
