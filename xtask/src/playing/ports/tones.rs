//! Marks to put into a game's sound and hear in a port: pure tones that no stock sound holds.

use std::f64::consts::TAU;
use std::fs;

use anyhow::Result;

use crate::modding::Mod;

/// The tones, in Hz. An AdLib plays each exactly, as its frequency number times [`ADLIB_STEP`].
pub const SONG: f64 = 200.0 * ADLIB_STEP;
pub const EFFECT: f64 = 250.0 * ADLIB_STEP;
pub const RECORDING: f64 = 2_100.0;

/// The Hz of one step of the AdLib's frequency number, in the octave [`OCTAVE`].
const ADLIB_STEP: f64 = 49_716.0 / 8_192.0;
const OCTAVE: u8 = 7;
/// How many samples a tone must last.
const WINDOW_LEN: usize = 8_192;
/// The part of the sound's power that a tone must have. Two of them may sound at once.
const MIN_SHARE: f64 = 0.3;
/// The quietest tone that counts, as an amplitude.
const MIN_AMPLITUDE: f64 = 200.0;

/// The tones that stand out at some time in `samples`, of which `rate` play in a second.
pub fn heard_in(samples: &[f64], rate: u32) -> Vec<f64> {
    let mut tones = vec![SONG, EFFECT, RECORDING];
    tones.retain(|&tone| {
        let step = TAU * tone / f64::from(rate);
        samples.chunks_exact(WINDOW_LEN).any(|window| stands_out(window, step))
    });
    tones
}

/// Whether a tone whose phase grows by `step` with each sample makes up much of `window`.
fn stands_out(window: &[f64], step: f64) -> bool {
    // Short pieces let the tone be a little off, as each emulator has it.
    const PIECE_LEN: usize = 1_024;
    window.chunks_exact(PIECE_LEN).all(|piece| {
        let (mut in_phase, mut across, mut power) = (0.0, 0.0, 0.0);
        for (position, sample) in piece.iter().enumerate() {
            let (sin, cos) = (step * position as f64).sin_cos();
            in_phase += sample * cos;
            across += sample * sin;
            power += sample * sample / PIECE_LEN as f64;
        }
        let amplitude = 2.0 * f64::hypot(in_phase, across) / PIECE_LEN as f64;
        amplitude > MIN_AMPLITUDE && amplitude * amplitude / 2.0 > MIN_SHARE * power
    })
}

/// An IMF file, with its length word, that holds the tone [`SONG`] on voice 1.
pub fn song() -> Vec<u8> {
    let frequency_number = (SONG / ADLIB_STEP).round() as u8;
    let key_on = 0x20 | OCTAVE << 2;
    // Each is a register, its value and a wait. The modulator is silenced, and the carrier holds.
    let records: [(u8, u8, u16); 10] = [
        (0, 0, 0),
        (0x41, 0x3F, 0),
        (0x24, 0x21, 0),
        (0x44, 0x00, 0),
        (0x64, 0xF0, 0),
        (0x84, 0x0F, 0),
        (0xE4, 0x00, 0),
        (0xC1, 0x01, 0),
        (0xA1, frequency_number, 0),
        (0xB1, key_on, 2_000),
    ];
    let mut file = (4 * records.len() as u16).to_le_bytes().to_vec();
    for (register, value, wait) in records {
        file.extend([register, value]);
        file.extend(wait.to_le_bytes());
    }
    file
}

/// The file of an AdLib effect that holds the tone [`EFFECT`] for two seconds.
pub fn effect() -> String {
    const NOTES_PER_SECOND: usize = 140;

    let note = (EFFECT / ADLIB_STEP).round() as u8;
    let notes = vec![note.to_string(); 2 * NOTES_PER_SECOND].join(", ");
    let operator = |level: u8| {
        format!(
            "character = 0x21\nlevel = {level}\nattack_decay = 0xF0\nsustain_release = 0x0F\n\
             waveform = 0\n"
        )
    };
    format!(
        "name = \"\"\npriority = 99\noctave = {OCTAVE}\nnotes = [{notes}]\n\
         [instrument]\nconnection = 0\nunused = [0, 0, 0, 0, 0]\n\
         [instrument.modulator]\n{}[instrument.carrier]\n{}",
        operator(0x3F),
        operator(0)
    )
}

/// Puts [`effect`] in the place of the sound that Wolfenstein's space bar makes, and `recording` in
/// the place of the pistol's shot.
pub fn mark_wolfenstein_sounds(edited: &Mod, recording: &[u8]) -> Result<()> {
    for asset in edited.assets() {
        match (asset.kind.as_str(), asset.label.as_deref()) {
            ("sound_adlib", Some("nothing_happens")) => fs::write(asset.path, effect())?,
            ("sound_digital", Some("pistol_fire")) => fs::write(asset.path, recording)?,
            _ => {}
        }
    }
    Ok(())
}
