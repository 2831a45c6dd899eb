//! Plays effects and songs into samples, the way the engines do.

use std::mem::take;

use idformats::asset::{AdlibSound, Music, Operator, PcSound, TimerSound};

use super::opl::{self, Opl};

pub const RATE: u32 = 22_050;
/// A longer song is cut off here, so that a damaged one cannot fill the disk.
const MAX_SECONDS: u64 = 600;
const SPEAKER_CLOCK: f64 = 1_193_181.0;
const SPEAKER_VOLUME: i16 = 5000;
const KEY_ON: u8 = 0x20;

/// The sample at which tick `ticks` starts.
fn samples_at(ticks: u64, rate: u32) -> usize {
    (ticks * u64::from(RATE) / u64::from(rate)).min(MAX_SECONDS * u64::from(RATE)) as usize
}

pub fn pc_sound(sound: &PcSound) -> Vec<i16> {
    speaker(sound.notes.iter().map(|&note| 60 * u16::from(note)), PcSound::RATE)
}

pub fn timer_sound(sound: &TimerSound) -> Vec<i16> {
    speaker(sound.divisors.iter().copied(), sound.rate)
}

fn speaker(divisors: impl Iterator<Item = u16>, rate: u32) -> Vec<i16> {
    let mut samples = Vec::new();
    let mut phase = 0.0_f64;
    for (note, tick) in divisors.zip(1..) {
        samples.resize_with(samples_at(tick, rate), || match note {
            0 => 0,
            note => {
                phase = (phase + SPEAKER_CLOCK / f64::from(note) / f64::from(RATE)).fract();
                if phase < 0.5 { SPEAKER_VOLUME } else { -SPEAKER_VOLUME }
            }
        });
    }
    samples
}

struct Chip {
    opl: Opl,
    samples: Vec<i16>,
    /// The sum and the number of the chip's samples since the last of ours.
    sum: i32,
    count: i32,
    clock: u32,
}

impl Chip {
    fn new() -> Self {
        Self { opl: Opl::new(), samples: Vec::new(), sum: 0, count: 0, clock: 0 }
    }

    /// It may run a few samples further.
    fn run_until(&mut self, end: usize) {
        while self.samples.len() < end {
            for sample in self.opl.render() {
                self.sum += sample;
                self.count += 1;
                self.clock += RATE;
                if self.clock >= opl::RATE {
                    self.clock -= opl::RATE;
                    let mean = take(&mut self.sum) / take(&mut self.count);
                    self.samples.push(mean.clamp(i16::MIN.into(), i16::MAX.into()) as i16);
                }
            }
        }
    }

    fn set_operator(&mut self, slot: u8, o: Operator) {
        for (register, value) in [
            (0x20, o.character),
            (0x40, o.level),
            (0x60, o.attack_decay),
            (0x80, o.sustain_release),
            (0xE0, o.waveform),
        ] {
            self.opl.write(register + slot, value);
        }
    }
}

/// Effects play on channel 0. The engines leave its connection register at 0.
pub fn adlib_sound(sound: &AdlibSound) -> Vec<i16> {
    let mut chip = Chip::new();
    chip.set_operator(0, sound.instrument.modulator);
    chip.set_operator(3, sound.instrument.carrier);
    // A quarter of a second after the last note lets it fade.
    let notes = sound.notes.iter().copied().chain([0; PcSound::RATE as usize / 4]);
    for (note, tick) in notes.zip(1..) {
        if note != 0 {
            chip.opl.write(0xA0, note);
        }
        chip.opl.write(0xB0, if note == 0 { 0 } else { KEY_ON | (sound.octave & 7) << 2 });
        chip.run_until(samples_at(tick, PcSound::RATE));
    }
    chip.samples
}

pub fn music(song: &Music) -> Vec<i16> {
    let mut chip = Chip::new();
    let mut ticks = 0;
    for (register, value, delay) in song.events() {
        chip.opl.write(register, value);
        ticks += u64::from(delay);
        chip.run_until(samples_at(ticks, song.rate()));
    }
    chip.samples.truncate(samples_at(ticks, song.rate()));
    chip.samples
}
