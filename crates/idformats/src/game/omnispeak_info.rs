//! Keeps the counts in an Omnispeak mod's GFXINFO and AUDINFO files true.

use super::Editor;
use super::codec::Codec;
use crate::archive::info::{AudioInfo, GraphicsInfo};
use crate::{Files, Kind, Result};

impl Editor<'_> {
    pub(super) fn restate(&self, files: &mut Files) -> Result<()> {
        let game = self.game;
        for (number, archive) in game.archives.iter().enumerate() {
            let Some(file) = &archive.stated_in else { continue };
            let mut bytes = files.get(file).unwrap_or_default().to_vec();
            let entries = || game.entries.iter().filter(|entry| entry.archive == number);
            for entry in entries() {
                let new = self.changes[number].get(&entry.index);
                if let (Codec::TileChunk(tiles), Some(new)) = (entry.codec, new)
                    && archive.chunk(entry.index).is_none_or(|old| old.len() != new.len())
                {
                    let count = new.len() / tiles.format.byte_len(tiles.size, tiles.size);
                    GraphicsInfo::set_small_tiles(&mut bytes, entry.is_masked(), count)?;
                }
            }
            let songs = entries().filter(|entry| entry.kind() == Kind::Music).zip(1..);
            let last_edited =
                songs.filter(|(song, _)| self.changes[number].contains_key(&song.index)).last();
            let info =
                AudioInfo::all(&game.files, game.id()).into_iter().find(|info| info.file == file);
            if let (Some((_, count)), Some(info)) = (last_edited, info) {
                AudioInfo::set_songs(&mut bytes, count.max(info.songs))?;
            }
            files.insert(file, bytes);
        }
        Ok(())
    }
}
