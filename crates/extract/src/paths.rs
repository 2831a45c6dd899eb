//! Paths inside a game or a mod are strings with `/`, so that they are the same on every system.

use std::path::{Component, Path, PathBuf};

use anyhow::{Context, Result};

/// Whether a path stays inside its folder, on Windows too.
pub fn stays_inside(path: &str) -> bool {
    !path.contains(['\\', ':', '\0'])
        && path.split('/').all(|part| !matches!(part, "" | "." | ".."))
}

/// Whether Windows can create a file at this path.
pub fn is_portable(path: &str) -> bool {
    let is_device = |part: &str| {
        let stem = part.split('.').next().unwrap_or(part).trim_end().to_ascii_uppercase();
        let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
        ["CON", "PRN", "AUX", "NUL", "CONIN$", "CONOUT$"].contains(&stem.as_str())
            || port.is_some_and(|n| n.chars().count() == 1 && "0123456789¹²³".contains(n))
    };
    stays_inside(path)
        && !path.contains(|c: char| c.is_control() || "<>\"|?*".contains(c))
        && !path.split('/').any(|part| part.ends_with(['.', ' ']) || is_device(part))
}

/// Whether Windows may take a name for the short form of another, as `levels~1.til`.
pub fn is_short_name(name: &str) -> bool {
    let (stem, extension) = name.split_once('.').unwrap_or((name, ""));
    let is_number = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    stem.chars().count() <= 8
        && extension.chars().count() <= 3
        && stem.rsplit_once('~').is_some_and(|(_, number)| is_number(number))
}

/// Whether a file manager left this behind without being asked.
pub fn is_clutter(path: &str) -> bool {
    const NAMES: [&str; 5] = [".DS_Store", "Thumbs.db", "ehthumbs.db", "desktop.ini", "__MACOSX"];
    // macOS keeps a file's attributes in `._NAME` on disks that have no room for them.
    let is_it =
        |part: &str| part.starts_with("._") || NAMES.iter().any(|n| n.eq_ignore_ascii_case(part));
    path.split('/').any(is_it)
}

/// The folder, which is empty at the top, and the file name.
pub fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

/// The path without its extension.
pub fn stem(path: &str) -> &str {
    path.rsplit_once('.')
        .filter(|(_, extension)| !extension.contains('/'))
        .map_or(path, |(stem, _)| stem)
}

/// The extension in lower case.
pub fn extension(path: &str) -> String {
    split(path)
        .1
        .rsplit_once('.')
        .map(|(_, extension)| extension.to_ascii_lowercase())
        .unwrap_or_default()
}

/// `path` as seen from `root`, if it lies inside.
pub fn below(root: &Path, path: &Path) -> Option<String> {
    let parts = path.strip_prefix(root).ok()?.iter().map(|part| part.to_string_lossy());
    Some(parts.collect::<Vec<_>>().join("/"))
}

/// The real place of a path that may not exist yet, with every link followed.
pub fn resolve(path: &Path) -> Result<PathBuf> {
    let absolute = std::path::absolute(path).with_context(|| format!("{}", path.display()))?;
    let mut resolved = PathBuf::new();
    for component in absolute.components() {
        if component == Component::ParentDir {
            resolved.pop();
        } else {
            resolved.push(component);
        }
        // A drive letter alone stands for the current folder on that drive.
        if matches!(component, Component::Normal(_)) {
            resolved = dunce::canonicalize(&resolved).unwrap_or(resolved);
        }
    }
    Ok(resolved)
}

/// A path as it must be typed in a command.
pub fn quoted(path: &Path) -> String {
    let text = path.display().to_string();
    if text.contains([' ', '\'', '(', '&']) { format!("\"{text}\"") } else { text }
}

/// What a PATH may mean: a path from the mod's top, or one from the current folder.
pub fn spellings(root: &Path, target: &Path) -> Result<Vec<String>> {
    let root = dunce::canonicalize(root).with_context(|| root.display().to_string())?;
    let from_top = target
        .to_string_lossy()
        .replace('\\', "/")
        .trim_start_matches("./")
        .trim_end_matches('/')
        .to_owned();
    let from_here = below(&root, &resolve(target)?);
    let spellings = Some(from_top).filter(|path| !path.is_empty()).into_iter().chain(from_here);
    Ok(spellings.map(|path| path.to_ascii_lowercase()).collect())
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
