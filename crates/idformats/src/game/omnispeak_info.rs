//! Keeps the GFXINFO and AUDINFO files true, in which Omnispeak finds the layout of the archives.

use super::Editor;
use super::codec::Codec;
use crate::archive::omnispeak_info::{AudioInfo, GraphicsInfo};
use crate::{Error, Files, Format, Kind, Result};

impl Editor<'_> {
    /// Updates each info file among the packed `files` to agree with its edited archive.
    pub(super) fn update_info_files(&self, files: &mut Files) -> Result<()> {
        for (number, archive) in self.game.archives.iter().enumerate() {
            let Some(info_file) = &archive.layout_file else { continue };
            let mut info = files.get(info_file).unwrap_or_default().to_vec();
            self.update_tile_counts(number, &mut info)?;
            self.update_song_count(number, info_file, &mut info)?;
            files.insert(info_file, self.grown_info(number, info)?);
        }
        Ok(())
    }

    /// Adds to the packed `files` an info file for each archive that has grown, unless the game has
    /// its own. `port_files` has Omnispeak's for the stock game.
    pub(super) fn add_info_files(&self, port_files: &Files, files: &mut Files) -> Result<()> {
        for (number, archive) in self.game.archives.iter().enumerate() {
            if archive.layout_file.is_some() || self.added_chunks(number).is_empty() {
                continue;
            }
            let is_audio = archive.format == Format::Audio;
            let name =
                format!("{}.{}", if is_audio { "AUDINFOE" } else { "GFXINFOE" }, self.game.id());
            let stock_info = match port_files.get(&name) {
                Some(info) => info.to_vec(),
                None if is_audio => Vec::new(),
                None => {
                    return Err(Error::unsupported(
                        "added graphics move the chunks after them, and only your own copy of \
                         Omnispeak can tell its names for those. Name its program with --port",
                    ));
                }
            };
            let info = self.grown_info(number, stock_info).map_err(|error| error.in_file(&name))?;
            files.replace(&name, info);
        }
        Ok(())
    }

    /// Changes the bytes of an archive's info file so that they count its added chunks.
    fn grown_info(&self, archive: usize, mut info: Vec<u8>) -> Result<Vec<u8>> {
        let added = self.added_chunks(archive);
        if added.is_empty() {
            return Ok(info);
        }
        if self.game.archives[archive].format == Format::Audio {
            return self.audio_info(archive).to_bytes();
        }

        GraphicsInfo::grow(&mut info, &added)?;
        for sheet in self.game.entries_in_archive(archive) {
            let added_count = self.added_tile_count(sheet);
            if added_count > 0 {
                let count = sheet.count + added_count;
                GraphicsInfo::set_level_tile_count(&mut info, sheet.is_masked(), count)?;
            }
        }
        Ok(info)
    }

    /// The figures of an audio archive with all its added slots.
    fn audio_info(&self, archive: usize) -> AudioInfo<'static> {
        let count = |kind: Kind| {
            self.game.entries_in_archive(archive).filter(|entry| entry.kind() == kind).count()
        };
        let first_adlib_sound = count(Kind::SoundPc);
        let first_digital_sound = first_adlib_sound + count(Kind::SoundAdlib);
        let first_song = first_digital_sound + count(Kind::Raw);
        AudioInfo {
            song_count: count(Kind::Music),
            chunk_count: first_song + count(Kind::Music),
            first_adlib_sound,
            first_digital_sound,
            first_song,
            ..AudioInfo::default()
        }
    }

    /// Writes the number of 8x8 tiles into `info`, for each sheet whose chunk has a new length.
    fn update_tile_counts(&self, archive: usize, info: &mut [u8]) -> Result<()> {
        for entry in self.game.entries_in_archive(archive) {
            let Codec::TileChunk(sheet) = entry.codec else { continue };
            let Some(edited) = self.changes[archive].get(&entry.index) else { continue };
            let original = self.game.archives[archive].chunk(entry.index);
            if original.is_none_or(|original| original.len() != edited.len()) {
                let count = edited.len() / sheet.tile_len();
                GraphicsInfo::set_small_tile_count(info, entry.is_masked(), count)?;
            }
        }
        Ok(())
    }

    /// Raises the number of songs in `info` so far that it includes the last edited song.
    fn update_song_count(&self, archive: usize, info_file: &str, info: &mut [u8]) -> Result<()> {
        let game = self.game;
        let songs = game.entries_in_archive(archive).filter(|entry| entry.kind() == Kind::Music);
        let mut last_edited = None;
        for (position, song) in songs.enumerate() {
            if self.changes[archive].contains_key(&song.index) {
                last_edited = Some(position);
            }
        }
        let Some(last_edited) = last_edited else { return Ok(()) };

        let originals = AudioInfo::all(&game.files, game.id());
        if let Some(original) = originals.iter().find(|original| original.file == info_file) {
            AudioInfo::set_song_count(info, original.song_count.max(last_edited + 1))?;
        }
        Ok(())
    }
}
