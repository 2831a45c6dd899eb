//! Gives a mod's headers a name for each added asset, and the chunk numbers of the packed game.

use super::choice::Folder;
use super::fit::{self, Counts};
use super::source_rows;
use super::updater::Updater;
use crate::game::{Editor, Entry};
use crate::{Error, Files, Format, Kind, Result};

/// The headers for a packed game. This serves the command line, and is not part of the API.
#[derive(Debug, Default)]
pub struct UpdatedHeaders {
    /// Each header of the game, whether it has changed or not, under the path that it had.
    pub files: Files,
    /// What the modder has to add to the rest of the source. Each is a sentence, and any lines of
    /// code after it.
    pub source_rows: Vec<String>,
    /// What the modder should know about the choice of headers.
    pub warnings: Vec<String>,
}

impl Editor<'_> {
    /// Updates the headers among `files` for the game that these edits pack to. This serves the
    /// command line, and is not part of the API.
    ///
    /// # Errors
    ///
    /// Fails if a header that an addition needs is missing, cannot be understood or does not fit the
    /// game, or if it has an addition's name for something else.
    #[doc(hidden)]
    pub fn update_headers(&self, files: &Files) -> Result<UpdatedHeaders> {
        let game = self.game;
        let folder = Folder::new(game, files)?;
        let mut warnings = Vec::new();
        let in_graphics = self.added_counts(Format::Graphics);
        let in_audio = self.added_counts(Format::Audio);
        let in_vswap = self.added_counts(Format::Vswap);
        let graphics =
            folder.graphics(&mut warnings, |header| fit::graphics(game, header, in_graphics))?;
        let audio = folder.audio(&mut warnings, |header| fit::audio(game, header, in_audio))?;
        let sprites =
            folder.sprites(&mut warnings, |header| fit::sprites(game, header, in_vswap))?;

        let headers = [
            graphics.as_ref().map(|chosen| &chosen.header),
            audio.as_ref().map(|chosen| &chosen.header),
            sprites.as_ref().map(|chosen| &chosen.header),
        ];
        let mut updater = Updater::new(self, headers);
        match &graphics {
            Some(chosen) => updater.graphics(chosen, in_graphics, files)?,
            None => check_not_needed(in_graphics, "GFX*.H or GRAPH*.H")?,
        }
        match &audio {
            Some(chosen) => updater.audio(chosen)?,
            None => check_not_needed(in_audio, "AUDIO*.H")?,
        }
        match &sprites {
            Some(chosen) => updater.sprites(chosen)?,
            None => check_not_needed(in_vswap, "wl_def.h")?,
        }
        let source_rows = source_rows::list(self, &updater.names);
        Ok(UpdatedHeaders { files: updater.files, source_rows, warnings })
    }

    /// The entries of one kind that are added to the archive of this format, in their order.
    pub(super) fn added_entries(&self, format: Format, kind: Kind) -> Vec<&Entry> {
        let mut entries = fit::entries(self.game, format, kind);
        entries.retain(|entry| entry.addition().is_some());
        entries
    }

    fn added_counts(&self, format: Format) -> Counts {
        let count = |kind: Kind| self.added_entries(format, kind).len();
        let tiles = |sheet: Option<&Entry>| match sheet {
            Some(sheet) if format == Format::Graphics => self.added_tile_count(sheet),
            _ => 0,
        };
        Counts {
            pictures: count(Kind::Picture),
            sprites: count(Kind::Sprite),
            background_tiles: tiles(self.game.background_sheet()),
            foreground_tiles: tiles(self.game.foreground_sheet()),
            effects: count(Kind::SoundPc),
            songs: count(Kind::Music),
        }
    }
}

/// Fails if an archive has `added` assets, though the folder lacks its `header`.
fn check_not_needed(added: Counts, header: &str) -> Result<()> {
    if added == Counts::default() {
        return Ok(());
    }
    Err(Error::invalid(format!(
        "it has no {header}, which the mod's additions change. Name the folder that has all the \
         engine's headers"
    )))
}
