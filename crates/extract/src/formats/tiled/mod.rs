//! Levels as Tiled maps. In every tileset a tile's id is its value in the plane.

mod additions;
mod animation;
mod art;
mod grid;
mod icons;
mod offsets;
mod plane;
mod project;
mod read;
mod read_objects;
mod read_tileset;
mod tilesets;
mod write;
mod write_objects;
mod write_tileset;
mod xml;

pub use additions::{first_addition_lacking, with_additions};
pub use art::Art;
pub use offsets::RULE as OFFSET_RULE;
pub use project::{PATH as PROJECT, with_program};
pub use read::read_level;
pub use read_tileset::{animations_of, images_of_tileset, pictured_tiles, read_tileset};
pub use tilesets::Tilesets;
pub use write::write_level;
pub use write_tileset::write_tilesets;

/// Where the tilesets are, in the mod.
pub const FOLDER: &str = "levels";

pub fn tileset_path(name: &str) -> String {
    format!("{FOLDER}/{name}.tsx")
}

/// The way from the file `from` to the file `to`. Both are paths in the mod.
fn link(from: &str, to: &str) -> String {
    let from: Vec<&str> = from.split('/').collect();
    let to: Vec<&str> = to.split('/').collect();
    let folders = &from[..from.len() - 1];
    let shared = folders.iter().zip(&to[..to.len() - 1]).take_while(|(a, b)| a == b).count();
    "../".repeat(folders.len() - shared) + &to[shared..].join("/")
}
