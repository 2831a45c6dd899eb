//! The choices for packing a game.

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
}
