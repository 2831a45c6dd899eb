//! Writes what comes out of a mod: the packed game, and the key that plays it from Tiled.

mod pack_log;
pub mod packed;
pub mod pk3_file;
pub mod play_key;
