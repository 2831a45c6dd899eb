//! `extract PATH...`, which is what runs when something is dropped on the program.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};

use super::{apply, pack, unpack};
use crate::project::layout::manifest;
use crate::project::output::play_key;
use crate::project::sharing;
use crate::source::Tree;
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
    /// Any file but a zip stands for its folder: the game's EXE, say, or the mod's project.
    fn of(path: &Path) -> Result<Self> {
        let is_zip = !path.is_dir() && Tree::open(path)?.is_some();
        let folder = path.parent().filter(|_| !is_zip && !path.is_dir());
        let path = folder.unwrap_or(path);
        // `.` has no name to add to.
        let path =
            if path.file_name().is_some() { path.into() } else { paths::resolve(&path.join("."))? };
        Ok(if sharing::is_shared(&path) {
            Self::Shared(path)
        } else if path.join(manifest::FILE).is_file() {
            Self::Mod(path)
        } else {
            Self::Game(path)
        })
    }
}

pub fn run(paths: &[PathBuf]) -> Result<()> {
    let dropped: Vec<Dropped> =
        paths.iter().map(|path| Dropped::of(path)).collect::<Result<_>>()?;
    let root = match &dropped[..] {
        [Dropped::Game(game)] => {
            let output = new_mod_beside(game)?;
            unpack::run(&unpack::Args::with_names(game, &output))?;
            ui::print("Edit the files there, then drop that folder on extract to pack it")?;
            output
        }
        [Dropped::Mod(root)] => {
            pack::run(&pack::Args::plain(root, &beside(root, "-game")?))?;
            root.clone()
        }
        [Dropped::Shared(shared), Dropped::Game(game)]
        | [Dropped::Game(game), Dropped::Shared(shared)] => {
            let output = new_mod_beside(shared)?;
            let shared = shared.clone();
            let game = game.clone();
            apply::run(&apply::Args { shared, game, output: output.clone(), exe: None })?;
            output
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
        play_key::point_here(&root);
    }
    Ok(())
}

/// `path` with `ending` in place of a zip's extension.
fn beside(path: &Path, ending: &str) -> Result<PathBuf> {
    let name = if path.is_dir() { path.file_name() } else { path.file_stem() };
    let mut name =
        name.with_context(|| format!("nothing can be put beside {}", path.display()))?.to_owned();
    name.push(ending);
    Ok(path.with_file_name(name))
}

/// Whoever drops a file cannot choose another folder, so a free name is found.
fn new_mod_beside(path: &Path) -> Result<PathBuf> {
    const MOST: usize = 99;
    let mut folder = beside(path, "-mod")?;
    for number in 2.. {
        if folder.symlink_metadata().is_err() {
            break;
        }
        ensure!(number <= MOST, "there are {MOST} mods beside {}. Move some away", path.display());
        folder = beside(path, &format!("-mod-{number}"))?;
    }
    Ok(folder)
}
