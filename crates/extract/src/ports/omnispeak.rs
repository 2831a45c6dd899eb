//! Omnispeak, the port of Keen 4 to 6.

use std::path::Path;

use anyhow::{Context, Result, ensure};
use idformats::{Files, Game, Target};

use super::{Kind, Start};
use crate::{disk, paths};

pub const KIND: Kind = Kind {
    name: "Omnispeak",
    target: Target::Omnispeak,
    play_folder: ".extract/play/omnispeak",
    signature: "ck_episodeNumber",
    read_files,
    files_to_play: |_, packed| Ok(packed),
    arguments,
};

/// The names, without their extension, of the files in which Omnispeak has its names and its layout.
const STEMS: [&str; 6] = ["EPISODE", "GFXCHUNK", "STRINGS", "ACTION", "GFXINFOE", "AUDINFOE"];

/// Reads Omnispeak's own files for a game. They lie beside its program.
fn read_files(program: &Path, game: &Game) -> Result<Files> {
    let folder = program.parent().unwrap_or(program);
    let mut files = Files::new();
    let cannot_read = || format!("cannot read {}", folder.display());
    for member in std::fs::read_dir(folder).with_context(cannot_read)? {
        let member = member.with_context(cannot_read)?;
        let name = member.file_name().to_string_lossy().to_ascii_uppercase();
        let is_for_game = paths::extension(&name).eq_ignore_ascii_case(game.id());
        if is_for_game && STEMS.contains(&paths::stem(&name)) {
            files.insert(name, disk::read(&member.path())?);
        }
    }
    // `pack` says so if Omnispeak cannot run the game at all.
    if game.id().starts_with("CK") {
        let episode = format!("EPISODE.{}", game.id());
        ensure!(
            files.get(&episode).is_some(),
            "{} has no {episode}. Copy the files for this game from Omnispeak's folder data to there",
            folder.display()
        );
    }
    Ok(files)
}

fn arguments(start: &Start<'_>) -> Vec<String> {
    let mod_file = format!("MOD.{}", start.game.id());
    let episode = match start.files.get(&mod_file) {
        Some(_) => mod_file,
        None => format!("EPISODE.{}", start.game.id()),
    };
    // A build may have other folders compiled in, such as the user's home for saved games.
    let folders = ["/GAMEPATH", ".", "/USERPATH", "."];
    let mut arguments = vec!["/EPISODE".into(), episode];
    arguments.extend(folders.map(String::from));
    if let Some(level) = start.level {
        // Only the hardest difficulty has every actor.
        arguments.extend(["/TEDLEVEL".into(), level.to_string(), "/HARD".into()]);
    }
    arguments
}
