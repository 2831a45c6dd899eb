//! Reads and writes the data of Commander Keen, Wolfenstein 3D and Dangerous Dave 2: bytes to typed
//! values and back, with no file system and no definition files.
//!
//! ```no_run
//! use idformats::{Files, Game};
//!
//! let mut files = Files::new();
//! for name in ["KEEN4E.EXE", "EGAGRAPH.CK4"] {
//!     files.insert(name, std::fs::read(name)?);
//! }
//! let game = Game::open(files)?;
//! let title: Option<&[u8]> = game.archive("EGAGRAPH.CK4").and_then(|archive| archive.chunk(109));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The layers, from the top. Each uses only those below it.
//!
//! | Layer | Holds |
//! | --- | --- |
//! | [`Game`], [`Entry`], [`Editor`] | Which chunk is what, editing, reviewing and packing |
//! | [`OpenOptions`] | Detection: which files are a game, and which tables are theirs |
//! | [`Engine`], [`rules`] | What the data means to each family of games, and what that takes |
//! | [`asset`] | Images, fonts, sounds, music and levels |
//! | [`Archive`], [`Chunk`], [`Table`], [`HuffFile`] | Files of chunks, and the tables they need |
//! | [`exe`] | Unpacking and searching executables |
//! | [`compress`] | RLEW, Carmack, LZH, LZSS and LZW |

pub mod asset;
pub mod compress;
// Shared with the command line, which has rows in the same table. It is no part of the API.
#[doc(hidden)]
pub mod corrections;
pub mod exe;
pub mod limits;

mod archive;
mod bytes;
mod ckpatch;
mod cp437;
mod detect;
mod engine;
mod error;
mod files;
mod game;

pub use archive::huff_file::HuffFile;
pub use archive::{Archive, Chunk, Format, Place, Table, TableKind};
pub use asset::kind::Kind;
pub use corrections::Revision;
pub use detect::OpenOptions;
pub use engine::{Choice, Engine, PlaneStyle, rules};
pub use error::{Error, ErrorKind, Result};
pub use files::Files;
pub use game::{
    Adoption, Budget, Editor, Entry, Finding, Game, PackOptions, Packed, PlaneLegend, Review,
    State, Symbol, Target,
};
