//! Compares what a header says with the archive that the game came with.
//!
//! A header may have more assets than that archive, if an earlier `pack` has written them into it.

use std::ops::Range;

use crate::game::{Entry, Game};
use crate::headers::{Audio, Graphics, Sprites};
use crate::{Archive, Chunk, Error, Format, Kind, Result};

/// The headers for Wolfenstein's shareware may count the ending texts of the five episodes that it
/// lacks. Those are the last chunks, and the game never loads them.
const TEXTS_LACKING_IN_SHAREWARE: usize = 5;

/// A number of assets for each section that can grow.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Counts {
    pub pictures: usize,
    pub sprites: usize,
    pub background_tiles: usize,
    pub foreground_tiles: usize,
    pub effects: usize,
    pub songs: usize,
}

/// The game's first archive of this format, with its number.
pub(super) fn archive(game: &Game, format: Format) -> Option<(usize, &Archive)> {
    game.archives.iter().enumerate().find(|(_, archive)| archive.format == format)
}

/// The entries of one kind in the game's first archive of this format, with the added ones.
pub(super) fn entries(game: &Game, format: Format, kind: Kind) -> Vec<&Entry> {
    let Some((number, _)) = archive(game, format) else { return Vec::new() };
    game.entries_in_archive(number).filter(|entry| entry.kind() == kind).collect()
}

/// The chunks of one kind in the game's own first archive of this format.
pub(super) fn section(game: &Game, format: Format, kind: Kind) -> Range<usize> {
    let mut entries = entries(game, format, kind);
    entries.retain(|entry| entry.is_in_files());
    entries.first().map_or(0..0, |first| first.index..first.index + entries.len())
}

/// Checks the header of the graphics, which may have up to `allowed` more assets than the game.
/// Returns how many more it has.
pub(super) fn graphics(game: &Game, header: &Graphics, allowed: Counts) -> Result<Counts> {
    let mut fit = Fit::new(game, Format::Graphics);
    let images = |kind: Kind| section(game, Format::Graphics, kind);
    let tiles = |sheet: Option<&Entry>| sheet.map_or(0..0, Entry::chunks);

    let pictures =
        fit.section("pictures", &header.pictures, images(Kind::Picture), allowed.pictures)?;
    fit.section("masked pictures", &header.masked_pictures, images(Kind::MaskedPicture), 0)?;
    let sprites = fit.section("sprites", &header.sprites, images(Kind::Sprite), allowed.sprites)?;
    let background_tiles = fit.section(
        "background tiles",
        &header.background_tiles,
        tiles(game.background_sheet()),
        allowed.background_tiles,
    )?;
    let foreground_tiles = fit.section(
        "foreground tiles",
        &header.foreground_tiles,
        tiles(game.foreground_sheet()),
        allowed.foreground_tiles,
    )?;
    let lacking = if game.id() == "WL1" { TEXTS_LACKING_IN_SHAREWARE } else { 0 };
    fit.end(header.chunk_count, lacking)?;
    Ok(Counts { pictures, sprites, background_tiles, foreground_tiles, ..Counts::default() })
}

/// Like [`graphics`], for the header of the audio.
pub(super) fn audio(game: &Game, header: &Audio, allowed: Counts) -> Result<Counts> {
    let &Audio { effect_count, first_adlib, first_song, song_count, .. } = header;
    let mut fit = Fit::new(game, Format::Audio);
    let found = |kind: Kind| section(game, Format::Audio, kind);

    let effects =
        fit.section("effects", &(0..effect_count), found(Kind::SoundPc), allowed.effects)?;
    let adlib = first_adlib..first_adlib + effect_count;
    fit.section("AdLib effects", &adlib, found(Kind::SoundAdlib), effects)?;
    // The section of digitised effects, if there is one, is as long as the two before it.
    if !found(Kind::Raw).is_empty() {
        fit.surplus += effects;
    }

    // Empty slots after the last song need no names.
    let mut found_songs = found(Kind::Music);
    if allowed.songs == 0 {
        let unnamed_from = (found_songs.start + song_count).max(fit.end_of_content());
        found_songs.end = found_songs.end.min(unnamed_from);
    }
    let songs =
        fit.section("songs", &(first_song..first_song + song_count), found_songs, allowed.songs)?;
    Ok(Counts { effects, songs, ..Counts::default() })
}

/// Like [`graphics`], for the enum of the sprites in VSWAP.
pub(super) fn sprites(game: &Game, header: &Sprites, allowed: Counts) -> Result<Counts> {
    let found = 0..section(game, Format::Vswap, Kind::Sprite).len();
    let mut fit = Fit::new(game, Format::Vswap);
    let sprites = fit.section("sprites", &(0..header.count), found, allowed.sprites)?;
    Ok(Counts { sprites, ..Counts::default() })
}

/// A comparison that goes through an archive's sections in their order.
struct Fit<'a> {
    file: &'a str,
    chunks: &'a [Chunk],
    /// How many more chunks the header has had so far than the archive.
    surplus: usize,
}

impl<'a> Fit<'a> {
    fn new(game: &'a Game, format: Format) -> Self {
        match archive(game, format) {
            Some((_, archive)) => {
                Self { file: &archive.file, chunks: archive.outline(), surplus: 0 }
            }
            None => Self { file: "", chunks: &[], surplus: 0 },
        }
    }

    /// Checks the chunks that are `stated` for one section against those that were `found`. Returns
    /// how many more are stated, which may be up to `allowed`.
    fn section(
        &mut self,
        what: &str,
        stated: &Range<usize>,
        found: Range<usize>,
        allowed: usize,
    ) -> Result<usize> {
        if !(found.len()..=found.len() + allowed).contains(&stated.len()) {
            let added =
                if allowed > 0 { format!(", and the mod adds {allowed}") } else { String::new() };
            return Err(self.misfit(
                format!("it counts {} {what}", stated.len()),
                format!("has {}{added}", found.len()),
            ));
        }
        if !found.is_empty() && stated.start != found.start + self.surplus {
            return Err(self.misfit(
                format!("its {what} start at chunk {}", stated.start),
                format!("has them from chunk {}", found.start + self.surplus),
            ));
        }
        let surplus = stated.len() - found.len();
        self.surplus += surplus;
        Ok(surplus)
    }

    /// Checks the header's `count` of all chunks, of which the archive may lack the last `lacking`.
    fn end(&self, count: usize, lacking: usize) -> Result<()> {
        let least = self.end_of_content() + self.surplus;
        let all = self.chunks.len() + self.surplus;
        if (least..=all).contains(&count) || count == all + lacking {
            return Ok(());
        }
        Err(self.misfit(format!("it counts {count} chunks"), format!("has {all}")))
    }

    /// The number of chunks without the empty slots at the end, with which a table may be padded.
    fn end_of_content(&self) -> usize {
        self.chunks.iter().rposition(|chunk| *chunk != Chunk::Absent).map_or(0, |last| last + 1)
    }

    fn misfit(&self, stated: String, found: String) -> Error {
        Error::invalid(format!(
            "it does not fit the game: {stated}, but {} {found}. Correct the header, or give those \
             of this version of the game, which a version.h may choose",
            self.file
        ))
    }
}
