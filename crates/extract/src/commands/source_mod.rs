//! What `--headers` adds to `pack` and `status`, for a modder who compiles the engine again.

use std::path::Path;

use anyhow::{Result, ensure};
use idformats::{Files, PackOptions, Target, UpdatedHeaders};

use crate::project::changes::Changes;
use crate::project::changes::finding::Finding;
use crate::source::Headers;

/// The folder in the packed game that gets the headers.
const FOLDER: &str = "headers";

/// Sets the options for an engine that is compiled again. Fails if the target is not such an engine.
pub fn prepare(options: &mut PackOptions) -> Result<()> {
    ensure!(
        matches!(options.target, Target::Dos | Target::Wolf4Sdl),
        "--headers is for an engine that you compile yourself. Leave it out, or use it with \
         --target dos or --target wolf4sdl"
    );
    options.rebuilds_engine = true;
    // The modder is given the rows that make room for new objects, in DOS as well.
    options.allow.push("wolf-added-object".into());
    Ok(())
}

/// Gives the headers in `folder` as the mod needs them. A fault in them becomes one of the mod's
/// problems. Without a folder, or after a fault, the result is empty.
pub fn update_headers(
    folder: Option<&Path>,
    changes: &mut Changes<'_>,
    options: &PackOptions,
) -> UpdatedHeaders {
    let Some(folder) = folder else { return UpdatedHeaders::default() };
    // A port has its own warning of these.
    if options.target == Target::Dos {
        changes.warnings.extend(warning_of_exe_edits(changes));
    }
    match Headers::read(folder).and_then(|headers| headers.updated_for(&changes.editor)) {
        Ok(updated) => {
            let warnings =
                updated.warnings.iter().map(|warning| Finding::new(None, warning.clone()));
            changes.warnings.extend(warnings);
            updated
        }
        Err(error) => {
            changes.problems.push(Finding::new(None, format!("{error:#}")));
            UpdatedHeaders::default()
        }
    }
}

fn warning_of_exe_edits(changes: &Changes<'_>) -> Option<Finding> {
    let paths = super::pack::paths_of_exe_edits(changes);
    if paths.is_empty() {
        return None;
    }
    let message = format!(
        "these edits change only the old EXE, so make them in your source too: {}",
        paths.join(", ")
    );
    Some(Finding::new(None, message))
}

/// Puts the headers among the `files` of the packed game.
pub fn add_files(headers: &UpdatedHeaders, files: &mut Files) {
    for (path, text) in headers.files.iter() {
        files.insert(format!("{FOLDER}/{path}"), text.to_vec());
    }
}

/// Says what is left to do after the game has been packed to `output`. It is empty without headers.
pub fn next_steps(headers: &UpdatedHeaders, output: &Path) -> String {
    if headers.files.iter().next().is_none() {
        return String::new();
    }
    let folder = output.join(FOLDER);
    let mut text = format!("Copy the files in {} over those in your source\n", folder.display());
    for step in &headers.source_rows {
        text += &format!("- {}\n", step.replace('\n', "\n    "));
    }
    text
}
