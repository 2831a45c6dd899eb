//! Reads and writes the data of Commander Keen, Wolfenstein 3D and Dangerous Dave 2.
//!
//! Give this crate a game's files, and it works out which game they are, finds the tables that are
//! hidden in the EXE, and decodes pictures, sounds and levels into typed values. Edit those values,
//! and it writes the game's files again. It needs no definition files, and never touches the file
//! system.
//!
//! The examples below use a small, made-up game in the format of Keen 4, which the repository has
//! in `testdata/keen`. A real game has other chunk numbers and content.
//!
//! # Opening a game
//!
//! Put the game's files into [`Files`], and call [`Game::open`]. Include the EXE, since many games
//! keep the tables for their archives there.
//!
//! ```
//! use idformats::{Engine, Files, Game};
//!
//! # let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/keen");
//! let mut files = Files::new();
//! for name in ["KEEN4E.EXE", "EGAGRAPH.CK4", "GAMEMAPS.CK4", "AUDIO.CK4"] {
//!     files.insert(name, std::fs::read(format!("{folder}/{name}"))?);
//! }
//! let game = Game::open(files)?;
//!
//! assert_eq!(game.id(), "CK4");
//! assert_eq!(game.engine(), Engine::Keen);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Reading a chunk
//!
//! A data file is an [`Archive`] of numbered *chunks*. [`Archive::chunk`] gives the bytes of one,
//! already decompressed.
//!
//! ```
//! # let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/keen");
//! # let mut files = idformats::Files::new();
//! # for name in ["KEEN4E.EXE", "EGAGRAPH.CK4", "GAMEMAPS.CK4", "AUDIO.CK4"] {
//! #     files.insert(name, std::fs::read(format!("{folder}/{name}"))?);
//! # }
//! # let game = idformats::Game::open(files)?;
//! let graphics = game.archive("EGAGRAPH.CK4").ok_or("no such archive")?;
//!
//! // Chunk 0 lists the pictures' sizes, as a u16 width in bytes and a u16 height for each.
//! let picture_sizes = graphics.chunk(0).ok_or("no such chunk")?;
//! assert_eq!(picture_sizes[..4], [40, 0, 200, 0]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Reading an asset
//!
//! You seldom need the bytes. [`Game::entries`] lists everything that can be edited, and each
//! [`Entry`] knows its [`Kind`]. [`Game::read`] decodes an entry into an [`Asset`](asset::Asset).
//!
//! ```
//! use idformats::Kind;
//! use idformats::asset::Asset;
//!
//! # let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/keen");
//! # let mut files = idformats::Files::new();
//! # for name in ["KEEN4E.EXE", "EGAGRAPH.CK4", "GAMEMAPS.CK4", "AUDIO.CK4"] {
//! #     files.insert(name, std::fs::read(format!("{folder}/{name}"))?);
//! # }
//! # let game = idformats::Game::open(files)?;
//! let entry = game.entries().iter().find(|entry| entry.kind() == Kind::Picture);
//! let entry = entry.ok_or("the game has no pictures")?;
//! assert_eq!((entry.file(), entry.index()), ("EGAGRAPH.CK4", 4));
//!
//! let Asset::Picture(image) = game.read(entry)? else { panic!("not a picture") };
//! assert_eq!((image.width(), image.height()), (320, 200));
//!
//! // A pixel's colour is an index into the entry's palette.
//! let palette = game.palette(entry);
//! assert_eq!(palette.colors().len(), 16);
//! assert_eq!(palette.colors()[15], [255, 255, 255]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Editing an asset
//!
//! A `Game` never changes. [`Game::edit`] gives an [`Editor`], which gathers your edits.
//! [`Editor::set`] replaces an entry's asset, and refuses one that the game could not use.
//!
//! ```
//! use idformats::asset::{Asset, Image, Pixel};
//!
//! # let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/keen");
//! # let mut files = idformats::Files::new();
//! # for name in ["KEEN4E.EXE", "EGAGRAPH.CK4", "GAMEMAPS.CK4", "AUDIO.CK4"] {
//! #     files.insert(name, std::fs::read(format!("{folder}/{name}"))?);
//! # }
//! # let game = idformats::Game::open(files)?;
//! let entry = game.entry("EGAGRAPH.CK4", 4).ok_or("no such entry")?;
//! let Asset::Picture(mut image) = game.read(entry)? else { panic!("not a picture") };
//!
//! // Draw a yellow square near the top left corner.
//! image.paste(8, 8, &Image::filled(16, 16, Pixel::opaque(14)));
//! let mut editor = game.edit();
//! let warnings = editor.set(entry, &Asset::Picture(image))?;
//! assert!(warnings.is_empty());
//! assert_ne!(editor.read(entry)?, game.read(entry)?);
//!
//! // EGA art has only 16 colours. The error says which file, chunk and pixel is wrong.
//! let too_colorful = Image::filled(320, 200, Pixel::opaque(99));
//! let error = editor.set(entry, &Asset::Picture(too_colorful)).unwrap_err();
//! assert_eq!(error.kind(), idformats::ErrorKind::InvalidEdit);
//! assert_eq!(error.file(), Some("EGAGRAPH.CK4"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Reviewing the edits
//!
//! An edit can fit the file format and still crash the game. To hear of all such faults at once,
//! make the edits with [`Editor::set_unchecked`], and then call [`Editor::review`]. Each
//! [`Finding`] names one of the engine's [`rules`].
//!
//! ```
//! use idformats::PackOptions;
//! use idformats::asset::Asset;
//!
//! # let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/keen");
//! # let mut files = idformats::Files::new();
//! # for name in ["KEEN4E.EXE", "EGAGRAPH.CK4", "GAMEMAPS.CK4", "AUDIO.CK4"] {
//! #     files.insert(name, std::fs::read(format!("{folder}/{name}"))?);
//! # }
//! # let game = idformats::Game::open(files)?;
//! let entry = game.entry("GAMEMAPS.CK4", 0).ok_or("no such entry")?;
//! let Asset::Level(mut level) = game.read(entry)? else { panic!("not a level") };
//! assert_eq!(level.name(), "Meadow");
//!
//! // Plane 2 places the actors. Fill rows 4 to 7 with one kind of enemy.
//! let width = level.width();
//! level.plane_mut(2).ok_or("no such plane")?[4 * width..8 * width].fill(22);
//! let mut editor = game.edit();
//! editor.set_unchecked(entry, &Asset::Level(level))?;
//!
//! // The engine has no room for so many actors, so the game cannot be packed like this.
//! let options = PackOptions::default();
//! let review = editor.review(&options);
//! assert!(review.findings.iter().any(|found| found.is_problem && found.rule == "keen-actors"));
//! assert!(editor.pack(&options).is_err());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Packing the game
//!
//! [`Editor::pack`] reviews the edits, and gives every file of the edited game. Write those files
//! to a new folder, and the game runs from there. [`Target`] lists other things to pack for, such
//! as a source port.
//!
//! ```
//! use idformats::asset::{Asset, Image, Pixel};
//! use idformats::{Game, PackOptions};
//!
//! # let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/keen");
//! # let mut files = idformats::Files::new();
//! # for name in ["KEEN4E.EXE", "EGAGRAPH.CK4", "GAMEMAPS.CK4", "AUDIO.CK4"] {
//! #     files.insert(name, std::fs::read(format!("{folder}/{name}"))?);
//! # }
//! # let game = idformats::Game::open(files)?;
//! // Without any edits, every file comes back byte for byte.
//! let mut editor = game.edit();
//! assert!(editor.pack(&PackOptions::default())?.files == *game.files());
//!
//! let entry = game.entry("EGAGRAPH.CK4", 4).ok_or("no such entry")?;
//! let blue_screen = Asset::Picture(Image::filled(320, 200, Pixel::opaque(1)));
//! editor.set(entry, &blue_screen)?;
//! let packed = editor.pack(&PackOptions::default())?;
//!
//! // The packed files are a game like any other, and hold the edit.
//! let new_game = Game::open(packed.files)?;
//! let new_entry = new_game.entry("EGAGRAPH.CK4", 4).ok_or("no such entry")?;
//! assert_eq!(new_game.read(new_entry)?, blue_screen);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Layers
//!
//! The crate is built in these layers, from the top. Each uses only those below it.
//!
//! | Layer | Holds |
//! | --- | --- |
//! | [`Game`], [`Entry`], [`Editor`] | Which chunk is what, editing, reviewing and packing |
//! | [`OpenOptions`] | Detection: which files are a game, and which tables are theirs |
//! | [`Engine`], [`rules`] | What the data means to each family of games, and its engine's limits |
//! | [`asset`] | Images, fonts, sounds, music and levels |
//! | [`Archive`], [`Chunk`], [`Table`], [`HuffFile`] | Files of chunks, and the tables they need |
//! | [`exe`] | Unpacking and searching executables |
//! | [`compress`] | RLEW, Carmack, LZH, LZSS and LZW |
//!
//! Every layer reports a failure as an [`Error`], and refuses input that is over the [`limits`].

pub mod asset;
// This serves the command line, and is not part of the API.
#[doc(hidden)]
pub mod autoplay;
pub mod compress;
// This module is public only because the command line has corrections in the same list. It is no
// part of the API.
#[doc(hidden)]
pub mod corrections;
pub mod exe;
// This serves the command line, and is not part of the API.
#[doc(hidden)]
pub mod headers;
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
mod threads;

pub use archive::huff_file::HuffFile;
pub use archive::{Archive, Chunk, Format, Place, Table, TableKind};
pub use asset::kind::Kind;
pub use corrections::Revision;
pub use detect::OpenOptions;
pub use engine::{Choice, Engine, PlaneStyle, rules};
pub use error::{Error, ErrorKind, Result};
pub use files::Files;
#[doc(hidden)]
pub use game::UpdatedHeaders;
pub use game::{
    Addition, Adoption, Budget, Editor, Entry, Finding, Game, PackOptions, Packed, PlaneLegend,
    Review, State, Symbol, Target,
};
