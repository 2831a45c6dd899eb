//! Checks every game in a folder. `expected/GAME.chunks.tsv` and `.levels.tsv` are used where they exist.

mod vorticons;

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use sha2::{Digest, Sha256};

use crate::modding::folder::{self, Indexed, Mod};
use crate::support::run::{self, Extract, Files, ensure_same, read_files};

pub fn run(games: &Path) -> Result<()> {
    let extract = Extract::build()?;
    for (name, game) in run::game_folders(games)? {
        let scratch = tempfile::tempdir()?;
        let check = Check {
            extract: &extract,
            game: &game,
            scratch: scratch.path(),
            original: read_files(&game)?,
        };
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
    scratch: &'a Path,
    original: Files,
}

pub fn short_hash(bytes: &[u8]) -> String {
    Sha256::digest(bytes)[..8].iter().map(|byte| format!("{byte:02x}")).collect()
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
    fn unpack(&self, flags: &str, game: &Path, name: &str) -> Result<Mod> {
        Mod::open(self.extract.write(
            format!("unpack --strict {flags}").trim(),
            game,
            self.scratch.join(name),
        )?)
    }

    /// Packs, and unpacks the result with `unpack_flags`.
    fn repack(
        &self,
        from: &Mod,
        flags: &str,
        unpack_flags: &str,
        name: &str,
    ) -> Result<(Files, Mod)> {
        let out = self.extract.write(
            format!("pack {flags}").trim(),
            &from.root,
            self.scratch.join(name),
        )?;
        Ok((read_files(&out)?, self.unpack(unpack_flags, &out, &format!("{name}-again"))?))
    }

    fn all(&self, expected: &Path, zip: &Path) -> Result<Vec<String>> {
        let (raw, typed) =
            (self.unpack("--raw", self.game, "raw")?, self.unpack("", self.game, "typed")?);
        let mut done = Vec::new();
        done.extend(expected_rows(&raw, expected)?);
        self.round_trips(&raw, "--raw", "raw")?;
        done.extend(self.round_trips(&typed, "", "typed")?);
        run::output(&mut self.extract.command("status --all --strict", &typed.root))?;
        done.push("no rule is broken".into());
        if zip.exists() {
            let files = read_files(&self.unpack("", zip, "zip")?.root)?;
            ensure_same(
                &files,
                &read_files(&self.unpack("", self.game, "folder")?.root)?,
                "zip against folder",
            )?;
            done.push("zip".into());
        }
        if self.extract.json("status --target omnispeak", &typed.root)?["packs"] == true {
            self.targets()?;
            done.push("CKPatch and Omnispeak".into());
        }
        if !typed.of_kind("sound_digital").is_empty() {
            done.push(self.new_sound()?);
        }
        Ok(done)
    }

    /// Returns the sizes of the level files.
    fn round_trips(&self, from: &Mod, unpack_flags: &str, name: &str) -> Result<Vec<String>> {
        let (untouched, _) = self.repack(from, "", unpack_flags, &format!("{name}-untouched"))?;
        ensure_same(&untouched, &self.original, "untouched pack")?;
        let (_, optimized) =
            self.repack(from, "--optimize", unpack_flags, &format!("{name}-optimized"))?;
        let (rebuilt, again) =
            self.repack(from, "--rebuild", unpack_flags, &format!("{name}-rebuilt"))?;
        ensure_same(&assets(&again.root)?, &assets(&from.root)?, "assets after --rebuild")?;
        ensure_same(&assets(&optimized.root)?, &assets(&from.root)?, "assets after --optimize")?;

        let mut sizes = Vec::new();
        for (file, format) in
            from.assets().map(|asset| (asset.archive, asset.format)).collect::<BTreeSet<_>>()
        {
            let (old, new) = (&self.original[&file], &rebuilt[&file]);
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
        let edited = self.unpack("", self.game, "edited")?;
        let picture = edited.of_kind("picture").pop().context("no picture")?;
        Indexed::edit(&picture, |image| image.paint(0, 0, 8, |x, y| (x + y) as u8))?;
        folder::change_cell(&edited.of_kind("level")[0], "background", (3, 3), |_| 7)?;
        let tileset = edited.root.join("levels/foreground.tsx");
        fs::write(
            &tileset,
            fs::read_to_string(&tileset)?.replacen("value=\"0\"", "value=\"1\"", 1),
        )?;
        let (_, for_dos) = self.repack(&edited, "", "", "dos")?;
        ensure!(
            self.extract.json("status", &edited.root)?["edits"].as_array().map(Vec::len) == Some(3),
            "3 edits were made"
        );
        for target in ["ckpatch", "omnispeak"] {
            let (files, again) = self.repack(&edited, &format!("--target {target}"), "", target)?;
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
        let edited = self.unpack("--only audio", self.game, "sound")?;
        fs::write(&edited.of_kind("sound_digital")[0], folder::sine_wav(440.0, 2))?;
        let (files, again) = self.repack(&edited, "", "--only audio", "with-sound")?;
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

/// Compares both ways, so that a chunk too many fails as well.
fn expected_rows(raw: &Mod, expected: &Path) -> Result<Vec<String>> {
    let (mut chunks, mut planes) = (BTreeSet::new(), BTreeSet::new());
    for asset in raw.assets() {
        let bytes = fs::read(&asset.path)?;
        match (asset.format.as_str(), asset.part) {
            ("graphics" | "audio", _) => chunks.insert(format!(
                "{}\t{}\t{}\t{}",
                asset.archive,
                asset.index,
                bytes.len(),
                short_hash(&bytes)
            )),
            ("maps", Some(plane)) => {
                planes.insert(format!("{}\t{plane}\t{}", asset.index, short_hash(&bytes)))
            }
            _ => false,
        };
    }
    let mut done = Vec::new();
    for (table, columns, found) in
        [("chunks", &[0, 1, 2, 3][..], chunks), ("levels", &[0, 4, 5], planes)]
    {
        let Ok(text) = fs::read_to_string(expected.with_added_extension(format!("{table}.tsv")))
        else {
            continue;
        };
        let row = |line: &str| {
            line.split('\t')
                .enumerate()
                .filter(|(i, _)| columns.contains(i))
                .map(|(_, cell)| cell)
                .collect::<Vec<_>>()
                .join("\t")
        };
        let rows: BTreeSet<String> = text.lines().skip(1).map(row).collect();
        let differing = rows.symmetric_difference(&found).next();
        ensure!(differing.is_none(), "{table}.tsv and the unpacked files differ at {differing:?}");
        done.push(format!("{} rows of {table}.tsv", rows.len()));
    }
    Ok(done)
}
