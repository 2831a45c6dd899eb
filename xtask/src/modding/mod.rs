//! Edits a mod's files as a modder's programs would, with none of the project's own code.

pub mod folder;
pub mod level;
