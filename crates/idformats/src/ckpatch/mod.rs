//! Reads and writes the scripts of CKPatch, the loader with which Keen mods are passed around.
//!
//! A script is a list of commands, such as `%patch $1F040 "New name" 0`. The loader applies them to
//! the game's EXE in memory, and then starts the game.
//!
//! | Module | Job |
//! | --- | --- |
//! | `script` | The script that comes with a game: its loader, and the files that it names |
//! | `passages` | That script cut into its commands, each with its comments |
//! | `lines` | Writes a patch as lines of a script |
//! | `restate` | Rewrites a script from an older mod folder so that it keeps its meaning |
//! | `commands` | What the commands are |
//! | `parser`, `values`, `words`, `escapes`, `plain_text` | Reading a script, from whole commands down to bytes |
//! | `dialect` | What differs between the loaders |
//! | `encoding`, `paths` | Code pages, and DOS's file names |

mod commands;
mod dialect;
mod encoding;
mod escapes;
mod lines;
mod parser;
mod passages;
mod paths;
mod plain_text;
mod restate;
mod script;
mod values;
mod words;

pub(crate) use commands::{Action, Command, REDIRECT_COMMANDS, TABLE_COMMANDS};
pub(crate) use dialect::Dialect;
pub(crate) use encoding::{encoding_warning, to_dos};
pub(crate) use lines::lines;
pub(crate) use passages::Passage;
pub(crate) use paths::read_commands;
pub(crate) use script::{Load, PatchFile, Script};
