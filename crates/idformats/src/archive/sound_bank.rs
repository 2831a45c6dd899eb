//! A sound bank: `SND\0`, u16 size, 10 more bytes, the slots, and their sounds.
//!
//! A slot is a u16 offset, a priority, a byte and a 12-byte name. A sound ends in FFFF. A chunk is
//! the priority as a word, then the divisors.

use memchr::memmem;

use super::{Chunk, Container, Job, Written};
use crate::bytes::{Reader, number, set_number};
use crate::error::at_most;
use crate::{Error, Result, cp437};

const SLOT: usize = 16;
const END: [u8; 2] = [0xFF; 2];
const MAX_SLOTS: usize = 256;

pub(crate) struct Bank {
    /// The header and the slots.
    table: Vec<u8>,
    /// For each slot, whether it points into the sound of an earlier one, as unused slots do.
    is_shared: Vec<bool>,
    /// Whether the last sound runs to the bank's end without its mark, as in Dave 2.
    pub is_open_ended: bool,
}

impl Bank {
    /// The header may be zeros, so the first sound's offset tells the number of slots.
    pub fn read(bytes: &[u8]) -> Result<(Self, Vec<Chunk>)> {
        let first = Reader::at(bytes, SLOT).number(2)?;
        if !first.is_multiple_of(SLOT) || !(2..=1 + MAX_SLOTS).contains(&(first / SLOT)) {
            return Err(Error::damaged(
                "its first slot is not a sound bank's. Copy the file from the game again",
            ));
        }
        let table = Reader::new(bytes).take(first)?.to_vec();
        let mut bank = Self { table: table.clone(), is_shared: Vec::new(), is_open_ended: false };
        let mut chunks = Vec::new();
        let mut furthest = 0;
        for slot in table.chunks(SLOT).skip(1) {
            let offset = number(&slot[..2]);
            bank.is_shared.push(offset < furthest);
            let Some(rest) = bytes.get(offset..bytes.len().min(1 << 16)) else {
                chunks.push(Err(Error::damaged("it starts past the file's end")).into());
                continue;
            };
            let len = 2 * rest.as_chunks().0.iter().take_while(|word| **word != END).count();
            bank.is_open_ended = len == rest.len();
            furthest = furthest.max(offset + len + END.len());
            chunks.push(Ok([&[slot[2], 0], &rest[..len]].concat()).into());
        }
        Ok((bank, chunks))
    }

    pub fn names(&self) -> Vec<String> {
        self.table.chunks(SLOT).skip(1).map(|slot| cp437::decode_name(&slot[4..])).collect()
    }

    /// The whole bank, with its header as it was. A slot that pointed into another's sound may do
    /// so again.
    pub fn encode(&self, sounds: &[&[u8]]) -> Result<Vec<u8>> {
        let mut bank = self.table.clone();
        let mut data = Vec::new();
        for (i, sound) in sounds.iter().enumerate() {
            let Some((&[priority, 0], divisors)) =
                sound.split_first_chunk().filter(|(_, rest)| rest.len() % 2 == 0)
            else {
                return Err(Error::invalid(
                    "it is not a priority and whole words. Mend the raw file",
                )
                .in_chunk(i));
            };
            if divisors.as_chunks().0.contains(&END) {
                return Err(
                    Error::invalid("a divisor is 65535, which ends a sound. Use 65534").in_chunk(i)
                );
            }
            let own = [divisors, &END].concat();
            let shared = memmem::rfind_iter(&data, &own).find(|at| at % 2 == 0);
            let shared = shared.filter(|_| self.is_shared[i]);
            let slot = SLOT * (i + 1);
            set_number(&mut bank, slot, 2, self.table.len() + shared.unwrap_or(data.len()))?;
            set_number(&mut bank, slot + 2, 1, priority.into())?;
            data.extend(own.iter().filter(|_| shared.is_none()));
        }
        Ok([bank, data].concat())
    }

    pub fn table_len(&self) -> usize {
        self.table.len()
    }
}

impl Container for Bank {
    fn describe(&self) -> String {
        "sound bank".into()
    }

    fn write(&self, job: &Job<'_>) -> Result<Written> {
        if job.changes.is_empty() && !job.rebuild {
            return Ok(job.stored.to_vec().into());
        }
        let sounds: Vec<&[u8]> =
            (0..job.chunks.len()).map(|i| job.data(i).unwrap_or(&[0, 0])).collect();
        let mut bank = self.encode(&sounds)?;
        let size = bank.len();
        at_most(size, u16::MAX.into(), "bytes in all sounds", "Shorten any of them")?;
        if bank.starts_with(b"SND") {
            set_number(&mut bank, 4, 2, size)?;
        }
        Ok(bank.into())
    }
}
