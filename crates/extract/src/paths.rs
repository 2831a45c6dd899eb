//! Checks, splits and converts paths.
//!
//! A path inside a game or a mod is a string with `/` between its parts, so that it is the same on
//! every system. A path on the user's disk is a [`Path`].

use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result};

/// Names that Windows keeps for devices, besides those of the serial and printer ports.
const DEVICE_NAMES: [&str; 6] = ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"];
/// The characters that Windows accepts as the number of a port, as in `COM1`.
const PORT_NUMBERS: &str = "0123456789¹²³";
/// Files and folders that Windows and macOS create without being asked.
const CLUTTER_NAMES: [&str; 5] =
    [".DS_Store", "Thumbs.db", "ehthumbs.db", "desktop.ini", "__MACOSX"];

/// Whether a relative path cannot lead out of its folder, on any system.
pub fn stays_inside(path: &str) -> bool {
    !path.contains(['\\', ':', '\0'])
        && path.split('/').all(|part| !matches!(part, "" | "." | ".."))
}

/// Whether a file can be created at this path on every system. Windows has the strictest rules.
pub fn is_portable(path: &str) -> bool {
    stays_inside(path) && path.split('/').all(is_portable_name)
}

fn is_portable_name(name: &str) -> bool {
    let has_forbidden_character = name.contains(|c: char| c.is_control() || "<>\"|?*".contains(c));
    !has_forbidden_character && !name.ends_with(['.', ' ']) && !is_windows_device(name)
}

/// Whether Windows takes a file name for a device. It does so whatever the extension is.
fn is_windows_device(name: &str) -> bool {
    let before_first_dot = name.split('.').next().unwrap_or(name);
    let stem = before_first_dot.trim_end().to_ascii_uppercase();
    if let Some(port_number) = stem.strip_prefix("COM").or(stem.strip_prefix("LPT")) {
        return port_number.chars().count() == 1 && PORT_NUMBERS.contains(port_number);
    }
    DEVICE_NAMES.contains(&stem.as_str())
}

/// Whether Windows may take a name for the short form of a longer one, as with `levels~1.til`.
pub fn is_short_name(name: &str) -> bool {
    let (stem, extension) = name.split_once('.').unwrap_or((name, ""));
    let Some((_, number)) = stem.rsplit_once('~') else { return false };
    let is_number = !number.is_empty() && number.bytes().all(|byte| byte.is_ascii_digit());
    is_number && stem.chars().count() <= 8 && extension.chars().count() <= 3
}

/// Whether a path leads to a file that a file manager left behind, such as `Thumbs.db`.
pub fn is_clutter(path: &str) -> bool {
    path.split('/').any(is_clutter_name)
}

fn is_clutter_name(name: &str) -> bool {
    // macOS keeps a file's attributes in `._NAME` on disks that have no room for them.
    name.starts_with("._") || CLUTTER_NAMES.iter().any(|clutter| clutter.eq_ignore_ascii_case(name))
}

/// Splits a path into its folder and its file name. The folder is empty for a file at the top.
pub fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

/// Gives the path without its extension. The folders in front stay.
pub fn stem(path: &str) -> &str {
    match path.rsplit_once('.') {
        Some((stem, extension)) if !extension.contains('/') => stem,
        _ => path,
    }
}

/// Gives the extension in lower case, or an empty string if the file has none.
pub fn extension(path: &str) -> String {
    let (_, name) = split(path);
    match name.rsplit_once('.') {
        Some((_, extension)) => extension.to_ascii_lowercase(),
        None => String::new(),
    }
}

/// Gives `path` relative to `root`, with `/` between its parts, or `None` if it lies outside.
pub fn below(root: &Path, path: &Path) -> Option<String> {
    let Ok(relative) = path.strip_prefix(root) else { return None };
    let parts: Vec<_> = relative.iter().map(|part| part.to_string_lossy()).collect();
    Some(parts.join("/"))
}

/// Makes a path absolute and follows every link in it. The path need not exist.
pub fn resolve(path: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(path).with_context(|| format!("{}", path.display()))?;
    let mut resolved = PathBuf::new();
    for component in absolute.components() {
        if component == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(component);
        }
        // Only names are looked up, because a drive letter alone would give the current folder on
        // that drive. A part that does not exist yet stays as it is.
        if matches!(component, Component::Normal(_)) {
            resolved = dunce::canonicalize(&resolved).unwrap_or(resolved);
        }
    }
    Ok(resolved)
}

/// Writes a path as it must be typed in a shell, for a message that suggests a command.
pub fn quoted(path: &Path) -> String {
    let text = path.display().to_string();
    if text.contains([' ', '\'', '(', '&']) { format!("\"{text}\"") } else { text }
}

/// Gives the paths inside the mod at `root` that a typed path may mean, in lower case.
///
/// The user may have counted from the top of the mod or from the current folder.
pub fn spellings(root: &Path, typed: &Path) -> Result<Vec<String>> {
    let root = dunce::canonicalize(root).with_context(|| root.display().to_string())?;
    let mut spellings = Vec::new();

    let with_slashes = typed.to_string_lossy().replace('\\', "/");
    let from_top_of_mod = with_slashes.trim_start_matches("./").trim_end_matches('/');
    if !from_top_of_mod.is_empty() {
        spellings.push(from_top_of_mod.to_ascii_lowercase());
    }
    if let Some(from_current_folder) = below(&root, &resolve(typed)?) {
        spellings.push(from_current_folder.to_ascii_lowercase());
    }
    Ok(spellings)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_names_that_windows_takes_are_portable() {
        for path in ["a/b.png", "CONFIG.WL1", "COM10", ".hidden"] {
            assert!(is_portable(path), "{path}");
        }
        for path in [
            "",
            "/a",
            "a/../b",
            "a//b",
            "C:x",
            "a\\b",
            "aux.txt",
            "x/Com1",
            "a.",
            "a ",
            "a?",
            "a\r",
            "CONOUT$",
            "COM¹.txt",
            "lpt³",
        ] {
            assert!(!is_portable(path), "{path}");
        }
    }
}
