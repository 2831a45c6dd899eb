//! What lies among the files, before any game is chosen.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::OpenOptions;
use super::names::{self, DataFile, Role};
use super::programs::Program;
use crate::ckpatch::Script;
use crate::{Error, ErrorKind, Files, Result};

pub(super) struct Survey<'a> {
    pub files: &'a Files,
    pub options: &'a OpenOptions,
    /// The files whose names are those of archives.
    pub named: Vec<DataFile>,
    pub scripts: Vec<Script>,
    pub programs: Arc<[Program]>,
}

impl Survey<'_> {
    /// The extension of every game that has a file or a script.
    pub fn ids(&self) -> BTreeSet<String> {
        let of_files = self.named.iter().map(|file| file.id.clone());
        of_files.chain(self.scripts.iter().map(|script| script.id.clone())).collect()
    }
}

/// Also checks that each file which `options` names is there.
pub(super) fn name_files(files: &Files, options: &OpenOptions) -> Result<Vec<DataFile>> {
    let given = [
        &options.heads[..],
        &options.dictionaries,
        options.executable.as_slice(),
        options.archive.as_slice(),
        options.script.as_slice(),
    ];
    if let Some(name) = given.into_iter().flatten().find(|name| files.get(name).is_none()) {
        return Err(Error::new(ErrorKind::MissingTable, "there is no such file").in_file(name));
    }
    let is_known =
        |file: &DataFile| options.corrections().opens_keen_1_to_3 || file.role != Role::Vorticons;
    Ok(files.top().filter_map(|(name, _)| names::classify(name)).filter(is_known).collect())
}
