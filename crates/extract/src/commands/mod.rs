//! The subcommands. Each has a file with its `Args` and a `run` function, and only this layer
//! prints. `named_output`, `report`, `running` and `upkeep` hold what several commands share.

pub mod apply;
pub mod check;
pub mod dropped;
pub mod export;
pub mod generate;
pub mod huff;
pub mod import;
mod import_addition;
mod import_project;
pub mod info;
mod map_files;
mod named_output;
pub mod pack;
pub mod play;
pub mod preview;
mod report;
pub mod restore;
mod running;
pub mod scan;
pub mod share;
mod source_mod;
pub mod status;
pub mod undo;
pub mod unpack;
pub mod upgrade;
mod upkeep;

/// Keeps a large value until the process ends, because freeing it would take a tenth of a command's
/// time. A test runs many commands in one process, so there it is freed.
fn never_freed<T>(value: T) -> impl std::ops::Deref<Target = T> {
    #[cfg(not(test))]
    return std::mem::ManuallyDrop::new(value);
    #[cfg(test)]
    return Box::new(value);
}
