//! A property test: random sequences of edits and of every command that changes a mod, with writes
//! that fail. It asserts three things after each command.
//!
//! 1. Every file that the modder wrote is still in the mod or in `.extract/replaced`, and the
//!    command names it if it has moved.
//! 2. The mod is whole: as it was before the command, or as it is after it.
//! 3. `undo` gives back the folder as it was before.
//!
//! In most sequences one random write of each command fails. In every [`EXHAUSTIVE_EVERY`]th, each
//! write fails in turn. `EXTRACT_SEQUENCES` sets how many are run.

mod desk;
mod edits;

use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};

use fastrand::Rng;

use crate::disk::steps::faults::Fault;
use desk::{Desk, Outcome, Start};

/// How many sequences run unless `EXTRACT_SEQUENCES` says otherwise.
const QUICK_RUN: u64 = 27;
const EXHAUSTIVE_EVERY: u64 = 250;
/// Seeds with which a long run has found a fault. `EXTRACT_SEEDS=1,2` names others.
const ONCE_FAILED: [u64; 4] = [160, 166, 226, 378];
const COMMANDS_IN_A_SEQUENCE: usize = 4;
/// More writes than any command makes in these mods.
const MOST_WRITES: usize = 2000;

#[test]
fn no_sequence_of_commands_loses_work() {
    let count = std::env::var("EXTRACT_SEQUENCES").map_or(QUICK_RUN, |text| text.parse().unwrap());
    let starts = Start::all();
    let next_seed = AtomicU64::new(0);
    let failed_seeds = Mutex::new(Vec::new());
    let work = || run_sequences(&starts, &next_seed, count, &failed_seeds);
    let (mut tally, other) = std::thread::scope(|scope| {
        let other = scope.spawn(work);
        (work(), other.join().unwrap())
    });
    for (kind, counts) in other {
        let sum = tally.entry(kind).or_default();
        sum.changes += counts.changes;
        sum.failures += counts.failures;
    }
    println!("{count} sequences: {tally:#?}");
    assert_eq!(failed_seeds.into_inner().unwrap(), [0; 0], "these seeds have failed");
    for kind in KINDS {
        assert!(
            tally.get(kind).is_some_and(|counts| counts.changes > 0),
            "{kind} never changed a mod"
        );
    }
}

/// Runs sequences on one thread until `next_seed`, which all threads share, reaches `count`.
fn run_sequences(
    starts: &[Start],
    next_seed: &AtomicU64,
    count: u64,
    failed_seeds: &Mutex<Vec<u64>>,
) -> Tally {
    let mut tally = Tally::new();
    while let seed = next_seed.fetch_add(1, Ordering::Relaxed)
        && seed < count
    {
        let sequence = Sequence::new(seed, starts, is_exhaustive_seed(seed), &mut tally);
        // A long run goes on after a failure, so that it shows them all.
        if catch_unwind(AssertUnwindSafe(|| sequence.run(COMMANDS_IN_A_SEQUENCE))).is_err() {
            failed_seeds.lock().unwrap().push(seed);
        }
        if seed % 500 == 499 {
            println!("{} of {count}", seed + 1);
        }
    }
    tally
}

fn is_exhaustive_seed(seed: u64) -> bool {
    seed % EXHAUSTIVE_EVERY == EXHAUSTIVE_EVERY - 1
}

#[test]
fn the_sequences_that_once_failed_hold() {
    let seeds: Vec<u64> = match std::env::var("EXTRACT_SEEDS") {
        Ok(list) => list.split(',').map(|seed| seed.trim().parse().unwrap()).collect(),
        Err(_) => ONCE_FAILED.to_vec(),
    };
    let starts = Start::all();
    for seed in seeds {
        let is_exhaustive = is_exhaustive_seed(seed);
        Sequence::new(seed, &starts, is_exhaustive, &mut Tally::new()).run(COMMANDS_IN_A_SEQUENCE);
    }
}

#[test]
fn each_write_of_each_command_may_fail() {
    let starts = Start::all();
    let mut tally = Tally::new();
    for seed in 0..KINDS.len() as u64 {
        Sequence::new(seed, &starts[..1], true, &mut tally).run(1);
    }
    for kind in KINDS.iter().chain(&["undo"]) {
        assert!(tally.get(kind).is_some_and(|counts| counts.failures >= 5), "{kind}: {tally:?}");
    }
}

/// The kinds of command, which the sequences take in turn so that a quick run has them all.
const KINDS: [&str; 9] = [
    "import",
    "sheet",
    "restore",
    "upgrade",
    "merge",
    "merge to a copy",
    "complete",
    "unpack",
    "export",
];

/// What has happened to each kind of command.
type Tally = BTreeMap<&'static str, Counts>;

#[derive(Debug, Default)]
struct Counts {
    /// How often it has changed a mod.
    changes: usize,
    /// How many of its runs a failing write has stopped.
    failures: usize,
}

/// One run of edits and commands, which its seed decides.
struct Sequence<'a> {
    seed: u64,
    /// Whether each write fails in turn, and not only a random one.
    is_exhaustive: bool,
    rng: Rng,
    desk: Desk<'a>,
    tally: &'a mut Tally,
}

impl<'a> Sequence<'a> {
    fn new(seed: u64, starts: &'a [Start], is_exhaustive: bool, tally: &'a mut Tally) -> Self {
        let mut rng = Rng::with_seed(seed);
        let first_kind = KINDS[seed as usize % KINDS.len()];
        let has_sheets =
            |start: &&Start| start.sheet.is_some() || !["sheet", "export"].contains(&first_kind);
        let fitting: Vec<&Start> = starts.iter().filter(has_sheets).collect();
        let desk = Desk::new(rng.choice(fitting).unwrap(), seed);
        Self { seed, is_exhaustive, rng, desk, tally }
    }

    /// Runs so many commands, each after a few edits, and then undoes them all.
    fn run(mut self, commands: usize) {
        for step in 0..commands {
            let kind = if step == 0 {
                KINDS[self.seed as usize % KINDS.len()]
            } else {
                self.rng.choice(KINDS).unwrap()
            };
            for _ in 0..self.rng.usize(1..4) {
                edits::make_one(&mut self.desk, &mut self.rng, step > 0);
            }
            let Some(command) = edits::prepare_command(&mut self.desk, &mut self.rng, kind) else {
                continue;
            };
            if kind == "merge to a copy" {
                self.merge_to_a_copy(&command);
            } else {
                self.run_and_undo(kind, &command);
            }
        }
        // The modder has edited files since these commands, and those versions must be kept.
        while self.desk.run("undo mod", Fault::None).is_ok {
            self.tally.entry("undo").or_default().changes += 1;
        }
    }

    /// Runs a command with failing writes and then without, and takes it back in the same way.
    fn run_and_undo(&mut self, kind: &'static str, command: &str) {
        let before = self.desk.files("mod");
        let history = self.desk.history_length();
        let mut finished = None;
        if self.interrupt(kind, command) {
            finished = Some(self.desk.files("mod"));
            self.desk.run("undo mod", Fault::None);
            self.desk.check(self.desk.files("mod") == before, "undo after a late failure");
        }

        let Outcome { is_ok, .. } = self.desk.run(command, Fault::None);
        let after = self.desk.files("mod");
        self.desk
            .check(finished.is_none_or(|files| files == after), "a failure left a third state");
        self.desk.check(is_ok || after == before, "a refused command changed the mod");
        if after == before {
            return;
        }
        self.tally.entry(kind).or_default().changes += 1;
        self.desk.check(self.desk.history_length() == history + 1, "it is not in the history");
        if self.rng.bool() && !self.is_exhaustive {
            return;
        }

        if !self.interrupt("undo", "undo mod") {
            self.desk.run("undo mod", Fault::None);
        }
        self.desk.check(self.desk.files("mod") == before, "undo gave another folder");
        self.desk.check(self.desk.history_length() == history, "undo left another history");
        self.tally.entry("undo").or_default().changes += 1;
    }

    /// Runs a command under faults, and after each another command that clears up. Gives whether
    /// the command has happened all the same. Otherwise the mod is as it was.
    fn interrupt(&mut self, kind: &'static str, command: &str) -> bool {
        let before = self.desk.files("mod");
        let history = self.desk.history_length();
        for fault in self.faults(rough_writes(kind)) {
            let outcome = self.desk.run(command, fault);
            if !outcome.is_ok && outcome.is_interrupted {
                self.tally.entry(kind).or_default().failures += 1;
                if matches!(fault, Fault::From(_)) {
                    // Clearing up may be stopped too.
                    self.desk.run("undo mod --list", Fault::From(self.rng.usize(..8)));
                } else {
                    self.desk
                        .check(self.desk.files("mod") == before, "an error left the mod changed");
                }
            }
            if self.desk.history_length() != history {
                return true;
            }
            self.desk.check(self.desk.files("mod") == before, "it is half done");
            if !outcome.is_interrupted {
                break;
            }
        }
        false
    }

    /// Merges into a new folder. Checks that the copy appears whole or not at all, and that undoing
    /// the merge there gives the mod.
    fn merge_to_a_copy(&mut self, command: &str) {
        let kind = "merge to a copy";
        let before = self.desk.files("mod");
        let mut faults = self.faults(2 * before.len());
        // Most of its writes only copy a file, so the last ones are tried more often.
        faults.push(Fault::From(before.len() + self.rng.usize(..60)));
        for fault in faults.into_iter().chain([Fault::None]) {
            let outcome = self.desk.run(command, fault);
            self.desk
                .check(self.desk.path("both").exists() == outcome.is_ok, "the copy is half made");
            self.tally.entry(kind).or_default().failures +=
                usize::from(!outcome.is_ok && outcome.is_interrupted);
            if outcome.is_ok {
                self.tally.entry(kind).or_default().changes += 1;
                self.desk.run("undo both", Fault::None);
                self.desk.check(
                    self.desk.files("both") == before,
                    "undo in the copy gave another folder",
                );
                std::fs::remove_dir_all(self.desk.path("both")).unwrap();
            }
            if outcome.is_ok || !outcome.is_interrupted {
                break;
            }
        }
        self.desk.check(self.desk.files("mod") == before, "the merge changed its source");
    }

    /// Chooses the faults to try on a command that makes about so many writes.
    fn faults(&mut self, writes: usize) -> Vec<Fault> {
        let one = self.rng.usize(..writes);
        let steps = if self.is_exhaustive { 0..MOST_WRITES } else { one..one + 1 };
        steps
            .map(|step| if self.rng.bool() { Fault::Once(step) } else { Fault::From(step) })
            .collect()
    }
}

/// Gives a little more than the number of writes that a command of this kind usually makes.
fn rough_writes(kind: &str) -> usize {
    match kind {
        "upgrade" => 120,
        "merge" | "unpack" | "undo" => 36,
        _ => 18,
    }
}
