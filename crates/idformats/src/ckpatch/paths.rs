//! The files that a script names, as DOS finds them.

use super::commands::{self, Action, Command};
use super::dialect::Dialect;
use crate::Files;

/// The commands of the script `name`, with each path as the name of one of `files`.
pub(crate) fn read(name: &str, text: &[u8], dialect: Dialect, files: &Files) -> Vec<Command> {
    let mut commands = commands::parse(text, dialect);
    for command in &mut commands {
        if let Action::PatchFile { file, .. } | Action::File(_, file) = &mut command.action {
            *file = resolve(folder(name), file);
            let short = cut_for_dos(file);
            if dialect != Dialect::LikeC && files.get(file).is_none() && files.get(&short).is_some()
            {
                *file = short;
            }
        }
    }
    commands
}

/// The folder that a script's paths count from, with its `/`.
pub(super) fn folder(script: &str) -> &str {
    &script[..script.rfind('/').map_or(0, |slash| slash + 1)]
}

pub(super) fn resolve(folder: &str, argument: &str) -> String {
    let whole = format!("{folder}{}", argument.replace('\\', "/"));
    let mut parts: Vec<&str> = Vec::new();
    for part in whole.split('/').filter(|part| *part != ".") {
        if part != ".." || parts.pop().is_none() {
            parts.push(part);
        }
    }
    parts.join("/")
}

/// DOS ignores what does not fit eight letters and three.
fn cut_for_dos(path: &str) -> String {
    let cut = |part: &str| match part.split_once('.') {
        Some((stem, extension)) => format!("{stem:.8}.{extension:.3}"),
        None => format!("{part:.8}"),
    };
    path.split('/').map(cut).collect::<Vec<_>>().join("/")
}
