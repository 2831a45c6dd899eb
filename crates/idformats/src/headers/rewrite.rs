//! Changes a header as little as it takes to give its names new values.
//!
//! First the new names go in, and every plain number is corrected. Most other values then follow by
//! themselves. Any that does not is adjusted where it goes wrong. The result is read once more, so
//! it is only returned if every name has the value that was asked for.

use std::collections::{BTreeMap, BTreeSet};

use super::contents::is_lump_boundary;
use super::edit::{Edit, with_edits};
use super::fault;
use super::header::{Header, Member, span_of};
use super::insertion::{Insertion, Place};
use super::parse::Source;
use super::tokens::Token;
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
            edits.extend(insertion.edits(&self.values, header, source.text)?);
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

        // The search follows what each name depends on. It starts anew from each wrong name that it
        // meets, so it ends at one that depends on no other.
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
            return Ok(Edit::insert(definition.end, format!("={wanted}")));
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
