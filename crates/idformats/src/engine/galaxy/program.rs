//! The levels' names and entry messages: runs of strings, which tables of pointers reach.

use std::ops::Range;

use crate::asset::Setting;
use crate::engine::region::{
    Contents, Output, Pool, Program, Region, Span, fill, glyph_doubt, text_bytes, text_setting,
};
use crate::engine::texts::{self, is_printable};
use crate::exe::{Memory, Patch};
use crate::{Error, Result};

/// Each run's key, and the most characters that the engine's buffer for it takes.
const KEYS: [(&str, usize); 2] = [("name", 49), ("message", 79)];
/// The windows for both, in pixels.
const WINDOW: usize = 160;
/// No other table of far strings has so many.
const LEAST_LEVELS: usize = 12;

/// Whether a byte may be part of a text.
type IsShown = fn(&u8) -> bool;

struct Run {
    key: &'static str,
    longest: usize,
    /// Where its pointers are.
    table: usize,
    /// The data segment, if the pointers are near ones.
    near: Option<usize>,
    span: Range<usize>,
    texts: Vec<Text>,
    /// Whether a script keeps anything else in it.
    is_shared: bool,
}

struct Text {
    at: usize,
    bytes: Vec<u8>,
    /// The characters that fit where it is. `None` if another text is there too.
    room: Option<usize>,
}

pub(super) fn find(program: &Program<'_>, dreams: bool) -> Contents {
    let near = texts::data_segment(program.stock).filter(|_| dreams);
    let is_shown: IsShown = match program.corrections.finds_accents_and_tails {
        true => |&byte| byte == b'\n' || byte >= b' ',
        false => is_printable,
    };
    let tables = match near {
        Some(segment) => near_table(program.stock, segment, is_shown).into_iter().collect(),
        None => far_tables(program.stock, is_shown),
    };
    let mut contents = Contents::default();
    let mut runs = Vec::new();
    for (i, (table, starts)) in tables.into_iter().enumerate() {
        let slots = slots(program.stock, &starts, near.is_none());
        runs.extend(Run::read(program, KEYS[i], table, near, &slots));
        contents.level_slots[i] = slots;
    }
    if let [names, messages] = &mut runs[..] {
        for (name, message) in
            names.texts.iter_mut().zip(&mut messages.texts).filter(|(a, b)| a.at == b.at)
        {
            name.room = None;
            message.room = None;
        }
    }
    let own =
        runs.iter().flat_map(|run| &run.texts).map(|text| text.at..text.at + text.bytes.len() + 1);
    let taken = own.chain(runs.iter().map(|run| run.span.clone())).collect();
    contents.regions.extend(region(runs));
    contents.regions.extend(texts::region(
        program,
        [texts::near(program), texts::far(program)].concat(),
        taken,
    ));
    contents
}

/// Where each table is and what it points to: the names, then the messages.
fn far_tables(memory: &Memory, is_shown: IsShown) -> Vec<(usize, Vec<usize>)> {
    let is_text = |at: &usize| memory.string(*at).is_some_and(|text| text.iter().all(is_shown));
    let pointer =
        |&at: &usize| Some((at.checked_sub(2)?, memory.far_pointer(at - 2).filter(is_text)?));
    let pointers: Vec<(usize, usize)> = memory.relocations.iter().filter_map(pointer).collect();
    let letters = |table: &[(usize, usize)]| {
        table.iter().filter_map(|&(_, at)| memory.string(at)).map(<[u8]>::len).sum::<usize>()
    };
    let mut tables: Vec<&[(usize, usize)]> = pointers.chunk_by(|a, b| a.0 + 4 == b.0).collect();
    tables.retain(|table| table.len() >= LEAST_LEVELS && letters(table) >= 4 * table.len());
    let mut pair = match tables[..] {
        [a, b] => [a, b],
        [both] if both.len() >= 2 * LEAST_LEVELS && both.len() % 2 == 0 => {
            both.split_at(both.len() / 2).into()
        }
        _ => return Vec::new(),
    };
    pair.sort_by_key(|table| letters(table));
    pair.map(|table| (table[0].0, table.iter().map(|&(_, at)| at).collect())).into()
}

/// Dreams has names only. Its table is the first whose strings follow each other.
fn near_table(memory: &Memory, segment: usize, is_shown: IsShown) -> Option<(usize, Vec<usize>)> {
    (segment..memory.bytes.len().min(segment + 0x2000)).find_map(|table| {
        let target = |i: usize| Some(segment + memory.word(table + 2 * i)?);
        let first = target(0)?;
        let mut starts = Vec::new();
        let mut end = first;
        while let Some(at) = target(starts.len()).filter(|at| (first..=end).contains(at)) {
            let text = memory.string(at).filter(|text| text.iter().all(is_shown));
            let Some(text) = text.filter(|_| at == end || starts.len() >= LEAST_LEVELS) else {
                break;
            };
            end = end.max(at + text.len() + 1);
            starts.push(at);
        }
        (starts.len() >= LEAST_LEVELS && end - first >= 8 * starts.len()).then_some((table, starts))
    })
}

/// Each string's offset and bytes, with its padding if it has a segment of its own.
fn slots(memory: &Memory, starts: &[usize], padded: bool) -> Vec<(usize, usize)> {
    let slot = |&at: &usize| {
        let end = at + memory.string(at).map_or(0, <[u8]>::len) + 1;
        let is_spare =
            |i: &usize| padded && memory.bytes.get(*i) == Some(&0) && !starts.contains(i);
        (at, end - at + (end..end.next_multiple_of(16)).take_while(is_spare).count())
    };
    starts.iter().map(slot).collect()
}

impl Run {
    fn read(
        program: &Program<'_>,
        (key, longest): (&'static str, usize),
        table: usize,
        near: Option<usize>,
        slots: &[(usize, usize)],
    ) -> Option<Self> {
        let stock = program.stock;
        let now = program.now;
        let span =
            slots.iter().map(|slot| slot.0).min()?..slots.iter().map(|(at, len)| at + len).max()?;
        let string = |i: usize| {
            let at = match near {
                Some(segment) => segment + now.word(table + 2 * i)?,
                None => now.far_pointer(table + 4 * i)?,
            };
            Some(at..at + now.string(at).filter(|text| text.len() < 1024)?.len() + 1)
        };
        let strings: Vec<Range<usize>> = (0..slots.len()).map(string).collect::<Option<_>>()?;
        let users = |at: usize| strings.iter().filter(|string| string.contains(&at)).count();
        let is_spare = |at: usize| {
            let is_slot = slots.iter().any(|&(start, len)| (start..start + len).contains(&at));
            is_slot && users(at) == 0 && [0, stock.bytes[at]].contains(&now.bytes[at])
        };
        let text = |string: &Range<usize>| {
            let spare = (string.end..span.end).take_while(|&at| is_spare(at)).count();
            // An empty text may be the end of another, which stays an end.
            let is_alone = users(string.start) == 1
                && users(string.end.saturating_sub(2).max(string.start)) == 1;
            let bytes = now.bytes[string.start..string.end - 1].to_vec();
            Text { at: string.start, room: is_alone.then_some(bytes.len() + spare), bytes }
        };
        let is_shared =
            span.len() > 1 << 14 || span.clone().any(|at| users(at) == 0 && !is_spare(at));
        let texts: Vec<Text> = strings.iter().map(text).collect();
        // A script may have made the buffer larger.
        let longest = texts.iter().map(|text| text.bytes.len()).fold(longest, usize::max);
        Some(Self { key, longest, table, near, span, texts, is_shared })
    }

    fn spans(&self) -> impl Iterator<Item = Span> {
        self.texts.iter().enumerate().map(|(level, text)| Span {
            range: text.at..text.at + text.room.unwrap_or(text.bytes.len()) + 1,
            name: format!("the {} of level {level}", self.key),
        })
    }

    fn pool(&self) -> Pool {
        let pointer_size = if self.near.is_some() { 2 } else { 4 };
        let pointers = self.table..self.table + pointer_size * self.texts.len();
        Pool { key: self.key, span: self.span.clone(), pointers }
    }

    fn room(&self, level: usize) -> usize {
        self.texts[level].room.filter(|_| self.is_shared).unwrap_or(self.longest)
    }

    fn write(&self, changed: &[(usize, &Setting)], out: &mut Output<'_>) -> Result<()> {
        let mut new: Vec<Vec<u8>> = self.texts.iter().map(|text| text.bytes.clone()).collect();
        Error::gather(changed.iter().filter_map(|&(level, setting)| {
            let old = &self.texts[level].bytes;
            text_bytes(setting, old, self.room(level)).map(|text| new[level] = text).err()
        }))?;
        for &(level, setting) in changed {
            self.check_width(&new[level], setting, out);
            let font = out.fonts.get(..1).unwrap_or_default();
            out.warnings.extend(glyph_doubt(setting, font, &self.texts[level].bytes, &new[level]));
        }
        let in_place = |&(level, _): &(usize, &Setting)| {
            let at = self.texts[level].at;
            let room = self.texts[level].room?;
            (new[level].len() <= room).then(|| fill(at, new[level].clone(), room))
        };
        match changed.iter().map(in_place).collect::<Option<Vec<Patch>>>() {
            Some(patches) => out.patches.extend(patches),
            None if self.is_shared => {
                return Err(Error::invalid(format!(
                    "the script uses that {} twice, and leaves no room for another. Change it in \
                     a patch",
                    self.key
                )));
            }
            None => self.lay_out(&new, out)?,
        }
        Ok(())
    }

    /// Writes the whole run again, without gaps.
    fn lay_out(&self, new: &[Vec<u8>], out: &mut Output<'_>) -> Result<()> {
        let mut bytes: Vec<u8> = Vec::new();
        for (level, (text, old)) in new.iter().zip(&self.texts).enumerate() {
            if *text == old.bytes && !self.span.contains(&old.at) {
                continue;
            }
            let shares_end = text.is_empty() && !bytes.is_empty();
            bytes.truncate(bytes.len() - usize::from(shares_end));
            let at = self.span.start + bytes.len();
            bytes.extend(text.iter().chain(&[0]));
            out.patches.push(match self.near {
                Some(segment) => {
                    Patch::new(self.table + 2 * level, ((at - segment) as u16).to_le_bytes().into())
                }
                None => Patch::far_pointer(self.table + 4 * level, at),
            });
        }
        let used = bytes.len();
        let room = self.span.len();
        if used > room {
            let message = format!(
                "the {}s take {used} bytes together, and there is room for {room}. Shorten any \
                 of them",
                self.key
            );
            return Err(Error::engine(used, room, message));
        }
        bytes.resize(room, 0);
        out.patches.push(Patch::new(self.span.start, bytes));
        Ok(())
    }

    fn check_width(&self, text: &[u8], setting: &Setting, out: &mut Output<'_>) {
        let Some(font) = out.fonts.first().filter(|_| self.near.is_none()) else { return };
        let glyph =
            |&byte: &u8| font.now.glyphs.get(usize::from(byte)).map_or(0, |glyph| glyph.width());
        let widest =
            text.split(|&byte| byte == b'\n').map(|line| line.iter().map(glyph).sum()).max();
        if let Some(width) = widest.filter(|&width: &usize| width > WINDOW) {
            out.warnings.push(format!(
                "{} has a line of {width} pixels, and its window is {WINDOW} wide, so the game \
                 quits when it shows. Break the line with \\n",
                setting.title()
            ));
        }
    }
}

fn region(runs: Vec<Run>) -> Option<Region> {
    let mut about = String::from("What the game shows of each level. \\n starts a new line.");
    for run in runs.iter().filter(|run| !run.is_shared) {
        let used: usize = run.texts.iter().map(|text| text.bytes.len() + 1).sum();
        let key = run.key;
        let room = run.span.len();
        about += &format!(
            "\nThe {key}s share {room} bytes: one for each character, and one more each. The \
             original's take {}.",
            used.min(room)
        );
    }
    let mut items = Vec::new();
    for run in &runs {
        let setting = |(i, text): (usize, &Text)| {
            text_setting(Some(i), run.key, &text.bytes, Some(run.room(i)))
        };
        items.extend(run.texts.iter().enumerate().map(setting));
    }
    items.sort_by_key(|item| item.level);
    let spans = runs.iter().flat_map(Run::spans).collect();
    let pools = runs.iter().map(Run::pool).collect();
    let region = Region::of_settings("levels", about, items, move |changed, out| {
        Error::gather(runs.iter().filter_map(|run| {
            let own = changed.iter().filter(|(_, setting)| setting.key == run.key);
            let by_level: Vec<_> =
                own.filter_map(|&(_, setting)| Some((setting.level?, setting))).collect();
            run.write(&by_level, out).err()
        }))
    });
    Some(Region { spans, pools, ..region? })
}
