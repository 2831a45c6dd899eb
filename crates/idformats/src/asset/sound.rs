//! Sound effects. Their chunks are laid out like this:
//!
//! - PC speaker: u32 length, u16 priority, that many notes, 0.
//! - AdLib: u32 length, u16 priority, a 16-byte instrument, an octave, that many notes, 0, a name.
//! - A slot of a sound bank, in Keen 1 to 3 and Dave 2: u16 priority, then u16 timer divisors.
//!
//! Whatever follows an effect's notes is called its *tail* here.

use crate::bytes::{Put, Reader, from_words, to_words};
use crate::error::check_at_most;
use crate::{Error, Result, cp437};

/// How many bytes stand before the notes of a PC speaker effect.
const PC_HEADER_SIZE: usize = 6;
const INSTRUMENT_SIZE: usize = 16;
/// How many bytes stand before the notes of an AdLib effect.
const ADLIB_HEADER_SIZE: usize = PC_HEADER_SIZE + INSTRUMENT_SIZE + 1;
const MAX_OCTAVE: usize = 7;

/// An effect for the PC speaker.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PcSound {
    /// An effect interrupts those of the same or a lower priority.
    pub priority: u16,
    /// The notes, of which 140 play in a second. A note `n` sounds at 1193181 / (60 n) Hz, and 0 is
    /// silence.
    pub notes: Vec<u8>,
}

impl PcSound {
    /// How many notes play in a second, in both a `PcSound` and an [`AdlibSound`].
    pub const RATE: u32 = 140;

    /// Whether `chunk` could be a PC speaker effect: it has room for the notes that it states, but
    /// not for an AdLib effect's longer header too.
    pub(crate) fn matches_chunk(chunk: &[u8]) -> bool {
        tail(chunk, PC_HEADER_SIZE).is_some() && !AdlibSound::matches_chunk(chunk)
    }

    pub(crate) fn decode(chunk: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(chunk);
        let note_count = reader.number(4)?;
        let priority = reader.u16()?;
        Ok(Self { priority, notes: reader.take(note_count)?.to_vec() })
    }

    /// Fails if the effect would make the engine quit, unless the `old` effect has the same fault.
    pub(crate) fn check(&self, old: Option<&Self>) -> Result<()> {
        check_has_notes(&self.notes, old.map(|old| &old.notes[..]))
    }

    /// Encodes the effect, and keeps the tail of `old_chunk` if that is an effect.
    pub(crate) fn encode(&self, old_chunk: &[u8]) -> Result<Vec<u8>> {
        let mut chunk = start_chunk(self.notes.len(), self.priority)?;
        chunk.extend(&self.notes);
        chunk.extend(tail(old_chunk, PC_HEADER_SIZE).unwrap_or(&[0]));
        Ok(chunk)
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
    /// The octave of all notes, which the OPL chip calls the block. The engine uses its low 3 bits.
    pub octave: u8,
    /// The notes, of which 140 play in a second. A note is the low byte of the OPL frequency
    /// number, and 0 is silence.
    pub notes: Vec<u8>,
}

impl AdlibSound {
    /// Whether `chunk` could be an AdLib effect: it has room for the notes that it states.
    pub(crate) fn matches_chunk(chunk: &[u8]) -> bool {
        tail(chunk, ADLIB_HEADER_SIZE).is_some()
    }

    pub(crate) fn decode(chunk: &[u8]) -> Result<Self> {
        let mut reader = Reader::new(chunk);
        let note_count = reader.number(4)?;
        let priority = reader.u16()?;
        let instrument = Instrument::parse(reader.take(INSTRUMENT_SIZE)?);
        let octave = reader.u8()?;
        let notes = reader.take(note_count)?.to_vec();
        let name = match reader.rest() {
            [_end_of_notes, name @ ..] => cp437::decode_name(name),
            [] => String::new(),
        };
        Ok(Self { name, priority, instrument, octave, notes })
    }

    /// Fails if the effect would make the engine quit, or if its octave is too high. A fault that
    /// the `old` effect has too is let pass.
    pub(crate) fn check(&self, old: Option<&Self>) -> Result<()> {
        let old_lacks_sustain = old.is_some_and(|old| old.instrument.lacks_sustain());
        if self.instrument.lacks_sustain() && !old_lacks_sustain {
            return Err(Error::invalid(
                "sustain_release is 0 in both operators, which makes the engine quit. Raise it \
                 in at least one operator",
            ));
        }
        if old.is_none_or(|old| old.octave != self.octave) {
            check_at_most(self.octave.into(), MAX_OCTAVE, "as the octave", "Lower it")?;
        }
        check_has_notes(&self.notes, old.map(|old| &old.notes[..]))
    }

    /// Encodes the effect. If `old_chunk` is an effect with the same name, its tail is kept, and so
    /// is any padding after the name.
    pub(crate) fn encode(&self, old_chunk: &[u8]) -> Result<Vec<u8>> {
        let mut chunk = start_chunk(self.notes.len(), self.priority)?;
        self.instrument.append_to(&mut chunk);
        chunk.push(self.octave);
        chunk.extend(&self.notes);

        if let Some(old_tail) = tail(old_chunk, ADLIB_HEADER_SIZE)
            && Self::decode(old_chunk).is_ok_and(|old| old.name == self.name)
        {
            chunk.extend(old_tail);
        } else {
            chunk.push(0);
            chunk.extend(cp437::encode_name(&self.name)?);
            chunk.push(0);
        }
        Ok(chunk)
    }
}

/// The settings for one voice of the AdLib card's OPL chip. A voice has two operators.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Instrument {
    /// The operator that shapes the tone.
    pub modulator: Operator,
    /// The operator that is heard.
    pub carrier: Operator,
    /// The value of register C0: the feedback, and how the operators are connected.
    pub connection: u8,
    /// Bytes that only id's sound editor used.
    pub unused: [u8; 5],
}

/// The register values of one OPL operator.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Operator {
    /// The value of register 20: tremolo, vibrato, sustain and frequency multiple.
    pub character: u8,
    /// The value of register 40: key scaling and attenuation.
    pub level: u8,
    /// The value of register 60: the attack rate and the decay rate.
    pub attack_decay: u8,
    /// The value of register 80: the sustain level and the release rate.
    pub sustain_release: u8,
    /// The value of register E0: the shape of the wave.
    pub waveform: u8,
}

impl Instrument {
    /// Reads [`INSTRUMENT_SIZE`] bytes. For each register, the modulator's value comes first and
    /// the carrier's next. The connection and the unused bytes follow.
    fn parse(bytes: &[u8]) -> Self {
        let operator_from = |first: usize| Operator {
            character: bytes[first],
            level: bytes[first + 2],
            attack_decay: bytes[first + 4],
            sustain_release: bytes[first + 6],
            waveform: bytes[first + 8],
        };
        Self {
            modulator: operator_from(0),
            carrier: operator_from(1),
            connection: bytes[10],
            unused: std::array::from_fn(|index| bytes[11 + index]),
        }
    }

    fn append_to(self, chunk: &mut Vec<u8>) {
        let Self { modulator, carrier, connection, unused } = self;
        chunk.extend([modulator.character, carrier.character]);
        chunk.extend([modulator.level, carrier.level]);
        chunk.extend([modulator.attack_decay, carrier.attack_decay]);
        chunk.extend([modulator.sustain_release, carrier.sustain_release]);
        chunk.extend([modulator.waveform, carrier.waveform]);
        chunk.push(connection);
        chunk.extend(unused);
    }

    /// Whether `sustain_release` is 0 in both operators. The engine quits on such an instrument.
    fn lacks_sustain(self) -> bool {
        self.modulator.sustain_release == 0 && self.carrier.sustain_release == 0
    }
}

/// An effect for the PC speaker in Keen 1 to 3 and Dave 2, whose notes are divisors for the PC's
/// timer.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct TimerSound {
    /// An effect interrupts those of the same or a lower priority.
    pub priority: u8,
    /// The notes. A divisor `n` sounds at 1193182 / n Hz, and 0 is silence.
    pub divisors: Vec<u16>,
    /// How many divisors the game plays in a second. An edit cannot change this.
    pub rate: u32,
}

impl TimerSound {
    /// Decodes the chunk for one slot of a sound bank. The game plays `rate` divisors in a second.
    pub(crate) fn decode(chunk: &[u8], rate: u32) -> Result<Self> {
        let mut reader = Reader::new(chunk);
        let [priority, _high_byte] = reader.u16()?.to_le_bytes();
        Ok(Self { priority, divisors: to_words(reader.rest()), rate })
    }

    pub(crate) fn encode(&self) -> Vec<u8> {
        let mut chunk = u16::from(self.priority).to_le_bytes().to_vec();
        chunk.extend(from_words(&self.divisors));
        chunk
    }
}

/// A recorded sound, as unsigned 8-bit mono samples at [`RATE`](Self::RATE).
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct DigitalSound(pub Vec<u8>);

impl DigitalSound {
    /// How many samples play in a second.
    pub const RATE: u32 = 7042;
    /// The most samples that a sound can have, since the game's list of sounds has 16-bit lengths.
    pub const MAX_LEN: usize = 65_535;
}

/// The bytes that follow an effect's notes, if `header_size` bytes stand before the notes. Returns
/// `None` if the chunk is too short to be such an effect.
fn tail(chunk: &[u8], header_size: usize) -> Option<&[u8]> {
    let note_count = Reader::new(chunk).number(4).ok()?;
    chunk.get(header_size.checked_add(note_count)?..)
}

/// Writes the two fields that the chunks of PC speaker and AdLib effects both start with.
fn start_chunk(note_count: usize, priority: u16) -> Result<Vec<u8>> {
    let mut chunk = Vec::new();
    chunk.put(4, note_count)?;
    chunk.extend(priority.to_le_bytes());
    Ok(chunk)
}

/// Fails if an edit leaves an effect without notes. An effect that had none may stay empty, since
/// the game never plays that slot.
fn check_has_notes(notes: &[u8], old_notes: Option<&[u8]>) -> Result<()> {
    let was_empty = old_notes.is_some_and(<[u8]>::is_empty);
    if notes.is_empty() && !was_empty {
        let message = "the sound has no notes, which makes the engine quit. For silence, \
                       give it one note of 0";
        return Err(Error::engine_limit(0, 1, message));
    }
    Ok(())
}
