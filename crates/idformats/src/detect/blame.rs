//! Decides which file an error should name when a table is missing or does not fit.

use super::names::DataFile;
use super::programs::Program;
use super::sources::{Candidate, Sources, loose_stems};
use crate::ckpatch::Script;
use crate::files::split_name;
use crate::{Error, ErrorKind, TableKind, engine};

/// The length of the `EGA`, `CGA` or `VGA` with which the names of graphics files start.
const VIDEO_PREFIX_LEN: usize = 3;

/// Whether `candidate` was meant as this table of the archive `file`, so that an error may blame it
/// if it does not fit.
///
/// Many candidates were not: a mod comes with other programs than the game, and a script loads all
/// sorts of files with `%patchfile`.
pub(super) fn is_meant_as(
    sources: &Sources<'_>,
    file: &DataFile,
    kind: TableKind,
    candidate: &Candidate<'_>,
) -> bool {
    let place = &candidate.place;
    if place.in_executable {
        return sources.programs.iter().any(|program| {
            program.name == place.file && program.may_be_game(&file.id, sources.options)
        });
    }

    let is_loaded_as_table = matches!(
        sources.scripted_table(file.role, kind),
        Ok(Some(scripted)) if scripted.place.file == place.file
    );
    let name_without_folder = place.file.rsplit('/').next().unwrap_or(&place.file);
    let (stem, _) = split_name(name_without_folder);
    let has_usual_name = loose_stems(file.role, kind).contains(&stem.as_str());

    is_loaded_as_table
        || has_usual_name
        || !sources.patch_files().any(|patch| place.is_in(&patch.load.file))
}

/// The error for a table of the archive `file` that was found nowhere. It lists the files
/// that were searched.
pub(super) fn missing_table(sources: &Sources<'_>, file: &DataFile, kind: TableKind) -> Error {
    let table = match kind {
        TableKind::Dictionary => "dictionary",
        TableKind::MapHeader => "map header",
        _ => "offset table",
    };
    let stem = expected_stem(file, kind);
    let mut message = format!("its {table} is missing: there is no {stem}.{}", file.id);

    let programs: Vec<&Program> = sources
        .programs
        .iter()
        .filter(|program| program.may_be_game(&file.id, sources.options))
        .collect();
    message += &describe_search_in_programs(&programs, &file.id);
    for program in programs {
        if let Err(error) = &program.executable {
            message += &format!(". {error}");
        }
    }
    Error::new(ErrorKind::MissingTable, message).in_file(&file.name)
}

/// The stem that a loose table of `file` would have. `VGAGRAPH` gets `VGAHEAD`, not `EGAHEAD`.
fn expected_stem(file: &DataFile, kind: TableKind) -> &'static str {
    let stems = loose_stems(file.role, kind);
    let name = file.name.to_ascii_uppercase();
    stems.iter().find(|stem| name.starts_with(&stem[..VIDEO_PREFIX_LEN])).unwrap_or(&stems[0])
}

/// Continues the message about a missing table with what came of searching `programs`.
fn describe_search_in_programs(programs: &[&Program], id: &str) -> String {
    // The profile names the usual EXE only if the game keeps its tables there.
    let profile = engine::find_game(id).map(|(_, profile)| profile);
    let usual_program = profile.and_then(|profile| profile.exe_name);
    if programs.is_empty() {
        return match (profile, usual_program) {
            (Some(profile), Some(usual_program)) => {
                format!(". {} keeps it in {usual_program}, which is not here", profile.title)
            }
            _ => ", and there is no EXE to search".into(),
        };
    }

    let searched: Vec<&str> = programs
        .iter()
        .filter(|program| program.executable.is_ok())
        .map(|program| program.name.as_str())
        .collect();
    if searched.is_empty() {
        return String::new();
    }
    let names = searched.join(" or ");
    if usual_program.is_some() {
        format!(", and no table in {names} fits. The EXE may be another version")
    } else {
        format!(", and no table in {names} fits")
    }
}

/// The error for a script whose `command` loads the file `name`, which does not exist.
pub(super) fn missing_scripted_file(script: &Script, command: &str, name: &str) -> Error {
    let message = format!(
        "its %{command} line names {name}, which is not there. Put that file beside the \
         script, or open the game without the script with --no-script"
    );
    Error::new(ErrorKind::MissingTable, message).in_file(&script.file)
}
