//! Changes a header as little as it takes to give its names new values.
//!
//! First the new names go in, and every plain number is corrected. Most other values then follow by
//! themselves. Any that does not is adjusted where it goes wrong. The result is read once more, so
//! it is only returned if every name has the value that was asked for.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::contents::is_lump_boundary;
use super::fault;
use super::header::{Header, Member, span_of};
use super::parse::Source;
use super::tokens::{Token, line_len};
use crate::{Error, Result};

/// The most expressions that are adjusted in one header.
const MAX_ADJUSTMENTS: usize = 32;

/// What is to change in a header.
#[derive(Default)]
pub(crate) struct Update {
    pub insertions: Vec<Insertion>,
    /// The values that names are to have. They include the inserted names.
    pub values: BTreeMap<String, i64>,
}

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

/// New text for some bytes of a file.
struct Edit {
    span: Range<usize>,
    text: String,
}

impl Update {
    /// Asks for the value of `name` to grow by `amount`, if the header has a number of that name.
    pub fn raise(&mut self, header: &Header, name: &str, amount: usize) {
        if let Ok(Some(number)) = header.number(name) {
            self.values.insert(name.into(), (number + amount) as i64);
        }
    }

    /// Asks for the first and the last chunk of each lump to follow their assets, and likewise any
    /// first chunk that has no value yet. `shift` says how far the asset in a chunk moves.
    pub fn move_lumps(&mut self, header: &Header, shift: impl Fn(usize) -> usize) {
        for (name, _) in header.constants() {
            let is_chunk = is_lump_boundary(name) || name.starts_with("START");
            // A macro that is no number is none of those that give a chunk.
            if is_chunk && let Ok(Some(chunk)) = header.number(name) {
                self.values.entry(name.into()).or_insert((chunk + shift(chunk)) as i64);
            }
        }
    }

    /// Gives the updated text of `source`, which reads as `header`.
    pub fn apply(&self, source: Source<'_>, header: &Header) -> Result<Vec<u8>> {
        self.apply_to_text(source, header).map_err(|error| error.in_file(source.name))
    }

    fn apply_to_text(&self, source: Source<'_>, header: &Header) -> Result<Vec<u8>> {
        let mut edits = self.number_edits(header)?;
        for insertion in &self.insertions {
            edits.extend(self.insertion_edits(insertion, header, source.text)?);
        }
        let mut text = with_edits(source.text, edits);

        for _ in 0..MAX_ADJUSTMENTS {
            let header = Source { text: &text, ..source }.parse()?;
            let definitions = definitions(&header);
            let Some(wrong) = self.first_cause(&header, &definitions)? else {
                header.check_not_raised()?;
                return Ok(text);
            };
            let edit = self.adjustment(wrong, &header, &definitions, &text)?;
            text = with_edits(&text, vec![edit]);
        }
        Err(Error::invalid(
            "too many of its values would have to be rewritten. Give its names plain numbers, or none",
        ))
    }

    /// Corrects each plain number that a name is defined as, or compared with.
    fn number_edits(&self, header: &Header) -> Result<Vec<Edit>> {
        let mut edits = Vec::new();
        let mut correct = |name: &str, token: &Token| {
            if let (Some(&wanted), Some(number)) = (self.values.get(name), token.number())
                && wanted != number
            {
                edits.push(Edit { span: token.span.clone(), text: wanted.to_string() });
            }
        };
        for (name, definition) in definitions(header) {
            if let [number] = definition.expression {
                correct(name, number);
            }
        }
        for comparison in &header.comparisons {
            if self.values.contains_key(&comparison.name)
                && header.value(&comparison.name)? == comparison.number.number()
            {
                correct(&comparison.name, &comparison.number);
            }
        }
        Ok(edits)
    }

    fn insertion_edits(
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

    /// Finds a name with a wrong value that does not get that value from another such name.
    fn first_cause<'a>(
        &'a self,
        header: &Header,
        definitions: &Definitions<'a>,
    ) -> Result<Option<&'a str>> {
        let mut wrong = BTreeSet::new();
        for (name, &wanted) in &self.values {
            if header.value(name)? != Some(wanted) {
                wrong.insert(name.as_str());
            }
        }
        let Some(mut cause) = wrong.first().copied() else { return Ok(None) };

        let mut seen = BTreeSet::new();
        let mut pending = vec![cause];
        while let Some(name) = pending.pop() {
            if !seen.insert(name) {
                continue;
            }
            if wrong.contains(name) {
                cause = name;
                pending.clear();
            }
            if let Some(definition) = definitions.get(name) {
                pending.extend(definition.expression.iter().map(|token| token.text.as_str()));
                pending.extend(definition.counts_on_from);
            }
        }
        Ok(Some(cause))
    }

    /// The edit that gives `name` its value.
    fn adjustment(
        &self,
        name: &str,
        header: &Header,
        definitions: &Definitions<'_>,
        text: &[u8],
    ) -> Result<Edit> {
        let (Some(definition), Some(value)) = (definitions.get(name), header.value(name)?) else {
            let message =
                format!("{name} cannot be given its new value. Define it without a macro");
            return Err(fault(header.line_of(name), message));
        };
        let wanted = self.values[name];
        if definition.expression.is_empty() {
            return Ok(Edit { span: definition.end..definition.end, text: format!("={wanted}") });
        }

        // A count is often worked out from the section's last name, which is another now.
        let difference = wanted.saturating_sub(value);
        for Insertion { place, names } in &self.insertions {
            if let (Place::After(old_last), Some(new_last)) = (place, names.last())
                && difference == names.len() as i64
                && let Some(token) = definition.expression.iter().find(|token| token.is(old_last))
            {
                return Ok(Edit { span: token.span.clone(), text: new_last.clone() });
            }
        }
        let span = span_of(definition.expression);
        let expression = String::from_utf8_lossy(&text[span.clone()]);
        let sign = if difference < 0 { '-' } else { '+' };
        Ok(Edit { span, text: format!("({expression} {sign} {})", difference.unsigned_abs()) })
    }

    /// Gives the updated text of an assembler's file, which repeats some of a header's values in
    /// lines such as `NUMPICS = 115`. `header` is the header before the update.
    pub fn apply_to_equates(&self, text: &[u8], header: &Header) -> Result<Vec<u8>> {
        let mut edits = Vec::new();
        let mut line_start = 0;
        for line in text.split_inclusive(|&byte| byte == b'\n') {
            if let Some((name, digits)) = parse_equate(line) {
                // The assembler's files spell this one name differently.
                let name = if name == "STARTEXTERN" { "STARTEXTERNS" } else { name };
                if let Some(&wanted) = self.values.get(name)
                    && header.value(name)? != Some(wanted)
                {
                    let span = line_start + digits.start..line_start + digits.end;
                    edits.push(Edit { span, text: wanted.to_string() });
                }
            }
            line_start += line.len();
        }
        Ok(with_edits(text, edits))
    }
}

/// How a name gets its value.
struct Definition<'a> {
    /// The tokens of the value, or none if the name counts on in its enum.
    expression: &'a [Token],
    /// The member before this one, if the name counts on from there.
    counts_on_from: Option<&'a str>,
    /// Where the definition's text ends.
    end: usize,
}

type Definitions<'a> = BTreeMap<&'a str, Definition<'a>>;

fn definitions(header: &Header) -> Definitions<'_> {
    let mut definitions = Definitions::new();
    for members in &header.enums {
        let mut previous = None;
        for Member { name, expression, end, .. } in members {
            let counts_on_from = if expression.is_empty() { previous } else { None };
            definitions.insert(&name.text, Definition { expression, counts_on_from, end: *end });
            previous = Some(name.text.as_str());
        }
    }
    for (name, expression) in header.constants() {
        let end = span_of(expression).end;
        definitions.insert(name, Definition { expression, counts_on_from: None, end });
    }
    definitions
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

/// Reads a line that gives a name a plain number. Returns the name, and where the digits are.
fn parse_equate(line: &[u8]) -> Option<(&str, Range<usize>)> {
    let code = line.split(|&byte| byte == b';').next()?.trim_ascii_end();
    let digit_count = code.iter().rev().take_while(|byte| byte.is_ascii_digit()).count();
    let digits = code.len() - digit_count..code.len();
    let before = str::from_utf8(&code[..digits.start]).ok()?.trim();
    let name = before.strip_suffix('=').or(before.strip_suffix("EQU"))?;
    if digits.is_empty() { None } else { Some((name.trim_end(), digits)) }
}

/// Applies `edits` to `text`. Of two that overlap, only the first is made.
fn with_edits(text: &[u8], mut edits: Vec<Edit>) -> Vec<u8> {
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
