//! Finds the game among a set of files, and decides which files are its archives.
//!
//! This file lists the steps of detection in their order. The modules do the work:
//!
//! | Step | Modules |
//! | --- | --- |
//! | List the data files, scripts and executables | [`survey`], [`names`], [`scripts`], [`programs`] |
//! | Choose the game, its script and its data files | [`choose`], [`data_files`] |
//! | Open each data file | [`archives`], [`dave`], [`vorticons`] |
//! | Find the tables with which a file decodes | [`sources`], [`find_offsets`], [`pair`], [`pair_maps`], [`probe`], [`blame`] |
//! | Tell what each chunk is | [`chunks`], [`layout`], [`sections`], [`content`] |
//! | Find the table that only one family of games has | [`dave`], [`tile_properties`] |

mod archives;
mod blame;
mod choose;
mod chunks;
pub(crate) mod content;
mod data_files;
mod dave;
mod find_offsets;
mod identity;
pub(crate) mod layout;
pub(crate) mod names;
mod options;
mod pair;
mod pair_maps;
mod probe;
mod programs;
mod scripts;
pub(crate) mod sections;
pub(crate) mod sources;
mod survey;
mod tile_properties;
mod vorticons;

pub(crate) use identity::{Detected, Identity};
pub use options::OpenOptions;
pub(crate) use pair_maps::map_header_offsets;

use self::content::OpenedArchive;
use self::sources::Sources;
use self::survey::Survey;
use crate::ckpatch::Script;
use crate::{Files, Format, Result, TableKind};

/// Finds the game among `files`, and opens its archives.
pub(crate) fn detect(files: &Files, options: &OpenOptions) -> Result<Detected> {
    let survey = Survey::take(files, options)?;
    choose::game(&survey, open_game)
}

/// Opens the data files whose extensions are in `ids` as one game, following `script`.
fn open_game(survey: &Survey<'_>, ids: &[String], mut script: Option<Script>) -> Result<Detected> {
    let Survey { files, options, programs, .. } = survey;
    let id = ids.first().cloned().unwrap_or_default();
    let likely_program = programs::guess_game_program(programs, &id, options);
    let executable = likely_program.map(|program| program.executable);
    let mut warnings = Vec::new();

    // Choose the data files by their names, and then by what the script loads.
    let mut data_files = data_files::by_name(survey, ids, &mut warnings);
    if let Some(script) = &mut script {
        warnings.extend(scripts::keep_commands_for_version(script, executable, options));
        data_files::follow_script(&mut data_files, files, script, executable)?;
    }
    data_files::keep_requested(&mut data_files, survey);
    if data_files.is_empty() && !ids.is_empty() && options.archive.is_none() {
        return Err(archives::no_game_error(files));
    }

    // Pair each file with its tables, and tell what its chunks are.
    let sources = Sources::new(files, programs, script.as_ref(), options);
    let mut opened = archives::open_all(&sources, &data_files, &mut warnings)?;

    // An executable in which a table was found is the game's, whatever was guessed above.
    let program_index = programs::index_of_table_holder(programs, &opened)
        .or(likely_program.map(|program| program.index));

    // Some families have one more table, which no archive needs in order to decode.
    let engine = archives::identify_engine(&id, &opened);
    match engine.family().extra_table() {
        Some(TableKind::Sprites) => {
            warnings.extend(dave::attach_sprite_table(&sources, &mut opened));
        }
        Some(TableKind::TileProperties) => {
            let program_name = program_index.map(|index| programs[index].name.as_str());
            tile_properties::attach(&sources, &data_files, program_name, &mut opened)?;
        }
        _ => {}
    }
    archives::check_named_tables_are_used(options, &opened)?;

    // Warn of every script, or line of a script, that was not followed.
    if options.script.is_none() && !options.no_script {
        warnings.extend(scripts::warnings_for_unfollowed(files, &survey.scripts, script.as_ref()));
    }
    if let Some(script) = &script {
        warnings.extend(scripts::warnings_for_followed(files, script, &opened));
    }

    let mut identity = Identity {
        id,
        engine,
        programs: programs.clone(),
        program_index,
        graphics_chunk_count: graphics_chunk_count(&opened),
        script,
    };
    if options.corrections().prefers_fitting_build {
        identity.prefer_fitting_build();
    }
    warnings.extend(identity.several_builds_warning());
    warnings.extend(identity.mixed_versions_warning());
    Ok(Detected { identity, archives: opened, warnings })
}

/// The number of chunks in the graphics archive, or 0 if there is none.
fn graphics_chunk_count(archives: &[OpenedArchive]) -> usize {
    let graphics = archives.iter().find(|opened| opened.archive.format == Format::Graphics);
    graphics.map_or(0, |opened| opened.archive.chunks.len())
}
