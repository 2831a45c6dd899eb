//! Checks today's `extract` against each release, on mods that the release itself wrote.

mod edits;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::modding::folder::Mod;
use crate::support::run::{self, Extract, Files, ensure_same, read_files, workspace};

/// The commit of each format version that has been released.
const RELEASES: [&str; 1] = ["1e669cc"];
/// The synthetic games that the first release misread, so that some of its paths were wrong.
const MISREAD: &[&str] = &["blake", "dave", "dave3", "keen-subfolder", "keen9", "netkeen"];
/// Those that it could not open.
const REFUSED: &[&str] = &["dreams-pklite", "keen1", "keen1-mod", "keen3"];

pub fn run(games: &Path) -> Result<()> {
    let today = Extract::build()?;
    let mut folders = run::game_folders(games)?;
    folders.extend(run::game_folders(&workspace().join("testdata"))?);
    folders.retain(|name, _| !REFUSED.contains(&name.as_str()));
    let jobs: Vec<_> =
        folders.iter().flat_map(|game| ["unpack", "unpack --raw"].map(|how| (game, how))).collect();
    for commit in RELEASES {
        let released = build(commit)?;
        run::side_by_side(&jobs, 2, |&((name, game), unpack)| {
            let scratch = tempfile::tempdir()?;
            let check =
                Check { released: &released, today: &today, game, unpack, scratch: scratch.path() };
            let edits = check
                .all(MISREAD.contains(&name.as_str()))
                .with_context(|| format!("{name}, after {unpack} by {commit}"))?;
            println!("{name}, after {unpack} by {commit}: {edits} edits are kept");
            Ok(())
        })?;
    }
    Ok(())
}

fn build(commit: &str) -> Result<Extract> {
    let folder = run::target_dir().join("released").join(commit);
    if !folder.join("Cargo.toml").exists() {
        // A second index leaves the working tree's own alone.
        let index = tempfile::tempdir()?;
        let git = |arguments: &[&str]| {
            let mut git = Command::new("git");
            git.current_dir(workspace()).env("GIT_INDEX_FILE", index.path().join("index"));
            run::output(git.args(arguments))
        };
        git(&["read-tree", commit]).context("the promise needs git's history; fetch all of it")?;
        git(&["checkout-index", "--all", "--force", &format!("--prefix={}/", folder.display())])?;
    }
    let mut cargo = run::cargo(&["build", "--locked", "--package", "id-extract"]);
    run::output(cargo.current_dir(&folder).env("CARGO_TARGET_DIR", folder.join("target")))?;
    Ok(Extract::within(&folder.join("target/debug")))
}

struct Check<'a> {
    released: &'a Extract,
    today: &'a Extract,
    game: &'a Path,
    /// The command, with its flags.
    unpack: &'a str,
    scratch: &'a Path,
}

impl Check<'_> {
    fn path(&self, name: &str) -> PathBuf {
        self.scratch.join(name)
    }

    /// Returns the number of edits.
    fn all(&self, misread: bool) -> Result<usize> {
        let old = self.released.write(self.unpack, self.game, self.path("old"))?;
        let new = self.today.write(self.unpack, self.game, self.path("new"))?;
        let (old_files, new_files) = (read_files(&old)?, read_files(&new)?);
        let lost: BTreeSet<&String> =
            old_files.keys().filter(|path| !new_files.contains_key(*path)).collect();
        ensure!(misread || lost.is_empty(), "unpack no longer writes {lost:?}");

        let untouched = self.today.write("pack", &old, self.path("untouched"))?;
        ensure_same(&read_files(&untouched)?, &read_files(self.game)?, "an untouched mod")?;

        let plain = self.released.write(self.unpack, self.game, self.path("plain"))?;
        run::output(&mut self.today.command("upgrade", &plain))?;
        ensure_same(&read_files(&plain)?, &new_files, "an upgraded mod against a new one")?;

        let edits = edits::make(&Mod::open(old.clone())?)?;
        let expected = self.released.write("pack", &old, self.path("expected"))?;
        let expected = self.content(&expected)?;
        ensure!(expected != self.content(self.game)?, "the edits changed nothing");
        let packed = self.today.write("pack", &old, self.path("packed"))?;
        ensure_same(&self.content(&packed)?, &expected, "an edited mod")?;
        run::output(&mut self.today.command("upgrade", &old))?;
        let packed = self.today.write("pack", &old, self.path("upgraded"))?;
        ensure_same(&self.content(&packed)?, &expected, "an edited mod after upgrade")?;
        Ok(edits)
    }

    /// Every chunk of a game, and the figures that its tables hold.
    fn content(&self, game: &Path) -> Result<Files> {
        let scratch = tempfile::tempdir()?;
        let unpack =
            |how: &str| read_files(&self.today.write(how, game, scratch.path().join(how))?);
        let (mut chunks, mut figures) = (unpack("unpack --raw")?, unpack("unpack")?);
        chunks.retain(|path, _| !path.starts_with("original/") && path != "manifest.json");
        figures.retain(|path, _| path.ends_with(".tsx") || path.ends_with(".toml"));
        chunks.extend(figures);
        Ok(chunks)
    }
}
