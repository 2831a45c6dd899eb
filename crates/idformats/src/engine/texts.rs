//! Finds the texts that a player reads in a program of Borland's compilers. They keep their places.

use std::collections::BTreeSet;
use std::ops::Range;

use memchr::memmem;

use super::region::{Program, Region, fill, text_bytes, text_setting};
use crate::Error;
use crate::bytes::number;
use crate::exe::Memory;

const ABOUT: &str = "The texts in the EXE, each under its address. \\n starts a new line.
A text cannot grow past its room. Keep its lines about as wide as they were, so that they fit their window.";
/// Switches, signatures and names that the program compares with.
const NOT_FOR_READING: &str = "TEDLEVEL NOWAIT COMP NOCOMP HIDDENCARD NOPAN DEBUG JERK DEMO JOYPAD \
    BLASTER COMPAQ PATH FORM ILBM BMHD BODY HUFF SAVEGM SAVEGAM";
/// The first of the compiler's own messages, which follow the game's.
const LIBRARY: [&[u8]; 3] = [b"Error 0\0", b"DOMAIN\0", b"Floating point error"];
/// Small numbers before a text may look like letters.
const MAX_JUNK: usize = 3;

/// Where a text is, and how many characters fit there.
pub(super) type Slot = (usize, usize);

/// The start-up code loads it first, and the compiler's notice opens it.
pub(super) fn data_segment(memory: &Memory) -> Option<usize> {
    let loaded = memory.segment(1).filter(|_| memory.bytes.first() == Some(&0xBA));
    let notices = || [&b"Borland C++ - "[..], b"Turbo C++ - ", b"Turbo-C - "].into_iter();
    let noticed =
        || notices().find_map(|notice| memmem::find(&memory.bytes, notice)?.checked_sub(4));
    loaded.or_else(noticed).filter(|&start| start < memory.bytes.len())
}

pub(super) fn is_printable(byte: &u8) -> bool {
    matches!(byte, b'\n' | b' '..=0x7F)
}

/// Whether it looks like words for a player, and not like a name, a table or a programmer's
/// message.
pub(super) fn is_prose(text: &[u8]) -> bool {
    let Some(text) = str::from_utf8(text).ok().filter(|_| text.iter().all(is_printable)) else {
        return false;
    };
    let words: Vec<&str> = text.split_whitespace().collect();
    let is_word = |word: &&str| {
        let core = word.trim_matches(|letter: char| "\"'(.,:!?)".contains(letter));
        core.len() >= 2
            && core.chars().all(|letter| letter.is_ascii_alphabetic() || "'-/".contains(letter))
    };
    let has_inner_capital = |word: &str| {
        word.as_bytes()
            .windows(2)
            .any(|pair| pair[0].is_ascii_lowercase() && pair[1].is_ascii_uppercase())
    };
    let is_code = text.contains(['_', '~'])
        || text.contains("()")
        || text.split('%').skip(1).any(|rest| rest.starts_with(|c: char| c.is_ascii_lowercase()))
        || words.first().is_some_and(|first| first.ends_with(':') && has_inner_capital(first));
    !is_code
        && match words[..] {
            [word] if word == text => {
                let is_name = word.starts_with(|c: char| !c.is_ascii_uppercase())
                    || (word.ends_with('.') && !word.ends_with(".."))
                    || !word.contains(|c: char| c.is_ascii_lowercase() || "AEIOUY".contains(c))
                    || NOT_FOR_READING.split(' ').any(|name| name == word);
                word.len() >= 4 && is_word(&word) && !is_name
            }
            _ => words.iter().any(is_word) || words.len() > 4,
        }
}

/// The texts in the data segment that follow another, or that the code or a table points to.
pub(super) fn near(program: &Program<'_>) -> Vec<Slot> {
    let Some(start) = data_segment(program.stock) else { return Vec::new() };
    let (code, data) = program.now.bytes.split_at(start);
    let data = &data[..data.len().min(1 << 16)];
    let end =
        LIBRARY.iter().filter_map(|text| memmem::find(data, text)).min().unwrap_or(data.len());
    // `mov ax, n` and `push n`.
    let loads = memchr::memchr2_iter(0xB8, 0x68, code).filter_map(|at| code.get(at + 1..at + 3));
    let in_code = addresses(loads);
    let in_tables = addresses(data.windows(2));

    let mut slots = Vec::new();
    let mut after = 0;
    for run in data[..end].split_inclusive(|byte| !is_printable(byte)) {
        let first = after;
        after += run.len();
        let loaded = (first..after).take(MAX_JUNK + 1).find(|&at| in_code[at]);
        let follows_text = match data[..first] {
            [.., a, b, 0, 0] | [.., a, b, 0] => is_printable(&a) && is_printable(&b),
            _ => false,
        };
        let at =
            if follows_text { Some(first) } else { loaded.or(in_tables[first].then_some(first)) };
        let at = at.filter(|_| run.ends_with(&[0]));
        if let Some(at) = at.filter(|&at| at > 4 && is_prose(&data[at..after - 1])) {
            slots.push(with_leftovers(program, start + at, after - 1 - at));
        }
    }
    slots
}

/// For each address in a segment, whether it is among these words.
fn addresses<'a>(words: impl Iterator<Item = &'a [u8]>) -> Vec<bool> {
    let mut is_named = vec![false; 1 << 16];
    words.for_each(|word| is_named[number(word)] = true);
    is_named
}

/// A script that shortens a text leaves the old one's end unused.
fn with_leftovers(program: &Program<'_>, at: usize, len: usize) -> Slot {
    let old = program.stock.string(at).map_or(0, <[u8]>::len);
    let is_unused = |i: usize| [0, program.stock.bytes[i]].contains(&program.now.bytes[i]);
    (at, if old > len && (at + len..=at + old).all(is_unused) { old } else { len })
}

/// Texts in segments of their own, which are padded to a whole paragraph.
pub(super) fn far(program: &Program<'_>) -> Vec<Slot> {
    let now = program.now;
    let end = data_segment(program.stock).unwrap_or(0);
    let starts: BTreeSet<usize> =
        now.relocations.iter().filter_map(|&at| now.segment(at)).collect();
    let slot = |&at: &usize| {
        let text = now
            .string(at)
            .filter(|text| text.len() > 8 && text.contains(&b' ') && is_prose(text))?;
        let padding = now.bytes.get(at + text.len()..(at + text.len() + 1).next_multiple_of(16))?;
        padding.iter().all(|&byte| byte == 0).then(|| (at, text.len() + padding.len() - 1))
    };
    starts.range(..end).filter_map(slot).collect()
}

/// Of slots that overlap, the earliest in the list counts. None may touch what is `taken`.
pub(super) fn region(
    program: &Program<'_>,
    found: Vec<Slot>,
    mut taken: Vec<Range<usize>>,
) -> Option<Region> {
    let mut slots: Vec<Slot> = Vec::new();
    for (at, room) in found {
        if taken.iter().all(|other| at + room < other.start || other.end <= at) {
            taken.push(at..at + room + 1);
            slots.push((at, room));
        }
    }
    slots.sort_unstable();
    let setting = |&(at, room): &Slot| {
        text_setting(
            None,
            &format!("{at:X}"),
            program.now.string(at).unwrap_or_default(),
            Some(room),
        )
    };
    Region::of_settings(
        "texts",
        ABOUT.into(),
        slots.iter().map(setting).collect(),
        move |changed, out| {
            Error::gather(changed.iter().filter_map(|&(i, setting)| {
                let (at, room) = slots[i];
                text_bytes(setting, room).map(|text| out.patches.push(fill(at, text, room))).err()
            }))
        },
    )
}
