//! The result of detection: which game the files are, and its opened archives.

use std::sync::Arc;

use super::content::OpenedArchive;
use super::programs::Program;
use crate::ckpatch::Script;
use crate::engine::related_games::{self, RelatedGame};
use crate::engine::{self, Engine, Profile};
use crate::exe::Executable;

/// A game that has been found and opened.
pub(crate) struct Detected {
    pub identity: Identity,
    pub archives: Vec<OpenedArchive>,
    pub warnings: Vec<String>,
}

/// Which game a set of files is, and which program and script run it.
pub(crate) struct Identity {
    /// The extension of the data files. It is empty if the files are known only by their
    /// signatures.
    pub id: String,
    pub engine: Engine,
    /// Every executable that was searched, including tools and loaders.
    pub programs: Arc<[Program]>,
    /// The position of the game's executable in `programs`.
    pub(super) program_index: Option<usize>,
    /// The number of chunks in the graphics archive, which tells some versions apart.
    pub(super) graphics_chunk_count: usize,
    /// The CKPatch script that was followed.
    pub script: Option<Script>,
}

impl Identity {
    /// The name and content of the game's executable, if it is there and can be read.
    pub fn executable(&self) -> Option<(&str, &Executable)> {
        let program = &self.programs[self.program_index?];
        Some((&program.name, program.readable()?))
    }

    /// The other builds of the game's executable that lie beside it.
    pub fn other_builds(&self) -> Vec<&Program> {
        let Some((name, executable)) = self.executable() else { return Vec::new() };
        if self.id.is_empty() {
            return Vec::new();
        }
        let others = self.programs.iter().filter(|program| program.name != name);
        others.filter(|program| program.is_build_of(executable, &self.id)).collect()
    }

    /// If the executable's version does not fit the graphics, takes a build whose version does.
    pub(super) fn prefer_fitting_build(&mut self) {
        let Some(profile) = self.profile() else { return };
        let Some(graphics_version) = self.graphics_version() else { return };
        if self.program_version().is_none_or(|version| graphics_version.contains(version)) {
            return;
        }
        let fitting_index = self.programs.iter().position(|program| {
            let version = program.readable().and_then(|build| profile.version(build.image().len()));
            version.is_some_and(|version| graphics_version.contains(version))
        });
        self.program_index = fitting_index.or(self.program_index);
    }

    /// Says which of several builds the edits go to.
    pub(super) fn several_builds_warning(&self) -> Option<String> {
        let (name, _) = self.executable()?;
        let others: Vec<&str> = self.other_builds().iter().map(|build| &*build.name).collect();
        // A script's patches reach whichever EXE its loader starts.
        if others.is_empty() || self.script.is_some() {
            return None;
        }
        Some(format!(
            "the game has several EXEs. Edits to the program go to {name}, which play starts, and \
             not to {}. To choose another, unpack with --exe",
            others.join(" or ")
        ))
    }

    /// The game's profile, if it is one of a family's known games.
    pub fn profile(&self) -> Option<&'static Profile> {
        engine::find_game(&self.id).map(|(_, profile)| profile)
    }

    /// Like [`profile`](Self::profile), but also knows the games that only share a family's
    /// formats.
    pub fn any_profile(&self) -> Option<&'static Profile> {
        self.profile().or(self.related_game().map(|game| &game.profile))
    }

    /// What is known of the game, if it is one that only shares a family's formats.
    pub fn related_game(&self) -> Option<&'static RelatedGame> {
        let image_len = self.executable().map(|(_, executable)| executable.image().len());
        related_games::identify(&self.id, image_len, self.graphics_chunk_count)
    }

    /// The game's version, as its executable tells it, or else as its graphics do.
    pub fn version(&self) -> Option<&'static str> {
        self.program_version().or(self.graphics_version())
    }

    /// The version of the game's executable, if that is a stock one.
    pub fn program_version(&self) -> Option<&'static str> {
        let (_, executable) = self.executable()?;
        self.profile()?.version(executable.image().len())
    }

    /// The version that has this many graphics chunks, or several with `or` between them.
    fn graphics_version(&self) -> Option<&'static str> {
        self.profile()?.version_of_layout(self.graphics_chunk_count)
    }

    /// Warns if the executable and the graphics come from different versions.
    ///
    /// The chunk numbers are compiled into the executable, so the game would show rubbish.
    pub(super) fn mixed_versions_warning(&self) -> Option<String> {
        let program_version = self.program_version()?;
        let graphics_version = self.graphics_version()?;
        if graphics_version.contains(program_version) {
            return None;
        }
        let (name, _) = self.executable()?;
        Some(format!(
            "{name} is version {program_version}, but the graphics are those of \
             {graphics_version}. Take all files from one release"
        ))
    }
}
