//! Reads the GAME argument: a folder, a download, or one file of a game.
//!
//! A *wrapper* is a file that holds other files: an archive such as a zip, an installer, or a disk
//! image. Wrappers may lie inside each other.
//!
//! | Module | Job |
//! | --- | --- |
//! | `arguments` | The flags that name a game, and the steps that open it |
//! | `single_file` | Which files beside a single archive belong to its game |
//! | `choose` | Which folder of a download holds the game, or which games there are |
//! | `download`, `search` | Which wrappers to open, and the way through them |
//! | `tree`, `folder` | Files that are listed first and read later |
//! | `wrappers` | A file for each kind of archive, installer and disk |
//! | `headers` | The C headers of a source mod |
//! | `allowance` | The limits on the number of files and their total size |

pub mod allowance;
mod arguments;
mod choose;
mod download;
mod folder;
mod headers;
mod search;
mod single_file;
mod tree;
pub mod wrappers;

use idformats::{Game, OpenOptions};

pub use allowance::{check_file_count, check_total_size};
pub use arguments::GameArgs;
pub use choose::SeveralGames;
pub use download::Download;
pub use headers::Headers;
pub use tree::Tree;

use crate::{formats, paths};

const VGA_COLORS: usize = 256;
/// A raw palette has a byte each for red, green and blue.
const RAW_PALETTE_LEN: usize = 3 * VGA_COLORS;

/// An opened game, and how it was found.
pub struct Source {
    pub game: Game,
    /// The options with which the game can be opened again from its files.
    pub options: OpenOptions,
    /// The zips, installers and disks that were opened to reach the game, outer ones first.
    pub wrapper_names: Vec<String>,
}

impl Source {
    /// The warnings about the game's files.
    pub fn warnings(&self) -> Vec<String> {
        let mut warnings = self.game.warnings().to_vec();
        if let Some(name) = self.unused_palette() {
            warnings.push(format!(
                "{name} looks like a palette, but is not used. If the colours are wrong, add \
                 --palette {name}"
            ));
        }
        warnings
    }

    /// Advice for a game whose colours are a guess, unless a warning gives it already.
    pub fn palette_hint(&self) -> Option<&'static str> {
        let is_needed = self.game.is_palette_guessed() && self.unused_palette().is_none();
        is_needed.then_some("If the colours are wrong, name the game's palette with --palette FILE")
    }

    /// The name of a file that looks like a palette, if the game is a VGA game that is shown in the
    /// built-in colours.
    fn unused_palette(&self) -> Option<&str> {
        let game = &self.game;
        let is_vga =
            game.entries().iter().any(|entry| game.palette(entry).colors().len() == VGA_COLORS);
        let has_palette = game.palette_place().is_some() || self.options.palette.is_some();
        if !is_vga || has_palette {
            return None;
        }
        let (name, _) =
            game.files().iter().find(|(name, bytes)| looks_like_palette(name, bytes))?;
        Some(name)
    }
}

/// Whether a file has the name or the size of a palette, and can be read as one.
fn looks_like_palette(name: &str, bytes: &[u8]) -> bool {
    let has_palette_name =
        name.to_ascii_lowercase().contains("pal") || paths::extension(name) == "gpl";
    (has_palette_name || bytes.len() == RAW_PALETTE_LEN) && formats::palette::read(bytes).is_ok()
}

/// Opens the game in a download. Gives `None` if there are several, or none that can be opened.
pub fn only_game(download: &mut Download) -> Option<Game> {
    let folder = choose::game_folder(download, &mut Vec::new())?;
    let files = download.tree.read_below(&folder).ok()?;
    Game::open(files).ok()
}
