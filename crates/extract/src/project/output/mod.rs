//! The packed game, and what `play` needs.

pub mod packed;
pub mod play_key;
