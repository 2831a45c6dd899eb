//! The modder's own CKPatch scripts, and the files that they load.

use idformats::{Files, Revision};

use super::{Key, Part};
use crate::formats::text;
use crate::paths;
use crate::project::Project;
use crate::project::layout::names::PATCHES;

/// Added to the name of a patch's data, so that no system runs it.
const DISARMED: &str = ".bin";
/// A longer script is refused when it is applied, so it is not read for its files either.
const MAX_SCRIPT: usize = 3 << 20;

/// A part for each script among the `unlisted` files, in the order in which they run.
pub(super) fn parts<'a>(project: &'a Project, unlisted: &[&'a str]) -> Vec<Part<'a>> {
    if !project.corrections().applies_patches {
        return Vec::new();
    }
    let candidates = Candidates::new(unlisted.iter().copied());
    let revision = project.folder.manifest.revision();
    let mut parts = Vec::new();
    for &script in unlisted.iter().filter(|path| is_script(path)) {
        // A script that cannot be read is reported when it is applied.
        let bytes = project.folder.read(script).ok().flatten().unwrap_or_default();
        let loaded = candidates.loaded_by(script, &bytes, revision);
        parts.push(Part::edited(Key::Script, [script].into_iter().chain(loaded)));
    }
    parts
}

/// The files that a script may load: those in `patches/`.
pub struct Candidates<'a> {
    paths: Vec<&'a str>,
    /// Empty files under each name that a script may use for them.
    names: Files,
}

impl<'a> Candidates<'a> {
    pub fn new(paths: impl Iterator<Item = &'a str>) -> Self {
        let paths: Vec<&str> = paths.filter(|path| is_among_patches(path)).collect();
        let names = with_original_names(paths.iter().map(|&path| (path.into(), Vec::new())));
        Self { paths, names }
    }

    /// Those that the script at `path` names in a command.
    pub fn loaded_by(&self, path: &str, script: &[u8], revision: Revision) -> Vec<&'a str> {
        if script.len() > MAX_SCRIPT {
            return Vec::new();
        }
        let mut loaded = Vec::new();
        for name in revision.files_loaded_by(path, script, &self.names) {
            let spellings = [disarmed(&name), name];
            let exact =
                spellings.iter().rev().find_map(|name| self.paths.iter().find(|own| *own == name));
            let in_any_case = || {
                let mut spellings = spellings.iter().rev();
                spellings
                    .find_map(|name| self.paths.iter().find(|own| own.eq_ignore_ascii_case(name)))
            };
            if let Some(&found) = exact.or_else(in_any_case)
                && found != path
                && !loaded.contains(&found)
            {
                loaded.push(found);
            }
        }
        loaded
    }
}

/// Each file, and one that was [`disarmed`] under its own name too.
pub fn with_original_names(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Files {
    let mut all = Files::new();
    for (path, bytes) in files {
        if let Some(original_name) = path.strip_suffix(DISARMED)
            && all.get(original_name).is_none()
            && !is_script(original_name)
        {
            all.insert(original_name, bytes.clone());
        }
        all.insert(path, bytes);
    }
    all
}

/// A name that no system runs, and under which a script still finds the file at `path`.
pub fn disarmed(path: &str) -> String {
    format!("{path}{DISARMED}")
}

/// The name under which a script finds the file at `path`, if that was [`disarmed`].
pub fn original_name(path: &str) -> &str {
    path.strip_suffix(DISARMED).unwrap_or(path)
}

/// Whether a file of this name is applied as a script, in a mod that applies any.
pub fn is_script(path: &str) -> bool {
    is_among_patches(path) && paths::extension(path) == "pat"
}

pub fn is_among_patches(path: &str) -> bool {
    path.split_once('/').is_some_and(|(top, _)| top.eq_ignore_ascii_case(PATCHES))
}

/// Whether a file is a script by its extension or its content, wherever it lies.
pub(super) fn looks_like_script(project: &Project, path: &str) -> bool {
    match paths::extension(path).as_str() {
        "pat" => true,
        "txt" | "patch" | "ck4" | "ck5" | "ck6" | "" => has_command(project, path),
        _ => false,
    }
}

fn has_command(project: &Project, path: &str) -> bool {
    let Ok(Some(bytes)) = project.folder.read(path) else { return false };
    let Ok(source) = text::decode(&bytes) else { return false };
    let is_command = |line: &str| {
        ["%patch", "%ext ", "%level."].iter().any(|word| line.trim_start().starts_with(word))
    };
    source.to_ascii_lowercase().lines().any(is_command)
}
