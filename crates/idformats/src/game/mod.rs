//! A whole game: what its chunks hold, and editing it within its engine's limits.

mod catalog;
mod editor;
mod entry;
mod legend;
mod level_limits;
mod options;
mod pack;
mod read;
mod target;

pub use editor::Editor;
pub use entry::{Entry, State};
pub use legend::{PlaneLegend, Symbol};
pub use options::{PackOptions, Target};
pub use pack::Packed;

use crate::asset::Palette;
use crate::ckpatch::Script;
use crate::detect::{self, Content, OpenOptions, names, sources};
use crate::engine::{self, Engine, Family, Profile};
use crate::exe::Executable;
use crate::{Archive, Chunk, Files, Place, Result};
use catalog::Catalog;
use entry::Codec;

/// A game, with every archive decoded.
pub struct Game {
    files: Files,
    id: String,
    engine: Engine,
    archives: Vec<Archive>,
    contents: Vec<Content>,
    entries: Vec<Entry>,
    programs: Vec<sources::Program>,
    program: Option<usize>,
    script: Option<Script>,
    vga_palette: Option<Palette>,
    palette_place: Option<Place>,
    warnings: Vec<String>,
}

impl Game {
    /// Finds the game in `files`, pairs its archives with their tables, and decodes them.
    pub fn open(files: Files) -> Result<Self> {
        Self::open_with(files, &OpenOptions::default())
    }

    /// Like [`open`](Self::open), with help for detection.
    pub fn open_with(files: Files, options: &OpenOptions) -> Result<Self> {
        let programs = detect::programs(&files, options);
        let detect::Detected { id, engine, archives, program, script, warnings } =
            detect::detect(&files, &programs, options)?;
        let (archives, contents): (Vec<_>, Vec<_>) = archives.into_iter().unzip();
        let catalogs = archives.iter().zip(&contents).enumerate();
        let entries = catalogs
            .flat_map(|(i, (archive, content))| {
                Catalog::new(i, archive).entries(content, engine.family())
            })
            .collect();
        let (vga_palette, palette_place) = (engine.family().stock_palette(&id), None);
        #[rustfmt::skip]
        let mut game = Self {
            files, id, engine, archives, contents, entries, programs, program, script, vga_palette, palette_place, warnings,
        };
        if game.vga_palette.is_some() {
            game.choose_palette(options);
        }
        let unknown = game
            .archives
            .iter()
            .zip(&game.contents)
            .filter(|(_, c)| matches!(c, Content::Graphics(None)));
        let unknown = unknown.map(|(a, _)| {
            format!("{}: its size tables do not describe it, so its chunks stay raw", a.file)
        });
        game.warnings.extend(unknown.collect::<Vec<_>>());
        Ok(game)
    }

    fn choose_palette(&mut self, options: &OpenOptions) {
        let found = self.executable().and_then(|(name, exe)| {
            Some((name.to_owned(), self.family().find_palette(exe.image())?))
        });
        match (&options.palette, found, self.profile()) {
            (Some(palette), ..) => self.vga_palette = Some(palette.clone()),
            (_, Some((file, (offset, palette))), _) => {
                self.vga_palette = Some(palette);
                self.palette_place = Some(Place { file, offset, in_executable: true });
            }
            (.., Some(_)) => {}
            (.., None) => {
                self.warnings.push("no palette was found, so Wolfenstein's is used".into())
            }
        }
    }

    /// Whether a file's name marks it as an archive. It helps to find a game among many folders.
    pub fn is_archive_name(name: &str) -> bool {
        names::classify(name).is_some()
    }

    /// The extension of its data files, such as `CK4`. It is empty if there are only single files.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Its title, if the extension is a known one.
    pub fn title(&self) -> Option<&str> {
        self.profile().map(|profile| profile.title)
    }

    /// Its version, if the executable is a known one.
    pub fn version(&self) -> Option<&str> {
        self.profile()?.version(self.executable()?.1.image().len())
    }

    /// Its family.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// The files that it was opened from.
    pub fn files(&self) -> &Files {
        &self.files
    }

    /// The name and content of its own executable.
    pub fn executable(&self) -> Option<(&str, &Executable)> {
        let program = &self.programs[self.program?];
        Some((&program.name, program.executable.as_ref().ok()?))
    }

    /// The name of the CKPatch script that was followed.
    pub fn script(&self) -> Option<&str> {
        self.script.as_ref().map(|script| script.file.as_str())
    }

    /// Where the VGA palette was found, if in the executable.
    pub fn palette_place(&self) -> Option<&Place> {
        self.palette_place.as_ref()
    }

    /// What was odd about the files, without being an error. See also [`damage`](Self::damage).
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// Why each damaged chunk does not decode.
    pub fn damage(&self) -> impl Iterator<Item = &crate::Error> {
        self.archives.iter().flat_map(Archive::chunks).filter_map(|chunk| match chunk {
            Chunk::Damaged(error) => Some(error),
            _ => None,
        })
    }

    /// Every file that is understood.
    pub fn archives(&self) -> &[Archive] {
        &self.archives
    }

    /// One archive, by its file name in any letter case.
    pub fn archive(&self, file: &str) -> Option<&Archive> {
        self.archives.iter().find(|archive| archive.file.eq_ignore_ascii_case(file))
    }

    /// Everything there is to edit, archive by archive. Together they cover every chunk.
    pub fn entries(&self) -> &[Entry] {
        &self.entries
    }

    /// The entry of a chunk; the first, if the chunk has several.
    pub fn entry(&self, file: &str, index: usize) -> Option<&Entry> {
        let covers = |entry: &&Entry| (entry.index..entry.index + entry.count).contains(&index);
        self.entries.iter().find(|entry| covers(entry) && entry.file.eq_ignore_ascii_case(file))
    }

    /// What `entry` covers, as entries of [`Kind::Raw`](crate::Kind::Raw): one for each chunk, or each plane of a level.
    pub fn raw_entries(&self, entry: &Entry) -> Vec<Entry> {
        self.own(entry)
            .map(|archive| Catalog::new(entry.archive, archive).raw(entry))
            .unwrap_or_default()
    }

    /// The colours of an entry's pixels.
    pub fn palette(&self, entry: &Entry) -> Palette {
        let depth = match entry.codec {
            Codec::Picture { palette: Some(chunk), .. } => {
                let own = self
                    .own(entry)
                    .ok()
                    .and_then(|archive| Palette::from_vga(archive.chunk(chunk)?));
                return own.unwrap_or_else(|| self.colors());
            }
            Codec::Picture { format, .. }
            | Codec::TileChunk { format, .. }
            | Codec::TileRun { format } => format.video.depth(),
            Codec::Sprite { video, .. } => video.depth(),
            Codec::Font { depth } => depth,
            _ => return self.colors(),
        };
        match depth {
            1 => Palette::monochrome(),
            2 => Palette::cga(),
            4 => Palette::ega(),
            _ => self.colors(),
        }
    }

    /// Starts a set of edits. The game itself never changes.
    pub fn edit(&self) -> Editor<'_> {
        Editor::new(self)
    }

    fn colors(&self) -> Palette {
        self.vga_palette.clone().unwrap_or_else(Palette::ega)
    }

    fn family(&self) -> &'static dyn Family {
        self.engine.family()
    }

    fn profile(&self) -> Option<&'static Profile> {
        engine::find(&self.id).map(|(_, profile)| profile)
    }

    /// The archive of an entry, which a caller might have taken from another game.
    fn own(&self, entry: &Entry) -> Result<&Archive> {
        let fits =
            |a: &&Archive| *a.file == *entry.file && entry.index + entry.count <= a.chunks.len();
        self.archives
            .get(entry.archive)
            .filter(fits)
            .ok_or_else(|| crate::Error::invalid("the entry is another game's"))
    }
}

impl std::fmt::Debug for Game {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Game")
            .field("id", &self.id)
            .field("archives", &self.archives)
            .finish_non_exhaustive()
    }
}
