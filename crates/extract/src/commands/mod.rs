//! A file for each subcommand.

pub mod apply;
pub mod dropped;
pub mod export;
pub mod generate;
pub mod huff;
pub mod import;
pub mod info;
mod named_output;
pub mod pack;
pub mod play;
pub mod preview;
mod report;
pub mod restore;
pub mod scan;
pub mod share;
pub mod status;
pub mod undo;
pub mod unpack;
pub mod upgrade;
