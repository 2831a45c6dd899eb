//! Lists the files that ModId has exported for one game.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail};

use crate::formats::modid::definition::{self, Definition};
use crate::formats::modid::file_name::{self, Content, FileName, NamedKind};
use crate::formats::text;
use crate::{disk, paths};

/// A folder that ModId has exported to, or one file from such a folder.
pub struct Export {
    folder: PathBuf,
    /// The name of each file, by what it holds.
    pub files: BTreeMap<Content, String>,
    /// The project's `.def` file, if it lies in the folder.
    pub definition: Option<Definition>,
    /// Whether the modder has asked for the whole folder.
    pub is_whole_folder: bool,
    /// The names that start like those of the export, but that ModId does not read.
    pub strays: Vec<String>,
}

impl Export {
    /// Whether `path` is a folder, or a file with a name that ModId gives. `game` is the extension of
    /// the game's files.
    pub fn may_be_at(path: &Path, game: &str) -> bool {
        if path.is_dir() {
            return true;
        }
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let Some(parsed) = file_name::parse(&name) else { return false };
        // A file of another game counts too, so that `open` can say what is wrong with it.
        parsed.game.eq_ignore_ascii_case(game) || !is_demo(&parsed)
    }

    /// Lists the files for the game whose files have the extension `game`.
    pub fn open(path: &Path, game: &str) -> Result<Self> {
        let game = game.to_ascii_lowercase();
        let is_whole_folder = path.is_dir();
        let folder = if is_whole_folder { path } else { path.parent().unwrap_or(path) };
        let names_in_folder = file_names(folder)?;
        let only_name = [path.file_name().unwrap_or_default().to_string_lossy().into_owned()];
        let names = if is_whole_folder { &names_in_folder[..] } else { &only_name };

        let mut files = BTreeMap::new();
        let mut strays = Vec::new();
        let mut file_of_other_game = None;
        for name in names {
            match file_name::parse(name) {
                Some(parsed) if parsed.game == game => {
                    if let Some(twin) = files.insert(parsed.content, name.clone()) {
                        bail!("{twin} and {name} are for the same thing. Move one of them away");
                    }
                }
                Some(parsed) if !is_demo(&parsed) => {
                    file_of_other_game = file_of_other_game.or(Some(name))
                }
                _ if is_stray(name, &game) => strays.push(name.clone()),
                _ => {}
            }
        }
        if files.is_empty() {
            if let Some(name) = file_of_other_game {
                bail!(
                    "{name} is from another game, since this game's files would start with \
                     {game}_. Import it into a mod of the game that ModId exported it from"
                );
            }
            bail!(
                "it holds no files from ModId, such as {game}_pic_0000.bmp. Give the folder that \
                 ModId was given with -bmpdir"
            );
        }

        let definition = find_definition(folder, &names_in_folder, &game)?;
        Ok(Self { folder: folder.into(), files, definition, is_whole_folder, strays })
    }

    pub fn read(&self, name: &str) -> Result<Vec<u8>> {
        disk::read(&self.folder.join(name))
    }
}

/// A demo's name is no sign of another game, since any file may be called `demo1.png`.
fn is_demo(name: &FileName) -> bool {
    matches!(name.content, Content::Named(NamedKind::Demo, _))
}

/// Whether a file may be meant as a part of the export. ModId's own backups are not.
fn is_stray(name: &str, game: &str) -> bool {
    name.to_ascii_lowercase().starts_with(&format!("{game}_"))
        && !paths::extension(name).starts_with("bak")
}

/// The sorted names of the files in a folder. An empty path stands for the current folder.
fn file_names(folder: &Path) -> Result<Vec<String>> {
    let folder = Path::new(".").join(folder);
    let cannot_read = || format!("cannot read {}", folder.display());
    let mut names = Vec::new();
    for item in fs::read_dir(&folder).with_context(cannot_read)? {
        let item = item.with_context(cannot_read)?;
        if item.path().is_file() {
            names.push(item.file_name().to_string_lossy().into_owned());
        }
    }
    names.sort();
    Ok(names)
}

/// Reads the one `.def` file for `game` among `names`, if there is one.
fn find_definition(folder: &Path, names: &[String], game: &str) -> Result<Option<Definition>> {
    let mut found: Option<(&str, Definition)> = None;
    for name in names.iter().filter(|name| paths::extension(name) == "def") {
        let source = text::decode(&disk::read(&folder.join(name))?);
        let definition =
            source.and_then(|source| definition::read(&source)).with_context(|| name.clone())?;
        if definition.game != game {
            continue;
        }
        if let Some((other, _)) = found {
            bail!("{other} and {name} both describe this game. Move away the one that is not used");
        }
        found = Some((name, definition));
    }
    Ok(found.map(|(_, definition)| definition))
}
