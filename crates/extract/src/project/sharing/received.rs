//! Reads a shared mod from a zip or a folder. The mod may be a stranger's, so only the files that a
//! mod is made of are taken.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use idformats::{Files, Revision};

use super::{Contents, Share};
use crate::formats::tiled;
use crate::paths;
use crate::project::index::EntryKey;
use crate::project::inventory::scripts::{self, Candidates};
use crate::project::layout::allowed_files;
use crate::project::layout::manifest::{self, ExtraFile, Manifest};
use crate::project::layout::names::{ORIGINAL, PROGRAM_FILES};
use crate::project::listing;
use crate::source::{self, Tree};

/// The remedy for a shared mod that `share` cannot have written.
const DISTRUST: &str = "Do not trust this mod";

/// A shared mod in memory, whose manifest has been checked.
pub struct Received {
    pub manifest: Manifest,
    /// The content of `share.json`. A plain mod folder has no such file.
    pub share: Option<Share>,
    /// The files that were taken, without those two.
    pub contents: Contents,
    /// The received Tiled project. Tiled runs the commands in a project, so this one is only
    /// compared with the usual one, and never written.
    pub tiled_project: Option<Vec<u8>>,
    /// The paths of the files that were not taken.
    pub left_out: Vec<String>,
}

/// Reads a zip, or a mod folder whose lock the caller holds.
pub fn read(shared: &Path) -> Result<Received> {
    let Opened { mut tree, all_names } = open(shared)?;
    let top = find_top(&tree).with_context(|| no_shared_mod(shared))?;
    ensure!(top.is_empty() || !shared.is_dir(), no_shared_mod(shared));
    let mut received = read_mod(&mut tree, &top).with_context(|| shared.display().to_string())?;

    for name in &all_names {
        let path = name.strip_prefix(&top).unwrap_or(name);
        let was_taken = received.contents.contains_key(path)
            || received.contents.contains_key(&scripts::disarmed(path))
            || [manifest::FILE, super::FILE].contains(&path);
        if !was_taken {
            received.left_out.push(path.into());
        }
    }
    Ok(received)
}

/// A zip or a folder, before any of its files is read.
struct Opened {
    /// The files that may be read.
    tree: Tree,
    /// The names of all files, including the links that `tree` leaves out.
    all_names: Vec<String>,
}

fn open(shared: &Path) -> Result<Opened> {
    if !shared.is_dir() {
        let tree = Tree::open(shared)?.with_context(|| no_shared_mod(shared))?;
        let all_names = tree.names().map(Into::into).collect();
        return Ok(Opened { tree, all_names });
    }

    let mut readable = Vec::new();
    let mut all_names = Vec::new();
    for file in listing::all_files(shared)? {
        let has_unicode_name = file.path == shared.join(&file.name);
        if file.is_plain && has_unicode_name {
            // A file whose size cannot be told fails when it is read.
            let size = file.path.metadata().map_or(0, |metadata| metadata.len());
            readable.push((file.name.clone(), size));
        }
        all_names.push(file.name);
    }
    Ok(Opened { tree: Tree::on_disk(shared, readable), all_names })
}

/// Gives what comes before each of the mod's paths in `tree`, or `None` if there is no manifest.
/// A zip from `share` has nothing there, but a download of a repository has all in one folder.
fn find_top(tree: &Tree) -> Option<String> {
    let manifests = tree.names().filter(|name| paths::split(name).1 == manifest::FILE);
    let outermost = manifests.min_by_key(|name| name.len())?;
    Some(outermost.trim_end_matches(manifest::FILE).to_owned())
}

/// Reads the mod whose paths in `tree` start with `top`. The result's `left_out` is empty.
fn read_mod(tree: &mut Tree, top: &str) -> Result<Received> {
    // The caller has found `top` by the manifest, so that file is there.
    let manifest = read_if_there(tree, top, manifest::FILE)?.unwrap_or_default();
    let mut manifest = Manifest::parse(&manifest).context(manifest::FILE)?;
    let share = match read_if_there(tree, top, super::FILE)? {
        Some(bytes) => Some(Share::parse(&bytes).context(super::FILE)?),
        None => None,
    };
    let tiled_project = read_if_there(tree, top, tiled::PROJECT)?;

    // A js-dos bundle's settings are no part of its game.
    manifest.original.retain(|original| !original.file.starts_with(".jsdos/"));
    check_manifest(&manifest).context(manifest::FILE)?;

    let contents = read_contents(tree, top, &manifest)?;
    Ok(Received { manifest, share, contents, tiled_project, left_out: Vec::new() })
}

fn read_if_there(tree: &mut Tree, top: &str, path: &str) -> Result<Option<Vec<u8>>> {
    let name = format!("{top}{path}");
    if !tree.names().any(|other| other == name) {
        return Ok(None);
    }
    tree.read_one(&name).map(Some)
}

/// Reads the files that a mod may have, and then those with other extensions that its scripts load.
/// The latter get names that no system runs.
fn read_contents(tree: &mut Tree, top: &str, manifest: &Manifest) -> Result<Contents> {
    let listed = ListedPaths::new(manifest);
    let paths: Vec<String> =
        tree.names().filter_map(|name| name.strip_prefix(top)).map(Into::into).collect();
    let mut contents = Contents::new();

    let allowed = tree.read(|name| {
        let path = name.strip_prefix(top)?;
        let is_loaded_by_game = listed.contains(path) && path.starts_with(PROGRAM_FILES);
        (allowed_files::is_mod_file(path) || is_loaded_by_game).then(|| path.into())
    })?;
    add_unless_program(&mut contents, &allowed, &listed);

    let loaded = loaded_by_scripts(&contents, &paths, manifest.revision());
    let disarmed = tree.read(|name| {
        let path = name.strip_prefix(top)?;
        let new_path = scripts::disarmed(path);
        let needs_new_path =
            !allowed_files::is_mod_file(path) && allowed_files::is_mod_file(&new_path);
        (needs_new_path && loaded.contains(path)).then_some(new_path)
    })?;
    add_unless_program(&mut contents, &disarmed, &listed);
    Ok(contents)
}

/// The paths of a manifest's assets and side files, to be looked up in any letter case.
struct ListedPaths(HashSet<String>);

impl ListedPaths {
    fn new(manifest: &Manifest) -> Self {
        Self(manifest.files().map(|(path, _)| path.to_lowercase()).collect())
    }

    fn contains(&self, path: &str) -> bool {
        self.0.contains(&path.to_lowercase())
    }
}

/// Adds `files` to `contents`, except for the executables among those that are not `listed`.
fn add_unless_program(contents: &mut Contents, files: &Files, listed: &ListedPaths) {
    for (path, bytes) in files.iter() {
        if listed.contains(path) || !allowed_files::is_program(bytes) {
            contents.insert(path.into(), bytes.into());
        }
    }
}

/// Gives those of `paths` that the scripts among `contents` load.
fn loaded_by_scripts<'a>(
    contents: &Contents,
    paths: &'a [String],
    revision: Revision,
) -> HashSet<&'a str> {
    let candidates = Candidates::new(paths.iter().map(String::as_str));
    let mut loaded = HashSet::new();
    for (path, script) in contents.iter().filter(|(path, _)| scripts::is_script(path)) {
        loaded.extend(candidates.loaded_by(path, script, revision));
    }
    loaded
}

/// Fails if a manifest would have files written where a mod has none, or too many files.
fn check_manifest(manifest: &Manifest) -> Result<()> {
    for (path, _) in manifest.files() {
        // Such a file has the extension that the game gives it, which is checked once that is open.
        let is_loaded_by_game =
            paths::split(path).0 == PROGRAM_FILES && allowed_files::is_plain_path(path);
        let is_allowed =
            path == tiled::PROJECT || allowed_files::is_mod_file(path) || is_loaded_by_game;
        ensure!(is_allowed, forbidden_path(path));
    }
    for ExtraFile { path, .. } in &manifest.extra_files {
        ensure!(allowed_files::is_mod_file(path), forbidden_path(path));
    }
    for original in &manifest.original {
        let (folder, _) = paths::split(&original.file);
        let is_in_hidden_folder = folder.split('/').any(|name| name.starts_with('.'));
        ensure!(
            paths::is_portable(&original.file) && !is_in_hidden_folder,
            "a game may not have a file at {ORIGINAL}/{}. {DISTRUST}",
            original.file
        );
    }

    source::check_file_count(manifest.original.len() + manifest.files().count())?;
    let mut seen = HashSet::new();
    for (file, record) in manifest.chunks() {
        ensure!(
            seen.insert(EntryKey::from_record(file, record)),
            "it lists chunk {} of {file} twice. {DISTRUST}",
            record.index
        );
    }
    Ok(())
}

/// The message for a shared mod that would put a file where no mod has one.
pub(super) fn forbidden_path(path: &str) -> String {
    format!("a mod may not have a file at {path}. {DISTRUST}")
}

/// The message for a zip or folder that holds no mod.
fn no_shared_mod(shared: &Path) -> String {
    format!(
        "{} is not a shared mod. Give a zip that extract share wrote as the first argument, and \
         the game as the second",
        shared.display()
    )
}
