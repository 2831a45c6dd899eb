//! Reads the files of one asset, and tells whether it is edited.

use std::collections::BTreeMap;

use anyhow::{Result, bail};
use idformats::Entry;
use idformats::asset::Asset;

use crate::formats::sprite_file::Figures;
use crate::formats::{Converter, Notes};
use crate::paths;
use crate::project::Project;
use crate::project::inventory::{FiguresPlace, Key, Part, Slot, State};
use crate::project::layout::hash;
use crate::project::layout::manifest::Kind;

/// One file, read. `asset` is `None` if it is unedited or unreadable.
pub struct Loaded {
    pub path: String,
    pub label: Option<&'static str>,
    pub asset: Option<(Entry, Asset)>,
    pub edited: bool,
    /// Whether it fills a free slot.
    pub added: bool,
    /// The sprite file, if that changes this sprite's figures.
    pub edited_figures: Option<String>,
    pub notes: Notes,
}

/// A file's content as an asset.
struct Parsed {
    entry: Entry,
    asset: Asset,
    edited: bool,
}

/// The figures in each sprite file that was touched, by that file's path.
pub type SpriteFiles<'a> = BTreeMap<&'a str, BTreeMap<usize, Figures>>;

pub struct Loader<'a> {
    pub project: &'a Project,
    pub converter: &'a Converter<'a>,
    pub everything: bool,
    pub sprite_files: &'a SpriteFiles<'a>,
}

impl<'a> Loader<'a> {
    /// What there is to hand to the game or to report of a part. Its states are brought up to date.
    pub fn part(&self, part: &mut Part<'_>) -> Vec<Loaded> {
        match part.key {
            Key::Asset(Slot::Listed { .. }) => self.listed(part).into_iter().collect(),
            Key::Asset(Slot::Free(entry)) => self.added(part, entry),
            _ => Vec::new(),
        }
    }

    /// `None` if nothing about the asset has changed.
    fn listed(&self, part: &mut Part<'_>) -> Option<Loaded> {
        let figures = self.figures_of(part);
        let is_needed_anyway = self.everything || figures.is_some();
        let mut versions: Vec<Loaded> = Vec::new();
        for place in 0..part.files.len() {
            let file = part.files[place];
            if file.state == State::Untouched && !is_needed_anyway {
                continue;
            }
            let label = part.entry(self.project).ok().and_then(Entry::label);
            let version = Loaded::new(file.path, label, |notes| self.parse(part, file.path, notes));
            if file.state != State::Untouched && !version.edited {
                part.files[place].state = State::SavedAgain;
            }
            versions.push(version);
        }
        versions.sort_by_key(|version| !version.edited);
        let is_edited_twice = versions.get(1).is_some_and(|second| second.edited);
        let other = is_edited_twice.then(|| versions.remove(0).path);
        let mut loaded = versions.into_iter().next()?;
        if let Some(other) = other {
            let message = format!(
                "{other} is edited too, and is for the same slot. Delete the one you do not \
                 want, or take the number off its name"
            );
            loaded.notes.errors.push(message);
        }
        if let Some((sprite_file, figures)) = figures {
            loaded.apply(figures, sprite_file);
        }
        part.state = if loaded.edited { State::Edited } else { part.state.min(State::SavedAgain) };
        // Encoding the same asset may give other bytes, so an unedited one is not handed on.
        if !loaded.edited && !self.everything {
            loaded.asset = None;
        }
        Some(loaded)
    }

    /// A sprite's figures and the file that they are in, if that file was touched.
    fn figures_of(&self, part: &Part<'_>) -> Option<(&'a str, &'a Figures)> {
        if self.sprite_files.is_empty() {
            return None;
        }
        let FiguresPlace { path, number } = part.figures_place()?;
        let (path, all) = self.sprite_files.get_key_value(path.as_str())?;
        Some((path, all.get(&number)?))
    }

    /// The files for a free slot, of which only one may be there.
    fn added(&self, part: &Part<'_>, entry: &Entry) -> Vec<Loaded> {
        let first = part.path();
        let load = |path: &str| {
            let loaded = Loaded::new(path, entry.label(), |notes| {
                if path != first {
                    bail!("{first} is for the same slot. Delete one, or give it another number");
                }
                let bytes =
                    self.project.folder.read(path)?.ok_or_else(|| deleted(self.project, path))?;
                let account = self.project.allowance.account(path);
                let asset = self.converter.read(entry, None, account, &bytes, notes)?;
                Ok(Parsed { entry: entry.clone(), asset, edited: true })
            });
            Loaded { added: true, ..loaded }
        };
        part.paths().map(load).collect()
    }

    fn parse(&self, part: &Part<'_>, path: &str, notes: &mut Notes) -> Result<Parsed> {
        let mut bytes =
            self.project.folder.read(path)?.ok_or_else(|| deleted(self.project, path))?;
        if let Some(record) = part.record()
            && let (Kind::Raw, Some(hash)) = (record.kind, &record.hash)
        {
            // Here git's line ends would count as content.
            bytes = hash::undo_conversion(&bytes, hash, None).unwrap_or(bytes);
        }
        let entry = part.entry(self.project)?;
        let original = self.project.game.read(entry).ok();
        let account = self.project.allowance.account(path);
        let asset = self.converter.read(entry, original.as_ref(), account, &bytes, notes)?;
        Ok(Parsed { entry: entry.clone(), edited: Some(&asset) != original.as_ref(), asset })
    }
}

impl Loaded {
    fn new(
        path: &str,
        label: Option<&'static str>,
        read: impl FnOnce(&mut Notes) -> Result<Parsed>,
    ) -> Self {
        let mut notes = Notes::default();
        let parsed =
            read(&mut notes).inspect_err(|error| notes.errors.push(format!("{error:#}"))).ok();
        let edited =
            !notes.errors.is_empty() || parsed.as_ref().is_some_and(|parsed| parsed.edited);
        let asset = parsed.map(|parsed| (parsed.entry, parsed.asset));
        Self { path: path.into(), label, asset, edited, added: false, edited_figures: None, notes }
    }

    /// Gives a sprite its figures from the file at `sprite_file`.
    fn apply(&mut self, figures: &Figures, sprite_file: &str) {
        let Some((_, Asset::Sprite(sprite))) = &mut self.asset else { return };
        let before = sprite.clone();
        if !self.edited {
            // The image is as it was, so whatever there is to say is about the sprite file.
            self.path = sprite_file.into();
        }
        if let Err(name) = figures.apply(sprite) {
            self.notes
                .errors
                .push(format!("{}: this game's sprites have no {name}. Remove it", figures.place));
        }
        if *sprite != before {
            self.edited_figures = Some(sprite_file.into());
        }
        self.edited |= self.edited_figures.is_some() || !self.notes.errors.is_empty();
    }
}

pub fn deleted(project: &Project, path: &str) -> anyhow::Error {
    let root = paths::quoted(&project.folder.root);
    anyhow::anyhow!(
        "it is missing. To get the original back, run: extract restore {root} {}",
        paths::quoted(path.as_ref())
    )
}
