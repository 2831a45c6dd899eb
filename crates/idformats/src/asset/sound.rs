//! Sound effects.
//!
//! - PC speaker: u32 length, u16 priority, that many notes, 0.
//! - AdLib: u32 length, u16 priority, a 16-byte instrument, an octave, that many notes, 0, a name.

use crate::bytes::{Put, Reader, from_words, to_words};
use crate::error::at_most;
use crate::{Error, Result, cp437};

const PC_HEADER: usize = 6;
const ADLIB_HEADER: usize = 23;

/// An effect for the PC speaker.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PcSound {
    /// An effect interrupts those of the same or a lower priority.
    pub priority: u16,
    /// 140 a second. A note `n` sounds at 1193181 / (60 n) Hz, and 0 is silence.
    pub notes: Vec<u8>,
}

/// An effect for the PC speaker whose notes are the timer's divisors.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimerSound {
    /// An effect interrupts those of the same or a lower priority.
    pub priority: u8,
    /// A divisor `n` sounds at 1193182 / n Hz, and 0 is silence.
    pub divisors: Vec<u16>,
    /// The game's divisors in a second. It cannot be changed.
    pub rate: u32,
}

impl TimerSound {
    pub(crate) fn decode(chunk: &[u8], rate: u32) -> Result<Self> {
        let mut reader = Reader::new(chunk);
        Ok(Self { priority: reader.take(2)?[0], divisors: to_words(reader.rest()), rate })
    }

    pub(crate) fn encode(&self) -> Vec<u8> {
        from_words(&[&[self.priority.into()], &self.divisors[..]].concat())
    }
}

/// An effect for the AdLib card.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct AdlibSound {
    /// The instrument's name in id's sound editor. The engine does not read it.
    pub name: String,
    /// An effect interrupts those of the same or a lower priority.
    pub priority: u16,
    /// The voice that plays the notes.
    pub instrument: Instrument,
    /// The OPL block. The engine uses its low 3 bits.
    pub octave: u8,
    /// 140 a second. A note is the low byte of the OPL frequency number, and 0 is silence.
    pub notes: Vec<u8>,
}

/// An OPL voice of two operators.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Instrument {
    /// The operator that shapes the tone.
    pub modulator: Operator,
    /// The operator that is heard.
    pub carrier: Operator,
    /// Register C0: feedback and connection.
    pub connection: u8,
    /// Bytes that only id's sound editor used.
    pub unused: [u8; 5],
}

/// The register values of one OPL operator.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Operator {
    /// Register 20: tremolo, vibrato, sustain and frequency multiple.
    pub character: u8,
    /// Register 40: key scaling and attenuation.
    pub level: u8,
    /// Register 60.
    pub attack_decay: u8,
    /// Register 80.
    pub sustain_release: u8,
    /// Register E0.
    pub waveform: u8,
}

/// Unsigned 8-bit mono samples at [`RATE`](Self::RATE).
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct DigitalSound(pub Vec<u8>);

impl DigitalSound {
    /// Samples a second.
    pub const RATE: u32 = 7042;
    /// The most samples that the list of sounds can state.
    pub const MAX_LEN: usize = 65_535;
}

/// The bytes that follow the notes, if the header is `header_len` long.
fn tail(chunk: &[u8], header_len: usize) -> Option<&[u8]> {
    chunk.get(Reader::new(chunk).number(4).ok()?.checked_add(header_len)?..)
}

fn header(notes: &[u8], priority: u16) -> Result<Vec<u8>> {
    let mut chunk = Vec::new();
    chunk.put(4, notes.len())?;
    chunk.extend(priority.to_le_bytes());
    Ok(chunk)
}

/// A slot that the game never plays may have come without notes.
fn check_notes(notes: &[u8], old: Option<&[u8]>) -> Result<()> {
    let message =
        "it has no notes, which makes the engine quit. For silence, give it one note of 0";
    let is_emptied = notes.is_empty() && old != Some(&[]);
    if is_emptied { Err(Error::engine(0, 1, message)) } else { Ok(()) }
}

impl PcSound {
    /// Notes a second, for both kinds of effect.
    pub const RATE: u32 = 140;

    pub(crate) fn fits(chunk: &[u8]) -> bool {
        tail(chunk, PC_HEADER).is_some_and(|tail| tail.len() < ADLIB_HEADER - PC_HEADER)
    }

    pub(crate) fn decode(chunk: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(chunk);
        let len = reader.number(4)?;
        let priority = reader.u16()?;
        Ok(Self { priority, notes: reader.take(len)?.to_vec() })
    }

    /// Refuses what the engine quits on, unless `old` has it too.
    pub(crate) fn check(&self, old: Option<&Self>) -> Result<()> {
        check_notes(&self.notes, old.map(|old| &old.notes[..]))
    }

    pub(crate) fn encode(&self, old: &[u8]) -> Result<Vec<u8>> {
        let tail = tail(old, PC_HEADER).unwrap_or(&[0]);
        Ok([&header(&self.notes, self.priority)?, &self.notes, tail].concat())
    }
}

impl AdlibSound {
    pub(crate) fn fits(chunk: &[u8]) -> bool {
        tail(chunk, ADLIB_HEADER).is_some()
    }

    pub(crate) fn decode(chunk: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(chunk);
        let len = reader.number(4)?;
        let priority = reader.u16()?;
        let bytes = reader.take(16)?;
        // The two operators take turns.
        let operator = |i: usize| Operator {
            character: bytes[i],
            level: bytes[2 + i],
            attack_decay: bytes[4 + i],
            sustain_release: bytes[6 + i],
            waveform: bytes[8 + i],
        };
        let unused = std::array::from_fn(|i| bytes[11 + i]);
        let instrument = Instrument {
            modulator: operator(0),
            carrier: operator(1),
            connection: bytes[10],
            unused,
        };
        let octave = reader.u8()?;
        let notes = reader.take(len)?.to_vec();
        let name = cp437::decode_name(reader.rest().get(1..).unwrap_or_default());
        Ok(Self { name, priority, instrument, octave, notes })
    }

    /// Refuses what the engine quits on, unless `old` has it too.
    pub(crate) fn check(&self, old: Option<&Self>) -> Result<()> {
        let is_mute = |sound: &Self| {
            sound.instrument.modulator.sustain_release | sound.instrument.carrier.sustain_release
                == 0
        };
        if is_mute(self) && !old.is_some_and(is_mute) {
            return Err(Error::invalid(
                "sustain_release is 0 in both operators, which makes the engine quit. Raise one",
            ));
        }
        if old.is_none_or(|old| old.octave != self.octave) {
            at_most(self.octave.into(), 7, "as the octave", "Lower it")?;
        }
        check_notes(&self.notes, old.map(|old| &old.notes[..]))
    }

    pub(crate) fn encode(&self, old: &[u8]) -> Result<Vec<u8>> {
        let mut chunk = header(&self.notes, self.priority)?;
        let Instrument { modulator, carrier, connection, unused } = self.instrument;
        let registers =
            |o: Operator| [o.character, o.level, o.attack_decay, o.sustain_release, o.waveform];
        chunk.extend(
            registers(modulator).into_iter().zip(registers(carrier)).flat_map(<[u8; 2]>::from),
        );
        chunk.push(connection);
        chunk.extend(unused);
        chunk.push(self.octave);
        chunk.extend(&self.notes);
        // An unchanged name keeps its padding.
        match tail(old, ADLIB_HEADER)
            .filter(|_| Self::decode(old).is_ok_and(|old| old.name == self.name))
        {
            Some(tail) => chunk.extend(tail),
            None => chunk.extend([&[0], &cp437::encode_name(&self.name)?[..], &[0]].concat()),
        }
        Ok(chunk)
    }
}
