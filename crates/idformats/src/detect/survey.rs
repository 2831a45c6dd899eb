//! Lists the data files, scripts and executables among a set of files, before any game is chosen.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::names::{self, DataFile, Role};
use super::programs::{self, Program};
use super::{OpenOptions, scripts};
use crate::ckpatch::Script;
use crate::{Error, ErrorKind, Files, Result};

/// Everything among the files that may belong to a game. The files may hold several games.
pub(super) struct Survey<'a> {
    pub files: &'a Files,
    pub options: &'a OpenOptions,
    /// The files whose names are those of archives.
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
