//! Finds the texts that a player reads in a program of Borland's compilers. They keep their places.

use std::collections::BTreeSet;
use std::ops::Range;

use memchr::memmem;

use super::region::{Output, Program, Region, Span, fill, glyph_doubt, text_bytes, text_setting};
use super::shared_suffixes;
use super::shared_suffixes::Slot;
use crate::asset::Setting;
use crate::bytes::number;
use crate::exe::Memory;
use crate::{Error, Result, cp437};

/// The name of their file.
pub(super) const TEXTS: &str = "texts";
const ABOUT: &str = "The texts in the EXE, each under its address. \\n starts a new line.
A text cannot grow past its room. Keep its lines about as wide as they were, so that they fit their window.";
/// Switches, signatures and names that the program compares with.
const NOT_FOR_READING: &str = "TEDLEVEL NOWAIT COMP NOCOMP HIDDENCARD NOPAN DEBUG JERK DEMO JOYPAD \
    BLASTER COMPAQ PATH FORM ILBM BMHD BODY HUFF SAVEGM SAVEGAM";
/// The first of the compiler's own messages, which follow the game's.
const LIBRARY: [&[u8]; 3] = [b"Error 0\0", b"DOMAIN\0", b"Floating point error"];
/// Small numbers before a text may look like letters.
const MAX_JUNK: usize = 3;

/// The start-up code loads it first, and the compiler's notice opens it.
pub(crate) fn data_segment(memory: &Memory) -> Option<usize> {
    let loaded = memory.segment(1).filter(|_| memory.bytes.first() == Some(&0xBA));
    let notices = || [&b"Borland C++ - "[..], b"Turbo C++ - ", b"Turbo-C - "].into_iter();
    let noticed =
        || notices().find_map(|notice| memmem::find(&memory.bytes, notice)?.checked_sub(4));
    loaded.or_else(noticed).filter(|&start| start < memory.bytes.len())
}

pub(super) fn is_printable(byte: &u8) -> bool {
    matches!(byte, b'\n' | b' '..=0x7F)
}

/// The same, or a letter with an accent.
pub(super) fn is_letter(byte: &u8) -> bool {
    is_printable(byte) || (*byte > 0x7F && cp437::decode(*byte).is_alphabetic())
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
    if program.corrections.finds_accents_and_tails {
        let accented = with_accents(&data[..end], &in_code, &in_tables).into_iter();
        slots.extend(accented.map(|(at, len)| with_leftovers(program, start + at, len)));
    }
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

/// One word with a capital, or all in capitals.
fn is_word(string: &[u8]) -> bool {
    let word: String = string.iter().map(|&byte| cp437::decode(byte)).collect();
    let rest = || word.chars().skip(1);
    word.starts_with(char::is_uppercase)
        && (rest().all(char::is_lowercase) || rest().all(char::is_uppercase))
}

/// Tables look like accents too, so such a text must be pointed to, and follow another string.
fn with_accents(data: &[u8], in_code: &[bool], in_tables: &[bool]) -> Vec<Slot> {
    let mut slots = Vec::new();
    let mut after = 0;
    for run in data.split(|&byte| byte == 0) {
        let first = after;
        let end = first + run.len();
        after = end + 1;
        let loaded = (first..end).take(MAX_JUNK + 1).find(|&at| in_code[at]);
        let Some(at) = loaded.or((end > first && in_tables[first]).then_some(first)) else {
            continue;
        };
        let string = &data[at..end];
        let accents = string.iter().filter(|byte| !byte.is_ascii()).count();
        let plain = || string.iter().map(|&byte| if byte.is_ascii() { byte } else { b'a' });
        let is_text = || is_prose(&plain().collect::<Vec<_>>()) || is_word(string);
        let is_likely = accents > 0 && 3 * accents <= string.len() && string.len() >= 4;
        if is_likely && string.iter().all(is_letter) && is_text() {
            slots.push((at, string.len()));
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
    let span = |&(at, room): &Slot| Span {
        range: at..at + room + 1,
        name: format!("the text at ${at:X}"),
    };
    let spans = slots.iter().map(span).collect();
    if program.corrections.finds_accents_and_tails {
        let found = data_segment(program.stock)
            .map(|start| shared_suffixes::find(program.stock, start, &slots));
        slots.extend(found.unwrap_or_default());
    }
    slots.sort_unstable();
    let text = |&(at, room): &Slot| {
        let string = program.now.string(at).unwrap_or_default();
        Text { at, room, bytes: string[..string.len().min(room)].to_vec() }
    };
    let texts: Vec<Text> = slots.iter().map(text).collect();
    let setting =
        |text: &Text| text_setting(None, &format!("{:X}", text.at), &text.bytes, Some(text.room));
    let settings = texts.iter().map(setting).collect();
    let write =
        move |changed: &[(usize, &Setting)], out: &mut Output<'_>| write(&texts, changed, out);
    Some(Region { spans, ..Region::of_settings(TEXTS, ABOUT.into(), settings, write)? })
}

#[derive(Clone)]
struct Text {
    at: usize,
    room: usize,
    bytes: Vec<u8>,
}

fn write(old: &[Text], changed: &[(usize, &Setting)], out: &mut Output<'_>) -> Result<()> {
    let mut new = old.to_vec();
    Error::gather(changed.iter().filter_map(|&(i, setting)| {
        text_bytes(setting, &old[i].bytes, old[i].room).map(|bytes| new[i].bytes = bytes).err()
    }))?;
    for &(i, setting) in changed {
        out.warnings.extend(glyph_doubt(setting, out.fonts, &old[i].bytes, &new[i].bytes));
        out.patches.push(fill(new[i].at, new[i].bytes.clone(), new[i].room));
    }
    let is_changed = |i: usize| old[i].bytes != new[i].bytes;
    let pairs = (0..new.len()).flat_map(|a| {
        let end = new[a].at + new[a].room;
        let tails = new.iter().enumerate().skip(a + 1).take_while(move |(_, tail)| tail.at < end);
        tails.map(move |(b, _)| (a, b))
    });
    Error::gather(pairs.filter(|&(a, b)| is_changed(a) || is_changed(b)).filter_map(|(a, b)| {
        let whole = &new[a];
        let tail = &new[b];
        let skipped = tail.at - whole.at;
        // A text that ends before its tail leaves that alone.
        let agrees = whole.bytes.get(skipped..).is_none_or(|end| end == tail.bytes);
        (!agrees).then(|| {
            Error::invalid(format!(
                "{:X} is also the end of {:X}, from its character {} on. Give both the same \
                 characters there, or keep {1:X} under {skipped} characters",
                tail.at,
                whole.at,
                skipped + 1
            ))
        })
    }))?;
    for (a, text) in new.iter().enumerate().filter(|&(a, _)| is_changed(a)) {
        let tails = new[a + 1..].iter().take_while(|tail| tail.at < text.at + text.room);
        out.patches.extend(tails.map(|tail| fill(tail.at, tail.bytes.clone(), tail.room)));
    }
    Ok(())
}
