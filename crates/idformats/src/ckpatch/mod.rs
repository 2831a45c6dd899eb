//! CKPatch scripts, which is how Keen mods are passed around.

mod script;
mod words;

pub(crate) use script::{Load, PatchFile, Script};
