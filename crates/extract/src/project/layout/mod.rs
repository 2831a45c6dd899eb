//! What is where in a mod folder.

pub mod allowed_files;
pub mod git;
pub mod hash;
pub mod manifest;
pub mod names;
pub mod options;
