//! `extract PATH...`, which is what runs when something is dropped on the program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Result, bail, ensure};

use super::{apply, pack, unpack};
use crate::project::output::play_key;
use crate::project::{sharing, transaction};
use crate::source::{Download, SeveralGames};
use crate::{paths, ui, window};

/// How many numbered mod folders may lie beside one download.
const MAX_MODS_BESIDE: usize = 99;

/// Gives the arguments as paths, if they look like files that were dropped on the program.
///
/// A first word that is no file and does not look like one is taken for a mistyped command.
pub fn paths(arguments: &[OsString], is_command: impl Fn(&str) -> bool) -> Option<Vec<PathBuf>> {
    let first = arguments.first()?.to_string_lossy();
    let is_path = Path::new(&*first).exists() || first.contains(['.', '/', '\\']);
    let has_flag = arguments.iter().any(|word| word.as_encoded_bytes().starts_with(b"-"));
    if !is_path || has_flag || is_command(&first) {
        return None;
    }
    Some(arguments.iter().map(PathBuf::from).collect())
}

/// What was dropped, with the path of its folder or archive.
enum Dropped {
    Game(PathBuf),
    Mod(PathBuf),
    Shared(PathBuf),
}

impl Dropped {
    /// Tells what a dropped path stands for. A single file of a game or a mod, such as the game's
    /// EXE, stands for the folder that it is in.
    fn identify(path: &Path) -> Result<Self> {
        if Download::stands_alone(path)? {
            return Self::identify_folder_or_download(path);
        }
        let dropped = Self::identify_folder_or_download(path.parent().unwrap_or(path))?;
        if let Self::Game(folder) = &dropped {
            // A folder of downloads holds games too, but this file is a part of none of them.
            ensure!(
                Download::is_installed_in(folder)?,
                "{} is not a kind of download that extract knows, and its folder is not an \
                 installed game or a mod. Drop the game's download or folder instead. If this file holds the game, unpack \
                 or install it first",
                path.display()
            );
        }
        Ok(dropped)
    }

    fn identify_folder_or_download(path: &Path) -> Result<Self> {
        // The output is named after the path, so a path such as `.` needs its real name.
        let path =
            if path.file_name().is_some() { path.into() } else { paths::resolve(&path.join("."))? };
        if sharing::is_shared(&path) {
            Ok(Self::Shared(path))
        } else if transaction::is_mod(&path) {
            Ok(Self::Mod(path))
        } else {
            Ok(Self::Game(path))
        }
    }
}

/// Unpacks a game, packs a mod, or applies a shared mod to a game, whichever the paths call for.
pub fn run(paths: &[PathBuf]) -> Result<()> {
    let dropped: Vec<Dropped> =
        paths.iter().map(|path| Dropped::identify(path)).collect::<Result<_>>()?;
    let mod_folders = match &dropped[..] {
        [Dropped::Game(game)] => {
            let mod_folders = unpack_each_game(game)?;
            ui::print("Edit the files there, then drop that folder on extract to pack it")?;
            mod_folders
        }
        [Dropped::Mod(folder)] => {
            pack::run(&pack::Args::without_flags(folder, &path_beside(folder, "-game")?))?;
            vec![folder.clone()]
        }
        [Dropped::Shared(shared), Dropped::Game(game)]
        | [Dropped::Game(game), Dropped::Shared(shared)] => vec![apply_beside(shared, game)?],
        [Dropped::Shared(shared)] => bail!(
            "{} is a shared mod, which holds no game. Drop both together, or run: extract apply \
             {} GAME -o MOD",
            shared.display(),
            paths::quoted(shared)
        ),
        _ => {
            bail!(
                "extract cannot use these paths together. Give one game, one mod, or a shared mod and \
                 its game"
            )
        }
    };

    // Whoever starts this program from Explorer is unlikely to have it on the search path, where
    // Tiled's play key looks for it.
    if window::closes_on_exit() {
        for folder in &mod_folders {
            if let Some(warning) = play_key::point_to_this_program(folder) {
                ui::warn(warning);
            }
        }
    }
    Ok(())
}

/// Applies a shared mod to a game, and gives the new mod folder, which lies beside the shared mod.
fn apply_beside(shared: &Path, game: &Path) -> Result<PathBuf> {
    let args = apply::Args {
        shared: shared.into(),
        game: game.into(),
        output: free_mod_folder_beside(shared, "")?,
        exe: None,
        prefer: None,
    };
    apply::run(&args)?;
    Ok(args.output)
}

/// Unpacks every game in a download, because whoever drops it cannot choose one. Gives the new
/// mod folders.
fn unpack_each_game(download: &Path) -> Result<Vec<PathBuf>> {
    let SeveralGames(offers) = match unpack_beside(download, &[], "") {
        Ok(only_mod) => return Ok(vec![only_mod]),
        Err(error) => error.downcast()?,
    };
    let mut mod_folders = Vec::new();
    for offer in &offers {
        let tag = format!("-{}", offer.id.to_ascii_lowercase());
        match unpack_beside(download, &offer.choices, &tag) {
            Ok(folder) => mod_folders.push(folder),
            Err(error) => ui::failure(&error),
        }
    }
    ensure!(
        mod_folders.len() == offers.len(),
        "only {} of the {} games in {} could be unpacked",
        mod_folders.len(),
        offers.len(),
        download.display()
    );
    Ok(mod_folders)
}

/// Unpacks one game to a new folder beside its download, and gives that folder. `choices` are the
/// values for `--game`, and `tag` goes into the folder's name.
fn unpack_beside(download: &Path, choices: &[String], tag: &str) -> Result<PathBuf> {
    let output = free_mod_folder_beside(download, tag)?;
    unpack::run(&unpack::Args::with_names(download, choices, &output))?;
    Ok(output)
}

/// Gives a path in the same folder, whose name has `ending` appended. A file loses its extension.
fn path_beside(path: &Path, ending: &str) -> Result<PathBuf> {
    let name = if path.is_dir() { path.file_name() } else { path.file_stem() };
    let Some(name) = name else {
        bail!("{} has no parent folder to put the result in", path.display())
    };
    let mut name = name.to_owned();
    name.push(ending);
    Ok(path.with_file_name(name))
}

/// Finds an unused name for a mod folder beside `path`: `NAME-mod`, then `NAME-mod-2`, and so on.
fn free_mod_folder_beside(path: &Path, tag: &str) -> Result<PathBuf> {
    for number in 1..=MAX_MODS_BESIDE {
        let ending = if number == 1 { format!("{tag}-mod") } else { format!("{tag}-mod-{number}") };
        let folder = path_beside(path, &ending)?;
        if folder.symlink_metadata().is_err() {
            return Ok(folder);
        }
    }
    bail!(
        "there are {MAX_MODS_BESIDE} mod folders next to {} already. Move some of them elsewhere",
        path.display()
    )
}
