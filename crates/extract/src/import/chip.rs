//! Records the writes to the AdLib chip's registers that make up a song.
//!
//! The chip has nine voices. The engines keep voice 0 for effects, so a song has the other eight.
//! In this module and in `song`, those are numbered from 0. Each voice has two operators: the
//! carrier, which is heard, and the modulator, which shapes the carrier's tone.

use idformats::asset::{Instrument, Music, Operator};

/// The number of voices that a song may use.
pub const VOICE_COUNT: usize = 8;
/// The chip's unit of pitch. In octave `o`, the frequency number `n` sounds at `n * 2^o` times
/// this.
pub const HERTZ_PER_STEP: f64 = 49_716.0 / 1_048_576.0;
/// The chip's octaves, which its manual calls blocks, go from 0 to this.
pub const HIGHEST_OCTAVE: u8 = 7;
const MAX_FREQUENCY_NUMBER: u16 = 1023;

/// The bits of an operator's level that make high notes softer.
pub const KEY_SCALE_BITS: u8 = 0xC0;
/// The bits of an operator's level that say how much softer than full it is.
pub const ATTENUATION_BITS: u8 = 0x3F;
const DECIBELS_PER_ATTENUATION_STEP: f64 = 0.75;

// The first register of each group that has a register for every operator.
const CHARACTER: u8 = 0x20;
const LEVEL: u8 = 0x40;
const ATTACK_DECAY: u8 = 0x60;
const SUSTAIN_RELEASE: u8 = 0x80;
const WAVEFORM: u8 = 0xE0;
/// Where the modulator of each voice lies in those groups.
const MODULATOR_OFFSETS: [u8; VOICE_COUNT] = [1, 2, 8, 9, 10, 16, 17, 18];
/// How far after its modulator a carrier lies.
const CARRIER_DISTANCE: u8 = 3;

// The first register of each group that has a register for every voice.
const FREQUENCY_LOW: u8 = 0xA0;
const KEY_OCTAVE_FREQUENCY_HIGH: u8 = 0xB0;
const CONNECTION: u8 = 0xC0;

const KEY_ON: u8 = 0x20;
const WAVEFORM_BITS: u8 = 0x03;
const CONNECTION_BITS: u8 = 0x0F;
/// The bit of a connection that makes the modulator heard beside the carrier.
const ADDITIVE: u8 = 0x01;

/// One record of a song.
struct Write {
    register: u8,
    value: u8,
    /// The ticks to wait after the write.
    delay: u16,
}

impl Write {
    /// A write that changes nothing, and only carries a delay.
    const REST: Self = Self { register: 0, value: 0, delay: 0 };
}

/// Takes commands for the chip, and keeps the writes that change a register.
pub struct Recorder {
    /// The last value written to each register. The values are unknown at first, since a song
    /// starts after another song, or after its own end.
    registers: [Option<u8>; 256],
    /// The song so far. It is never empty, so there is always a write to add a delay to.
    writes: Vec<Write>,
    /// The length of the song so far.
    ticks: u64,
}

impl Recorder {
    pub fn new() -> Self {
        Self { registers: [None; 256], writes: vec![Write::REST], ticks: 0 }
    }

    pub fn write_count(&self) -> usize {
        self.writes.len()
    }

    /// Ends the recording. The song plays at `rate` ticks a second.
    pub fn into_music(self, rate: u32) -> Music {
        let events = self.writes.iter().map(|write| (write.register, write.value, write.delay));
        Music::from_events(events, rate)
    }

    /// Lets time pass until `tick`. A wait that is too long for one write is spread over several.
    pub fn wait_until(&mut self, tick: u64) {
        while self.ticks < tick {
            let last = self.writes.last_mut().expect("a recording starts with a rest");
            let room = u64::from(u16::MAX - last.delay);
            let delay = (tick - self.ticks).min(room);
            last.delay += delay as u16;
            self.ticks += delay;
            if self.ticks < tick {
                self.writes.push(Write::REST);
            }
        }
    }

    /// Gives a voice the sound of `instrument`. [`Self::set_loudness`] writes the levels.
    pub fn set_instrument(&mut self, voice: usize, instrument: &Instrument) {
        let modulator = MODULATOR_OFFSETS[voice];
        self.set_operator(modulator, instrument.modulator);
        self.set_operator(modulator + CARRIER_DISTANCE, instrument.carrier);
        self.write(voice_register(CONNECTION, voice), instrument.connection & CONNECTION_BITS);
    }

    fn set_operator(&mut self, offset: u8, operator: Operator) {
        self.write(CHARACTER + offset, operator.character);
        self.write(ATTACK_DECAY + offset, operator.attack_decay);
        self.write(SUSTAIN_RELEASE + offset, operator.sustain_release);
        self.write(WAVEFORM + offset, operator.waveform & WAVEFORM_BITS);
    }

    /// Makes a voice play `instrument` this many decibels softer than the instrument's own levels.
    pub fn set_loudness(&mut self, voice: usize, instrument: &Instrument, decibels_softer: f64) {
        let steps = (decibels_softer / DECIBELS_PER_ATTENUATION_STEP).round() as u8;
        // The level of a modulator that is not heard sets the tone, so it must stay as it is.
        let modulator_level = if instrument.connection & ADDITIVE != 0 {
            attenuate(instrument.modulator.level, steps)
        } else {
            instrument.modulator.level
        };
        let carrier_level = attenuate(instrument.carrier.level, steps);

        let modulator = MODULATOR_OFFSETS[voice];
        self.write(LEVEL + modulator, modulator_level);
        self.write(LEVEL + modulator + CARRIER_DISTANCE, carrier_level);
    }

    /// Makes a voice sound at this pitch. If it sounds already, only its pitch changes.
    pub fn key_on(&mut self, voice: usize, hertz: f64) {
        let steps = hertz / HERTZ_PER_STEP;
        let steps_in = |octave: u8| steps / f64::from(1 << octave);
        // The lowest octave that reaches the pitch has the finest steps.
        let octave = (0..HIGHEST_OCTAVE)
            .find(|&octave| steps_in(octave) < f64::from(MAX_FREQUENCY_NUMBER))
            .unwrap_or(HIGHEST_OCTAVE);
        let frequency_number = (steps_in(octave).round() as u16).min(MAX_FREQUENCY_NUMBER);

        let [low, high] = frequency_number.to_le_bytes();
        self.write(voice_register(FREQUENCY_LOW, voice), low);
        self.write(voice_register(KEY_OCTAVE_FREQUENCY_HIGH, voice), KEY_ON | (octave << 2) | high);
    }

    /// Lets a voice fade out at the pitch that it has.
    pub fn key_off(&mut self, voice: usize) {
        let register = voice_register(KEY_OCTAVE_FREQUENCY_HIGH, voice);
        let old_value = self.registers[usize::from(register)].unwrap_or(0);
        self.write(register, old_value & !KEY_ON);
    }

    /// Records a write, unless the register is known to hold `value` already.
    pub fn write(&mut self, register: u8, value: u8) {
        let old_value = self.registers[usize::from(register)].replace(value);
        if old_value != Some(value) {
            self.writes.push(Write { register, value, delay: 0 });
        }
    }
}

/// The register of a song's `voice` in `group`. The group's first register is for the effects.
fn voice_register(group: u8, voice: usize) -> u8 {
    group + 1 + voice as u8
}

/// An operator's `level`, made softer by `steps`, or as soft as it can be.
fn attenuate(level: u8, steps: u8) -> u8 {
    let attenuation = (level & ATTENUATION_BITS).saturating_add(steps).min(ATTENUATION_BITS);
    (level & KEY_SCALE_BITS) | attenuation
}
