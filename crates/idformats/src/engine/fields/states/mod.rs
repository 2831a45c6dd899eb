//! Finds the actors' states in an EXE. A state says what an actor shows and does, and for how long.
//!
//! Each state is a record in the data segment:
//!
//! | Part | Holds |
//! | --- | --- |
//! | Some words | Figures, such as the sprite and the duration |
//! | Some far pointers | The functions that act for the actor. Each may be null |
//! | One word | The offset of the next state in the data segment, or 0 |
//!
//! No table lists the states, so they are recognised by this shape.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use memchr::memmem;

use super::{Code, Figure, Unit};
use crate::Kind;
use crate::bytes::to_words;
use crate::engine::region::Program;
use crate::engine::segments::SEGMENT_SIZE;
use crate::exe::Memory;

/// `push bp; mov bp, sp`, with which the compiler starts a function.
const FUNCTION_PROLOGUE: &[u8] = b"\x55\x8B\xEC";
/// The opcode of `mov word [offset], n`, which stores a constant in the data segment.
const STORE_CONSTANT: &[u8] = b"\xC7\x06";

const WORD_SIZE: usize = 2;
/// A far pointer is an offset and then a segment.
const FAR_POINTER_SIZE: usize = 2 * WORD_SIZE;

/// How often the search drops records before it gives up. The limit bounds the time spent on
/// crafted input.
const MAX_PRUNING_ROUNDS: usize = 64;

/// The shape of a state's record in one family.
pub(crate) struct Layout {
    /// How many words of figures the record starts with.
    pub word_count: usize,
    /// How many pointers to functions follow the figures.
    pub function_count: usize,
    /// Tells whether the figures are in the range that real states have.
    pub is_plausible: fn(&[i16]) -> bool,
    /// The index of the figure that holds the sprite after which the state is named.
    pub sprite_word: usize,
    /// The chunk of the sprite that is stored as 0.
    pub first_sprite: usize,
}

/// A state that was found.
pub(crate) struct State {
    /// The name of the state's section in `states.toml`.
    pub name: String,
    /// The address of the state's record.
    pub address: usize,
    /// The state's figures, with the patches of the mod's script.
    pub words: Vec<i16>,
}

impl State {
    /// The figure at `index` among the state's words.
    pub fn figure(&self, memory: &Memory, index: usize) -> Option<Figure> {
        Figure::word(memory, self.address + WORD_SIZE * index)
    }

    /// The unit of the state's duration, which is the word at `index`. A duration of 0 means for
    /// ever, and is allowed only in a state that already has it.
    pub fn tics_unit(&self, index: usize) -> Unit {
        if self.words[index] == 0 {
            Unit::count(0, i16::MAX.into(), "tics (70 tics are one second); 0 means for ever")
        } else {
            Unit::count(1, i16::MAX.into(), "tics (70 tics are one second)")
        }
    }
}

/// Bytes that have the shape of a state.
struct Record {
    words: Vec<i16>,
    has_function: bool,
    /// The offset of the next state in the data segment.
    next_offset: Option<usize>,
}

/// Records by their addresses.
type Records = BTreeMap<usize, Record>;

/// What a record's pointers must lead to.
#[derive(Clone, Copy, PartialEq)]
enum PointerTarget {
    /// The start of a compiled function.
    Function,
    /// Any address in the image, since a script's code need not start as the compiler's does.
    Anywhere,
}

impl Layout {
    /// Finds the states of the stock game, in the order of their addresses. A state is left out if
    /// the mod's script has overwritten it with something that is no state.
    pub fn find_states(&self, program: &Program<'_>, code: &Code<'_>) -> Vec<State> {
        let search = Search { layout: self, memory: program.stock, data_start: code.data_start };
        let mut namer = Namer::new(program);

        let mut states = Vec::new();
        for (address, stock) in search.find_records() {
            // Names come from the stock game alone, so that a script's patches change none.
            let name = namer.next_name(self.sprite_chunk(&stock));
            if let Some(patched) =
                self.read_record(program.patched, address, PointerTarget::Anywhere)
            {
                states.push(State { name, address, words: patched.words });
            }
        }
        states
    }

    fn record_len(&self) -> usize {
        WORD_SIZE * self.word_count + FAR_POINTER_SIZE * self.function_count + WORD_SIZE
    }

    /// The offset within a record of each pointer to a function.
    fn pointer_offsets(&self) -> impl Iterator<Item = usize> {
        (WORD_SIZE * self.word_count..).step_by(FAR_POINTER_SIZE).take(self.function_count)
    }

    /// The chunk of the sprite that a state is named after, if it shows one.
    fn sprite_chunk(&self, record: &Record) -> Option<usize> {
        let stored = record.words[self.sprite_word];
        if stored > 0 { Some(self.first_sprite + stored as usize) } else { None }
    }

    /// Reads the record at `address`. Returns `None` if the bytes do not have a state's shape.
    fn read_record(
        &self,
        memory: &Memory,
        address: usize,
        required_target: PointerTarget,
    ) -> Option<Record> {
        let bytes = memory.bytes.get(address..address + self.record_len())?;

        let mut has_function = false;
        for offset in self.pointer_offsets() {
            let is_null = bytes[offset..offset + FAR_POINTER_SIZE] == [0; FAR_POINTER_SIZE];
            if is_null {
                continue;
            }
            let target = memory.bytes.get(memory.far_pointer(address + offset)?..)?;
            if required_target == PointerTarget::Function && !target.starts_with(FUNCTION_PROLOGUE)
            {
                return None;
            }
            has_function = true;
        }

        let words: Vec<i16> = to_words(&bytes[..WORD_SIZE * self.word_count])
            .into_iter()
            .map(u16::cast_signed)
            .collect();
        if !(self.is_plausible)(&words) || bytes.iter().all(|&byte| byte == 0) {
            return None;
        }

        let next_offset = match memory.word(address + self.record_len() - WORD_SIZE)? {
            0 => None,
            offset => Some(offset),
        };
        Some(Record { words, has_function, next_offset })
    }
}

/// The search for the states in one image.
struct Search<'a> {
    layout: &'a Layout,
    memory: &'a Memory,
    /// The address of the data segment.
    data_start: usize,
}

impl Search<'_> {
    /// Finds the records that are real states.
    fn find_records(&self) -> Records {
        let seeds = self.find_seeds();
        let candidates = self.spread_from(&seeds, |_| true);
        let Some(survivors) = self.prune_broken_chains(candidates) else {
            return Records::new();
        };

        // A record that was reached only through a dropped one is no state either.
        let mut records = self.spread_from(&seeds, |address| survivors.contains(&address));
        self.remove_overlapping_runs(&mut records);
        records
    }

    /// Reads the record at `address`, if that lies in the data segment.
    fn record_at(&self, address: usize) -> Option<Record> {
        if !(self.data_start..self.data_start + SEGMENT_SIZE).contains(&address) {
            return None;
        }
        self.layout.read_record(self.memory, address, PointerTarget::Function)
    }

    /// The address of the state that follows `record`, if one does.
    fn next_address(&self, record: &Record) -> Option<usize> {
        Some(self.data_start + record.next_offset?)
    }

    /// The addresses of the records that are most surely states: those with a function and a
    /// sprite. The segment of a function's pointer is relocated, so the relocations show where to
    /// look.
    fn find_seeds(&self) -> Vec<usize> {
        let mut seeds = Vec::new();
        for relocation in self.memory.relocations.range(self.data_start..) {
            for pointer_offset in self.layout.pointer_offsets() {
                if let Some(address) = relocation.checked_sub(pointer_offset + WORD_SIZE)
                    && let Some(record) = self.record_at(address)
                    && record.has_function
                    && self.layout.sprite_chunk(&record).is_some()
                {
                    seeds.push(address);
                }
            }
        }
        seeds
    }

    /// Collects the records that `seeds` lead to. Each record leads to its next state, and to the
    /// records on both sides of it. Only an address that `is_allowed` is read.
    fn spread_from(&self, seeds: &[usize], is_allowed: impl Fn(usize) -> bool) -> Records {
        let record_len = self.layout.record_len();
        let mut records = Records::new();
        let mut pending = seeds.to_vec();
        while let Some(address) = pending.pop() {
            if records.contains_key(&address) || !is_allowed(address) {
                continue;
            }
            let Some(record) = self.record_at(address) else { continue };
            pending.push(address.saturating_sub(record_len));
            pending.push(address + record_len);
            pending.extend(self.next_address(&record));
            records.insert(address, record);
        }
        records
    }

    /// Drops each record whose next state is not among the records, until no such record is left.
    /// Returns the addresses of the rest, or `None` if that takes too many rounds.
    fn prune_broken_chains(&self, mut records: Records) -> Option<BTreeSet<usize>> {
        for _ in 0..MAX_PRUNING_ROUNDS {
            let addresses: BTreeSet<usize> = records.keys().copied().collect();
            records.retain(|_, record| match self.next_address(record) {
                Some(next) => addresses.contains(&next),
                None => true,
            });
            if records.len() == addresses.len() {
                return Some(addresses);
            }
        }
        None
    }

    /// Removes each run of records that overlaps another run of at least its length.
    ///
    /// Read from its middle, a state may look like another state. The longer run is the real one.
    fn remove_overlapping_runs(&self, records: &mut Records) {
        let runs = self.find_runs(records);
        for run in &runs {
            let is_beaten = runs.iter().any(|other| {
                let overlaps = other.start < run.end && run.start < other.end;
                other != run && overlaps && other.len() >= run.len()
            });
            if is_beaten {
                for address in run.clone().step_by(self.layout.record_len()) {
                    records.remove(&address);
                }
            }
        }
    }

    /// The bytes of each run of records that directly follow each other.
    fn find_runs(&self, records: &Records) -> Vec<Range<usize>> {
        let record_len = self.layout.record_len();
        let mut runs = Vec::new();
        for &start in records.keys() {
            let continues_a_run = records.contains_key(&start.wrapping_sub(record_len));
            if continues_a_run {
                continue;
            }
            let mut end = start;
            while records.contains_key(&end) {
                end += record_len;
            }
            runs.push(start..end);
        }
        runs
    }
}

/// Names states after their sprites. A state without a sprite is named after the state before it.
/// The second state with one name gets `-2` after it, and so on.
struct Namer<'a> {
    /// The label of each sprite, by its chunk.
    sprite_labels: BTreeMap<usize, &'a str>,
    /// The name of the latest state, without its count.
    stem: String,
    /// How many states have had each stem.
    stem_counts: BTreeMap<String, usize>,
}

impl<'a> Namer<'a> {
    fn new(program: &'a Program<'_>) -> Self {
        let sprites = program.assets_of_kind(Kind::Sprite);
        Self {
            sprite_labels: sprites.map(|sprite| (sprite.chunk, sprite.name.as_str())).collect(),
            stem: "state".into(),
            stem_counts: BTreeMap::new(),
        }
    }

    fn next_name(&mut self, sprite_chunk: Option<usize>) -> String {
        if let Some(chunk) = sprite_chunk {
            self.stem = match self.sprite_labels.get(&chunk) {
                Some(&label) if !label.is_empty() => label.into(),
                _ => format!("sprite_{chunk:04}"),
            };
        }

        let count = self.stem_counts.entry(self.stem.clone()).or_insert(0);
        *count += 1;
        if *count == 1 { self.stem.clone() } else { format!("{}-{count}", self.stem) }
    }
}

/// The addresses of the words that the code stores constants in. An edit there would not last.
pub(crate) fn overwritten_words(code: &Code<'_>) -> BTreeSet<usize> {
    let mut addresses = BTreeSet::new();
    for instruction in memmem::find_iter(&code.memory.bytes[..code.data_start], STORE_CONSTANT) {
        if let Some(offset) = code.memory.word(instruction + STORE_CONSTANT.len()) {
            addresses.insert(code.data_start + offset);
        }
    }
    addresses
}
