//! What a mod is made of. `share` sends nothing else, and `apply` takes nothing else.

use idformats::Game;
use idformats::exe::{ExeFormat, Executable};

use crate::paths;
use crate::project::layout::names::PATCHES;

const FOLDERS: [&str; 6] = ["audio", "files", "graphics", "levels", "program", "texts"];
const ASSETS: [&str; 13] =
    ["bin", "bmp", "gif", "gpl", "imf", "lbm", "png", "tmx", "toml", "tsx", "txt", "wav", "wlf"];
/// Scripts, and what they load.
const FOR_PATCHES: [&str; 12] =
    ["pat", "bin", "dat", "raw", "tli", "txt", "ck1", "ck2", "ck3", "ck4", "ck5", "ck6"];
/// The notes that may lack an extension.
const NOTES: &str = "AUTHORS CHANGELOG CHANGES COPYING CREDITS LICENCE LICENSE NEWS NOTICE README";

/// Whether a file of this name can be part of a mod. No system runs such a file.
pub fn is_mod_file(path: &str) -> bool {
    let extension = paths::extension(path);
    let top = path.split_once('/').map(|(top, _)| top.to_ascii_lowercase());
    match top.as_deref() {
        None => is_note(path),
        Some(PATCHES) => is_plain_path(path) && FOR_PATCHES.contains(&extension.as_str()),
        Some(top) => is_plain_path(path) && FOLDERS.contains(&top) && ASSETS.contains(&&*extension),
    }
}

/// Whether a mod may add a file of this name to `game`. It must be data, with a name that DOS can
/// open, and none that `pack` writes itself.
pub fn is_extra_file(game: &Game, name: &str) -> bool {
    let extension = paths::extension(name);
    let is_data = extension.eq_ignore_ascii_case(game.id())
        || (FOR_PATCHES.iter().chain(&ASSETS)).any(|known| *known == extension && *known != "pat");
    let is_written = game.archive(name).is_some()
        || game.script().is_some_and(|own| own.eq_ignore_ascii_case(name));
    is_data
        && !is_written
        && !name.contains('/')
        && is_plain_path(name)
        && paths::stem(name).len() <= 8
}

/// Whether the game writes a file of this name itself: saved games, settings and high scores.
pub fn is_player_file(name: &str) -> bool {
    let name = name.to_ascii_uppercase();
    ["SAVEGAM", "CONFIG.", "CTLPANEL.", "SCORES.", "KDREAMS.CFG"]
        .iter()
        .any(|start| name.starts_with(start))
}

/// A README, a licence and the like, at the top of the mod.
pub fn is_note(path: &str) -> bool {
    let is_known = || NOTES.split(' ').any(|name| path.to_ascii_uppercase().starts_with(name));
    let has_its_name = match paths::extension(path).as_str() {
        "" => is_known(),
        extension => ["txt", "md"].contains(&extension),
    };
    !path.contains('/') && is_plain_path(path) && has_its_name
}

/// Whether a path is not hidden, and means the same on every system.
pub fn is_plain_path(path: &str) -> bool {
    // A folder in `files` is named after a file of the game, which may have a short name.
    let is_alias = |(depth, part): (usize, &str)| {
        paths::is_short_name(part) && !(depth == 1 && path.starts_with("files/"))
    };
    paths::is_portable(path)
        && !path.split('/').any(|part| part.starts_with('.'))
        && !path.split('/').enumerate().any(is_alias)
}

pub fn is_program(bytes: &[u8]) -> bool {
    match Executable::parse(bytes) {
        Ok(executable) => executable.format() != ExeFormat::Blob,
        // A packer that cannot be undone, and not a chunk that starts with the same two letters.
        Err(error) => error.kind() == idformats::ErrorKind::Unsupported,
    }
}
