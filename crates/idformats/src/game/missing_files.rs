//! Explains why a game lacks files that are usually unpacked from the EXE in its family.

use super::{Entry, Game};
use crate::engine::{Evidence, UsualFile, related_games};
use crate::exe::ExeFormat;
use crate::{Kind, TableKind};

/// The files that are missing for one and the same reason.
struct MissingFiles {
    reason: String,
    /// What a message calls each file.
    titles: Vec<&'static str>,
}

impl Game {
    /// Explains why the game lacks files that are usually unpacked from the EXE in its family.
    ///
    /// There is one sentence for each reason, and one for each file that lacks some settings. A
    /// sentence has no full stop at its end.
    ///
    /// This method serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub fn missing_program_files(&self) -> Vec<String> {
        // A few loose files are no game, and a game that only shares formats has code of its own.
        if self.id().is_empty() || related_games::is_known(self.id()) {
            return Vec::new();
        }
        let mut groups: Vec<MissingFiles> = Vec::new();
        for file in self.family().usual_files(self.id()) {
            if !self.lacks(file) {
                continue;
            }
            let reason: String = self.reason_for_lack(file);
            match groups.iter_mut().find(|group| group.reason == reason) {
                Some(group) => group.titles.push(file.title),
                None => groups.push(MissingFiles { reason, titles: vec![file.title] }),
            }
        }

        let mut sentences: Vec<String> = Vec::new();
        for MissingFiles { reason, titles } in groups {
            sentences
                .push(format!("{} cannot be unpacked, since {reason}", join_with_and(&titles)));
        }
        sentences.extend(self.missing_settings());
        sentences
    }

    /// A sentence for each file of settings that lacks some of its usual keys.
    fn missing_settings(&self) -> Vec<String> {
        let Some(program) = self.program() else { return Vec::new() };
        let mut sentences = Vec::new();
        for region in &program.contents.regions {
            let Some(example) = region.left_out.first() else { continue };
            sentences.push(format!(
                "some settings of program/{}.toml, such as {example}, cannot be unpacked, since \
                 their code is not recognised in {}. The top of that file lists them",
                region.name(),
                self.describe_build(&program.file)
            ));
        }
        sentences
    }

    /// What a message calls the code in the game's EXE, whose file is `name`.
    fn describe_build(&self, name: &str) -> String {
        match self.script() {
            Some(script) => format!("{name} as {script} patches it"),
            None => format!("this build of {name}"),
        }
    }

    fn lacks(&self, file: &UsualFile) -> bool {
        let in_program: &[Entry] = self.program_entries();
        match file.evidence {
            Evidence::Named(name) => !in_program.iter().any(|entry| entry.name() == Some(name)),
            Evidence::Any(kind) => !in_program.iter().any(|entry| entry.kind() == kind),
            // Tile properties are only looked for where there are levels and tiles.
            Evidence::TileProperties => {
                self.has_any(Kind::Level)
                    && self.background_sheet().is_some()
                    && self.tile_properties().is_none()
            }
        }
    }

    fn has_any(&self, kind: Kind) -> bool {
        self.entries.iter().any(|entry| entry.kind() == kind)
    }

    /// Says why `file` is missing, and adds a remedy if there is one.
    fn reason_for_lack(&self, file: &UsualFile) -> String {
        let Some((name, executable)) = self.executable() else {
            return self.reason_for_no_executable();
        };
        if executable.format() != ExeFormat::Mz {
            return format!("{name} is not a DOS program");
        }
        if file.evidence == UsualFile::STATES.evidence && !self.has_any(Kind::Sprite) {
            return "the states refer to sprites, but the game's files hold no sprites".into();
        }
        if file.evidence == UsualFile::OBJECTS.evidence && !self.has_any(Kind::Sprite) {
            return "the objects refer to sprites, but the game's files hold no sprites".into();
        }
        let may_lie_in_a_file = self.family().extra_table() == Some(TableKind::TileProperties);
        if file.evidence == Evidence::TileProperties && may_lie_in_a_file {
            return format!("no table in {name} or beside it fits the game's number of tiles");
        }
        // If a game has an EXE, and its palette was neither found nor guessed, the user gave it.
        let is_palette_given = self.palette_place().is_none() && !self.is_palette_guessed();
        if file.evidence == UsualFile::PALETTE.evidence && is_palette_given {
            return format!("--palette takes the place of the palette in {name}");
        }
        let build: String = self.describe_build(name);
        format!(
            "the code or data is not recognised in {build}. Packing leaves that part of the EXE \
             unchanged"
        )
    }

    fn reason_for_no_executable(&self) -> String {
        let programs = &self.identity.programs;
        if let Some(error) = programs.iter().find_map(|program| program.executable.as_ref().err()) {
            return format!("an EXE is not readable. {error}");
        }
        if programs.is_empty() {
            return "the game has no EXE. If you have the DOS EXE, put it beside the game's other \
                 files and unpack again"
                .into();
        }
        "none of the EXEs seems to belong to this game. If one of them does, name it with --exe"
            .into()
    }
}

/// Joins titles into a list such as `a, b and c`.
fn join_with_and(titles: &[&str]) -> String {
    match titles {
        [] => String::new(),
        [only] => (*only).to_owned(),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}
