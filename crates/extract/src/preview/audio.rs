//! Turns effects and songs into samples, by playing them the way the engines do.

use std::iter;

use idformats::asset::{AdlibSound, Music, Operator, PcSound, TimerSound};

use super::opl::{self, Opl, register};

/// The samples a second of everything that this module gives.
pub const SAMPLE_RATE: u32 = 22_050;
/// Anything longer is cut off, so that a damaged song cannot fill the disk.
const MAX_SECONDS: u64 = 600;

/// The PC's timer divides this frequency to make the speaker's tone.
const TIMER_HERTZ: f64 = 1_193_181.0;
/// A note of a [`PcSound`] stands for a divisor that is this many times as large.
const DIVISOR_PER_NOTE: u16 = 60;
const SPEAKER_AMPLITUDE: i16 = 5000;

/// Where the two operators of voice 0, which plays the effects, lie in each group of registers.
const EFFECT_MODULATOR: u8 = 0;
const EFFECT_CARRIER: u8 = 3;
/// An AdLib effect gets a quarter of a second after its last note, in which that note can fade.
const FADE_TICKS: usize = PcSound::RATE as usize / 4;

/// The number of samples that last as long as `ticks`, up to the limit of [`MAX_SECONDS`].
fn sample_count(ticks: u64, ticks_per_second: u32) -> usize {
    let count = ticks * u64::from(SAMPLE_RATE) / u64::from(ticks_per_second);
    count.min(MAX_SECONDS * u64::from(SAMPLE_RATE)) as usize
}

pub fn play_pc_sound(sound: &PcSound) -> Vec<i16> {
    let divisors = sound.notes.iter().map(|&note| DIVISOR_PER_NOTE * u16::from(note));
    play_speaker(divisors, PcSound::RATE)
}

pub fn play_timer_sound(sound: &TimerSound) -> Vec<i16> {
    play_speaker(sound.divisors.iter().copied(), sound.rate)
}

/// Plays a square wave for each of the timer's `divisors`, one a tick. A divisor of 0 is silence.
fn play_speaker(divisors: impl Iterator<Item = u16>, ticks_per_second: u32) -> Vec<i16> {
    let mut samples = Vec::new();
    let mut phase: f64 = 0.0;
    for (divisor, ticks) in divisors.zip(1..) {
        let end = sample_count(ticks, ticks_per_second);
        if divisor == 0 {
            samples.resize(end, 0);
            continue;
        }
        let cycles_per_sample = TIMER_HERTZ / f64::from(divisor) / f64::from(SAMPLE_RATE);
        while samples.len() < end {
            phase = (phase + cycles_per_sample).fract();
            samples.push(if phase < 0.5 { SPEAKER_AMPLITUDE } else { -SPEAKER_AMPLITUDE });
        }
    }
    samples
}

/// Plays an effect on voice 0. As in the engines, that voice's connection register stays at 0.
pub fn play_adlib_sound(sound: &AdlibSound) -> Vec<i16> {
    let mut chip = Opl::new();
    set_operator(&mut chip, EFFECT_MODULATOR, sound.instrument.modulator);
    set_operator(&mut chip, EFFECT_CARRIER, sound.instrument.carrier);
    let key_on = register::KEY_ON | ((sound.octave & 7) << 2);

    let mut recording = Recording::default();
    let notes = sound.notes.iter().copied().chain(iter::repeat_n(0, FADE_TICKS));
    for (note, ticks) in notes.zip(1..) {
        if note == 0 {
            chip.write(register::KEY_OCTAVE_FREQUENCY_HIGH, 0);
        } else {
            chip.write(register::FREQUENCY_LOW, note);
            chip.write(register::KEY_OCTAVE_FREQUENCY_HIGH, key_on);
        }
        recording.record_until(&mut chip, sample_count(ticks, PcSound::RATE));
    }
    recording.samples
}

fn set_operator(chip: &mut Opl, offset: u8, operator: Operator) {
    chip.write(register::CHARACTER + offset, operator.character);
    chip.write(register::LEVEL + offset, operator.level);
    chip.write(register::ATTACK_DECAY + offset, operator.attack_decay);
    chip.write(register::SUSTAIN_RELEASE + offset, operator.sustain_release);
    chip.write(register::WAVEFORM + offset, operator.waveform);
}

/// Plays a song once through.
pub fn play_music(song: &Music) -> Vec<i16> {
    let mut chip = Opl::new();
    let mut recording = Recording::default();
    let mut ticks = 0;
    for (register, value, delay) in song.events() {
        chip.write(register, value);
        ticks += u64::from(delay);
        recording.record_until(&mut chip, sample_count(ticks, song.rate()));
    }
    recording.samples.truncate(sample_count(ticks, song.rate()));
    recording.samples
}

/// The chip's output, slowed to [`SAMPLE_RATE`]. Each sample is the mean of a few of the chip's.
#[derive(Default)]
struct Recording {
    samples: Vec<i16>,
    /// The sum of the chip's samples that will go into the next sample.
    pending_sum: i32,
    pending_count: i32,
    /// How far the next sample has come. It is due when this reaches [`opl::SAMPLE_RATE`].
    progress: u32,
}

impl Recording {
    /// Runs `chip` until there are at least `len` samples. There may be a few more, since the chip
    /// gives its samples in blocks.
    fn record_until(&mut self, chip: &mut Opl, len: usize) {
        while self.samples.len() < len {
            for chip_sample in chip.render_block() {
                self.add(chip_sample);
            }
        }
    }

    fn add(&mut self, chip_sample: i32) {
        self.pending_sum += chip_sample;
        self.pending_count += 1;
        self.progress += SAMPLE_RATE;
        if self.progress >= opl::SAMPLE_RATE {
            let mean = self.pending_sum / self.pending_count;
            self.samples.push(mean.clamp(i16::MIN.into(), i16::MAX.into()) as i16);
            self.pending_sum = 0;
            self.pending_count = 0;
            self.progress -= opl::SAMPLE_RATE;
        }
    }
}
