//! IMF music: a u16 byte count, records of register, value and u16 delay, then an optional tag.
//!
//! id's tag is a u16, a 16-byte title and 70 more bytes. IMF tools write 0x1A and the title.
//! Shareware's *stub* songs are id's tag alone, whose u16 then passes for a count of 0.
//!
//! A game's chunk always starts with the count. A file from an IMF tool may lack it, and then is
//! nothing but records. Some files have an `ADLIB` header in front.
//!
//! Some source mods store their songs in a denser format, which [`kmf`] reads and writes.

mod kmf;

use crate::archive::chunked::MAX_STORED_CHUNK_LEN;
use crate::bytes::{Put, Reader};
use crate::error::check_at_most;
use crate::{Error, Result, cp437};

const COUNT_SIZE: usize = 2;
const RECORD_SIZE: usize = 4;

/// The size of the u16 at the start of id's tag.
const ID_TAG_PREFIX_SIZE: usize = 2;
const ID_TITLE_SIZE: usize = 16;
/// The size of a stub song's tag, which is id's tag without its u16.
const STUB_TAG_SIZE: usize = 86;
/// The first byte of a tag that an IMF tool has written.
const TOOL_TAG_MARK: u8 = 0x1A;
/// The tag that a file gets if its song has none. AdPlug refuses a file that has the count and
/// nothing after the records.
const EMPTY_TAG: &[u8] = b"\x1A\0\0\0\0\0\0\0\0\0\0\0\0";

const ADLIB_SIGNATURE: &[u8] = b"ADLIB\x01";
/// How the files of other audio formats start: WAV, MIDI, Ogg, DOSBox's DRO, MP3, VGM, FLAC and
/// KMF. IMF has no signature, so such a file could otherwise pass for a song.
const OTHER_FORMATS: [&[u8]; 8] =
    [b"RIFF", b"MThd", b"OggS", b"DBRA", b"ID3", b"Vgm ", b"fLaC", kmf::SIGNATURE];

/// A song: writes to the registers of the AdLib card's OPL chip, with delays between them.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Music {
    /// How many ticks of a delay make a second.
    rate: u32,
    records: Vec<Record>,
    /// Whatever follows the records.
    tag: Vec<u8>,
}

/// One write to the OPL chip.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
struct Record {
    register: u8,
    value: u8,
    /// The ticks to wait after the write.
    delay: u16,
}

impl Record {
    /// A record that writes nothing, and does not wait.
    const EMPTY: Self = Self { register: 0, value: 0, delay: 0 };

    /// Whether the record does nothing but wait. The chip has no register 0.
    fn is_pause(self) -> bool {
        self.register == 0 && self.value == 0
    }

    fn from_bytes([register, value, delay @ ..]: [u8; RECORD_SIZE]) -> Self {
        Self { register, value, delay: u16::from_le_bytes(delay) }
    }

    fn to_bytes(self) -> [u8; RECORD_SIZE] {
        let [delay_low, delay_high] = self.delay.to_le_bytes();
        [self.register, self.value, delay_low, delay_high]
    }
}

/// Reads `bytes` as records. Returns `None` if the last record would be incomplete.
fn parse_records(bytes: &[u8]) -> Option<Vec<Record>> {
    let (records, []) = bytes.as_chunks() else { return None };
    Some(records.iter().copied().map(Record::from_bytes).collect())
}

impl Music {
    /// Reads an IMF file, with or without the byte count at its start, and with or without an
    /// `ADLIB` header.
    ///
    /// The file does not say how fast it is played, so `rate` gives its ticks in a second.
    ///
    /// # Errors
    ///
    /// Fails if the file is in another audio format, or is cut short.
    pub fn from_imf(file: &[u8], rate: u32) -> Result<Self> {
        let song = match file.strip_prefix(ADLIB_SIGNATURE) {
            Some(rest) => Self::read_after_adlib_signature(rest, rate),
            None => Self::read_plain_file(file, rate),
        };
        song.ok_or_else(|| {
            Error::damaged(
                "the file is not IMF music, or it is cut short. Export the song as IMF again",
            )
        })
    }

    /// Makes a song from events, each a register, its value, and the ticks to wait after the write.
    /// `rate` gives the ticks in a second.
    pub fn from_events(events: impl IntoIterator<Item = (u8, u8, u16)>, rate: u32) -> Self {
        let records =
            events.into_iter().map(|(register, value, delay)| Record { register, value, delay });
        Self { rate, records: records.collect(), tag: Vec::new() }
    }

    /// Writes the song as an IMF file, with the byte count and a tag.
    ///
    /// # Errors
    ///
    /// Fails if the song is too long for the byte count.
    pub fn to_imf(&self) -> Result<Vec<u8>> {
        // Unlike a chunk, a file may have a tag of any length.
        let mut file = self.encode(usize::MAX)?;
        if self.tag.is_empty() {
            file.extend(EMPTY_TAG);
        }
        Ok(file)
    }

    /// Like [`to_imf`](Self::to_imf), but a song that is too long for the byte count is written
    /// without that count, and without its tag. This serves the command line, and is not part of
    /// the API.
    #[doc(hidden)]
    pub fn to_imf_of_any_length(&self) -> Vec<u8> {
        if let Ok(file) = self.to_imf() {
            return file;
        }
        let mut file = Vec::new();
        // Players know this form by an empty first record.
        if !self.records.first().is_some_and(|first| first.is_pause()) {
            file.extend(Record::EMPTY.to_bytes());
        }
        file.extend(self.records.iter().flat_map(|record| record.to_bytes()));
        file
    }

    /// How many ticks make a second: 560 in Keen, and 700 in Wolfenstein.
    pub fn rate(&self) -> u32 {
        self.rate
    }

    /// Lists each write as its register, its value, and the ticks to wait after it.
    pub fn events(&self) -> impl Iterator<Item = (u8, u8, u16)> {
        self.records.iter().map(|record| (record.register, record.value, record.delay))
    }

    /// The song's length in ticks.
    pub fn ticks(&self) -> u64 {
        self.records.iter().map(|record| u64::from(record.delay)).sum()
    }

    /// The song's title, if its tag has one.
    pub fn title(&self) -> Option<String> {
        let field = if let [TOOL_TAG_MARK, rest @ ..] = &self.tag[..] {
            rest
        } else if self.has_stub_shape() {
            &self.tag[..ID_TITLE_SIZE]
        } else {
            self.tag.get(ID_TAG_PREFIX_SIZE..ID_TAG_PREFIX_SIZE + ID_TITLE_SIZE)?
        };
        let title = cp437::decode_name(field);
        if title.is_empty() { None } else { Some(title) }
    }

    /// Converts the song for an engine that ticks `rate` times a second. Its tempo stays the same.
    #[must_use]
    pub fn at_rate(&self, rate: u32) -> Self {
        let old_rate = u128::from(self.rate.max(1));
        let new_rate = u128::from(rate);

        let mut records = Vec::new();
        let mut old_time = 0;
        let mut new_time = 0;
        for &record in &self.records {
            // Rounding the running time, not each delay, keeps the errors from adding up.
            old_time += u128::from(record.delay);
            let next_new_time = (old_time * new_rate + old_rate / 2) / old_rate;
            push_with_delay(&mut records, record, next_new_time - new_time);
            new_time = next_new_time;
        }
        Self { rate, records, tag: self.tag.clone() }
    }

    /// Whether what follows the records looks like id's tag or an IMF tool's.
    pub(crate) fn has_tag(&self) -> bool {
        self.tag.len() >= STUB_TAG_SIZE || self.tag.first() == Some(&TOOL_TAG_MARK)
    }

    /// Whether `chunk` could be a song: it starts with a count of whole records that it has room
    /// for.
    pub(crate) fn matches_chunk(chunk: &[u8]) -> bool {
        let mut reader = Reader::new(chunk);
        let Ok(records_len) = reader.number(COUNT_SIZE) else { return false };
        records_len.is_multiple_of(RECORD_SIZE) && records_len <= reader.rest().len()
    }

    /// Decodes a chunk, or a file that starts with the count.
    pub(crate) fn decode(chunk: &[u8], rate: u32) -> Result<Self> {
        let mut reader = Reader::new(chunk);
        let records_len = reader.number(COUNT_SIZE)?;
        let Some(records) = parse_records(reader.take(records_len)?) else {
            return Err(Error::damaged(
                "the length at the start of the song is not a multiple of 4",
            ));
        };
        Ok(Self { rate, records, tag: reader.rest().to_vec() })
    }

    /// Encodes the song as a chunk that replaces one of `old_len` bytes.
    ///
    /// A mod for a source port may already have a chunk that is longer than DOS allows. The new one
    /// may then be as long, provided that its records fit the count.
    pub(crate) fn encode(&self, old_len: usize) -> Result<Vec<u8>> {
        let records_len = RECORD_SIZE * self.records.len();
        let chunk_len = COUNT_SIZE + records_len + self.tag.len();
        let allowed = if records_len > MAX_STORED_CHUNK_LEN {
            MAX_STORED_CHUNK_LEN
        } else {
            MAX_STORED_CHUNK_LEN.max(old_len)
        };
        check_at_most(chunk_len, allowed, "bytes in the song", "Shorten it")?;

        let mut chunk = Vec::with_capacity(chunk_len);
        chunk.put(COUNT_SIZE, records_len)?;
        chunk.extend(self.records.iter().flat_map(|record| record.to_bytes()));
        chunk.extend(&self.tag);
        Ok(chunk)
    }
}

// An IMF file does not say which form it has. So these functions read it in each form that is
// possible, and choose the most likely song. They return `None` if no form fits.
impl Music {
    /// Reads the rest of a file with an `ADLIB` header. Two names that end in 0 and a spare byte
    /// come first. Then follows either a song with a count of 32 bits, or a whole plain file.
    fn read_after_adlib_signature(rest: &[u8], rate: u32) -> Option<Self> {
        let after_names = rest.splitn(3, |&byte| byte == 0).nth(2)?;
        let (_spare_byte, body) = after_names.split_first()?;

        let readings = [Self::read_with_wide_count(body, rate), Self::read_plain_file(body, rate)];
        // A wrong reading is out of step, and takes register values for huge delays.
        readings.into_iter().flatten().min_by_key(Self::ticks)
    }

    /// Reads a song that starts with a count of 32 bits, and has at least one record.
    fn read_with_wide_count(body: &[u8], rate: u32) -> Option<Self> {
        let [count_low, count_high, 0, 0, rest @ ..] = body else { return None };
        let with_usual_count = [&[*count_low, *count_high], rest].concat();
        let song = Self::decode(&with_usual_count, rate).ok()?;
        if song.records.is_empty() { None } else { Some(song) }
    }

    /// Reads a file that has no `ADLIB` header, and may or may not start with the count.
    fn read_plain_file(file: &[u8], rate: u32) -> Option<Self> {
        if OTHER_FORMATS.iter().any(|signature| file.starts_with(signature)) {
            return None;
        }
        let mut song = match (Self::decode(file, rate).ok(), Self::read_without_count(file, rate)) {
            (Some(with_count), Some(without_count)) => {
                Self::likelier_reading(with_count, without_count)
            }
            (Some(song), None) | (None, Some(song)) => song,
            (None, None) => return None,
        };
        if song.tag == EMPTY_TAG {
            song.tag.clear();
        }
        Some(song)
    }

    /// Reads a file that is nothing but records, and has at least one.
    fn read_without_count(file: &[u8], rate: u32) -> Option<Self> {
        if file.is_empty() {
            return None;
        }
        Some(Self { rate, records: parse_records(file)?, tag: Vec::new() })
    }

    /// Chooses between the two readings of a file that is valid both with and without a count.
    fn likelier_reading(with_count: Self, without_count: Self) -> Self {
        let has_count = if with_count.records.is_empty() {
            // A file without the count starts with an empty record, which reads as a count of 0.
            // Only a stub song really has that count.
            with_count.is_stub_with_title()
        } else {
            // The wrong reading is two bytes out of step, and takes register values for huge
            // delays.
            with_count.average_delay() <= without_count.average_delay()
        };
        if has_count { with_count } else { without_count }
    }

    /// The average delay in ticks. The song must have a record.
    fn average_delay(&self) -> u64 {
        self.ticks() / self.records.len() as u64
    }

    fn has_stub_shape(&self) -> bool {
        self.records.is_empty() && self.tag.len() == STUB_TAG_SIZE
    }

    /// Whether this is a stub song whose title is too readable to be there by chance.
    fn is_stub_with_title(&self) -> bool {
        const MIN_TITLE_LEN: usize = 3;

        let Some(title) = self.title() else { return false };
        self.has_stub_shape()
            && title.len() >= MIN_TITLE_LEN
            && title.bytes().all(|byte| byte.is_ascii_graphic())
    }
}

/// Appends `record` with a new delay. If the delay is too long for one record, empty records follow
/// that wait for the rest.
fn push_with_delay(records: &mut Vec<Record>, mut record: Record, mut ticks: u128) {
    loop {
        record.delay = u16::try_from(ticks).unwrap_or(u16::MAX);
        records.push(record);
        ticks -= u128::from(record.delay);
        if ticks == 0 {
            return;
        }
        record = Record::EMPTY;
    }
}
