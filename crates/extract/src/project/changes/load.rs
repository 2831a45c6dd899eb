//! Reads the files of one asset, and tells whether it is edited.

use std::collections::BTreeMap;

use anyhow::{Result, anyhow};
use idformats::Entry;
use idformats::asset::Asset;

use crate::formats::sprite_file::{Figures, SpriteKey};
use crate::formats::{Converter, Notes};
use crate::paths;
use crate::project::Project;
use crate::project::inventory::{FiguresPlace, Key, Part, Slot, State};
use crate::project::layout::hash;
use crate::project::layout::manifest::Kind;

/// A file that has been read.
pub struct LoadedFile {
    /// The path under which the edit and the notes are reported.
    pub path: String,
    pub label: Option<&'static str>,
    /// The content to hand to the game. An unreadable file has none, and an unedited file has it
    /// only in a rebuild.
    pub asset: Option<(Entry, Asset)>,
    /// Whether the file differs from the original in meaning, or has an error.
    pub is_edited: bool,
    pub fills_free_slot: bool,
    /// The path of the `sprites.toml` that changes this sprite's figures, if one does.
    pub edited_sprite_file: Option<String>,
    pub notes: Notes,
}

/// A file's content as an asset.
struct Parsed {
    entry: Entry,
    asset: Asset,
    differs_from_original: bool,
}

/// The figures in each sprite file that was read, by the file's path and the sprite.
pub type SpriteFiles<'a> = BTreeMap<&'a str, BTreeMap<SpriteKey, Figures>>;

/// The figures that a sprite file gives one sprite.
struct SpriteFigures<'a> {
    /// The sprite file's path.
    path: &'a str,
    figures: &'a Figures,
}

/// Reads the assets of one mod. Many threads may share it.
pub struct Loader<'a> {
    pub project: &'a Project,
    pub converter: &'a Converter<'a>,
    /// Whether untouched files are read too, as they are for a rebuild.
    pub reads_everything: bool,
    pub sprite_files: &'a SpriteFiles<'a>,
}

impl<'a> Loader<'a> {
    /// Reads a part, and brings its states up to date. Gives the files that have an asset to hand
    /// to the game, or something to report.
    pub fn load(&self, part: &mut Part<'_>) -> Vec<LoadedFile> {
        match part.key {
            Key::Asset(Slot::Listed { .. }) => self.load_listed(part).into_iter().collect(),
            Key::Asset(Slot::Free(entry)) => self.load_added(part, entry),
            _ => Vec::new(),
        }
    }

    /// Reads an asset that the manifest lists. Gives `None` if none of its files needs reading.
    fn load_listed(&self, part: &mut Part<'_>) -> Option<LoadedFile> {
        let figures = self.figures_for(part);
        let reads_untouched = self.reads_everything || figures.is_some();
        let mut loaded = choose_version(self.load_versions(part, reads_untouched))?;
        if let Some(figures) = figures {
            loaded.apply_figures(&figures);
        }

        part.state =
            if loaded.is_edited { State::Edited } else { part.state.min(State::SavedAgain) };
        // Encoding the same asset again may give other bytes, so an unedited one is not handed on.
        if !loaded.is_edited && !self.reads_everything {
            loaded.asset = None;
        }
        Some(loaded)
    }

    /// Reads the files of a listed asset, and marks those that were only saved again.
    fn load_versions(&self, part: &mut Part<'_>, reads_untouched: bool) -> Vec<LoadedFile> {
        let mut versions = Vec::new();
        for index in 0..part.files.len() {
            let file = part.files[index];
            let is_touched = file.state != State::Untouched;
            if !is_touched && !reads_untouched {
                continue;
            }

            // If the game lacks the entry, parsing the file reports that.
            let label = part.entry(self.project).ok().and_then(Entry::label);
            let mut notes = Notes::default();
            let parsed = self.parse_listed(part, file.path, &mut notes);
            let version = LoadedFile::new(file.path, label, parsed, notes);
            if is_touched && !version.is_edited {
                part.files[index].state = State::SavedAgain;
            }
            versions.push(version);
        }
        versions
    }

    /// Gives a sprite's figures, if its sprite file was read.
    fn figures_for(&self, part: &Part<'_>) -> Option<SpriteFigures<'a>> {
        if self.sprite_files.is_empty() {
            return None;
        }
        let FiguresPlace { path, key } = part.figures_place()?;
        let (path, figures_by_sprite) = self.sprite_files.get_key_value(path.as_str())?;
        Some(SpriteFigures { path, figures: figures_by_sprite.get(&key)? })
    }

    /// Reads the file for the free slot `entry`. Any further file for that slot gets an error.
    fn load_added(&self, part: &Part<'_>, entry: &Entry) -> Vec<LoadedFile> {
        let first = part.path();
        let mut files = Vec::new();
        for path in part.paths() {
            let mut notes = Notes::default();
            let parsed = if path == first {
                self.parse_added(entry, path, &mut notes)
            } else {
                Err(anyhow!(
                    "{first} is for the same slot. Move one of the two files away, or give it \
                     another number"
                ))
            };
            let mut loaded = LoadedFile::new(path, entry.label(), parsed, notes);
            if let Some((_, Asset::Sprite(sprite))) = &mut loaded.asset
                && let Some(source) = self.figures_for(part)
            {
                source.figures.give_to_added(sprite);
                loaded.edited_sprite_file = Some(source.path.into());
            }
            files.push(LoadedFile { fills_free_slot: true, ..loaded });
        }
        files
    }

    fn parse_added(&self, entry: &Entry, path: &str, notes: &mut Notes) -> Result<Parsed> {
        let bytes = self.read_file(path)?;
        let account = self.project.allowance.account(path);
        let asset = self.converter.read(entry, None, account, &bytes, notes)?;
        Ok(Parsed { entry: entry.clone(), asset, differs_from_original: true })
    }

    fn parse_listed(&self, part: &Part<'_>, path: &str, notes: &mut Notes) -> Result<Parsed> {
        let mut bytes = self.read_file(path)?;
        // In a raw file, line ends that git has converted would count as an edit.
        if let Some(record) = part.record()
            && record.kind == Kind::Raw
            && let Some(written_hash) = &record.hash
            && let Some(as_written) = hash::restore_line_ends(&bytes, written_hash, None)
        {
            bytes = as_written;
        }

        let entry = part.entry(self.project)?;
        // A damaged chunk has no original to compare with, so its file counts as edited.
        let original = self.project.game.read(entry).ok();
        let account = self.project.allowance.account(path);
        let asset = self.converter.read(entry, original.as_ref(), account, &bytes, notes)?;
        let differs_from_original = Some(&asset) != original.as_ref();
        Ok(Parsed { entry: entry.clone(), asset, differs_from_original })
    }

    fn read_file(&self, path: &str) -> Result<Vec<u8>> {
        self.project.folder.read(path)?.ok_or_else(|| missing_file_error(self.project, path))
    }
}

/// Chooses the file that stands for an asset: the edited one if there is one, and else the first.
/// If two are edited, the second is chosen and gets an error.
fn choose_version(mut versions: Vec<LoadedFile>) -> Option<LoadedFile> {
    versions.sort_by_key(|version| !version.is_edited);
    let mut versions = versions.into_iter();
    let first = versions.next()?;
    match versions.next() {
        Some(mut second) if second.is_edited => {
            second.notes.errors.push(format!(
                "{} is edited too, and is for the same slot. Move away the file that you do not \
                 want, or remove the number from its name",
                first.path
            ));
            Some(second)
        }
        _ => Some(first),
    }
}

impl LoadedFile {
    /// Records how reading the file at `path` went. An error joins the `notes`.
    fn new(
        path: &str,
        label: Option<&'static str>,
        parsed: Result<Parsed>,
        mut notes: Notes,
    ) -> Self {
        let mut asset = None;
        let mut differs_from_original = false;
        match parsed {
            Ok(parsed) => {
                differs_from_original = parsed.differs_from_original;
                asset = Some((parsed.entry, parsed.asset));
            }
            Err(error) => notes.errors.push(format!("{error:#}")),
        }
        Self {
            path: path.into(),
            label,
            asset,
            is_edited: differs_from_original || !notes.errors.is_empty(),
            fills_free_slot: false,
            edited_sprite_file: None,
            notes,
        }
    }

    /// Gives a sprite the figures from its sprite file.
    fn apply_figures(&mut self, source: &SpriteFigures<'_>) {
        let Some((_, Asset::Sprite(sprite))) = &mut self.asset else { return };
        if !self.is_edited {
            // The image is as it was, so whatever there is to say is about the sprite file.
            self.path = source.path.into();
        }

        let before = sprite.clone();
        if let Err(name) = source.figures.apply(sprite) {
            let place = &source.figures.place;
            self.notes
                .errors
                .push(format!("{place}: this game's sprites have no {name}. Remove that key"));
        }
        if *sprite != before {
            self.edited_sprite_file = Some(source.path.into());
        }
        self.is_edited |= self.edited_sprite_file.is_some() || !self.notes.errors.is_empty();
    }
}

/// The error for a listed file that has been deleted.
pub fn missing_file_error(project: &Project, path: &str) -> anyhow::Error {
    anyhow!(
        "it is missing. To get the original back, run: extract restore {} {}",
        paths::quoted(&project.folder.root),
        paths::quoted(path.as_ref())
    )
}
