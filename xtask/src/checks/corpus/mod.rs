//! Checks every game in a folder. `expected/GAME.chunks.tsv` and `.levels.tsv` are used where they
//! exist.

mod expected;
mod vorticons;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use crate::modding::{Indexed, Level, Mod, replace, sine_wav};
use crate::support::files::{Files, ensure_same, game_folders, read_files};
use crate::support::run::Extract;

pub fn run(games: &Path) -> Result<()> {
    let extract = Extract::build()?;
    for (name, game) in game_folders(games)? {
        let check = Check { extract: &extract, game: &game, original: read_files(&game)? };
        let done =
            check.all(&games.join("expected").join(&name), &games.join(format!("{name}.zip")));
        let mut done = done.with_context(|| name.clone())?;
        done.extend(vorticons::expected_rows(&game, &games.join("expected.tsv"))?);
        println!("{name}: {}", done.join("; "));
    }
    Ok(())
}

struct Check<'a> {
    extract: &'a Extract,
    game: &'a Path,

    original: Files,
}

/// A mod's assets, without what depends on how the game is stored.
fn assets(root: &Path) -> Result<Files> {
    let mut files = read_files(root)?;
    files.retain(|path, _| {
        !path.starts_with("original/") && !path.starts_with('.') && path != "manifest.json"
    });
    Ok(files)
}

impl Check<'_> {
    fn unpack(&self, game: &Path, flags: &str) -> Result<Mod> {
        Mod::unpack(self.extract, game, &format!("--strict {flags}"))
    }

    /// Packs, and unpacks the result with `unpack_flags`.
    fn repack(&self, from: &Mod, flags: &str, unpack_flags: &str) -> Result<(Files, Mod)> {
        let out = from.pack(flags)?;
        Ok((read_files(&out)?, self.unpack(&out, unpack_flags)?))
    }

    fn all(&self, expected: &Path, zip: &Path) -> Result<Vec<String>> {
        let raw = self.unpack(self.game, "--raw")?;
        let typed = self.unpack(self.game, "")?;
        let mut done = Vec::new();
        done.extend(expected::rows(&raw, expected)?);
        self.round_trips(&raw, "--raw")?;
        done.extend(self.round_trips(&typed, "")?);
        typed.run("status --all --strict")?;
        done.push("no rule is broken".into());
        if zip.exists() {
            let files = read_files(&self.unpack(zip, "")?.root)?;
            ensure_same(
                &files,
                &read_files(&self.unpack(self.game, "")?.root)?,
                "zip against folder",
            )?;
            done.push("zip".into());
        }
        if typed.status("--target omnispeak")?["packs"] == true {
            self.targets()?;
            done.push("CKPatch and Omnispeak".into());
        }
        if !typed.of_kind("sound_digital").is_empty() {
            done.push(self.new_sound()?);
        }
        Ok(done)
    }

    /// Returns the sizes of the level files.
    fn round_trips(&self, from: &Mod, unpack_flags: &str) -> Result<Vec<String>> {
        let (untouched, _) = self.repack(from, "", unpack_flags)?;
        ensure_same(&untouched, &self.original, "untouched pack")?;
        let (_, optimized) = self.repack(from, "--optimize", unpack_flags)?;
        let (rebuilt, again) = self.repack(from, "--rebuild", unpack_flags)?;
        ensure_same(&assets(&again.root)?, &assets(&from.root)?, "assets after --rebuild")?;
        ensure_same(&assets(&optimized.root)?, &assets(&from.root)?, "assets after --optimize")?;

        let mut sizes = Vec::new();
        for (file, format) in
            from.assets().map(|asset| (asset.archive, asset.format)).collect::<BTreeSet<_>>()
        {
            let old = &self.original[&file];
            let new = &rebuilt[&file];
            match format.as_str() {
                "graphics" | "audio" | "huff" | "latch" | "sprites" => {
                    ensure!(old == new, "--rebuild changed {file}")
                }
                "maps" if file.starts_with("LEVEL") => {
                    ensure!(old == new, "--rebuild changed {file}")
                }
                "maps" => {
                    ensure!(
                        new.len() <= old.len(),
                        "--rebuild grew {file} from {} to {}",
                        old.len(),
                        new.len()
                    );
                    sizes.push(format!("{file} {} rebuilt to {}", old.len(), new.len()));
                }
                _ => {}
            }
        }
        Ok(sizes)
    }

    fn targets(&self) -> Result<()> {
        let edited = self.unpack(self.game, "")?;
        let picture = edited
            .labelled("title")
            .or_else(|_| edited.of_kind("picture").pop().context("no picture"))?;
        Indexed::edit(&picture, |image| image.paint(0, 0, 8, |x, y| (x + y) as u8))?;
        let mut level = Level::open(edited.of_kind("level").remove(0))?;
        level.put(0, (3, 3), 6);
        level.save()?;
        replace(&edited.root.join("levels/foreground.tsx"), "value=\"0\"", "value=\"1\"")?;
        let (_, for_dos) = self.repack(&edited, "", "")?;
        ensure!(
            edited.status("")?["edits"].as_array().map(Vec::len) == Some(3),
            "3 edits were made"
        );
        for target in ["ckpatch", "omnispeak"] {
            let (files, again) = self.repack(&edited, &format!("--target {target}"), "")?;
            let mut programs =
                self.original.iter().filter(|(name, _)| name.to_uppercase().ends_with(".EXE"));
            ensure!(
                programs.all(|(name, bytes)| files[name] == *bytes),
                "{target} changed the EXE"
            );
            ensure_same(&assets(&again.root)?, &assets(&for_dos.root)?, target)?;
        }
        Ok(())
    }

    /// Two seconds of 440 Hz, in place of the first digitised sound.
    fn new_sound(&self) -> Result<String> {
        let edited = self.unpack(self.game, "--only audio")?;
        fs::write(&edited.of_kind("sound_digital")[0], sine_wav(440.0, 2))?;
        let (files, again) = self.repack(&edited, "", "--only audio")?;
        let others = |from: &Mod| {
            from.of_kind("sound_digital")[1..].iter().map(fs::read).collect::<Result<Vec<_>, _>>()
        };
        ensure!(others(&again)? == others(&edited)?, "other sounds changed");

        // Read from the file itself: the first entry of the list on the last page.
        let (_, vswap) = files
            .iter()
            .find(|(name, _)| name.to_uppercase().starts_with("VSWAP"))
            .context("no VSWAP")?;
        let number = |at: usize, len: usize| {
            vswap[at..at + len].iter().rfold(0, |n, &byte| n << 8 | usize::from(byte))
        };
        let page = |index: usize| number(6 + 4 * index, 4);
        let list = page(number(0, 2) - 1);
        let samples = &vswap[page(number(4, 2) + number(list, 2))..][..number(list + 2, 2)];
        let rises = samples.windows(2).filter(|pair| pair[0] < 128 && pair[1] >= 128).count();
        ensure!(
            samples.len() == 14_084 && rises.abs_diff(880) <= 2,
            "{} samples with {rises} periods",
            samples.len()
        );
        Ok(format!("a new sound has {} samples and {rises} periods", samples.len()))
    }
}
