//! The project's chores. They drive the `extract` binary as a user would.
//!
//! | Module | Job |
//! | --- | --- |
//! | `checks`, `playing` | The checks, without and with DOSBox |
//! | `bench`, `dist`, `fixtures` | The benchmarks, the release, and the synthetic games |
//! | `emulator` | The one way to run DOSBox |
//! | `modding` | The one way to edit a mod |
//! | `support` | Programs and folders |

mod bench;
mod checks;
mod dist;
mod emulator;
mod fixtures;
mod modding;
mod playing;
mod support;

use std::path::PathBuf;

use anyhow::Result;
use clap::Parser;

use checks::{browser, corpus, downloads, fuzz, headers, mutate, promise, sweep, tools};
use playing::{edits, loader, playtest, ports, stress};

#[derive(Parser)]
#[command(name = "cargo xtask")]
enum Task {
    /// Write the synthetic games into testdata/
    Fixtures {
        /// Only check that they are current
        #[arg(long)]
        check: bool,
    },
    /// Unpack, pack and rebuild every game in a folder, and compare with its expected/ tables
    Corpus { games: PathBuf },
    /// Open the installers in downloads/ beside the games, and wrappers by arj and mtools
    Downloads { games: PathBuf },
    /// Edit files of every kind in every game, and find each edit again in the packed game
    Sweep {
        games: PathBuf,
        #[arg(long, default_value = "0")]
        seed: u64,
    },
    /// Check that the mods and paths of each release still hold
    Promise {
        #[arg(default_value = "../shared/games")]
        games: PathBuf,
    },
    /// Check that ImageMagick, Tiled, AdPlay, gcc and Graphviz agree with our files
    Tools { games: PathBuf },
    /// Add assets to a game, and have gcc confirm the headers that pack writes for its source
    Headers {
        game: PathBuf,
        source: PathBuf,
        /// What else gcc needs to compile the headers, after --
        #[arg(last = true)]
        gcc_flags: Vec<String>,
    },
    /// Run edited games in DOSBox and look for the edits on the screen
    Playtest {
        #[arg(default_value = "../shared/games")]
        games: PathBuf,
        /// Only the scenes whose name holds this
        #[arg(long, default_value = "")]
        only: String,
    },
    /// Play mods in the ports that are given, and look and listen for the edits
    Ports {
        games: PathBuf,
        #[command(flatten)]
        programs: ports::Programs,
        /// Only the scenes whose name holds this
        #[arg(long, default_value = "")]
        only: String,
    },
    /// Start heavily edited games in DOSBox, and check that what packs in silence plays
    Stress {
        games: PathBuf,
        #[arg(long, default_value = "0")]
        first_seed: u64,
        #[arg(long, default_value = "150")]
        cases: u64,
    },
    /// Make ordinary edits to every kind of file, and check that what packs in silence starts
    Edits {
        games: PathBuf,
        #[arg(long, default_value = "0")]
        first_seed: u64,
        #[arg(long, default_value = "500")]
        cases: u64,
        /// Only change the routines and successors of the actors' states
        #[arg(long)]
        behaviour: bool,
    },
    /// Run the mods' own CKPatch loaders in DOSBox, and compare their patched images with ours
    Loader {
        samples: PathBuf,
        /// Generated scripts for each mod
        #[arg(long, default_value = "150")]
        cases: u64,
    },
    /// Cut and corrupt games, and check that nothing crashes and what unpacks also packs back
    Mutate {
        games: PathBuf,
        #[arg(long, default_value = "1000")]
        cases: u64,
    },
    /// Run the fuzz targets; needs cargo-fuzz
    Fuzz {
        /// For each target
        #[arg(long, default_value = "1000000")]
        runs: u32,
        /// Only these targets
        targets: Vec<String>,
    },
    /// Try the preview page in headless Chromium
    Browser,
    /// Print speed ratios on synthetic data, and on real games if given
    Bench {
        games: Option<PathBuf>,
        /// Also race this extract binary, such as an earlier release
        #[arg(long, value_name = "BINARY")]
        against: Option<PathBuf>,
    },
    /// Make the release archive in target/dist, and try its binary
    Dist {
        /// Also make the one for Windows, and try it under Wine
        #[arg(long)]
        windows: bool,
        /// Also try cargo install, by path and by git URL
        #[arg(long)]
        install: bool,
    },
}

fn main() -> Result<()> {
    match Task::parse() {
        Task::Fixtures { check } => fixtures::run(check),
        Task::Corpus { games } => corpus::run(&games),
        Task::Downloads { games } => downloads::run(&games),
        Task::Sweep { games, seed } => sweep::run(&games, seed),
        Task::Promise { games } => promise::run(&games),
        Task::Tools { games } => tools::run(&games),
        Task::Headers { game, source, gcc_flags } => {
            headers::check(&support::run::Extract::build()?, &game, &source, &gcc_flags)
        }
        Task::Playtest { games, only } => playtest::run(&games, &only),
        Task::Ports { games, programs, only } => ports::run(&games, &programs, &only),
        Task::Stress { games, first_seed, cases } => {
            stress::run(&games, first_seed..first_seed + cases)
        }
        Task::Edits { games, first_seed, cases, behaviour } => {
            let scope = if behaviour { edits::Scope::Behaviour } else { edits::Scope::EveryFile };
            edits::run(&games, first_seed..first_seed + cases, scope)
        }
        Task::Loader { samples, cases } => loader::run(&samples, cases),
        Task::Mutate { games, cases } => mutate::run(&games, cases),
        Task::Fuzz { runs, targets } => fuzz::run(runs, &targets),
        Task::Browser => browser::run(),
        Task::Bench { games, against } => bench::run(games.as_deref(), against.as_deref()),
        Task::Dist { windows, install } => dist::run(windows, install),
    }
}
