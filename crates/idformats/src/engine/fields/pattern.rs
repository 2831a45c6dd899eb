//! Finds figures by the code around them.
//!
//! | In a pattern | Matches |
//! | --- | --- |
//! | `8B5E`, `..` | These bytes, and any byte |
//! | `*6` and a space | Up to that many bytes |
//! | `<name>`, `(name)` | A word, such as an address, and the same word again, also in a later pattern |
//! | `[name]`, `[name:1]` | The place of a figure: a word, or a signed byte |
//! | `[name^]` | The place of its high word |
//! | `{name}` | `push` with such a byte or word |

use std::collections::BTreeMap;
use std::ops::Range;

use memchr::memmem;

use super::figure::Figure;
use crate::engine::texts::data_segment;
use crate::exe::Memory;

/// It bounds the time on crafted input.
const MAX_MATCHES: usize = 256;

#[derive(Clone, Copy)]
enum Token {
    Byte(u8),
    Any,
    Gap(usize),
    Word(&'static str),
    Again(&'static str),
    Place(&'static str, usize),
    Push(&'static str),
}

/// What a pattern's names stand for.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Captures {
    words: BTreeMap<&'static str, usize>,
    places: BTreeMap<&'static str, Range<usize>>,
}

pub(crate) struct Match {
    pub end: usize,
    pub captures: Captures,
}

/// A program, and what has been learnt of it.
pub(crate) struct Code<'a> {
    pub memory: &'a Memory,
    /// The start of the data segment, where the code ends.
    pub data: usize,
    pub known: Captures,
}

impl Captures {
    pub fn word(&self, name: &str) -> Option<usize> {
        self.words.get(name).copied()
    }

    pub fn figure(&self, memory: &Memory, name: &str) -> Option<Figure> {
        let low = Figure::at(memory, self.places.get(name)?.clone())?;
        match self.places.get(&*format!("{name}^")) {
            Some(high) => Some(low.with_high(Figure::at(memory, high.clone())?)),
            None => Some(low),
        }
    }
}

impl<'a> Code<'a> {
    /// Learns from each pattern that has a single answer. A later one overrules an earlier one.
    pub fn learn(memory: &'a Memory, patterns: &[&'static str]) -> Option<Self> {
        let mut code = Self { memory, data: data_segment(memory)?, known: Captures::default() };
        for pattern in patterns {
            if let Some(Captures { words, places }) = code.one(pattern, 0..code.data) {
                code.known.words.extend(words);
                code.known.places.extend(places);
            }
        }
        Some(code)
    }

    pub fn figure(&self, name: &str) -> Option<Figure> {
        self.known.figure(self.memory, name)
    }

    /// The address of the table that `<name>` points to.
    pub fn table(&self, name: &str) -> Option<usize> {
        Some(self.data + self.known.word(name)?)
    }

    /// A word of that table.
    pub fn entry(&self, name: &str, index: usize) -> Option<Figure> {
        Figure::word(self.memory, self.table(name)? + 2 * index)
    }

    /// What every match in `span` agrees on.
    pub fn one(&self, pattern: &'static str, span: Range<usize>) -> Option<Captures> {
        let mut all = self.within(pattern, span).into_iter().map(|found| found.captures);
        let first = all.next()?;
        all.all(|other| other == first).then_some(first)
    }

    pub fn all(&self, pattern: &'static str) -> Vec<Match> {
        self.within(pattern, 0..self.data)
    }

    /// The matches that start in `span`.
    pub fn within(&self, pattern: &'static str, span: Range<usize>) -> Vec<Match> {
        let tokens = parse(pattern);
        let byte = |token: &Token| if let Token::Byte(byte) = token { Some(*byte) } else { None };
        let opening: Vec<u8> = tokens.iter().map_while(byte).collect();
        let code = self.memory.bytes.get(span.clone()).unwrap_or_default();
        let attempt = |at: usize| {
            let mut captures = Captures::default();
            let end = self.follow(&tokens, span.start + at, &mut captures)?;
            Some(Match { end, captures })
        };
        memmem::find_iter(code, &opening).filter_map(attempt).take(MAX_MATCHES).collect()
    }

    /// Returns where the match ends.
    fn follow(&self, tokens: &[Token], mut at: usize, captures: &mut Captures) -> Option<usize> {
        let memory = self.memory;
        for (i, &token) in tokens.iter().enumerate() {
            let first = *memory.bytes.get(at)?;
            at += match token {
                Token::Byte(byte) => (byte == first).then_some(1)?,
                Token::Any => 1,
                Token::Gap(most) => {
                    let rest = &tokens[i + 1..];
                    return (at..=at + most).find_map(|at| self.follow(rest, at, captures));
                }
                Token::Word(name) => {
                    captures.words.insert(name, memory.word(at)?);
                    2
                }
                Token::Again(name) => {
                    let known = captures.word(name).or(self.known.word(name))?;
                    (memory.word(at)? == known).then_some(2)?
                }
                Token::Place(name, len) => {
                    captures.places.insert(name, at..at + len);
                    len
                }
                Token::Push(name) => {
                    let len = [0x6A, 0x68].iter().position(|&opcode| opcode == first)? + 1;
                    captures.places.insert(name, at + 1..at + 1 + len);
                    1 + len
                }
            };
        }
        Some(at)
    }
}

fn parse(mut pattern: &'static str) -> Vec<Token> {
    let mut tokens = Vec::new();
    while let Some(first) = pattern.chars().next() {
        let inside = |close: char| pattern[1..].split_once(close).expect("a bracket is closed");
        let (token, rest) = match first {
            '<' => (Token::Word(inside('>').0), inside('>').1),
            '(' => (Token::Again(inside(')').0), inside(')').1),
            '{' => (Token::Push(inside('}').0), inside('}').1),
            '[' => match inside(']') {
                (name, rest) if let Some(name) = name.strip_suffix(":1") => {
                    (Token::Place(name, 1), rest)
                }
                (name, rest) => (Token::Place(name, 2), rest),
            },
            '*' => (Token::Gap(inside(' ').0.parse().expect("a gap is a number")), inside(' ').1),
            '.' => (Token::Any, &pattern[2..]),
            _ => {
                let byte = u8::from_str_radix(&pattern[..2], 16).expect("the rest is hexadecimal");
                (Token::Byte(byte), &pattern[2..])
            }
        };
        tokens.push(token);
        pattern = rest.trim_start();
    }
    tokens
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_single_answer_counts() {
        let mut bytes =
            b"\xBA\x04\0 \xA1\x34\x12 ab\x6A\x07 \xA1\x34\x12\x90 \xA1\x35\x12\x90".to_vec();
        bytes.resize(80, 0);
        let memory = Memory { bytes, relocations: [1].into(), ..Memory::default() };
        let patterns = ["A1<a> *3 {pushed}", "A1(a) [after:1] 20A1", "A1[twice] 90", "A1(b) [c]"];
        let code = Code::learn(&memory, &patterns).unwrap();
        assert_eq!(code.table("a"), Some(64 + 0x1234));
        let value = |name| code.figure(name).map(|figure| figure.value);
        assert_eq!(["pushed", "after", "twice", "c"].map(value), [Some(7), Some(0x90), None, None]);
    }
}
