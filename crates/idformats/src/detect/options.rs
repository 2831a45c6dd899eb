use crate::asset::Palette;
use crate::corrections::Corrections;
use crate::{Format, Revision};

/// Says what detection cannot decide. The default detects everything.
///
/// File names refer to the [`Files`](crate::Files) being opened.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpenOptions {
    /// Among several games, the extensions of the data files to open, such as `CK5`.
    pub games: Vec<String>,
    /// Open this archive alone, with the art that its levels need.
    pub archive: Option<String>,
    /// Offset tables or map headers under unusual names. Each must fit an archive.
    pub heads: Vec<String>,
    /// Dictionaries under unusual names. Each must fit an archive.
    pub dictionaries: Vec<String>,
    /// The only executable to search.
    pub executable: Option<String>,
    /// The bytes in an entry of the graphics table: 3 or 4.
    pub offset_width: Option<usize>,
    /// The colours of VGA art.
    pub palette: Option<Palette>,
    /// The CKPatch script to follow, among several.
    pub script: Option<String>,
    /// Follow no script, and open the game that it would patch.
    pub no_script: bool,
    /// Archives of these formats are passed through with a warning if they cannot be read.
    pub optional: Vec<Format>,
    /// Decode a file of levels only when one is read. A level whose cells are damaged then counts
    /// as [`State::Present`](crate::State::Present).
    pub defer_levels: bool,
    /// How to read the files.
    pub revision: Revision,
}

impl OpenOptions {
    pub(crate) fn wants(&self, archive: &str) -> bool {
        self.archive.as_ref().is_none_or(|only| only.eq_ignore_ascii_case(archive))
    }

    pub(crate) fn corrections(&self) -> Corrections {
        self.revision.into()
    }
}
