//! Reads a header as a compiler would, but keeps only its macros and its enums.
//!
//! No `#include` is followed. As in Borland C++, a condition may name a member of an enum.

use super::header::{Comparison, Header, Member};
use super::macros::{Macro, bracket_len};
use super::tokens::{self, Token};
use super::{expression, fault};
use crate::{Result, limits};

/// The most bytes in a header.
const MAX_LEN: usize = 1 << 20;

/// The text of a header, with all that it takes to read it.
#[derive(Clone, Copy)]
pub(crate) struct Source<'a> {
    pub name: &'a str,
    pub text: &'a [u8],
    /// The `version.h` beside the header, whose macros choose among the versions of the game.
    pub version: Option<&'a Header>,
    /// If this is set, only the enums whose first name starts so are read. The others may depend on
    /// files that are not read.
    pub enum_prefix: Option<&'static str>,
}

impl Source<'_> {
    /// Reads the header. An error names the file and the line.
    pub fn parse(&self) -> Result<Header> {
        self.parse_text().map_err(|error| error.in_file(self.name))
    }

    fn parse_text(&self) -> Result<Header> {
        limits::check(self.text.len(), MAX_LEN, "bytes in a header")?;
        let mut parser = Parser { enum_prefix: self.enum_prefix, ..Parser::default() };
        if let Some(version) = self.version {
            parser.header.macros = version.macros.clone();
            for definition in parser.header.macros.by_name.values_mut() {
                definition.is_inherited = true;
            }
        }

        let tokens = tokens::split(self.text)?;
        for line in tokens.chunk_by(|_, next| !next.starts_line) {
            match line {
                [hash, command, rest @ ..] if hash.is("#") => parser.directive(command, rest)?,
                _ if parser.is_active() => line.iter().try_for_each(|token| parser.code(token))?,
                _ => {}
            }
        }
        parser.finish()
    }
}

#[derive(Default)]
struct Parser {
    header: Header,
    enum_prefix: Option<&'static str>,
    /// The `#if` lines that have not been closed, with the outermost first.
    conditions: Vec<Condition>,
    place: Place,
}

struct Condition {
    line: usize,
    /// Whether the lines of the current branch count.
    is_active: bool,
    /// Whether no later branch can count, because an earlier one did or the whole `#if` is skipped.
    is_settled: bool,
}

/// Where the parser is in relation to an enum.
#[derive(Default)]
enum Place {
    #[default]
    Outside,
    /// The word `enum` has been read, and perhaps a name.
    BeforeBrace,
    /// The `{` on this line has been read, and these tokens after it.
    Inside { line: usize, tokens: Vec<Token> },
}

impl Parser {
    fn is_active(&self) -> bool {
        self.conditions.last().is_none_or(|condition| condition.is_active)
    }

    fn finish(mut self) -> Result<Header> {
        if let Some(condition) = self.conditions.last() {
            return Err(fault(condition.line, "this #if is never closed. Add #endif"));
        }
        if let Place::Inside { line, .. } = self.place {
            return Err(fault(line, "this enum is never closed. Add }"));
        }
        // A header may define a number, check itself with it, and then `#undef` it. An update must
        // correct that number too, so such a macro counts as defined again.
        for definition in self.header.macros.by_name.values_mut() {
            if !definition.is_inherited && !definition.body.is_empty() {
                definition.is_ended = false;
            }
        }
        Ok(self.header)
    }

    /// Follows a line that starts with `#` and `command`.
    fn directive(&mut self, command: &Token, rest: &[Token]) -> Result<()> {
        let line = command.line;
        match command.text.as_str() {
            "if" | "ifdef" | "ifndef" => {
                let is_reached = self.is_active();
                let is_active = is_reached && self.is_true(command, rest)?;
                let is_settled = is_active || !is_reached;
                self.conditions.push(Condition { line, is_active, is_settled });
            }
            "elif" | "else" | "endif" => {
                let Some(Condition { line, is_settled, .. }) = self.conditions.pop() else {
                    return Err(fault(line, format!("#{} has no #if. Remove it", command.text)));
                };
                if !command.is("endif") {
                    let is_active = !is_settled && self.is_true(command, rest)?;
                    let is_settled = is_settled || is_active;
                    self.conditions.push(Condition { line, is_active, is_settled });
                }
            }
            _ if !self.is_active() => {}
            "define" => self.define(command, rest)?,
            "undef" => {
                let name = first_name(command, rest)?;
                if let Some(definition) = self.header.macros.by_name.get_mut(&name.text) {
                    definition.is_ended = true;
                }
            }
            "include" => {
                let quoted = rest.first().and_then(|path| path.text.strip_prefix('"'));
                let name = quoted.map(|path| path.trim_end_matches('"').to_ascii_uppercase());
                self.header.includes.extend(name);
            }
            "error" => {
                let words: Vec<&str> = rest.iter().map(|token| token.text.as_str()).collect();
                let message = format!(
                    "the header's own check fails with \"{:.100}\". Correct what it checks",
                    words.join(" ")
                );
                self.header.raised.get_or_insert(fault(line, message));
            }
            "pragma" | "line" | "warning" => {}
            other => return Err(fault(line, format!("C has no #{other}. Correct the line"))),
        }
        Ok(())
    }

    /// Whether the condition holds that follows `command`.
    fn is_true(&mut self, command: &Token, condition: &[Token]) -> Result<bool> {
        let macros = &self.header.macros;
        match command.text.as_str() {
            "else" => return Ok(true),
            "ifdef" => return Ok(macros.get(&first_name(command, condition)?.text).is_some()),
            "ifndef" => return Ok(macros.get(&first_name(command, condition)?.text).is_none()),
            _ => {}
        }

        let tokens = macros.expand(&self.replace_defined(condition)?)?;
        // As in C, a name without a value counts as 0 in a condition.
        let value_of = |name: &str| Some(self.header.member_values.get(name).copied().unwrap_or(0));
        let value = expression::evaluate(&tokens, command.line, &value_of)?;
        self.note_comparisons(condition);
        Ok(value != 0)
    }

    /// Keeps each `==` and `!=` of a condition, so that an update can correct the number in it.
    fn note_comparisons(&mut self, condition: &[Token]) {
        for [left, operator, right] in condition.array_windows() {
            if operator.is("!=") || operator.is("==") {
                let (name, number) = if left.is_name() { (left, right) } else { (right, left) };
                let comparison = Comparison { name: name.text.clone(), number: number.clone() };
                self.header.comparisons.push(comparison);
            }
        }
    }

    /// Replaces each `defined NAME` in a condition with 1 or 0. The call of a macro from another
    /// file counts as 0.
    fn replace_defined(&self, mut condition: &[Token]) -> Result<Vec<Token>> {
        let mut replaced = Vec::new();
        while let Some((token, rest)) = condition.split_first() {
            let has_brackets = token.is_name() && rest.first().is_some_and(|next| next.is("("));
            let is_true = if token.is("defined") {
                let name = first_name(token, if has_brackets { &rest[1..] } else { rest })?;
                self.header.macros.get(&name.text).is_some()
            } else if has_brackets && self.header.macros.get(&token.text).is_none() {
                false
            } else {
                replaced.push(token.clone());
                condition = rest;
                continue;
            };
            replaced.push(Token { text: u8::from(is_true).to_string(), ..token.clone() });
            let operand_len = if has_brackets { bracket_len(token, rest)? } else { 1 };
            condition = &rest[operand_len..];
        }
        Ok(replaced)
    }

    fn define(&mut self, command: &Token, rest: &[Token]) -> Result<()> {
        let name = first_name(command, rest)?;
        let mut body = &rest[1..];
        let mut parameters = None;
        // With a gap before it, a bracket is part of the body.
        if body.first().is_some_and(|next| next.is("(") && next.span.start == name.span.end) {
            let (list, after_list) = body.split_at(bracket_len(name, body)?);
            let names = list.iter().filter(|token| token.is_name());
            parameters = Some(names.map(|token| token.text.clone()).collect());
            body = after_list;
        }
        let definition = Macro {
            parameters,
            body: body.to_vec(),
            line: name.line,
            is_inherited: false,
            is_ended: false,
        };
        self.header.macros.by_name.insert(name.text.clone(), definition);
        Ok(())
    }

    /// Takes a token that is no part of a directive.
    fn code(&mut self, token: &Token) -> Result<()> {
        self.place = match std::mem::take(&mut self.place) {
            Place::Inside { tokens, .. } if token.is("}") => {
                self.read_enum(&tokens)?;
                Place::Outside
            }
            Place::Inside { line, mut tokens } => {
                tokens.push(token.clone());
                Place::Inside { line, tokens }
            }
            Place::BeforeBrace if token.is("{") => {
                Place::Inside { line: token.line, tokens: Vec::new() }
            }
            Place::BeforeBrace if token.is_name() => Place::BeforeBrace,
            _ if token.is("enum") => Place::BeforeBrace,
            _ => Place::Outside,
        };
        Ok(())
    }

    /// Gives a value to each name in `body`, which stands between an enum's braces.
    fn read_enum(&mut self, body: &[Token]) -> Result<()> {
        if let Some(prefix) = self.enum_prefix
            && !body.first().is_some_and(|first| first.text.starts_with(prefix))
        {
            return Ok(());
        }

        let mut members: Vec<Member> = Vec::new();
        for tokens in self.header.macros.expand(body)?.split_inclusive(|token| token.is(",")) {
            let next_value = members.last().map_or(0, |last| last.value.saturating_add(1));
            let member = self.read_member(tokens, next_value, body)?;
            let name = &member.name;
            if self.header.member_values.insert(name.text.clone(), member.value).is_some() {
                let message = format!("{} is named twice. Rename one of the two", name.text);
                return Err(fault(name.line, message));
            }
            members.push(member);
        }
        self.header.enums.push(members);
        Ok(())
    }

    /// Reads the `tokens` of one member, with its comma. `body` is the enum as it is written.
    fn read_member(&self, tokens: &[Token], next_value: i64, body: &[Token]) -> Result<Member> {
        let (comma, inside) = match tokens {
            [inside @ .., comma] if comma.is(",") => (Some(comma), inside),
            _ => (None, tokens),
        };
        let name = &tokens[0];
        if !name.is_name() {
            let message =
                format!("a name should stand in the place of {}. Correct the line", name.text);
            return Err(fault(name.line, message));
        }

        let mut member = Member {
            name: name.clone(),
            value: next_value,
            expression: Vec::new(),
            end: inside[inside.len() - 1].span.end,
            comma_end: comma.map(|comma| comma.span.end),
        };
        match &inside[1..] {
            [] => {}
            [equals, value @ ..] if equals.is("=") => {
                let value_of = |name: &str| self.header.member_values.get(name).copied();
                member.value = expression::evaluate(value, name.line, &value_of)?;
                // An update edits the text, so it needs the value as it was written.
                let first = body.partition_point(|token| token.span.start < equals.span.end);
                let end = body.partition_point(|token| token.span.start < member.end);
                member.expression = body[first..end.max(first)].to_vec();
            }
            [next, ..] => {
                let message =
                    format!("{} is followed by {}. Add a comma between them", name.text, next.text);
                return Err(fault(name.line, message));
            }
        }
        Ok(member)
    }
}

/// The name that must follow `command`.
fn first_name<'a>(command: &Token, rest: &'a [Token]) -> Result<&'a Token> {
    match rest.first() {
        Some(name) if name.is_name() => Ok(name),
        _ => Err(fault(command.line, format!("a name must follow {}. Add one", command.text))),
    }
}
