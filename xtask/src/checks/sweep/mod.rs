//! Makes the smallest edit to files of every kind, and looks for it in the packed game.

mod edits;
mod keys;

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use fastrand::Rng;

use crate::modding::{Asset, Mod};
use crate::support::files::game_folders;
use crate::support::run::{self, Extract};

/// The rules that even the smallest edit breaks.
const TRULY_BROKEN: [&str; 1] = ["map-checksum"];

/// A kind of file, and whether it lies in the EXE, which is written in another way.
type Kind = (String, bool);

/// Which files of each kind one round edits.
#[derive(Debug, Clone, Copy)]
enum Round {
    First,
    Last,
    Seeded,
    All,
}

pub fn run(games: &Path, seed: u64) -> Result<()> {
    let extract = Extract::build()?;
    let games: Vec<_> = game_folders(games)?.into_iter().collect();
    let failures = run::side_by_side(&games, 2, |(name, game)| {
        let rounds = [Round::First, Round::Last, Round::Seeded, Round::All].map(|round| {
            sweep(&extract, game, round, seed).with_context(|| format!("{name}, {round:?}"))
        });
        let counts = rounds.into_iter().collect::<Result<Vec<usize>>>().and_then(|edit_counts| {
            let key_count = keys::sweep(&extract, game, seed).with_context(|| name.to_string())?;
            Ok((edit_counts, key_count))
        });
        match &counts {
            Ok((edits, keys)) => {
                println!("{name}: rounds of {edits:?} edits and {keys} keys came back")
            }
            Err(error) => println!("FAILED {error:#}"),
        }
        Ok(counts.is_err())
    })?;
    ensure!(!failures.contains(&true), "not every edit came back");
    Ok(())
}

impl Round {
    fn choose<'a, T>(self, all: &'a [T], rng: &mut Rng) -> &'a [T] {
        match self {
            _ if all.is_empty() => all,
            Self::First => &all[..1],
            Self::Last => &all[all.len() - 1..],
            Self::Seeded => &all[rng.usize(..all.len())..][..1],
            Self::All => all,
        }
    }
}

/// Returns the number of edits.
fn sweep(extract: &Extract, game: &Path, round: Round, seed: u64) -> Result<usize> {
    let rng = &mut Rng::with_seed(seed);
    let kinds = by_kind(&Mod::unpack(extract, game, "")?);
    // What a script loads from a file has several files in the mod, so these take turns.
    let loads_files = kinds.contains_key(&("raw".into(), true));
    let is_twin = |(kind, in_program): &Kind| {
        loads_files
            && (["settings", "text", "tileset"].contains(&kind.as_str())
                || (*in_program && kind == "raw"))
    };
    let (twins, others): (Vec<&Kind>, Vec<&Kind>) = kinds.keys().partition(|kind| is_twin(kind));
    let mut count = pass(extract, game, &others, round, rng)?;
    for twin in twins {
        count += pass(extract, game, &[twin], round, rng)?;
    }
    Ok(count)
}

/// Edits some files of these kinds. The others of the same kinds must stay as they are.
fn pass(
    extract: &Extract,
    game: &Path,
    kinds: &[&Kind],
    round: Round,
    rng: &mut Rng,
) -> Result<usize> {
    let edited = Mod::unpack(extract, game, "")?;
    let files = by_kind(&edited);
    let mut changed = BTreeSet::new();
    for &kind in kinds {
        for path in round.choose(&files[kind], rng) {
            if edit(&kind.0, path, rng).with_context(|| path.display().to_string())? {
                changed.insert(path);
            }
        }
    }
    let packed = edited.pack(&format!("--allow {}", TRULY_BROKEN.join(",")))?;
    let again = Mod::unpack(extract, &packed, "")?;
    // An edit may change the name that a file has, but not its place.
    let found = by_kind(&again);
    for &kind in kinds {
        let found = found.get(kind).filter(|found| found.len() == files[kind].len());
        let found = found.with_context(|| format!("the number of {} files has changed", kind.0))?;
        for (path, found) in files[kind].iter().zip(found) {
            let is_same = fs::read(path)? == fs::read(found)?
                || edits::content(path)? == edits::content(found)?;
            let fault = if changed.contains(path) { "lost its edit" } else { "changed by itself" };
            ensure!(is_same, "{} {fault}", path.strip_prefix(&edited.root)?.display());
        }
    }
    Ok(changed.len())
}

/// `false` if the file holds nothing to edit.
fn edit(kind: &str, path: &Path, rng: &mut Rng) -> Result<bool> {
    let before = edits::content(path)?;
    edits::make(kind, path, rng)?;
    Ok(edits::content(path)? != before)
}

fn by_kind(edited: &Mod) -> BTreeMap<Kind, Vec<PathBuf>> {
    let mut kinds: BTreeMap<_, Vec<_>> = BTreeMap::new();
    // The intro's words are listed as raw chunks and as pictures. They are edited as pictures.
    let pictures = edited.assets().filter(|asset| asset.kind == "picture");
    let picture_chunks: BTreeSet<(String, u64)> =
        pictures.map(|asset| (asset.archive, asset.index)).collect();
    let is_word = |asset: &Asset| {
        asset.kind == "raw" && picture_chunks.contains(&(asset.archive.clone(), asset.index))
    };
    for asset in edited.assets().filter(|asset| !is_word(asset)) {
        kinds.entry((asset.kind, asset.format == "program")).or_default().push(asset.path);
    }
    let side_files = [
        ("sprites", "graphics/sprites/sprites.toml"),
        ("tileset", "levels/background.tsx"),
        ("tileset", "levels/foreground.tsx"),
        ("tileset", "levels/tiles.tsx"),
    ];
    for (kind, path) in side_files.map(|(kind, path)| (kind, edited.root.join(path))) {
        kinds.entry((kind.into(), false)).or_default().extend(path.exists().then_some(path));
    }
    kinds
}
