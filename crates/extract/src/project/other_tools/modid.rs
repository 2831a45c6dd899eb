//! Reads the files of a ModId export as the game's assets.

use std::collections::{BTreeMap, HashMap};

use anyhow::{Context, Result, anyhow, bail, ensure};
use idformats::asset::{Asset, Image, Pixel};
use idformats::{Addition, Entry, Game, State};

use super::intake::Intake;
use super::named_chunks::{self, NamedFile};
use super::{Export, slots};
use crate::formats::modid::file_name::{Content, NamedKind, Series};
use crate::formats::modid::{Slot, sprite_list};
use crate::formats::{image_of, text};
use crate::project::Project;
use crate::project::changes::Changes;
use crate::project::transaction::Transaction;
use crate::{paths, words};

/// An export is taken for one of another version if at least so many images of a series, and over a
/// quarter of them, are the game's own under numbers that are off by the same amount.
const MIN_SHIFTED_IMAGES: usize = 4;

/// Gives the game a slot for each picture and sprite of the export that it lacks. Fails if the mod
/// is too old for that. An image that the game has no room for is reported by [`import`].
pub fn make_room(project: &mut Project, export: &Export) -> Result<()> {
    for series in [Series::Pictures, Series::Sprites] {
        let first_missing = Content::Numbered(series, slots::series(&project.game, series).len());
        let end_of_series = Content::Numbered(series, usize::MAX);
        for (content, name) in export.files.range(first_missing..=end_of_series) {
            let &Content::Numbered(_, number) = content else { continue };
            if slots::added(&project.game, series, number).is_some() {
                continue;
            }
            let kind = slots::kind_of(series);
            let label = slots::label_of_addition(series, number);
            let addition = Addition::new(kind, project.game.next_addition_number(kind), &label);
            let is_added = project.game.add(addition).is_ok();
            ensure!(
                !is_added || project.corrections().reads_added_files,
                "{name} is an addition, but this mod is from a release that could not add assets. \
                 First run: extract upgrade {}",
                paths::quoted(&project.folder.root)
            );
        }
    }
    Ok(())
}

/// Adds the export's edits to `transaction`, and gives the lines to print.
pub fn import(
    changes: &Changes<'_>,
    export: &Export,
    is_forced: bool,
    transaction: &mut Transaction<'_>,
    warnings: &mut Vec<String>,
) -> Result<Vec<String>> {
    let project = changes.project;
    let mut reader = Reader { project, export, assets: Vec::new(), warnings: Vec::new() };
    reader.read_images()?;
    if !is_forced {
        reader.check_numbers_fit()?;
    }
    reader.read_sprite_list()?;
    reader.read_named_files()?;
    reader.warn_of_missing_files();
    warnings.append(&mut reader.warnings);

    let mut intake = Intake::new(changes, is_forced);
    for Imported { source, entry, asset, .. } in &reader.assets {
        intake.take(entry, asset, source, warnings).with_context(|| source.to_string())?;
    }
    intake.finish(transaction, warnings)
}

/// One asset as the export has it.
struct Imported<'a> {
    /// The name of the file that it was read from.
    source: &'a str,
    /// What that name says of the file.
    content: Content,
    entry: Entry,
    asset: Asset,
}

/// Gathers the assets of an export, and the warnings about its files.
struct Reader<'a> {
    project: &'a Project,
    export: &'a Export,
    assets: Vec<Imported<'a>>,
    warnings: Vec<String>,
}

impl<'a> Reader<'a> {
    fn read_images(&mut self) -> Result<()> {
        let game = &self.project.game;
        let entries_by_series =
            BTreeMap::from(slots::ALL_SERIES.map(|series| (series, slots::series(game, series))));
        let mut left_out = Vec::new();
        for (content, name) in &self.export.files {
            let entry = match content {
                &Content::Numbered(series, number) => {
                    match entries_by_series[&series].get(number) {
                        Some(&entry) => Some(entry),
                        None => slots::added(game, series, number),
                    }
                }
                &Content::Sheet(sheet) => slots::sheet(game, sheet),
                Content::Screen(screen) => slots::screen(game, screen),
                Content::SpriteList | Content::Named(..) => continue,
            };
            match entry {
                Some(entry) => self.read_bitmap(name, content, entry, &self.export.read(name)?)?,
                None => left_out.push(name.clone()),
            }
        }
        let remedy = "Replace one of its own images instead";
        self.warn_of(&left_out, "the game has no place for", remedy);
        let remedy = "Give it the name and the format that ModId expects";
        self.warn_of(&self.export.strays, "ModId itself would not read", remedy);
        Ok(())
    }

    fn read_bitmap(
        &mut self,
        source: &'a str,
        content: &Content,
        entry: &Entry,
        bytes: &[u8],
    ) -> Result<()> {
        let game = &self.project.game;
        // A free slot has no original.
        let original = game.read(entry).ok();
        let mut remarks = Vec::new();
        let asset = Slot::new(game, entry, original.as_ref())
            .read(bytes, self.project.allowance.account(source), &mut remarks)
            .with_context(|| source.to_owned())?;
        self.warnings.extend(remarks.iter().map(|remark| format!("{source}: {remark}")));
        self.assets.push(Imported {
            source,
            content: content.clone(),
            entry: entry.clone(),
            asset,
        });
        Ok(())
    }

    /// Fails if the images seem to come from a version of the game that numbers them differently.
    fn check_numbers_fit(&self) -> Result<()> {
        for series in [Series::Pictures, Series::Sprites] {
            let originals = original_images(&self.project.game, series);
            let sources = self.largest_shifted_group(series, &originals);
            if sources.len() >= MIN_SHIFTED_IMAGES && sources.len() > originals.len() / 4 {
                bail!(
                    "it seems to be from another version of the game, since {} files, such as {}, \
                     show the game's images under other numbers. Import it into a mod of that \
                     version, or add --force",
                    sources.len(),
                    sources[0]
                );
            }
        }
        Ok(())
    }

    /// Finds the files of a series that show one of the `originals` under another number. Gives the
    /// names of the largest group whose numbers are off by the same amount.
    fn largest_shifted_group(
        &self,
        series: Series,
        originals: &BTreeMap<usize, Image>,
    ) -> Vec<&'a str> {
        let mut numbers_by_pixels: HashMap<&[Pixel], usize> = HashMap::new();
        for (&number, image) in originals {
            numbers_by_pixels.insert(image.pixels(), number);
        }

        let mut sources_by_shift: BTreeMap<isize, Vec<&str>> = BTreeMap::new();
        for imported in &self.assets {
            if let Content::Numbered(its_series, number) = imported.content
                && its_series == series
                && let Some(image) = image_of(&imported.asset)
                && originals.get(&number) != Some(&image)
                && let Some(&number_in_game) = numbers_by_pixels.get(image.pixels())
            {
                let shift = number_in_game as isize - number as isize;
                sources_by_shift.entry(shift).or_default().push(imported.source);
            }
        }
        sources_by_shift.into_values().max_by_key(Vec::len).unwrap_or_default()
    }

    /// Gives each sprite the figures of its line. A sprite without a bitmap keeps its image.
    fn read_sprite_list(&mut self) -> Result<()> {
        let Some(source) = self.export.files.get(&Content::SpriteList) else { return Ok(()) };
        let lines = text::decode(&self.export.read(source)?)
            .and_then(|list| sprite_list::read(&list))
            .with_context(|| source.clone())?;
        let game = &self.project.game;
        let entries = slots::series(game, Series::Sprites);

        let mut unlisted = Vec::new();
        for imported in &mut self.assets {
            if let Content::Numbered(_, number) = imported.content
                && let Asset::Sprite(sprite) = &mut imported.asset
            {
                match lines.get(&number) {
                    Some(line) => line.apply(sprite),
                    None => unlisted.push(imported.source.to_owned()),
                }
            }
        }
        self.warn_of(&unlisted, &format!("{source} has no line for"), "No hitbox is taken for it");

        for (number, line) in lines {
            let content = Content::Numbered(Series::Sprites, number);
            if !self.export.files.contains_key(&content)
                && let Some(&entry) = entries.get(number)
                && let Ok(Asset::Sprite(mut sprite)) = game.read(entry)
            {
                line.apply(&mut sprite);
                let asset = Asset::Sprite(sprite);
                self.assets.push(Imported { source, content, entry: entry.clone(), asset });
            }
        }
        Ok(())
    }

    /// Reads the texts, screens, demos and other files that have a name in place of a number.
    fn read_named_files(&mut self) -> Result<()> {
        let mut by_kind: BTreeMap<NamedKind, Vec<NamedFile<'a>>> = BTreeMap::new();
        for (content, source) in &self.export.files {
            let Content::Named(kind, name) = content else { continue };
            let bytes = self.export.read(source)?;
            self.project.allowance.account(source).spend(bytes.len())?;
            by_kind.entry(*kind).or_default().push(NamedFile { source, name, bytes });
        }

        let game = &self.project.game;
        let definition = self.export.definition.as_ref();
        let mut left_out = Vec::new();
        for (kind, files) in by_kind {
            let entries = named_chunks::find(game, definition, kind, &files);
            for (NamedFile { source, name, bytes }, entry) in files.into_iter().zip(entries) {
                let content = Content::Named(kind, name.into());
                match entry {
                    None => left_out.push(source.to_owned()),
                    Some(entry) if kind == NamedKind::IntroWord => {
                        self.read_bitmap(source, &content, &entry, &bytes)?;
                    }
                    Some(entry) => {
                        let asset = from_stored_bytes(game, &entry, bytes)
                            .with_context(|| source.to_owned())?;
                        self.assets.push(Imported { source, content, entry, asset });
                    }
                }
            }
        }
        if definition.is_some() {
            let remedy = "Check its line in the .def file";
            self.warn_of(&left_out, "the .def file gives no chunk of this game for", remedy);
        } else {
            let remedy = "Copy the project's .def file into the folder, and import again";
            self.warn_of(&left_out, "nothing tells which chunk is meant by", remedy);
        }
        Ok(())
    }

    /// Warns of the images that a whole export would have, and this one lacks.
    fn warn_of_missing_files(&mut self) {
        if !self.export.is_whole_folder {
            return;
        }
        let game = &self.project.game;
        let mut expected = Vec::new();
        for series in slots::ALL_SERIES {
            for (number, entry) in slots::series(game, series).into_iter().enumerate() {
                if entry.state() == State::Present {
                    expected.push(Content::Numbered(series, number));
                }
            }
        }
        for sheet in slots::ALL_SHEETS {
            if slots::sheet(game, sheet).is_some_and(|entry| entry.state() == State::Present) {
                expected.push(Content::Sheet(sheet));
            }
        }
        if sprites_have_origins(game) {
            expected.push(Content::SpriteList);
        }

        expected.retain(|content| !self.export.files.contains_key(content));
        let names: Vec<String> =
            expected.iter().map(|content| content.file_name(game.id())).collect();
        self.warn_of(&names, "the folder lacks", "The mod keeps its own version");
    }

    /// Adds one warning for all the files with these `names`, if there are any. `fault` is the
    /// start of a sentence, which the names complete.
    fn warn_of(&mut self, names: &[String], fault: &str, advice: &str) {
        let files = match names {
            [] => return,
            [only] => only.clone(),
            [first, others @ ..] => {
                format!("{first} and {}", words::count(others.len(), "more file"))
            }
        };
        self.warnings.push(format!("{fault} {files}. {advice}"));
    }
}

/// Whether the game's sprites have origins. Only for such a game does ModId write `sprites.txt`.
fn sprites_have_origins(game: &Game) -> bool {
    let Some(&first) = slots::series(game, Series::Sprites).first() else { return false };
    matches!(game.read(first), Ok(Asset::Sprite(sprite)) if sprite.origin.is_some())
}

/// The game's images of a series, by ModId's numbers.
fn original_images(game: &Game, series: Series) -> BTreeMap<usize, Image> {
    let mut images = BTreeMap::new();
    for (number, entry) in slots::series(game, series).into_iter().enumerate() {
        // A free slot has no image.
        if let Ok(asset) = game.read(entry)
            && let Some(image) = image_of(&asset)
        {
            images.insert(number, image.into_owned());
        }
    }
    images
}

/// Gives the asset that an entry has if its chunk holds these bytes.
fn from_stored_bytes(game: &Game, entry: &Entry, bytes: Vec<u8>) -> Result<Asset> {
    let raw = game.raw_entries(entry).pop().context("the game has no chunk for it")?;
    let mut trial = game.edit();
    trial
        .set_unchecked(&raw, &Asset::Raw(bytes))
        .map_err(|error| anyhow!("{}", error.message()))?;
    Ok(trial.read(entry)?)
}
