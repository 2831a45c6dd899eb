//! Levels that have a file each, such as `LEVEL01.CK1`, as one archive with a slot for each number.

use super::single::{decode_words, encode_words};
use super::{Archive, Chunk, Container, Format, Job, Which, Written, verify};
use crate::asset::dave::{LEVEL_HEADER, level_len};
use crate::bytes::Reader;
use crate::limits::Allowance;
use crate::{Files, Result};

/// Each file's name, and what follows its data.
pub(crate) struct LevelFiles(Vec<(String, Vec<u8>)>);

impl LevelFiles {
    /// `names` has the file for each slot, whether it exists or not.
    pub fn open(
        title: &str,
        names: Vec<String>,
        files: &Files,
        allowance: &Allowance,
    ) -> Result<Archive> {
        let mut chunks = Vec::new();
        let mut own = Vec::new();
        for (slot, name) in names.iter().enumerate() {
            let (chunk, trailer) = match files.get(name).map(decode) {
                Some(Ok((data, trailer))) => (Chunk::Present(data), trailer.to_vec()),
                Some(Err(error)) => {
                    (Chunk::Damaged(error.in_file(name).in_chunk(slot)), Vec::new())
                }
                None => (Chunk::Absent, Vec::new()),
            };
            allowance
                .spend(chunk.data().map_or(0, <[u8]>::len))
                .map_err(|error| error.in_file(name))?;
            chunks.push(chunk);
            own.push((name.clone(), trailer));
        }
        Ok(Archive { members: names, ..Archive::new(title, Format::Maps, (Self(own), chunks)) })
    }
}

/// Some editors state too small a size, so the level's own header has a say.
fn decode(stored: &[u8]) -> Result<(Vec<u8>, &[u8])> {
    let needed = level_len(&decode_words(&mut Reader::at(stored, 4), LEVEL_HEADER)?)?;
    let attempt = |len: usize| {
        let mut reader = Reader::at(stored, 4);
        Ok((decode_words(&mut reader, len)?, reader.rest()))
    };
    attempt(needed.max(Reader::new(stored).number(4)?)).or_else(|_: crate::Error| attempt(needed))
}

impl Container for LevelFiles {
    fn describe(&self) -> String {
        "RLEW, a file for each level".into()
    }

    fn write(&self, job: &Job<'_>) -> Result<Written> {
        let mut written = Written::default();
        for (slot, (name, trailer)) in self.0.iter().enumerate() {
            let Some(data) = job.to_encode(slot, Which::Edited) else { continue };
            let mut stored = encode_words(data)?;
            // Stale bytes take room in the game's buffer, which an edit may need.
            stored.extend(trailer.iter().filter(|_| !job.changes.contains_key(&slot)));
            verify(slot, decode(&stored).ok().map(|(data, _)| data).as_deref(), data)?;
            written.files.push((name.clone(), stored));
        }
        Ok(written)
    }
}
