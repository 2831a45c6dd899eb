//! Writes and reads levels as maps for the Tiled editor.
//!
//! A level is a few planes, each with a 16-bit value for every cell. A plane becomes a layer of a
//! map (`.tmx`), and its values become the tiles of a tileset (`.tsx`). In every tileset, a tile's
//! id is its value in the plane.
//!
//! These words are Tiled's:
//!
//! | Word | Means |
//! | --- | --- |
//! | gid | A tile's number in a map: the first gid of its tileset, plus its id there. 0 is no tile |
//! | Sheet | A tileset that is cut from one image |
//! | Collection | A tileset in which each tile has an image of its own |
//! | Object | A tile or shape that is placed freely on an object layer. Actors and links are objects |
//!
//! | Modules | Job |
//! | --- | --- |
//! | `tilesets`, `plane` | Which tilesets a game has, and which of them holds a value |
//! | `art`, `icons`, `animation` | What a value looks like |
//! | `write`, `write_objects`, `write_tileset`, `project` | Writing the files |
//! | `read`, `read_tiles`, `read_objects`, `read_tileset` | Reading them, with `xml`, `grid` and `offsets` |
//! | `flats` | Floors and ceilings, which are two layers for one plane |
//! | `changed_tiles` | Giving a tileset the properties that were imported |
//! | `additions` | Keeping what a modder added when a file is written again |
//! | `added_tiles`, `grown_sheet` | Giving a tileset the tiles of added walls and sprites, or of a taller sheet |

mod added_tiles;
mod additions;
mod animation;
mod art;
mod changed_tiles;
pub mod flats;
mod grid;
mod grown_sheet;
mod icons;
mod offsets;
mod plane;
mod project;
mod read;
mod read_objects;
mod read_tiles;
mod read_tileset;
mod tilesets;
mod write;
mod write_objects;
mod write_tileset;
mod xml;

pub use added_tiles::{may_show_additions, shows_additions, with_added_tiles};
pub use additions::{first_missing_addition, with_additions};
pub use art::Art;
pub use changed_tiles::with_changed_tiles;
pub use grown_sheet::{listed_tile_count, with_tiles_of_sheet};
pub use offsets::RULE as OFFSET_RULE;
pub use plane::Plane;
pub use project::{PATH as PROJECT, with_program};
pub use read::read_level;
pub use read_tileset::{animations_of, images_of_tileset, pictured_tiles, read_tileset};
pub use tilesets::Tilesets;
pub use write::write_level;
pub use write_tileset::write_tilesets;

/// The folder of a mod that holds the levels and their tilesets.
pub const FOLDER: &str = "levels";

/// The path in the mod of the tileset with this name.
pub fn tileset_path(name: &str) -> String {
    format!("{FOLDER}/{name}.tsx")
}

/// The relative path by which the file `from` refers to the file `to`. Both are paths in the mod.
fn relative_path(from: &str, to: &str) -> String {
    let from_parts: Vec<&str> = from.split('/').collect();
    let to_parts: Vec<&str> = to.split('/').collect();
    let from_folders = &from_parts[..from_parts.len() - 1];
    let to_folders = &to_parts[..to_parts.len() - 1];

    let shared = from_folders.iter().zip(to_folders).take_while(|(a, b)| a == b).count();
    "../".repeat(from_folders.len() - shared) + &to_parts[shared..].join("/")
}
