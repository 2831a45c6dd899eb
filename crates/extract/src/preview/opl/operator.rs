//! One oscillator and its envelope. Levels are attenuations, in steps of 3/16 dB.

use std::array::from_fn;
use std::f32::consts::TAU;
use std::sync::LazyLock;

/// Samples between two steps of an envelope. This is what makes the chip quick.
pub const BLOCK: u32 = 16;
const SILENT: f32 = 511.0;
const PEAK: f32 = 4084.0;
/// In halves.
const MULTIPLES: [u32; 16] = [1, 2, 4, 6, 8, 10, 12, 14, 16, 18, 20, 20, 24, 24, 30, 30];
/// How much softer a note of the highest octave is, by its top four bits, in steps of 3/4 dB.
const KEY_SCALE: [u8; 16] = [0, 24, 32, 37, 40, 43, 45, 47, 48, 50, 51, 52, 53, 54, 55, 56];

/// A sine, its upper half, both halves upwards, and the rising quarters of that.
static WAVES: LazyLock<[[i16; 1024]; 4]> = LazyLock::new(|| {
    let sine = |i: usize| (((i as f32 + 0.5) * TAU / 1024.0).sin() * PEAK) as i16;
    let quarters = |i: usize| if i & 256 == 0 { sine(i).abs() } else { 0 };
    [from_fn(sine), from_fn(|i| sine(i).max(0)), from_fn(|i| sine(i).abs()), from_fn(quarters)]
});

#[derive(Clone, Copy, PartialEq)]
enum Stage {
    Attack,
    Decay,
    Sustain,
    Release,
}

/// What an operator gets from its voice and the chip.
pub struct Note {
    pub number: u32,
    pub octave: u32,
    /// What vibrato adds to `number`, and tremolo to the level.
    pub bend: i32,
    pub tremolo: f32,
}

#[derive(Clone, Copy)]
pub struct Operator {
    /// In the order of their addresses.
    pub registers: [u8; 5],
    is_down: bool,
    stage: Stage,
    level: f32,
    wave: &'static [i16; 1024],
    /// A whole cycle wraps around.
    phase: u32,
    step: u32,
    /// Of 65,536.
    gain: i32,
}

impl Operator {
    pub fn new() -> Self {
        Self {
            registers: [0; 5],
            is_down: false,
            stage: Stage::Release,
            level: SILENT,
            wave: &WAVES[0],
            phase: 0,
            step: 0,
            gain: 0,
        }
    }

    pub fn set_key(&mut self, is_down: bool) {
        if is_down && !self.is_down {
            self.phase = 0;
            self.stage = Stage::Attack;
        } else if !is_down {
            self.stage = Stage::Release;
        }
        self.is_down = is_down;
    }

    pub fn is_heard(&self) -> bool {
        self.gain > 0
    }

    /// Prepares the next [`BLOCK`].
    pub fn advance(&mut self, note: &Note) {
        let [character, level, .., waveform] = self.registers;
        let bend = if character & 0x40 != 0 { note.bend } else { 0 };
        let frequency = note.number.saturating_add_signed(bend) << note.octave;
        self.step = (frequency * MULTIPLES[usize::from(character & 15)]) << 11;
        self.wave = &WAVES[usize::from(waveform & 3)];
        self.follow_envelope(note);

        let scale = u32::from(KEY_SCALE[note.number as usize >> 6]);
        let scale = scale.saturating_sub(8 * (7 - note.octave)) * [0, 2, 1, 4][level as usize >> 6];
        let tremolo = if character & 0x80 != 0 { note.tremolo } else { 0.0 };
        let total = self.level + tremolo + (4 * u32::from(level & 63) + scale) as f32;
        self.gain = (16.0 - total / 32.0).exp2() as i32 & !15;
    }

    fn follow_envelope(&mut self, note: &Note) {
        let [character, _, attack_decay, sustain_release, _] = self.registers;
        let rate = u32::from(match self.stage {
            Stage::Attack => attack_decay >> 4,
            Stage::Decay => attack_decay & 15,
            Stage::Sustain if character & 0x20 != 0 => 0,
            Stage::Sustain | Stage::Release => sustain_release & 15,
        });
        let pitch =
            (2 * note.octave + (note.number >> 9)) >> if character & 16 != 0 { 0 } else { 2 };
        let rate = if rate == 0 { 0 } else { (4 * rate + pitch).min(60) };
        // Four more in the rate are twice as fast.
        let steps = ((BLOCK * (4 + rate % 4)) << (rate / 4)) as f32 / 32_768.0;
        match self.stage {
            _ if rate == 0 => {}
            Stage::Attack if rate == 60 => self.level = 0.0,
            // Each step takes an eighth of what is left, rounded up.
            Stage::Attack => self.level = (self.level + 4.5) * 0.875_f32.powf(steps) - 4.5,
            _ => self.level += steps,
        }
        let held = match sustain_release >> 4 {
            15 => 496.0,
            level => 16.0 * f32::from(level),
        };
        self.level = self.level.clamp(0.0, SILENT);
        if self.stage == Stage::Attack && self.level == 0.0 {
            self.stage = Stage::Decay;
        } else if self.stage == Stage::Decay && self.level >= held {
            self.level = held;
            self.stage = Stage::Sustain;
        }
    }

    /// The next sample's place in the cycle, of 1,024.
    pub fn tick(&mut self) -> i32 {
        self.phase = self.phase.wrapping_add(self.step);
        (self.phase >> 22) as i32
    }

    pub fn at(&self, place: i32) -> i32 {
        (i32::from(self.wave[(place & 1023) as usize]) * self.gain) >> 16
    }

    pub fn next(&mut self, modulation: i32) -> i32 {
        let place = self.tick();
        self.at(place + modulation)
    }
}
