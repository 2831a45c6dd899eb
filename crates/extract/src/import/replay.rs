//! Turns a capture into a song.
//!
//! A capture assumes a chip that was just reset, and may use all nine voices. A song starts after
//! another song or after its own end, and shares the chip with the effects, which have voice 0.

use anyhow::{Result, bail};
use idformats::asset::Music;

use super::capture::{Capture, Write};
use super::chip::Recorder;
use super::song::MAX_WRITES;
use crate::formats::opl_register::{
    ATTACK_DECAY, CHARACTER, CONNECTION, CONTROL, FREQUENCY_LOW, KEY_OCTAVE_FREQUENCY_HIGH, KEY_ON,
    LEVEL, RHYTHM_MODE, SUSTAIN_RELEASE, WAVEFORM,
};

const VOICE_COUNT: u8 = 9;
const EFFECTS_VOICE: u8 = 0;
/// In rhythm mode, the voices from this one on are the drums.
const FIRST_DRUM_VOICE: u8 = 6;
/// The bits of [`CONTROL`] that strike the drums.
const DRUM_KEYS: u8 = 0x1F;
/// The bits of an operator's wave that an AdLib card has. An OPL3 has one more.
const ADLIB_WAVE_BITS: u8 = 0x03;
const OPL3_WAVE_BIT: u8 = 0x04;
/// The bits of a voice's connection that an AdLib card has. An OPL3's others choose loudspeakers.
const ADLIB_CONNECTION_BITS: u8 = 0x0F;
/// The register in an OPL3's second half that turns on all that an AdLib card lacks.
const OPL3_MODE: u8 = 0x05;
const MILLIS_PER_SECOND: u64 = 1000;

/// A converted capture, and what the conversion changed.
pub struct Song {
    pub music: Music,
    /// The voice that now plays the notes of voice 0, if those were moved.
    pub new_home_of_voice_0: Option<u8>,
    pub warnings: Vec<String>,
}

/// Records `capture` as a song of `rate` ticks a second. It starts with the first note.
pub fn to_song(capture: &Capture, rate: u32) -> Result<Song> {
    let (elsewhere, writes): (Vec<Write>, Vec<Write>) =
        capture.writes.iter().partition(|write| write.is_to_second_chip);
    let Some(first_note) = writes.iter().position(starts_note) else {
        bail!("it plays no note on the AdLib chip. Capture it again while the music is playing");
    };
    let voices = Voices::used_by(&writes);
    let mut warnings = Vec::new();
    warnings.extend(warning_of_other_chip(&writes, &elsewhere));
    if voices.heard.contains(&EFFECTS_VOICE) && voices.new_home_of_voice_0.is_none() {
        warnings.push(
            "it uses all voices, so the game's effects will disturb the notes on voice 0".into(),
        );
    }

    let mut player = Player { chip: Recorder::new(), routes: voices.routes(), values: [0; 256] };
    player.start_from(&writes[..first_note]);
    let start = writes[first_note].millis;
    let mut end = capture.millis;
    for write in &writes[first_note..] {
        if player.chip.write_count() > MAX_WRITES {
            end = write.millis;
            warnings.push(format!(
                "only the first {} seconds fit a song's 64 KB. Make a shorter capture, so that the \
                 song ends where it should",
                (end - start) / MILLIS_PER_SECOND
            ));
            break;
        }
        player.chip.wait_until(nearest_tick(write.millis - start, rate));
        player.write(write.register, write.value);
    }
    // The engines never get to the end of a song in which no time passes.
    player.chip.wait_until(nearest_tick(end - start, rate).max(1));
    player.lift_keys();

    let music = player.chip.into_music(rate);
    Ok(Song { music, new_home_of_voice_0: voices.new_home_of_voice_0, warnings })
}

fn nearest_tick(millis: u64, rate: u32) -> u64 {
    (millis * u64::from(rate) + MILLIS_PER_SECOND / 2) / MILLIS_PER_SECOND
}

fn starts_note(write: &Write) -> bool {
    let strikes_drum =
        write.register == CONTROL && write.value & RHYTHM_MODE != 0 && write.value & DRUM_KEYS != 0;
    strikes_drum || presses_any_key(write)
}

fn presses_any_key(write: &Write) -> bool {
    (0..VOICE_COUNT).any(|voice| presses_key_of(write, voice))
}

fn presses_key_of(write: &Write, voice: u8) -> bool {
    write.register == KEY_OCTAVE_FREQUENCY_HIGH + voice && write.value & KEY_ON != 0
}

/// Warns of what an AdLib card cannot play. `elsewhere` are the writes to the second chip.
///
/// DOSBox 0.74 starts a capture with stale memory as that chip's settings, so those alone prove
/// nothing.
fn warning_of_other_chip(writes: &[Write], elsewhere: &[Write]) -> Option<String> {
    let is_opl3_mode = |write: &Write| write.register == OPL3_MODE && write.value & 1 != 0;
    let is_opl3_wave =
        |write: &Write| write.register >= WAVEFORM && write.value & OPL3_WAVE_BIT != 0;

    let loss = if elsewhere.iter().any(presses_any_key) {
        "it plays notes on a second chip or an OPL3, which are left out"
    } else if elsewhere.iter().any(is_opl3_mode) && writes.iter().any(is_opl3_wave) {
        "it was made for an OPL3, so some instruments may sound different"
    } else {
        return None;
    };
    Some(format!("{loss}. Capture it with oplmode=opl2 in DOSBox's settings"))
}

/// The voices that a capture needs.
struct Voices {
    heard: Vec<u8>,
    new_home_of_voice_0: Option<u8>,
}

impl Voices {
    fn used_by(writes: &[Write]) -> Self {
        let has_drums =
            writes.iter().any(|write| write.register == CONTROL && write.value & RHYTHM_MODE != 0);
        let (heard, silent): (Vec<u8>, Vec<u8>) = (0..VOICE_COUNT).partition(|&voice| {
            (has_drums && voice >= FIRST_DRUM_VOICE)
                || writes.iter().any(|write| presses_key_of(write, voice))
        });
        let new_home_of_voice_0 =
            if heard.contains(&EFFECTS_VOICE) { silent.first().copied() } else { None };
        Self { heard, new_home_of_voice_0 }
    }

    /// For each register of the capture, the one that the song writes in its place. The song leaves
    /// alone the silent voices, and the chip's timers and modes, which the game has set.
    fn routes(&self) -> [Option<u8>; 256] {
        let mut routes = [None; 256];
        routes[usize::from(CONTROL)] = Some(CONTROL);
        for &voice in &self.heard {
            let home = match self.new_home_of_voice_0 {
                Some(new_home) if voice == EFFECTS_VOICE => new_home,
                _ => voice,
            };
            for (from, to) in registers_of(voice).into_iter().zip(registers_of(home)) {
                routes[usize::from(from)] = Some(to);
            }
        }
        routes
    }
}

/// All registers of one voice and its two operators.
fn registers_of(voice: u8) -> Vec<u8> {
    // The operators come in rows of eight: three modulators, their carriers, and two unused places.
    let modulator = voice / 3 * 8 + voice % 3;
    let carrier = modulator + 3;

    let mut registers = Vec::new();
    for group in [CHARACTER, LEVEL, ATTACK_DECAY, SUSTAIN_RELEASE, WAVEFORM] {
        registers.extend([group + modulator, group + carrier]);
    }
    registers
        .extend([FREQUENCY_LOW, KEY_OCTAVE_FREQUENCY_HIGH, CONNECTION].map(|group| group + voice));
    registers
}

/// Passes a capture's writes on to the song.
struct Player {
    chip: Recorder,
    routes: [Option<u8>; 256],
    /// The last value that the capture has written to each register.
    values: [u8; 256],
}

impl Player {
    /// Sets every register that the song uses to what it holds after the `setup`. A capture leaves
    /// out the registers that hold 0.
    fn start_from(&mut self, setup: &[Write]) {
        for write in setup {
            self.values[usize::from(write.register)] = write.value;
        }
        for register in 0..=u8::MAX {
            self.write(register, self.values[usize::from(register)]);
        }
    }

    fn write(&mut self, register: u8, value: u8) {
        self.values[usize::from(register)] = value;
        let adlib_bits = match register {
            WAVEFORM.. => ADLIB_WAVE_BITS,
            CONNECTION.. => ADLIB_CONNECTION_BITS,
            _ => u8::MAX,
        };
        if let Some(destination) = self.routes[usize::from(register)] {
            self.chip.write(destination, value & adlib_bits);
        }
    }

    fn lift_keys(&mut self) {
        for register in (0..VOICE_COUNT).map(|voice| KEY_OCTAVE_FREQUENCY_HIGH + voice) {
            self.write(register, self.values[usize::from(register)] & !KEY_ON);
        }
        self.write(CONTROL, self.values[usize::from(CONTROL)] & !DRUM_KEYS);
    }
}
