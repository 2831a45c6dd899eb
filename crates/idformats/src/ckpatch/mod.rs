//! CKPatch scripts, which is how Keen mods are passed around.

mod script;

pub(crate) use script::Script;
