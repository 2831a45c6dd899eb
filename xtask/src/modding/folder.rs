//! A mod in a scratch folder, and the commands on it.

use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use tempfile::TempDir;

use super::image::Indexed;
use super::level::Level;
use crate::support::run::{Extract, output};

pub struct Mod {
    pub root: PathBuf,
    /// What runs the commands. It need not be what unpacked the mod.
    pub extract: Extract,
    /// As `unpack` wrote it.
    manifest: Value,
    scratch: TempDir,
}

/// A line of the manifest that has a file.
pub struct Asset {
    pub archive: String,
    pub format: String,
    pub index: u64,
    pub part: Option<u64>,
    pub kind: String,
    /// Or else the name that the game holds.
    pub label: Option<String>,
    pub path: PathBuf,
}

/// What `extract check` says of one level.
pub struct Checked {
    pub starts: bool,
    /// Why the level does not start.
    pub message: String,
}

impl Checked {
    /// Whether the level runs from its own start. It may still fail where `check` moved the player.
    pub fn starts_at_own_start(&self) -> bool {
        self.starts || self.message.starts_with("With the player at cell")
    }
}

impl Mod {
    pub fn unpack(extract: &Extract, game: &Path, flags: &str) -> Result<Self> {
        Self::made_by(extract, &format!("unpack {flags}"), &[game])
    }

    /// `subcommand` is one that writes a mod, with its flags.
    pub fn made_by(extract: &Extract, subcommand: &str, inputs: &[&Path]) -> Result<Self> {
        let scratch = tempfile::tempdir()?;
        let root = scratch.path().join("my mod");
        output(extract.command(subcommand, inputs[0]).args(&inputs[1..]).arg("-o").arg(&root))?;
        Ok(Self { scratch, ..Self::open(extract, &root)? })
    }

    /// A mod that is on the disk already.
    pub fn open(extract: &Extract, root: &Path) -> Result<Self> {
        let manifest = serde_json::from_slice(&fs::read(root.join("manifest.json"))?)?;
        Ok(Self {
            root: root.into(),
            extract: extract.clone(),
            manifest,
            scratch: tempfile::tempdir()?,
        })
    }

    /// Gives what a subcommand prints.
    pub fn run(&self, subcommand: &str) -> Result<String> {
        output(&mut self.extract.command(subcommand, &self.root))
    }

    /// Runs a subcommand that has an output, which lasts as long as the mod.
    pub fn write(&self, subcommand: &str) -> Result<PathBuf> {
        let out = tempfile::tempdir_in(&self.scratch)?.keep().join("out");
        output(self.extract.command(subcommand, &self.root).arg("-o").arg(&out)).map(|_| out)
    }

    pub fn pack(&self, flags: &str) -> Result<PathBuf> {
        self.write(&format!("pack {flags}"))
    }

    pub fn status(&self, flags: &str) -> Result<Value> {
        Ok(serde_json::from_str(&self.run(&format!("status --json {flags}"))?)?)
    }

    /// Has `extract check` start one level, with these rules turned off. Gives the result for that
    /// level, as its JSON has it. A screenshot is copied to `picture`.
    pub fn check(&self, level: u64, allowed_rules: &[String], picture: &Path) -> Result<Checked> {
        let allowed: String = allowed_rules.iter().map(|rule| format!(" --allow {rule}")).collect();
        let runs = self.check_runs(&format!("--level {level}{allowed}"))?;
        let run = runs.first().context("check started nothing")?;
        if let Some(screenshot) = run["screenshot"].as_str() {
            fs::create_dir_all(picture.parent().context("the picture has no folder")?)?;
            fs::copy(screenshot, picture)?;
        }
        let message = run["message"].as_str().context("check gave no message")?.to_owned();
        ensure!(run["result"] != "unknown", "check cannot judge level {level}: {message}");
        Ok(Checked { starts: run["result"] == "starts", message })
    }

    /// Runs `extract check` with these flags, and gives the `runs` of its JSON.
    pub fn check_runs(&self, flags: &str) -> Result<Vec<Value>> {
        // A level that fails makes the command fail too, so its exit code says nothing here.
        let output = self.extract.command(&format!("check --json {flags}"), &self.root).output()?;
        let report: Value = serde_json::from_slice(&output.stdout)
            .with_context(|| String::from_utf8_lossy(&output.stderr).into_owned())?;
        report["runs"].as_array().cloned().context("check gave no runs")
    }

    pub fn broken_rules(&self) -> Result<Vec<String>> {
        let status = self.status("")?;
        let findings =
            ["problems", "warnings"].into_iter().flat_map(|list| status[list].as_array()).flatten();
        let mut rules: Vec<String> =
            findings.map(|f| f["rule"].as_str().unwrap_or("unreadable").into()).collect();
        // A demo that strays does not keep a level from playing.
        rules.retain(|rule| rule != "demo-derailed");
        rules.sort();
        rules.dedup();
        Ok(rules)
    }

    pub fn level(&self, slot: u64) -> Result<Level> {
        Level::open(self.path("maps", slot).or_else(|_| self.labelled(&format!("LEVEL{slot:02}")))?)
    }

    pub fn paint(&self, format: &str, index: u64, change: impl FnOnce(&mut Indexed)) -> Result<()> {
        Indexed::edit(&self.path(format, index)?, change)
    }

    /// Sets a key in a section of `program/FILE.toml`.
    pub fn set(&self, file: &str, section: &str, key: &str, value: &str) -> Result<()> {
        let path = self.root.join(format!("program/{file}.toml"));
        let text = fs::read_to_string(&path)?;
        let start = text.find(&format!("\n[{section}]\n")).context("no such section")?;
        let (before, rest) = text.split_at(start);
        let rest = rest.replacen(&format!("\n{key} = "), &format!("\n{key} = {value} # was "), 1);
        Ok(fs::write(path, [before, &rest].concat())?)
    }

    pub fn assets(&self) -> impl Iterator<Item = Asset> {
        self.manifest["archives"].as_array().into_iter().flatten().flat_map(move |archive| {
            archive["chunks"].as_array().into_iter().flatten().filter_map(move |chunk| {
                Some(Asset {
                    archive: archive["file"].as_str()?.into(),
                    format: archive["format"].as_str()?.into(),
                    index: chunk["index"].as_u64()?,
                    part: chunk["part"].as_u64(),
                    kind: chunk["kind"].as_str()?.into(),
                    label: chunk["label"].as_str().or(chunk["name"].as_str()).map(Into::into),
                    path: self.root.join(chunk["path"].as_str()?),
                })
            })
        })
    }

    pub fn labelled(&self, label: &str) -> Result<PathBuf> {
        let asset = self.assets().find(|asset| asset.label.as_deref() == Some(label));
        Ok(asset.with_context(|| format!("the mod has no {label}"))?.path)
    }

    pub fn of_kind(&self, kind: &str) -> Vec<PathBuf> {
        self.assets().filter(|asset| asset.kind == kind).map(|asset| asset.path).collect()
    }

    pub fn path(&self, format: &str, index: u64) -> Result<PathBuf> {
        let asset = self.assets().find(|asset| asset.format == format && asset.index == index);
        Ok(asset.with_context(|| format!("the mod has no file for {format} chunk {index}"))?.path)
    }
}

/// Replaces the first `old` in a text file.
pub fn replace(path: &Path, old: &str, new: &str) -> Result<()> {
    let text = fs::read_to_string(path)?;
    ensure!(text.contains(old), "{} does not hold {old}", path.display());
    Ok(fs::write(path, text.replacen(old, new, 1))?)
}

/// Copies an asset's file to `name` in the folder `added` beside it, and gives the copy's path.
pub fn add_copy(asset: &Path, name: &str) -> Result<PathBuf> {
    let folder = asset.with_file_name("added");
    fs::create_dir_all(&folder)?;
    fs::copy(asset, folder.join(name))?;
    Ok(folder.join(name))
}
