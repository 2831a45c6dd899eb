//! Decides what `pack` may overwrite.
//!
//! An untouched pack is identical to the game's own folder, so content cannot tell them apart. The
//! mod therefore remembers what it packed and where. The packed game gets no extra file.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};
use idformats::{Files, Game};
use serde::{Deserialize, Serialize};

use crate::disk::{self, NewFile, Occupancy};
use crate::project::layout::{hash, manifest, names};
use crate::{paths, ui};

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
pub fn write(root: &Path, game: &Game, files: &Files, out: &Path, claim: Claim) -> Result<()> {
    ensure!(
        !paths::resolve(out)?.starts_with(paths::resolve(root)?),
        "{} is inside the mod. Choose a folder beside it",
        out.display()
    );
    update(root, game, files, out, claim)
}

/// Like [`write`], to the mod's own [`PLAY_FOLDER`]. Returns its real place.
pub fn write_for_play(root: &Path, game: &Game, files: &Files) -> Result<PathBuf> {
    disk::refuse_links(root, &format!("{PLAY_FOLDER}/"))?;
    let out = root.join(PLAY_FOLDER);
    update(root, game, files, &out, Claim::Own)?;
    paths::resolve(&out)
}

fn update(root: &Path, game: &Game, files: &Files, out: &Path, claim: Claim) -> Result<()> {
    let folder = paths::resolve(out)?;
    let shown = out.display();
    let force = claim != Claim::None;
    let record_path = format!("{}/outputs.json", names::STATE);
    let stored = Some(root.join(&record_path))
        .filter(|path| path.is_file())
        .and_then(|path| disk::read(&path).ok());
    let old: Record =
        stored.and_then(|bytes| serde_json::from_slice(&bytes).ok()).unwrap_or_default();
    let key = hash::of(folder.as_os_str().as_encoded_bytes());

    let original = game.files();
    let existing = |name: &str| {
        Some(folder.join(name))
            .filter(|path| paths::stays_inside(name) && path.is_file())
            .and_then(|path| disk::read(&path).ok())
    };
    let (mut kept, mut stale): (Vec<&str>, Vec<String>) = (Vec::new(), Vec::new());
    if disk::occupancy(&folder)? != Occupancy::Empty {
        // A folder that was moved or renamed is known by the edits in it.
        let holds_edit = |name: &String| {
            existing(name).is_some_and(|b| old.wrote(name, &b) && original.get(name) != Some(&b))
        };
        let ours =
            claim == Claim::Own || old.folders.contains(&key) || old.files.keys().any(holds_edit);
        if !ours {
            let is_original = |archive: &idformats::Archive| {
                existing(archive.file()).as_deref() == original.get(archive.file())
            };
            if game.archives().iter().all(is_original) {
                bail!(
                    "{shown} holds the original game, which is never written to. Choose a new \
                     folder"
                );
            }
            ensure!(
                !folder.join(manifest::FILE).exists(),
                "{shown} is a mod folder. Choose a new folder"
            );
            ensure!(
                force,
                "{shown} is not empty, and this mod was not packed there. Choose a new folder, \
                 or add --force"
            );
        }
        for (name, bytes) in files.iter() {
            if !folder.join(name).is_file()
                || existing(name).is_some_and(|found| found == bytes || old.wrote(name, &found))
            {
                continue;
            }
            if (ours || is_player_file(name))
                && original.get(name) == Some(bytes)
                && !is_game_data(game, name)
            {
                kept.push(name);
            } else {
                ensure!(
                    force,
                    "{} was changed by something else. To replace it, add --force",
                    out.join(name).display()
                );
            }
        }
        let leftover = |name: &&String| {
            files.iter().all(|(new, _)| new != *name)
                && existing(name).is_some_and(|bytes| old.wrote(name, &bytes))
        };
        stale.extend(old.files.keys().filter(leftover).filter(|_| ours).cloned());
    }

    // Remembered first, so that a run after an interrupted one knows the folder.
    let mut record = old.clone();
    record.add(key, files);
    let save = || {
        disk::write_file(&disk::prepare(root, &format!("{}/.gitignore", names::STATE))?, b"*\n")?;
        disk::write_file(&root.join(&record_path), &serde_json::to_vec(&record)?)
    };
    if record != old
        && let Err(error) = save()
    {
        ui::warn(format_args!("{error:#}. Packing into {shown} again will need it deleted first"));
    }
    let new: Vec<NewFile<'_>> = files.iter().filter(|(name, _)| !kept.contains(name)).collect();
    disk::write_folder(&folder, &new, &stale)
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
