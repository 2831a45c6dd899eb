//! The first step of reading a script: line ends and tabs are replaced as each loader does it.
//!
//! The details matter, because a tab inside a string becomes spaces that the patch then writes.

use super::dialect::Dialect;
use super::encoding::{BYTE_ORDER_MARK, END_OF_FILE};

const TAB_WIDTH: usize = 8;

/// A script in which every line ends in `\n`, and in which tabs have become spaces. Only
/// [`Dialect::LikeC`] keeps its tabs.
#[derive(Default)]
pub(super) struct PlainText {
    pub bytes: Vec<u8>,
    /// The offset in the file that each of `bytes` came from, and then the offset of the end.
    pub origins: Vec<usize>,
}

impl PlainText {
    pub fn new(file: &[u8], dialect: Dialect) -> Self {
        let has_mark = file.starts_with(BYTE_ORDER_MARK.as_bytes());
        let start = if has_mark { BYTE_ORDER_MARK.len() } else { 0 };
        let end = match memchr::memchr(END_OF_FILE, file) {
            Some(mark) if dialect.is_strict() => mark,
            _ => file.len(),
        };

        let mut text = Self::default();
        let mut column = 0;
        let mut previous_line_len = 0;
        let mut skips_line_feed = false;
        for (origin, &byte) in file.iter().enumerate().take(end).skip(start) {
            let (replacement, count) = match byte {
                b'\n' if skips_line_feed => {
                    // CKPatch 0.9 and later skip all line feeds after a return, and not just one.
                    skips_line_feed = dialect.is_strict();
                    continue;
                }
                b'\r' if dialect == Dialect::V5 => continue,
                b'\r' => (b'\n', 1),
                END_OF_FILE if dialect == Dialect::V5 => (b' ', 1),
                END_OF_FILE => continue,
                b'\t' if dialect != Dialect::LikeC => {
                    (b' ', spaces_for_tab(dialect, column, previous_line_len))
                }
                _ => (byte, 1),
            };
            text.bytes.extend(std::iter::repeat_n(replacement, count));
            text.origins.extend(std::iter::repeat_n(origin, count));

            skips_line_feed = byte == b'\r';
            column += count;
            if replacement == b'\n' {
                previous_line_len = column;
                column = 0;
            }
        }
        text.origins.push(end);
        text
    }
}

/// The number of spaces that a loader makes of a tab in `column`, which counts from 0.
fn spaces_for_tab(dialect: Dialect, column: usize, previous_line_len: usize) -> usize {
    let counted_column = match dialect {
        // At the start of a line, CKPatch 0.5 has not yet reset its count from the line before.
        Dialect::V5 if column == 0 => previous_line_len,
        Dialect::V5 => column,
        // The tab stops of the later loaders lie one column early.
        _ => column + 1,
    };
    TAB_WIDTH - counted_column % TAB_WIDTH
}
