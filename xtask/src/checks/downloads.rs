//! Real installers, and wrappers that other programs made, must give the installed game.

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::support::files::{Files, ensure_same, game_folder, read_files, write_files};
use crate::support::run::{Extract, output};

struct Installer {
    zip: &'static str,
    /// The folder in GAMES of the same release.
    game: &'static str,
    /// How many files it holds, and how many of them that folder must have too.
    files: usize,
    shared: usize,
}

const INSTALLERS: [Installer; 2] = [
    Installer { zip: "keen4-1.4-installer.zip", game: "keen4-1.4", files: 7, shared: 4 },
    Installer { zip: "wolf3d-1.0-installer.zip", game: "wolf3d-1.0", files: 10, shared: 10 },
];

/// Each makes its wrapper of the files in GAME. A partition starts at sector 63.
const RECIPES: [(&str, &str); 8] = [
    ("m0.arj", "arj a -m0 m0.arj GAME/*"),
    ("m1.arj", "arj a -m1 m1.arj GAME/*"),
    ("m2.arj", "arj a -m2 m2.arj GAME/*"),
    ("m3.arj", "arj a -m3 m3.arj GAME/*"),
    ("m4.arj", "arj a -m4 m4.arj GAME/*"),
    ("fat12.img", "mformat -C -f 1440 -i fat12.img && mcopy -s -i fat12.img GAME ::"),
    ("arj.ima", "mformat -C -f 720 -i arj.ima && mcopy -i arj.ima m1.arj ::"),
    (
        "fat16.img",
        "mformat -C -T 40257 -h 16 -s 63 -i volume :: && mcopy -s -i volume GAME :: && \
         echo 'drive c: file=\"fat16.img\" partition=1' > rc && export MTOOLSRC=rc && \
         truncate -s 20M fat16.img && mpartition -I c: && mpartition -c -t 40 -h 16 -s 63 c: && \
         dd if=volume of=fat16.img seek=63",
    ),
];

/// The installers lie in `downloads`, beside GAMES.
fn installer_path(games: &Path, installer: &Installer) -> PathBuf {
    games.join("../downloads").join(installer.zip)
}

pub fn run(games: &Path) -> Result<()> {
    let extract = Extract::build()?;
    let installed = |name: &str| game_folder(games, name).with_context(|| format!("no {name}"));
    for installer in &INSTALLERS {
        let files = round_trip(&extract, &installer_path(games, installer))?;
        let stock = read_files(&installed(installer.game)?)?;
        let same = files.iter().filter(|(name, bytes)| stock.get(*name) == Some(bytes)).count();
        let found = format!("{}: {} files, {same} as installed", installer.zip, files.len());
        ensure!(files.len() == installer.files && same >= installer.shared, found);
        println!("{found}");
    }

    let scratch = tempfile::tempdir()?;
    let game = round_trip(&extract, &installer_path(games, &INSTALLERS[0]))?;
    write_files(&scratch.path().join("GAME"), &game)?;
    for (name, recipe) in RECIPES {
        output(Command::new("sh").args(["-c", recipe]).current_dir(scratch.path()))?;
        ensure_same(&round_trip(&extract, &scratch.path().join(name))?, &game, name)?;
    }
    println!("{} wrappers by arj and mtools give the game", RECIPES.len());
    Ok(())
}

fn round_trip(extract: &Extract, download: &Path) -> Result<Files> {
    let scratch = tempfile::tempdir()?;
    let root = scratch.path().join("mod");
    let packed = scratch.path().join("game");
    output(extract.command("unpack", download).arg("-o").arg(&root))?;
    output(extract.command("pack", &root).arg("-o").arg(&packed))?;
    read_files(&packed)
}
