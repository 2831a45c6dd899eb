//! The options with which a caller guides detection.

use crate::asset::Palette;
use crate::corrections::Corrections;
use crate::headers::Facts;
use crate::{Format, Revision};

/// Choices for opening a game, for cases that detection cannot decide. The default leaves
/// everything to detection.
///
/// File names refer to the [`Files`](crate::Files) being opened.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct OpenOptions {
    /// The extensions of the data files to open, such as `CK5`, if the files hold several games.
    pub games: Vec<String>,
    /// The only archive to open. If it holds levels, the art that they show is opened too.
    pub archive: Option<String>,
    /// The files of offset tables or map headers that have unusual names. Each must fit an archive.
    pub heads: Vec<String>,
    /// The files of dictionaries that have unusual names. Each must fit an archive.
    pub dictionaries: Vec<String>,
    /// The only executable to search.
    pub executable: Option<String>,
    /// The number of bytes in an entry of the graphics' offset table: 3 or 4.
    pub offset_width: Option<usize>,
    /// The colours of VGA art.
    pub palette: Option<Palette>,
    /// The CKPatch script to follow, if there are several.
    pub script: Option<String>,
    /// Whether to ignore all scripts, and open the game as it is without them.
    pub no_script: bool,
    /// Archives of these formats are passed through with a warning if they cannot be read.
    pub optional: Vec<Format>,
    /// Whether to put off decoding a file of levels until one of them is read. A level whose cells
    /// are damaged then counts as [`State::Present`](crate::State::Present).
    pub defer_levels: bool,
    /// The revision of this crate's rules by which the files are read.
    pub revision: Revision,
    /// The labels and the layout from a source mod's headers. This serves the command line, and is
    /// not part of the API.
    #[doc(hidden)]
    pub headers: Option<Facts>,
}

impl OpenOptions {
    /// Whether the caller asked for the archive with this name, or for all archives.
    pub(crate) fn wants(&self, archive: &str) -> bool {
        self.archive.as_ref().is_none_or(|only| only.eq_ignore_ascii_case(archive))
    }

    /// The corrections that the chosen revision has.
    pub(crate) fn corrections(&self) -> Corrections {
        self.revision.into()
    }
}
