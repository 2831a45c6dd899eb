//! The smallest edit to each kind of file, and what of a file counts as its content.

use std::fs;
use std::path::Path;

use anyhow::{Result, bail};
use fastrand::Rng;

use crate::modding::{Indexed, Level};

const SHORT_SONG: [u8; 10] = [8, 0, 0, 0, 0, 0, 0xB1, 0x31, 9, 0];
/// Where a song has a register's value, and a WAV file a sample.
const FIRST_VALUE: usize = 7;
const FIRST_SAMPLE: usize = 44;

/// The settings whose lowest bit may be flipped, unless they are 1.
const FIGURES: &[&str] = &[
    "ceiling",
    "lives",
    "ammo",
    "points",
    "bonus_200",
    "tics",
    "score",
    "hits",
    "strength",
    "run_speed",
];

pub fn make(kind: &str, path: &Path, rng: &mut Rng) -> Result<()> {
    match kind {
        "picture" | "masked_picture" | "sprite" | "wall" | "tiles" | "font" => {
            Indexed::edit(path, Indexed::retouch)
        }
        "level" => {
            let mut level = Level::open(path.into())?;
            level.retouch();
            level.save()
        }
        // The shareware has stubs with no notes.
        "music" if fs::read(path)?.starts_with(&[0, 0]) => Ok(fs::write(path, SHORT_SONG)?),
        "raw" | "sound_digital" | "music" => {
            let mut bytes = fs::read(path)?;
            let at = match kind {
                "music" => FIRST_VALUE,
                "sound_digital" => FIRST_SAMPLE,
                _ => bytes.len() * 3 / 4,
            };
            bytes.get_mut(at).into_iter().for_each(|byte| *byte ^= 1);
            Ok(fs::write(path, bytes)?)
        }
        "sound_pc" | "sound_adlib" => edit_line(path, rng, |line| toggle(line, "priority = ")),
        "sprites" => edit_line(path, rng, |line| toggle(line, "hitbox = [")),
        "tileset" => edit_line(path, rng, |line| {
            let harmless = ["left", "west"].map(|name| format!("\"{name}\" type=\"int\" value=\""));
            harmless.iter().find_map(|key| toggle(line, key))
        }),
        "text" => edit_line(path, rng, |line| recase(line, " ").filter(|_| !line.contains('^'))),
        "settings" => {
            // Some names of the high scores are among the texts too.
            let scores = fs::read_to_string(path.with_file_name("high_scores.toml"));
            let scores = scores.unwrap_or_default();
            edit_line(path, rng, |line| {
                let text =
                    line.split_once(" # room for").and_then(|(pair, _)| pair.split_once('='));
                match text {
                    _ if line.starts_with(['#', '[']) || line.contains("= 1 ") => None,
                    // Such a figure takes only a few values, which the sweep of the keys tries.
                    _ if line.contains("in these steps") => None,
                    Some((_, text)) => recase(line, " = \"").filter(|_| !scores.contains(text)),
                    None => FIGURES.iter().find_map(|key| toggle(line, &format!("{key} = "))),
                }
            })
        }
        "palette" => edit_line(path, rng, |line| {
            line.starts_with(|c: char| c == ' ' || c.is_ascii_digit()).then(|| "4 8 12".into())
        }),
        _ => bail!("there is no edit for a {kind}"),
    }
}

/// Makes one of the changes that `change` offers.
fn edit_line(path: &Path, rng: &mut Rng, change: impl Fn(&str) -> Option<String>) -> Result<()> {
    let mut lines: Vec<String> = fs::read_to_string(path)?.split('\n').map(Into::into).collect();
    let offers: Vec<_> = (0..lines.len()).filter_map(|i| Some((i, change(&lines[i])?))).collect();
    if let Some((i, line)) = rng.choice(offers) {
        lines[i] = line;
    }
    Ok(fs::write(path, lines.join("\n"))?)
}

/// Flips the lowest bit of the whole number after `key`.
fn toggle(line: &str, key: &str) -> Option<String> {
    let (before, rest) = line.split_once(key)?;
    let (digits, after) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    Some(format!("{before}{key}{}{after}", digits.parse::<u32>().ok()? ^ 1))
}

/// Changes the case of the second letter of the word after `key`.
fn recase(line: &str, key: &str) -> Option<String> {
    let at = line.find(key)? + key.len();
    let mut bytes = line.as_bytes().to_vec();
    bytes.get_mut(at..at + 2).filter(|word| word.iter().all(u8::is_ascii_alphabetic))?[1] ^= 0x20;
    String::from_utf8(bytes).ok()
}

/// What the game keeps of a file, without its form.
pub fn content(path: &Path) -> Result<Vec<u8>> {
    let lines = |keep: fn(&str) -> Option<String>| -> Result<Vec<u8>> {
        let kept: Vec<String> = fs::read_to_string(path)?.lines().filter_map(keep).collect();
        Ok(kept.join("\n").into_bytes())
    };
    match path.extension().and_then(|extension| extension.to_str()) {
        Some("png") => Ok(Indexed::read(path)?.pixels),
        Some("tmx") => Ok(format!("{:?}", Level::open(path.into())?.planes).into_bytes()),
        Some("imf" | "wlf") => {
            let song = fs::read(path)?;
            let len = song.first_chunk().map_or(0, |&count| u16::from_le_bytes(count));
            Ok(song.into_iter().take(2 + usize::from(len)).collect())
        }
        // The range in a comment depends on the value that the game was unpacked with.
        Some("toml") => lines(|line| line.split(" # from ").next().map(Into::into)),
        Some("tsx") => lines(|line| line.contains("<property ").then(|| line.into())),
        Some("gpl") => {
            lines(|line| Some(line.split_whitespace().take(3).collect::<Vec<_>>().join(" ")))
        }
        _ => Ok(fs::read(path)?),
    }
}
