//! KMF music, which holds the same writes as IMF in about half the bytes.
//!
//! | Bytes | Hold |
//! | --- | --- |
//! | 4 | `KMF` and 0x1A |
//! | 2 | The ticks in a second |
//! | 2 | The length of the blocks |
//! | Each block | A count, a delay of one byte, and that many pairs of register and value |
//!
//! A block's delay follows its writes. A block without writes makes the delay before it longer.

use super::{Music, Record, push_with_delay};
use crate::archive::chunked::MAX_STORED_CHUNK_LEN;
use crate::bytes::{Put, Reader};
use crate::error::check_at_most;
use crate::{Error, Result, limits};

pub(super) const SIGNATURE: &[u8] = b"KMF\x1A";
/// The size of the signature, the rate and the length together.
const HEADER_SIZE: usize = 8;
/// The most writes in one block, and also its longest delay.
const BLOCK_MAX: usize = u8::MAX as usize;

impl Music {
    /// Whether `bytes` start as a KMF song does. This serves the command line, and is not part of
    /// the API.
    #[doc(hidden)]
    pub fn is_kmf(bytes: &[u8]) -> bool {
        bytes.starts_with(SIGNATURE)
    }

    /// Reads a KMF file, at the rate that it states. This serves the command line, and is not part
    /// of the API.
    #[doc(hidden)]
    pub fn from_kmf(file: &[u8]) -> Result<Self> {
        let song = read(file).map_err(|_| {
            Error::damaged("the KMF song is cut short or damaged. Export the song again")
        })?;
        if song.rate == 0 {
            return Err(Error::damaged(
                "the KMF song states a rate of 0 ticks a second. Export the song again",
            ));
        }
        Ok(song)
    }

    /// Decodes a KMF chunk of a game that ticks `rate` times a second. An engine plays at its own
    /// rate, whatever the chunk states.
    pub(crate) fn decode_kmf(chunk: &[u8], rate: u32) -> Result<Self> {
        Ok(Self { rate, ..read(chunk)? })
    }

    /// Encodes the song as a KMF chunk.
    pub(crate) fn encode_kmf(&self) -> Result<Vec<u8>> {
        let mut blocks = Vec::new();
        for records in self.records.split_inclusive(|record| record.delay > 0) {
            push_blocks(&mut blocks, records);
            // A long delay takes many blocks, so a crafted song could fill the memory.
            limits::check_chunk(blocks.len())?;
        }
        let chunk_len = HEADER_SIZE + blocks.len() + self.tag.len();
        check_at_most(chunk_len, MAX_STORED_CHUNK_LEN, "bytes in the song as KMF", "Shorten it")?;

        let mut chunk = SIGNATURE.to_vec();
        chunk.put(2, self.rate as usize)?;
        chunk.put(2, blocks.len())?;
        chunk.extend(blocks);
        chunk.extend(&self.tag);
        Ok(chunk)
    }
}

/// Reads a song. Like id's songs, the result starts with an empty record.
fn read(bytes: &[u8]) -> Result<Music> {
    let mut reader = Reader::new(bytes);
    if reader.take(SIGNATURE.len())? != SIGNATURE {
        return Err(Error::damaged("the song is not KMF"));
    }
    let rate = reader.number(2)? as u32;
    let blocks_len = reader.number(2)?;
    let mut blocks = Reader::new(reader.take(blocks_len)?);

    let mut records = Vec::new();
    // A write's delay is only known once the next write is reached.
    let mut last_write = Record::EMPTY;
    let mut delay = 0;
    while !blocks.rest().is_empty() {
        let count = blocks.number(1)?;
        let block_delay = blocks.number(1)?;
        for &[register, value] in blocks.take(2 * count)?.as_chunks().0 {
            let write = Record { register, value, delay: 0 };
            if !write.is_pause() {
                push_with_delay(&mut records, last_write, delay);
                (last_write, delay) = (write, 0);
            }
        }
        delay += block_delay as u128;
    }
    push_with_delay(&mut records, last_write, delay);
    Ok(Music { rate, records, tag: reader.rest().to_vec() })
}

/// Appends the blocks for `records`, of which only the last has a delay.
fn push_blocks(blocks: &mut Vec<u8>, records: &[Record]) {
    let writes: Vec<&Record> = records.iter().filter(|record| !record.is_pause()).collect();
    let mut writes = &writes[..];
    let mut delay = records.last().map_or(0, |last| usize::from(last.delay));

    while !writes.is_empty() || delay > 0 {
        let (now, later) = writes.split_at(writes.len().min(BLOCK_MAX));
        let block_delay = if later.is_empty() { delay.min(BLOCK_MAX) } else { 0 };
        blocks.extend([now.len() as u8, block_delay as u8]);
        blocks.extend(now.iter().flat_map(|write| [write.register, write.value]));
        writes = later;
        delay -= block_delay;
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn file(rate: u16, blocks: &[u8]) -> Vec<u8> {
        [SIGNATURE, &rate.to_le_bytes(), &(blocks.len() as u16).to_le_bytes(), blocks].concat()
    }

    #[test]
    fn a_delay_follows_its_block_and_an_empty_block_adds_to_it() {
        let bytes = file(700, &[0, 9, 2, 255, 0xA1, 1, 0xB1, 2, 0, 45, 1, 0, 0xB1, 3]);
        let song = Music::from_kmf(&bytes).unwrap();

        let events: Vec<_> = song.events().collect();
        assert_eq!(events, [(0, 0, 9), (0xA1, 1, 0), (0xB1, 2, 300), (0xB1, 3, 0)]);
        assert_eq!(song.rate(), 700);
        assert_eq!(song.encode_kmf().unwrap(), bytes);
    }

    #[test]
    fn more_writes_than_a_block_holds_still_come_at_once() {
        let writes = (0..300).map(|number| (0x41, 7, if number == 299 { 600 } else { 0 }));
        let song = Music::from_events([(0, 0, 0)].into_iter().chain(writes), 560);

        let bytes = song.encode_kmf().unwrap();
        assert_eq!(bytes[HEADER_SIZE..][..2], [255, 0]);
        assert_eq!(Music::from_kmf(&bytes).unwrap(), song);
    }

    #[test]
    fn a_cut_song_or_one_without_a_rate_is_an_error() {
        let whole = file(560, &[2, 1, 0xA1, 1, 0xB1, 2]);
        for len in 0..whole.len() {
            assert!(Music::from_kmf(&whole[..len]).is_err(), "{len} bytes");
        }
        assert!(Music::from_kmf(&file(560, &[3, 1, 0xA1, 1])).is_err());
        assert!(Music::from_kmf(&file(0, &[1, 1, 0xA1, 1])).is_err());
    }
}
