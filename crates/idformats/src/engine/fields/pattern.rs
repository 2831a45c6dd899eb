//! Finds figures and tables in an EXE by the machine code around them.
//!
//! A pattern is a string of these tokens. Spaces between them are only for the reader.
//!
//! | Token | Matches |
//! | --- | --- |
//! | `8B5E` | Exactly these bytes |
//! | `..` | Any one byte |
//! | `*6`, followed by a space | Any 0 to 6 bytes |
//! | `<name>` | Any word, such as an address. Its value is kept under the name |
//! | `(name)` | The word that `<name>` has matched, in this pattern or an earlier one |
//! | `[name]` | Any word. Its place is kept as the place of the figure with that name |
//! | `[name:1]` | The place of a figure that is one signed byte |
//! | `[name^]` | The place of the high word of a figure of 32 bits |
//! | `{name}` | A `push` of a byte or a word, which is kept as the place of a figure |
//!
//! Where builds of the same source differ, a pattern has a form for each, with `|` between them.
//!
//! Patterns are compiled in, so a mistake in one is a panic.

use std::collections::BTreeMap;
use std::ops::Range;

use memchr::memmem;

use super::figure::Figure;
use crate::engine::segments::data_segment;
use crate::exe::Memory;

/// How many matches of a pattern are kept. The limit bounds the time spent on crafted input.
const MAX_MATCHES: usize = 256;

/// The opcode of `push` with a signed byte.
const PUSH_BYTE: u8 = 0x6A;
/// The opcode of `push` with a word.
const PUSH_WORD: u8 = 0x68;

/// What the names in a pattern have matched.
#[derive(Clone, Default, PartialEq)]
pub(crate) struct Captures {
    /// The value of each `<name>`.
    words: BTreeMap<&'static str, usize>,
    /// The bytes of each `[name]` and `{name}`.
    places: BTreeMap<&'static str, Range<usize>>,
}

impl Captures {
    /// The word that `<name>` has matched.
    pub fn word(&self, name: &str) -> Option<usize> {
        self.words.get(name).copied()
    }

    /// The address of the bytes that `[name]` has matched.
    pub fn address(&self, name: &str) -> Option<usize> {
        Some(self.places.get(name)?.start)
    }

    /// The figure that `[name]` or `{name}` has matched, with its high word if there is a
    /// `[name^]`.
    pub fn figure(&self, memory: &Memory, name: &str) -> Option<Figure> {
        let figure = Figure::at(memory, self.places.get(name)?.clone())?;
        let Some(high_place) = self.places.get(format!("{name}^").as_str()) else {
            return Some(figure);
        };
        Some(figure.with_high_word(Figure::at(memory, high_place.clone())?))
    }
}

/// One place where a pattern matches.
pub(crate) struct Match {
    /// The address of the first byte after the match.
    pub end: usize,
    pub captures: Captures,
}

/// A program's code, and what patterns have found in it.
pub(crate) struct Code<'a> {
    pub memory: &'a Memory,
    /// The address of the data segment, which is where the code ends.
    pub data_start: usize,
    /// The captures of the patterns that [`learn`](Self::learn) was given.
    pub known: Captures,
}

impl<'a> Code<'a> {
    /// Searches the code for each pattern in turn, and keeps the captures of those that have a
    /// single answer. Where two patterns capture the same name, the later one counts.
    ///
    /// Returns `None` if the program's data segment cannot be found.
    pub fn learn(memory: &'a Memory, patterns: &[&'static str]) -> Option<Self> {
        let mut code =
            Self { memory, data_start: data_segment(memory)?, known: Captures::default() };
        for pattern in patterns {
            if let Some(Captures { words, places }) =
                code.unique_captures(pattern, 0..code.data_start)
            {
                code.known.words.extend(words);
                code.known.places.extend(places);
            }
        }
        Some(code)
    }

    /// The figure that a learnt pattern has matched with `[name]` or `{name}`.
    pub fn figure(&self, name: &str) -> Option<Figure> {
        self.known.figure(self.memory, name)
    }

    /// The address of the table in the data segment that `<name>` points to.
    pub fn table(&self, name: &str) -> Option<usize> {
        Some(self.data_start + self.known.word(name)?)
    }

    /// The word at `index` in the table that `<name>` points to.
    pub fn entry(&self, name: &str, index: usize) -> Option<Figure> {
        Figure::word(self.memory, self.table(name)? + 2 * index)
    }

    /// The captures of a pattern that has a single answer in `span`. The pattern may match several
    /// times, as long as every match captures the same.
    pub fn unique_captures(&self, pattern: &'static str, span: Range<usize>) -> Option<Captures> {
        let mut matches = self.matches_in(pattern, span).into_iter();
        let first = matches.next()?.captures;
        matches.all(|other| other.captures == first).then_some(first)
    }

    /// Every match of a pattern in the code.
    pub fn all_matches(&self, pattern: &'static str) -> Vec<Match> {
        self.matches_in(pattern, 0..self.data_start)
    }

    /// Every match of a pattern whose opening bytes lie in `span`. The rest of a match may reach
    /// past the span. A span that is not inside the image is searched as if it were empty.
    pub fn matches_in(&self, pattern: &'static str, span: Range<usize>) -> Vec<Match> {
        pattern
            .split('|')
            .flat_map(|form| self.matches_of_form(form.trim(), span.clone()))
            .collect()
    }

    fn matches_of_form(&self, form: &'static str, span: Range<usize>) -> Vec<Match> {
        let tokens = parse(form);
        let opening: Vec<u8> = tokens.iter().map_while(Token::exact_byte).collect();
        let haystack = self.memory.bytes.get(span.clone()).unwrap_or_default();

        memmem::find_iter(haystack, &opening)
            .filter_map(|offset| self.match_at(&tokens, span.start + offset))
            .take(MAX_MATCHES)
            .collect()
    }

    fn match_at(&self, tokens: &[Token], address: usize) -> Option<Match> {
        let mut captures = Captures::default();
        let end = self.match_tokens(tokens, address, &mut captures)?;
        Some(Match { end, captures })
    }

    /// Matches `tokens` against the bytes from `address` on, and returns where the match ends.
    fn match_tokens(
        &self,
        tokens: &[Token],
        mut address: usize,
        captures: &mut Captures,
    ) -> Option<usize> {
        for (index, &token) in tokens.iter().enumerate() {
            let byte = *self.memory.bytes.get(address)?;
            match token {
                Token::Byte(expected) if byte == expected => address += 1,
                Token::Byte(_) => return None,
                Token::AnyByte => address += 1,
                Token::Gap { max_len } => {
                    // The shortest gap after which the rest matches is taken.
                    let rest = &tokens[index + 1..];
                    return (address..=address + max_len)
                        .find_map(|gap_end| self.match_tokens(rest, gap_end, captures));
                }
                Token::Word { name } => {
                    captures.words.insert(name, self.memory.word(address)?);
                    address += 2;
                }
                Token::SameWord { name } => {
                    let expected = captures.word(name).or(self.known.word(name))?;
                    if self.memory.word(address)? != expected {
                        return None;
                    }
                    address += 2;
                }
                Token::Place { name, len } => {
                    captures.places.insert(name, address..address + len);
                    address += len;
                }
                Token::Push { name } => {
                    let operand_len = match byte {
                        PUSH_BYTE => 1,
                        PUSH_WORD => 2,
                        _ => return None,
                    };
                    let operand = address + 1..address + 1 + operand_len;
                    address = operand.end;
                    captures.places.insert(name, operand);
                }
            }
        }
        Some(address)
    }
}

/// One token of a pattern. The table at the top of this file says what each matches.
#[derive(Clone, Copy)]
enum Token {
    /// `8B`
    Byte(u8),
    /// `..`
    AnyByte,
    /// `*6`
    Gap { max_len: usize },
    /// `<name>`
    Word { name: &'static str },
    /// `(name)`
    SameWord { name: &'static str },
    /// `[name]`, `[name:1]` or `[name^]`
    Place { name: &'static str, len: usize },
    /// `{name}`
    Push { name: &'static str },
}

impl Token {
    /// The byte that the token matches, if it matches only one.
    fn exact_byte(&self) -> Option<u8> {
        match self {
            Self::Byte(byte) => Some(*byte),
            _ => None,
        }
    }
}

fn parse(mut pattern: &'static str) -> Vec<Token> {
    let mut tokens = Vec::new();
    while let Some(first) = pattern.chars().next() {
        let token = match first {
            '<' => Token::Word { name: take_enclosed(&mut pattern, '>') },
            '(' => Token::SameWord { name: take_enclosed(&mut pattern, ')') },
            '{' => Token::Push { name: take_enclosed(&mut pattern, '}') },
            '[' => {
                let name = take_enclosed(&mut pattern, ']');
                match name.strip_suffix(":1") {
                    Some(name) => Token::Place { name, len: 1 },
                    None => Token::Place { name, len: 2 },
                }
            }
            '*' => {
                let digits = take_enclosed(&mut pattern, ' ');
                Token::Gap { max_len: digits.parse().expect("a gap is a number") }
            }
            '.' => {
                pattern = &pattern[2..];
                Token::AnyByte
            }
            _ => {
                let (digits, rest) = pattern.split_at(2);
                pattern = rest;
                Token::Byte(u8::from_str_radix(digits, 16).expect("the rest is hexadecimal"))
            }
        };
        tokens.push(token);
        pattern = pattern.trim_start();
    }
    tokens
}

/// Removes a token that ends with `close` from the start of `pattern`. Returns what stands between
/// the token's first character and its last.
fn take_enclosed(pattern: &mut &'static str, close: char) -> &'static str {
    let (inside, rest) = pattern[1..].split_once(close).expect("a bracket is closed");
    *pattern = rest;
    inside
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Where the data segment of [`small_program`] starts.
    const DATA_SEGMENT: usize = 64;

    fn small_program() -> Memory {
        let mut bytes = [
            // The first instruction loads the data segment, which is paragraph 4.
            &b"\xBA\x04\0 "[..],
            // A load from 1234h, three bytes of filler, and `push 7`.
            b"\xA1\x34\x12 ab\x6A\x07 ",
            // Loads from two different addresses, each followed by `nop`.
            b"\xA1\x34\x12\x90 ",
            b"\xA1\x35\x12\x90",
        ]
        .concat();
        bytes.resize(DATA_SEGMENT + 16, 0);
        Memory { bytes, relocations: [1].into(), ..Memory::default() }
    }

    #[test]
    fn only_a_single_answer_counts() {
        let memory = small_program();
        let patterns = [
            "A1<table> *3 {pushed}",
            "A1(table) [after:1] 20A1",
            "A1[ambiguous] 90",
            "A1(never captured) [unreached]",
            "B8[in one form] | 6A[in one form:1]",
            "A134[in both forms] | A135[in both forms]",
        ];
        let code = Code::learn(&memory, &patterns).unwrap();
        let value_of = |name| code.figure(name).map(|figure| figure.value);

        assert_eq!(code.table("table"), Some(DATA_SEGMENT + 0x1234));
        assert_eq!(value_of("pushed"), Some(7));
        assert_eq!(value_of("after"), Some(0x90));
        assert_eq!(value_of("ambiguous"), None);
        assert_eq!(value_of("unreached"), None);
        assert_eq!(value_of("in one form"), Some(7));
        assert_eq!(value_of("in both forms"), None);
    }
}
