//! Makes a whole mod from a shared one and a copy of its game. The shared one may be a stranger's.

use std::collections::{BTreeSet, HashSet};
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::{Contents, Share, may_travel, originals};
use crate::disk::{self, NewFile};
use crate::formats::tiled;
use crate::paths;
use crate::project::Project;
use crate::project::changes::strays;
use crate::project::folder::Folder;
use crate::project::index::EntryKey;
use crate::project::layout::hash;
use crate::project::layout::manifest::{self, Manifest, OriginalFile};
use crate::project::layout::names::ORIGINAL;
use crate::project::unpacking::pristine;
use crate::source::{self, Tree};

pub struct Rebuilt {
    pub manifest: Manifest,
    /// Every file but the manifest.
    pub contents: Contents,
}

/// `shared` is a zip, or a mod folder that may lack `original/`.
pub fn run(shared: &Path, game: &Path, exe: Option<&Path>) -> Result<Rebuilt> {
    let mut contents = if shared.is_dir() { read_folder(shared) } else { read_zip(shared) }?;
    let mut rebuild = || {
        let bytes = contents.remove(manifest::FILE).context("it has no manifest.json")?;
        let mut manifest = Manifest::parse(&bytes).context(manifest::FILE)?;
        let share = contents.remove(super::FILE).map(|bytes| Share::parse(&bytes));
        let share = share.transpose().context(super::FILE)?;
        // A js-dos bundle's settings are no part of its game.
        manifest.original.retain(|original| !original.file.starts_with(".jsdos/"));
        check(&manifest).context(manifest::FILE)?;

        let files = originals::find(&manifest, game, exe)?;
        manifest.original = files.iter().map(OriginalFile::from).collect();
        contents.extend(
            files.iter().map(|(name, bytes)| (format!("{ORIGINAL}/{name}"), bytes.to_vec())),
        );
        complete(&mut manifest, &mut contents, share)?;
        anyhow::Ok(manifest)
    };
    let manifest = rebuild().with_context(|| shared.display().to_string())?;
    Ok(Rebuilt { manifest, contents })
}

/// Tiled runs what a project file tells it to, so that one is always written afresh.
fn is_taken(path: &str) -> bool {
    may_travel(path) && !paths::extension(path).starts_with("tiled-")
}

fn read_folder(root: &Path) -> Result<Contents> {
    let folder = Folder::open(root)?;
    let mut contents = Contents::new();
    let mut total = 0;
    let listed = folder.manifest.files().map(|(path, _)| path).chain([manifest::FILE]);
    for path in listed.chain(folder.unlisted()).filter(|path| is_taken(path)) {
        let Some(bytes) = folder.read(path)? else { continue };
        total += bytes.len();
        source::check_total(total).with_context(|| root.display().to_string())?;
        contents.insert(path.into(), bytes);
    }
    Ok(contents)
}

fn read_zip(path: &Path) -> Result<Contents> {
    let no_mod = || {
        format!(
            "{} is no shared mod. Give a zip that extract share wrote, and then the game",
            path.display()
        )
    };
    let mut tree = Tree::open(path)?.with_context(no_mod)?;
    // A download of a repository has everything in one folder.
    let manifests = tree.names().filter(|name| paths::split(name).1 == manifest::FILE);
    let top = manifests.min_by_key(|name| name.len()).with_context(no_mod)?;
    let top = top.trim_end_matches(manifest::FILE).to_owned();
    // Names that Windows refuses go on to the tree, which warns of them.
    let is_read = |path: &&str| is_taken(path) || !paths::is_portable(path);
    let files = tree.read(|name| name.strip_prefix(&top).filter(is_read).map(Into::into))?;
    Ok(files.iter().map(|(path, bytes)| (path.into(), bytes.to_vec())).collect())
}

/// A manifest decides where files are written, and how many.
fn check(manifest: &Manifest) -> Result<()> {
    let remedy = "Do not trust this mod";
    for (path, _) in manifest.files() {
        let is_allowed = path == tiled::PROJECT || (is_taken(path) && path != manifest::FILE);
        ensure!(is_allowed, "a mod may not have a file at {path}. {remedy}");
    }
    for original in &manifest.original {
        let is_in_hidden_folder =
            paths::split(&original.file).0.split('/').any(|part| part.starts_with('.'));
        ensure!(
            paths::is_portable(&original.file) && !is_in_hidden_folder,
            "a game may not have a file at {}. {remedy}",
            original.file
        );
    }
    source::check_count(manifest.original.len() + manifest.files().count())?;
    let mut seen = HashSet::new();
    for (file, record) in manifest.chunks() {
        ensure!(
            seen.insert(EntryKey::of_record(file, record)),
            "it lists chunk {} of {file} twice. {remedy}",
            record.index
        );
    }
    Ok(())
}

/// Adds the files that were not edited.
fn complete(manifest: &mut Manifest, contents: &mut Contents, share: Option<Share>) -> Result<()> {
    check_names(contents.keys())?;
    let stage = tempfile::tempdir()?;
    let manifest_bytes = manifest.to_bytes()?;
    let mut files: Vec<NewFile<'_>> =
        contents.iter().map(|(path, bytes)| (path.as_str(), &bytes[..])).collect();
    files.push((manifest::FILE, &manifest_bytes));
    disk::write_folder(&stage.path().join("mod"), &files, &[])?;
    let project = Project::open(&stage.path().join("mod"))?;
    let mut unedited = pristine::files(&project)?;
    unedited.retain(|path, _| manifest.files().any(|(listed, _)| listed == path));

    // Another release may write other bytes for the same content.
    let hash_of = |path: &str| {
        unedited
            .get(path)
            .filter(|_| project.folder.find(path).is_none())
            .map(|bytes| hash::of(bytes))
    };
    for record in manifest.archives.iter_mut().flat_map(|archive| &mut archive.chunks) {
        record.hash = record.path.as_deref().and_then(hash_of).or(record.hash.take());
    }
    for side in &mut manifest.side_files {
        side.hash = hash_of(&side.path).unwrap_or(side.hash.clone());
    }

    let mut total = 0;
    for (path, source) in share.iter().flat_map(|share| &share.copies) {
        ensure!(
            is_taken(path) && path != manifest::FILE,
            "a mod may not have a file at {path}. Do not trust this mod"
        );
        let bytes = unedited.get(source).or(contents.get(source));
        let bytes = bytes.with_context(|| {
            format!("{path} should be a copy of {source}, which is no file of the game")
        })?;
        total += bytes.len();
        source::check_total(total)?;
        contents.insert(path.clone(), bytes.clone());
    }
    // In a folder, a file that is missing may have been renamed. A zip's manifest has the new name.
    let stand_ins = strays::sort(&project).stand_ins;
    let is_renamed =
        |path: &str| share.is_none() && stand_ins.iter().any(|(_, listed)| *listed == path);
    for (path, bytes) in unedited {
        if project.folder.find(&path).is_none() && !is_renamed(&path) {
            contents.entry(path).or_insert(bytes);
        }
    }
    check_names(contents.keys())
}

fn check_names<'a>(paths: impl ExactSizeIterator<Item = &'a String>) -> Result<()> {
    source::check_count(paths.len())?;
    let mut seen = BTreeSet::new();
    for path in paths {
        ensure!(
            seen.insert(path.to_lowercase()),
            "it has two files called {path}, in other letter cases. Ask its author to rename one"
        );
    }
    Ok(())
}
