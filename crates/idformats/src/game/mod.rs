//! A whole game: what its chunks hold, and how to edit it within its engine's limits.
//!
//! | Step | Modules |
//! | --- | --- |
//! | Listing the entries | `catalog`, `labels`, `intro` and `in_program` |
//! | Making room for more | `additions`, `added_chunks`, `added_tiles`, `completion`, `dark_sides` and `grown` |
//! | Explaining them | `colors`, `legend` and `missing_files` |
//! | Reading and editing | `editor`, with `codec` for the archives and `patching` for the EXE |
//! | Following CKPatch scripts | `script`, `own_scripts` and `loaded_files` |
//! | Checking the edits | `review`, which shows the game to its engine through `view` |
//! | Packing | `pack`, with `writes`, `omnispeak_info` and `target` |
//! | Taking over a mod from other tools | `adopt` |
//! | Following a source mod's C headers | `source_mod` |

mod added_chunks;
mod added_tiles;
mod additions;
mod adopt;
mod catalog;
mod codec;
mod colors;
mod completion;
mod dark_sides;
mod editor;
mod entry;
mod finding;
mod grown;
mod in_program;
mod intro;
mod labels;
mod launch;
mod legend;
mod loaded_files;
mod missing_files;
mod omnispeak_info;
mod options;
mod own_scripts;
mod pack;
mod patching;
mod review;
mod script;
mod source_mod;
mod target;
mod view;
mod writes;

pub use additions::Addition;
pub use adopt::Adoption;
pub use editor::Editor;
pub use entry::{Entry, State};
pub use finding::{Budget, Finding, Review};
pub use legend::{PlaneLegend, Symbol};
pub use options::{PackOptions, Target};
pub use pack::Packed;
pub use source_mod::UpdatedHeaders;

use std::fmt;
use std::sync::OnceLock;

use memchr::memmem;

use crate::asset::planar::Video;
use crate::asset::{Asset, TileProperties};
use crate::corrections::{Corrections, Revision};
use crate::detect::content::OpenedArchive;
use crate::detect::{self, Detected, Identity, OpenOptions, names};
use crate::engine::{Engine, Family};
use crate::exe::{Executable, Memory};
use crate::{Archive, Error, Files, Kind, Result, TableKind};
use catalog::Catalog;
use codec::{Codec, StoredEntry};
use colors::Colors;
use entry::Location;
use in_program::GameProgram;

/// A game whose archives have been found and opened.
///
/// [`entries`](Self::entries) lists what the game holds, and [`read`](Self::read) decodes one
/// entry. Its content never changes: [`edit`](Self::edit) starts a set of edits, which is packed into
/// new files.
pub struct Game {
    files: Files,
    identity: Identity,
    archives: Vec<Archive>,
    /// The entries of all archives. Those in the EXE are in `program`.
    entries: Vec<Entry>,
    /// How many of those entries have a provisional chunk number.
    provisional_count: usize,
    colors: Colors,
    warnings: Vec<String>,
    /// What the EXE holds. Searching the EXE takes time, so it is done on first use.
    program: OnceLock<Option<GameProgram>>,
    revision: Revision,
    corrections: Corrections,
}

impl Game {
    /// Finds the game in `files`, pairs its archives with their tables, and decodes them.
    ///
    /// This uses a second thread if the system provides one.
    ///
    /// # Errors
    ///
    /// Fails if the files hold no game or several games, or if an archive's tables are missing or
    /// do not fit it. A chunk that does not decode is no error: see [`damage`](Self::damage).
    pub fn open(files: Files) -> Result<Self> {
        Self::open_with(files, &OpenOptions::default())
    }

    /// Like [`open`](Self::open), but `options` settle what detection would otherwise decide.
    pub fn open_with(files: Files, options: &OpenOptions) -> Result<Self> {
        let Detected { identity, archives: opened, mut warnings } =
            detect::detect(&files, options)?;
        let family = identity.engine.family();
        let corrections = options.corrections();
        let colors = Colors::choose(&identity, options, &mut warnings);

        // A family knows which pictures of its known games have their own palette. In any other
        // game, that is found by comparing the palettes.
        let compares_palettes = corrections.screens_find_their_palette
            && identity.profile().is_none()
            && !colors.is_guess;

        let mut archives = Vec::new();
        let mut entries = Vec::new();
        for (number, OpenedArchive { mut archive, content }) in opened.into_iter().enumerate() {
            let mut catalog = Catalog::new(Location::Archive(number), &archive);
            catalog.measures_walls = corrections.opens_large_art;
            if compares_palettes {
                catalog.compare_palettes_with(&colors.palette);
            }
            let mut archive_entries = catalog.entries(&content, family);
            let stock_lens = |kind: Kind| match identity.program_version() {
                Some(version) if corrections.knows_grown_games => {
                    family.stock_lens(&identity.id, version, kind)
                }
                _ => Vec::new(),
            };
            grown::mark(&mut archive_entries, family, stock_lens);
            if let Some(stock_labels) = family.labels(&identity.id) {
                let stock_recordings = stock_lens(Kind::SoundDigital).first().copied();
                labels::label_archive(
                    &mut archive_entries,
                    &content,
                    stock_labels,
                    stock_recordings,
                );
            }
            if let Some(facts) = &options.headers {
                source_mod::give_labels(&mut archive_entries, facts);
            }
            entries.extend(archive_entries);

            for warning in content.warnings() {
                warnings.push(format!("{}: {warning}", archive.file));
            }
            archive.layout_file = content.layout_file().map(Into::into);
            archives.push(archive);
        }

        let program = OnceLock::new();
        let mut game = Self {
            files,
            identity,
            archives,
            entries,
            provisional_count: 0,
            colors,
            warnings,
            program,
            revision: options.revision,
            corrections,
        };
        if game.has_stale_labels() {
            let warning = "many sprites are repainted, but the labels and the actors' names are \
                the stock game's, so they may not match what you see";
            game.warnings.push(warning.into());
        }
        Ok(game)
    }

    /// Whether `name` is a file name that an archive would have, such as `EGAGRAPH.CK4`.
    ///
    /// Use this to find a game among many folders without reading their files.
    pub fn is_archive_name(name: &str) -> bool {
        names::classify(name).is_some()
    }

    /// The extension of the game's data files, such as `CK4`.
    ///
    /// It is empty if the game was opened from nothing but single files.
    pub fn id(&self) -> &str {
        &self.identity.id
    }

    /// The game's title, if its [`id`](Self::id) is that of a known game.
    pub fn title(&self) -> Option<&str> {
        self.identity.any_profile().map(|profile| profile.title)
    }

    /// The game's version, if its executable is a known one or the layout of its graphics tells.
    pub fn version(&self) -> Option<&str> {
        self.identity.version()
    }

    /// The family of games that this game belongs to.
    pub fn engine(&self) -> Engine {
        self.identity.engine
    }

    /// The files that the game was opened from.
    pub fn files(&self) -> &Files {
        &self.files
    }

    /// The file name and the content of the executable that runs the game, if it is among the
    /// files.
    pub fn executable(&self) -> Option<(&str, &Executable)> {
        self.identity.executable()
    }

    /// The file name of the program that must be run in place of the game's executable, if the
    /// game has such a starter. The file may be missing. This serves the command line, and is not
    /// part of the API.
    #[doc(hidden)]
    pub fn starter(&self) -> Option<&str> {
        self.identity.related_game()?.starter
    }

    /// The switches that must follow the executable's name to start the game in DOS.
    ///
    /// Most games need none, and then the string is empty.
    pub fn switches(&self) -> &str {
        self.identity.profile().map_or("", |profile| profile.switches)
    }

    /// The switches that start the game in `level`. They follow its [`switches`](Self::switches).
    ///
    /// Returns `None` if the game has no such switch, or if its script has removed the switch.
    pub fn level_switches(&self, level: usize) -> Option<String> {
        // Only a known game is sure to have its family's switch.
        self.identity.profile()?;
        let switches = self.family().level_switches(self.id(), level)?;
        let switch_name = switches.split(' ').next()?.trim_start_matches('/');
        if self.script_removes(switch_name) {
            return None;
        }
        Some(switches)
    }

    /// Whether the stock EXE holds `text`, and the game's script writes over it.
    fn script_removes(&self, text: &str) -> bool {
        if self.script().is_none() {
            return false;
        }
        let Some(program) = self.program() else { return false };
        let holds_text = |memory: &Memory| memmem::find(&memory.bytes, text.as_bytes()).is_some();
        holds_text(&program.stock) && !holds_text(&program.patched)
    }

    /// The files that must lie beside the game for its [`level_switches`](Self::level_switches) to
    /// work.
    pub fn level_files(&self, level: usize) -> Files {
        self.family().level_file(level).into_iter().collect()
    }

    /// The file name of the CKPatch script that was followed to open the game, if it has one.
    pub fn script(&self) -> Option<&str> {
        self.identity.script.as_ref().map(|script| script.file.as_str())
    }

    /// Messages about whatever was odd in the files, but did not keep the game from opening.
    ///
    /// Chunks that do not decode are listed by [`damage`](Self::damage) instead.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// An error for each damaged chunk, which says why the chunk does not decode.
    pub fn damage(&self) -> impl Iterator<Item = &Error> {
        self.archives.iter().flat_map(Archive::damage)
    }

    /// An archive for each of the game's files whose format is understood.
    pub fn archives(&self) -> &[Archive] {
        &self.archives
    }

    /// The archive that is stored in the file of this name, in any letter case.
    pub fn archive(&self, file: &str) -> Option<&Archive> {
        self.archives
            .iter()
            .find(|archive| archive.files().any(|name| name.eq_ignore_ascii_case(file)))
    }

    /// Everything in the archives that can be edited, archive by archive.
    ///
    /// Together the entries cover every chunk. What lies in the EXE is listed by
    /// [`program_entries`](Self::program_entries).
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The entry that covers chunk `index` of `file`. If several share the chunk, this is the
    /// first.
    pub fn entry(&self, file: &str, index: usize) -> Option<&Entry> {
        self.entries
            .iter()
            .find(|entry| entry.chunks().contains(&index) && entry.file.eq_ignore_ascii_case(file))
    }

    /// Entries of [`Kind::Raw`](crate::Kind::Raw) for the bytes that `entry` covers: one for each
    /// chunk, or one for each plane of a level.
    ///
    /// The list is empty if `entry` lies in none of this game's archives, or was [added](Self::add).
    pub fn raw_entries(&self, entry: &Entry) -> Vec<Entry> {
        match self.archive_of(entry) {
            Ok(_) if entry.origin.is_provisional() => Vec::new(),
            Ok(archive) => Catalog::new(entry.location, archive).raw_entries(entry),
            Err(_) => Vec::new(),
        }
    }

    /// Decodes an entry into an asset.
    ///
    /// # Errors
    ///
    /// Fails if the entry is not [present](State::Present), if its bytes are not an asset of its
    /// kind, or if it belongs to another game.
    pub fn read(&self, entry: &Entry) -> Result<Asset> {
        if entry.is_in_program()
            && let Some(program) = self.program()
        {
            return program.read(entry);
        }
        self.archive_of(entry)
            .and_then(|archive| StoredEntry { entry, archive, edits: None }.read())
            .map_err(|error| error.in_file(&entry.file).in_chunk(entry.index))
    }

    /// The table that says how each tile behaves, if the game has one.
    pub fn tile_properties(&self) -> Option<TileProperties> {
        let kind = TableKind::TileProperties;
        if let Some(table) = self.archives.iter().find_map(|archive| archive.table(kind)) {
            return TileProperties::new(self.background_sheet()?.count, &table.bytes);
        }
        let found = self.program()?.contents.tile_properties.as_ref()?;
        Some(found.properties.clone())
    }

    /// Starts a new, empty set of edits. The game itself never changes.
    pub fn edit(&self) -> Editor<'_> {
        Editor::new(self)
    }

    /// The version that a script's `%version` command is compared with.
    fn script_version(&self) -> Option<&str> {
        let profile = self.identity.profile()?;
        if !profile.has_ckpatch {
            return self.version();
        }
        let (_, executable) = self.executable()?;
        profile.version_for_scripts(executable.image().len(), self.corrections)
    }

    fn family(&self) -> &'static dyn Family {
        self.identity.engine.family()
    }

    /// The video card that an archive's pictures are for, if it has any.
    fn video(&self, archive: &Archive) -> Option<Video> {
        self.entries.iter().find_map(|entry| match entry.codec {
            Codec::Picture(picture) if *entry.file == *archive.file => Some(picture.format.video),
            _ => None,
        })
    }

    /// The entries of the archive with this number.
    fn entries_in_archive(&self, number: usize) -> impl Iterator<Item = &Entry> {
        self.entries.iter().filter(move |entry| entry.location == Location::Archive(number))
    }

    /// The archive that holds `entry`.
    fn archive_of(&self, entry: &Entry) -> Result<&Archive> {
        Ok(&self.archives[self.archive_number_of(entry)?])
    }

    /// Whether `entry` has one of the provisional chunk numbers that this game has given out.
    fn has_provisional_entry(&self, entry: &Entry) -> bool {
        entry.origin.is_provisional()
            && entry.index < self.first_provisional() + self.provisional_count
    }

    /// The number of the archive that holds `entry`. It fails if no archive does, since a caller
    /// may have taken the entry from another game.
    fn archive_number_of(&self, entry: &Entry) -> Result<usize> {
        if let Location::Archive(number) = entry.location
            && let Some(archive) = self.archives.get(number)
            && archive.file_of(entry.index) == &*entry.file
            && (entry.chunks().end <= archive.outline().len() || self.has_provisional_entry(entry))
        {
            return Ok(number);
        }
        Err(foreign_entry())
    }
}

impl fmt::Debug for Game {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Game")
            .field("id", &self.identity.id)
            .field("archives", &self.archives)
            .finish_non_exhaustive()
    }
}

/// The error for an entry that a caller has taken from another game.
fn foreign_entry() -> Error {
    Error::invalid("the entry belongs to another game")
}
