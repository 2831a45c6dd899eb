//! The AdLib instruments for MIDI's programs and drums: the built-in ones, or an OP2 file's.
//!
//! An OP2 file, such as Doom's `GENMIDI`, is `#OPL_II#` and 175 records of 36 bytes: the programs,
//! and then the drums. A record has two voices, of which only the first is played here.
//!
//! | At | A record |
//! | --- | --- |
//! | 0 | Flags. Bit 0 says that the instrument always plays the same key |
//! | 3 | That key |
//! | 4, 10, 11 | The first voice's modulator, its connection, and its carrier |
//! | 18 | The semitones to add to each key, as an i16 |
//!
//! An operator has six bytes: the registers 20, 60, 80 and E0, and then the key scaling and the
//! attenuation, which together make register 40.

use anyhow::{Result, ensure};
use idformats::asset::{Instrument, Operator};

use super::chip::{ATTENUATION_BITS, KEY_SCALE_BITS};

const PROGRAM_COUNT: usize = 128;
/// The lowest key that is a drum.
const FIRST_DRUM_KEY: usize = 35;

const OP2_SIGNATURE: &[u8] = b"#OPL_II#";
const OP2_RECORD_LEN: usize = 36;
const OP2_RECORD_COUNT: usize = 175;
const OP2_HAS_FIXED_KEY: u8 = 0x01;
/// OP2 counts its keys from an octave higher than MIDI does.
const OP2_TRANSPOSE: i16 = 12;

/// The sound of one program or one drum.
#[derive(Clone, Copy, PartialEq)]
pub struct Timbre {
    pub instrument: Instrument,
    /// The key that sounds no matter which key is pressed, as for a drum.
    pub fixed_key: Option<u8>,
    /// The semitones to add to the key.
    pub transpose: i16,
}

/// A sound for each of MIDI's programs, and for a range of drums.
pub struct Bank {
    /// The programs, and then the drums.
    timbres: Vec<Timbre>,
}

impl Bank {
    /// The bank that comes with this program, from `bank.txt`.
    pub fn built_in() -> Self {
        let mut timbres = Vec::new();
        for line in include_str!("bank.txt").lines().filter(|line| !line.starts_with('#')) {
            let columns: Vec<&str> = line.split_whitespace().collect();
            let count = columns[0].parse().expect("a line of bank.txt starts with a count");
            // An instrument without a fixed key has `-` here, which is no number.
            let fixed_key = columns[1].parse().ok();
            let instrument = built_in_instrument(&columns[2..]);
            let timbre = Timbre { instrument, fixed_key, transpose: 0 };
            timbres.extend(std::iter::repeat_n(timbre, count));
        }
        Self { timbres }
    }

    /// Reads an OP2 file. Fails if the signature or any record is missing.
    pub fn from_op2(bytes: &[u8]) -> Result<Self> {
        let after_signature = bytes.strip_prefix(OP2_SIGNATURE).unwrap_or_default();
        let (records, _) = after_signature.as_chunks::<OP2_RECORD_LEN>();
        ensure!(
            records.len() >= OP2_RECORD_COUNT,
            "it is not a whole OP2 bank. Use a bank with {OP2_RECORD_COUNT} instruments, such as \
             Doom's GENMIDI"
        );

        let (programs, drums) = records[..OP2_RECORD_COUNT].split_at(PROGRAM_COUNT);
        let programs = programs.iter().map(|record| Op2Record::parse(record).as_program());
        let drums = drums.iter().map(|record| Op2Record::parse(record).with_fixed_key());
        Ok(Self { timbres: programs.chain(drums).collect() })
    }

    /// The sound of the MIDI program `number`, counted from 0.
    pub fn program(&self, number: u8) -> Timbre {
        self.timbres[usize::from(number) % PROGRAM_COUNT]
    }

    /// The drum that `key` plays on the drum channel, if the bank has one.
    pub fn drum(&self, key: u8) -> Option<Timbre> {
        let drum_number = usize::from(key).checked_sub(FIRST_DRUM_KEY)?;
        self.timbres.get(PROGRAM_COUNT + drum_number).copied()
    }
}

/// Reads the hexadecimal register values that `columns`, from a line of `bank.txt`, start with.
fn built_in_instrument(columns: &[&str]) -> Instrument {
    Instrument {
        modulator: built_in_operator(&columns[..5]),
        carrier: built_in_operator(&columns[5..10]),
        connection: hex_byte(columns[10]),
        unused: [0; 5],
    }
}

fn built_in_operator(columns: &[&str]) -> Operator {
    Operator {
        character: hex_byte(columns[0]),
        level: hex_byte(columns[1]),
        attack_decay: hex_byte(columns[2]),
        sustain_release: hex_byte(columns[3]),
        waveform: hex_byte(columns[4]),
    }
}

fn hex_byte(column: &str) -> u8 {
    u8::from_str_radix(column, 16).expect("bank.txt has its register values in hexadecimal")
}

/// The fields of an OP2 record that are used here.
struct Op2Record {
    flags: u8,
    fixed_key: u8,
    instrument: Instrument,
    transpose: i16,
}

impl Op2Record {
    fn parse(record: &[u8; OP2_RECORD_LEN]) -> Self {
        Self {
            flags: record[0],
            fixed_key: record[3],
            instrument: Instrument {
                modulator: op2_operator(&record[4..10]),
                connection: record[10],
                carrier: op2_operator(&record[11..17]),
                unused: [0; 5],
            },
            transpose: i16::from_le_bytes([record[18], record[19]]),
        }
    }

    /// The record as a program, which follows the pressed key unless its flags say otherwise.
    fn as_program(&self) -> Timbre {
        if self.flags & OP2_HAS_FIXED_KEY != 0 {
            return self.with_fixed_key();
        }
        let transpose = self.transpose.saturating_add(OP2_TRANSPOSE);
        Timbre { instrument: self.instrument, fixed_key: None, transpose }
    }

    /// The record as a sound that always plays its own key, as every drum does.
    fn with_fixed_key(&self) -> Timbre {
        Timbre {
            instrument: self.instrument,
            fixed_key: Some(self.fixed_key),
            transpose: OP2_TRANSPOSE,
        }
    }
}

fn op2_operator(bytes: &[u8]) -> Operator {
    Operator {
        character: bytes[0],
        attack_decay: bytes[1],
        sustain_release: bytes[2],
        waveform: bytes[3],
        level: (bytes[4] & KEY_SCALE_BITS) | (bytes[5] & ATTENUATION_BITS),
    }
}
