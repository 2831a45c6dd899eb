//! ECWolf, the port of Wolfenstein 3D that loads a mod as a pk3 over the unedited game.

use std::io::{Cursor, Read};
use std::path::Path;

use anyhow::{Context, Result};
use idformats::asset::wdc;
use idformats::{Files, Game, Target};

use super::{Kind, Start};
use crate::formats::pk3;
use crate::{disk, paths};

pub const KIND: Kind = Kind {
    name: "ECWolf",
    target: Target::EcWolf,
    play_folder: ".extract/play/ecwolf",
    signature: "--foreignsave",
    read_files,
    files_to_play,
    arguments,
};

/// The places of ECWolf's own pk3, seen from the folder of its program.
const PORT_PK3_PATHS: [&str; 4] = [
    "ecwolf.pk3",
    "../share/ecwolf/ecwolf.pk3",
    "../share/games/ecwolf/ecwolf.pk3",
    "../Resources/ecwolf.pk3",
];
/// The most files that are read from that pk3, and the most bytes of each.
const MAX_TEXTS: usize = 100;
const MAX_TEXT_LEN: u64 = 1 << 20;

/// The name of the mod in the folder that it is played in.
const PLAYED_PK3: &str = "mod.pk3";

/// Reads the names of the assets, the sounds and the levels' settings from ECWolf's own pk3. If that
/// is not found, `pack` warns of each edit that needs it.
fn read_files(program: &Path, _: &Game) -> Result<Files> {
    let folder = program.parent().unwrap_or(program);
    let mut places = PORT_PK3_PATHS.iter().map(|path| folder.join(path));
    let Some(path) = places.find(|path| path.is_file()) else { return Ok(Files::new()) };
    read_texts(&disk::read(&path)?)
        .with_context(|| format!("{} is damaged. Install ECWolf again", path.display()))
}

fn read_texts(pk3: &[u8]) -> Result<Files> {
    let mut zip = zip::ZipArchive::new(Cursor::new(pk3))?;
    let mut files = Files::new();
    for index in 0..zip.len() {
        let name = zip.by_index_raw(index)?.name()?.to_ascii_lowercase();
        let is_wanted =
            name == "sndinfo.txt" || name.ends_with("map.txt") || name.starts_with("mapinfo/");
        if is_wanted && files.iter().count() < MAX_TEXTS {
            let mut text = Vec::new();
            zip.by_index(index)?.take(MAX_TEXT_LEN).read_to_end(&mut text)?;
            files.insert(name, text);
        }
    }
    Ok(files)
}

/// Gives the unedited game and the pk3 to load over it.
fn files_to_play(game: &Game, packed: Files) -> Result<Files> {
    let mut files = Files::new();
    for (name, bytes) in game.files().iter() {
        let mut name = name.to_ascii_lowercase();
        if paths::extension(&name).eq_ignore_ascii_case(game.id()) {
            name = format!("{}.{}", paths::stem(&name), extension(game));
        }
        files.insert(name, bytes.to_vec());
    }
    files.insert(PLAYED_PK3, pk3::write(&packed)?);
    Ok(files)
}

/// The extension by which ECWolf knows a game. It takes Spear's first mission only as `sod`.
fn extension(game: &Game) -> String {
    if game.id() == "SD1" { "sod".into() } else { game.id().to_ascii_lowercase() }
}

fn arguments(start: &Start<'_>) -> Vec<String> {
    let game = ["--data", &extension(start.game), "--file", PLAYED_PK3];
    // Without these, the port would use the settings and saved games in the user's home.
    let settings_and_saves = ["--config", "ecwolf.cfg", "--savedir", "."];
    let mut arguments: Vec<String> =
        game.into_iter().chain(settings_and_saves).map(Into::into).collect();
    if let Some(level) = start.level {
        // Only the hardest difficulty has every actor.
        arguments.extend(["--tedlevel".into(), wdc::map_name(level), "--hard".into()]);
    }
    arguments
}
