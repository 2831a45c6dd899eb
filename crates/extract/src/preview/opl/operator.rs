//! One operator: an oscillator, and the envelope that shapes its loudness.
//!
//! As on the chip, loudness is counted as *attenuation*, in steps of 3/16 dB. 0 is the loudest.

use std::array;
use std::f32::consts::TAU;
use std::sync::LazyLock;

use super::{BLOCK_LEN, register};

/// The attenuation of an envelope that has faded out.
const SILENT: f32 = 511.0;
/// This many steps of attenuation halve the amplitude.
const STEPS_PER_HALVING: f32 = 32.0;
/// An attack at this rate takes no time. No envelope has a higher rate.
const MAX_RATE: u32 = 60;

/// The number of samples in one cycle of a wave.
const WAVE_LEN: usize = 1024;
/// The highest sample of a wave.
const PEAK: f32 = 4084.0;
/// The number of bits after the point in a gain.
const GAIN_FRACTION_BITS: u32 = 16;

/// Twice the multiple of the note's frequency, for each value of the character's low four bits.
const DOUBLED_MULTIPLES: [u32; 16] = [1, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 20, 24, 24, 30, 30];
/// How much softer a note of the highest octave is, by the top four bits of its frequency number.
const KEY_SCALE: [u8; 16] = [0, 24, 32, 37, 40, 43, 45, 47, 48, 50, 51, 52, 53, 54, 55, 56];
/// The steps of attenuation for each unit of [`KEY_SCALE`], by the top two bits of the level. At
/// the strongest setting, a unit is 3/4 dB.
const KEY_SCALE_STRENGTHS: [u32; 4] = [0, 2, 1, 4];

type Wave = [i16; WAVE_LEN];

/// The four waves that an operator can choose from.
static WAVES: LazyLock<[Wave; 4]> = LazyLock::new(|| {
    let whole_sine = array::from_fn(sine);
    let upper_half = array::from_fn(|position| sine(position).max(0));
    let both_halves_up = array::from_fn(|position| sine(position).abs());
    let rising_quarters = array::from_fn(|position| {
        let quarter = position / (WAVE_LEN / 4);
        if quarter.is_multiple_of(2) { sine(position).abs() } else { 0 }
    });
    [whole_sine, upper_half, both_halves_up, rising_quarters]
});

fn sine(position: usize) -> i16 {
    let angle = (position as f32 + 0.5) * TAU / WAVE_LEN as f32;
    (angle.sin() * PEAK) as i16
}

#[derive(Clone, Copy, PartialEq)]
enum EnvelopeState {
    /// The key has gone down, and the note rises to full loudness.
    Attack,
    /// The note falls to its sustain level.
    Decay,
    /// The note stays at its sustain level, or goes on fading if it lacks [`register::HOLD`].
    Sustain,
    /// The key is up, and the note fades out.
    Release,
}

/// What an operator gets from its voice for one block.
pub struct Note {
    /// The pitch within the octave, in ten bits.
    pub frequency_number: u32,
    pub octave: u32,
    /// What is added to the frequency number, if the operator has vibrato.
    pub vibrato: i32,
    /// What is added to the attenuation, if the operator has tremolo.
    pub tremolo: f32,
}

#[derive(Clone, Copy)]
pub struct Operator {
    /// The values of the operator's five registers.
    registers: idformats::asset::Operator,
    is_key_down: bool,
    envelope_state: EnvelopeState,
    envelope_attenuation: f32,
    wave: &'static Wave,
    /// The position in the wave's cycle. A whole cycle is 2^32, so the number wraps around with it.
    phase: u32,
    /// What each sample adds to the phase.
    phase_step: u32,
    /// The factor for the wave's samples in this block, with [`GAIN_FRACTION_BITS`] after the
    /// point.
    gain: i32,
}

impl Operator {
    pub fn new() -> Self {
        Self {
            registers: Default::default(),
            is_key_down: false,
            envelope_state: EnvelopeState::Release,
            envelope_attenuation: SILENT,
            wave: &WAVES[0],
            phase: 0,
            phase_step: 0,
            gain: 0,
        }
    }

    /// Sets this operator's register in `group`, such as [`register::LEVEL`].
    pub fn write(&mut self, group: u8, value: u8) {
        match group {
            register::CHARACTER => self.registers.character = value,
            register::LEVEL => self.registers.level = value,
            register::ATTACK_DECAY => self.registers.attack_decay = value,
            register::SUSTAIN_RELEASE => self.registers.sustain_release = value,
            register::WAVEFORM => self.registers.waveform = value,
            _ => {}
        }
    }

    /// Presses or lifts the key. Pressing a key that is down already does nothing.
    pub fn set_key(&mut self, is_down: bool) {
        if !is_down {
            self.envelope_state = EnvelopeState::Release;
        } else if !self.is_key_down {
            self.phase = 0;
            self.envelope_state = EnvelopeState::Attack;
        }
        self.is_key_down = is_down;
    }

    /// Whether the operator makes any sound in the current block.
    pub fn is_audible(&self) -> bool {
        self.gain > 0
    }

    /// Works out the pitch, the wave and the loudness for the next [`BLOCK_LEN`] samples.
    pub fn start_block(&mut self, note: &Note) {
        let vibrato = if self.has_flag(register::VIBRATO) { note.vibrato } else { 0 };
        let frequency = note.frequency_number.saturating_add_signed(vibrato) << note.octave;
        let doubled_multiple = DOUBLED_MULTIPLES[usize::from(self.registers.character & 15)];
        // The chip counts 2^20 to a cycle, `phase` counts 2^32, and the multiple is doubled.
        self.phase_step = (frequency * doubled_multiple) << 11;
        self.wave = &WAVES[usize::from(self.registers.waveform & 3)];

        self.advance_envelope(note);
        let tremolo = if self.has_flag(register::TREMOLO) { note.tremolo } else { 0.0 };
        let attenuation = self.envelope_attenuation + tremolo + self.level_attenuation(note) as f32;
        let gain = (GAIN_FRACTION_BITS as f32 - attenuation / STEPS_PER_HALVING).exp2() as i32;
        // Dropping the low bits makes a gain that is too small to hear exactly 0.
        self.gain = gain & !15;
    }

    /// Whether the character register has this bit set.
    fn has_flag(&self, flag: u8) -> bool {
        self.registers.character & flag != 0
    }

    /// The attenuation from the level register: a fixed part, and a part that grows with the pitch.
    fn level_attenuation(&self, note: &Note) -> u32 {
        let level = self.registers.level;
        let fixed = 4 * u32::from(level & 63);

        let in_highest_octave = u32::from(KEY_SCALE[note.frequency_number as usize >> 6]);
        let octaves_below_highest = 7 - note.octave;
        let key_scale = in_highest_octave.saturating_sub(8 * octaves_below_highest);
        fixed + key_scale * KEY_SCALE_STRENGTHS[usize::from(level >> 6)]
    }

    /// Moves the envelope on by one block, and into its next state if it has reached its goal.
    fn advance_envelope(&mut self, note: &Note) {
        let rate = self.envelope_rate(note);
        self.envelope_attenuation = self.attenuation_after_block(rate).clamp(0.0, SILENT);

        let sustain_level = self.sustain_attenuation();
        match self.envelope_state {
            EnvelopeState::Attack if self.envelope_attenuation == 0.0 => {
                self.envelope_state = EnvelopeState::Decay;
            }
            EnvelopeState::Decay if self.envelope_attenuation >= sustain_level => {
                self.envelope_attenuation = sustain_level;
                self.envelope_state = EnvelopeState::Sustain;
            }
            _ => {}
        }
    }

    /// How fast the envelope moves in its current state, from 0 for not at all to [`MAX_RATE`].
    fn envelope_rate(&self, note: &Note) -> u32 {
        let setting = match self.envelope_state {
            EnvelopeState::Attack => self.registers.attack_decay >> 4,
            EnvelopeState::Decay => self.registers.attack_decay & 15,
            EnvelopeState::Sustain if self.has_flag(register::HOLD) => 0,
            EnvelopeState::Sustain | EnvelopeState::Release => self.registers.sustain_release & 15,
        };
        if setting == 0 {
            return 0;
        }
        // Higher notes have faster envelopes.
        let half_octaves = 2 * note.octave + (note.frequency_number >> 9);
        let speedup =
            if self.has_flag(register::KEY_SCALES_RATE) { half_octaves } else { half_octaves / 4 };
        (4 * u32::from(setting) + speedup).min(MAX_RATE)
    }

    /// The envelope's attenuation after it has moved at `rate` for one block.
    fn attenuation_after_block(&self, rate: u32) -> f32 {
        let attenuation = self.envelope_attenuation;
        if rate == 0 {
            return attenuation;
        }
        // A rate that is higher by four is twice as fast.
        let steps = ((BLOCK_LEN * (4 + rate % 4)) << (rate / 4)) as f32 / 32_768.0;
        match self.envelope_state {
            EnvelopeState::Attack if rate == MAX_RATE => 0.0,
            // Each step of an attack takes away an eighth of what is left, rounded up. The 4.5
            // stands for that rounding.
            EnvelopeState::Attack => (attenuation + 4.5) * 0.875_f32.powf(steps) - 4.5,
            _ => attenuation + steps,
        }
    }

    /// The attenuation at which the decay ends. A unit of the setting is 3 dB, except that the
    /// highest setting is almost silent.
    fn sustain_attenuation(&self) -> f32 {
        match self.registers.sustain_release >> 4 {
            15 => 496.0,
            setting => 16.0 * f32::from(setting),
        }
    }

    /// Moves on by one sample, and gives the new position in the wave, which is below [`WAVE_LEN`].
    pub fn next_position(&mut self) -> i32 {
        self.phase = self.phase.wrapping_add(self.phase_step);
        (self.phase >> (u32::BITS - WAVE_LEN.ilog2())) as i32
    }

    /// The wave's sample at `position`, at the current loudness. The position wraps around.
    pub fn sample_at(&self, position: i32) -> i32 {
        let sample = self.wave[position.rem_euclid(WAVE_LEN as i32) as usize];
        (i32::from(sample) * self.gain) >> GAIN_FRACTION_BITS
    }

    /// Moves on by one sample and gives it. `modulation` shifts its position in the wave.
    pub fn next_sample(&mut self, modulation: i32) -> i32 {
        let position = self.next_position();
        self.sample_at(position + modulation)
    }
}
