//! What a GAME argument holds, once the wrappers around its games are open.

use std::path::Path;

use anyhow::Result;
use idformats::Game;

use super::folder::Depth;
use super::search;
use super::tree::Tree;
use super::wrappers::{self, Kind, deice};
use crate::{disk, paths};

/// The programs that start an installation. The game's data lies in other files beside them.
const LAUNCHERS: [&str; 3] = ["INSTALL.EXE", "INSTALL.BAT", "DEICE.EXE"];

/// The files in a folder, a zip, an installer or a disk image. They may make up any number of
/// games.
pub struct Download {
    /// All the files. Each wrapper that was opened appears as a folder.
    pub tree: Tree,
    /// The name of the zip, if the tree lists a zip and not a folder.
    zip_name: Option<String>,
    /// The paths in the tree of the wrappers that were opened, outer ones first.
    opened_wrappers: Vec<String>,
}

impl Download {
    /// Opens a folder or a wrapper. For one file of an installer, the files beside it are used too.
    ///
    /// Gives `None` for a file that wraps nothing, such as one archive of a game.
    pub fn open(path: &Path) -> Result<Option<Self>> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        if may_be_folder_or_zip(path)?
            && let Some(tree) = Tree::open(path)?
        {
            let zip_name = if path.is_dir() { None } else { Some(name.into_owned()) };
            return Self::from_tree(tree, zip_name).map(Some);
        }

        if deice::is_set_file_name(&name) {
            return Self::if_wrapped(files_of_deice_set(path, &name)?);
        }
        if let Some(download) = Self::if_wrapped(Tree::single_file(path)?)? {
            return Ok(Some(download));
        }
        if LAUNCHERS.iter().any(|launcher| launcher.eq_ignore_ascii_case(&name)) {
            return Self::if_wrapped(installer_data_beside(path)?);
        }
        Ok(None)
    }

    /// Like [`Self::open`], except that a file of an installed game stands for its whole folder.
    pub fn open_or_containing_folder(path: &Path) -> Result<Self> {
        if Self::stands_alone(path)?
            && let Some(download) = Self::open(path)?
        {
            return Ok(download);
        }
        Self::from_tree(Tree::beside(path)?, None)
    }

    /// Whether `path` is a folder, a zip, or a wrapper with no installed game beside it.
    ///
    /// Fails for a kind of wrapper that cannot be read, such as a RAR archive. Whoever names that
    /// file does not mean a game that happens to lie beside it.
    pub fn stands_alone(path: &Path) -> Result<bool> {
        if path.is_dir() || Tree::is_zip(path)? {
            return Ok(true);
        }
        // A folder that is unreadable or over the limits does not count as an installed game.
        let is_beside_game =
            Tree::beside(path).is_ok_and(|tree| search::has_game_archive(tree.names()));
        let is_unsupported = matches!(wrapper_kind(path)?, Some(Kind::Unsupported(_)));
        if is_beside_game && !is_unsupported {
            return Ok(false);
        }
        Ok(Self::open(path)?.is_some())
    }

    /// Whether a game is installed in `folder` itself, and not in a wrapper or a subfolder of it.
    pub fn is_installed_in(folder: &Path) -> Result<bool> {
        let mut top_files = Tree::of_folder(folder, Depth::TopOnly)?;
        if search::has_game_archive(top_files.names())
            || search::has_game_outside(&mut top_files, &[])
        {
            return Ok(true);
        }

        // A game's files may be known only from a script that lies in a subfolder. A folder that is
        // too large to read holds no such game.
        let Ok(mut tree) = Tree::of_folder(folder, Depth::Recursive) else { return Ok(false) };
        let Ok(files) = tree.read_matching(|_| true) else { return Ok(false) };
        Ok(Game::open(files).is_ok_and(|game| game.executable().is_some()))
    }

    /// Opens the wrappers in `tree`.
    fn from_tree(mut tree: Tree, zip_name: Option<String>) -> Result<Self> {
        let opened_wrappers = search::open_wrappers(&mut tree)?;
        Ok(Self { tree, zip_name, opened_wrappers })
    }

    /// Opens the wrappers in `tree`, and gives `None` if there are none.
    fn if_wrapped(tree: Tree) -> Result<Option<Self>> {
        let download = Self::from_tree(tree, None)?;
        Ok(download.has_opened_wrappers().then_some(download))
    }

    /// Whether any wrapper in the tree was opened. The zip that the tree lists does not count.
    pub fn has_opened_wrappers(&self) -> bool {
        !self.opened_wrappers.is_empty()
    }

    /// The file names of the wrappers that `folder` lies in, outer ones first.
    pub fn wrappers_around(&self, folder: &str) -> Vec<String> {
        let mut names = Vec::new();
        names.extend(self.zip_name.clone());
        for wrapper in &self.opened_wrappers {
            if folder.starts_with(&format!("{wrapper}/")) {
                let (_, name) = paths::split(wrapper);
                names.push(name.to_owned());
            }
        }
        names
    }
}

/// The kind of wrapper that a file on the disk is, going by its first bytes.
fn wrapper_kind(file: &Path) -> Result<Option<Kind>> {
    Ok(Kind::detect(&disk::read_start(file, wrappers::DETECTION_LEN)?))
}

/// Rules out a file whose content shows another kind of wrapper, even if its name ends in `.zip`.
fn may_be_folder_or_zip(path: &Path) -> Result<bool> {
    if path.is_dir() {
        return Ok(true);
    }
    Ok(matches!(wrapper_kind(path)?, None | Some(Kind::Zip | Kind::Program)))
}

/// Lists the files of the DEICE set that the file at `path`, whose name is `name`, belongs to.
fn files_of_deice_set(path: &Path, name: &str) -> Result<Tree> {
    let stem = paths::stem(name);
    let mut tree = Tree::beside(path)?;
    tree.retain(|file| {
        deice::is_set_file_name(file) && paths::stem(file).eq_ignore_ascii_case(stem)
    });
    Ok(tree)
}

/// Lists the files that the program at `launcher` would install a game from.
fn installer_data_beside(launcher: &Path) -> Result<Tree> {
    let mut tree = Tree::beside(launcher)?;
    tree.retain(|file| deice::is_set_file_name(file) || paths::extension(file) == "shr");
    Ok(tree)
}
