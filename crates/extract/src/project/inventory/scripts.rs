//! Finds the modder's own CKPatch scripts, and the files that they load.

use idformats::{Files, Revision};

use super::{Key, Part};
use crate::formats::text;
use crate::paths;
use crate::project::Project;
use crate::project::layout::names::PATCHES;

/// The ending that is added to the name of a script's data, so that no system runs that file.
const DISARMED_ENDING: &str = ".bin";
/// A longer script is refused when it is applied, so it is not searched for its files either.
const MAX_SCRIPT_SIZE: usize = 3 << 20;
/// A text in which a line starts with one of these is taken for a script.
const TELLTALE_COMMANDS: [&str; 3] = ["%patch", "%ext ", "%level."];

/// Gives a part for each script among the `unlisted` files, in the order in which they run.
pub(super) fn parts<'a>(project: &'a Project, unlisted: &[&'a str]) -> Vec<Part<'a>> {
    if !project.corrections().applies_patches {
        return Vec::new();
    }
    let candidates = Candidates::new(unlisted.iter().copied());
    let revision = project.folder.manifest.revision();
    let mut parts = Vec::new();
    for &script in unlisted.iter().filter(|path| is_script(path)) {
        let mut paths = vec![script];
        // A script that cannot be read is reported when it is applied.
        if let Ok(Some(bytes)) = project.folder.read(script) {
            paths.extend(candidates.loaded_by(script, &bytes, revision));
        }
        parts.push(Part::edited(Key::Script, paths));
    }
    parts
}

/// The files that a script may load, which are those in `patches/`.
pub struct Candidates<'a> {
    paths: Vec<&'a str>,
    /// An empty file under each name that a script may use, for the script's parser to look up.
    placeholders: Files,
}

impl<'a> Candidates<'a> {
    /// Takes the candidates from among the paths of a mod's files.
    pub fn new(paths: impl Iterator<Item = &'a str>) -> Self {
        let paths: Vec<&str> = paths.filter(|path| is_among_patches(path)).collect();
        let placeholders = with_original_names(paths.iter().map(|&path| (path.into(), Vec::new())));
        Self { paths, placeholders }
    }

    /// Gives the candidates that the script at `path` names in its commands, each once.
    pub fn loaded_by(&self, path: &str, script: &[u8], revision: Revision) -> Vec<&'a str> {
        if script.len() > MAX_SCRIPT_SIZE {
            return Vec::new();
        }
        let mut loaded = Vec::new();
        for name in revision.files_loaded_by(path, script, &self.placeholders) {
            if let Some(found) = self.find(&name)
                && found != path
                && !loaded.contains(&found)
            {
                loaded.push(found);
            }
        }
        loaded
    }

    /// Finds the file that a script means by `name`. The same letter case is preferred, and then a
    /// file that was not [`disarmed`].
    fn find(&self, name: &str) -> Option<&'a str> {
        let disarmed = disarmed(name);
        let spellings = [name, disarmed.as_str()];
        for spelling in spellings {
            if let Some(path) = self.paths.iter().find(|path| **path == spelling) {
                return Some(path);
            }
        }
        for spelling in spellings {
            if let Some(path) = self.paths.iter().find(|path| path.eq_ignore_ascii_case(spelling)) {
                return Some(path);
            }
        }
        None
    }
}

/// Gives `files` as scripts see them: a file that was [`disarmed`] is there under its original name
/// too, unless that name is taken or is a script's.
pub fn with_original_names(files: impl IntoIterator<Item = (String, Vec<u8>)>) -> Files {
    let mut all = Files::new();
    for (path, bytes) in files {
        if let Some(original_name) = path.strip_suffix(DISARMED_ENDING)
            && all.get(original_name).is_none()
            && !is_script(original_name)
        {
            all.insert(original_name, bytes.clone());
        }
        all.insert(path, bytes);
    }
    all
}

/// Gives a path for a script's data that no system runs. Scripts still find the file by `path`.
pub fn disarmed(path: &str) -> String {
    format!("{path}{DISARMED_ENDING}")
}

/// Gives the path that a file had before it was [`disarmed`]. Any other path stays as it is.
pub fn original_name(path: &str) -> &str {
    path.strip_suffix(DISARMED_ENDING).unwrap_or(path)
}

/// Whether a file at this path is applied as a script, in a mod that applies any.
pub fn is_script(path: &str) -> bool {
    is_among_patches(path) && paths::extension(path) == "pat"
}

/// Whether a path lies in `patches/`, in any letter case.
pub fn is_among_patches(path: &str) -> bool {
    path.split_once('/').is_some_and(|(top_folder, _)| top_folder.eq_ignore_ascii_case(PATCHES))
}

/// Whether a file is a script by its extension or its content, wherever it lies.
pub(super) fn looks_like_script(project: &Project, path: &str) -> bool {
    match paths::extension(path).as_str() {
        "pat" => true,
        "txt" | "patch" | "ck4" | "ck5" | "ck6" | "" => has_ckpatch_command(project, path),
        _ => false,
    }
}

fn has_ckpatch_command(project: &Project, path: &str) -> bool {
    let Ok(Some(bytes)) = project.folder.read(path) else { return false };
    let Ok(source) = text::decode(&bytes) else { return false };
    source.to_ascii_lowercase().lines().any(is_ckpatch_command)
}

fn is_ckpatch_command(line: &str) -> bool {
    TELLTALE_COMMANDS.iter().any(|command| line.trim_start().starts_with(command))
}
