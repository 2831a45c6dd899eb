//! The ports, which are programs of their own that play a game from its data files.
//!
//! Each port's module knows which of its files name the assets, and how it is started.

mod ecwolf;
mod omnispeak;
mod wolf4sdl;

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use anyhow::{Context, Result, bail};
use idformats::{Files, Game, Target};

use crate::disk::{self, MAX_FILE_SIZE};
use crate::dosbox;

/// The ports that can be told apart. Modders rename their own builds, so a port is known by a text
/// in its program.
const KINDS: [&Kind; 3] = [&ecwolf::KIND, &omnispeak::KIND, &wolf4sdl::KIND];

/// What all builds of one port have in common.
pub struct Kind {
    /// The port's name, as its makers write it.
    pub name: &'static str,
    pub target: Target,
    /// The folder in a mod that `play` packs to. The port's settings and saved games stay there.
    pub play_folder: &'static str,
    /// A text that every build of the port holds, and no other port.
    signature: &'static str,
    /// Reads the port's own files that name the assets of a game. The path is that of its program.
    read_files: fn(&Path, &Game) -> Result<Files>,
    /// Gives the files for the folder that the port runs in, from the game and the packed files.
    pub files_to_play: fn(&Game, Files) -> Result<Files>,
    /// Gives the command-line arguments that start the port.
    arguments: fn(&Start<'_>) -> Vec<String>,
}

/// A packed game that a port is to start.
pub struct Start<'a> {
    /// The game without the mod's edits.
    pub game: &'a Game,
    /// The packed files.
    pub files: &'a Files,
    /// The folder that holds those files, and in which the port runs.
    pub folder: &'a Path,
    /// The level to start in, or `None` for the title.
    pub level: Option<usize>,
}

/// A port on this computer.
pub struct Port {
    pub kind: &'static Kind,
    program: PathBuf,
}

impl Port {
    /// Finds the program that `--port` names, by its path or on the search path, and tells which
    /// port it is.
    pub fn find(chosen: &Path) -> Result<Self> {
        let shown = chosen.display();
        let program = if chosen.is_file() {
            chosen.to_owned()
        } else if let Ok(program) = which::which(chosen) {
            program
        } else {
            bail!("{shown} is not a program. Give the path of the port's program with --port");
        };
        let Some(kind) = kind_of(&program)? else {
            let names = KINDS.map(|kind| kind.name).join(", ");
            bail!("{shown} is none of the ports that extract knows: {names}. Name one of those");
        };
        // The path must be absolute, because the program is started in another folder.
        Ok(Self { kind, program: std::path::absolute(program)? })
    }

    /// Reads the files of this port that give its names for the assets of `game`.
    pub fn read_files(&self, game: &Game) -> Result<Files> {
        // On the search path there may be only a link, while the files lie beside the program.
        let program = dunce::canonicalize(&self.program)
            .with_context(|| format!("cannot read {}", self.program.display()))?;
        (self.kind.read_files)(&program, game)
    }

    /// Starts the port, and waits for it to end.
    pub fn run(&self, start: &Start<'_>) -> Result<()> {
        let mut command = Command::new(&self.program);
        command.args((self.kind.arguments)(start)).current_dir(start.folder).stdin(Stdio::null());
        let program = self.program.display();
        let output = command.output().with_context(|| format!("cannot start {program}"))?;
        if !output.status.success() {
            bail!(
                "{program} ended with {}: {}. Check that this build of {} is made for this game",
                output.status,
                dosbox::last_line(&[output.stdout, output.stderr].concat()),
                self.kind.name
            );
        }
        Ok(())
    }
}

/// Tells which port a program is. A script that starts a port is known by its name.
fn kind_of(program: &Path) -> Result<Option<&'static Kind>> {
    // A program may be larger than any game's file, but its texts come before its debugging data.
    let bytes = disk::read_start(program, MAX_FILE_SIZE)?;
    for kind in KINDS {
        let signature = kind.signature.as_bytes();
        if bytes.windows(signature.len()).any(|window| window == signature) {
            return Ok(Some(kind));
        }
    }
    let file_name = program.file_name().unwrap_or_default().to_string_lossy().to_lowercase();
    Ok(KINDS.into_iter().find(|kind| file_name.contains(&kind.name.to_lowercase())))
}
