//! A whole game: what its chunks hold, and editing it within its engine's limits.

mod adopt;
mod catalog;
mod codec;
mod colors;
mod editor;
mod entry;
mod finding;
mod in_program;
mod intro;
mod labels;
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
mod target;
mod view;
mod writes;

pub use adopt::Adoption;
pub use editor::Editor;
pub use entry::{Entry, State};
pub use finding::{Budget, Finding, Review};
pub use legend::{PlaneLegend, Symbol};
pub use options::{PackOptions, Target};
pub use pack::Packed;

use std::sync::OnceLock;

use crate::asset::planar::Video;
use crate::asset::{Asset, Palette, TileProperties};
use crate::corrections::Corrections;
use crate::detect::{self, Detected, Identity, OpenOptions, names};
use crate::engine::{Engine, Family};
use crate::exe::{Executable, Memory};
use crate::{Archive, Files, Place, Result, TableKind};
use catalog::Catalog;
use codec::images::Picture;
use codec::{Codec, Stored};
use colors::Colors;
use in_program::InProgram;

/// A game, with its archives opened.
pub struct Game {
    files: Files,
    identity: Identity,
    archives: Vec<Archive>,
    entries: Vec<Entry>,
    colors: Colors,
    warnings: Vec<String>,
    /// Searched on first use.
    program: OnceLock<Option<InProgram>>,
    corrections: Corrections,
}

impl Game {
    /// Finds the game in `files`, pairs its archives with their tables, and decodes them.
    ///
    /// It uses a second thread, where the system gives one.
    pub fn open(files: Files) -> Result<Self> {
        Self::open_with(files, &OpenOptions::default())
    }

    /// Like [`open`](Self::open), with help for detection.
    pub fn open_with(files: Files, options: &OpenOptions) -> Result<Self> {
        let Detected { identity, opened, mut warnings } = detect::detect(&files, options)?;
        let colors = Colors::choose(&identity, options, &mut warnings);
        let corrections = options.corrections();
        // The family knows which pictures of its own games have a palette.
        let matches_palettes = corrections.screens_find_their_palette
            && identity.profile().is_none()
            && !colors.is_guess;
        let mut archives = Vec::new();
        let mut entries = Vec::new();
        for (number, (mut archive, content)) in opened.into_iter().enumerate() {
            let family = identity.engine.family();
            let mut catalog = Catalog::new(number, &archive);
            catalog.usual_palette = Some(&colors.palette).filter(|_| matches_palettes);
            let mut own = catalog.entries(&content, family);
            if let Some(known) = family.labels(&identity.id) {
                labels::attach(&mut own, &content, known);
            }
            entries.extend(own);
            warnings
                .extend(content.doubts().iter().map(|doubt| format!("{}: {doubt}", archive.file)));
            archive.stated_in = content.stated_in().map(Into::into);
            archives.push(archive);
        }
        let program = OnceLock::new();
        let mut game =
            Self { files, identity, archives, entries, colors, warnings, program, corrections };
        if game.has_stale_labels() {
            let warning = "many sprites are repainted, and the labels and the actors' names are \
                the stock game's";
            game.warnings.push(warning.into());
        }
        Ok(game)
    }

    /// Whether a file's name marks it as an archive. It helps to find a game among many folders.
    pub fn is_archive_name(name: &str) -> bool {
        names::classify(name).is_some()
    }

    /// The extension of its data files, such as `CK4`. It is empty if there are only single files.
    pub fn id(&self) -> &str {
        &self.identity.id
    }

    /// Its title, if the extension is a known one.
    pub fn title(&self) -> Option<&str> {
        self.identity.any_profile().map(|profile| profile.title)
    }

    /// Its version, if the executable is a known one or the layout of the graphics tells.
    pub fn version(&self) -> Option<&str> {
        self.identity.version()
    }

    /// Its family.
    pub fn engine(&self) -> Engine {
        self.identity.engine
    }

    /// The files that it was opened from.
    pub fn files(&self) -> &Files {
        &self.files
    }

    /// The name and content of its own executable.
    pub fn executable(&self) -> Option<(&str, &Executable)> {
        self.identity.executable()
    }

    /// What must follow the executable's name in DOS to start it. For most games it is empty.
    pub fn switches(&self) -> &str {
        self.identity.profile().map_or("", |profile| profile.switches)
    }

    /// What starts it in a level, after its [`switches`](Self::switches), if the game can do that
    /// and its script has not removed the switch.
    pub fn level_switches(&self, level: usize) -> Option<String> {
        let switches =
            self.identity.profile().and(self.family().level_switches(self.id(), level))?;
        let name = switches.split(' ').next()?.trim_start_matches('/').as_bytes();
        let has_it = |memory: &Memory| memchr::memmem::find(&memory.bytes, name).is_some();
        let program = self.script().and_then(|_| self.program());
        let is_removed =
            program.is_some_and(|program| has_it(&program.stock) && !has_it(&program.now));
        (!is_removed).then_some(switches)
    }

    /// The files that must lie beside the game for its [`level_switches`](Self::level_switches).
    pub fn level_files(&self, level: usize) -> Files {
        self.family().level_file(level).into_iter().collect()
    }

    /// The name of the CKPatch script that was followed.
    pub fn script(&self) -> Option<&str> {
        self.identity.script.as_ref().map(|script| script.file.as_str())
    }

    /// Where the VGA palette was found, if in the executable.
    pub fn palette_place(&self) -> Option<&Place> {
        self.colors.place.as_ref()
    }

    /// Whether the VGA art is shown in built-in colours that may not be the game's.
    pub fn is_palette_guessed(&self) -> bool {
        self.colors.is_guess
    }

    /// What was odd about the files, without being an error. See also [`damage`](Self::damage).
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Why each damaged chunk does not decode.
    pub fn damage(&self) -> impl Iterator<Item = &crate::Error> {
        self.archives.iter().flat_map(Archive::damage)
    }

    /// Every file that is understood.
    pub fn archives(&self) -> &[Archive] {
        &self.archives
    }

    /// One archive, by its file name in any letter case.
    pub fn archive(&self, file: &str) -> Option<&Archive> {
        self.archives
            .iter()
            .find(|archive| archive.files().any(|own| own.eq_ignore_ascii_case(file)))
    }

    /// Everything there is to edit, archive by archive. Together they cover every chunk.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The entry of a chunk; the first, if the chunk has several.
    pub fn entry(&self, file: &str, index: usize) -> Option<&Entry> {
        let covers = |entry: &&Entry| entry.chunks().contains(&index);
        self.entries.iter().find(|entry| covers(entry) && entry.file.eq_ignore_ascii_case(file))
    }

    /// What `entry` covers, as entries of [`Kind::Raw`](crate::Kind::Raw): one for each chunk, or
    /// each plane of a level.
    pub fn raw_entries(&self, entry: &Entry) -> Vec<Entry> {
        self.own(entry)
            .map(|archive| Catalog::new(entry.archive, archive).raw(entry))
            .unwrap_or_default()
    }

    /// Decodes an entry. It fails if the entry is not present or does not parse as its kind.
    pub fn read(&self, entry: &Entry) -> Result<Asset> {
        if let Some(program) = entry.is_in_program().then(|| self.program()).flatten() {
            return program.read(entry);
        }
        let asset =
            self.own(entry).and_then(|archive| Stored { entry, archive, edits: None }.read());
        asset.map_err(|error| error.in_file(&entry.file).in_chunk(entry.index))
    }

    /// What the tiles do, if the game has such a table.
    pub fn tile_properties(&self) -> Option<TileProperties> {
        let Some(table) = self.archives.iter().find_map(|a| a.table(TableKind::TileProperties))
        else {
            return Some(self.program()?.contents.tile_properties.as_ref()?.1.clone());
        };
        TileProperties::new(self.sheet(0)?.count, &table.bytes)
    }

    /// The colours of an entry's pixels.
    pub fn palette(&self, entry: &Entry) -> Palette {
        let own = match (entry.codec, entry.codec.coder().depth()) {
            (Codec::Picture(Picture { palette: Some(chunk), .. }), _) => {
                self.own(entry).ok().and_then(|archive| Palette::from_vga(archive.chunk(chunk)?))
            }
            (_, Some(1)) => Some(Palette::monochrome()),
            (_, Some(2)) => Some(Palette::cga()),
            (_, Some(4)) => Some(Palette::ega()),
            _ => None,
        };
        own.or_else(|| self.patched_colors()).unwrap_or_else(|| self.colors.palette.clone())
    }

    fn patched_colors(&self) -> Option<Palette> {
        let may_be = self.corrections.follows_patched_colors && self.engine() == Engine::Vorticons;
        may_be.then(|| self.program()?.contents.colors.clone()).flatten()
    }

    /// Starts a set of edits. The game itself never changes.
    pub fn edit(&self) -> Editor<'_> {
        Editor::new(self)
    }

    /// The version that a script's `%version` meets.
    fn script_version(&self) -> Option<&str> {
        let profile = self.identity.profile()?;
        match profile.ckpatch {
            true => profile.version_as_of(self.executable()?.1.image().len(), self.corrections),
            false => self.version(),
        }
    }

    fn family(&self) -> &'static dyn Family {
        self.identity.engine.family()
    }

    /// The video card that an archive's pictures are for.
    fn video(&self, archive: &Archive) -> Option<Video> {
        self.entries.iter().find_map(|entry| match entry.codec {
            Codec::Picture(picture) if *entry.file == *archive.file => Some(picture.format.video),
            _ => None,
        })
    }

    /// The archive of an entry, which a caller might have taken from another game.
    fn own(&self, entry: &Entry) -> Result<&Archive> {
        let fits = |a: &&Archive| {
            a.file_of(entry.index) == &*entry.file && entry.index + entry.count <= a.outline().len()
        };
        self.archives
            .get(entry.archive)
            .filter(fits)
            .ok_or_else(|| crate::Error::invalid("the entry is another game's"))
    }
}

impl std::fmt::Debug for Game {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Game")
            .field("id", &self.identity.id)
            .field("archives", &self.archives)
            .finish_non_exhaustive()
    }
}
