//! The AdLib's chip, for listening. An emulator that is exact to the bit takes several seconds over
//! one game's songs, so the tests only compare this with one.

mod operator;

use operator::{BLOCK, Note, Operator};

pub const RATE: u32 = 49_716;
const VOICES: usize = 9;
/// In rhythm mode the last three voices are five drums.
const DRUMS: usize = 6;
const RHYTHM: u8 = 0x20;

#[derive(Clone, Copy)]
struct Voice {
    /// The modulator and the carrier.
    operators: [Operator; 2],
    /// Ten bits of pitch, three of octave, and the key.
    note: [u8; 2],
    connection: u8,
    /// The modulator's last two samples.
    fed: [i32; 2],
}

impl Voice {
    fn is_additive(&self) -> bool {
        self.connection & 1 == 1
    }

    fn is_heard(&self) -> bool {
        let [modulator, carrier] = &self.operators;
        carrier.is_heard() || (self.is_additive() && modulator.is_heard())
    }

    fn next(&mut self) -> i32 {
        let feedback = match self.connection >> 1 & 7 {
            0 => 0,
            depth => (self.fed[0] + self.fed[1]) >> (9 - depth),
        };
        let first = self.operators[0].next(feedback);
        self.fed = [self.fed[1], first];
        match self.is_additive() {
            true => first + self.operators[1].next(0),
            false => self.operators[1].next(first),
        }
    }
}

pub struct Opl {
    voices: [Voice; VOICES],
    /// The depths of tremolo and vibrato, rhythm mode, and the drums' keys.
    control: u8,
    samples: u32,
    noise: u32,
}

impl Opl {
    pub fn new() -> Self {
        let voice =
            Voice { operators: [Operator::new(); 2], note: [0; 2], connection: 0, fed: [0; 2] };
        Self { voices: [voice; VOICES], control: 0, samples: 0, noise: 1 }
    }

    pub fn write(&mut self, register: u8, value: u8) {
        let own = usize::from(register & 15);
        let slot = usize::from(register & 31);
        match register {
            0xA0..=0xA8 => self.voices[own].note[0] = value,
            0xB0..=0xB8 => self.voices[own].note[1] = value,
            0xC0..=0xC8 => self.voices[own].connection = value,
            0xBD => self.control = value,
            0x20..0xA0 | 0xE0.. if slot < 22 && slot % 8 < 6 => {
                let operator =
                    &mut self.voices[slot / 8 * 3 + slot % 8 % 3].operators[slot % 8 / 3];
                operator.registers[usize::from(register / 32 - 1).min(4)] = value;
            }
            _ => return,
        }
        let drums = if self.control & RHYTHM != 0 { self.control } else { 0 };
        let drum_keys = [[0; 2]; DRUMS].into_iter().chain([[16, 16], [1, 8], [4, 2]]);
        for (voice, keys) in self.voices.iter_mut().zip(drum_keys) {
            for (operator, key) in voice.operators.iter_mut().zip(keys) {
                operator.set_key(voice.note[1] & 0x20 != 0 || drums & key != 0);
            }
        }
    }

    pub fn render(&mut self) -> [i32; BLOCK as usize] {
        self.advance();
        let mut block = [0; BLOCK as usize];
        let tuned = if self.control & RHYTHM != 0 { DRUMS } else { VOICES };
        for voice in self.voices[..tuned].iter_mut().filter(|voice| voice.is_heard()) {
            let mut own = *voice;
            block.iter_mut().for_each(|sample| *sample += own.next());
            *voice = own;
        }
        if tuned == DRUMS {
            block.iter_mut().for_each(|sample| *sample += self.drums());
        }
        block
    }

    fn advance(&mut self) {
        self.samples = self.samples.wrapping_add(BLOCK);
        let depth = if self.control & 0x80 != 0 { 26.0 } else { 6.0 };
        let tremolo = depth * (1.0 - (self.samples / 64 % 210).abs_diff(105) as f32 / 105.0);
        let vibrato = [0, 1, 2, 1, 0, -1, -2, -1][self.samples as usize / 1024 % 8];
        let divisor = if self.control & 0x40 != 0 { 2 } else { 4 };
        for voice in &mut self.voices {
            let note = u32::from(u16::from_le_bytes(voice.note));
            let number = note & 1023;
            let bend = vibrato * (number >> 7) as i32 / divisor;
            let note = Note { number, octave: note >> 10 & 7, bend, tremolo };
            voice.operators.iter_mut().for_each(|operator| operator.advance(&note));
        }
    }

    /// The hi-hat, snare and cymbal are made of noise and of bits of each other's phases.
    fn drums(&mut self) -> i32 {
        self.noise = self.noise >> 1 | ((self.noise ^ self.noise >> 14) & 1) << 22;
        let noise = (self.noise & 1) as i32;
        let [.., bass, first, second] = &mut self.voices;
        let [hat, snare] = &mut first.operators;
        let [tom, cymbal] = &mut second.operators;
        let [a, b] = [hat.tick(), cymbal.tick()];
        let ring = ((a >> 2 ^ a >> 7) | (a >> 3 ^ b >> 5) | (b >> 3 ^ b >> 5)) & 1;
        let rattle = a >> 8 & 1;
        let others = hat.at(ring << 9 | if ring == noise { 0x34 } else { 0xD0 })
            + snare.at(rattle << 9 | (rattle ^ noise) << 8)
            + cymbal.at(ring << 9 | 0x80)
            + tom.next(0);
        bass.next() + 2 * others
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Loudness, and that of the changes between samples, which follows pitch and timbre.
    fn measure(samples: &[i32]) -> [f64; 2] {
        let changes: Vec<i32> = samples.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let power = |all: &[i32]| all.iter().map(|&n| f64::from(n).powi(2)).sum::<f64>();
        [samples, &changes].map(|all| 10.0 * (power(all) / all.len() as f64 + 400.0).log10())
    }

    /// An effect writes its key with each note. oplon starts again there, and AdPlay does not.
    #[test]
    fn a_key_that_is_down_does_not_strike_again() {
        let [mut once, mut often] = [Opl::new(), Opl::new()];
        for (register, value) in [(0x23, 1), (0x63, 0xF4), (0x83, 0xF4), (0xA0, 99), (0xB0, 0x31)] {
            once.write(register, value);
            often.write(register, value);
        }
        for _ in 0..100 {
            often.write(0xB0, 0x31);
            let block = once.render();
            assert!(block != [0; BLOCK as usize] && block == often.render());
        }
    }

    #[test]
    fn seeded_notes_and_drums_sound_as_on_an_exact_emulator() {
        let mut rng = fastrand::Rng::with_seed(27);
        let mut errors = Vec::new();
        for round in 0..120 {
            let is_drum = round % 4 == 0;
            let mut writes = vec![(0xBD, rng.u8(..) & 0xC0)];
            for slot in 0..22 {
                let values =
                    [rng.u8(..), rng.u8(..) & 0xDF, rng.u8(0x40..), rng.u8(..), rng.u8(..4)];
                writes.extend(
                    [0x20, 0x40, 0x60, 0x80, 0xE0].map(|at| at + slot).into_iter().zip(values),
                );
            }
            for voice in 0..9 {
                writes.extend([0xA0, 0xB0, 0xC0].map(|at| at + voice).into_iter().zip([
                    rng.u8(..),
                    rng.u8(4..20),
                    rng.u8(..16),
                ]));
            }
            let key = 0xB0 + rng.u8(..9);
            let note = rng.u8(4..24);
            writes.push(if is_drum {
                (0xBD, RHYTHM | 1 << rng.u8(..5))
            } else {
                (key, note | 0x20)
            });

            let mut own = Opl::new();
            let mut exact = oplon::Opl2::new(RATE);
            for writes in [writes, vec![if is_drum { (0xBD, RHYTHM) } else { (key, note) }]] {
                for (register, value) in writes {
                    own.write(register, value);
                    exact.write_reg(register, value);
                }
                for _ in 0..3 {
                    let found: Vec<i32> = (0..200).flat_map(|_| own.render()).collect();
                    let wanted: Vec<i32> = found.iter().map(|_| exact.render_frame().0).collect();
                    let pairs = measure(&found).into_iter().zip(measure(&wanted));
                    errors.extend(
                        pairs.filter(|pair| pair.0.max(pair.1) > 30.0).map(|(a, b)| (a - b).abs()),
                    );
                }
            }
        }
        errors.sort_by(f64::total_cmp);
        let decibels = [50, 95].map(|percent| errors[errors.len() * percent / 100]);
        assert!(errors.len() > 500 && decibels[0] < 0.1 && decibels[1] < 1.0, "{decibels:?}");
    }
}
