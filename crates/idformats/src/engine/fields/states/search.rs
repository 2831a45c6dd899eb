//! Tells the real states in a data segment from other bytes that have a state's shape.
//!
//! 1. The search starts from *seeds*: records that have both a function and a sprite.
//! 2. States are stored side by side and point to each other, so it spreads from each seed to the
//!    record's neighbours and to its next state.
//! 3. It drops each record whose chain of next states leads to something else.
//! 4. Where two runs of records overlap, it keeps the longer one.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::layout::{Layout, Record, WORD_SIZE};
use crate::engine::machine_code::PROLOGUE;
use crate::engine::segments::SEGMENT_SIZE;
use crate::exe::Memory;

/// How often the search drops records before it gives up. The limit bounds the time spent on
/// crafted input.
const MAX_PRUNING_ROUNDS: usize = 64;

/// Records by their addresses.
type Records = BTreeMap<usize, Record>;

/// Finds the records in `memory` that are real states. `data_start` is the data segment's address.
pub(super) fn find_records(layout: &Layout, memory: &Memory, data_start: usize) -> Records {
    let search = Search { layout, memory, data_start };
    let seeds = search.find_seeds();
    let candidates = search.spread_from(&seeds, |_| true);
    let Some(survivors) = search.prune_broken_chains(candidates) else {
        return Records::new();
    };

    // A record that was reached only through a dropped one is no state either.
    let mut records = search.spread_from(&seeds, |address| survivors.contains(&address));
    search.remove_overlapping_runs(&mut records);
    records
}

/// The search for the states in one image.
struct Search<'a> {
    layout: &'a Layout,
    memory: &'a Memory,
    /// The address of the data segment.
    data_start: usize,
}

impl Search<'_> {
    /// Reads the record at `address`, if that lies in the data segment. Its routines must be
    /// compiled functions, and it must not be all zeros.
    fn record_at(&self, address: usize) -> Option<Record> {
        if !(self.data_start..self.data_start + SEGMENT_SIZE).contains(&address) {
            return None;
        }
        let record = self.layout.read_record(self.memory, address)?;
        let is_function = |&routine: &usize| self.memory.bytes[routine..].starts_with(PROLOGUE);
        let bytes = &self.memory.bytes[address..address + self.layout.record_len()];
        if bytes.iter().all(|&byte| byte == 0) || !record.routines.iter().flatten().all(is_function)
        {
            return None;
        }
        Some(record)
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
            for role in 0..self.layout.roles.len() {
                let pointer_offset = self.layout.pointer_offset(role);
                if let Some(address) = relocation.checked_sub(pointer_offset + WORD_SIZE)
                    && let Some(record) = self.record_at(address)
                    && record.routines.iter().any(Option::is_some)
                    && self.layout.sprite(&record.words).is_some()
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
