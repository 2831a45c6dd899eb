//! Changes sprites' origins in `sprites.toml`, for the commands that change the sprites' images.
//!
//! All else in that file stays as the modder typed it.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use idformats::asset::{Asset, Sprite};

use super::Project;
use super::inventory::{FiguresPlace, Part};
use super::transaction::Transaction;
use crate::formats::{Notes, sprite_file, text, toml_file};

/// Gathers the changes to a mod's sprite files, so that each file is written once.
pub struct Origins<'a> {
    project: &'a Project,
    /// The new text of each file that has changed, by its path.
    files: BTreeMap<String, String>,
}

impl<'a> Origins<'a> {
    pub fn new(project: &'a Project) -> Self {
        Self { project, files: BTreeMap::new() }
    }

    /// Gives a sprite this origin. Does nothing if `part` is no sprite, or if `origin` is `None`,
    /// as it is in a game without origins.
    pub fn set(&mut self, part: &Part<'_>, origin: Option<[i16; 2]>) -> Result<()> {
        let (Some(place), Some(origin)) = (part.figures_place(), origin) else {
            return Ok(());
        };
        let entry = part.entry(self.project)?;
        // An added sprite has no original, and keeps the origin that the modder has given it.
        if !entry.is_in_files() {
            return Ok(());
        }
        let Asset::Sprite(original) = self.project.game.read(entry)? else { return Ok(()) };
        if self.project.is_untouched(&place.path) && original.origin == Some(origin) {
            return Ok(());
        }
        self.edit_sprite_file(&place, original, origin).with_context(|| place.path.clone())
    }

    /// Gives a sprite the hitbox of the `new` asset, if that has one and it is not the `old` one.
    pub fn set_hitbox(
        &mut self,
        part: &Part<'_>,
        old: Option<[i16; 4]>,
        new: &Asset,
    ) -> Result<()> {
        if let (Some(place), Asset::Sprite(sprite)) = (part.figures_place(), new)
            && sprite.hitbox != old
            && let Some(section) = sprite_file::write_section(&place.key, None, sprite)
        {
            let source = self.current_text(&place.path).with_context(|| place.path.clone())?;
            self.files.insert(place.path, toml_file::with_values(&source, &section, "")?);
        }
        Ok(())
    }

    /// Writes `origin` into the sprite file, unless the file gives the sprite that origin already.
    /// `sprite` is the game's, whose figures count where the file has none.
    fn edit_sprite_file(
        &mut self,
        place: &FiguresPlace,
        mut sprite: Sprite,
        origin: [i16; 2],
    ) -> Result<()> {
        let source = self.current_text(&place.path)?;
        let figures_by_sprite = sprite_file::read(&source, &mut Notes::default())?;
        if let Some(figures) = figures_by_sprite.get(&place.key) {
            // A figure that the game lacks is reported when the mod is packed.
            let _ = figures.apply(&mut sprite);
        }
        if sprite.origin != Some(origin) {
            let edited = sprite_file::with_origin(&source, &place.key, origin)?;
            self.files.insert(place.path.clone(), edited);
        }
        Ok(())
    }

    /// The text of a sprite file, with the changes that were made to it so far.
    fn current_text(&self, path: &str) -> Result<String> {
        if let Some(edited) = self.files.get(path) {
            return Ok(edited.clone());
        }
        let bytes = self.project.folder.read(path)?.context("it is missing")?;
        text::decode(&bytes)
    }

    /// Adds the files that have changed to `transaction`, and gives their paths.
    pub fn write(self, transaction: &mut Transaction<'_>) -> Vec<String> {
        for (path, source) in &self.files {
            let path_on_disk = self.project.folder.find(path).unwrap_or(path);
            transaction.put(path_on_disk, source.clone().into_bytes());
        }
        self.files.into_keys().collect()
    }
}
