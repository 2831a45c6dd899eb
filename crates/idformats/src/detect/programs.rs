//! Finds the executables among the files, and tells which of them is the game.

use std::cmp::Reverse;
use std::sync::Arc;

use memchr::memmem;

use super::content::OpenedArchive;
use super::names::{self, DREAMS_ID};
use crate::ckpatch::Script;
use crate::engine::{self, Profile};
use crate::exe::{ExeFormat, Executable, Packers};
use crate::{Error, ErrorKind, Files, OpenOptions, Result};

/// The most executables that are searched. Each may unpack to a megabyte.
const MAX_PROGRAMS: usize = 32;
/// No game of these engines has a smaller image than this, and no loader has a larger one.
const MIN_GAME_IMAGE_LEN: usize = 128 << 10;
/// How many letters at the start of an EXE's name must be those of the usual name, such as `KEEN`.
const NAME_PREFIX_LEN: usize = 4;

/// An executable file. It may be the game, a loader or a tool.
pub(crate) struct Program {
    pub name: String,
    /// The unpacked executable, or the reason why it cannot be searched.
    pub executable: Result<Executable>,
}

/// The executable that is probably the game.
#[derive(Clone, Copy)]
pub(super) struct GameProgram<'a> {
    /// The position of the executable among all programs.
    pub index: usize,
    pub executable: &'a Executable,
}

/// Unpacks the executables that are to be searched. The largest file comes first.
pub(super) fn find(files: &Files, options: &OpenOptions) -> Arc<[Program]> {
    let is_searched = |name: &str| match &options.executable {
        Some(only) => only.eq_ignore_ascii_case(name),
        None => names::has_extension(name, "EXE"),
    };
    let mut found: Vec<(&str, &[u8])> =
        files.top_level().filter(|(name, _)| is_searched(name)).collect();
    found.sort_by_key(|(_, bytes)| Reverse(bytes.len()));
    found.truncate(MAX_PROGRAMS);

    let packers = if options.corrections().unpacks_more_packers {
        Packers::All
    } else {
        Packers::MarkedLzexe
    };
    found.into_iter().map(|(name, bytes)| Program::unpack(name, bytes, packers)).collect()
}

impl Program {
    fn unpack(name: &str, bytes: &[u8], packers: Packers) -> Self {
        let executable =
            Executable::parse_with(bytes, packers).map_err(|error| error.in_file(name));
        Self { name: name.into(), executable }
    }

    /// The executable, if it can be searched. The reason why it cannot is reported only if a table
    /// turns out to be missing.
    pub(super) fn readable(&self) -> Option<&Executable> {
        self.executable.as_ref().ok()
    }

    /// Whether this may be the game `id`, and not one of the tools that mods come with.
    pub(super) fn may_be_game(&self, id: &str, options: &OpenOptions) -> bool {
        let Some(usual_name) = engine::find_game(id).and_then(|(_, profile)| profile.exe_name)
        else {
            return true;
        };
        let has_usual_name =
            self.name.to_ascii_uppercase().starts_with(&usual_name[..NAME_PREFIX_LEN]);
        if options.executable.is_some() || has_usual_name {
            return true;
        }

        let Some(executable) = self.readable() else {
            return false;
        };
        let image = executable.image();
        let opens_graphics =
            image.len() >= MIN_GAME_IMAGE_LEN && mentions(executable, &format!("GRAPH.{id}"));
        opens_graphics || self.stock_game().is_some()
    }

    /// Whether this is another build of the program `game`, whose files have the extension `id`.
    /// Loaders and tools may name those files too, but they are much smaller or not for DOS.
    pub(super) fn is_build_of(&self, game: &Executable, id: &str) -> bool {
        let Some(executable) = self.readable() else { return false };
        let image_len = executable.image().len();
        let is_other_game = self.stock_game().is_some()
            && engine::find_game(id).is_none_or(|(_, profile)| !profile.is_stock(image_len));
        executable.format() == ExeFormat::Mz
            && image_len.abs_diff(game.image().len()) < game.image().len() / 3
            && mentions(executable, part_of_file_names(id))
            && !is_other_game
    }

    /// The game whose stock EXE has the length of this one.
    fn stock_game(&self) -> Option<&'static Profile> {
        engine::profile_by_image_len(self.readable()?.image().len())
    }

    /// Explains why the game `id` does not open, if this EXE plainly belongs to another game, or is
    /// another version than `script` asks for.
    pub(super) fn wrong_program_error(&self, id: &str, script: Option<&Script>) -> Option<Error> {
        let (_, profile) = engine::find_game(id)?;
        let usual_name = profile.exe_name?;
        let executable = self.readable()?;

        let message = match self.stock_game() {
            Some(other) if other.id != id => format!(
                "it is the EXE of {}, and these files need {usual_name} of {}",
                other.title, profile.title
            ),
            _ => wrong_version_message(executable, profile, script?)?,
        };
        Some(Error::new(ErrorKind::Mismatch, message).in_file(&self.name))
    }
}

/// Says that `script` is for other versions than `executable`, or returns `None` if they agree.
fn wrong_version_message(
    executable: &Executable,
    profile: &Profile,
    script: &Script,
) -> Option<String> {
    let version = profile.version(executable.image().len());
    let wanted_versions = script.versions();
    let is_wanted = wanted_versions.iter().any(|wanted| {
        let wanted = wanted.to_ascii_lowercase();
        wanted == "all" || version == Some(&wanted)
    });
    if wanted_versions.is_empty() || is_wanted {
        return None;
    }

    let found = match version {
        Some(version) => format!("version {version}"),
        None => "an unknown version".into(),
    };
    Some(format!(
        "it is {found}, and {} is for version {} of {}. Use that version's EXE",
        script.file,
        wanted_versions.join(" or "),
        profile.title
    ))
}

/// Guesses which executable is the game `id`, before any table has been found.
///
/// The guess is the largest executable that mentions the game's files, or else the only one there
/// is.
pub(super) fn guess_game_program<'a>(
    programs: &'a [Program],
    id: &str,
    options: &OpenOptions,
) -> Option<GameProgram<'a>> {
    let mut candidates: Vec<(usize, &Program)> = programs.iter().enumerate().collect();
    if options.corrections().tools_are_not_the_game {
        candidates.retain(|(_, program)| program.may_be_game(id, options));
    }

    let is_only_candidate = candidates.len() == 1;
    candidates
        .into_iter()
        .filter_map(|(index, program)| Some(GameProgram { index, executable: program.readable()? }))
        .filter(|guess| is_only_candidate || mentions(guess.executable, part_of_file_names(id)))
        .max_by_key(|guess| guess.executable.image().len())
}

/// What the names of all data files of the game `id` have in common.
fn part_of_file_names(id: &str) -> &str {
    if id == DREAMS_ID { "KDREAMS." } else { id }
}

/// Whether `text` occurs anywhere in the executable's image.
pub(super) fn mentions(executable: &Executable, text: &str) -> bool {
    memmem::find(executable.image(), text.as_bytes()).is_some()
}

/// The position in `programs` of the first executable in which a table of `archives` was found.
pub(super) fn index_of_table_holder(
    programs: &[Program],
    archives: &[OpenedArchive],
) -> Option<usize> {
    let tables = archives.iter().flat_map(|opened| &opened.archive.tables);
    let place = tables.flat_map(|table| &table.places).find(|place| place.in_executable)?;
    programs.iter().position(|program| program.name == place.file)
}
