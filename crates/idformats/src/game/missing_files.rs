//! Explains which of the files that a family's EXE usually gives are missing for one game.

use super::{Entry, Game};
use crate::engine::{Sign, UsualFile, related_games};
use crate::exe::ExeFormat;
use crate::{Kind, TableKind};

impl Game {
    /// A sentence for each reason why the game lacks files that its family usually has from the EXE.
    /// It names those files, and has no full stop at its end.
    #[doc(hidden)]
    pub fn missing_program_files(&self) -> Vec<String> {
        // A few loose files are no game, and a game that only shares formats has code of its own.
        if self.id().is_empty() || related_games::find(self.id()).is_some() {
            return Vec::new();
        }
        let mut by_reason: Vec<(String, Vec<&str>)> = Vec::new();
        for file in self.family().usual_files(self.id()) {
            if !self.lacks(file) {
                continue;
            }
            let reason: String = self.reason_for_lack(file);
            match by_reason.iter_mut().find(|(other, _)| *other == reason) {
                Some((_, titles)) => titles.push(file.title),
                None => by_reason.push((reason, vec![file.title])),
            }
        }
        let mut sentences: Vec<String> = Vec::new();
        for (reason, titles) in by_reason {
            sentences.push(format!("{} cannot be unpacked, since {reason}", listed(&titles)));
        }
        sentences
    }

    fn lacks(&self, file: &UsualFile) -> bool {
        let in_program: &[Entry] = self.program_entries();
        match file.sign {
            Sign::Named(name) => !in_program.iter().any(|entry| entry.name() == Some(name)),
            Sign::Any(kind) => !in_program.iter().any(|entry| entry.kind() == kind),
            // They are only looked for where there are levels and tiles.
            Sign::TileProperties => {
                self.has_any(Kind::Level)
                    && self.sheet(0).is_some()
                    && self.tile_properties().is_none()
            }
        }
    }

    fn has_any(&self, kind: Kind) -> bool {
        self.entries.iter().any(|entry| entry.kind() == kind)
    }

    /// The cause, and the remedy if there is one.
    fn reason_for_lack(&self, file: &UsualFile) -> String {
        let Some((name, executable)) = self.executable() else {
            return self.reason_for_no_executable();
        };
        if executable.format() != ExeFormat::Mz {
            return format!("{name} is no DOS program");
        }
        if file.sign == UsualFile::STATES.sign && !self.has_any(Kind::Sprite) {
            return "states name sprites, and none were found among the game's files".into();
        }
        let may_lie_in_a_file = self.family().own_table() == Some(TableKind::TileProperties);
        if file.sign == Sign::TileProperties && may_lie_in_a_file {
            return format!("no table in {name} or beside it fits the game's number of tiles");
        }
        // With an EXE at hand, only a palette that the user gave is neither found nor guessed.
        let is_palette_given = self.palette_place().is_none() && !self.is_palette_guessed();
        if file.sign == UsualFile::PALETTE.sign && is_palette_given {
            return format!("--palette takes the place of the palette in {name}");
        }
        let build: String = match self.script() {
            Some(script) => format!("{name} as {script} patches it"),
            None => format!("this build of {name}"),
        };
        format!("the code or data is not recognised in {build}. It packs back unchanged")
    }

    fn reason_for_no_executable(&self) -> String {
        let programs = &self.identity.programs;
        if let Some(error) = programs.iter().find_map(|program| program.executable.as_ref().err()) {
            return format!("an EXE is not readable. {error}");
        }
        if programs.is_empty() {
            return "the game has no EXE. If you have its DOS EXE, put that beside its other \
                files and unpack again"
                .into();
        }
        "none of the EXEs seems to be the game's own. If one is, name it with --exe".into()
    }
}

/// Such as `a, b and c`.
fn listed(titles: &[&str]) -> String {
    match titles {
        [] => String::new(),
        [only] => (*only).to_owned(),
        [others @ .., last] => format!("{} and {last}", others.join(", ")),
    }
}
