//! Keeps the counts in an Omnispeak mod's GFXINFO and AUDINFO files true.
//!
//! An edit can change two of those counts: that of the 8x8 tiles, and that of the songs.

use super::Editor;
use super::codec::Codec;
use crate::archive::omnispeak_info::{AudioInfo, GraphicsInfo};
use crate::{Files, Kind, Result};

impl Editor<'_> {
    /// Updates each info file among the packed `files` to agree with its edited archive.
    pub(super) fn update_info_files(&self, files: &mut Files) -> Result<()> {
        for (number, archive) in self.game.archives.iter().enumerate() {
            let Some(info_file) = &archive.layout_file else { continue };
            let mut info = files.get(info_file).unwrap_or_default().to_vec();
            self.update_tile_counts(number, &mut info)?;
            self.update_song_count(number, info_file, &mut info)?;
            files.insert(info_file, info);
        }
        Ok(())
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
