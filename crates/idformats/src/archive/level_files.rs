//! Levels that have a file each, such as `LEVEL01.CK1`, as one archive with a slot for each number.

use super::container::{Scope, WrittenFile, verify_read_back};
use super::single::{DecodedFile, SIZE_PREFIX_LEN, decode_word_runs, encode_word_runs};
use super::{Archive, Chunk, Container, Format, WriteJob, Written};
use crate::asset::dave::{LEVEL_HEADER_SIZE, level_len};
use crate::bytes::Reader;
use crate::limits::Allowance;
use crate::{Files, Result};

/// The writer for all level files of a game.
pub(crate) struct LevelFiles {
    slots: Vec<LevelFile>,
}

struct LevelFile {
    name: String,
    /// The stale bytes that follow the level in the original file.
    trailer: Vec<u8>,
}

impl LevelFiles {
    /// Opens the level files as one archive, which is called `title`.
    ///
    /// `names` has the file's name for each slot, whether that file exists or not.
    pub fn open(
        title: &str,
        names: Vec<String>,
        files: &Files,
        allowance: &Allowance,
    ) -> Result<Archive> {
        let mut chunks = Vec::new();
        let mut slots = Vec::new();
        for (slot, name) in names.iter().enumerate() {
            let mut trailer = Vec::new();
            let chunk = match files.get(name).map(decode_level_file) {
                Some(Ok(file)) => {
                    trailer = file.trailer;
                    Chunk::Present(file.data)
                }
                Some(Err(error)) => Chunk::Damaged(error.in_file(name).in_chunk(slot)),
                None => Chunk::Absent,
            };
            allowance.spend(chunk.decoded_len()).map_err(|error| error.in_file(name))?;
            chunks.push(chunk);
            slots.push(LevelFile { name: name.clone(), trailer });
        }

        let archive = Archive::new(title, Format::Maps, Self { slots }, chunks);
        Ok(Archive { chunk_files: names, ..archive })
    }
}

/// Decodes a level's file.
///
/// Some editors state too small a size, so this decodes at least as much as the level's header
/// needs. If the stated size is larger and does not decode, the needed size is used as well.
fn decode_level_file(stored: &[u8]) -> Result<DecodedFile> {
    let header = decode_word_runs(stored, LEVEL_HEADER_SIZE)?.data;
    let needed_len = level_len(&header)?;
    let stated_len = Reader::new(stored).number(SIZE_PREFIX_LEN)?;
    decode_word_runs(stored, needed_len.max(stated_len))
        .or_else(|_| decode_word_runs(stored, needed_len))
}

impl Container for LevelFiles {
    fn describe(&self) -> String {
        "RLEW, a file for each level".into()
    }

    fn write(&self, job: &WriteJob<'_>) -> Result<Written> {
        let mut written = Written::default();
        for (slot, file) in self.slots.iter().enumerate() {
            let Some(data) = job.data_to_encode(slot, Scope::Edited) else { continue };
            let mut stored = encode_word_runs(data)?;
            // Stale bytes take up room in the game's buffer, which an edited level may need.
            if !job.changes.contains_key(&slot) {
                stored.extend(&file.trailer);
            }

            let read_back = decode_level_file(&stored).map(|decoded| decoded.data);
            verify_read_back(slot, read_back.ok().as_deref(), data)?;
            written.files.push(WrittenFile { name: file.name.clone(), bytes: stored });
        }
        Ok(written)
    }
}
