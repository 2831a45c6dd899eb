//! Reading, writing and comparing whole folders.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};
use walkdir::WalkDir;

/// Files by their path with `/`.
pub type Files = BTreeMap<String, Vec<u8>>;

pub fn read_files(folder: &Path) -> Result<Files> {
    let mut files = Files::new();
    for item in WalkDir::new(folder) {
        let item = item?;
        if item.file_type().is_file() {
            let name = item.path().strip_prefix(folder)?.to_string_lossy().replace('\\', "/");
            files.insert(name, fs::read(item.path())?);
        }
    }
    Ok(files)
}

pub fn write_files(folder: &Path, files: &Files) -> Result<()> {
    for (name, bytes) in files {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, bytes)?;
    }
    Ok(())
}

pub fn ensure_same(a: &Files, b: &Files, what: &str) -> Result<()> {
    let differing = a.keys().chain(b.keys()).find(|name| a.get(*name) != b.get(*name));
    differing.map_or(Ok(()), |name| anyhow::bail!("{what}: {name} differs"))
}

/// The game folders in `games`, by name.
pub fn game_folders(games: &Path) -> Result<BTreeMap<String, PathBuf>> {
    let items = fs::read_dir(games).with_context(|| format!("cannot read {}", games.display()))?;
    let folders = items.flatten().filter(|item| item.path().is_dir());
    let mut folders: BTreeMap<_, _> =
        folders.map(|item| (item.file_name().to_string_lossy().into(), item.path())).collect();
    folders.retain(|name: &String, _| {
        !["downloads", "expected", "media"].contains(&name.as_str()) && !name.starts_with("format-")
    });
    ensure!(!folders.is_empty(), "{} holds no game folders", games.display());
    Ok(folders)
}

/// The first game folder whose name starts with `name`.
pub fn game_folder(games: &Path, name: &str) -> Option<PathBuf> {
    game_folders(games)
        .ok()?
        .into_iter()
        .find(|(own, _)| own.starts_with(name))
        .map(|(_, path)| path)
}
