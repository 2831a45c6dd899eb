//! Finds the files that a mod was made from in the receiver's copy of the game.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::{Result, bail};
use idformats::{Files, Game};

use crate::project::layout::hash;
use crate::project::layout::manifest::{self, GameRecord, Manifest, OriginalFile};
use crate::project::layout::names::ORIGINAL;
use crate::source::{self, Download, Tree};
use crate::{disk, paths, words};

/// Files are known by their content, so their names, folders and neighbours may differ. Those that
/// no edit depends on, such as settings and documents, are taken as they are or left out.
pub fn find(
    manifest: &Manifest,
    game: &Path,
    exe: Option<&Path>,
    warnings: &mut Vec<String>,
) -> Result<Files> {
    let mut download = Download::around(game)?;
    if download.tree.names().any(|name| is_mod_manifest(name, &download.tree)) {
        warnings.push(format!(
            "{} holds a mod. Only the game in its {ORIGINAL}/ is used, and none of its edits. To \
             merge those, give the mod's own folder",
            game.display()
        ));
    }
    let sizes: BTreeMap<String, usize> =
        download.tree.sizes().map(|(name, size)| (name.into(), size)).collect();
    let mut at_hand = download.tree.read(|name| {
        let may_be = |original: &OriginalFile| {
            sizes.get(name) == Some(&original.size) || has_name(name, &original.file)
        };
        manifest.original.iter().any(may_be).then(|| name.into())
    })?;
    warnings.append(&mut download.tree.warnings);
    if let Some(exe) = exe {
        at_hand.insert("--exe", disk::read(exe)?);
    }
    let by_hash: BTreeMap<String, &[u8]> =
        at_hand.iter().map(|(_, bytes)| (hash::of(bytes), bytes)).collect();

    let mut files = Files::new();
    let mut lacking = Vec::new();
    let mut total = 0;
    for original in &manifest.original {
        let namesake =
            at_hand.iter().find(|(name, _)| has_name(name, &original.file)).map(|(_, bytes)| bytes);
        let same = by_hash
            .get(&original.hash)
            .map(|bytes| bytes.to_vec())
            .or_else(|| hash::undo_conversion(namesake?, &original.hash, Some(original.size)));
        match same {
            Some(bytes) => files.insert(&original.file, bytes),
            None if is_essential(manifest, &original.file) => {
                return Err(refusal(manifest, &mut download, game, original, namesake.is_some()));
            }
            None if let Some(bytes) = namesake => files.insert(&original.file, bytes.to_vec()),
            None => lacking.push(original.file.as_str()),
        }
        // A manifest may list one large file under many names.
        total += files.get(&original.file).map_or(0, <[u8]>::len);
        source::check_total(total)?;
    }
    check_version(manifest, &files, game)?;
    if !lacking.is_empty() {
        warnings.push(format!(
            "{} lacks {}, which the author's copy had. No edit depends on that",
            game.display(),
            lacking.join(", ")
        ));
    }
    Ok(files)
}

fn is_mod_manifest(name: &str, tree: &Tree) -> bool {
    let original = name.strip_suffix(manifest::FILE).map(|top| format!("{top}{ORIGINAL}/"));
    original.is_some_and(|folder| tree.names().any(|other| other.starts_with(&folder)))
}

fn has_name(path: &str, name: &str) -> bool {
    paths::split(path).1.eq_ignore_ascii_case(paths::split(name).1)
}

fn is_essential(manifest: &Manifest, file: &str) -> bool {
    let mut tables = manifest.archives.iter().flat_map(|archive| &archive.tables);
    let is_of_game = Game::is_archive_name(file)
        && paths::extension(file).eq_ignore_ascii_case(&manifest.game.id);
    is_of_game
        || paths::extension(file) == "pat"
        || manifest.archives.iter().any(|archive| archive.file == file)
        || tables.any(|table| table.file == file)
}

/// A mod of raw chunks does not list its EXE, which may still be another version's.
fn check_version(manifest: &Manifest, files: &Files, game: &Path) -> Result<()> {
    let needed = &manifest.game;
    let shown = game.display();
    match Game::open_with(files.clone(), &manifest.open_options()?) {
        Ok(found) if needed.version.is_none() || found.version() == needed.version.as_deref() => {
            Ok(())
        }
        Ok(found) => bail!(
            "it needs {needed}, and {shown} is {}. Give that version",
            GameRecord::from(&found)
        ),
        Err(error) => bail!(
            "it needs {needed}, and {shown} does not open as that ({error}). Give a whole copy"
        ),
    }
}

/// The CKPatch script among the author's files, which marks them as a fan mod.
fn script_of(manifest: &Manifest) -> Option<&str> {
    let mut names = manifest.original.iter().map(|original| original.file.as_str());
    manifest.options.script().or_else(|| names.find(|name| paths::extension(name) == "pat"))
}

fn refusal(
    manifest: &Manifest,
    download: &mut Download,
    game: &Path,
    original: &OriginalFile,
    is_there: bool,
) -> anyhow::Error {
    let needed = manifest.game.to_string();
    let shown = game.display();
    let file = &original.file;
    let message = match source::only_game(download).map(|game| GameRecord::from(&game).to_string())
    {
        Some(found) if found != needed && (is_there || !needed.starts_with(&found)) => {
            format!("{shown} is {found}. Give a copy of the one needed")
        }
        _ if let Some(script) = script_of(manifest) => format!(
            "it was made from the fan mod that {script} belongs to. The {file} of that is not in \
             {shown}, so give that fan mod"
        ),
        _ if is_there => format!(
            "the {file} in {shown} is not the author's, which has {} bytes. Give the same release \
             as it was downloaded, or the fan mod that the author started from",
            words::figure(original.size)
        ),
        _ if paths::extension(file) == "exe" => {
            format!("{shown} has no {file}. Name it with --exe")
        }
        _ => format!(
            "{shown} has no {file}. Give all files of the game that the author started from"
        ),
    };
    anyhow::anyhow!("it needs {needed}, and {message}")
}
