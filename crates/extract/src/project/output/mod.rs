//! Where we may write, and how that survives an interruption.

pub mod journal;
pub mod packed;
pub mod play_key;
pub mod replaced;
