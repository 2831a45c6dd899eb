//! The ways in which a script can be read. Each version of CKPatch reads it a little differently.
//!
//! The differences between the loaders were found by running them.

use memchr::memmem;

use crate::exe::Executable;

/// What comes before the minor version in a loader's EXE, as in `v0.9.0`.
const VERSION_PREFIX: &[u8] = b" v0.";

/// One way to read a script. The order matters: later dialects compare as greater.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Dialect {
    /// CKPatch 0.5, which skips what it does not expect, and needs no `%ext` or `%end`.
    V5,
    /// CKPatch 0.9, which wants each command at the start of a line.
    V9,
    /// CKPatch 0.10, which adds the suffixes `W`, `L`, `RW` and `RL`, and refuses a number that is
    /// too large.
    V10,
    /// CKPatch 0.11, which adds `%tileinfo` and `%wholemaphead`.
    V11,
    /// The dialect of a modder's own scripts. They mean what they do to 0.11, but may be laid out
    /// more freely, so that patches can be pasted from a wiki.
    Loose,
    /// The dialect of a modder's own scripts in mod folders up to format 2. It is like `Loose`, but
    /// has the escapes and the negative numbers of C.
    LikeC,
}

impl Dialect {
    /// The dialect of the loader in `file`, or `None` if that is no EXE or states no version.
    pub fn from_loader(file: &[u8]) -> Option<Self> {
        let executable = Executable::parse(file).ok()?;
        let image = executable.image();
        for prefix in memmem::find_iter(image, VERSION_PREFIX) {
            match minor_version(&image[prefix + VERSION_PREFIX.len()..]) {
                0 => continue,
                1..9 => return Some(Self::V5),
                9 => return Some(Self::V9),
                10 => return Some(Self::V10),
                _ => return Some(Self::V11),
            }
        }
        None
    }

    /// What messages call the loader.
    pub fn name(self) -> &'static str {
        match self {
            Self::V5 => "CKPatch 0.5",
            Self::V9 => "CKPatch 0.9",
            Self::V10 => "CKPatch 0.10",
            Self::V11 | Self::Loose | Self::LikeC => "CKPatch",
        }
    }

    /// Whether this is a dialect of a modder's own scripts, and not that of a real loader.
    pub fn is_loose(self) -> bool {
        matches!(self, Self::Loose | Self::LikeC)
    }

    /// Whether this is CKPatch 0.9 or later. These want each command at the start of a line, and
    /// limit the length of a `%patch`.
    pub fn is_strict(self) -> bool {
        matches!(self, Self::V9 | Self::V10 | Self::V11)
    }

    /// Whether a number may end in `W`, `L`, `RW` or `RL`.
    pub fn has_suffixes(self) -> bool {
        self >= Self::V10
    }

    /// How many characters of the argument of `%version` are read. CKPatch 0.5 reads `1.31` as
    /// `1.3`, so for that loader no EXE is version 1.31.
    pub fn version_width(self) -> usize {
        match self {
            Self::V5 => 3,
            Self::V9 | Self::V10 | Self::V11 => 7,
            Self::Loose | Self::LikeC => usize::MAX,
        }
    }

    /// Whether the loader is new enough for the known command `name`.
    pub fn has_command(self, name: &str) -> bool {
        match name {
            "tileinfo" | "wholemaphead" => self >= Self::V11,
            "level.file" | "egalatch" | "egasprit" | "ckmhead.obj" => self >= Self::V9,
            _ => true,
        }
    }

    /// Whether the loader has a bug that makes `command` load its table to the wrong place in the
    /// game `id`.
    pub fn misplaces(self, id: &str, command: &str) -> bool {
        let is_misplaced_by_v10 = matches!(
            (id, command),
            ("CK4" | "CK5", "audiohed") | ("CK4", "audiodct") | ("CK5", "egadict")
        );
        self == Self::V10 && is_misplaced_by_v10
    }
}

/// The number of up to two digits at the start of `text`, or 0 if there is no digit.
fn minor_version(text: &[u8]) -> u8 {
    let digits = text.iter().take_while(|byte| byte.is_ascii_digit()).take(2);
    digits.fold(0, |number, digit| 10 * number + (digit - b'0'))
}
