//! Ordinary edits to effects, recordings and songs.

use std::fs;
use std::ops::Range;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::scene::{Scene, name_files};
use crate::modding::sine_wav;

/// The size of an IMF command: a register, its value and a delay.
const COMMAND_LEN: usize = 4;

/// Gives some effects another priority, or a tune of another length.
pub fn edit_effects(scene: &mut Scene<'_>, effects: &[PathBuf]) -> Result<String> {
    let chosen = scene.pick_some(effects);
    if scene.rng.u8(..4) == 0 {
        let priority = scene.pick(&[0, 1, 100, 255]);
        replace_between(chosen, "\npriority = ", '\n', &priority.to_string())?;
        return Ok(format!("priority {priority} in {}", name_files(chosen)));
    }
    let count = scene.pick(&[0, 1, 20, 140, 1400, 4200]);
    let notes: Vec<String> = (0..count).map(|_| scene.rng.u8(1..).to_string()).collect();
    // The tune is the file's first list. Its key is `notes`, or in Keen 1 `divisors`.
    replace_between(chosen, "s = [", ']', &notes.join(","))?;
    Ok(format!("{count} notes in {}", name_files(chosen)))
}

/// Puts `new` between the first `start` in each file and the next `end`.
fn replace_between(files: &[PathBuf], start: &str, end: char, new: &str) -> Result<()> {
    for path in files {
        let text = fs::read_to_string(path)?;
        let (head, rest) = text.split_once(start).context("an effect lacks a key")?;
        let (_, tail) = rest.split_once(end).context("a value has no end")?;
        fs::write(path, format!("{head}{start}{new}{end}{tail}"))?;
    }
    Ok(())
}

/// Gives some recordings another length, or saves a tone in another format in their place.
pub fn edit_recordings(scene: &mut Scene<'_>, recordings: &[PathBuf]) -> Result<String> {
    let chosen = scene.pick_some(recordings);
    if scene.rng.u8(..4) == 0 {
        let seconds = scene.pick(&[1, 5]);
        for path in chosen {
            fs::write(path, sine_wav(440.0, seconds))?;
        }
        return Ok(format!("{seconds} s of stereo at 44.1 kHz in {}", name_files(chosen)));
    }
    let len = scene.pick(&[0, 2, 4096, 4098, 20_000, 65_000]);
    for path in chosen {
        fs::write(path, with_sample_count(fs::read(path)?, len))?;
    }
    Ok(format!("{len} samples in {}", name_files(chosen)))
}

/// Cuts or repeats the samples of a WAV file as `unpack` writes it, which has one byte for each.
fn with_sample_count(mut wav: Vec<u8>, count: u32) -> Vec<u8> {
    const HEADER_LEN: u32 = 44;
    /// This field holds the number of all the bytes that follow it.
    const FILE_LEN_FIELD: Range<usize> = 4..8;
    const SAMPLES_LEN_FIELD: Range<usize> = 40..44;

    let samples = wav.split_off(HEADER_LEN as usize);
    let len_after_field = HEADER_LEN + count - FILE_LEN_FIELD.end as u32;
    wav[FILE_LEN_FIELD].copy_from_slice(&len_after_field.to_le_bytes());
    wav[SAMPLES_LEN_FIELD].copy_from_slice(&count.to_le_bytes());
    wav.extend(samples.iter().cycle().take(count as usize));
    wav
}

/// Puts one of the game's songs in the place of others, cut short or repeated.
pub fn edit_songs(scene: &mut Scene<'_>, songs: &[PathBuf]) -> Result<String> {
    let mut contents = Vec::new();
    for path in songs {
        contents.push(fs::read(path)?);
    }
    // The shareware has stubs with no notes.
    contents.retain(|song| !song.starts_with(&[0, 0]));
    let model = scene.pick(&contents);
    let model_len = usize::from(u16::from_le_bytes([model[0], model[1]]));
    let commands = model.get(2..2 + model_len).context("a song is cut short")?;

    let len = scene.pick(&[0, COMMAND_LEN, 400, model_len, 30_000, 65_000]);
    let has_length_word = scene.rng.u8(..5) != 0;
    let mut song = Vec::new();
    if has_length_word {
        song.extend(u16::try_from(len)?.to_le_bytes());
    }
    song.extend(commands.iter().cycle().take(len));

    // Any of the songs may be the level's.
    let chosen = if scene.rng.bool() { songs } else { scene.pick_some(songs) };
    scene.with_title = chosen.len() < songs.len();
    for path in chosen {
        fs::write(path, &song)?;
    }
    Ok(format!("{len} bytes (length word: {has_length_word}) in {}", name_files(chosen)))
}
