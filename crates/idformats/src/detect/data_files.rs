//! Decides which files should be a game's archives.

use super::names::{self, DataFile, Role};
use super::sources::missing_from_script;
use super::survey::Survey;
use crate::ckpatch::Script;
use crate::exe::Executable;
use crate::files::split_name;
use crate::{Files, Result};

/// Of two names that differ only in letter case, the first counts.
pub(super) fn by_name(
    survey: &Survey<'_>,
    ids: &[String],
    warnings: &mut Vec<String>,
) -> Vec<DataFile> {
    let mut found: Vec<DataFile> = Vec::new();
    for file in survey.named.iter().filter(|file| ids.contains(&file.id)) {
        match found.iter().find(|other| other.name.eq_ignore_ascii_case(&file.name)) {
            Some(twin) => {
                warnings.push(format!("{} is passed through; edits go to {}", file.name, twin.name))
            }
            None => found.push(file.clone()),
        }
    }
    found.sort();
    found
}

/// Puts the files that the script loads in the place of the stock ones.
pub(super) fn follow_script(
    found: &mut Vec<DataFile>,
    files: &Files,
    script: &Script,
    executable: Option<&Executable>,
) -> Result<()> {
    // Some mods rename a file by patching its name in the EXE.
    let image = executable.map_or(&[][..], Executable::image);
    let renamed = script.renames(image).filter_map(|rename| {
        let role = names::classify(&rename.stock)?.role;
        (role != Role::Vorticons).then_some((role, "patch", rename.file))
    });
    let commands = [(Role::Graphics, "egagraph"), (Role::Audio, "audio"), (Role::Maps, "gamemaps")];
    let redirected = commands
        .into_iter()
        .filter_map(|(role, command)| Some((role, command, script.load_for(command)?.file)));
    for (role, command, name) in renamed.chain(redirected) {
        let (name, _) =
            files.find(&name).ok_or_else(|| missing_from_script(script, command, &name))?;
        found.retain(|file| file.role != role && file.name != name);
        found.push(DataFile { role, name: name.into(), id: script.id.clone() });
    }
    found.sort();
    Ok(())
}

/// If one archive was asked for, leaves only that and those which it needs.
pub(super) fn narrow(found: &mut Vec<DataFile>, survey: &Survey<'_>) {
    let options = survey.options;
    let Some((only, bytes)) = options.archive.as_ref().and_then(|name| survey.files.find(name))
    else {
        return;
    };
    let role = found.iter().find(|file| file.name == only).map(|file| file.role);
    // Levels need the art they show, and sprites their neighbours to find their place in the table.
    let is_needed = |other: Role| match role {
        Some(Role::Maps) => matches!(other, Role::Graphics | Role::Vswap),
        Some(Role::Dave | Role::Vorticons) => true,
        _ => false,
    };
    found.retain(|file| file.name == only || is_needed(file.role));
    if role.is_none() && !options.heads.is_empty() && names::classify(only).is_none() {
        let role = if bytes.starts_with(b"TED5") {
            Role::Maps
        } else if options.dictionaries.is_empty() && survey.programs.is_empty() {
            Role::PlainAudio
        } else {
            Role::Graphics
        };
        found.push(DataFile { role, name: only.into(), id: split_name(only).1 });
    }
}
