//! The modder's own CKPatch scripts.

use idformats::Files;

use super::finding::Finding;
use super::{Changes, Edit};
use crate::formats::text;
use crate::paths;
use crate::project::Project;
use crate::project::layout::names::PATCHES;

const DISARMED: &str = ".bin";

/// Applies the scripts in `patches/` by name, and warns of those that are not applied.
pub fn apply(changes: &mut Changes<'_>) {
    let remedy = if changes.project.corrections().applies_patches {
        let files = read_folder(changes);
        add_scripts(changes, &files);
        "with a name that ends in .pat"
    } else {
        "and run extract upgrade"
    };
    for stray in changes.strays.iter_mut().filter(|stray| is_script(changes.project, &stray.path)) {
        stray.advice = Some(format!("this script is not applied. Put it in {PATCHES}/, {remedy}"));
    }
}

fn read_folder(changes: &mut Changes<'_>) -> Files {
    let mut files = Vec::new();
    let strays = changes.strays.iter().map(|stray| &stray.path);
    for path in strays.filter(|path| is_among_patches(path)) {
        match changes.project.folder.read(path) {
            Ok(bytes) => files.push((path.clone(), bytes.unwrap_or_default())),
            Err(error) => changes.problems.push(Finding::new(Some(path), format!("{error:#}"))),
        }
    }
    with_own_names(files)
}

/// Each file, and one that was [`disarmed`] under its own name too.
pub fn with_own_names(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Files {
    let mut all = Files::new();
    for (path, bytes) in files {
        let own =
            path.strip_suffix(DISARMED).filter(|own| all.get(own).is_none() && !is_applied(own));
        own.into_iter().for_each(|own| all.insert(own, bytes.clone()));
        all.insert(path, bytes);
    }
    all
}

/// The scripts, and the files that they name, are no strays afterwards.
fn add_scripts(changes: &mut Changes<'_>, files: &Files) {
    for (path, bytes) in files.iter().filter(|(path, _)| is_applied(path)) {
        let said = |message: String| Finding::new(Some(path), message);
        // Its words take far more room than its characters, and it is checked against the EXE.
        if changes.project.allowance.account(path).spend(16 * bytes.len() + (1 << 16)).is_err() {
            return;
        }
        match changes.editor.add_script(path, files) {
            Ok(warnings) => changes.warnings.extend(warnings.into_iter().map(said)),
            Err(errors) => {
                changes.problems.extend(errors.all().map(|error| said(error.message().into())));
            }
        }
        changes.edits.push(Edit { path: path.into(), label: None, asset: None, added: true });
    }
    let sources = sources(files.iter());
    let is_read = |path: &str| {
        let own = path.strip_suffix(DISARMED).filter(|own| paths::split(own).1.contains('.'));
        files.get(path).is_some() && (is_applied(path) || is_named(&sources, own.unwrap_or(path)))
    };
    changes.strays.retain(|stray| !is_read(&stray.path));
}

/// The scripts among `files`, as one text for [`is_named`].
pub fn sources<'a>(files: impl Iterator<Item = (&'a str, &'a [u8])>) -> String {
    let scripts = files.filter(|(path, _)| is_applied(path));
    scripts.map(|(_, bytes)| text::decode(bytes).unwrap_or_default().to_ascii_lowercase()).collect()
}

pub fn is_named(sources: &str, path: &str) -> bool {
    is_among_patches(path) && sources.contains(&paths::split(path).1.to_ascii_lowercase())
}

/// A name that no system runs, and under which a script still finds the file at `path`.
pub fn disarmed(path: &str) -> String {
    format!("{path}{DISARMED}")
}

pub fn is_applied(path: &str) -> bool {
    is_among_patches(path) && paths::extension(path) == "pat"
}

fn is_among_patches(path: &str) -> bool {
    path.split_once('/').is_some_and(|(top, _)| top.eq_ignore_ascii_case(PATCHES))
}

fn is_script(project: &Project, path: &str) -> bool {
    let has_command = || {
        let source =
            project.folder.read(path).ok().flatten().and_then(|bytes| text::decode(&bytes).ok());
        let opens = |line: &str| {
            ["%patch", "%ext ", "%level."].iter().any(|word| line.trim_start().starts_with(word))
        };
        source.is_some_and(|source| source.to_ascii_lowercase().lines().any(opens))
    };
    match paths::extension(path).as_str() {
        "pat" => true,
        "txt" | "patch" | "ck4" | "ck5" | "ck6" | "" => has_command(),
        _ => false,
    }
}
