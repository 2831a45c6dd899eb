//! Works out the value of a C expression of whole numbers, whose macros have been replaced.

use super::fault;
use super::tokens::Token;
use crate::{Error, Result};

/// How deep brackets and signs may lie within each other.
const MAX_DEPTH: usize = 100;

/// The operators that stand between two values, from those that bind least to those that bind most.
const OPERATORS: [&[&str]; 10] = [
    &["||"],
    &["&&"],
    &["|"],
    &["^"],
    &["&"],
    &["==", "!="],
    &["<", ">", "<=", ">="],
    &["<<", ">>"],
    &["+", "-"],
    &["*", "/", "%"],
];

/// The value of `tokens`, which stand on `line`. `value_of` gives the value of a name.
pub(super) fn evaluate(
    tokens: &[Token],
    line: usize,
    value_of: &dyn Fn(&str) -> Option<i64>,
) -> Result<i64> {
    let mut expression = Expression { tokens, line, value_of };
    let value = expression.operations(0, 0)?;
    match expression.tokens.first() {
        Some(extra) => {
            let message =
                format!("{} cannot follow a value. Add a comma or an operator", extra.text);
            Err(fault(extra.line, message))
        }
        None => Ok(value),
    }
}

struct Expression<'a> {
    /// The tokens that have not been read.
    tokens: &'a [Token],
    line: usize,
    value_of: &'a dyn Fn(&str) -> Option<i64>,
}

impl<'a> Expression<'a> {
    fn next(&mut self) -> Option<&'a Token> {
        let (first, rest) = self.tokens.split_first()?;
        self.tokens = rest;
        Some(first)
    }

    /// Reads values for as long as the operators between them have at least the rank `min_rank`.
    fn operations(&mut self, min_rank: usize, depth: usize) -> Result<i64> {
        let mut left = self.value(depth)?;
        while let Some(operator) = self.tokens.first()
            && let Some(rank) = OPERATORS.iter().position(|row| row.contains(&&*operator.text))
            && rank >= min_rank
        {
            self.next();
            let right = self.operations(rank + 1, depth + 1)?;
            left = apply(&operator.text, left, right).ok_or_else(|| self.overflow())?;
        }
        Ok(left)
    }

    /// Reads a number, a name or an expression in brackets, with any signs before it.
    fn value(&mut self, depth: usize) -> Result<i64> {
        if depth > MAX_DEPTH {
            return Err(fault(self.line, "the expression has too many brackets. Simplify it"));
        }
        let Some(token) = self.next() else {
            return Err(fault(self.line, "a value is missing. Complete the line"));
        };
        match token.text.as_str() {
            "(" => {
                let value = self.operations(0, depth + 1)?;
                match self.next() {
                    Some(closing) if closing.is(")") => Ok(value),
                    _ => Err(fault(token.line, "a bracket is never closed. Add )")),
                }
            }
            "+" => self.value(depth + 1),
            "-" => self.value(depth + 1)?.checked_neg().ok_or_else(|| self.overflow()),
            "!" => Ok(i64::from(self.value(depth + 1)? == 0)),
            "~" => Ok(!self.value(depth + 1)?),
            name if token.is_name() => (self.value_of)(name).ok_or_else(|| {
                let message = format!("{name} has no value here. Define it in this header");
                fault(token.line, message)
            }),
            text => token.number().ok_or_else(|| {
                fault(token.line, format!("{text} is not a whole number. Correct the line"))
            }),
        }
    }

    fn overflow(&self) -> Error {
        fault(self.line, "the value is too large, or is divided by 0. Correct the line")
    }
}

/// Applies one of the [`OPERATORS`]. Returns `None` if the result is no number.
fn apply(operator: &str, left: i64, right: i64) -> Option<i64> {
    let truth = |is_true: bool| Some(i64::from(is_true));
    match operator {
        "||" => truth(left != 0 || right != 0),
        "&&" => truth(left != 0 && right != 0),
        "|" => Some(left | right),
        "^" => Some(left ^ right),
        "&" => Some(left & right),
        "==" => truth(left == right),
        "!=" => truth(left != right),
        "<" => truth(left < right),
        ">" => truth(left > right),
        "<=" => truth(left <= right),
        ">=" => truth(left >= right),
        "<<" => left.checked_shl(right.try_into().ok()?),
        ">>" => left.checked_shr(right.try_into().ok()?),
        "+" => left.checked_add(right),
        "-" => left.checked_sub(right),
        "*" => left.checked_mul(right),
        "/" => left.checked_div(right),
        _ => left.checked_rem(right),
    }
}
