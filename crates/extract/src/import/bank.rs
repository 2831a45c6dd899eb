//! The instruments for MIDI's programs and drums: our own, or an OP2 file's.

use anyhow::{Result, ensure};
use idformats::asset::{Instrument, Operator};

/// The chip's clock: a frequency number `n` in `block` sounds at `n * 2^block` times this.
pub const HERTZ_PER_STEP: f64 = 49_716.0 / 1_048_576.0;
const PROGRAMS: usize = 128;
const FIRST_DRUM: usize = 35;
const OP2_MARK: &[u8] = b"#OPL_II#";
const OP2_RECORD: usize = 36;
const OP2_COUNT: usize = 175;

#[derive(Clone, Copy, PartialEq)]
pub struct Timbre {
    pub instrument: Instrument,
    /// The key that it plays whichever is pressed.
    pub fixed: Option<u8>,
    pub transpose: i16,
}

/// The programs, and then the drums.
pub struct Bank(Vec<Timbre>);

fn operator(bytes: &[u8]) -> Operator {
    Operator {
        character: bytes[0],
        level: bytes[1],
        attack_decay: bytes[2],
        sustain_release: bytes[3],
        waveform: bytes[4],
    }
}

impl Bank {
    pub fn own() -> Self {
        let mut timbres = Vec::new();
        for line in include_str!("bank.txt").lines().filter(|line| !line.starts_with('#')) {
            let words: Vec<&str> = line.split_whitespace().collect();
            let bytes: Vec<u8> =
                words[2..13].iter().filter_map(|word| u8::from_str_radix(word, 16).ok()).collect();
            let instrument = Instrument {
                modulator: operator(&bytes),
                carrier: operator(&bytes[5..]),
                connection: bytes[10],
                unused: [0; 5],
            };
            let timbre = Timbre { instrument, fixed: words[1].parse().ok(), transpose: 0 };
            timbres.extend(std::iter::repeat_n(timbre, words[0].parse().unwrap_or(1)));
        }
        Self(timbres)
    }

    /// Only the first of an instrument's two voices is played.
    pub fn from_op2(bytes: &[u8]) -> Result<Self> {
        let records = bytes.strip_prefix(OP2_MARK).unwrap_or_default().as_chunks::<OP2_RECORD>().0;
        ensure!(
            records.len() >= OP2_COUNT,
            "it is not a whole OP2 bank, such as Doom's GENMIDI. Give one of {OP2_COUNT} \
             instruments"
        );
        let part = |b: &[u8]| operator(&[b[0], b[4] & 0xC0 | b[5] & 0x3F, b[1], b[2], b[3]]);
        let timbre = |(i, record): (usize, &[u8; OP2_RECORD])| {
            let fixed = (record[0] & 1 == 1 || i >= PROGRAMS).then_some(record[3]);
            let offset =
                if fixed.is_some() { 0 } else { i16::from_le_bytes([record[18], record[19]]) };
            let instrument = Instrument {
                modulator: part(&record[4..]),
                carrier: part(&record[11..]),
                connection: record[10],
                unused: [0; 5],
            };
            // Its keys count from an octave higher.
            Timbre { instrument, fixed, transpose: offset.saturating_add(12) }
        };
        Ok(Self(records[..OP2_COUNT].iter().enumerate().map(timbre).collect()))
    }

    pub fn program(&self, number: u8) -> Timbre {
        self.0[usize::from(number) % PROGRAMS]
    }

    pub fn drum(&self, key: u8) -> Option<Timbre> {
        self.0.get(PROGRAMS + usize::from(key).checked_sub(FIRST_DRUM)?).copied()
    }
}
