//! Decides which files should be a game's archives.

use super::blame::missing_scripted_file;
use super::names::{self, DataFile, Role};
use super::survey::Survey;
use crate::ckpatch::Script;
use crate::exe::Executable;
use crate::files::split_name;
use crate::{Files, Result};

/// The script commands that make the game load another file in the place of an archive.
const REDIRECTING_COMMANDS: [(&str, Role); 3] =
    [("egagraph", Role::Graphics), ("audio", Role::Audio), ("gamemaps", Role::Maps)];

/// Lists the files whose names are those of archives of the games `ids`.
///
/// If two names differ only in letter case, the first is taken, and the second gets a warning.
pub(super) fn by_name(
    survey: &Survey<'_>,
    ids: &[String],
    warnings: &mut Vec<String>,
) -> Vec<DataFile> {
    let mut data_files: Vec<DataFile> = Vec::new();
    for file in survey.data_files.iter().filter(|file| ids.contains(&file.id)) {
        match data_files.iter().find(|taken| taken.name.eq_ignore_ascii_case(&file.name)) {
            Some(taken) => {
                let warning = format!(
                    "{} is copied unchanged, and edits go to {}. The two names differ only in \
                     letter case",
                    file.name, taken.name
                );
                warnings.push(warning);
            }
            None => data_files.push(file.clone()),
        }
    }
    data_files.sort();
    data_files
}

/// Puts the files that the script loads in the place of the stock ones.
pub(super) fn follow_script(
    data_files: &mut Vec<DataFile>,
    files: &Files,
    script: &Script,
    executable: Option<&Executable>,
) -> Result<()> {
    let mut redirect = |role: Role, command: &str, scripted_name: &str| {
        let Some((name, _)) = files.find(scripted_name) else {
            return Err(missing_scripted_file(script, command, scripted_name));
        };
        data_files.retain(|file| file.role != role && file.name != name);
        data_files.push(DataFile { role, name: name.into(), id: script.id.clone() });
        Ok(())
    };

    // Some mods rename a file by patching its name in the EXE.
    let image = executable.map_or(&[][..], Executable::image);
    for rename in script.renames(image) {
        if let Some(stock) = names::classify(&rename.stock)
            && stock.role != Role::Vorticons
        {
            redirect(stock.role, "patch", &rename.file)?;
        }
    }
    for (command, role) in REDIRECTING_COMMANDS {
        if let Some(load) = script.load_for(command) {
            redirect(role, command, &load.file)?;
        }
    }

    data_files.sort();
    Ok(())
}

/// If the caller asked for one archive, keeps only that archive and those which it needs.
pub(super) fn keep_requested(data_files: &mut Vec<DataFile>, survey: &Survey<'_>) {
    let Some(requested) = &survey.options.archive else { return };
    let Some((name, bytes)) = survey.files.find(requested) else { return };

    if let Some(role) = data_files.iter().find(|file| file.name == name).map(|file| file.role) {
        data_files.retain(|file| file.name == name || needs(role, file.role));
        return;
    }

    // A file with an unusual name counts as an archive if the caller also named a table.
    data_files.clear();
    if !survey.options.heads.is_empty() && names::classify(name).is_none() {
        let (_, id) = split_name(name);
        data_files.push(DataFile { role: guess_role(bytes, survey), name: name.into(), id });
    }
}

/// Whether an archive with the `requested` role needs an archive with the `other` role.
fn needs(requested: Role, other: Role) -> bool {
    match requested {
        // Levels need the art that they show.
        Role::Maps => matches!(other, Role::Graphics | Role::Vswap),
        // A sprite file needs its neighbours to find its place in the sprite table.
        Role::Dave | Role::Vorticons => true,
        Role::Graphics | Role::Vswap | Role::Audio | Role::PlainAudio => false,
    }
}

/// Guesses the role of an archive whose name says nothing.
fn guess_role(bytes: &[u8], survey: &Survey<'_>) -> Role {
    let may_have_dictionary =
        !survey.options.dictionaries.is_empty() || !survey.programs.is_empty();
    if bytes.starts_with(b"TED5") {
        Role::Maps
    } else if may_have_dictionary {
        Role::Graphics
    } else {
        Role::PlainAudio
    }
}
