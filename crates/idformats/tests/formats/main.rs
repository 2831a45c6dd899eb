//! The library on its own: codecs, archives in odd shapes, executables, the engines' rules, and
//! seeded damage.

mod archives;
mod codecs;
mod damage;
mod executables;
mod patches;
mod rules;

use std::path::Path;

use idformats::Files;
use proptest::test_runner::{Config, RngSeed};

fn seeded(cases: u32) -> Config {
    Config {
        cases,
        rng_seed: RngSeed::Fixed(1991),
        failure_persistence: None,
        max_shrink_iters: 50,
        ..Config::default()
    }
}

fn fixture(game: &str) -> Files {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(game);
    let mut items: Vec<_> =
        std::fs::read_dir(&folder).unwrap().map(|item| item.unwrap().path()).collect();
    let mut files = Files::new();
    while let Some(path) = items.pop() {
        match std::fs::read_dir(&path) {
            Ok(inner) => items.extend(inner.map(|item| item.unwrap().path())),
            Err(_) => files.insert(
                path.strip_prefix(&folder).unwrap().to_str().unwrap().replace('\\', "/"),
                std::fs::read(&path).unwrap(),
            ),
        }
    }
    files
}
