//! Checks today's `extract` against each release, on mods that the release itself wrote.

mod edits;

use std::path::Path;
use std::process::Command;
use std::sync::atomic::{AtomicUsize, Ordering};

use anyhow::{Context, Result, bail, ensure};

use crate::modding::Mod;
use crate::support::files::{Files, ensure_same, game_folders, read_files};
use crate::support::run::{self, Extract, workspace};

struct Release {
    commit: &'static str,
    /// The games that it misread, so that some of its paths were wrong.
    misread: &'static [&'static str],
    /// The games and kinds in which it refused every edit, or let one break the game.
    frozen: &'static [(&'static str, &'static str)],
    has_share: bool,
}

/// Each commit that was released, the oldest first.
const RELEASES: [Release; 3] = [
    Release {
        commit: "1e669cc",
        misread: &[
            "blake",
            "dave",
            "dave3",
            "keen-source",
            "keen-subfolder",
            "keen9",
            "netkeen",
            "blake-stone",
            "dave2",
            "mod-foray",
            "mod-keen9",
            "mod-netkeen",
        ],
        frozen: &[("blake-stone", "level")],
        has_share: false,
    },
    Release {
        commit: "1206936",
        misread: &["keen-source", "netkeen", "mod-foray", "mod-netkeen"],
        frozen: &[
            ("dave", "sound_pc"),
            ("dave2", "sound_pc"),
            ("keen2", "sound_pc"),
            ("blake-stone", "level"),
        ],
        has_share: true,
    },
    Release {
        commit: "81f758e",
        misread: &["keen-source", "mod-foray"],
        frozen: &[("blake-stone", "level")],
        has_share: true,
    },
];

pub fn run(games: &Path) -> Result<()> {
    let today = &Extract::build()?;
    let mut folders = game_folders(games)?;
    folders.extend(game_folders(&workspace().join("testdata"))?);
    let failures = AtomicUsize::new(0);
    for release in &RELEASES {
        let released = &build(release.commit)?;
        let (opened, refused): (Vec<_>, Vec<_>) =
            folders.iter().partition(|(_, game)| Mod::unpack(released, game, "").is_ok());
        ensure!(opened.len() > refused.len(), "{} opens too few of the games", release.commit);
        refused.iter().for_each(|(name, _)| println!("{name}: {} did not open it", release.commit));
        let jobs: Vec<_> =
            opened.into_iter().flat_map(|game| [(game, ""), (game, "--raw")]).collect();
        run::side_by_side(&jobs, 2, |&((name, game), flags)| {
            let check = Check { release, released, today, game, flags };
            let case = format!("{name}, after unpack {flags} by {}", release.commit);
            match check.untouched(name).and_then(|()| check.edited(name)) {
                Ok(edits) => println!("{case}: {edits} edits are kept"),
                Err(error) => {
                    println!("{case}: {error:#}");
                    failures.fetch_add(1, Ordering::Relaxed);
                }
            }
            Ok(())
        })?;
    }
    let failures = failures.into_inner();
    ensure!(failures == 0, "the promise is broken in {failures} cases");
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
    let kept = Extract::within(&folder);
    if !kept.0.exists() {
        // The releases share their dependencies. Cargo could take one's own crates for another's.
        let target = folder.with_file_name("target");
        let cargo = |arguments: &[&str]| {
            run::output(run::cargo(arguments).current_dir(&folder).env("CARGO_TARGET_DIR", &target))
        };
        cargo(&["clean", "-p", "huff-core", "-p", "idformats", "-p", "id-extract"])?;
        cargo(&["build", "--locked", "--package", "id-extract"])?;
        std::fs::copy(Extract::within(&target.join("debug")).0, &kept.0)?;
    }
    Ok(kept)
}

struct Check<'a> {
    release: &'a Release,
    released: &'a Extract,
    today: &'a Extract,
    game: &'a Path,
    /// Those of `unpack`.
    flags: &'a str,
}

impl Check<'_> {
    fn untouched(&self, name: &str) -> Result<()> {
        let mut old = Mod::unpack(self.released, self.game, self.flags)?;
        let new = read_files(&Mod::unpack(self.today, self.game, self.flags)?.root)?;
        let mut lost = read_files(&old.root)?.into_keys().filter(|path| !new.contains_key(path));
        if let Some(path) = lost.next().filter(|_| !self.release.misread.contains(&name)) {
            bail!("unpack no longer writes {path}");
        }
        old.extract = self.today.clone();
        // The game may be a disk image or an archive, so the mod's copy of its files is compared.
        let installed = read_files(&old.root.join("original"))?;
        ensure_same(&read_files(&old.pack("")?)?, &installed, "an untouched mod")?;
        old.run("upgrade")?;
        let mut upgraded = read_files(&old.root)?;
        upgraded.retain(|path, _| !path.starts_with(".extract/"));
        ensure_same(&upgraded, &new, "an upgraded mod against a new one")
    }

    /// Returns the number of edits.
    fn edited(&self, name: &str) -> Result<usize> {
        let mut old = Mod::unpack(self.released, self.game, self.flags)?;
        let edits = edits::make(&old, |kind| !self.release.frozen.contains(&(name, kind)))?;
        let expected = self.content(&old.pack("")?)?;
        ensure!(expected != self.content(self.game)?, "the edits changed nothing");
        let packs_the_same = |edited: &Mod, what: &str| {
            ensure_same(&self.content(&edited.pack("")?)?, &expected, what)
        };
        if self.release.has_share {
            let applied = Mod::made_by(self.today, "apply", &[&old.write("share")?, self.game])?;
            packs_the_same(&applied, "a shared mod")?;
        }
        old.extract = self.today.clone();
        packs_the_same(&old, "an edited mod")?;
        old.run("upgrade")?;
        packs_the_same(&old, "an edited mod after upgrade")?;
        Ok(edits)
    }

    /// Every chunk of a game, and the figures that its tables hold.
    fn content(&self, game: &Path) -> Result<Files> {
        let unpack = |flags: &str| read_files(&Mod::unpack(self.today, game, flags)?.root);
        let mut chunks = unpack("--raw")?;
        chunks.retain(|path, _| !path.starts_with("original/") && path != "manifest.json");
        let mut figures = unpack("")?;
        figures.retain(|path, _| path.ends_with(".tsx") || path.ends_with(".toml"));
        chunks.extend(figures);
        Ok(chunks)
    }
}
