use std::sync::Arc;

use super::content::Content;
use super::programs::Program;
use crate::Archive;
use crate::ckpatch::Script;
use crate::engine::{self, Engine, Profile};
use crate::exe::Executable;

/// Which game it is, and what runs it.
pub(crate) struct Identity {
    /// The extension of the data files; empty if there are only single files.
    pub id: String,
    pub engine: Engine,
    pub programs: Arc<[Program]>,
    /// The game's own, among the programs.
    pub(super) own: Option<usize>,
    /// How many chunks its graphics have.
    pub(super) graphics_chunks: usize,
    pub script: Option<Script>,
}

impl Identity {
    pub fn executable(&self) -> Option<(&str, &Executable)> {
        let program = &self.programs[self.own?];
        Some((&program.name, program.executable.as_ref().ok()?))
    }

    pub fn profile(&self) -> Option<&'static Profile> {
        engine::find(&self.id).map(|(_, profile)| profile)
    }

    /// Also that of a game which only shares formats.
    pub fn any_profile(&self) -> Option<&'static Profile> {
        self.profile().or(engine::related_games::find(&self.id))
    }

    pub fn version(&self) -> Option<&'static str> {
        self.program_version().or(self.layout_version())
    }

    fn program_version(&self) -> Option<&'static str> {
        self.profile()?.version(self.executable()?.1.image().len())
    }

    fn layout_version(&self) -> Option<&'static str> {
        self.profile()?.version_of_layout(self.graphics_chunks)
    }

    /// The EXE has its chunk numbers compiled in, so another version's data shows as rubbish.
    pub(super) fn mixed_versions(&self) -> Option<String> {
        let program = self.program_version()?;
        let data = self.layout_version()?;
        let (name, _) = self.executable().filter(|_| !data.contains(program))?;
        Some(format!(
            "{name} is version {program}, but the graphics are those of {data}. Take all files \
             from one release"
        ))
    }
}

pub(crate) struct Detected {
    pub identity: Identity,
    pub opened: Vec<(Archive, Content)>,
    pub warnings: Vec<String>,
}
