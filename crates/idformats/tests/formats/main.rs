//! The library on its own: codecs, archives in odd shapes, executables, the engines' rules, and
//! seeded damage.

mod additions;
mod archives;
mod codecs;
mod damage;
mod executables;
mod patches;
mod rules;

use std::path::Path;

use idformats::Files;
use proptest::test_runner::{Config, RngSeed};

/// Sets up a property test that tries the same `cases` on every run.
fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1991),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Config::default()
    }
}

/// Reads the files of a synthetic game in `testdata/`, with those in its subfolders.
fn fixture(game: &str) -> Files {
    let top = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(game);
    let mut files = Files::new();
    let mut to_visit = vec![top.clone()];
    while let Some(path) = to_visit.pop() {
        if path.is_dir() {
            to_visit.extend(std::fs::read_dir(&path).unwrap().map(|entry| entry.unwrap().path()));
        } else {
            let name = path.strip_prefix(&top).unwrap().to_str().unwrap().replace('\\', "/");
            files.insert(name, std::fs::read(&path).unwrap());
        }
    }
    files
}
