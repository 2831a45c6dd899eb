//! Replaces some bytes of a text, and leaves the rest as it is.

use std::ops::Range;

/// New text for some bytes of a file.
pub(super) struct Edit {
    pub span: Range<usize>,
    pub text: String,
}

impl Edit {
    /// Puts `text` in front of the byte at `position`.
    pub fn insert(position: usize, text: String) -> Self {
        Self { span: position..position, text }
    }
}

/// Applies `edits` to `text`. Of two that overlap, only the first is made.
pub(super) fn with_edits(text: &[u8], mut edits: Vec<Edit>) -> Vec<u8> {
    edits.sort_by_key(|edit| edit.span.start);
    let mut edited = Vec::new();
    let mut position = 0;
    for edit in edits {
        if let Some(unchanged) = text.get(position..edit.span.start) {
            edited.extend(unchanged);
            edited.extend(edit.text.as_bytes());
            position = edit.span.end;
        }
    }
    edited.extend(&text[position..]);
    edited
}
