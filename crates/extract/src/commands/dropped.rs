//! `extract PATH...`, which is what runs when something is dropped on the program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::{apply, pack, unpack};
use crate::project::output::play_key;
use crate::project::{sharing, transaction};
use crate::source::{Download, Several};
use crate::{paths, ui, window};

/// The arguments as paths, unless the first is a flag, or a command as it may have been meant.
pub fn paths(arguments: &[OsString], is_command: impl Fn(&str) -> bool) -> Option<Vec<PathBuf>> {
    let first = arguments.first()?.to_string_lossy();
    let is_path = Path::new(&*first).exists() || first.contains(['.', '/', '\\']);
    let has_flag = arguments.iter().any(|word| word.as_encoded_bytes().starts_with(b"-"));
    (is_path && !has_flag && !is_command(&first))
        .then(|| arguments.iter().map(Into::into).collect())
}

enum Dropped {
    Game(PathBuf),
    Mod(PathBuf),
    Shared(PathBuf),
}

impl Dropped {
    /// A folder or a download stands for itself. A file of a game or a mod stands for its folder:
    /// the game's EXE, say, or the mod's project.
    fn of(path: &Path) -> Result<Self> {
        if Download::stands_alone(path)? {
            return Self::of_whole(path);
        }
        let dropped = Self::of_whole(path.parent().unwrap_or(path))?;
        if let Self::Game(folder) = &dropped {
            // A folder of downloads holds games too, but this file is a part of none of them.
            ensure!(
                Download::is_installed_in(folder)?,
                "{} is no download that extract knows, and its folder is no installed game or \
                 mod. Drop the game's own download or folder. If this file holds the game, unpack \
                 or install it first",
                path.display()
            );
        }
        Ok(dropped)
    }

    /// Tells what a folder or a download holds.
    fn of_whole(path: &Path) -> Result<Self> {
        // `.` has no name to add to.
        let path =
            if path.file_name().is_some() { path.into() } else { paths::resolve(&path.join("."))? };
        Ok(if sharing::is_shared(&path) {
            Self::Shared(path)
        } else if transaction::is_mod(&path) {
            Self::Mod(path)
        } else {
            Self::Game(path)
        })
    }
}

pub fn run(paths: &[PathBuf]) -> Result<()> {
    let dropped: Vec<Dropped> =
        paths.iter().map(|path| Dropped::of(path)).collect::<Result<_>>()?;
    let roots = match &dropped[..] {
        [Dropped::Game(game)] => {
            let roots = unpack_each(game)?;
            ui::print("Edit the files there, then drop that folder on extract to pack it")?;
            roots
        }
        [Dropped::Mod(root)] => {
            pack::run(&pack::Args::plain(root, &beside(root, "-game")?))?;
            vec![root.clone()]
        }
        [Dropped::Shared(shared), Dropped::Game(game)]
        | [Dropped::Game(game), Dropped::Shared(shared)] => {
            let output = new_mod_beside(shared, "")?;
            let shared = shared.clone();
            let game = game.clone();
            apply::run(&apply::Args {
                shared,
                game,
                output: output.clone(),
                exe: None,
                prefer: None,
            })?;
            vec![output]
        }
        [Dropped::Shared(shared)] => bail!(
            "{} is a shared mod, which holds no game. Drop both together, or run: extract apply \
             {} GAME -o MOD",
            shared.display(),
            paths::quoted(shared)
        ),
        _ => {
            bail!("that is too much at once. Give one game, one mod, or a shared mod and its game")
        }
    };
    if window::is_own() {
        roots.iter().filter_map(|root| play_key::point_here(root)).for_each(ui::warn);
    }
    Ok(())
}

/// Whoever drops a download cannot choose among its games, so each gets a mod.
fn unpack_each(download: &Path) -> Result<Vec<PathBuf>> {
    let unpack = |choices: &[String], tag: &str| {
        let output = new_mod_beside(download, tag)?;
        unpack::run(&unpack::Args::with_names(download, choices, &output)).map(|()| output)
    };
    let Several(offers) = match unpack(&[], "") {
        Ok(root) => return Ok(vec![root]),
        Err(error) => error.downcast()?,
    };
    let mut roots = Vec::new();
    for offer in &offers {
        let tag = format!("-{}", offer.id.to_ascii_lowercase());
        roots.extend(unpack(&offer.choices, &tag).inspect_err(ui::failure));
    }
    ensure!(
        roots.len() == offers.len(),
        "only {} of the {} games in {} could be unpacked",
        roots.len(),
        offers.len(),
        download.display()
    );
    Ok(roots)
}

/// `path` with `ending` in place of a file's extension.
fn beside(path: &Path, ending: &str) -> Result<PathBuf> {
    let name = if path.is_dir() { path.file_name() } else { path.file_stem() };
    let mut name =
        name.with_context(|| format!("nothing can be put beside {}", path.display()))?.to_owned();
    name.push(ending);
    Ok(path.with_file_name(name))
}

/// Whoever drops a file cannot choose another folder, so a free name is found.
fn new_mod_beside(path: &Path, tag: &str) -> Result<PathBuf> {
    const MOST: usize = 99;
    let mut folder = beside(path, &format!("{tag}-mod"))?;
    for number in 2.. {
        if folder.symlink_metadata().is_err() {
            break;
        }
        ensure!(number <= MOST, "there are {MOST} mods beside {}. Move some away", path.display());
        folder = beside(path, &format!("{tag}-mod-{number}"))?;
    }
    Ok(folder)
}
