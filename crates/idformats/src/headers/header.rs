//! What one header defines, and where in its text each definition stands.

use std::collections::BTreeMap;
use std::ops::Range;

use super::macros::Macros;
use super::tokens::Token;
use super::{expression, fault};
use crate::{Error, Result};

/// The highest count or chunk number that a header may give.
const MAX_NUMBER: usize = 1 << 20;

/// A header after its conditions have been followed.
#[derive(Debug, Default)]
pub(crate) struct Header {
    pub(super) macros: Macros,
    /// The members of each enum that was read, in their order.
    pub(super) enums: Vec<Vec<Member>>,
    pub(super) member_values: BTreeMap<String, i64>,
    /// The conditions that compare a name with a number, as in `#if LASTSOUND != 52`.
    pub(super) comparisons: Vec<Comparison>,
    /// The names of the files that are included with quotes, in upper case.
    pub includes: Vec<String>,
    /// The error for the first `#error` line that was reached.
    pub(super) raised: Option<Error>,
}

/// A name in an enum, or a `#define` line that serves as one.
#[derive(Debug, Clone)]
pub(super) struct Member {
    pub name: Token,
    pub value: i64,
    /// What follows the `=`, before any macro is replaced. It is empty if there is no `=`.
    pub expression: Vec<Token>,
    /// Where the member's text ends, without its comma.
    pub end: usize,
    /// Where its comma ends, if it has one.
    pub comma_end: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Comparison {
    pub name: String,
    pub number: Token,
}

impl Header {
    /// The value of a member of an enum or of a macro, or `None` if there is no such name.
    pub(super) fn value(&self, name: &str) -> Result<Option<i64>> {
        let Some(definition) = self.macros.get(name) else {
            return Ok(self.member_values.get(name).copied());
        };
        let tokens = self.macros.expand(&definition.body)?;
        let value_of = |name: &str| self.member_values.get(name).copied();
        expression::evaluate(&tokens, definition.line, &value_of).map(Some)
    }

    /// Like [`value`](Self::value), for a name that must be a count or a chunk number.
    pub fn number(&self, name: &str) -> Result<Option<usize>> {
        let Some(value) = self.value(name)? else { return Ok(None) };
        match usize::try_from(value) {
            Ok(number) if number <= MAX_NUMBER => Ok(Some(number)),
            _ => {
                let message = format!("{name} is {value}, which no game can have. Correct it");
                Err(fault(self.line_of(name), message))
            }
        }
    }

    /// Like [`number`](Self::number), for a name that the header must have.
    pub(super) fn required_number(&self, name: &str) -> Result<usize> {
        self.number(name)?.ok_or_else(|| {
            Error::invalid(format!("it does not define {name}. Add that, as the engine needs it"))
        })
    }

    pub(super) fn members(&self) -> impl Iterator<Item = &Member> {
        self.enums.iter().flatten()
    }

    /// The line on which `name` is defined, or 1 if it is not.
    pub(super) fn line_of(&self, name: &str) -> usize {
        if let Some(definition) = self.macros.get(name) {
            return definition.line;
        }
        self.members().find(|member| member.name.is(name)).map_or(1, |member| member.name.line)
    }

    /// The name and the body of each macro without parameters that the header itself defines.
    pub(super) fn constants(&self) -> impl Iterator<Item = (&str, &[Token])> {
        self.macros.by_name.iter().filter_map(|(name, definition)| {
            let is_constant = !definition.is_inherited
                && definition.parameters.is_none()
                && !definition.body.is_empty();
            is_constant.then_some((name.as_str(), &definition.body[..]))
        })
    }
}

/// The bytes from the first of `tokens` to the last. There is at least one.
pub(super) fn span_of(tokens: &[Token]) -> Range<usize> {
    tokens[0].span.start..tokens[tokens.len() - 1].span.end
}
