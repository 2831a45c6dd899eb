//! One of the chip's nine voices: two operators that play one note together.

use super::operator::{Note, Operator};
use super::register;

/// The vibrato and tremolo of the moment. All voices share them.
pub struct Wobble {
    /// Where the vibrato is in its cycle, from -2 to 2.
    pub vibrato: i32,
    /// The number that the vibrato's effect is divided by. A deep vibrato has a smaller one.
    pub vibrato_divisor: i32,
    /// The attenuation that tremolo adds.
    pub tremolo: f32,
}

#[derive(Clone, Copy)]
pub struct Voice {
    pub modulator: Operator,
    pub carrier: Operator,
    /// The value of [`register::FREQUENCY_LOW`].
    pub frequency_low: u8,
    /// The value of [`register::KEY_OCTAVE_FREQUENCY_HIGH`].
    pub key_octave_frequency_high: u8,
    /// The value of [`register::CONNECTION`].
    pub connection: u8,
    /// The modulator's last two samples, the older one first. They are fed back into it.
    feedback_samples: [i32; 2],
}

impl Voice {
    pub fn new() -> Self {
        Self {
            modulator: Operator::new(),
            carrier: Operator::new(),
            frequency_low: 0,
            key_octave_frequency_high: 0,
            connection: 0,
            feedback_samples: [0; 2],
        }
    }

    pub fn is_key_down(&self) -> bool {
        self.key_octave_frequency_high & register::KEY_ON != 0
    }

    fn is_additive(&self) -> bool {
        self.connection & register::ADDITIVE != 0
    }

    /// Whether the voice makes any sound in the current block.
    pub fn is_audible(&self) -> bool {
        self.carrier.is_audible() || (self.is_additive() && self.modulator.is_audible())
    }

    /// Works out the pitch and loudness of both operators for the next block.
    pub fn start_block(&mut self, wobble: &Wobble) {
        let frequency_high = self.key_octave_frequency_high & 3;
        let frequency_number = u32::from(u16::from_le_bytes([self.frequency_low, frequency_high]));
        // Vibrato grows with the top three bits of the frequency number.
        let vibrato = wobble.vibrato * (frequency_number >> 7) as i32 / wobble.vibrato_divisor;
        let note = Note {
            frequency_number,
            octave: u32::from((self.key_octave_frequency_high >> 2) & 7),
            vibrato,
            tremolo: wobble.tremolo,
        };
        self.modulator.start_block(&note);
        self.carrier.start_block(&note);
    }

    pub fn next_sample(&mut self) -> i32 {
        let carrier_sample = self.next_carrier_sample();
        let [_, modulator_sample] = self.feedback_samples;
        if self.is_additive() { modulator_sample + carrier_sample } else { carrier_sample }
    }

    /// Moves both operators on by one sample, and gives the carrier's.
    pub fn next_carrier_sample(&mut self) -> i32 {
        let [older, newer] = self.feedback_samples;
        let feedback = match (self.connection >> 1) & 7 {
            0 => 0,
            depth => (older + newer) >> (9 - depth),
        };
        let modulator_sample = self.modulator.next_sample(feedback);
        self.feedback_samples = [newer, modulator_sample];

        self.carrier.next_sample(if self.is_additive() { 0 } else { modulator_sample })
    }
}
