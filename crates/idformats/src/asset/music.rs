//! IMF music: a u16 byte count, records of register, value and u16 delay, then an optional tag.
//! id's tag is a u16, a 16-byte title and 70 more bytes. IMF tools write 0x1A and the title.
//! Shareware's stub songs are id's tag alone, whose u16 then passes for a count of 0.

use crate::archive::chunked::MAX_STORED;
use crate::bytes::{Put, Reader};
use crate::error::at_most;
use crate::{Error, Result, cp437};

const RECORD: usize = 4;
/// id's tag without its u16.
const STUB_TAG: usize = 86;
/// AdPlug refuses a file that has the length word and nothing after the records, so it gets this.
const EMPTY_TAG: &[u8] = b"\x1A\0\0\0\0\0\0\0\0\0\0\0\0";

/// A song: writes to the OPL chip, with delays between them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Music {
    rate: u32,
    records: Vec<[u8; RECORD]>,
    tag: Vec<u8>,
}

impl Music {
    /// Reads an IMF file, with or without the length word and an `ADLIB` header, whose delays count
    /// `rate` a second.
    pub fn from_imf(file: &[u8], rate: u32) -> Result<Self> {
        let Some(header) = file.strip_prefix(b"ADLIB\x01") else {
            return Self::from_plain_imf(file, rate);
        };
        // Two names and a spare byte, and then a length of 32 bits or a whole plain file.
        let body = header
            .splitn(3, |&byte| byte == 0)
            .nth(2)
            .and_then(|rest| rest.get(1..))
            .ok_or_else(not_imf)?;
        let narrowed = match body {
            [low, high, 0, 0, rest @ ..] => {
                Self::decode(&[&[*low, *high], rest].concat(), rate).ok()
            }
            _ => None,
        };
        let readings = narrowed
            .filter(|song| !song.records.is_empty())
            .into_iter()
            .chain(Self::from_plain_imf(body, rate));
        readings.min_by_key(Self::ticks).ok_or_else(not_imf)
    }

    /// A song of these writes: the register, the value, and the ticks to wait after it.
    pub fn from_events(events: impl IntoIterator<Item = (u8, u8, u16)>, rate: u32) -> Self {
        let record = |(register, value, delay): (u8, u8, u16)| {
            [register, value, delay as u8, (delay >> 8) as u8]
        };
        Self { rate, records: events.into_iter().map(record).collect(), tag: Vec::new() }
    }

    fn from_plain_imf(file: &[u8], rate: u32) -> Result<Self> {
        let whole = (!file.is_empty() && file.len().is_multiple_of(RECORD)).then(|| Self {
            rate,
            records: file.as_chunks().0.to_vec(),
            tag: Vec::new(),
        });
        let mut song = match (Self::decode(file, rate).ok(), whole) {
            // A file without the word starts with an empty record, like shareware's stub songs.
            (Some(stub), Some(whole)) if stub.records.is_empty() => {
                let title = stub.title().unwrap_or_default();
                let named = title.len() > 2 && title.bytes().all(|byte| byte.is_ascii_graphic());
                if stub.tag.len() == STUB_TAG && named { stub } else { whole }
            }
            // Read two bytes out of step, register values become huge delays.
            (Some(counted), Some(whole)) => {
                let pace = |song: &Self| song.ticks() / song.records.len() as u64;
                if pace(&counted) <= pace(&whole) { counted } else { whole }
            }
            (Some(song), None) | (None, Some(song)) => song,
            (None, None) => return Err(not_imf()),
        };
        let foreign = [&b"RIFF"[..], b"MThd", b"OggS", b"DBRA", b"ID3", b"Vgm ", b"fLaC"];
        if foreign.iter().any(|signature| file.starts_with(signature)) {
            return Err(not_imf());
        }
        if song.tag == EMPTY_TAG {
            song.tag.clear();
        }
        Ok(song)
    }

    /// An IMF file, with the length word and a tag.
    pub fn to_imf(&self) -> Result<Vec<u8>> {
        Ok([&self.encode(usize::MAX)?[..], if self.tag.is_empty() { EMPTY_TAG } else { &[] }]
            .concat())
    }

    /// Delay ticks a second: 560 in Keen, 700 in Wolfenstein.
    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// Each write as its register, its value, and the ticks to wait after it.
    pub fn events(&self) -> impl Iterator<Item = (u8, u8, u16)> {
        self.records
            .iter()
            .map(|&[register, value, a, b]| (register, value, u16::from_le_bytes([a, b])))
    }

    /// The song's length in ticks.
    pub fn ticks(&self) -> u64 {
        self.events().map(|(.., delay)| u64::from(delay)).sum()
    }

    /// The title in the tag.
    pub fn title(&self) -> Option<String> {
        let field = match self.tag.split_first()? {
            (0x1A, rest) => rest,
            _ if self.records.is_empty() && self.tag.len() == STUB_TAG => &self.tag[..16],
            _ => self.tag.get(2..18)?,
        };
        Some(cp437::decode_name(field)).filter(|title| !title.is_empty())
    }

    /// The same song at the same tempo, for an engine that ticks `rate` times a second.
    #[must_use]
    pub fn at_rate(&self, rate: u32) -> Self {
        let mut records = Vec::new();
        let mut old_time = 0;
        let mut new_time = 0;
        let (from, to) = (u128::from(self.rate.max(1)), u128::from(rate));
        for (mut register, mut value, delay) in self.events() {
            // Rounding the running time, not each delay, keeps the errors from adding up.
            old_time += u128::from(delay);
            let goal = (old_time * to + from / 2) / from;
            loop {
                let [a, b] = u16::try_from(goal - new_time).unwrap_or(u16::MAX).to_le_bytes();
                records.push([register, value, a, b]);
                new_time += u128::from(u16::from_le_bytes([a, b]));
                register = 0;
                value = 0;
                if new_time == goal {
                    break;
                }
            }
        }
        Self { rate, records, tag: self.tag.clone() }
    }

    /// Whether what follows the records looks like id's tag or an IMF tool's.
    pub(crate) fn has_tag(&self) -> bool {
        self.tag.len() >= STUB_TAG || self.tag.first() == Some(&0x1A)
    }

    pub(crate) fn fits(chunk: &[u8]) -> bool {
        Reader::new(chunk)
            .number(2)
            .is_ok_and(|len| len.is_multiple_of(RECORD) && 2 + len <= chunk.len())
    }

    pub(crate) fn decode(chunk: &[u8], rate: u32) -> Result<Self> {
        let mut reader = Reader::new(chunk);
        let len = reader.number(2)?;
        match reader.take(len)?.as_chunks() {
            (records, []) => {
                Ok(Self { rate, records: records.to_vec(), tag: reader.rest().to_vec() })
            }
            _ => Err(Error::damaged("its length word is no multiple of 4")),
        }
    }

    /// The chunk. One that a source port's mod already has may be `old_len` long.
    pub(crate) fn encode(&self, old_len: usize) -> Result<Vec<u8>> {
        let records = self.records.as_flattened();
        let allowed = if records.len() > MAX_STORED { MAX_STORED } else { MAX_STORED.max(old_len) };
        at_most(2 + records.len() + self.tag.len(), allowed, "bytes in the song", "Shorten it")?;
        let mut count = Vec::new();
        count.put(2, records.len())?;
        Ok([&count, records, &self.tag].concat())
    }
}

fn not_imf() -> Error {
    Error::damaged("it is not IMF music, or it is cut short. Export it as IMF again")
}
