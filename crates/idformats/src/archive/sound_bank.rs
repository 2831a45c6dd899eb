//! The PC speaker sounds of Keen 1 to 3 and Dave 2.
//!
//! A bank is `SND\0`, a u16 size, 10 more bytes, the slots, and their sounds. A slot is a u16
//! offset, a priority byte, one more byte and a 12-byte name. A sound is u16 timer divisors, and
//! ends in FFFF.
//!
//! A sound's chunk is the priority as a word, then the divisors.

use memchr::memmem;

use super::{Chunk, Container, WriteJob, Written};
use crate::bytes::{Reader, number, set_number};
use crate::error::check_at_most;
use crate::{Error, Result, cp437};

/// How a bank starts, unless a mod has zeroed its header.
const SIGNATURE: &[u8] = b"SND";
const HEADER_SIZE: usize = 16;
/// The position of the bank's size in the header.
const BANK_SIZE_AT: usize = 4;

const SLOT_SIZE: usize = 16;
/// The position of the priority in a slot.
const PRIORITY_AT: usize = 2;
/// The position of the name in a slot.
const NAME_AT: usize = 4;
const MAX_SLOTS: usize = 256;

/// The word that ends a sound.
const END_MARK: [u8; 2] = [0xFF; 2];
/// The number of bytes that a 16-bit offset can reach.
const MAX_BANK_SIZE: usize = 1 << 16;
/// The chunk of a sound with priority 0 and no divisors.
const EMPTY_SOUND: &[u8] = &[0, 0];

/// A sound bank without its sounds, which are the chunks.
pub(crate) struct Bank {
    /// The original bytes of the header and the slots.
    table: Vec<u8>,
    /// For each slot, whether it points into the sound of an earlier one, as unused slots do.
    is_shared: Vec<bool>,
    /// Whether the last sound runs to the bank's end without an end mark, as in Dave 2.
    pub is_open_ended: bool,
}

/// One entry of a bank's table.
struct Slot<'a> {
    /// Where the sound starts, counted from the start of the bank.
    offset: usize,
    priority: u8,
    name: &'a [u8],
}

impl<'a> Slot<'a> {
    /// Reads every slot from the bytes of a bank's header and slots.
    fn all(table: &'a [u8]) -> impl Iterator<Item = Self> {
        table[HEADER_SIZE..].chunks(SLOT_SIZE).map(|bytes| Self {
            offset: number(&bytes[..PRIORITY_AT]),
            priority: bytes[PRIORITY_AT],
            name: &bytes[NAME_AT..],
        })
    }
}

/// A sound, as its chunk holds it.
struct Sound<'a> {
    priority: u8,
    /// The bytes of the u16 divisors, without the end mark.
    divisors: &'a [u8],
}

impl<'a> Sound<'a> {
    /// Reads a chunk, and refuses one that a bank cannot hold.
    fn from_chunk(chunk: &'a [u8]) -> Result<Self> {
        let sound = match chunk {
            [priority, 0, divisors @ ..] if divisors.len().is_multiple_of(2) => {
                Self { priority: *priority, divisors }
            }
            _ => {
                let message = "a raw sound must be a priority byte, a zero byte, and then 2 bytes \
                    for each value. Correct the raw file";
                return Err(Error::invalid(message));
            }
        };
        if sound.divisors.as_chunks().0.contains(&END_MARK) {
            return Err(Error::invalid(
                "a value is 65535, which marks the end of a sound. Use 65534",
            ));
        }
        Ok(sound)
    }

    fn to_chunk(&self) -> Vec<u8> {
        [&[self.priority, 0], self.divisors].concat()
    }
}

impl Bank {
    /// Reads a bank, and the chunk of each of its slots.
    pub fn read(bytes: &[u8]) -> Result<(Self, Vec<Chunk>)> {
        let table = read_table(bytes)?;
        let reachable = &bytes[..bytes.len().min(MAX_BANK_SIZE)];

        let mut bank = Self { table: table.to_vec(), is_shared: Vec::new(), is_open_ended: false };
        let mut chunks = Vec::new();
        let mut end_of_earlier_sounds = 0;
        for slot in Slot::all(table) {
            bank.is_shared.push(slot.offset < end_of_earlier_sounds);
            let Some(rest) = reachable.get(slot.offset..) else {
                chunks.push(Chunk::Damaged(Error::damaged("it starts past the file's end")));
                continue;
            };

            let (words, _) = rest.as_chunks();
            let len = 2 * words.iter().take_while(|word| **word != END_MARK).count();
            bank.is_open_ended = len == rest.len();
            end_of_earlier_sounds = end_of_earlier_sounds.max(slot.offset + len + END_MARK.len());

            let sound = Sound { priority: slot.priority, divisors: &rest[..len] };
            chunks.push(Chunk::Present(sound.to_chunk()));
        }
        Ok((bank, chunks))
    }

    /// The name in each slot.
    pub fn names(&self) -> Vec<String> {
        Slot::all(&self.table).map(|slot| cp437::decode_name(slot.name)).collect()
    }

    /// Encodes the whole bank from a chunk for each slot. The header stays as it was.
    ///
    /// A slot that pointed into another slot's sound does so again, if its bytes are found there.
    pub fn encode(&self, chunks: &[&[u8]]) -> Result<Vec<u8>> {
        let mut table = self.table.clone();
        let mut sound_data = Vec::new();
        for (index, chunk) in chunks.iter().enumerate() {
            let sound = Sound::from_chunk(chunk).map_err(|error| error.in_chunk(index))?;
            let stored = [sound.divisors, &END_MARK].concat();

            let mut start = sound_data.len();
            if self.is_shared[index]
                && let Some(earlier_copy) = rfind_words(&sound_data, &stored)
            {
                start = earlier_copy;
            } else {
                sound_data.extend(stored);
            }

            let slot_start = HEADER_SIZE + SLOT_SIZE * index;
            set_number(&mut table, slot_start, 2, self.table.len() + start)?;
            set_number(&mut table, slot_start + PRIORITY_AT, 1, sound.priority.into())?;
        }
        Ok([table, sound_data].concat())
    }

    /// The number of bytes in the header and the slots together.
    pub fn table_len(&self) -> usize {
        self.table.len()
    }
}

/// Returns the bytes of a bank's header and slots.
///
/// The header may be all zeros, so the slots are taken to end where the first sound starts.
fn read_table(bank: &[u8]) -> Result<&[u8]> {
    let first_sound = Reader::at(bank, HEADER_SIZE).number(2)?;
    let slots_len = first_sound.saturating_sub(HEADER_SIZE);
    let slot_count = slots_len / SLOT_SIZE;
    if !slots_len.is_multiple_of(SLOT_SIZE) || !(1..=MAX_SLOTS).contains(&slot_count) {
        return Err(Error::damaged(
            "the file does not start with a table of sounds. Copy the file from the game again",
        ));
    }
    Reader::new(bank).take(first_sound)
}

/// Finds the last copy of `needle` in `haystack` that starts on a word boundary.
fn rfind_words(haystack: &[u8], needle: &[u8]) -> Option<usize> {
    memmem::rfind_iter(haystack, needle).find(|position| position.is_multiple_of(2))
}

impl Container for Bank {
    fn describe(&self) -> String {
        "sound bank".into()
    }

    fn write(&self, job: &WriteJob<'_>) -> Result<Written> {
        if job.changes.is_empty() && !job.rebuild {
            return Ok(job.unchanged());
        }

        // A slot that points past the end of the file has no sound to keep.
        let chunks: Vec<&[u8]> =
            (0..job.chunks.len()).map(|index| job.data(index).unwrap_or(EMPTY_SOUND)).collect();
        let mut bank = self.encode(&chunks)?;

        let size = bank.len();
        check_at_most(size, u16::MAX.into(), "bytes in all sounds", "Shorten some of the sounds")?;
        if bank.starts_with(SIGNATURE) {
            set_number(&mut bank, BANK_SIZE_AT, 2, size)?;
        }
        Ok(Written::from(bank))
    }
}
