//! Decides which game is meant, and with which of its scripts.

use super::identity::Detected;
use super::programs;
use super::survey::Survey;
use crate::ckpatch::Script;
use crate::engine::{self, Engine};
use crate::{Archive, Error, ErrorKind, Format, Result};

/// More levels than these are a game.
const MAX_STRAYS: usize = 3;

/// Opens the data files with these extensions, under this script.
pub(super) type Attempt = fn(&Survey<'_>, &[String], Option<Script>) -> Result<Detected>;

/// The game that was asked for, or else the only one that opens.
pub(super) fn game(survey: &Survey<'_>, attempt: Attempt) -> Result<Detected> {
    let ids = survey.ids();
    let given = survey.options.games.iter();
    let chosen: Vec<String> =
        given.map(|id| id.trim_start_matches('.').to_ascii_uppercase()).collect();
    if let Some(unknown) = chosen.iter().find(|id| !ids.contains(*id)) {
        let message = format!("there is no game {unknown}, only {}", list(ids.iter()));
        return Err(Error::new(ErrorKind::SeveralGames, message));
    }
    if !chosen.is_empty() || ids.is_empty() {
        return with_fitting_script(survey, &chosen, attempt);
    }
    let mut opened = Vec::new();
    let mut failures = Vec::new();
    for id in ids {
        match with_fitting_script(survey, &[id], attempt) {
            Ok(game) => opened.push(game),
            Err(error) => failures.push(error),
        }
    }
    failures.sort_by_key(|error| error.kind() == ErrorKind::NoGame);
    if opened.is_empty() {
        return Err(failures.remove(0));
    }
    // A single file that has only a signature opens under every extension.
    if survey.options.archive.is_some() {
        return Ok(opened.remove(0));
    }
    let mut game = only(opened)?;
    let others = failures.iter().filter(|error| error.kind() != ErrorKind::NoGame);
    game.warnings
        .extend(others.map(|error| format!("{error}. Its game is passed through as it is")));
    Ok(game)
}

fn only(mut opened: Vec<Detected>) -> Result<Detected> {
    let sole = |test: fn(&Detected) -> bool| {
        let mut passing = (0..opened.len()).filter(|&i| test(&opened[i]));
        passing.next().filter(|_| passing.next().is_none())
    };
    // A folder that also holds one of Keen 1 to 3 has always opened as its other game.
    let is_late = |game: &Detected| game.identity.engine != Engine::Vorticons;
    let Some(chosen) = sole(|_| true).or(sole(is_late)).or(sole(is_more_than_strays)) else {
        let games = list(opened.iter().map(|game| &game.identity.id));
        return Err(Error::new(
            ErrorKind::SeveralGames,
            format!("there are several games: {games}"),
        ));
    };
    let mut game = opened.remove(chosen);
    if !opened.is_empty() {
        let others = list(opened.iter().map(|game| &game.identity.id));
        game.warnings
            .push(format!("the files of {others} are passed through. Choose them with --game"));
    }
    Ok(game)
}

/// A few levels or sounds of another game, without its art, were only left lying there.
fn is_more_than_strays(game: &Detected) -> bool {
    let archives = || game.opened.iter().map(|(archive, _)| archive);
    let has_art =
        archives().any(|archive| ![Format::Maps, Format::Audio].contains(&archive.format));
    let present =
        |archive: &Archive| archive.outline().iter().filter(|c| c.data().is_some()).count();
    has_art
        || archives().filter(|a| a.format == Format::Maps).map(present).sum::<usize>() > MAX_STRAYS
}

/// A game that has scripts opens with the first that fits its files, or not at all.
fn with_fitting_script(survey: &Survey<'_>, ids: &[String], attempt: Attempt) -> Result<Detected> {
    let open = |script: Option<&Script>| {
        attempt(survey, ids, script.cloned())
            .map_err(|error| blame_program(survey, ids, script, error))
    };
    let mut scripts = survey.scripts.iter().filter(|script| ids.contains(&script.id));
    open(scripts.next())
        .or_else(|error| scripts.find_map(|script| open(Some(script)).ok()).ok_or(error))
}

/// A better error, if the EXE is plainly the cause.
fn blame_program(
    survey: &Survey<'_>,
    ids: &[String],
    script: Option<&Script>,
    error: Error,
) -> Error {
    let id = ids.first().map_or("", String::as_str);
    // A script alone is no game.
    let has_data = error.kind() != ErrorKind::NoGame || script.is_some_and(Script::redirects_data);
    let own = programs::own(&survey.programs, id, survey.options).filter(|_| has_data);
    own.and_then(|(i, _)| programs::misfit(&survey.programs[i], id, script)).unwrap_or(error)
}

fn list<'a>(ids: impl Iterator<Item = &'a String>) -> String {
    let titled =
        |id: &String| engine::find(id).map_or(id.clone(), |(_, p)| format!("{id} ({})", p.title));
    let ids: Vec<String> = ids.map(titled).collect();
    if ids.is_empty() { "single files".into() } else { ids.join(", ") }
}
