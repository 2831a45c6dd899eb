//! Writes new names into a header, in the form that the names beside them have.

use std::collections::BTreeMap;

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

impl Insertion {
    /// The edits that put the names into `text`, which reads as `header`. In a header without an
    /// enum, each name becomes a `#define` line that has its number from `values`.
    pub(super) fn edits(
        &self,
        values: &BTreeMap<String, i64>,
        header: &Header,
        text: &[u8],
    ) -> Result<Vec<Edit>> {
        let (Place::After(neighbor_name) | Place::Before(neighbor_name)) = &self.place;
        let defines = header.numbered_defines();
        let members = header.members().chain(&defines);
        let mut from_neighbor = members.skip_while(|member| !member.name.is(neighbor_name));
        let Some(neighbor) = from_neighbor.next() else {
            return Err(Error::invalid(format!("{neighbor_name} is in no enum. Put it into one")));
        };

        let writer = NameWriter {
            text,
            names: &self.names,
            values,
            is_define: header.enums.is_empty(),
            indentation: indentation_at(text, neighbor.name.span.start),
            line_end: if memchr::memmem::find(text, b"\r\n").is_some() { "\r\n" } else { "\n" },
        };
        Ok(match self.place {
            Place::Before(_) => vec![writer.before(neighbor)],
            Place::After(_) => {
                let end_of_lump = from_neighbor.take_while(|next| ends_lump(next)).last();
                writer.after(end_of_lump.unwrap_or(neighbor))
            }
        })
    }
}

/// Writes the names of one insertion. Each gets its own line, unless the neighbour shares its line.
struct NameWriter<'a> {
    text: &'a [u8],
    names: &'a [String],
    values: &'a BTreeMap<String, i64>,
    /// Whether the header has `#define` lines in place of an enum.
    is_define: bool,
    /// The white space with which the neighbour's line starts.
    indentation: String,
    line_end: &'static str,
}

impl NameWriter<'_> {
    fn before(&self, member: &Member) -> Edit {
        let start = member.name.span.start;
        let start_of_line = line_start(self.text, start);
        if start == start_of_line + self.indentation.len() {
            Edit::insert(start_of_line, self.lines())
        } else {
            Edit::insert(start, format!("{}, ", self.names.join(", ")))
        }
    }

    fn after(&self, member: &Member) -> Vec<Edit> {
        let mut edits = Vec::new();
        if member.comma_end.is_none() && !self.is_define {
            edits.push(Edit::insert(member.end, ",".into()));
        }
        let end = member.comma_end.unwrap_or(member.end);
        let line_feed = end + line_len(&self.text[end..]);
        if line_feed < self.text.len() && is_blank_or_comment(&self.text[end..line_feed]) {
            edits.push(Edit::insert(line_feed + 1, self.lines()));
        } else if self.is_define {
            edits.push(Edit::insert(end, format!("{}{}", self.line_end, self.lines())));
        } else {
            edits.push(Edit::insert(end, format!(" {},", self.names.join(", "))));
        }
        edits
    }

    /// A whole line for each name.
    fn lines(&self) -> String {
        let mut lines = String::new();
        for name in self.names {
            lines += &match self.values.get(name) {
                Some(value) if self.is_define => format!("#define {name} {value}"),
                _ => format!("{}{name},", self.indentation),
            };
            lines += self.line_end;
        }
        lines
    }
}

/// The spaces and tabs that start the line with the byte at `position`.
fn indentation_at(text: &[u8], position: usize) -> String {
    let line = &text[line_start(text, position)..];
    let blanks = line.iter().take_while(|byte| matches!(byte, b' ' | b'\t'));
    blanks.map(|&byte| char::from(byte)).collect()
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
