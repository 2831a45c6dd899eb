//! Chooses the colours in which a game's art is shown.

use super::codec::Codec;
use super::codec::images::Picture;
use super::{Editor, Entry, Game};
use crate::asset::Palette;
use crate::detect::Identity;
use crate::{OpenOptions, Place};

/// The game's palette, which serves all art that has no palette of its own.
pub(super) struct Colors {
    pub palette: Palette,
    /// The place of the palette in the EXE, if it was found there.
    place: Option<Place>,
    /// Whether the palette is a built-in one that may not be the game's.
    pub is_guess: bool,
}

impl Colors {
    /// Chooses the game's palette. A VGA game gets the one in `options`, or else the one in its
    /// EXE, or else the stock one of its family.
    pub fn choose(identity: &Identity, options: &OpenOptions, warnings: &mut Vec<String>) -> Self {
        let family = identity.engine.family();
        let Some(stock) = family.stock_palette(&identity.id) else {
            return Self { palette: Palette::ega(), place: None, is_guess: false };
        };
        if let Some(palette) = options.palette.clone() {
            return Self { palette, place: None, is_guess: false };
        }
        if let Some((file, executable)) = identity.executable()
            && let Some((offset, palette)) =
                family.find_palette(executable.image(), options.corrections())
        {
            let place = Place { file: file.into(), offset, in_executable: true };
            return Self { palette, place: Some(place), is_guess: false };
        }

        // The data of a known game often comes without its EXE, for a source port. The stock
        // palette is then the right one.
        let is_guess = identity.profile().is_none() || !identity.programs.is_empty();
        if is_guess {
            warnings.push("no palette was found, so Wolfenstein's is used".into());
        }
        Self { palette: stock, place: None, is_guess }
    }
}

impl Game {
    /// The colours that the pixel values of `entry` stand for.
    pub fn palette(&self, entry: &Entry) -> Palette {
        if let Some(palette) = self.palette_of_entry(entry) {
            return palette;
        }
        self.patched_palette().unwrap_or(&self.colors.palette).clone()
    }

    /// The place of the VGA palette in the executable, if it was found there.
    pub fn palette_place(&self) -> Option<&Place> {
        self.colors.place.as_ref()
    }

    /// Whether the VGA art is shown in built-in colours that may not be the game's.
    pub fn is_palette_guessed(&self) -> bool {
        self.colors.is_guess
    }

    /// The palette that an entry has in a chunk, or that follows from its bits per pixel.
    fn palette_of_entry(&self, entry: &Entry) -> Option<Palette> {
        if let Codec::Picture(Picture { palette_chunk: Some(chunk), .. }) = entry.codec {
            // An entry of another game has no archive here, and gets this game's palette.
            let archive = self.archive_of(entry).ok()?;
            return Palette::from_vga(archive.chunk(chunk)?);
        }
        match entry.codec.coder().depth()? {
            1 => Some(Palette::monochrome()),
            2 => Some(Palette::cga()),
            4 => Some(Palette::ega()),
            _ => None,
        }
    }

    /// The colours of Keen 1 to 3, if a patch has changed them.
    fn patched_palette(&self) -> Option<&Palette> {
        if !self.corrections.follows_patched_colors || !self.family().follows_patched_colors() {
            return None;
        }
        self.program()?.contents.colors.as_ref()
    }
}

impl Editor<'_> {
    /// The colours in which the edited game shows art of 16 colours. They follow `[colors]` in the
    /// settings, and every script.
    ///
    /// This method serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub fn sixteen_colors(&self) -> Palette {
        let Some(program) = self.game.program() else { return Palette::ega() };
        let mut colors = program.contents.colors.clone();
        // Edits that cannot be written are reported by `pack`, and change no colour.
        if !self.program.is_empty()
            && let Ok(image) = self.edited_image()
        {
            colors = program.contents_if_patched(self.game, &image).colors;
        }
        colors.unwrap_or_else(Palette::ega)
    }
}
