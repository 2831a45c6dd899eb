//! The choices for packing a game.

use crate::Files;

/// The program that is to run a packed game.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The game runs from its own EXE. If a table in the EXE has changed, the EXE is unpacked and
    /// patched.
    #[default]
    Dos,
    /// The stock EXE runs under the CKPatch loader. The tables are written as loose files, with a
    /// script that loads them.
    CkPatch,
    /// The game runs in Omnispeak, a port of Keen 4 to 6. The tables are written as loose files.
    Omnispeak,
    /// The game runs from its own EXE, to which the mod's script is applied so that it needs no
    /// loader.
    Standalone,
    /// The game runs in Wolf4SDL, a port of Wolfenstein 3D. The files get names in lower case.
    Wolf4Sdl,
    /// The game runs in ECWolf, a port of Wolfenstein 3D. The packed files are not a whole game, but
    /// the members of a pk3 that holds only the edits. If files with the game's own extension are
    /// among them, all others must go into an inner zip, named `ecwolf` with that extension.
    EcWolf,
}

impl Target {
    /// Whether this is a program of its own, which reads the game's data but not its EXE.
    pub(super) fn is_port(self) -> bool {
        matches!(self, Self::Omnispeak | Self::Wolf4Sdl | Self::EcWolf)
    }

    /// The name of the program that runs the game, for a message.
    pub(super) fn runner(self) -> &'static str {
        match self {
            Self::Dos | Self::CkPatch | Self::Standalone => "the game's own EXE",
            Self::Omnispeak => "Omnispeak",
            Self::Wolf4Sdl => "Wolf4SDL",
            Self::EcWolf => "ECWolf",
        }
    }
}

/// The options that say how [`Editor::pack`](crate::Editor::pack) writes the game.
///
/// Start from [`PackOptions::default`], and set the fields that should differ.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PackOptions {
    /// Whether to encode every chunk anew. By default, unedited chunks keep their stored bytes.
    pub rebuild: bool,
    /// Whether to give every Huffman archive a new, optimal dictionary.
    pub optimize: bool,
    /// The program that is to run the packed game.
    pub target: Target,
    /// The ids of the [`rules`](crate::rules) that the game may break without an error or warning.
    pub allow: Vec<String>,
    /// The files that come with the user's copy of a port, and give its names for the assets. This
    /// serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub port_files: Files,
    /// Whether the modder compiles the engine again for the packed files. It then takes every
    /// addition, and the tables are written as loose files. This serves the command line, and is not
    /// part of the API.
    #[doc(hidden)]
    pub rebuilds_engine: bool,
}

impl PackOptions {
    /// Whether the game will take the tables that lie in its own EXE from there.
    pub(super) fn uses_tables_in_exe(&self) -> bool {
        !self.target.is_port() && !self.rebuilds_engine
    }
}
