//! Ordinary edits to help texts, and to raw files such as demos and text screens.

use std::fs;
use std::path::PathBuf;

use anyhow::Result;

use super::scene::{Scene, name_files};

pub fn edit_help_text(scene: &mut Scene<'_>, texts: &[PathBuf]) -> Result<String> {
    let path = scene.pick(texts);
    let mut lines: Vec<String> = fs::read_to_string(&path)?.lines().map(Into::into).collect();
    let at = scene.rng.usize(..lines.len());
    let done = match scene.rng.u8(..6) {
        0 => {
            lines.clear();
            "emptied".into()
        }
        1 => {
            let end = lines.len().min(at + scene.rng.usize(1..30));
            lines.drain(at..end);
            format!("lines {at} to {end} cut")
        }
        2 => {
            let times = scene.pick(&[2, 5, 20]);
            let copies = vec![lines[..at].to_vec(); times].concat();
            lines.splice(at..at, copies);
            format!("the first {at} lines {times} times more")
        }
        3 => {
            let line =
                scene.pick(&["^P", "^G20,40,9", "^G150,280,10", "^L100,40", "^C4", "2^8 = 256"]);
            lines.insert(at, line.into());
            format!("{line} at line {at}")
        }
        _ => {
            let len = scene.pick(&[30, 300, 3000, 12_000]);
            lines.insert(at, scene.prose(len));
            format!("{len} characters at line {at}")
        }
    };
    fs::write(&path, lines.join("\n"))?;
    Ok(format!("{done} in {}", name_files(&[path])))
}

pub fn edit_raw(scene: &mut Scene<'_>, files: &[PathBuf]) -> Result<String> {
    scene.with_title = true;
    let path = scene.pick(files);
    let mut bytes = fs::read(&path)?;
    let done = match scene.rng.u8(..6) {
        0 => {
            bytes.truncate(bytes.len() * scene.pick(&[0, 10, 50, 90]) / 100);
            format!("cut to {} bytes", bytes.len())
        }
        1 => {
            bytes = bytes.repeat(2);
            "doubled".into()
        }
        2 => {
            let other = scene.pick(files);
            bytes = fs::read(&other)?;
            format!("a copy of {}", name_files(&[other]))
        }
        // A demo starts with the number of its level.
        3 => {
            bytes[0] = scene.pick(&[0, 1, 5, 14, 25]);
            format!("{} as the first byte", bytes[0])
        }
        _ => {
            let at = scene.rng.usize(..bytes.len());
            for (byte, letter) in bytes[at..].iter_mut().step_by(2).zip(scene.prose(30).bytes()) {
                *byte = letter;
            }
            format!("letters from byte {at}")
        }
    };
    fs::write(&path, bytes)?;
    Ok(format!("{done} in {}", name_files(&[path])))
}
