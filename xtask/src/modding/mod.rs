//! Edits a mod's files as a modder's programs would, with none of the project's own code.

mod folder;
mod image;
mod level;
mod setting;
mod sound;
mod tileset;

pub use folder::{Asset, Mod, add_copy, replace};
pub use image::Indexed;
pub use level::Level;
pub use setting::Setting;
pub use sound::sine_wav;
pub use tileset::Tileset;
