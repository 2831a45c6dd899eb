//! Seeded cuts and corruptions of whole games and downloads, each under a time limit and a memory cap.

use std::path::Path;
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail, ensure};
use fastrand::Rng;
use idformats::Game;

use crate::support::files::{Files, ensure_same, game_folders, read_files, write_files};
use crate::support::run::{self, Extract};

const CAPS: [&str; 4] = ["20", "prlimit", "--as=1073741824", "--"];

pub fn run(games: &Path, cases: u64) -> Result<()> {
    let extract = Extract::build()?;
    let games: Vec<(String, Files)> = game_folders(games)?
        .into_iter()
        .map(|(name, path)| Ok((name, read_files(&path)?)))
        .collect::<Result<_>>()?;
    let seeds: Vec<u64> = (0..cases).collect();
    let outcomes = run::side_by_side(&seeds, 2, |&seed| {
        let (name, files) = &games[seed as usize % games.len()];
        let mut files = files.clone();
        let damage = damage(&mut files, &mut Rng::with_seed(seed));
        try_case(&extract, &files, seed % 3 == 0)
            .with_context(|| format!("seed {seed}: {name} with {damage}"))
    })?;
    let unpacked = outcomes.iter().filter(|&&unpacked| unpacked).count() as u64;
    ensure!(unpacked > 0, "no case unpacked, so packing was never tried");
    println!(
        "{cases} cases: {unpacked} unpacked and packed back byte for byte, {} were refused with \
         an error",
        cases - unpacked
    );
    Ok(())
}

fn damage(files: &mut Files, rng: &mut Rng) -> String {
    let is_text = |bytes: &[u8]| !bytes.contains(&0);
    let targets: Vec<_> = files.iter_mut().filter(|(_, bytes)| !is_text(bytes)).collect();
    let (name, bytes) = rng.choice(targets).expect("a game has binary files");
    // Headers are small, so they get more than their share.
    let reach = if rng.bool() { bytes.len() } else { bytes.len().min(1 << rng.u32(3..13)) };
    let at = rng.usize(..reach);
    let end = bytes.len().min(at + (1 << rng.u32(..10)));
    match rng.u8(..6) {
        0 => bytes.truncate(at),
        1 => bytes[at] ^= 1 << rng.u8(..8),
        2 => bytes[at..end].fill(if rng.bool() { 0 } else { 0xFF }),
        3 => rng.fill(&mut bytes[at..end]),
        4 => drop(bytes.drain(at..end)),
        _ => (0..20).for_each(|_| bytes[rng.usize(..reach)] = rng.u8(..)),
    }
    format!("{name} damaged near {at}")
}

/// Whether the game unpacked.
fn try_case(extract: &Extract, files: &Files, raw: bool) -> Result<bool> {
    let scratch = tempfile::tempdir()?;
    let path = |name: &str| scratch.path().join(name);
    write_files(&path("game"), files)?;
    let capped = |arguments: &[&str]| {
        let mut command = Command::new("timeout");
        command
            .args(CAPS)
            .arg(&extract.0)
            .args(arguments)
            .current_dir(scratch.path())
            .stdout(Stdio::null());
        let output = command.output()?;
        let message = String::from_utf8_lossy(&output.stderr).into_owned();
        match output.status.code() {
            Some(0) => Ok(Ok(())),
            Some(1) if message.contains("error: ") => Ok(Err(message)),
            _ => bail!("{arguments:?} ended with {}:\n{message}", output.status),
        }
    };
    if capped(&["unpack", "game", "-o", "mod", "--raw"][..4 + usize::from(raw)])?.is_err() {
        ensure!(!path("mod").exists(), "a failed unpack left a folder");
        return Ok(false);
    }
    capped(&["pack", "mod", "-o", "out"])?.map_err(anyhow::Error::msg)?;
    // A download packs to the game that was in it.
    let is_installed = files.keys().any(|name| Game::is_archive_name(name));
    let unwrapped = read_files(&path("mod/original"))?;
    let expected = if is_installed { files } else { &unwrapped };
    ensure_same(&read_files(&path("out"))?, expected, "packed game")?;
    // Damage may be past encoding again, but that must end in an error too.
    capped(&["status", "mod", "--rebuild", "--optimize"])?.map_err(anyhow::Error::msg)?;
    Ok(true)
}
