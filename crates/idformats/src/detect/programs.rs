//! A game's executables: which is its own, and whether it suits the data.

use std::sync::Arc;

use memchr::memmem;

use super::names;
use crate::ckpatch::Script;
use crate::exe::{Executable, Packers};
use crate::{Archive, Error, ErrorKind, Files, OpenOptions, Result, engine};

/// Executables searched in one game. Each may unpack to a megabyte.
const MAX_PROGRAMS: usize = 32;
/// No game of these engines has a smaller image, and no loader a larger one.
const LEAST_IMAGE: usize = 128 << 10;

/// An executable of the game, or why it cannot be searched.
pub(crate) struct Program {
    pub name: String,
    pub executable: Result<Executable>,
}

/// The largest first.
pub(super) fn find(files: &Files, options: &OpenOptions) -> Arc<[Program]> {
    let chosen = |name: &str| match &options.executable {
        Some(only) => only.eq_ignore_ascii_case(name),
        None => names::is_executable(name),
    };
    let packers = if options.corrections().unpacks_more_packers {
        Packers::All
    } else {
        Packers::MarkedLzexe
    };
    let program = |(name, bytes): (&str, &[u8])| Program {
        name: name.into(),
        executable: Executable::parse_with(bytes, packers).map_err(|error| error.in_file(name)),
    };
    let mut found: Vec<(&str, &[u8])> = files.top().filter(|(name, _)| chosen(name)).collect();
    found.sort_by_key(|(_, bytes)| std::cmp::Reverse(bytes.len()));
    found.into_iter().take(MAX_PROGRAMS).map(program).collect()
}

impl Program {
    /// Whether it may be the game, and not one of the tools that mods come with.
    pub fn is_likely(&self, id: &str, options: &OpenOptions) -> bool {
        let Some(usual) = engine::find(id).and_then(|(_, profile)| profile.program) else {
            return true;
        };
        let opens_data = |executable: &Executable| {
            let image = executable.image();
            image.len() >= LEAST_IMAGE
                && memmem::find(image, format!("GRAPH.{id}").as_bytes()).is_some()
        };
        options.executable.is_some()
            || self.name.to_ascii_uppercase().starts_with(&usual[..4])
            || self
                .executable
                .as_ref()
                .is_ok_and(|exe| opens_data(exe) || self.stock_title().is_some())
    }

    /// The game that it is the stock EXE of, by its length.
    fn stock_title(&self) -> Option<(&'static str, &'static str)> {
        let profile = engine::of_program(self.executable.as_ref().ok()?.image().len())?;
        Some((profile.id, profile.title))
    }
}

/// The largest executable that mentions the game's extension, or else the only one there is.
pub(super) fn own<'a>(
    programs: &'a [Program],
    id: &str,
    options: &OpenOptions,
) -> Option<(usize, &'a Executable)> {
    let mention = if id == "KDR" { "KDREAMS." } else { id };
    let likely = programs
        .iter()
        .enumerate()
        .filter(|(_, p)| !options.corrections().tools_are_not_the_game || p.is_likely(id, options));
    let is_own = |exe: &Executable| {
        likely.clone().count() == 1 || memmem::find(exe.image(), mention.as_bytes()).is_some()
    };
    let readable = likely.clone().filter_map(|(i, p)| Some((i, p.executable.as_ref().ok()?)));
    readable.filter(|(_, exe)| is_own(exe)).max_by_key(|(_, exe)| exe.image().len())
}

/// The executable in which a table of these archives was found.
pub(super) fn holder<T>(programs: &[Program], archives: &[(Archive, T)]) -> Option<usize> {
    let tables = archives.iter().flat_map(|(archive, _)| &archive.tables);
    let place = tables.flat_map(|table| &table.places).find(|place| place.in_executable)?;
    programs.iter().position(|program| program.name == place.file)
}

/// Why a game does not open, if its EXE is plainly another game's or another version.
pub(super) fn misfit(program: &Program, id: &str, script: Option<&Script>) -> Option<Error> {
    let (_, profile) = engine::find(id)?;
    let usual = profile.program?;
    let version = profile.version(program.executable.as_ref().ok()?.image().len());
    let wanted = script.map(Script::versions).unwrap_or_default();
    let suits =
        |wanted: &&str| [Some("all"), version].contains(&Some(&wanted.to_ascii_lowercase()));
    let message = match (program.stock_title(), script) {
        (Some((other, title)), _) if other != id => {
            format!("it is the EXE of {title}, and these files need {usual} of {}", profile.title)
        }
        (_, Some(script)) if !wanted.is_empty() && !wanted.iter().any(suits) => format!(
            "it is {}, and {} is for version {} of {}. Use that version's EXE",
            version.map_or("an unknown version".into(), |version| format!("version {version}")),
            script.file,
            wanted.join(" or "),
            profile.title
        ),
        _ => return None,
    };
    Some(Error::new(ErrorKind::Mismatch, message).in_file(&program.name))
}
