//! Moves sprites' origins along with their images. All else in `sprites.toml` stays as it was typed.

use std::collections::BTreeMap;

use anyhow::{Context, Result};
use idformats::asset::Asset;

use super::Project;
use super::inventory::{FiguresPlace, Part};
use super::transaction::Transaction;
use crate::formats::{Notes, sprite_file, text};

/// The changes to a mod's sprite files.
pub struct Origins<'a> {
    project: &'a Project,
    /// The new text of each file that has changed.
    files: BTreeMap<String, String>,
}

impl<'a> Origins<'a> {
    pub fn new(project: &'a Project) -> Self {
        Self { project, files: BTreeMap::new() }
    }

    /// Gives a sprite this origin. It does nothing for other parts, and in a game without origins.
    pub fn set(&mut self, part: &Part<'_>, origin: Option<[i16; 2]>) -> Result<()> {
        let (Some(FiguresPlace { path, number }), Some(origin)) = (part.figures_place(), origin)
        else {
            return Ok(());
        };
        let project = self.project;
        let Asset::Sprite(mut sprite) = project.game.read(part.entry(project)?)? else {
            return Ok(());
        };
        if project.is_untouched(&path) && sprite.origin == Some(origin) {
            return Ok(());
        }
        let mut change = || {
            let source = match self.files.get(&path) {
                Some(source) => source.clone(),
                None => text::decode(&project.folder.read(&path)?.context("it is missing")?)?,
            };
            if let Some(figures) = sprite_file::read(&source, &mut Notes::default())?.get(&number) {
                // A figure that the game lacks is reported when the mod is packed.
                let _ = figures.apply(&mut sprite);
            }
            if sprite.origin != Some(origin) {
                self.files.insert(path.clone(), sprite_file::with_origin(&source, number, origin)?);
            }
            anyhow::Ok(())
        };
        change().with_context(|| path.clone())
    }

    /// Adds the files that have changed to `transaction`, and gives their paths.
    pub fn write(self, transaction: &mut Transaction<'_>) -> Vec<String> {
        for (path, source) in &self.files {
            transaction
                .put(self.project.folder.find(path).unwrap_or(path), source.clone().into_bytes());
        }
        self.files.into_keys().collect()
    }
}
