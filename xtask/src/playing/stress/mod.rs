//! Seeded, heavy edits to real games, each judged by `extract check`. What packs without a word must
//! start.

mod dave;
mod keen;
mod wolfenstein;

use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use fastrand::Rng;

use super::game::Game;
use crate::modding::Mod;
use crate::support::run::{self, Extract};

/// Each `check` runs several DOSBoxes itself.
const THREADS: usize = 2;

#[derive(Debug, Clone, Copy, PartialEq)]
enum Verdict {
    Silent,
    Warned,
    Refused,
}

struct Outcome {
    seed: u64,
    verdict: Verdict,
    plays: bool,
}

pub fn run(games: &Path, seeds: Range<u64>) -> Result<()> {
    let extract = Extract::build()?;
    let seeds = seeds.collect::<Vec<_>>();

    let all = [Game::Keen4, Game::Keen4, Game::Wolfenstein, Game::Keen5, Game::Dave];
    let games: Vec<(Game, PathBuf)> =
        all.into_iter().filter_map(|game| Some((game, game.find(games)?))).collect();
    ensure!(!games.is_empty(), "there is no keen4-1.4, wolf3d-1.4, keen5 or dave2");
    let game = |seed: u64| &games[seed as usize % games.len()];
    let work =
        |&seed: &u64| try_seed(&extract, game(seed), seed).with_context(|| format!("seed {seed}"));
    let outcomes = run::side_by_side(&seeds, THREADS, work)?;
    let with = |verdict: Verdict| outcomes.iter().filter(move |outcome| outcome.verdict == verdict);
    for verdict in [Verdict::Silent, Verdict::Warned, Verdict::Refused] {
        let all = with(verdict).count();
        let playing = with(verdict).filter(|o| o.plays).count();
        println!("{verdict:?}: {all}, of which {playing} start");
    }
    let missed: Vec<u64> = with(Verdict::Silent).filter(|o| !o.plays).map(|o| o.seed).collect();
    ensure!(missed.is_empty(), "seeds {missed:?} packed in silence and fail; see target/stress");
    ensure!(with(Verdict::Silent).count() > 0, "nothing packed in silence, so nothing was shown");
    Ok(())
}

fn try_seed(extract: &Extract, (game, folder): &(Game, PathBuf), seed: u64) -> Result<Outcome> {
    let rng = &mut Rng::with_seed(seed);
    let edited = Mod::unpack(extract, folder, "")?;
    let (level, edits) = match game {
        Game::Keen4 => keen::edit(&edited, &keen::KEEN4, rng)?,
        Game::Keen5 => keen::edit(&edited, &keen::KEEN5, rng)?,
        Game::Dave => dave::edit(&edited, rng)?,
        Game::Wolfenstein => wolfenstein::edit(&edited, rng)?,
        Game::Keen1 | Game::Dreams => bail!("there are no heavy edits for {game:?}"),
    };

    let broken = edited.broken_rules()?;
    let status = edited.status("")?;
    let refused = status["packs"] == false;
    let allowed: String = broken.iter().map(|rule| format!(" --allow {rule}")).collect();
    let picture = run::target_dir().join(format!("stress/{seed}.png"));
    let plays = match edited.pack(&allowed) {
        Ok(_) => edited.check(level, &broken, &picture)?.starts,
        // The file format cannot hold it.
        Err(_) if refused => false,
        Err(error) => return Err(error),
    };
    let verdict = match () {
        () if refused => Verdict::Refused,
        () if broken.is_empty() => Verdict::Silent,
        () => Verdict::Warned,
    };
    let result = if plays { "starts" } else { "FAILS" };
    println!(
        "{seed}: {verdict:?}, {result} {broken:?}. {game:?} level {level} with {}",
        edits.join(", ")
    );
    if refused && plays {
        // Either the fault is in another level or difficulty, or the rule is too strict.
        println!("{seed}: {:#}", status["problems"][0]);
    }
    Ok(Outcome { seed, verdict, plays })
}

/// A cell within `reach` of `centre`, and at least `border` cells from the edge.
fn near(
    rng: &mut Rng,
    level: &crate::modding::Level,
    centre: (usize, usize),
    reach: usize,
    border: usize,
) -> (usize, usize) {
    let mut along = |middle: usize, len: usize| {
        let middle = middle.clamp(border, len - 1 - border);
        rng.usize(middle.saturating_sub(reach).max(border)..=(middle + reach).min(len - 1 - border))
    };
    (along(centre.0, level.width), along(centre.1, level.height))
}
