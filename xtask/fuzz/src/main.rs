//! The fuzz targets, in one program. `FUZZ_TARGET` names the one to run.
//!
//! An input's first byte picks a case, such as a game and one of its files, and the rest are the
//! bytes to try. With `FUZZ_SEEDS`, the program only writes each target's seeds into that folder.

#![no_main]

mod archives;
mod assets;
mod codecs;
mod downloads;
mod ecwolf;
mod folder;
mod games;
mod mod_files;
mod other_tools;
mod programs;
mod source_mods;

use std::path::Path;
use std::sync::LazyLock;

/// A case, and its bytes.
type Seed = (usize, Vec<u8>);

struct Target {
    name: &'static str,
    run: fn(usize, &[u8]),
    seeds: fn() -> Vec<Seed>,
}

fn targets() -> impl Iterator<Item = &'static Target> {
    [
        codecs::TARGETS,
        archives::TARGETS,
        assets::TARGETS,
        programs::TARGETS,
        mod_files::TARGETS,
        ecwolf::TARGETS,
        other_tools::TARGETS,
        folder::TARGETS,
        downloads::TARGETS,
        source_mods::TARGETS,
    ]
    .into_iter()
    .flatten()
}

static CHOSEN: LazyLock<&Target> = LazyLock::new(|| {
    let name = std::env::var("FUZZ_TARGET").expect("FUZZ_TARGET names a target");
    targets().find(|target| target.name == name).expect("there is such a target")
});

fn write_seeds(folder: &Path) -> std::io::Result<()> {
    for target in targets() {
        let folder = folder.join(target.name);
        std::fs::create_dir_all(&folder)?;
        for (i, (case, bytes)) in (target.seeds)().into_iter().enumerate() {
            let case = u8::try_from(case).expect("a byte tells the cases apart");
            std::fs::write(folder.join(format!("seed-{i}")), [&[case], &bytes[..]].concat())?;
        }
    }
    Ok(())
}

/// Any number is some case.
fn pick<T>(cases: &[T], case: usize) -> &T {
    &cases[case % cases.len()]
}

libfuzzer_sys::fuzz_target!(
    init: if let Some(folder) = std::env::var_os("FUZZ_SEEDS") {
        write_seeds(folder.as_ref()).expect("the seeds can be written");
        std::process::exit(0);
    },
    |input: &[u8]| {
        if let [case, bytes @ ..] = input {
            (CHOSEN.run)(usize::from(*case), bytes);
        }
    }
);
