//! What a file's name says about it. Content has the last word.

use crate::Format;
use crate::files::split_name;

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Role {
    Graphics,
    Vswap,
    Audio,
    PlainAudio,
    Maps,
    Dave,
    Vorticons,
}

impl Role {
    fn format(self) -> Option<Format> {
        match self {
            Self::Graphics => Some(Format::Graphics),
            Self::Vswap => Some(Format::Vswap),
            Self::Audio | Self::PlainAudio => Some(Format::Audio),
            Self::Maps => Some(Format::Maps),
            Self::Dave | Self::Vorticons => None,
        }
    }

    pub fn is_among(self, formats: &[Format]) -> bool {
        self.format().is_some_and(|format| formats.contains(&format))
    }
}

/// A file that should be an archive.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct DataFile {
    pub role: Role,
    pub name: String,
    /// The game it belongs to, which is also the extension of its loose tables.
    pub id: String,
}

/// The stems of the files of Keen 1 to 3.
pub(super) const GRAPHICS: [&str; 3] = ["EGAHEAD", "EGALATCH", "EGASPRIT"];
pub(super) const SCREENS: [&str; 3] = ["FINALE", "PREVIEW2", "PREVIEW3"];
pub(super) const TEXTS: [&str; 4] = ["ENDTEXT", "HELPTEXT", "PREVIEWS", "STORYTXT"];

const BACKUP_EXTENSIONS: [&str; 8] = ["BAK", "OLD", "ORG", "ORI", "ORIG", "TMP", "OBJ", "ZIP"];

pub(crate) fn classify(name: &str) -> Option<DataFile> {
    let (stem, extension) = split_name(name);
    let role = match (stem.as_str(), extension.as_str()) {
        (_, backup) if backup.len() != 3 || BACKUP_EXTENSIONS.contains(&backup) => return None,
        // Programs, notes and headers that merely share an archive's stem.
        (
            _,
            "EXE" | "COM" | "BAT" | "TXT" | "DOC" | "CFG" | "INI" | "DLL" | "WAV" | "MP3" | "OGG",
        ) => return None,
        ("EGAGRAPH" | "CGAGRAPH" | "VGAGRAPH", _) | ("KDREAMS", "EGA" | "CGA") => Role::Graphics,
        ("AUDIO", _) | ("KDREAMS", "AUD") => Role::Audio,
        ("AUDIOT", _) => Role::PlainAudio,
        ("GAMEMAPS" | "MAPTEMP", _) | ("KDREAMS", "MAP") => Role::Maps,
        ("VSWAP", _) => Role::Vswap,
        (_, "DD2") => Role::Dave,
        (stem, extension) if is_of_keen_1_to_3(stem, extension) => Role::Vorticons,
        _ => return None,
    };
    let id = if stem == "KDREAMS" { "KDR".into() } else { extension };
    Some(DataFile { role, name: name.into(), id })
}

pub(crate) fn is_executable(name: &str) -> bool {
    split_name(name).1 == "EXE"
}

/// Both are in upper case.
fn is_of_keen_1_to_3(stem: &str, extension: &str) -> bool {
    let is_level =
        stem.strip_prefix("LEVEL").is_some_and(|n| n.len() == 2 && n.parse::<u8>().is_ok());
    let is_known =
        is_level || stem == "SOUNDS" || [&GRAPHICS[1..], &SCREENS, &TEXTS].concat().contains(&stem);
    is_known && matches!(extension, "CK1" | "CK2" | "CK3")
}
