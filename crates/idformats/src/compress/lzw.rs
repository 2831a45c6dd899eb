//! id's LZW, from Keen 1: u32 decoded size, u16 greatest width, then codes with the high bit first.
//!
//! | Code | Meaning |
//! | --- | --- |
//! | 0 to 255 | That byte |
//! | 256 | Empty the table, and go back to codes of 9 bits |
//! | 257 | The end |
//! | From 258 | A string in the table |
//!
//! Each code but the first adds a string to the table: the string of the code before, and the first
//! byte of its own. Codes start 9 bits wide, and widen as the table grows, up to the greatest
//! width.

use std::collections::HashMap;
use std::ops::{Range, RangeInclusive};

use crate::bytes::{Put, Reader};
use crate::error::figure;
use crate::{Error, Result, limits};

const HEADER_SIZE: usize = 6;

const RESET_CODE: usize = 256;
const END_CODE: usize = 257;
const FIRST_STRING_CODE: usize = 258;

const FIRST_WIDTH: usize = 9;
/// The greatest widths that the game can decode.
const SUPPORTED_MAX_WIDTHS: RangeInclusive<usize> = 12..=14;
/// The greatest width that id's tool wrote.
const WRITTEN_MAX_WIDTH: usize = 12;

/// The fields with which a compressed file starts.
pub(crate) struct Header {
    pub decoded_len: usize,
    /// The number of bits in the widest code.
    pub max_width: usize,
}

/// Reads a file's header. Returns `None` if the file is too short for one, or if the game cannot
/// decode codes of the stated width.
pub(crate) fn read_header(packed: &[u8]) -> Option<Header> {
    let mut reader = Reader::new(packed);
    let decoded_len = reader.number(4).ok()?;
    let max_width = reader.number(2).ok()?;
    SUPPORTED_MAX_WIDTHS.contains(&max_width).then_some(Header { decoded_len, max_width })
}

/// Expands a whole file, which starts with its header.
///
/// # Errors
///
/// Fails if the header or a code is not valid, if the data ends early, or if the decoded size is
/// over [`limits::CHUNK_SIZE`].
pub fn decode(packed: &[u8]) -> Result<Vec<u8>> {
    let Some(Header { decoded_len: len, max_width }) = read_header(packed) else {
        return Err(Error::damaged(
            "the LZW header is damaged: it must give a code width from 12 to 14",
        ));
    };
    limits::check_chunk(len)?;

    let mut codes = CodeReader::new(&packed[HEADER_SIZE..]);
    let mut table = DecodingTable::new(max_width);
    let mut output: Vec<u8> = Vec::new();
    let mut previous_string: Option<Range<usize>> = None;
    while output.len() < len {
        let string_start = output.len();
        let code = match codes.read(table.code_width) {
            None | Some(END_CODE) => return Err(damaged_data("ends", string_start, len)),
            Some(RESET_CODE) => {
                table = DecodingTable::new(max_width);
                previous_string = None;
                continue;
            }
            Some(code) => code,
        };

        // The first byte of this code's string will stand right after the previous string.
        if let Some(previous) = previous_string {
            table.add(previous.start..previous.end + 1);
        }
        if let Ok(byte) = u8::try_from(code) {
            output.push(byte);
        } else if let Some(string) = table.string(code) {
            // The newest string ends with its own first byte, so the copy goes byte by byte.
            for index in string {
                output.push(output[index]);
            }
        } else {
            return Err(damaged_data("has an unknown code", string_start, len));
        }
        previous_string = Some(string_start..output.len());
    }
    output.truncate(len);
    Ok(output)
}

/// The error for a fault that was met after `decoded_len` of `len` bytes. `fault` starts with a
/// verb.
fn damaged_data(fault: &str, decoded_len: usize, len: usize) -> Error {
    let decoded_len = figure(decoded_len);
    let len = figure(len);
    Error::damaged(format!("the LZW data {fault} after {decoded_len} of {len} bytes"))
}

/// The strings that the decoder has learnt.
struct DecodingTable {
    /// For each code from [`FIRST_STRING_CODE`] on, a place in the output that holds its string.
    strings: Vec<Range<usize>>,
    /// How many bits the next code has.
    code_width: usize,
    max_width: usize,
}

impl DecodingTable {
    fn new(max_width: usize) -> Self {
        Self { strings: Vec::new(), code_width: FIRST_WIDTH, max_width }
    }

    fn next_free_code(&self) -> usize {
        FIRST_STRING_CODE + self.strings.len()
    }

    /// Gives `string` the next free code, unless the table is full.
    fn add(&mut self, string: Range<usize>) {
        if self.next_free_code() > highest_code(self.max_width) {
            return;
        }
        self.strings.push(string);
        // The decoder is one string behind the encoder, so it widens one code sooner.
        if self.next_free_code() == highest_code(self.code_width)
            && self.code_width < self.max_width
        {
            self.code_width += 1;
        }
    }

    fn string(&self, code: usize) -> Option<Range<usize>> {
        self.strings.get(code - FIRST_STRING_CODE).cloned()
    }
}

/// Compresses `bytes` into a whole file. The result is byte for byte that of id's tool.
///
/// # Errors
///
/// Fails if the length of `bytes` does not fit the header's 32 bits.
pub fn encode(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut header = Vec::new();
    header.put(4, bytes.len())?;
    header.put(2, WRITTEN_MAX_WIDTH)?;
    let mut writer = CodeWriter { output: header, pending: 0, pending_len: 0 };

    // A string is known by the code of all but its last byte, and that byte.
    let mut table: HashMap<(usize, u8), usize> = HashMap::new();
    let mut next_free_code = FIRST_STRING_CODE;
    let mut width = FIRST_WIDTH;
    if let Some((&first_byte, rest)) = bytes.split_first() {
        // This is the code of the longest known string that has been read and not yet written.
        let mut code = usize::from(first_byte);
        for &byte in rest {
            if let Some(&longer_code) = table.get(&(code, byte)) {
                code = longer_code;
                continue;
            }
            writer.write(code, width);
            if next_free_code <= highest_code(WRITTEN_MAX_WIDTH) {
                table.insert((code, byte), next_free_code);
                next_free_code += 1;
                if next_free_code > highest_code(width) && width < WRITTEN_MAX_WIDTH {
                    width += 1;
                }
            }
            code = byte.into();
        }
        writer.write(code, width);
    }

    // The decoder is one string behind. It catches up at the last code, and may widen there.
    if next_free_code == highest_code(width) && width < WRITTEN_MAX_WIDTH {
        width += 1;
    }
    // id's tool pads with three codes of 0, and drops the unfinished last byte.
    for code in [END_CODE, 0, 0, 0] {
        writer.write(code, width);
    }
    Ok(writer.output)
}

/// The highest code that fits `width` bits.
fn highest_code(width: usize) -> usize {
    (1 << width) - 1
}

/// Reads codes of up to 16 bits, high bit first.
struct CodeReader<'a> {
    input: std::slice::Iter<'a, u8>,
    /// The latest bytes of the input. Their lowest `pending_len` bits have not been used yet.
    pending: usize,
    pending_len: usize,
}

impl<'a> CodeReader<'a> {
    fn new(input: &'a [u8]) -> Self {
        Self { input: input.iter(), pending: 0, pending_len: 0 }
    }

    /// Reads a code of `width` bits, or returns `None` at the end of the input.
    fn read(&mut self, width: usize) -> Option<usize> {
        while self.pending_len < width {
            let byte = *self.input.next()?;
            self.pending = (self.pending & 0xFFFF) << 8 | usize::from(byte);
            self.pending_len += 8;
        }
        self.pending_len -= width;
        Some((self.pending >> self.pending_len) & highest_code(width))
    }
}

/// Writes codes, high bit first.
struct CodeWriter {
    output: Vec<u8>,
    /// The latest codes. Their lowest `pending_len` bits do not fill a byte yet.
    pending: usize,
    pending_len: usize,
}

impl CodeWriter {
    fn write(&mut self, code: usize, width: usize) {
        self.pending = (self.pending & 0xFF) << width | code;
        self.pending_len += width;
        while self.pending_len >= 8 {
            self.pending_len -= 8;
            self.output.push((self.pending >> self.pending_len) as u8);
        }
    }
}
