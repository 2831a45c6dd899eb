//! Finds the game among a set of files, and decides which files are its archives.
//!
//! The steps are all in this file, in their order. Each module does one of them.

mod archives;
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
mod vorticons;

pub(crate) use identity::{Detected, Identity};
pub use options::OpenOptions;
pub(crate) use pair_maps::header_slots;

use self::archives::Opened;
use self::content::Content;
use self::names::{DataFile, Role};
use self::sources::Sources;
use self::survey::Survey;
use crate::archive::vswap::Vswap;
use crate::ckpatch::Script;
use crate::limits::Allowance;
use crate::{Archive, Files, Format, Result};

pub(crate) fn detect(files: &Files, options: &OpenOptions) -> Result<Detected> {
    let survey = Survey {
        files,
        options,
        named: survey::name_files(files, options)?,
        scripts: scripts::find(files, options)?,
        programs: programs::find(files, options),
    };
    choose::game(&survey, open_game)
}

fn open_game(survey: &Survey<'_>, ids: &[String], mut script: Option<Script>) -> Result<Detected> {
    let Survey { files, options, programs, .. } = survey;
    let id = ids.first().cloned().unwrap_or_default();
    let own = programs::own(programs, &id, options);
    let executable = own.map(|(_, executable)| executable);
    let mut warnings = Vec::new();

    // Name the files, and follow the script.
    let mut data_files = data_files::by_name(survey, ids, &mut warnings);
    if let Some(script) = &mut script {
        warnings.extend(scripts::keep_version(script, executable, options));
        data_files::follow_script(&mut data_files, files, script, executable)?;
    }
    data_files::narrow(&mut data_files, survey);
    if data_files.is_empty() && !ids.is_empty() && options.archive.is_none() {
        return Err(archives::no_game(files));
    }

    // Pair the tables, and lay out the chunks.
    let sources = Sources::new(files, programs, script.as_ref(), options);
    let mut opened = archives::open_all(&sources, &data_files, open_archive, &mut warnings)?;

    // The program that holds the tables is the game's, and its family knows of one table more.
    let own = programs::holder(programs, &opened).or(own.map(|(i, _)| i));
    let engine = archives::engine(&id, &opened);
    let program = own.map(|i| &programs[i]);
    warnings.extend(archives::attach_own_table(
        engine,
        &sources,
        &data_files,
        program,
        &mut opened,
    )?);
    archives::check_named_tables(options, &opened)?;

    if options.script.is_none() && !options.no_script {
        warnings.extend(scripts::passed_over(files, &survey.scripts, script.as_ref()));
    }
    warnings.extend(script.iter().flat_map(|script| scripts::doubts(files, script, &opened)));
    let graphics = opened.iter().find(|(archive, _)| archive.format == Format::Graphics);
    let graphics_chunks = graphics.map_or(0, |(archive, _)| archive.chunks.len());
    let identity =
        Identity { id, engine, programs: programs.clone(), own, graphics_chunks, script };
    warnings.extend(identity.mixed_versions());
    Ok(Detected { identity, opened, warnings })
}

fn open_archive(sources: &Sources<'_>, file: &DataFile, allowance: &Allowance) -> Opened {
    let data = sources.files.get(&file.name).unwrap_or_default();
    Ok(match file.role {
        Role::Graphics | Role::Audio | Role::PlainAudio => {
            let pairing = pair::find(sources, file, data)?;
            Some(chunks::lay_out(sources, file, data, pairing, allowance)?)
        }
        Role::Maps => Some((pair_maps::open(sources, file, data, allowance)?, Content::Maps)),
        Role::Vswap => {
            let read = Vswap::parse(data)?.read(data, allowance)?;
            let content = Content::Vswap(read.0.clone());
            Some((Archive::new(&file.name, Format::Vswap, read), content))
        }
        Role::Dave => dave::stored_as(&file.name, data, sources.options.corrections())
            .map(|stored| dave::open(sources, &file.name, stored, allowance))
            .transpose()?,
        // These are opened together.
        Role::Vorticons => None,
    })
}
