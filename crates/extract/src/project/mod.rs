//! The mod folder. Its modules follow the data, from the commands' work at the top to the files.
//!
//! | Module | Job |
//! | --- | --- |
//! | `merge`, `adopt`, `upgrade` | Two mods as one, a fan mod as edits, and an old mod in today's form |
//! | `sharing`, `sheets`, `restore` | A mod without its game, many images as one, and the originals again |
//! | `rewrite`, `origins` | Write parts out, and keep what the modder has typed in them |
//! | `changes` | Files to edits and findings |
//! | `inventory` | Which files make up one thing, and whether the modder has touched it |
//! | `unpacking` | A game to files |
//! | [`Project`], `folder`, `index`, `listing` | An open mod, with its game and without |
//! | `output` | Where a packed game may be written |
//! | `transaction` | The lock, and the only way to change a mod |
//! | `layout` | What is where: the manifest, names, hashes and git's settings |

pub mod adopt;
pub mod changes;
pub mod folder;
mod index;
pub mod inventory;
pub mod layout;
mod listing;
pub mod merge;
pub mod origins;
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
use idformats::{Entry, Files, Game};

use crate::formats::allowance::Allowance;
use crate::formats::{Converter, palette, tiled};
use crate::paths;
use folder::Folder;
use idformats::corrections::Corrections;
use index::EntryIndex;
use layout::manifest::{self, ChunkRecord, Kind, ListedAsset};
use layout::{hash, names};
use transaction::ReadAccess;

/// A mod folder, with the game that it was made from.
pub struct Project {
    pub folder: Folder,
    pub game: Game,
    /// For all that is decoded of the game and the mod.
    pub allowance: Allowance,
    untouched: HashSet<String>,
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
        let game = rayon::in_place_scope(|scope| {
            scope.spawn(|_| untouched = folder.untouched_files());
            open_original(&folder)
        })?;
        let allowance = Allowance::new(&game);
        Ok(Self { folder, game, allowance, untouched, index: OnceLock::new() })
    }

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
        let ListedAsset { record, path, .. } =
            assets.find(|asset| asset.record.kind == Kind::Palette)?;
        let bytes = self.folder.read_if_changed(path, record.hash.as_deref()).ok()??;
        palette::read(&bytes).ok()
    }

    /// What reads and writes its files, in the game's colours or in the edited ones.
    pub fn converter(&self) -> Converter<'_> {
        Converter { palette: self.edited_palette(), ..Converter::new(&self.game) }
    }

    /// The game's entry for a line of the manifest.
    pub fn entry(&self, file: &str, record: &ChunkRecord) -> Result<&Entry> {
        let index = self.index.get_or_init(|| EntryIndex::new(&self.game, &self.folder.manifest));
        index.get(&self.game, file, record).with_context(|| {
            format!(
                "{} lists a {} as chunk {} of {file}, and the game has none there. Undo that \
                 change",
                manifest::FILE,
                record.kind.name(),
                record.index
            )
        })
    }
}

fn open_original(folder: &Folder) -> Result<Game> {
    let mut files = Files::new();
    for original in &folder.manifest.original {
        let path = original.path();
        let remedy = "Edits are measured against it, so copy it from the game again";
        let bytes = folder.read(&path)?.with_context(|| format!("{path} is missing. {remedy}"))?;
        let bytes = match hash::of(&bytes) == original.hash {
            true => Some(bytes),
            false => hash::undo_conversion(&bytes, &original.hash, Some(original.size)),
        };
        let bytes = bytes.with_context(|| format!("{path} has been changed. {remedy}"))?;
        files.insert(&original.file, bytes);
    }
    let mut options = folder.manifest.open_options()?;
    // A map may fill a damaged slot. The manifest knows of those only if it lists the levels.
    let manifest = &folder.manifest;
    let lists_levels = manifest.chunks().any(|(_, record)| record.kind == Kind::Level);
    options.defer_levels = manifest.archives.iter().all(|own| own.damaged.is_empty())
        && (lists_levels || !folder.has_folder(tiled::FOLDER));
    Ok(Game::open_with(files, &options)?)
}
