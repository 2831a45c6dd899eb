//! Running programs, and reading and writing whole folders.

pub mod files;
pub mod run;
