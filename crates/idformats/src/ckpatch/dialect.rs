//! The ways in which a script is read. Those of the loaders were found by running them.

use memchr::memmem;

use crate::exe::Executable;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Dialect {
    /// CKPatch 0.5. It passes over what it does not expect, and needs no `%ext` or `%end`.
    V5,
    /// It wants each command at the start of a line.
    V9,
    /// It adds `W`, `L`, `RW` and `RL`, and refuses a number that is too large.
    V10,
    V11,
    /// A modder's own patches. They mean what they do to 0.11, and may be pasted from a wiki.
    Loose,
    /// The same up to format 2, with C's escapes and negative numbers.
    LikeC,
}

impl Dialect {
    /// That of a loader's EXE, which states its version.
    pub fn of_loader(file: &[u8]) -> Option<Self> {
        let program = Executable::parse(file).ok()?;
        let image = program.image();
        memmem::find_iter(image, b" v0.").find_map(|at| {
            let digits = image[at + 4..].iter().take_while(|byte| byte.is_ascii_digit()).take(2);
            match digits.fold(0, |minor, digit| 10 * minor + (digit - b'0')) {
                0 => None,
                1..9 => Some(Self::V5),
                9 => Some(Self::V9),
                10 => Some(Self::V10),
                _ => Some(Self::V11),
            }
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            Self::V5 => "CKPatch 0.5",
            Self::V9 => "CKPatch 0.9",
            Self::V10 => "CKPatch 0.10",
            _ => "CKPatch",
        }
    }

    pub fn is_loose(self) -> bool {
        self >= Self::Loose
    }

    pub fn is_strict(self) -> bool {
        (Self::V9..=Self::V11).contains(&self)
    }

    pub fn has_suffixes(self) -> bool {
        self >= Self::V10
    }

    /// How much of a `%version` is compared. So to 0.5, no EXE is version 1.31.
    pub fn version_width(self) -> usize {
        match self {
            Self::V5 => 3,
            _ if self.is_strict() => 7,
            _ => usize::MAX,
        }
    }

    pub fn has_command(self, name: &str) -> bool {
        match name {
            "tileinfo" | "wholemaphead" => self >= Self::V11,
            "level.file" | "egalatch" | "egasprit" | "ckmhead.obj" => self >= Self::V9,
            _ => true,
        }
    }

    /// Whether it puts a table of this game in the wrong place.
    pub fn misplaces(self, id: &str, command: &str) -> bool {
        let is_wrong = matches!(
            (id, command),
            ("CK4" | "CK5", "audiohed") | ("CK4", "audiodct") | ("CK5", "egadict")
        );
        self == Self::V10 && is_wrong
    }
}

/// The version of a game that published patches are written for.
pub(crate) fn usual_version(id: &str) -> Option<&'static str> {
    match id {
        "CK1" | "CK2" | "CK3" => Some("1.31"),
        "CK4" | "CK5" | "CK6" => Some("1.4"),
        "KDR" => Some("1.13"),
        _ => None,
    }
}
