//! An emulator of the AdLib card's sound chip, the OPL2, that is close enough for listening.
//!
//! An emulator that is exact to the bit takes several seconds over one game's songs. This one is
//! quicker, because it works out pitch and loudness only once for each block of samples. The tests
//! compare it with an exact one.

mod operator;
mod voice;

pub use crate::formats::opl_register as register;
use operator::Operator;
use voice::{Voice, Wobble};

/// The samples a second that the chip makes.
pub const SAMPLE_RATE: u32 = 49_716;
/// The number of samples for which pitch and loudness stay the same.
const BLOCK_LEN: u32 = 16;

const VOICE_COUNT: usize = 9;
// In rhythm mode, the last three voices are five drums.
const BASS_DRUM_VOICE: usize = 6;
const HI_HAT_AND_SNARE_VOICE: usize = 7;
const TOM_TOM_AND_CYMBAL_VOICE: usize = 8;

pub struct Opl {
    voices: [Voice; VOICE_COUNT],
    /// The value of [`register::CONTROL`].
    control: u8,
    /// The number of samples so far, which drives tremolo and vibrato.
    clock: u32,
    /// The shift register of 23 bits that makes the drums' noise.
    noise: u32,
}

impl Opl {
    pub fn new() -> Self {
        Self { voices: [Voice::new(); VOICE_COUNT], control: 0, clock: 0, noise: 1 }
    }

    /// Writes `value` to the register at `address`. Addresses that are not emulated are ignored.
    pub fn write(&mut self, address: u8, value: u8) {
        match address {
            register::CONTROL => self.control = value,
            register::FREQUENCY_LOW..register::WAVEFORM => self.write_to_voice(address, value),
            register::CHARACTER.. => self.write_to_operator(address, value),
            _ => {}
        }
        self.update_keys();
    }

    /// Writes to one of the groups that have a register for each voice. Each has 16 addresses.
    fn write_to_voice(&mut self, address: u8, value: u8) {
        let (group, index) = (address & 0xF0, address & 0x0F);
        let Some(voice) = self.voices.get_mut(usize::from(index)) else { return };
        match group {
            register::FREQUENCY_LOW => voice.frequency_low = value,
            register::KEY_OCTAVE_FREQUENCY_HIGH => voice.key_octave_frequency_high = value,
            register::CONNECTION => voice.connection = value,
            _ => {}
        }
    }

    /// Writes to one of the groups that have a register for each operator. Each has 32 addresses.
    fn write_to_operator(&mut self, address: u8, value: u8) {
        let (group, offset) = (address & 0xE0, address & 0x1F);
        if let Some(operator) = self.operator_at(usize::from(offset)) {
            operator.write(group, value);
        }
    }

    /// The operator whose registers lie at `offset` in their groups.
    ///
    /// The offsets come in rows of eight. A row has the modulators of three voices, then their
    /// carriers, and then two unused places.
    fn operator_at(&mut self, offset: usize) -> Option<&mut Operator> {
        let (row, column) = (offset / 8, offset % 8);
        let voice = self.voices.get_mut(3 * row + column % 3)?;
        match column {
            0..3 => Some(&mut voice.modulator),
            3..6 => Some(&mut voice.carrier),
            _ => None,
        }
    }

    /// Presses the key of each operator whose voice or drum is struck, and lifts all others.
    fn update_keys(&mut self) {
        let struck_drums = if self.is_rhythm_mode() { self.control } else { 0 };
        for (index, voice) in self.voices.iter_mut().enumerate() {
            let (modulator_drum, carrier_drum) = match index {
                BASS_DRUM_VOICE => (register::BASS_DRUM, register::BASS_DRUM),
                HI_HAT_AND_SNARE_VOICE => (register::HI_HAT, register::SNARE_DRUM),
                TOM_TOM_AND_CYMBAL_VOICE => (register::TOM_TOM, register::CYMBAL),
                _ => (0, 0),
            };
            let is_key_down = voice.is_key_down();
            voice.modulator.set_key(is_key_down || struck_drums & modulator_drum != 0);
            voice.carrier.set_key(is_key_down || struck_drums & carrier_drum != 0);
        }
    }

    fn is_rhythm_mode(&self) -> bool {
        self.control & register::RHYTHM_MODE != 0
    }

    /// Gives the next samples. Their sum over all voices may not fit an `i16`.
    pub fn render_block(&mut self) -> [i32; BLOCK_LEN as usize] {
        self.clock = self.clock.wrapping_add(BLOCK_LEN);
        let wobble = self.wobble();
        for voice in &mut self.voices {
            voice.start_block(&wobble);
        }

        let mut block = [0; BLOCK_LEN as usize];
        let melodic_count = if self.is_rhythm_mode() { BASS_DRUM_VOICE } else { VOICE_COUNT };
        for voice in self.voices[..melodic_count].iter_mut().filter(|voice| voice.is_audible()) {
            // Working on a copy lets the compiler keep the voice in the processor's registers.
            let mut copy = *voice;
            for sample in &mut block {
                *sample += copy.next_sample();
            }
            *voice = copy;
        }
        if self.is_rhythm_mode() {
            for sample in &mut block {
                *sample += self.next_drum_sample();
            }
        }
        block
    }

    /// Where tremolo and vibrato are in their cycles.
    fn wobble(&self) -> Wobble {
        const SAMPLES_PER_TREMOLO_STEP: u32 = 64;
        /// Tremolo rises for this many steps, and then falls for as many.
        const TREMOLO_STEPS: u32 = 105;
        const SAMPLES_PER_VIBRATO_STEP: usize = 1024;
        const VIBRATO_CYCLE: [i32; 8] = [0, 1, 2, 1, 0, -1, -2, -1];

        let tremolo_peak = if self.control & register::DEEP_TREMOLO != 0 { 26.0 } else { 6.0 };
        let tremolo_step = self.clock / SAMPLES_PER_TREMOLO_STEP % (2 * TREMOLO_STEPS);
        let distance_from_peak = tremolo_step.abs_diff(TREMOLO_STEPS) as f32 / TREMOLO_STEPS as f32;

        let vibrato_step = self.clock as usize / SAMPLES_PER_VIBRATO_STEP % VIBRATO_CYCLE.len();
        Wobble {
            vibrato: VIBRATO_CYCLE[vibrato_step],
            vibrato_divisor: if self.control & register::DEEP_VIBRATO != 0 { 2 } else { 4 },
            tremolo: tremolo_peak * (1.0 - distance_from_peak),
        }
    }

    /// The sum of the next samples of all five drums.
    ///
    /// The bass drum and the tom-tom are ordinary tones. The other three jump between a few fixed
    /// positions in their waves, as noise and some bits of the hi-hat's and cymbal's phases decide.
    /// Each drum is twice as loud as a voice, and the bass drum's modulator is never heard by itself.
    fn next_drum_sample(&mut self) -> i32 {
        let noise = self.next_noise_bit();
        let [
            ..,
            bass_drum,
            Voice { modulator: hi_hat, carrier: snare, .. },
            Voice { modulator: tom_tom, carrier: cymbal, .. },
        ] = &mut self.voices;

        let hi_hat_phase = hi_hat.next_position();
        let cymbal_phase = cymbal.next_position();
        let ring = (bit(hi_hat_phase, 2) ^ bit(hi_hat_phase, 7))
            | (bit(hi_hat_phase, 3) ^ bit(cymbal_phase, 5))
            | (bit(cymbal_phase, 3) ^ bit(cymbal_phase, 5));
        let rattle = bit(hi_hat_phase, 8);

        // Bit 9 of a position chooses the half of the wave, and the lower bits a place in that
        // half.
        let hi_hat_position = (ring << 9) | if ring == noise { 0x34 } else { 0xD0 };
        let snare_position = (rattle << 9) | ((rattle ^ noise) << 8);
        let cymbal_position = (ring << 9) | 0x80;
        let single_operator_drums = hi_hat.sample_at(hi_hat_position)
            + snare.sample_at(snare_position)
            + cymbal.sample_at(cymbal_position)
            + tom_tom.next_sample(0);
        2 * (bass_drum.next_carrier_sample() + single_operator_drums)
    }

    fn next_noise_bit(&mut self) -> i32 {
        let new_bit = (self.noise ^ (self.noise >> 14)) & 1;
        self.noise = (self.noise >> 1) | (new_bit << 22);
        (self.noise & 1) as i32
    }
}

/// The bit of `number` at `index`, as 0 or 1.
fn bit(number: i32, index: u32) -> i32 {
    (number >> index) & 1
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::register::*;
    use super::*;

    /// A register's address, and the value to write to it.
    type Write = (u8, u8);

    /// An effect writes its key with each note. The `oplon` emulator strikes the note again there,
    /// but AdPlay does not, and this emulator follows AdPlay.
    #[test]
    fn a_key_that_is_down_does_not_strike_again() {
        const CARRIER: u8 = 3;
        const KEY_DOWN: u8 = KEY_ON | 0x11;
        let note = [
            (CHARACTER + CARRIER, 1),
            (ATTACK_DECAY + CARRIER, 0xF4),
            (SUSTAIN_RELEASE + CARRIER, 0xF4),
            (FREQUENCY_LOW, 99),
            (KEY_OCTAVE_FREQUENCY_HIGH, KEY_DOWN),
        ];
        let mut pressed_once = Opl::new();
        let mut pressed_often = Opl::new();
        for (address, value) in note {
            pressed_once.write(address, value);
            pressed_often.write(address, value);
        }

        for _ in 0..100 {
            pressed_often.write(KEY_OCTAVE_FREQUENCY_HIGH, KEY_DOWN);
            let block = pressed_once.render_block();
            assert_ne!(block, [0; BLOCK_LEN as usize]);
            assert_eq!(block, pressed_often.render_block());
        }
    }

    /// The figures are what Nuked OPL3 gives for the same writes.
    #[test]
    fn the_bass_drum_is_twice_as_loud_as_a_voice_and_lacks_its_modulator() {
        const MODULATOR: u8 = 0x10;
        const CARRIER: u8 = 0x13;
        const VOICE: u8 = BASS_DRUM_VOICE as u8;
        for (connection, carrier_level, expected_decibels) in
            [(0, 0, 74.83), (ADDITIVE, 0, 75.23), (ADDITIVE, 63, 30.03)]
        {
            let mut chip = Opl::new();
            for (address, value) in [
                (CHARACTER + MODULATOR, HOLD | 2),
                (CHARACTER + CARRIER, HOLD | 1),
                (LEVEL + CARRIER, carrier_level),
                (ATTACK_DECAY + MODULATOR, 0xF0),
                (ATTACK_DECAY + CARRIER, 0xF0),
                (FREQUENCY_LOW + VOICE, 0x80),
                (KEY_OCTAVE_FREQUENCY_HIGH + VOICE, 0x11),
                (CONNECTION + VOICE, connection),
                (CONTROL, RHYTHM_MODE | BASS_DRUM),
            ] {
                chip.write(address, value);
            }
            let samples: Vec<i32> = (0..200).flat_map(|_| chip.render_block()).collect();
            let found = decibels(&samples);
            assert!((found - expected_decibels).abs() < 0.3, "{found}, not {expected_decibels}");
        }
    }

    #[test]
    fn seeded_notes_and_drums_sound_as_on_an_exact_emulator() {
        let mut rng = Rng::with_seed(27);
        let mut errors = Vec::new();
        for round in 0..120 {
            let mut chips = BothChips::new();
            chips.write(&random_settings(&mut rng));

            let key_register = KEY_OCTAVE_FREQUENCY_HIGH + rng.u8(..9);
            let pitch = rng.u8(4..24);
            let is_drum = round % 4 == 0;
            let (press, lift) = if is_drum {
                // `oplon` plays the bass drum as an ordinary voice, so that has a test of its own.
                let drum = 1 << rng.u8(..4);
                ((CONTROL, RHYTHM_MODE | drum), (CONTROL, RHYTHM_MODE))
            } else {
                ((key_register, KEY_ON | pitch), (key_register, pitch))
            };
            for key_change in [press, lift] {
                chips.write(&[key_change]);
                for _ in 0..3 {
                    chips.play_and_compare(&mut errors);
                }
            }
        }

        errors.sort_by(f64::total_cmp);
        assert!(errors.len() > 500, "only {} sounds were loud enough to compare", errors.len());
        let percentile = |percent: usize| errors[errors.len() * percent / 100];
        assert!(percentile(50) < 0.1, "the median error is {} dB", percentile(50));
        assert!(percentile(95) < 1.0, "one error in twenty is over {} dB", percentile(95));
    }

    /// Writes that give every operator and voice random settings, with all keys up.
    fn random_settings(rng: &mut Rng) -> Vec<Write> {
        let mut writes = vec![(CONTROL, rng.u8(..) & (DEEP_TREMOLO | DEEP_VIBRATO))];
        for offset in 0..22 {
            writes.push((CHARACTER + offset, rng.u8(..)));
            // The operators are kept loud, and their attacks quick, so that there is sound to
            // compare.
            writes.push((LEVEL + offset, rng.u8(..) & 0xDF));
            writes.push((ATTACK_DECAY + offset, rng.u8(0x40..)));
            writes.push((SUSTAIN_RELEASE + offset, rng.u8(..)));
            writes.push((WAVEFORM + offset, rng.u8(..4)));
        }
        for voice in 0..VOICE_COUNT as u8 {
            writes.push((FREQUENCY_LOW + voice, rng.u8(..)));
            writes.push((KEY_OCTAVE_FREQUENCY_HIGH + voice, rng.u8(4..20)));
            writes.push((CONNECTION + voice, rng.u8(..16)));
        }
        writes
    }

    /// This module's emulator and an exact one, which get the same writes.
    struct BothChips {
        quick: Opl,
        exact: oplon::Opl2,
    }

    impl BothChips {
        fn new() -> Self {
            Self { quick: Opl::new(), exact: oplon::Opl2::new(SAMPLE_RATE) }
        }

        fn write(&mut self, writes: &[Write]) {
            for &(address, value) in writes {
                self.quick.write(address, value);
                self.exact.write_reg(address, value);
            }
        }

        /// Plays both chips for a moment, and adds to `errors` by how many decibels they differ.
        fn play_and_compare(&mut self, errors: &mut Vec<f64>) {
            let quick: Vec<i32> = (0..200).flat_map(|_| self.quick.render_block()).collect();
            let exact: Vec<i32> = (0..quick.len()).map(|_| self.exact.render_frame().0).collect();
            errors.extend(loudness_error(&quick, &exact));
            // The loudness of the changes between samples follows pitch and timbre.
            errors.extend(loudness_error(&sample_differences(&quick), &sample_differences(&exact)));
        }
    }

    /// The difference in loudness between two sounds, unless both are too quiet to compare.
    fn loudness_error(first: &[i32], second: &[i32]) -> Option<f64> {
        const QUIET_DECIBELS: f64 = 30.0;
        let (first, second) = (decibels(first), decibels(second));
        (first.max(second) > QUIET_DECIBELS).then_some((first - second).abs())
    }

    fn decibels(samples: &[i32]) -> f64 {
        /// This power is added to every sound, so that silence has a finite loudness.
        const NOISE_FLOOR: f64 = 400.0;
        let energy: f64 = samples.iter().map(|&sample| f64::from(sample).powi(2)).sum();
        10.0 * (energy / samples.len() as f64 + NOISE_FLOOR).log10()
    }

    /// Gives the difference between each sample and the one before it.
    fn sample_differences(samples: &[i32]) -> Vec<i32> {
        samples.windows(2).map(|pair| pair[1] - pair[0]).collect()
    }
}
