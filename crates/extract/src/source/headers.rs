//! Reads the folder that `--headers` names, which holds the source of a mod's engine.

use std::path::Path;

use anyhow::{Context, Result, anyhow};
use idformats::{Editor, Files, Game, UpdatedHeaders};

use super::{Source, Tree};

/// The C headers in a source folder.
pub struct Headers<'a> {
    folder: &'a Path,
    files: Files,
}

impl<'a> Headers<'a> {
    /// Reads the headers in `folder` and below it. The folder may be a zip.
    pub fn read(folder: &'a Path) -> Result<Self> {
        let mut tree = Tree::open(folder)?.with_context(|| {
            format!("{} is no folder. Give --headers the folder of your source", folder.display())
        })?;
        Ok(Self { folder, files: tree.read_matching(idformats::headers::is_header)? })
    }

    /// Opens a game again, with the labels and the layout that the headers give it.
    pub fn apply_to(&self, source: Source, warnings: &mut Vec<String>) -> Result<Source> {
        let Source { game, mut options, wrapper_names } = source;
        let facts = game.read_headers(&options, &self.files, warnings);
        options.headers = Some(facts.map_err(|error| self.explain(&error))?);
        let game = Game::open_with(game.files().clone(), &options)?;
        Ok(Source { game, options, wrapper_names })
    }

    /// Gives the headers for the game that `editor` packs to.
    pub fn updated_for(&self, editor: &Editor<'_>) -> Result<UpdatedHeaders> {
        editor.update_headers(&self.files).map_err(|error| self.explain(&error))
    }

    /// Gives an error about the headers the paths that the user knows them by.
    fn explain(&self, error: &idformats::Error) -> anyhow::Error {
        let mut lines = Vec::new();
        for fault in error.all() {
            let path = fault.file().map_or(self.folder.into(), |file| self.folder.join(file));
            lines.push(format!("{}: {}", path.display(), fault.message()));
        }
        anyhow!(lines.join("\n  "))
    }
}
