//! What a GAME argument holds, once the wrappers around its games are open.

use std::path::Path;

use anyhow::Result;
use idformats::Game;

use super::search;
use super::tree::Tree;
use super::wrappers::{self, Kind, deice};
use crate::{disk, paths};

/// The programs that lie beside an installer's data, and hold none themselves.
const LAUNCHERS: [&str; 3] = ["INSTALL.EXE", "INSTALL.BAT", "DEICE.EXE"];

pub struct Download {
    pub tree: Tree,
    /// The name of the zip that the tree lists.
    zip: Option<String>,
    /// The wrappers that are folders of the tree now, outer ones first.
    wrappers: Vec<String>,
}

impl Download {
    /// Gives `None` for a file that wraps nothing, such as one archive of a game.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        // A download that is called a zip may be anything.
        let is_other =
            !path.is_dir() && !matches!(kind(path)?, None | Some(Kind::Zip | Kind::Program));
        if !is_other && let Some(mut tree) = Tree::open(path)? {
            let wrappers = search::run(&mut tree)?;
            return Ok(Some(Self { tree, zip: (!path.is_dir()).then(|| name.into()), wrappers }));
        }
        let lone = match is_piece(&name) {
            true => None,
            false => Self::of_files(Tree::lone(path)?)?,
        };
        let is_launcher = LAUNCHERS.iter().any(|launcher| launcher.eq_ignore_ascii_case(&name));
        if lone.is_some() || !(is_launcher || is_piece(&name)) {
            return Ok(lone);
        }
        let mut tree = Tree::beside(path)?;
        tree.retain(|other| match is_launcher {
            true => is_piece(other) || paths::extension(other) == "shr",
            false => is_piece(other) && paths::stem(other).eq_ignore_ascii_case(paths::stem(&name)),
        });
        Self::of_files(tree)
    }

    /// The same, except that a file of an installed game stands for its folder.
    pub fn around(path: &Path) -> Result<Self> {
        let download = if Self::stands_alone(path)? { Self::open(path)? } else { None };
        match download {
            Some(download) => Ok(download),
            None => {
                let mut tree = Tree::beside(path)?;
                let wrappers = search::run(&mut tree)?;
                Ok(Self { tree, zip: None, wrappers })
            }
        }
    }

    /// Whether `path` is a folder, a zip, or a wrapper with no installed game beside it.
    ///
    /// It fails for a wrapper that is not read, since what lies beside that is not what was meant.
    pub fn stands_alone(path: &Path) -> Result<bool> {
        if path.is_dir() || Tree::is_zip(path)? {
            return Ok(true);
        }
        let is_installed = Tree::beside(path).is_ok_and(|tree| search::holds_archive(tree.names()));
        let is_foreign = matches!(kind(path)?, Some(Kind::Foreign(_)));
        if is_installed && !is_foreign {
            return Ok(false);
        }
        Ok(Self::open(path)?.is_some())
    }

    /// Whether a game is installed in `folder` itself. One in a download or a subfolder is not.
    pub fn is_installed_in(folder: &Path) -> Result<bool> {
        let mut top = Tree::of_folder(folder, 1)?;
        if search::holds_archive(top.names()) {
            return Ok(true);
        }
        // Some games have no file of a known name: a script names them, or they have a signature.
        // The script may lie in a subfolder. A folder that is too large to read holds no such game.
        if search::opens_without(&mut top, &[]) {
            return Ok(true);
        }
        let Ok(mut whole) = Tree::of_folder(folder, usize::MAX) else { return Ok(false) };
        let Ok(files) = whole.read(|name| Some(name.to_owned())) else { return Ok(false) };
        Ok(Game::open(files).is_ok_and(|game| game.executable().is_some()))
    }

    fn of_files(mut tree: Tree) -> Result<Option<Self>> {
        let wrappers = search::run(&mut tree)?;
        Ok((!wrappers.is_empty()).then_some(Self { tree, zip: None, wrappers }))
    }

    pub fn is_wrapped(&self) -> bool {
        !self.wrappers.is_empty()
    }

    /// The names of the files that were opened on the way to the folder `root`.
    pub fn way_to(&self, root: &str) -> Vec<String> {
        let around =
            self.wrappers.iter().filter(|wrapper| root.starts_with(&format!("{wrapper}/")));
        self.zip
            .iter()
            .cloned()
            .chain(around.map(|wrapper| paths::split(wrapper).1.into()))
            .collect()
    }
}

fn kind(file: &Path) -> Result<Option<Kind>> {
    Ok(Kind::of(&disk::read_start(file, wrappers::START)?))
}

fn is_piece(name: &str) -> bool {
    deice::is_note_name(name) || deice::part_number(name).is_some()
}
