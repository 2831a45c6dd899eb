//! Lists the data files, scripts and executables among a set of files, before any game is chosen.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::names::{self, DataFile, Role};
use super::programs::{self, Program};
use super::{OpenOptions, scripts};
use crate::archive::vswap::Vswap;
use crate::ckpatch::Script;
use crate::files::split_name;
use crate::{Error, ErrorKind, Files, Result};

/// Everything among the files that may belong to a game. The files may hold several games.
pub(super) struct Survey<'a> {
    pub files: &'a Files,
    pub options: &'a OpenOptions,
    /// The files that should be archives, which is mostly told by their names.
    pub data_files: Vec<DataFile>,
    pub scripts: Vec<Script>,
    pub programs: Arc<[Program]>,
}

impl<'a> Survey<'a> {
    /// Surveys `files`. Fails if `options` names a file that is not among them.
    pub fn take(files: &'a Files, options: &'a OpenOptions) -> Result<Self> {
        check_named_files_exist(files, options)?;

        let mut data_files: Vec<DataFile> = names::data_files(files).collect();
        if !options.corrections().opens_keen_1_to_3 {
            data_files.retain(|file| file.role != Role::Vorticons);
        }
        if options.corrections().finds_renamed_vswap {
            add_renamed_vswaps(&mut data_files, files, options);
        }
        let scripts = scripts::find(files, options)?;
        let programs = programs::find(files, options);
        Ok(Self { files, options, data_files, scripts, programs })
    }

    /// The extension of every game that has a data file or a script.
    pub fn game_ids(&self) -> BTreeSet<String> {
        let from_files = self.data_files.iter().map(|file| file.id.clone());
        let from_scripts = self.scripts.iter().map(|script| script.id.clone());
        from_files.chain(from_scripts).collect()
    }
}

/// Adds the VSWAP files that have another name, such as Corridor 7's `GFXTILES`.
///
/// A modder's spare copy must not take the place of the game's own file, or pass for a second game.
/// So unless the caller asks for it, such a file counts only where a game lacks its VSWAP.
fn add_renamed_vswaps(data_files: &mut Vec<DataFile>, files: &Files, options: &OpenOptions) {
    for (name, bytes) in files.top_level() {
        if names::classify(name).is_some() || !options.wants(name) {
            continue;
        }
        let (_, id) = split_name(name);
        let roles: Vec<Role> =
            data_files.iter().filter(|file| file.id == id).map(|file| file.role).collect();
        let is_lacking = !roles.is_empty() && !roles.contains(&Role::Vswap);
        let is_wanted = options.archive.is_some() || data_files.is_empty() || is_lacking;
        if is_wanted && Vswap::is_plausible(bytes) {
            data_files.push(DataFile { role: Role::Vswap, name: name.into(), id });
        }
    }
}

fn check_named_files_exist(files: &Files, options: &OpenOptions) -> Result<()> {
    let names = options
        .heads
        .iter()
        .chain(&options.dictionaries)
        .chain(&options.executable)
        .chain(&options.archive)
        .chain(&options.script);
    for name in names {
        if files.get(name).is_none() {
            return Err(Error::new(ErrorKind::MissingTable, "there is no such file").in_file(name));
        }
    }
    Ok(())
}
