//! Seeded, ordinary edits to every kind of file in a mod. What packs without a word must start.
//!
//! A seed picks a game, a kind of file, a level and an actor in that level. The edit is aimed at
//! what that level shows. `pack` then refuses it, warns, or says nothing. If it says nothing,
//! `extract check` starts the level, and for some kinds the title too.
//!
//! | Module | Edits |
//! | --- | --- |
//! | `images` | Pictures, sprites, tiles, fonts, walls, the palette and the sprites' figures |
//! | `levels` | Levels and tilesets |
//! | `settings` | The TOML files in `program/` |
//! | `sounds` | Effects, recordings and songs |
//! | `texts` | Help texts and raw files |

mod images;
mod levels;
mod scene;
mod settings;
mod sounds;
mod tally;
mod texts;

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use super::game::Game;
use crate::modding::Mod;
use crate::support::files::{Files, read_files, write_files};
use crate::support::run::{self, Extract};
use scene::Scene;
use tally::{Outcome, Tally};

/// How often an edit is drawn again before the task gives up on changing a file.
const MAX_DRAWS: usize = 50;

/// Which edits a run makes.
#[derive(Clone, Copy)]
pub enum Scope {
    EveryFile,
    /// Only the routines and successors in `states.toml`.
    Behaviour,
}

/// A kind of file, and how it is edited.
struct Kind {
    name: &'static str,
    /// The files that the edit is given.
    files: Selection,
    edit: Edit,
}

/// Makes an edit to some of the files, and says what it has done.
type Edit = fn(&mut Scene<'_>, &[PathBuf]) -> Result<String>;

enum Selection {
    /// The files of the assets that have one of these kinds in the manifest.
    Assets(&'static [&'static str]),
    /// Those of these paths that the mod has.
    Paths(&'static [&'static str]),
    /// The TOML files in `program/` that no other kind edits.
    OtherSettings,
}

const fn assets(name: &'static str, kinds: &'static [&'static str], edit: Edit) -> Kind {
    Kind { name, files: Selection::Assets(kinds), edit }
}

const fn paths(name: &'static str, paths: &'static [&'static str], edit: Edit) -> Kind {
    Kind { name, files: Selection::Paths(paths), edit }
}

const TILESETS: [&str; 3] = ["levels/background.tsx", "levels/foreground.tsx", "levels/tiles.tsx"];
const STATES: &str = "program/states.toml";

const EVERY_FILE: [Kind; 21] = [
    assets("level", &["level"], levels::edit_level),
    paths("tileset", &TILESETS, levels::edit_tileset),
    assets("picture", &["picture", "masked_picture"], images::edit_pictures),
    assets("sprite", &["sprite"], images::edit_sprites),
    paths("sprites.toml", &["graphics/sprites/sprites.toml"], images::edit_figures),
    assets("tiles", &["tiles"], images::edit_sheet),
    assets("font", &["font"], images::edit_font),
    assets("wall", &["wall"], images::edit_walls),
    assets("palette", &["palette"], images::edit_palette),
    assets("help text", &["text"], texts::edit_help_text),
    assets("raw", &["raw"], texts::edit_raw),
    assets("effect", &["sound_pc", "sound_adlib"], sounds::edit_effects),
    assets("recording", &["sound_digital"], sounds::edit_recordings),
    assets("song", &["music"], sounds::edit_songs),
    paths("texts.toml", &["program/texts.toml"], settings::edit_texts),
    paths("levels.toml", &["program/levels.toml"], settings::edit_level_section),
    paths("gameplay.toml", &["program/gameplay.toml"], settings::edit_any_values),
    paths("high_scores.toml", &["program/high_scores.toml"], settings::edit_high_scores),
    paths("states.toml", &[STATES], settings::edit_state_figures),
    Kind { name: "other TOML", files: Selection::OtherSettings, edit: settings::edit_any_values },
    // Levels are what modders edit most, so they come twice in each round.
    assets("level", &["level"], levels::edit_level),
];
const BEHAVIOUR: [Kind; 1] = [paths("behaviour", &[STATES], settings::edit_behaviour)];

/// A game's mod, which is unpacked once and put back after each edit.
struct Subject {
    game: Game,
    edited: Mod,
    untouched: Files,
    /// The kinds that this game has, each with its files.
    kinds: Vec<(&'static Kind, Vec<PathBuf>)>,
}

pub fn run(games: &Path, seeds: Range<u64>, scope: Scope) -> Result<()> {
    let subjects = unpack_games(games, scope)?;
    let mut tally = Tally::default();
    for seed in seeds {
        // Each round of seeds has every game once, and the rounds go through the kinds.
        let (round, place) = (seed as usize / subjects.len(), seed as usize % subjects.len());
        let subject = &subjects[place];
        let (kind, files) = &subject.kinds[round % subject.kinds.len()];
        let outcome =
            try_seed(subject, kind, files, seed).with_context(|| format!("seed {seed}"))?;
        tally.add(subject.game, kind.name, seed, outcome);
        put_back(subject)?;
    }
    print!("{}", tally.to_tables());
    let crashed = tally.seeds_with(Outcome::Crashed);
    ensure!(crashed.is_empty(), "seeds {crashed:?} packed in silence and fail; see target/edits");
    ensure!(
        !tally.seeds_with(Outcome::Started).is_empty(),
        "nothing started, so nothing was shown"
    );
    Ok(())
}

fn unpack_games(games: &Path, scope: Scope) -> Result<Vec<Subject>> {
    let extract = Extract::build()?;
    let all_kinds: &[Kind] = match scope {
        Scope::EveryFile => &EVERY_FILE,
        Scope::Behaviour => &BEHAVIOUR,
    };
    let mut subjects = Vec::new();
    for game in [Game::Keen1, Game::Keen4, Game::Keen5, Game::Dreams, Game::Wolfenstein, Game::Dave]
    {
        let Some(folder) = game.find(games) else { continue };
        let edited = Mod::unpack(&extract, &folder, "")?;
        let mut kinds: Vec<_> =
            all_kinds.iter().map(|kind| (kind, kind.files.find_in(&edited))).collect();
        kinds.retain(|(_, files)| !files.is_empty());
        if !kinds.is_empty() {
            subjects.push(Subject { game, untouched: read_files(&edited.root)?, edited, kinds });
        }
    }
    ensure!(!subjects.is_empty(), "{} has none of the games", games.display());
    Ok(subjects)
}

impl Selection {
    fn find_in(&self, edited: &Mod) -> Vec<PathBuf> {
        match self {
            Self::Assets(kinds) => kinds.iter().flat_map(|kind| edited.of_kind(kind)).collect(),
            Self::Paths(paths) => {
                let mut files: Vec<PathBuf> =
                    paths.iter().map(|path| edited.root.join(path)).collect();
                files.retain(|path| path.exists());
                files
            }
            Self::OtherSettings => {
                // A kind that edits one file of settings is named after that file.
                let mut files = edited.of_kind("settings");
                files.retain(|path| !EVERY_FILE.iter().any(|kind| path.ends_with(kind.name)));
                files
            }
        }
    }
}

/// Makes one edit, judges it, and prints a line about it.
fn try_seed(subject: &Subject, kind: &Kind, files: &[PathBuf], seed: u64) -> Result<Outcome> {
    let mut scene = Scene::choose(subject.game, &subject.edited, seed)?;
    let mut done = (kind.edit)(&mut scene, files)?;
    // An edit may change nothing, as when it empties what is empty. Then another is drawn.
    for _ in 0..MAX_DRAWS {
        if !changed_files(subject)?.is_empty() {
            break;
        }
        done = (kind.edit)(&mut scene, files)?;
    }
    ensure!(!changed_files(subject)?.is_empty(), "no edit of a {} changes a file", kind.name);

    let (outcome, words) = judge(&scene)?;
    let Subject { game, edited, .. } = subject;
    println!(
        "{seed} | {game:?} | {} | {outcome:?} | {} | {done} | {words}",
        kind.name,
        scene.flags()
    );
    if matches!(outcome, Outcome::Crashed | Outcome::Unknown) {
        let kept = run::target_dir().join(format!("edits/{}-{seed}", kind.name.replace(' ', "-")));
        write_files(&kept, &read_files(&edited.root)?)?;
    }
    Ok(outcome)
}

/// Runs `pack`, and `check` if that says nothing. Gives the outcome, and the first words about it.
fn judge(scene: &Scene<'_>) -> Result<(Outcome, String)> {
    let Mod { extract, root, .. } = scene.edited;
    let out = tempfile::tempdir()?;
    let packed = extract.command("pack", root).arg("-o").arg(out.path().join("game")).output()?;
    let said = String::from_utf8_lossy(&packed.stderr).replace(&root.display().to_string(), "");
    if !packed.status.success() {
        let error =
            first_line(&said, "error").with_context(|| format!("pack has crashed: {said}"))?;
        return Ok((Outcome::Refused, error));
    }
    if let Some(warning) = first_line(&said, "warning") {
        return Ok((Outcome::Warned, warning));
    }

    let runs = scene.edited.check_runs(&scene.flags())?;
    ensure!(!runs.is_empty(), "check started nothing");
    // Dave's level ends when he dies. An enemy next to his start does that, and it is no crash.
    let is_death = |run: &Value| {
        let message = run["message"].as_str().unwrap_or_default();
        scene.game == Game::Dave && message.starts_with("The level ends")
    };
    let Some(run) = runs.iter().find(|run| run["result"] != "starts" && !is_death(run)) else {
        return Ok((Outcome::Started, String::new()));
    };
    let outcome = if run["result"] == "unknown" { Outcome::Unknown } else { Outcome::Crashed };
    Ok((outcome, format!("level {}, {}: {}", run["level"], run["result"], run["message"])))
}

/// The first line of what `pack` has `said` that begins with `start`.
fn first_line(said: &str, start: &str) -> Option<String> {
    // A demo that strays is no warning of a crash.
    let mut lines = said.lines().filter(|line| !line.contains("[demo-derailed]"));
    lines.find(|line| line.starts_with(start)).map(str::to_owned)
}

/// Gives what `unpack` wrote into the files that have changed since.
fn changed_files(subject: &Subject) -> Result<Files> {
    let mut changed = Files::new();
    for (name, bytes) in &subject.untouched {
        if fs::read(subject.edited.root.join(name))? != *bytes {
            changed.insert(name.clone(), bytes.clone());
        }
    }
    Ok(changed)
}

fn put_back(subject: &Subject) -> Result<()> {
    write_files(&subject.edited.root, &changed_files(subject)?)
}
