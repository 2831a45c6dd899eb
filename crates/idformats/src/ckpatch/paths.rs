//! Finds the files that a script names, in the way that DOS finds them.

use super::commands::{Action, Command};
use super::dialect::Dialect;
use super::parser;
use crate::Files;

/// Reads the commands of the script at `script_path`, and makes each path in them count from the
/// top of `files`.
pub(crate) fn read_commands(
    script_path: &str,
    text: &[u8],
    dialect: Dialect,
    files: &Files,
) -> Vec<Command> {
    let mut commands = parser::parse(text, dialect);
    for command in &mut commands {
        let (Action::PatchFile { file, .. } | Action::File { file, .. }) = &mut command.action
        else {
            continue;
        };
        *file = resolve(folder_of(script_path), file);

        // DOS opens a file even if the script's name for it goes on for too long.
        let short_path = cut_to_8_3(file);
        if dialect != Dialect::LikeC
            && files.get(file).is_none()
            && files.get(&short_path).is_some()
        {
            *file = short_path;
        }
    }
    commands
}

/// The folder that holds `path`, with its closing `/`. It is empty for a file at the top.
pub(super) fn folder_of(path: &str) -> &str {
    match path.rfind('/') {
        Some(slash) => &path[..=slash],
        None => "",
    }
}

/// Joins `folder` and a DOS path, and works out each `.` and `..` in the result.
pub(super) fn resolve(folder: &str, dos_path: &str) -> String {
    let joined = format!("{folder}{}", dos_path.replace('\\', "/"));
    let mut parts = Vec::new();
    for part in joined.split('/') {
        match part {
            "." => {}
            ".." if !parts.is_empty() => {
                parts.pop();
            }
            _ => parts.push(part),
        }
    }
    parts.join("/")
}

/// Cuts each name in `path` to eight characters and an extension of three, as DOS does.
fn cut_to_8_3(path: &str) -> String {
    let mut names = Vec::new();
    for name in path.split('/') {
        names.push(match name.split_once('.') {
            Some((stem, extension)) => format!("{stem:.8}.{extension:.3}"),
            None => format!("{name:.8}"),
        });
    }
    names.join("/")
}
