//! The launcher: a small DOS program of our own that starts a game and presses keys in it.
//!
//! `check` uses it to learn whether a level starts, and `play` to enter a level of a game that has
//! no switch for that. `launcher.asm` is its source, and `launcher.com` what nasm makes of it.
//!
//! | Module | Job |
//! | --- | --- |
//! | `plan` | Writes the launcher, with the program to start and the keys to press |
//! | `log` | Reads what the launcher has reported |
//! | `screen` | Turns the reported video memory into a picture and text |

pub mod log;
pub mod plan;
pub mod screen;

/// The launcher's name in the game's folder.
pub const PROGRAM: &str = "XLAUNCH.COM";
/// The name of the log in the game's folder. The file must exist before the launcher starts.
pub const LOG: &str = "XLAUNCH.LOG";
