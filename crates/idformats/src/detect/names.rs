//! Guesses from a file's name what the file is. Later steps check the guess against the content.

use crate::files::split_name;
use crate::{Files, Format};

/// The stem of the graphics header of Keen 1 to 3.
pub(super) const HEAD_STEM: &str = "EGAHEAD";
/// The stem of the file with the pictures, tiles and font of Keen 1 to 3.
pub(super) const LATCH_STEM: &str = "EGALATCH";
/// The stem of the file with the sprites of Keen 1 to 3.
pub(super) const SPRITES_STEM: &str = "EGASPRIT";
/// The stem of the sound bank of Keen 1 to 3.
pub(super) const SOUNDS_STEM: &str = "SOUNDS";
/// The stems of the full-screen pictures of Keen 1 to 3.
pub(super) const SCREEN_STEMS: [&str; 3] = ["FINALE", "PREVIEW2", "PREVIEW3"];
/// The stems of the texts of Keen 1 to 3.
pub(super) const TEXT_STEMS: [&str; 4] = ["ENDTEXT", "HELPTEXT", "PREVIEWS", "STORYTXT"];

/// The id of Keen Dreams, whose data files share the stem `KDREAMS` and differ in extension.
pub(super) const DREAMS_ID: &str = "KDR";

/// The extensions of copies that tools and modders leave beside an archive.
const BACKUP_EXTENSIONS: [&str; 8] = ["BAK", "OLD", "ORG", "ORI", "ORIG", "TMP", "OBJ", "ZIP"];
/// The extensions of programs, notes and other files that may merely share an archive's stem.
const UNRELATED_EXTENSIONS: [&str; 11] =
    ["EXE", "COM", "BAT", "TXT", "DOC", "CFG", "INI", "DLL", "WAV", "MP3", "OGG"];

/// The kind of archive that a file should be. A game's archives are listed in this order.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Graphics,
    Vswap,
    /// Audio in Huffman chunks.
    Audio,
    /// Audio that is not compressed, as in AUDIOT.
    PlainAudio,
    Maps,
    /// Any file of Dangerous Dave 2.
    Dave,
    /// Any data file of Keen 1 to 3.
    Vorticons,
}

impl Role {
    /// The format of the archive, or `None` if the role covers several formats.
    fn format(self) -> Option<Format> {
        match self {
            Self::Graphics => Some(Format::Graphics),
            Self::Vswap => Some(Format::Vswap),
            Self::Audio | Self::PlainAudio => Some(Format::Audio),
            Self::Maps => Some(Format::Maps),
            Self::Dave | Self::Vorticons => None,
        }
    }

    /// Whether a file with this role is sure to have one of `formats`.
    pub(super) fn has_format_among(self, formats: &[Format]) -> bool {
        self.format().is_some_and(|format| formats.contains(&format))
    }
}

/// A file that should be an archive.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct DataFile {
    pub role: Role,
    pub name: String,
    /// The game that the file belongs to. This is also the extension of its loose tables.
    pub id: String,
}

/// Tells which kind of archive has this name, or returns `None` if no archive has.
pub(crate) fn classify(name: &str) -> Option<DataFile> {
    let (stem, extension) = split_name(name);
    if !may_be_game_extension(&extension) {
        return None;
    }

    let role = match (stem.as_str(), extension.as_str()) {
        ("EGAGRAPH" | "CGAGRAPH" | "VGAGRAPH", _) | ("KDREAMS", "EGA" | "CGA") => Role::Graphics,
        ("AUDIO", _) | ("KDREAMS", "AUD") => Role::Audio,
        ("AUDIOT", _) => Role::PlainAudio,
        ("GAMEMAPS" | "MAPTEMP", _) | ("KDREAMS", "MAP") => Role::Maps,
        ("VSWAP", _) => Role::Vswap,
        (_, "DD2") => Role::Dave,
        (stem, "CK1" | "CK2" | "CK3") if is_vorticons_stem(stem) => Role::Vorticons,
        _ => return None,
    };
    let id = if stem == "KDREAMS" { DREAMS_ID.into() } else { extension };
    Some(DataFile { role, name: name.into(), id })
}

/// The files outside subfolders whose names are those of archives.
pub(super) fn data_files(files: &Files) -> impl Iterator<Item = DataFile> {
    files.top_level().filter_map(|(name, _)| classify(name))
}

/// Whether `name` ends in a dot and `extension`, which is given in upper case.
pub(super) fn has_extension(name: &str, extension: &str) -> bool {
    let (_, found) = split_name(name);
    found == extension
}

fn may_be_game_extension(extension: &str) -> bool {
    extension.len() == 3
        && !BACKUP_EXTENSIONS.contains(&extension)
        && !UNRELATED_EXTENSIONS.contains(&extension)
}

/// Whether an archive of Keen 1 to 3 has this stem, which is given in upper case.
fn is_vorticons_stem(stem: &str) -> bool {
    if let Some(number) = stem.strip_prefix("LEVEL") {
        return number.len() == 2 && number.parse::<u8>().is_ok();
    }
    [LATCH_STEM, SPRITES_STEM, SOUNDS_STEM].contains(&stem)
        || SCREEN_STEMS.contains(&stem)
        || TEXT_STEMS.contains(&stem)
}
