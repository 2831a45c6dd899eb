//! The `extract` program. It turns the typed values of `idformats` into files that a modder can
//! edit, reads those files back, and talks to the user.
//!
//! The program is a library only so that the fuzz targets can call it. Nothing here is a public
//! API, and any of it may change in any release.
//!
//! | Module | Job |
//! | --- | --- |
//! | `cli`, `commands`, `ui`, `window` | Arguments, a thin file for each subcommand, and the terminal |
//! | `preview` | The page that shows a mod |
//! | `check` | Starts levels in a hidden DOSBox, and judges what the game does |
//! | `dosbox`, `launcher` | Find DOSBox, start a game in it, and press keys there |
//! | `ports` | Tells which port a program is, reads its names for the assets, and starts it |
//! | `project` | The mod folder: what its files are, what is edited, and how it may change |
//! | `source` | Reads a game from a folder, a download or one file |
//! | `import` | Converts photos, recordings and MIDI files to what the game can hold |
//! | `formats` | Converts assets to and from PNG, WAV, Tiled and text, in memory |
//! | `disk`, `paths` | Bounded reading, all-or-nothing writing, and names that are safe everywhere |
//! | `words` | Numbers and lists, as messages write them |

#![doc(hidden)]

pub mod cli;
pub mod formats;
pub mod import;
pub mod paths;

pub use project::layout;
pub use source::{allowance, wrappers};

mod check;
mod commands;
mod disk;
mod dosbox;
mod launcher;
mod ports;
mod preview;
mod project;
#[cfg(test)]
mod sequences;
mod source;
mod ui;
mod window;
mod words;
