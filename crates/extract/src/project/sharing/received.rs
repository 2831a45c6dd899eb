//! Reads a stranger's zip or folder, and takes only what a mod is made of.

use std::collections::HashSet;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use idformats::Revision;

use super::{Contents, Share};
use crate::formats::tiled;
use crate::paths;
use crate::project::index::EntryKey;
use crate::project::inventory::scripts::{self, Candidates};
use crate::project::layout::allowed_files;
use crate::project::layout::manifest::{self, ExtraFile, Manifest};
use crate::project::layout::names::{ORIGINAL, PROGRAM_FILES};
use crate::project::listing::{self, DiskFile};
use crate::source::{self, Tree};

pub const DISTRUST: &str = "Do not trust this mod";

pub struct Received {
    pub manifest: Manifest,
    pub share: Option<Share>,
    pub contents: Contents,
    /// Tiled runs what its project tells it to, so this is only there to be compared.
    pub project: Option<Vec<u8>>,
    pub left_out: Vec<String>,
}

/// Reads a zip, or a mod folder whose lock the caller holds.
pub fn read(shared: &Path) -> Result<Received> {
    let no_mod = || {
        format!(
            "{} is no shared mod. Give a zip that extract share wrote, and then the game",
            shared.display()
        )
    };
    let (mut tree, names) = if shared.is_dir() {
        let items = listing::all_files(shared)?;
        let is_readable = |item: &&DiskFile| item.is_plain && item.path == shared.join(&item.name);
        let size =
            |item: &DiskFile| (item.name.clone(), item.path.metadata().map_or(0, |m| m.len()));
        let tree = Tree::on_disk(shared, items.iter().filter(is_readable).map(size).collect());
        (tree, items.into_iter().map(|item| item.name).collect::<Vec<_>>())
    } else {
        let tree = Tree::open(shared)?.with_context(no_mod)?;
        let names = tree.names().map(Into::into).collect();
        (tree, names)
    };
    // A download of a repository has everything in one folder.
    let manifests = tree.names().filter(|name| paths::split(name).1 == manifest::FILE);
    let top = manifests.min_by_key(|name| name.len()).with_context(no_mod)?;
    let top = top.trim_end_matches(manifest::FILE).to_owned();
    ensure!(top.is_empty() || !shared.is_dir(), no_mod());
    let mut received = take(&mut tree, &top).with_context(|| shared.display().to_string())?;

    let is_read = |path: &str| {
        received.contents.contains_key(path)
            || received.contents.contains_key(&scripts::disarmed(path))
            || [manifest::FILE, super::FILE].contains(&path)
    };
    let paths = names.iter().map(|name| name.strip_prefix(&top).unwrap_or(name));
    received.left_out = paths.filter(|path| !is_read(path)).map(Into::into).collect();
    Ok(received)
}

fn take(tree: &mut Tree, top: &str) -> Result<Received> {
    let mut read = |name: &str| {
        let name = format!("{top}{name}");
        let is_there = tree.names().any(|other| other == name);
        is_there.then(|| tree.read_one(&name)).transpose()
    };
    let mut manifest =
        Manifest::parse(&read(manifest::FILE)?.unwrap_or_default()).context(manifest::FILE)?;
    let share = read(super::FILE)?.map(|bytes| Share::parse(&bytes)).transpose();
    let share = share.context(super::FILE)?;
    let project = read(tiled::PROJECT)?;
    // A js-dos bundle's settings are no part of its game.
    manifest.original.retain(|original| !original.file.starts_with(".jsdos/"));
    check(&manifest).context(manifest::FILE)?;

    let listed: HashSet<String> = manifest.files().map(|(path, _)| path.to_lowercase()).collect();
    let is_listed = |path: &str| listed.contains(&path.to_lowercase());
    let names: Vec<String> =
        tree.names().filter_map(|name| name.strip_prefix(top)).map(Into::into).collect();
    let mut contents = Contents::new();
    let mut read_all = |contents: &mut Contents, choose: &dyn Fn(&str) -> Option<String>| {
        let files = tree.read(|name| choose(name.strip_prefix(top)?))?;
        let is_data =
            |(path, bytes): &(&str, &[u8])| is_listed(path) || !allowed_files::is_program(bytes);
        contents
            .extend(files.iter().filter(is_data).map(|(path, bytes)| (path.into(), bytes.into())));
        anyhow::Ok(())
    };
    read_all(&mut contents, &|path| {
        let is_loaded_file = is_listed(path) && path.starts_with(PROGRAM_FILES);
        (allowed_files::is_mod_file(path) || is_loaded_file).then(|| path.into())
    })?;
    let loaded = loaded_by_scripts(&contents, &names, manifest.revision());
    read_all(&mut contents, &|path| {
        let new = scripts::disarmed(path);
        let needs_new_name = !allowed_files::is_mod_file(path) && allowed_files::is_mod_file(&new);
        (needs_new_name && loaded.contains(path)).then_some(new)
    })?;
    Ok(Received { manifest, share, contents, project, left_out: Vec::new() })
}

/// Those of `names` that the scripts among `contents` load.
fn loaded_by_scripts<'a>(
    contents: &Contents,
    names: &'a [String],
    revision: Revision,
) -> HashSet<&'a str> {
    let candidates = Candidates::new(names.iter().map(String::as_str));
    let mut loaded = HashSet::new();
    for (path, script) in contents.iter().filter(|(path, _)| scripts::is_script(path)) {
        loaded.extend(candidates.loaded_by(path, script, revision));
    }
    loaded
}

/// A manifest decides where files are written, and how many.
fn check(manifest: &Manifest) -> Result<()> {
    for (path, _) in manifest.files() {
        // These have the extension that the game gives them, which is checked once it is open.
        let is_loaded_file =
            paths::split(path).0 == PROGRAM_FILES && allowed_files::is_plain_path(path);
        let is_allowed =
            path == tiled::PROJECT || allowed_files::is_mod_file(path) || is_loaded_file;
        ensure!(is_allowed, "a mod may not have a file at {path}. {DISTRUST}");
    }
    for ExtraFile { path, .. } in &manifest.extra_files {
        ensure!(
            allowed_files::is_mod_file(path),
            "a mod may not have a file at {path}. {DISTRUST}"
        );
    }
    for original in &manifest.original {
        let is_in_hidden_folder =
            paths::split(&original.file).0.split('/').any(|part| part.starts_with('.'));
        ensure!(
            paths::is_portable(&original.file) && !is_in_hidden_folder,
            "a game may not have a file at {ORIGINAL}/{}. {DISTRUST}",
            original.file
        );
    }
    source::check_count(manifest.original.len() + manifest.files().count())?;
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
