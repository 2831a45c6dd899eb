//! The mod folder: what its files are, which of them are edited, and how it may be changed.
//!
//! The table goes from the work of whole commands at the top down to single files.
//!
//! | Module | Job |
//! | --- | --- |
//! | `other_tools` | Merges the edits in ModId's files, or in a `.tli` file, into a mod |
//! | `merge` | Makes one mod of two |
//! | `adopt` | Turns a fan mod into edits of the stock game |
//! | `upgrade` | Gives an old mod the files that `unpack` writes today |
//! | `sharing` | Takes the game out of a mod, and puts it back in |
//! | `sheets` | Puts many images on one sheet, and takes them back |
//! | `restore` | Brings back files as `unpack` wrote them |
//! | `rewrite`, `origins` | Write a mod's files again, and keep what the modder has typed in them |
//! | `added_tiles` | Shows the added assets in Tiled |
//! | `changes` | Reads a mod's files, and gives the edits, problems and warnings |
//! | `inventory` | Tells which files make up one thing, and whether the modder has touched it |
//! | `unpacking` | Turns a game into a mod's files |
//! | [`Project`], `index`, `additions` | Join a mod's files to its game |
//! | `folder`, `listing` | List and read a folder's files |
//! | `output` | Decides where a packed game may be written |
//! | `transaction` | Locks a mod, and is the only way to change one |
//! | `layout` | Says what is where: the manifest, names, hashes and git's settings |

pub mod added_tiles;
pub mod additions;
pub mod adopt;
pub mod changes;
pub mod folder;
mod index;
pub mod inventory;
pub mod layout;
mod listing;
pub mod merge;
pub mod origins;
pub mod other_tools;
pub mod output;
pub mod restore;
pub mod rewrite;
pub mod sharing;
pub mod sheets;
pub mod transaction;
pub mod unpacking;
pub mod upgrade;

use std::collections::HashSet;
use std::sync::OnceLock;

use anyhow::{Context, Result, ensure};
use idformats::asset::Palette;
use idformats::corrections::Corrections;
use idformats::{Entry, Files, Game};

use crate::formats::allowance::Allowance;
use crate::formats::{Converter, palette, tiled};
use crate::paths;
use additions::RefusedFile;
use folder::Folder;
use index::EntryIndex;
use layout::manifest::{self, ChunkRecord, Kind, OriginalFile};
use layout::{hash, names};
use transaction::ReadAccess;

/// A mod folder, with the game that it was made from.
pub struct Project {
    pub folder: Folder,
    /// The game in `original/`, without the mod's edits. It has an empty slot for each added asset.
    pub game: Game,
    /// The files in the folders `added` that the game does not take.
    pub refused_additions: Vec<RefusedFile>,
    /// The limit on the memory that the game and the mod may take together, once they are decoded.
    pub allowance: Allowance,
    /// The listed files that were still what `unpack` wrote when the mod was opened.
    untouched: HashSet<String>,
    /// The game's entries by chunk. The index is built when it is first needed.
    index: OnceLock<EntryIndex>,
}

impl Project {
    /// Opens the mod on the disk.
    pub fn open(access: &ReadAccess) -> Result<Self> {
        Self::new(Folder::open(access)?)
    }

    /// Opens the game in a mod's `original/`.
    pub fn new(folder: Folder) -> Result<Self> {
        let root = &folder.root;
        ensure!(
            folder.manifest.original.is_empty() || folder.has_folder(names::ORIGINAL),
            "{} has no {}/, where the game belongs. With your copy of {} as GAME, run: extract \
             apply {quoted} GAME -o {quoted}",
            root.display(),
            names::ORIGINAL,
            folder.manifest.game,
            quoted = paths::quoted(root)
        );

        // Opening the game is mostly the work of one core, so the others look for edits meanwhile.
        let mut untouched = HashSet::new();
        let mut game = rayon::in_place_scope(|scope| {
            scope.spawn(|_| untouched = folder.untouched_files());
            open_original(&folder)
        })?;
        let mut refused_additions = Vec::new();
        if folder.manifest.corrections().reads_added_files {
            refused_additions = additions::add_to(&mut game, &folder);
        }
        let allowance = Allowance::new(&game);
        Ok(Self { folder, game, refused_additions, allowance, untouched, index: OnceLock::new() })
    }

    /// The corrections that the mod folder was written with, which decide what its files mean.
    pub fn corrections(&self) -> Corrections {
        self.folder.manifest.corrections()
    }

    /// Whether a listed file was as `unpack` wrote it when the mod was opened.
    pub fn is_untouched(&self, path: &str) -> bool {
        self.untouched.contains(path)
    }

    /// The mod's palette, if it is edited and can be read.
    pub fn edited_palette(&self) -> Option<Palette> {
        let mut assets = self.folder.manifest.assets();
        let file = assets.find(|asset| asset.record.kind == Kind::Palette)?;
        // A palette that cannot be read is reported when the edits are looked for.
        let Ok(Some(bytes)) = self.folder.read_if_changed(file.path, file.record.hash.as_deref())
        else {
            return None;
        };
        palette::read(&bytes).ok()
    }

    /// Gives a converter for the mod's files, which knows the edited palette if there is one.
    pub fn converter(&self) -> Converter<'_> {
        Converter {
            palette: self.edited_palette(),
            expects_all_settings: self.corrections().settings_were_complete,
            reads_modid_bitmaps: self.corrections().reads_modid_bitmaps,
            ..Converter::new(&self.game)
        }
    }

    /// Gives the game's entry for the chunk that the manifest lists as `record` in `file`.
    pub fn entry(&self, file: &str, record: &ChunkRecord) -> Result<&Entry> {
        let index = self.index.get_or_init(|| EntryIndex::new(&self.game, &self.folder.manifest));
        index.get(&self.game, file, record).with_context(|| {
            format!(
                "{} lists a {} as chunk {} of {file}, but the game has none there. Undo your \
                 change to the manifest",
                manifest::FILE,
                record.kind.name(),
                record.index
            )
        })
    }
}

/// Opens the game in the mod's `original/`, in the way that it was opened for `unpack`.
fn open_original(folder: &Folder) -> Result<Game> {
    let mut files = Files::new();
    for original in &folder.manifest.original {
        files.insert(&original.file, read_original(folder, original)?);
    }
    let mut options = folder.manifest.open_options()?;
    options.defer_levels = can_defer_levels(folder);
    Ok(Game::open_with(files, &options)?)
}

/// Reads one of the game's files. Fails if anything but its line ends has been changed.
fn read_original(folder: &Folder, original: &OriginalFile) -> Result<Vec<u8>> {
    const REMEDY: &str = "Your edits are compared with this file, so copy it from the game again";

    let path = original.path();
    let bytes = folder.read(&path)?.with_context(|| format!("{path} is missing. {REMEDY}"))?;
    if hash::of_bytes(&bytes) == original.hash {
        return Ok(bytes);
    }
    hash::restore_line_ends(&bytes, &original.hash, Some(original.size))
        .with_context(|| format!("{path} has been changed. {REMEDY}"))
}

/// Whether the game's levels need not be decoded until one is read.
///
/// Only decoding shows that a level is damaged, and a mod's map may fill such a slot. The manifest
/// tells of damaged levels too, but only if it lists the levels.
fn can_defer_levels(folder: &Folder) -> bool {
    let manifest = &folder.manifest;
    let has_damage = manifest.archives.iter().any(|archive| !archive.damaged.is_empty());
    let lists_levels = manifest.chunks().any(|(_, record)| record.kind == Kind::Level);
    !has_damage && (lists_levels || !folder.has_folder(tiled::FOLDER))
}
