//! Finds the files that a mod was made from in the receiver's copy of the game.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use anyhow::{Result, anyhow, bail};
use idformats::{Files, Game};

use crate::project::layout::hash;
use crate::project::layout::manifest::{self, GameRecord, Manifest, OriginalFile};
use crate::project::layout::names::ORIGINAL;
use crate::source::{self, Download, Tree};
use crate::{disk, paths, words};

/// Gives the files that `manifest` lists under `original`, from the folder or download at `game`.
/// `exe` is the executable, if that is not with the game.
///
/// Files are known by their content, so their names, folders and neighbours may differ. Those that
/// no edit depends on, such as settings and documents, are taken as they are or left out.
pub fn find(
    manifest: &Manifest,
    game: &Path,
    exe: Option<&Path>,
    warnings: &mut Vec<String>,
) -> Result<Files> {
    let mut download = Download::open_or_containing_folder(game)?;
    if holds_a_mod(&download.tree) {
        warnings.push(format!(
            "{} holds a mod. Only the game in its {ORIGINAL}/ is used, and none of its edits. To \
             merge the edits too, give the mod's own folder",
            game.display()
        ));
    }
    let mut candidates = read_candidates(manifest, &mut download.tree)?;
    warnings.append(&mut download.tree.warnings);
    if let Some(exe) = exe {
        // This file is only found by its content, so any name will do.
        candidates.insert("--exe", disk::read(exe)?);
    }
    let candidates_by_hash: BTreeMap<String, &[u8]> =
        candidates.iter().map(|(_, bytes)| (hash::of_bytes(bytes), bytes)).collect();

    let mut files = Files::new();
    let mut lacking = Vec::new();
    let mut total_size = 0;
    for original in &manifest.original {
        match look_for(original, &candidates, &candidates_by_hash) {
            Found::Same(bytes) => files.insert(&original.file, bytes),
            found if is_essential(manifest, &original.file) => {
                let reason = explain_mismatch(manifest, &mut download, game, original, &found);
                return Err(anyhow!("it needs {}, and {reason}", manifest.game));
            }
            Found::OtherContent(bytes) => files.insert(&original.file, bytes.to_vec()),
            Found::Nothing => lacking.push(original.file.as_str()),
        }
        // A stranger's manifest may list one large file under many names.
        total_size += files.get(&original.file).map_or(0, <[u8]>::len);
        source::check_total_size(total_size)?;
    }

    check_version(manifest, &files, game)?;
    if !lacking.is_empty() {
        warnings.push(format!(
            "{} lacks {}, which the author's copy had. The mod's edits work all the same",
            game.display(),
            lacking.join(", ")
        ));
    }
    Ok(files)
}

/// Whether any folder in `tree` has both a manifest and an `original/`.
fn holds_a_mod(tree: &Tree) -> bool {
    for mod_folder in tree.names().filter_map(|name| name.strip_suffix(manifest::FILE)) {
        let original = format!("{mod_folder}{ORIGINAL}/");
        if tree.names().any(|name| name.starts_with(&original)) {
            return true;
        }
    }
    false
}

/// Reads the files of `tree` that have the size or the name of one of the author's files.
fn read_candidates(manifest: &Manifest, tree: &mut Tree) -> Result<Files> {
    let mut wanted = BTreeSet::new();
    for (name, size) in tree.sizes() {
        let mut originals = manifest.original.iter();
        if originals.any(|original| original.size == size || has_same_name(name, &original.file)) {
            wanted.insert(name.to_owned());
        }
    }
    tree.read(|name| wanted.get(name).cloned())
}

/// Whether two paths end in the same file name, in any letter case.
fn has_same_name(first: &str, second: &str) -> bool {
    paths::split(first).1.eq_ignore_ascii_case(paths::split(second).1)
}

/// What the receiver's copy of the game has for one of the author's files.
enum Found<'a> {
    /// The copy has a file with the same content.
    Same(Vec<u8>),
    /// The copy has a file of the same name, with this other content.
    OtherContent(&'a [u8]),
    Nothing,
}

/// Looks for one of the author's files, first by its content and then by its name.
fn look_for<'a>(
    original: &OriginalFile,
    candidates: &'a Files,
    candidates_by_hash: &BTreeMap<String, &[u8]>,
) -> Found<'a> {
    if let Some(bytes) = candidates_by_hash.get(&original.hash) {
        return Found::Same(bytes.to_vec());
    }
    let Some((_, bytes)) = candidates.iter().find(|(name, _)| has_same_name(name, &original.file))
    else {
        return Found::Nothing;
    };
    match hash::restore_line_ends(bytes, &original.hash, Some(original.size)) {
        Some(with_authors_line_ends) => Found::Same(with_authors_line_ends),
        None => Found::OtherContent(bytes),
    }
}

/// Whether the mod's edits may depend on the game's `file`: an archive, a script, or a file with
/// an archive's table.
fn is_essential(manifest: &Manifest, file: &str) -> bool {
    let is_archive_of_this_game = Game::is_archive_name(file)
        && paths::extension(file).eq_ignore_ascii_case(&manifest.game.id);
    let mut tables = manifest.archives.iter().flat_map(|archive| &archive.tables);
    is_archive_of_this_game
        || paths::extension(file) == "pat"
        || manifest.archives.iter().any(|archive| archive.file == file)
        || tables.any(|table| table.file == file)
}

/// Fails unless `files` open as the version of the game that the mod is for. The hashes do not
/// always prove that, since the EXE is not essential to a mod of raw chunks.
fn check_version(manifest: &Manifest, files: &Files, game: &Path) -> Result<()> {
    let needed = &manifest.game;
    let shown = game.display();
    let found = match Game::open_with(files.clone(), &manifest.open_options()?) {
        Ok(found) => found,
        Err(error) => bail!(
            "it needs {needed}, and {shown} does not open as that game ({error}). Give a whole \
             copy of the game"
        ),
    };
    if needed.version.is_some() && found.version() != needed.version.as_deref() {
        bail!(
            "it needs {needed}, and {shown} is {}. Give the version that the mod needs",
            GameRecord::from(&found)
        );
    }
    Ok(())
}

/// The CKPatch script among the author's files. If there is one, the author's game was a fan mod.
fn fan_mod_script(manifest: &Manifest) -> Option<&str> {
    if let Some(chosen) = manifest.options.script() {
        return Some(chosen);
    }
    let mut names = manifest.original.iter().map(|original| original.file.as_str());
    names.find(|name| paths::extension(name) == "pat")
}

/// Gives the likeliest reason why the copy at `game` does not have the essential file `original`,
/// and a remedy.
fn explain_mismatch(
    manifest: &Manifest,
    download: &mut Download,
    game: &Path,
    original: &OriginalFile,
    found: &Found<'_>,
) -> String {
    let shown = game.display();
    let file = &original.file;
    let has_other_content = matches!(found, Found::OtherContent(_));

    if let Some(given) = source::only_game(download) {
        let given = GameRecord::from(&given).to_string();
        let needed = manifest.game.to_string();
        // Without the missing file, the right game may be known by its title but not its version.
        let may_only_lack_file = !has_other_content && needed.starts_with(&given);
        if given != needed && !may_only_lack_file {
            return format!("{shown} is {given}. Give a copy of the game that the mod needs");
        }
    }

    if let Some(script) = fan_mod_script(manifest) {
        format!(
            "it was made from the fan mod that {script} belongs to. That fan mod's {file} is not \
             in {shown}, so give that fan mod as GAME"
        )
    } else if has_other_content {
        format!(
            "the {file} in {shown} is not the author's, which has {} bytes. Give the same release \
             as it was downloaded, or the fan mod that the author started from",
            words::figure(original.size)
        )
    } else if paths::extension(file) == "exe" {
        format!("{shown} has no {file}. Give that file with --exe")
    } else {
        format!("{shown} has no {file}. Give all files of the game that the author started from")
    }
}
