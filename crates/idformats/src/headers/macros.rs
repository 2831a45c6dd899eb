//! Keeps a header's `#define` lines, and replaces their names in other tokens.

use std::cell::Cell;
use std::collections::BTreeMap;

use super::fault;
use super::tokens::{MAX_TOKEN_LEN, Token};
use crate::Result;

/// How deep one macro may lie within others.
const MAX_DEPTH: usize = 64;
/// The most tokens that all macros of a header may make together. A few lines could otherwise make
/// billions.
const MAX_MADE_TOKENS: usize = 400_000;

/// What a `#define` line says.
#[derive(Debug, Clone)]
pub(super) struct Macro {
    /// The names between the brackets, if the macro takes arguments.
    pub parameters: Option<Vec<String>>,
    pub body: Vec<Token>,
    pub line: usize,
    /// Whether the macro is defined in `version.h`, and not in the header itself.
    pub is_inherited: bool,
    /// Whether an `#undef` has ended the macro.
    pub is_ended: bool,
}

/// The last definition of each macro, by its name.
#[derive(Debug, Clone, Default)]
pub(super) struct Macros {
    pub by_name: BTreeMap<String, Macro>,
    made_tokens: Cell<usize>,
}

impl Macros {
    /// The macro with this name, unless it has been ended.
    pub fn get(&self, name: &str) -> Option<&Macro> {
        self.by_name.get(name).filter(|definition| !definition.is_ended)
    }

    /// Replaces every macro among `tokens`.
    pub fn expand(&self, tokens: &[Token]) -> Result<Vec<Token>> {
        let mut expanded = Vec::new();
        self.expand_into(&mut expanded, tokens, &mut Vec::new())?;
        Ok(expanded)
    }

    /// `open` holds the macros that are being replaced. As in C, their names stay as they are.
    fn expand_into(
        &self,
        expanded: &mut Vec<Token>,
        mut tokens: &[Token],
        open: &mut Vec<String>,
    ) -> Result<()> {
        while let Some((name, rest)) = tokens.split_first() {
            tokens = rest;
            let has_brackets = rest.first().is_some_and(|next| next.is("("));
            let definition = match self.get(&name.text) {
                Some(found) if found.parameters.is_none() || has_brackets => found,
                _ => {
                    expanded.push(name.clone());
                    continue;
                }
            };
            if open.contains(&name.text) {
                expanded.push(name.clone());
                continue;
            }
            if open.len() == MAX_DEPTH {
                let message = format!("macros lie more than {MAX_DEPTH} deep here. Use fewer");
                return Err(fault(name.line, message));
            }

            let mut call = name.clone();
            let mut arguments = Vec::new();
            if definition.parameters.is_some() {
                let len = bracket_len(name, rest)?;
                arguments = split_at_commas(&rest[1..len - 1]);
                call.span.end = rest[len - 1].span.end;
                tokens = &rest[len..];
            }
            let body = self.fill_in(definition, &call, &arguments)?;
            open.push(name.text.clone());
            self.expand_into(expanded, &body, open)?;
            open.pop();
        }
        Ok(())
    }

    /// The body of a macro with the `arguments` in the place of its parameters, and with the tokens
    /// around each `##` joined.
    fn fill_in(
        &self,
        definition: &Macro,
        call: &Token,
        arguments: &[&[Token]],
    ) -> Result<Vec<Token>> {
        let parameters = definition.parameters.as_deref().unwrap_or_default();
        if !parameters.is_empty() && parameters.len() != arguments.len() {
            let message = format!(
                "{} takes {} arguments, but has {} here. Correct the line",
                call.text,
                parameters.len(),
                arguments.len()
            );
            return Err(fault(call.line, message));
        }

        let made_by = call.made_by.clone().or(Some(call.text.clone()));
        let mut body: Vec<Token> = Vec::new();
        let mut joins_next = false;
        for token in &definition.body {
            let replacement = match parameters.iter().position(|parameter| token.is(parameter)) {
                Some(position) => arguments[position],
                None => std::slice::from_ref(token),
            };
            self.count_made_tokens(replacement.len() + parameters.len(), call)?;
            if token.is("##") {
                joins_next = true;
                continue;
            }
            for Token { text, .. } in replacement {
                match body.last_mut() {
                    Some(last) if joins_next && last.text.len() < MAX_TOKEN_LEN => {
                        last.text += text
                    }
                    _ => body.push(Token {
                        text: text.clone(),
                        made_by: made_by.clone(),
                        ..call.clone()
                    }),
                }
                joins_next = false;
            }
            joins_next = false;
        }
        Ok(body)
    }

    fn count_made_tokens(&self, count: usize, call: &Token) -> Result<()> {
        self.made_tokens.set(self.made_tokens.get() + count);
        if self.made_tokens.get() > MAX_MADE_TOKENS {
            return Err(fault(call.line, "the macros make too much text. Use simpler ones"));
        }
        Ok(())
    }
}

/// The number of tokens from the `(` with which `tokens` start to its `)`. `name` precedes them.
pub(super) fn bracket_len(name: &Token, tokens: &[Token]) -> Result<usize> {
    let mut depth = 0;
    for (position, token) in tokens.iter().enumerate() {
        depth += depth_change(token);
        if depth == 0 {
            return Ok(position + 1);
        }
    }
    Err(fault(name.line, format!("the bracket after {} is never closed. Add )", name.text)))
}

/// Divides `tokens` at each comma that stands outside brackets.
fn split_at_commas(tokens: &[Token]) -> Vec<&[Token]> {
    let mut depth = 0;
    let is_separator = |token: &Token| {
        depth += depth_change(token);
        depth == 0 && token.is(",")
    };
    tokens.split(is_separator).collect()
}

fn depth_change(token: &Token) -> isize {
    match token.text.as_str() {
        "(" => 1,
        ")" => -1,
        _ => 0,
    }
}
