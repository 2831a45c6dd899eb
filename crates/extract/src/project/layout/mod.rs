//! What is where in a mod folder.

pub mod git;
pub mod hash;
pub mod manifest;
pub mod names;
pub mod options;
