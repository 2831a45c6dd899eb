//! Seeds the fuzz targets in xtask/fuzz from testdata/, and runs them.

use anyhow::{Context, Result, ensure};

use crate::run::{self, Extract, Files, read_files, workspace};

/// Each target, and the words of which a seed's path must hold one.
const TARGETS: [(&str, &[&str]); 11] = [
    ("huffman", &["game/dave/TITLE", "game/wolf/VGADICT"]),
    ("executable", &[".EXE"]),
    ("codecs", &["GAMEMAPS", ".CMP", "LEVEL01.DD2", "raw/wolf/levels"]),
    ("archive", &["game/"]),
    ("asset", &["raw/"]),
    ("import", &[".png", ".wav", ".toml", ".txt", ".imf", ".wlf", ".gpl"]),
    ("tiled", &[".tmx", "ground.tsx"]),
    ("script", &[".PAT"]),
    ("lzw", &["game/keen1/EGA"]),
    ("vorticons", &["game/keen1", "game/keen3"]),
    ("patch", &[".PAT"]),
];

pub fn run(seconds: u32, only: &[String]) -> Result<()> {
    run::output(&mut run::cargo(&["fuzz", "--version"])).context("install cargo-fuzz first")?;
    let (seeds, folder) = (seeds()?, workspace().join("xtask/fuzz"));
    for (target, words) in TARGETS
        .into_iter()
        .filter(|(target, _)| only.is_empty() || only.iter().any(|name| name == target))
    {
        let chosen = seeds.iter().filter(|(path, _)| words.iter().any(|word| path.contains(word)));
        // The first line tells a target which game and file the rest stands for.
        let named = chosen.map(|(path, bytes)| {
            (path.replace('/', "_"), [path.as_bytes(), b"\n", bytes].concat())
        });
        run::write_files(&folder.join("corpus").join(target), &named.collect())?;
        // The parsers are safe Rust, so a sanitizer would only slow them down.
        let mut fuzz =
            run::cargo(&["fuzz", "run", "--sanitizer", "none", "--debug-assertions", "--fuzz-dir"]);
        fuzz.arg(&folder).args([
            target,
            "--",
            "-timeout=10",
            "-rss_limit_mb=1024",
            "-max_len=40000",
        ]);
        ensure!(
            fuzz.arg(format!("-max_total_time={seconds}")).status()?.success(),
            "{target} found a fault"
        );
    }
    Ok(())
}

/// The games' files under `game/`, their chunks under `raw/` and their assets under `mod/`.
fn seeds() -> Result<Files> {
    let (extract, scratch) = (Extract::build()?, tempfile::tempdir()?);
    let games = run::game_folders(&workspace().join("testdata"))?;
    let mut seeds = Files::new();
    for (name, game) in games {
        let unpack = |flags: &str| {
            extract.write(flags, &game, scratch.path().join(format!("{name} {flags}")))
        };
        for (kind, folder) in
            [("game", game.clone()), ("raw", unpack("unpack --raw")?), ("mod", unpack("unpack")?)]
        {
            let wanted = |path: &str| {
                !["original/", "manifest", "icons/", "BOT"].iter().any(|word| path.contains(word))
            };
            seeds.extend(
                read_files(&folder)?
                    .into_iter()
                    .filter(|(path, _)| wanted(path))
                    .map(|(path, bytes)| (format!("{kind}/{name}/{path}"), bytes)),
            );
        }
    }
    Ok(seeds)
}
