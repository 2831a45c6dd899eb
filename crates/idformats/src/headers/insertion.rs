//! Writes new names into a header, in the form that the names beside them have.

use super::Update;
use super::edit::Edit;
use super::header::{Header, Member};
use super::tokens::line_len;
use crate::{Error, Result};

/// New names for one section of assets.
pub(crate) struct Insertion {
    pub place: Place,
    pub names: Vec<String>,
}

/// Where new names go.
pub(crate) enum Place {
    /// They follow this name, and stand outside any lump that it ends.
    After(String),
    /// They precede this name, which ends an enum.
    Before(String),
}

impl Update {
    pub(super) fn insertion_edits(
        &self,
        insertion: &Insertion,
        header: &Header,
        text: &[u8],
    ) -> Result<Vec<Edit>> {
        let Insertion { place: Place::After(neighbor) | Place::Before(neighbor), names } =
            insertion;
        let defines = header.numbered_defines();
        let mut from_neighbor =
            header.members().chain(&defines).skip_while(|member| !member.name.is(neighbor));
        let Some(member) = from_neighbor.next() else {
            return Err(Error::invalid(format!("{neighbor} is in no enum. Put it into one")));
        };
        let start_of_line = line_start(text, member.name.span.start);
        let indentation: String = text[start_of_line..]
            .iter()
            .take_while(|byte| matches!(byte, b' ' | b'\t'))
            .map(|&byte| char::from(byte))
            .collect();
        let line_end = if memchr::memmem::find(text, b"\r\n").is_some() { "\r\n" } else { "\n" };
        let insert = |position: usize, text: String| Edit { span: position..position, text };

        let is_define = header.enums.is_empty();
        let mut lines = String::new();
        for name in names {
            lines += &match self.values.get(name) {
                Some(value) if is_define => format!("#define {name} {value}{line_end}"),
                _ => format!("{indentation}{name},{line_end}"),
            };
        }

        if let Place::Before(_) = insertion.place {
            let start = member.name.span.start;
            if start == start_of_line + indentation.len() {
                return Ok(vec![insert(start_of_line, lines)]);
            }
            return Ok(vec![insert(start, format!("{}, ", names.join(", ")))]);
        }

        let last = from_neighbor.take_while(|next| ends_lump(next)).last().unwrap_or(member);
        let mut edits = Vec::new();
        if last.comma_end.is_none() && !is_define {
            edits.push(insert(last.end, ",".into()));
        }
        let end = last.comma_end.unwrap_or(last.end);
        let rest_len = line_len(&text[end..]);
        if end + rest_len < text.len() && is_blank_or_comment(&text[end..end + rest_len]) {
            edits.push(insert(end + rest_len + 1, lines));
        } else if is_define {
            edits.push(insert(end, format!("{line_end}{lines}")));
        } else {
            edits.push(insert(end, format!(" {},", names.join(", "))));
        }
        Ok(edits)
    }
}

/// Whether a member is made by a macro such as `END_LUMP`.
fn ends_lump(member: &Member) -> bool {
    let maker = member.name.made_by.as_deref().unwrap_or_default();
    maker.contains("LUMP") && maker.contains("END")
}

fn line_start(text: &[u8], position: usize) -> usize {
    memchr::memrchr(b'\n', &text[..position]).map_or(0, |line_feed| line_feed + 1)
}

fn is_blank_or_comment(rest_of_line: &[u8]) -> bool {
    let rest = rest_of_line.trim_ascii();
    let comment_end = memchr::memmem::find(rest, b"*/").map(|start| start + 2);
    rest.is_empty()
        || rest.starts_with(b"//")
        || (rest.starts_with(b"/*") && comment_end == Some(rest.len()))
}
