//! Says which files a mod may be made of. `share` sends no others, and `apply` takes no others.
//!
//! A shared mod may come from a stranger, so none of these files is one that a system would run.

use idformats::Game;
use idformats::exe::{ExeFormat, Executable};

use crate::paths;
use crate::project::layout::names::PATCHES;

/// The folders at the mod's top that hold assets.
const ASSET_FOLDERS: [&str; 6] = ["audio", "files", "graphics", "levels", "program", "texts"];
/// The extensions of the files in those folders.
const ASSET_EXTENSIONS: [&str; 14] = [
    "bin", "bmp", "gif", "gpl", "imf", "kmf", "lbm", "png", "tmx", "toml", "tsx", "txt", "wav",
    "wlf",
];
/// The extensions of scripts, and of the files that scripts load.
const PATCH_EXTENSIONS: [&str; 12] =
    ["pat", "bin", "dat", "raw", "tli", "txt", "ck1", "ck2", "ck3", "ck4", "ck5", "ck6"];
/// A file without an extension is a note if its name starts with one of these words.
const NOTE_NAMES: [&str; 10] = [
    "AUTHORS",
    "CHANGELOG",
    "CHANGES",
    "COPYING",
    "CREDITS",
    "LICENCE",
    "LICENSE",
    "NEWS",
    "NOTICE",
    "README",
];
/// The names of saved games, settings and high scores start with one of these.
const PLAYER_FILE_PREFIXES: [&str; 5] =
    ["SAVEGAM", "CONFIG.", "CTLPANEL.", "SCORES.", "KDREAMS.CFG"];
/// The longest file name that DOS can open, without its extension.
const MAX_DOS_STEM: usize = 8;

/// Whether a mod may have a file at this path.
pub fn is_mod_file(path: &str) -> bool {
    let Some((top_folder, _)) = path.split_once('/') else { return is_note(path) };
    if !is_plain_path(path) {
        return false;
    }
    let top_folder = top_folder.to_ascii_lowercase();
    let extension = paths::extension(path);
    if top_folder == PATCHES {
        return PATCH_EXTENSIONS.contains(&extension.as_str());
    }
    ASSET_FOLDERS.contains(&top_folder.as_str()) && ASSET_EXTENSIONS.contains(&extension.as_str())
}

/// Whether a mod may add a file of this name to `game`. The file must be data, have a name that
/// DOS can open, and be none that `pack` writes itself.
pub fn is_extra_file(game: &Game, name: &str) -> bool {
    let extension = paths::extension(name);
    let has_known_extension = PATCH_EXTENSIONS.contains(&extension.as_str())
        || ASSET_EXTENSIONS.contains(&extension.as_str());
    let is_data =
        extension.eq_ignore_ascii_case(game.id()) || (has_known_extension && extension != "pat");
    let is_written_by_pack = game.archive(name).is_some()
        || game.script().is_some_and(|script| script.eq_ignore_ascii_case(name));
    let has_dos_name =
        !name.contains('/') && is_plain_path(name) && paths::stem(name).len() <= MAX_DOS_STEM;
    is_data && !is_written_by_pack && has_dos_name
}

/// Whether the game writes a file of this name itself: saved games, settings and high scores.
pub fn is_player_file(name: &str) -> bool {
    let name = name.to_ascii_uppercase();
    PLAYER_FILE_PREFIXES.iter().any(|prefix| name.starts_with(prefix))
}

/// Whether a file is a README, a licence or the like, at the top of the mod.
pub fn is_note(path: &str) -> bool {
    if path.contains('/') || !is_plain_path(path) {
        return false;
    }
    match paths::extension(path).as_str() {
        "txt" | "md" => true,
        "" => NOTE_NAMES.iter().any(|name| path.to_ascii_uppercase().starts_with(name)),
        _ => false,
    }
}

/// Whether a path is not hidden, and means the same on every system.
pub fn is_plain_path(path: &str) -> bool {
    if !paths::is_portable(path) {
        return false;
    }
    for (depth, name) in path.split('/').enumerate() {
        // Windows may take a short name such as `levels~1.til` for another file's. But a folder in
        // `files` is named after a file of the game, which may really have such a name.
        let is_named_after_game_file = depth == 1 && path.starts_with("files/");
        let may_be_alias = paths::is_short_name(name) && !is_named_after_game_file;
        if name.starts_with('.') || may_be_alias {
            return false;
        }
    }
    true
}

/// Whether a file's content is an executable.
pub fn is_program(bytes: &[u8]) -> bool {
    match Executable::parse(bytes) {
        Ok(executable) => executable.format() != ExeFormat::Blob,
        // An EXE whose packer cannot be undone is unsupported. Any other error comes from a chunk
        // that merely starts with the same two letters as an EXE.
        Err(error) => error.kind() == idformats::ErrorKind::Unsupported,
    }
}
