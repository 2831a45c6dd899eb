/// What a packed game is meant to run on.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// The game's own EXE, unpacked and patched if a table in it changed.
    #[default]
    Dos,
    /// The stock EXE under CKPatch, with loose tables and a script.
    CkPatch,
    /// The Omnispeak port of Keen 4 to 6, with loose tables.
    Omnispeak,
    /// The game's own EXE with a mod's script applied, so that it needs no loader.
    Standalone,
}

/// How [`Editor::pack`](crate::Editor::pack) writes the game.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct PackOptions {
    /// Encode every chunk, reusing no stored bytes.
    pub rebuild: bool,
    /// Give every Huffman archive a new, optimal dictionary.
    pub optimize: bool,
    /// What the result runs on.
    pub target: Target,
    /// The ids of [`rules`](crate::rules) to let pass.
    pub allow: Vec<String>,
}
