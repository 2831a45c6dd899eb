//! Finds where the texts of an EXE lie, and how much room each has.
//!
//! An address counts from the start of the image, and an offset from the start of the data segment.
//!
//! Most texts lie in the data segment, among numbers that may look like letters. So a run of
//! characters counts only if it reads like prose, and follows another text or is pointed to.

use std::ops::Range;

use memchr::memmem;

use super::prose::{is_printable, is_prose, is_prose_with_accents};
use crate::bytes::number;
use crate::engine::region::Program;
use crate::engine::segments::{
    NOTICE_OFFSET, PARAGRAPH, SEGMENT_SIZE, data_segment, segment_bytes, segment_starts,
};
use crate::engine::shared_suffixes::TextSlot;
use crate::exe::Memory;

/// The messages of the C library follow the game's own, and start with one of these.
const LIBRARY_MESSAGES: [&[u8]; 3] = [b"Error 0\0", b"DOMAIN\0", b"Floating point error"];

/// The opcode of `mov ax, n`, with which the code may pass a text's offset to a function.
const MOV_AX: u8 = 0xB8;
/// The opcode of `push n`, which is the other way to pass it.
const PUSH: u8 = 0x68;

/// Small numbers before a text may look like letters. At most this many bytes are skipped as such.
const MAX_JUNK: usize = 3;

/// The fewest characters in a text that has a segment of its own.
const MIN_SEGMENT_TEXT_LEN: usize = 9;

/// Finds the texts in the data segment, apart from the C library's messages.
pub(crate) fn find_in_data_segment(program: &Program<'_>) -> Vec<TextSlot> {
    let Some(data_start) = data_segment(program.stock) else { return Vec::new() };
    let code = &program.patched.bytes[..data_start];
    let data = segment_bytes(program.patched, data_start);
    let pointers = Pointers::collect(code, data);
    let game_data = without_library_messages(data);

    let mut texts = Vec::new();
    if program.corrections.finds_accents_and_tails {
        texts.extend(find_accented_texts(game_data, &pointers));
    }
    texts.extend(find_ascii_texts(game_data, &pointers));

    let mut slots = Vec::new();
    for offsets in texts {
        let address = data_start + offsets.start;
        let room = room_for_text(program, address, offsets.len());
        slots.push(TextSlot { address, room });
    }
    slots
}

/// Finds the texts that have a segment of their own, before the data segment.
pub(crate) fn find_in_own_segments(program: &Program<'_>) -> Vec<TextSlot> {
    let Some(data_start) = data_segment(program.stock) else { return Vec::new() };
    segment_starts(program.patched)
        .range(..data_start)
        .filter_map(|&address| text_filling_segment(program.patched, address))
        .collect()
}

/// The slot of the text that fills the segment at `address`, if one does. Such a text is padded
/// with zeros to a whole paragraph, and may grow into that padding.
fn text_filling_segment(memory: &Memory, address: usize) -> Option<TextSlot> {
    let text = memory.string(address)?;
    if text.len() < MIN_SEGMENT_TEXT_LEN || !text.contains(&b' ') || !is_prose(text) {
        return None;
    }

    let text_end = address + text.len();
    let segment_end = (text_end + 1).next_multiple_of(PARAGRAPH);
    let padding = memory.bytes.get(text_end..segment_end)?;
    if padding.iter().any(|&byte| byte != 0) {
        return None;
    }
    // The last byte is kept for the closing 0.
    Some(TextSlot { address, room: segment_end - address - 1 })
}

/// For each offset in the data segment, whether something seems to point to it.
struct Pointers {
    /// Whether an instruction loads or pushes the offset.
    in_code: Vec<bool>,
    /// Whether any two bytes of the data segment hold the offset.
    in_tables: Vec<bool>,
}

impl Pointers {
    /// Notes every number in `code` and in `data` that could be a pointer.
    fn collect(code: &[u8], data: &[u8]) -> Self {
        let mut in_code = vec![false; SEGMENT_SIZE];
        for opcode_address in memchr::memchr2_iter(MOV_AX, PUSH, code) {
            if let Some(operand) = code.get(opcode_address + 1..opcode_address + 3) {
                in_code[number(operand)] = true;
            }
        }

        let mut in_tables = vec![false; SEGMENT_SIZE];
        for word in data.windows(2) {
            in_tables[number(word)] = true;
        }
        Self { in_code, in_tables }
    }

    /// The offset at which a text starts in a run of characters, if anything points to one there.
    /// The code may point past some junk, but a table must point to the run's first byte.
    fn text_start(&self, run: Range<usize>) -> Option<usize> {
        let mut candidates = run.clone().take(MAX_JUNK + 1);
        if let Some(offset) = candidates.find(|&offset| self.in_code[offset]) {
            return Some(offset);
        }
        (!run.is_empty() && self.in_tables[run.start]).then_some(run.start)
    }
}

/// The part of the data segment that comes before the C library's messages.
fn without_library_messages(data: &[u8]) -> &[u8] {
    let first = LIBRARY_MESSAGES.iter().filter_map(|message| memmem::find(data, message)).min();
    &data[..first.unwrap_or(data.len())]
}

/// Finds the texts without accents. Each range of offsets leaves out the closing 0.
fn find_ascii_texts(data: &[u8], pointers: &Pointers) -> Vec<Range<usize>> {
    let mut texts = Vec::new();
    let mut next_start = 0;
    // Each piece is a run of printable characters, and the one other byte that ends the run.
    for bytes in data.split_inclusive(|byte| !is_printable(byte)) {
        let run = next_start..next_start + bytes.len();
        next_start = run.end;
        if !bytes.ends_with(&[0]) {
            continue;
        }

        let end = run.end - 1;
        let follows_a_text = ends_with_text(&data[..run.start]);
        let start = if follows_a_text { Some(run.start) } else { pointers.text_start(run) };
        // The compiler's notice is no text for the player.
        if let Some(start) = start
            && start > NOTICE_OFFSET
            && is_prose(&data[start..end])
        {
            texts.push(start..end);
        }
    }
    texts
}

/// Whether the last bytes are two printable characters and a closing 0. A second 0 may follow.
fn ends_with_text(bytes: &[u8]) -> bool {
    match bytes {
        [.., first, second, 0, 0] | [.., first, second, 0] => {
            is_printable(first) && is_printable(second)
        }
        _ => false,
    }
}

/// Finds the texts with accents. Each range of offsets leaves out the closing 0.
///
/// Tables of numbers look like accents too, so such a text must be pointed to, and must follow the
/// closing 0 of another string.
fn find_accented_texts(data: &[u8], pointers: &Pointers) -> Vec<Range<usize>> {
    let mut texts = Vec::new();
    let mut next_start = 0;
    for bytes in data.split(|&byte| byte == 0) {
        let end = next_start + bytes.len();
        if let Some(start) = pointers.text_start(next_start..end)
            && is_prose_with_accents(&data[start..end])
        {
            texts.push(start..end);
        }
        next_start = end + 1;
    }
    texts
}

/// How many characters fit at `address`, where a text of `len` characters is now.
///
/// If the mod's script has shortened the text, the rest of the stock text's room is free too,
/// unless the script has put something else there.
fn room_for_text(program: &Program<'_>, address: usize, len: usize) -> usize {
    let Some(stock_text) = program.stock.string(address) else { return len };
    let stock_len = stock_text.len();
    if stock_len <= len {
        return len;
    }

    let is_rest_unused = (address + len..=address + stock_len).all(|address| {
        let byte = program.patched.bytes[address];
        byte == 0 || byte == program.stock.bytes[address]
    });
    if is_rest_unused { stock_len } else { len }
}
