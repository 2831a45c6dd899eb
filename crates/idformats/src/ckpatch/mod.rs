//! CKPatch scripts, which is how Keen mods are passed around.
//!
//! Detection skims a [`Script`] for its files, and forgives much. To apply one, every
//! [`Command`] is read exactly.

mod commands;
mod script;
mod values;
mod words;

pub(crate) use commands::{Action, Command, parse};
pub(crate) use script::{Load, PatchFile, REDIRECTS, Script, TABLES, resolve, to_dos};
pub(crate) use values::lines;
