//! CKPatch scripts, which is how Keen mods are passed around.
//!
//! | Module | Job |
//! | --- | --- |
//! | `script` | A mod's own script: its loader, and the files that it names |
//! | `passages` | That script command by command, with its comments |
//! | `lines`, `restate` | Patches as lines of a script, and an older script in today's form |
//! | `commands`, `values`, `words` | Reading, from the top down |
//! | `dialect`, `hints` | What differs between the loaders, and where they put hints |
//! | `encoding`, `paths` | Code pages, and DOS's file names |

mod commands;
mod dialect;
mod encoding;
pub(crate) mod hints;
mod lines;
mod passages;
mod paths;
mod restate;
mod script;
mod values;
mod words;

pub(crate) use commands::{Action, Command, REDIRECTS, TABLES};
pub(crate) use dialect::{Dialect, usual_version};
pub(crate) use encoding::{doubt_of_encoding, to_dos};
pub(crate) use lines::lines;
pub(crate) use passages::Passage;
pub(crate) use paths::read;
pub(crate) use script::{Load, PatchFile, Script};
