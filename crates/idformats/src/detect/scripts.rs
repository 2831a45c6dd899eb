//! Finds a mod's CKPatch scripts, and warns wherever a script is not followed.

use super::content::OpenedArchive;
use super::names::{self, Role};
use super::sources::table_command;
use crate::ckpatch::{Dialect, Script};
use crate::corrections::Corrections;
use crate::exe::Executable;
use crate::{Archive, Error, ErrorKind, Files, Format, OpenOptions, Result, Table, engine};

/// The usual extension of a script.
const SCRIPT_EXTENSION: &str = "PAT";

/// Reads the script that the caller named, or else every script. Those in deeper folders come
/// later.
pub(super) fn find(files: &Files, options: &OpenOptions) -> Result<Vec<Script>> {
    let corrections = options.corrections();
    if let Some(requested) = &options.script {
        let script = files.find(requested).and_then(|(name, _)| parse(files, name, corrections));
        let Some(script) = script else {
            let message = "this file is not a CKPatch script, because it does not start with %ext";
            return Err(Error::new(ErrorKind::Mismatch, message).in_file(requested));
        };
        return Ok(vec![script]);
    }
    if options.no_script {
        return Ok(Vec::new());
    }

    let mut scripts = Vec::new();
    for (name, _) in files.iter() {
        if corrections.scripts_in_subfolders || !name.contains('/') {
            scripts.extend(parse(files, name, corrections));
        }
    }
    scripts.sort_by_key(|script| script.file.matches('/').count());
    Ok(scripts)
}

/// Reads the file `name`, or returns `None` if it is not a script.
fn parse(files: &Files, name: &str, corrections: Corrections) -> Option<Script> {
    let assumed_game = if names::has_extension(name, SCRIPT_EXTENSION) {
        game_that_needs_no_ext(files, corrections)
    } else {
        None
    };
    Script::parse(files, name, corrections, assumed_game.as_deref())
}

/// The id of a game among `files` whose loader takes a script without an `%ext` line.
///
/// The loaders of Keen 1 to 3 do so, and CKPatch 0.5 does so for any game.
fn game_that_needs_no_ext(files: &Files, corrections: Corrections) -> Option<String> {
    if corrections.opens_keen_1_to_3
        && let Some(file) = names::data_files(files).find(|file| file.role == Role::Vorticons)
    {
        return Some(file.id);
    }
    if !corrections.scripts_are_read_as_by_loaders {
        return None;
    }
    let mut ids = names::data_files(files).map(|file| file.id);
    ids.find(|id| loader_dialect(files, id) == Some(Dialect::V5))
}

/// The dialect of the loader for the game `id`, if one lies outside the subfolders.
fn loader_dialect(files: &Files, id: &str) -> Option<Dialect> {
    let name = Script::loader_name(files, "", id)?;
    Dialect::from_loader(files.get(name)?)
}

/// Drops the commands that `%version` lines reserve for other versions than `executable`. Returns a
/// warning if that leaves none.
pub(super) fn keep_commands_for_version(
    script: &mut Script,
    executable: Option<&Executable>,
    options: &OpenOptions,
) -> Option<String> {
    let (_, profile) = engine::find_game(&script.id)?;
    let version = profile.version_for_scripts(executable?.image().len(), options.corrections())?;
    let dropped_all = script.keep_version(version);
    if !dropped_all {
        return None;
    }
    Some(format!(
        "{}: CKPatch skips the whole script, because the EXE is version {version} and the script \
         is for other versions",
        script.file
    ))
}

/// Warns of each file that is a script, or looks like one, but is not the `followed` script.
pub(super) fn warnings_for_unfollowed(
    files: &Files,
    scripts: &[Script],
    followed: Option<&Script>,
) -> Vec<String> {
    let mut warnings = Vec::new();
    for (name, bytes) in files.iter() {
        if followed.is_some_and(|followed| followed.file == name) {
            continue;
        }
        let script = scripts.iter().find(|script| script.file == name);
        let reason = match (script, followed) {
            (Some(_), Some(followed)) => format!("{} is followed instead", followed.file),
            (Some(script), None) => format!("it is for {}", script.id),
            (None, _) if looks_like_script(name, bytes) => "it does not start with %ext".into(),
            (None, _) => continue,
        };
        warnings.push(format!("{name}: this script is not followed, since {reason}"));
    }
    warnings
}

/// Whether a file has a script's extension, and a word that could be a command.
fn looks_like_script(name: &str, bytes: &[u8]) -> bool {
    names::has_extension(name, SCRIPT_EXTENSION)
        && bytes.split(u8::is_ascii_whitespace).any(|word| word.starts_with(b"%"))
}

/// Warns of everything that the followed script asks for and does not get.
pub(super) fn warnings_for_followed(
    files: &Files,
    script: &Script,
    archives: &[OpenedArchive],
) -> Vec<String> {
    let mut warnings = loader_warnings(files, script);
    for patch in script.patch_files() {
        let name = &patch.load.file;
        if files.get(name).is_none() {
            warnings.push(format!(
                "its %patchfile line names {name}, which is not there. Put that file beside the \
                 script, or open the game without the script with --no-script"
            ));
        }
    }
    for OpenedArchive { archive, .. } in archives {
        for table in &archive.tables {
            warnings.extend(unused_table_warning(files, script, archive, table));
        }
    }
    warnings.iter().map(|warning| format!("{}: {warning}", script.file)).collect()
}

/// Warns of the parts of a script that CKPatch cannot read, or gets wrong.
fn loader_warnings(files: &Files, script: &Script) -> Vec<String> {
    let mut warnings = Vec::new();
    if script.is_utf16 {
        let warning = "it is saved as UTF-16, which CKPatch cannot read. Save it as ANSI text";
        warnings.push(warning.into());
    }
    if let Some(command) = script.unknown_command() {
        warnings.push(format!("%{command:.40} is not understood, and is skipped"));
    }
    warnings.extend(script.loader_refusal(files));

    let loader = script.loader.unwrap_or(Dialect::V11);
    for command in script.command_names().filter(|command| loader.misplaces(&script.id, command)) {
        warnings.push(format!(
            "{} loads %{command} into the wrong place. Pack with --target standalone, or use \
             CKPatch 0.11",
            loader.name()
        ));
    }
    warnings
}

/// Warns if the script loads a file as `table`, but `archive` decodes only with another copy.
fn unused_table_warning(
    files: &Files,
    script: &Script,
    archive: &Archive,
    table: &Table,
) -> Option<String> {
    let loaded_files = files_loaded_as_table(script, archive, table);
    let is_used = |name: &String| table.places.iter().any(|place| place.is_in(name));
    if loaded_files.iter().any(is_used) {
        return None;
    }

    let unused = loaded_files.iter().find(|name| files.get(name).is_some())?;
    Some(format!(
        "{unused} does not fit {}, so the table in {} is used instead. If the mod's own data file \
         is missing, add that file to the game's folder",
        archive.file, table.places[0].file
    ))
}

/// The files that a script loads as `table`: by the table's own command, or by the last
/// `%patchfile` that writes to the table's place in the EXE.
fn files_loaded_as_table(script: &Script, archive: &Archive, table: &Table) -> Vec<String> {
    let role = match archive.format {
        Format::Graphics => Role::Graphics,
        Format::Audio => Role::Audio,
        _ => Role::Maps,
    };
    let mut names = Vec::new();
    if let Some(command) = table_command(role, table.kind)
        && let Some(load) = script.load_for(command)
    {
        names.push(load.file);
    }

    let places_in_exe = table.places.iter().filter(|place| place.in_executable);
    let offsets: Vec<usize> = places_in_exe.map(|place| place.offset).collect();
    if let Some(patch) = script.patch_files().rfind(|patch| offsets.contains(&patch.offset)) {
        names.push(patch.load.file);
    }
    names
}
