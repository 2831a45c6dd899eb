//! Decides which folder of a download holds the game that is meant, or lists its games.
//!
//! A game's *id* is the extension of its files in upper case, such as `CK4`. A *choice* is one
//! value of `--game`: an id, or the name of a folder.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use anyhow::Result;
use idformats::{Engine, ErrorKind, Files, Game, OpenOptions};

use super::allowance::Allowance;
use super::download::Download;
use super::tree::Tree;
use crate::paths;

/// The path of a download's top folder.
const TOP_FOLDER: &str = "";

/// The error for a download with several games, of which the user must choose one with `--game`.
#[derive(Debug)]
pub struct SeveralGames(pub Vec<GameOffer>);

/// One of the games that the user can choose from.
#[derive(Debug)]
pub struct GameOffer {
    pub id: String,
    /// The values that `--game` needs to choose this game.
    pub choices: Vec<String>,
    /// The game's title and version, and the subfolder that it lies in.
    description: String,
}

impl GameOffer {
    /// The choices as the user must type them after `--game`.
    fn flag_value(&self) -> String {
        paths::quoted(self.choices.join(",").as_ref())
    }
}

impl std::error::Error for SeveralGames {}

impl fmt::Display for SeveralGames {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(offers) = self;
        let width = offers.iter().map(|offer| offer.flag_value().len()).max().unwrap_or(0);
        write!(f, "there are several games. Choose one:")?;
        for offer in offers {
            write!(f, "\n  --game {:width$}  {}", offer.flag_value(), offer.description)?;
        }
        Ok(())
    }
}

/// The folders of a download that hold a game's archives, each with the ids of those archives.
struct GameFolders {
    ids_by_folder: BTreeMap<String, BTreeSet<String>>,
}

impl GameFolders {
    fn find(tree: &Tree) -> Self {
        let mut ids_by_folder: BTreeMap<String, BTreeSet<String>> = BTreeMap::new();
        for (folder, file) in tree.names().map(paths::split) {
            if Game::is_archive_name(file) {
                let id = paths::extension(file).to_ascii_uppercase();
                ids_by_folder.entry(folder.into()).or_default().insert(id);
            }
        }
        Self { ids_by_folder }
    }

    /// The paths of all the folders, sorted, so that the top folder comes first.
    fn paths(&self) -> impl Iterator<Item = &str> {
        self.ids_by_folder.keys().map(String::as_str)
    }

    /// The folders whose whole path is `choice`, or else those whose last part is.
    fn named(&self, choice: &str) -> Vec<&str> {
        let choice = choice.replace('\\', "/");
        let choice = choice.trim_end_matches('/');
        let by_path: Vec<&str> =
            self.paths().filter(|path| path.eq_ignore_ascii_case(choice)).collect();
        if !by_path.is_empty() {
            return by_path;
        }
        self.paths().filter(|path| paths::split(path).1.eq_ignore_ascii_case(choice)).collect()
    }

    /// The folders with at least one id that `is_wanted` accepts.
    fn with_id(&self, is_wanted: impl Fn(&str) -> bool) -> Vec<&str> {
        let mut folders = Vec::new();
        for (folder, ids) in &self.ids_by_folder {
            if ids.iter().any(|id| is_wanted(id)) {
                folders.push(folder.as_str());
            }
        }
        folders
    }
}

/// The folder that holds the game, as a prefix of its files' paths: empty, or ending in `/`.
///
/// Gives `None` if several folders could be meant. A choice that names a folder has done its job,
/// and is removed from `choices`.
pub fn game_folder(download: &Download, choices: &mut Vec<String>) -> Option<String> {
    let folders = GameFolders::find(&download.tree);
    let mut candidates = preferred_folders(download, &folders, choices);
    if candidates.is_empty() {
        candidates = folders.paths().collect();
    }
    match candidates[..] {
        [] | [TOP_FOLDER, ..] => Some(path_prefix(TOP_FOLDER)),
        [folder] => Some(path_prefix(folder)),
        _ => None,
    }
}

/// The folders that `choices` point to, or that are taken without a choice. There may be none.
fn preferred_folders<'a>(
    download: &Download,
    folders: &'a GameFolders,
    choices: &mut Vec<String>,
) -> Vec<&'a str> {
    if let Some(index) = choices.iter().position(|choice| !folders.named(choice).is_empty()) {
        return folders.named(&choices.remove(index));
    }
    if let Some(choice) = choices.first() {
        return folders.with_id(|id| id.eq_ignore_ascii_case(choice));
    }
    if download.has_opened_wrappers() {
        return Vec::new();
    }

    // Earlier releases opened some collections as their one known game, and so must this one.
    let other_games = folders.with_id(|id| !Engine::gives_way_to_other_games(id));
    if other_games.len() == 1 || other_games.contains(&TOP_FOLDER) {
        other_games
    } else {
        Vec::new()
    }
}

/// The text that the paths of all files in `folder` start with.
fn path_prefix(folder: &str) -> String {
    if folder == TOP_FOLDER { String::new() } else { format!("{folder}/") }
}

/// Lists every game of the download. Each is opened to learn its title, as far as the limits allow.
pub fn list_games(download: &mut Download) -> SeveralGames {
    let folders = GameFolders::find(&download.tree);
    let allowance = Allowance::default();
    let mut offers = Vec::new();
    for (folder, ids) in &folders.ids_by_folder {
        // A folder that is unreadable or over the limits is still offered, as "not identified".
        let files = read_folder(&mut download.tree, folder, &allowance).unwrap_or_default();
        let games = identify_games(&files, ids);
        let has_several_games = games.len() > 1;
        let is_top = folder == TOP_FOLDER;

        for GameName { id, title } in games {
            let id_is_enough = folders.with_id(|other| other == id) == [folder.as_str()];
            let needs_folder = !id_is_enough && !is_top;
            let needs_id = !needs_folder || has_several_games;
            let mut choices = Vec::new();
            if needs_folder {
                choices.push(folder.clone());
            }
            if needs_id {
                choices.push(id.clone());
            }

            let description = if is_top { title } else { format!("{title}, in {folder}") };
            offers.push(GameOffer { id, choices, description });
        }
    }
    SeveralGames(offers)
}

/// Reads the files in and below `folder`, if `allowance` still has room for them.
fn read_folder(tree: &mut Tree, folder: &str, allowance: &Allowance) -> Result<Files> {
    let prefix = path_prefix(folder);
    let sizes = tree.sizes().filter(|(name, _)| name.starts_with(&prefix)).map(|(_, size)| size);
    allowance.spend_bytes(sizes.sum())?;
    tree.read_below(&prefix)
}

struct GameName {
    id: String,
    /// The title, followed by the version if that is known.
    title: String,
}

/// Names each game among `files`, whose archives have these `ids`.
fn identify_games(files: &Files, ids: &BTreeSet<String>) -> Vec<GameName> {
    match identify_game(files, None) {
        Ok(game) => vec![game],
        // An id with which no game opens is not worth offering.
        Err(error) if error.kind() == ErrorKind::SeveralGames => {
            ids.iter().filter_map(|id| identify_game(files, Some(id)).ok()).collect()
        }
        // The user sees the error after choosing this game.
        Err(_) => match ids.first() {
            Some(id) => vec![GameName { id: id.clone(), title: "not identified".into() }],
            None => Vec::new(),
        },
    }
}

/// Opens the game with this `id`, or the only game if `id` is `None`, and gives its name.
fn identify_game(files: &Files, id: Option<&str>) -> Result<GameName, idformats::Error> {
    let mut options = OpenOptions::default();
    options.games.extend(id.map(str::to_owned));
    let game = Game::open_with(files.clone(), &options)?;

    let title = game.title().unwrap_or(game.id());
    let title = match game.version() {
        Some(version) => format!("{title} {version}"),
        None => title.to_owned(),
    };
    Ok(GameName { id: game.id().to_owned(), title })
}
