//! Finds the records that say what an actor shows and does, and for how long.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use memchr::memmem;

use super::{Code, Figure, Unit};
use crate::Kind;
use crate::bytes::to_words;
use crate::engine::region::Program;
use crate::exe::Memory;

/// `push bp; mov bp, sp`.
const FUNCTION: &[u8] = b"\x55\x8B\xEC";
/// `mov word [address], n`.
const STORE: &[u8] = b"\xC7\x06";
const TICS: &str = "tics, of 70 a second";

/// A record: words, far pointers to functions, and last the next state.
pub(crate) struct Layout {
    pub words: usize,
    pub functions: usize,
    /// Whether the words are in range.
    pub fits: fn(&[i16]) -> bool,
    /// The word with the sprite that names it, which is stored as its chunk less `first_sprite`.
    pub sprite: usize,
    pub first_sprite: usize,
}

pub(crate) struct State {
    pub name: String,
    pub at: usize,
    /// With the script's patches.
    pub words: Vec<i16>,
}

struct Record {
    words: Vec<i16>,
    has_function: bool,
    /// From the data segment.
    next: usize,
}

impl Layout {
    fn len(&self) -> usize {
        2 * self.words + 4 * self.functions + 2
    }

    /// `is_function` is asked about each pointer that is not null.
    fn record(&self, memory: &Memory, at: usize, is_function: fn(&[u8]) -> bool) -> Option<Record> {
        let bytes = memory.bytes.get(at..at + self.len())?;
        let mut has_function = false;
        for pointer in (2 * self.words..).step_by(4).take(self.functions) {
            if bytes[pointer..pointer + 4] != [0; 4] {
                let code = memory.bytes.get(memory.far_pointer(at + pointer)?..)?;
                has_function = is_function(code).then_some(true)?;
            }
        }
        let words = to_words(&bytes[..2 * self.words]).into_iter().map(u16::cast_signed);
        let words: Vec<i16> = words.collect();
        let next = memory.word(at + self.len() - 2)?;
        ((self.fits)(&words) && bytes.iter().any(|&byte| byte != 0)).then_some(Record {
            words,
            has_function,
            next,
        })
    }

    /// Starts from the records with a sprite and a function, and adds their neighbours and
    /// successors. Each must lead on to another, or to none.
    fn search(&self, memory: &Memory, data: usize) -> BTreeMap<usize, Record> {
        let record = |at: usize| {
            let at = Some(at).filter(|at| (data..data + (1 << 16)).contains(at))?;
            self.record(memory, at, |code| code.starts_with(FUNCTION))
        };
        let first = 2 * self.words + 2;
        let starts = memory.relocations.range(data..).flat_map(|segment| {
            (0..self.functions).filter_map(move |i| segment.checked_sub(first + 4 * i))
        });
        let is_seed = |record: &Record| record.has_function && record.words[self.sprite] > 0;
        let seeds: Vec<usize> =
            starts.filter(|&at| record(at).is_some_and(|r| is_seed(&r))).collect();
        let mut kept = self.spread(&seeds, data, record);
        // It bounds the time on crafted input.
        for _ in 0..64 {
            let known: BTreeSet<usize> = kept.keys().copied().collect();
            kept.retain(|_, record| record.next == 0 || known.contains(&(data + record.next)));
            if kept.len() == known.len() {
                let kept =
                    self.spread(&seeds, data, |at| record(at).filter(|_| known.contains(&at)));
                return self.without_overlaps(kept);
            }
        }
        BTreeMap::new()
    }

    fn spread(
        &self,
        seeds: &[usize],
        data: usize,
        record: impl Fn(usize) -> Option<Record>,
    ) -> BTreeMap<usize, Record> {
        let mut found = BTreeMap::new();
        let mut open = seeds.to_vec();
        while let Some(at) = open.pop() {
            if let Some(record) = (!found.contains_key(&at)).then(|| record(at)).flatten() {
                open.extend([at.saturating_sub(self.len()), at + self.len()]);
                open.extend((record.next != 0).then_some(data + record.next));
                found.insert(at, record);
            }
        }
        found
    }

    /// Read from its middle, a state may look like another. The longer run is the real one.
    fn without_overlaps(&self, mut records: BTreeMap<usize, Record>) -> BTreeMap<usize, Record> {
        let len = self.len();
        let is_first = |at: &&usize| !records.contains_key(&at.wrapping_sub(len));
        let end = |first: usize| (first..).step_by(len).find(|at| !records.contains_key(at));
        let runs = records.keys().filter(is_first).filter_map(|&first| Some(first..end(first)?));
        let runs: Vec<Range<usize>> = runs.collect();
        for run in &runs {
            let beats = |other: &Range<usize>| {
                other != run
                    && other.start < run.end
                    && run.start < other.end
                    && other.len() >= run.len()
            };
            if runs.iter().any(beats) {
                run.clone().step_by(len).for_each(|at| drop(records.remove(&at)));
            }
        }
        records
    }

    /// The stock game's states that a script has left whole. They are named after their stock
    /// sprite, or else after the state before.
    pub fn find(&self, program: &Program<'_>, code: &Code<'_>) -> Vec<State> {
        let sprites: BTreeMap<usize, &str> =
            program.all(Kind::Sprite).map(|sprite| (sprite.chunk, &*sprite.name)).collect();
        let mut uses: BTreeMap<String, usize> = BTreeMap::new();
        let mut stem = String::from("state");
        let state = |(at, stock): (usize, Record)| {
            if let sprite @ 1.. = stock.words[self.sprite] {
                let chunk = self.first_sprite + sprite as usize;
                let label = sprites.get(&chunk).filter(|label| !label.is_empty());
                stem = label.map_or(format!("sprite_{chunk:04}"), |&label| label.into());
            }
            let count = *uses.entry(stem.clone()).and_modify(|count| *count += 1).or_insert(1);
            let name = if count == 1 { stem.clone() } else { format!("{stem}-{count}") };
            Some(State { name, at, words: self.record(program.now, at, |_| true)?.words })
        };
        self.search(program.stock, code.data).into_iter().filter_map(state).collect()
    }
}

/// The words that the code writes constants to, where an edit would not last.
pub(crate) fn overwritten(code: &Code<'_>) -> BTreeSet<usize> {
    let stores = memmem::find_iter(&code.memory.bytes[..code.data], STORE);
    stores.filter_map(|at| Some(code.data + code.memory.word(at + STORE.len())?)).collect()
}

impl State {
    pub fn figure(&self, memory: &Memory, word: usize) -> Option<Figure> {
        Figure::word(memory, self.at + 2 * word)
    }

    /// Only a state that lasts for ever may do so.
    pub fn tics_unit(&self, word: usize) -> Unit {
        match self.words[word] {
            0 => Unit::count(0, i16::MAX.into(), "tics, of 70 a second; 0 is for ever"),
            _ => Unit::count(1, i16::MAX.into(), TICS),
        }
    }
}
