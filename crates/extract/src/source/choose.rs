//! Decides which folder of a download holds the game that is meant, or lists its games.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use idformats::{Error, ErrorKind, Files, Game, OpenOptions};

use super::allowance::Allowance;
use super::download::Download;
use crate::paths;

/// The extensions of the archives in each folder that has any, in upper case.
type Folders = BTreeMap<String, BTreeSet<String>>;

/// The error for a download that needs `--game`.
#[derive(Debug)]
pub struct Several(pub Vec<Offer>);

#[derive(Debug)]
pub struct Offer {
    pub id: String,
    /// What `--game` takes to choose it.
    pub choices: Vec<String>,
    title: String,
}

impl std::error::Error for Several {}

impl fmt::Display for Several {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let flag = |offer: &Offer| paths::quoted(offer.choices.join(",").as_ref());
        let width = self.0.iter().map(|offer| flag(offer).len()).max().unwrap_or(0);
        write!(f, "there are several games. Choose one:")?;
        self.0
            .iter()
            .try_for_each(|offer| write!(f, "\n  --game {:width$}  {}", flag(offer), offer.title))
    }
}

fn folders(download: &Download) -> Folders {
    let mut folders = Folders::new();
    for (folder, file) in download.tree.names().map(paths::split) {
        if Game::is_archive_name(file) {
            let extension = paths::extension(file).to_ascii_uppercase();
            folders.entry(folder.into()).or_default().insert(extension);
        }
    }
    folders
}

/// The subfolder that holds the game, with its `/`, unless there are several. A choice that names
/// it is taken off `choices`.
pub fn root(download: &Download, choices: &mut Vec<String>) -> Option<String> {
    let all = folders(download);
    let having = |test: &dyn Fn(&str, &BTreeSet<String>) -> bool| -> Vec<&str> {
        all.iter().filter(|(folder, ids)| test(folder, ids)).map(|(folder, _)| &**folder).collect()
    };
    let named = |choice: &str| {
        let is_it =
            |name: &str| name.eq_ignore_ascii_case(choice.replace('\\', "/").trim_end_matches('/'));
        let whole = having(&|folder, _| is_it(folder));
        if whole.is_empty() { having(&|folder, _| is_it(paths::split(folder).1)) } else { whole }
    };
    let mut fitting = if let Some(i) = choices.iter().position(|choice| !named(choice).is_empty()) {
        named(&choices.remove(i))
    } else if let Some(choice) = choices.first() {
        having(&|_, ids| ids.contains(&choice.to_ascii_uppercase()))
    } else {
        // A collection of Keen 1 to 3 and one other game has always opened as that other.
        let others = having(&|_, ids| ids.iter().any(|id| !["CK1", "CK2", "CK3"].contains(&&**id)));
        let is_clear = !download.is_wrapped() && (others.len() == 1 || others.contains(&""));
        if is_clear { others } else { Vec::new() }
    };
    if fitting.is_empty() {
        fitting = having(&|_, _| true);
    }
    match fitting[..] {
        [] | ["", ..] => Some(String::new()),
        [folder] => Some(format!("{folder}/")),
        _ => None,
    }
}

/// Every game of the download. Each is opened for its title, as far as the limits allow.
pub fn several(download: &mut Download) -> Several {
    let all = folders(download);
    let allowance = Allowance::default();
    let mut offers = Vec::new();
    for (folder, ids) in &all {
        let root = if folder.is_empty() { String::new() } else { format!("{folder}/") };
        let sizes = download.tree.sizes().filter(|(name, _)| name.starts_with(&root));
        let files = allowance
            .spend_bytes(sizes.map(|(_, size)| size).sum())
            .and_then(|()| download.tree.read(|name| name.strip_prefix(&root).map(Into::into)));
        let games = games_in(&files.unwrap_or_default(), ids);
        let shares_folder = games.len() > 1;
        for (id, title) in games {
            let is_unique =
                ids.contains(&id) && all.values().filter(|ids| ids.contains(&id)).count() == 1;
            let mut choices = vec![folder.clone(), id.clone()];
            choices.retain(|choice| match *choice == id {
                true => is_unique || shares_folder || folder.is_empty(),
                false => !is_unique && !folder.is_empty(),
            });
            let title = if folder.is_empty() { title } else { format!("{title}, in {folder}") };
            offers.push(Offer { id, choices, title });
        }
    }
    Several(offers)
}

/// The id and title of each game among `files`.
fn games_in(files: &Files, ids: &BTreeSet<String>) -> Vec<(String, String)> {
    let open = |id: Option<&String>| -> Result<(String, String), Error> {
        let mut options = OpenOptions::default();
        options.games.extend(id.cloned());
        let game = Game::open_with(files.clone(), &options)?;
        let title = [game.title().or(Some(game.id())), game.version()].into_iter().flatten();
        Ok((game.id().to_owned(), title.collect::<Vec<_>>().join(" ")))
    };
    match open(None) {
        Ok(game) => vec![game],
        Err(error) if error.kind() == ErrorKind::SeveralGames => {
            ids.iter().filter_map(|id| open(Some(id)).ok()).collect()
        }
        Err(_) => ids.iter().take(1).map(|id| (id.clone(), "not identified".into())).collect(),
    }
}
