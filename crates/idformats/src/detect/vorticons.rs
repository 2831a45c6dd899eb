//! Opens the files of Keen 1 to 3, under their stock names or under those that a script gives.

use super::blame::missing_scripted_file;
use super::content::{Content, OpenedArchive, VorticonsContent, VorticonsKind};
use super::names::{HEAD_STEM, LATCH_STEM, SCREEN_STEMS, SOUNDS_STEM, SPRITES_STEM, TEXT_STEMS};
use super::sources::Sources;
use crate::archive::latch::{GraphicsFileNames, PlaneArchive, PlaneFile};
use crate::archive::level_files::LevelFiles;
use crate::archive::single::SingleFormat;
use crate::archive::sound_bank::Bank;
use crate::ckpatch::Script;
use crate::limits::Allowance;
use crate::{Archive, Files, Format, Result};

/// The number of level slots. A level's file name has two digits.
const LEVEL_SLOTS: usize = 100;

/// The outcome of opening one archive.
pub(super) struct Attempt {
    /// The format that stands for this archive in `--only`, and so in
    /// [`OpenOptions::optional`](crate::OpenOptions::optional).
    pub category: Format,
    pub result: Result<OpenedArchive>,
}

/// Tries to open each archive of the game `id` whose file exists.
pub(super) fn open_all(sources: &Sources<'_>, id: &str, allowance: &Allowance) -> Vec<Attempt> {
    let folder = GameFolder { files: sources.files, script: sources.script, id, allowance };
    let mut attempts = Vec::new();
    let mut record = |category, result| attempts.push(Attempt { category, result });

    match folder.graphics_names() {
        Ok(names) => {
            for file in [PlaneFile::Latch, PlaneFile::Sprites] {
                if folder.files.get(names.get(file)).is_some() {
                    record(Format::Graphics, folder.open_planes(file, &names));
                }
            }
        }
        Err(error) => record(Format::Graphics, Err(error)),
    }
    for stem in SCREEN_STEMS {
        if let Some((name, data)) = folder.find_stock_file(stem) {
            record(Format::Graphics, folder.open_screen(stem, name, data));
        }
    }
    for stem in TEXT_STEMS {
        if let Some((name, data)) = folder.find_stock_file(stem) {
            record(Format::Graphics, folder.open_text(stem, name, data));
        }
    }

    if let Some((name, data)) = folder.find_stock_file(SOUNDS_STEM) {
        record(Format::Audio, open_sounds(name, data));
    }

    let level_names: Vec<String> = (0..LEVEL_SLOTS).map(|slot| folder.level_name(slot)).collect();
    if level_names.iter().any(|name| folder.files.get(name).is_some()) {
        record(Format::Maps, folder.open_levels(level_names));
    }
    attempts
}

/// The files of one game, with the script that may redirect them.
struct GameFolder<'a> {
    files: &'a Files,
    script: Option<&'a Script>,
    id: &'a str,
    allowance: &'a Allowance,
}

impl GameFolder<'_> {
    /// The name of the file with this stem in the stock game.
    fn stock_name(&self, stem: &str) -> String {
        format!("{stem}.{}", self.id)
    }

    fn stock_level_name(&self, slot: usize) -> String {
        self.stock_name(&format!("LEVEL{slot:02}"))
    }

    /// The name and bytes of a file that no script can redirect.
    fn find_stock_file(&self, stem: &str) -> Option<(&str, &[u8])> {
        self.files.find(&self.stock_name(stem))
    }

    /// Gives `name` the letter case that the file has, if the file exists.
    fn actual_spelling(&self, name: String) -> String {
        match self.files.find(&name) {
            Some((actual, _)) => actual.into(),
            None => name,
        }
    }

    fn graphics_names(&self) -> Result<GraphicsFileNames> {
        Ok(GraphicsFileNames {
            head: self.graphics_name(HEAD_STEM)?,
            latch: self.graphics_name(LATCH_STEM)?,
            sprites: self.graphics_name(SPRITES_STEM)?,
        })
    }

    /// The name of the graphics file with this stock stem. Fails if the script redirects it to a
    /// file that does not exist.
    fn graphics_name(&self, stem: &str) -> Result<String> {
        let command = stem.to_ascii_lowercase();
        if let Some(script) = self.script
            && let Some(load) = script.load_for(&command)
        {
            return match self.files.find(&load.file) {
                Some((name, _)) => Ok(name.into()),
                None => Err(missing_scripted_file(script, &command, &load.file)),
            };
        }
        Ok(self.actual_spelling(self.stock_name(stem)))
    }

    /// The name of the file for the level in `slot`, whether that file exists or not.
    fn level_name(&self, slot: usize) -> String {
        let stock_name = self.stock_level_name(slot);
        let Some(script) = self.script else {
            return self.actual_spelling(stock_name);
        };

        let name = if let Some(name) = script.level_file(slot) {
            name
        } else if let Some(load) = script.load_for("level.dir") {
            let folder = load.file.trim_end_matches('/');
            format!("{folder}/{stock_name}").trim_start_matches('/').to_owned()
        } else {
            stock_name
        };
        self.actual_spelling(name)
    }

    fn open_planes(&self, file: PlaneFile, names: &GraphicsFileNames) -> Result<OpenedArchive> {
        let name = names.get(file);
        let (mut archive, chunk_names) =
            PlaneArchive::open(file, names, self.files, self.allowance)
                .map_err(|error| error.in_file(name))?;

        let (stem, kind) = match file {
            PlaneFile::Latch => (LATCH_STEM, VorticonsKind::Latch),
            PlaneFile::Sprites => (SPRITES_STEM, VorticonsKind::Sprites),
        };
        archive.redirected = vec![
            (names.head.clone(), self.stock_name(HEAD_STEM)),
            (name.into(), self.stock_name(stem)),
        ];
        Ok(OpenedArchive { archive, content: content(kind, chunk_names) })
    }

    fn open_screen(&self, stem: &str, name: &str, data: &[u8]) -> Result<OpenedArchive> {
        let archive = SingleFormat::Spans.open(name, data, self.allowance)?;
        Ok(OpenedArchive { archive, content: content(VorticonsKind::Screen, vec![stem.into()]) })
    }

    fn open_text(&self, stem: &str, name: &str, data: &[u8]) -> Result<OpenedArchive> {
        let archive = SingleFormat::Plain.open(name, data, self.allowance)?;
        let warning = line_ends_warning(data);
        let content =
            VorticonsContent { kind: VorticonsKind::Text, names: vec![stem.into()], warning };
        Ok(OpenedArchive { archive, content: Content::Vorticons(content) })
    }

    /// Opens all levels as one archive. `names` has the file's name for each slot.
    fn open_levels(&self, names: Vec<String>) -> Result<OpenedArchive> {
        let title = self.stock_name("LEVELnn");
        let mut archive = LevelFiles::open(&title, names.clone(), self.files, self.allowance)?;

        let stock_names = (0..LEVEL_SLOTS).map(|slot| self.stock_level_name(slot));
        archive.redirected = names.into_iter().zip(stock_names).collect();
        Ok(OpenedArchive { archive, content: content(VorticonsKind::Levels, Vec::new()) })
    }
}

fn open_sounds(name: &str, data: &[u8]) -> Result<OpenedArchive> {
    let (bank, chunks) = Bank::read(data).map_err(|error| error.in_file(name))?;
    let content = content(VorticonsKind::Sounds, bank.names());
    Ok(OpenedArchive { archive: Archive::new(name, Format::Audio, bank, chunks), content })
}

/// Warns of a text whose lines end in LF alone, as copies that went through Git often do.
fn line_ends_warning(text: &[u8]) -> Option<String> {
    if !text.contains(&b'\n') || text.contains(&b'\r') {
        return None;
    }
    let warning = "the lines of this text end in LF instead of CR LF, so the game shows the text \
        wrongly. If you edit the text, packing corrects the line ends";
    Some(warning.into())
}

fn content(kind: VorticonsKind, names: Vec<String>) -> Content {
    Content::Vorticons(VorticonsContent { kind, names, warning: None })
}
