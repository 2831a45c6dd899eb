//! Decides which game is meant, and which of its scripts to follow, by trying to open each.

use super::identity::Detected;
use super::programs;
use super::survey::Survey;
use crate::ckpatch::Script;
use crate::engine;
use crate::{Error, ErrorKind, Format, Result};

/// The most levels without any art that count as stray files, and not as a game.
const MAX_STRAY_LEVELS: usize = 3;

/// A function that opens the data files with the given extensions, following the given script.
pub(super) type OpenGame = fn(&Survey<'_>, &[String], Option<Script>) -> Result<Detected>;

/// Opens the game that the caller asked for, or else the only game that opens.
pub(super) fn game(survey: &Survey<'_>, open_game: OpenGame) -> Result<Detected> {
    let ids = survey.game_ids();
    let requested: Vec<String> = survey.options.games.iter().map(|id| normalize_id(id)).collect();
    if let Some(unknown) = requested.iter().find(|id| !ids.contains(*id)) {
        let message = format!(
            "there is no game {unknown} here. The files hold only {}",
            list_games(ids.iter())
        );
        return Err(Error::new(ErrorKind::SeveralGames, message));
    }
    if !requested.is_empty() || ids.is_empty() {
        return open_with_fitting_script(survey, &requested, open_game);
    }

    let mut games = Vec::new();
    let mut errors = Vec::new();
    for id in ids {
        match open_with_fitting_script(survey, &[id], open_game) {
            Ok(game) => games.push(game),
            Err(error) => errors.push(error),
        }
    }
    if games.is_empty() {
        // Any other error says more than that there is no game.
        errors.sort_by_key(|error| error.kind() == ErrorKind::NoGame);
        return Err(errors.remove(0));
    }
    // A requested file that is known only by its signature opens under every extension.
    if survey.options.archive.is_some() {
        return Ok(games.remove(0));
    }

    let mut game = take_main_game(games)?;
    for error in errors.iter().filter(|error| error.kind() != ErrorKind::NoGame) {
        game.warnings.push(format!("{error}. The files of that game are passed through unchanged"));
    }
    Ok(game)
}

/// Turns an extension as a user may type it, such as `.ck4`, into a game's id.
fn normalize_id(extension: &str) -> String {
    extension.trim_start_matches('.').to_ascii_uppercase()
}

/// Takes the one game that is plainly meant, and gives it a warning about the others.
fn take_main_game(mut games: Vec<Detected>) -> Result<Detected> {
    let Some(index) = index_of_main_game(&games) else {
        let listed = list_games(games.iter().map(|game| &game.identity.id));
        let message = format!("there are several games: {listed}");
        return Err(Error::new(ErrorKind::SeveralGames, message));
    };

    let mut game = games.remove(index);
    if !games.is_empty() {
        let others = list_games(games.iter().map(|game| &game.identity.id));
        game.warnings.push(format!(
            "the files of {others} are passed through unchanged. To open such a game \
             instead, choose it with --game"
        ));
    }
    Ok(game)
}

fn index_of_main_game(games: &[Detected]) -> Option<usize> {
    if games.len() == 1 {
        return Some(0);
    }
    index_of_only(games, |game| !game.identity.engine.family().gives_way_to_other_games())
        .or_else(|| index_of_only(games, is_more_than_stray_files))
}

/// The index of the game that passes `test`, if exactly one does.
fn index_of_only(games: &[Detected], test: fn(&Detected) -> bool) -> Option<usize> {
    let passing: Vec<usize> = (0..games.len()).filter(|&index| test(&games[index])).collect();
    match passing[..] {
        [only] => Some(only),
        _ => None,
    }
}

/// Whether a game has art or many levels. A few levels or sounds were only left in the folder.
fn is_more_than_stray_files(game: &Detected) -> bool {
    let mut level_count = 0;
    for archive in game.archives.iter().map(|opened| &opened.archive) {
        match archive.format {
            Format::Maps => {
                level_count += archive.outline().iter().filter_map(|chunk| chunk.data()).count();
            }
            Format::Audio => {}
            _ => return true,
        }
    }
    level_count > MAX_STRAY_LEVELS
}

/// Opens a game with the first of its scripts that fits its files. If none fits, the error is that
/// of the first. Only a game that has no script is opened without one.
fn open_with_fitting_script(
    survey: &Survey<'_>,
    ids: &[String],
    open_game: OpenGame,
) -> Result<Detected> {
    let mut scripts = survey.scripts.iter().filter(|script| ids.contains(&script.id));
    let first_script = scripts.next();
    let first_error = match open_game(survey, ids, first_script.cloned()) {
        Ok(game) => return Ok(game),
        Err(error) => error,
    };

    for script in scripts {
        if let Ok(game) = open_game(survey, ids, Some(script.clone())) {
            return Ok(game);
        }
    }
    Err(blame_program(survey, ids, first_script, first_error))
}

/// Replaces `error` with a more helpful one, if the EXE is plainly the cause.
fn blame_program(
    survey: &Survey<'_>,
    ids: &[String],
    script: Option<&Script>,
    error: Error,
) -> Error {
    // A script without any data files is no game, whichever EXE lies beside it.
    let has_data = error.kind() != ErrorKind::NoGame || script.is_some_and(Script::redirects_data);
    if !has_data {
        return error;
    }

    let id = ids.first().map_or("", String::as_str);
    let Some(guess) = programs::guess_game_program(&survey.programs, id, survey.options) else {
        return error;
    };
    survey.programs[guess.index].wrong_program_error(id, script).unwrap_or(error)
}

/// Lists games for a message, with the title of each known game.
fn list_games<'a>(ids: impl Iterator<Item = &'a String>) -> String {
    let mut names = Vec::new();
    for id in ids {
        match engine::find_game(id) {
            Some((_, profile)) => names.push(format!("{id} ({})", profile.title)),
            None => names.push(id.clone()),
        }
    }
    if names.is_empty() { "single files".into() } else { names.join(", ") }
}
