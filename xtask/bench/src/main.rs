//! Measures speed as ratios, and prints the tables of docs/performance.md.
//!
//! | Module | Job |
//! | --- | --- |
//! | `codec`, `huff0` | Our Huffman codec against zstd's |
//! | `workload`, `contestant` | The commands that are timed, and a binary that runs them |
//! | `growth` | The cost of inputs that are ten times as large |
//! | `games`, `race` | What is measured, and how |

mod codec;
mod contestant;
mod games;
mod growth;
mod huff0;
mod race;
mod workload;

use std::path::{Path, PathBuf};

use anyhow::Result;
use clap::Parser;

use contestant::{Contestant, MOD};
use games::Subject;
use race::{Spread, race};
use workload::Workload;

/// How often each command is timed.
const ROUNDS: usize = 31;
/// How often the peak memory is taken. It varies a little with the order in which threads run.
const MEMORY_ROUNDS: usize = 7;

/// The paths come from `cargo xtask bench`, and are absolute.
#[derive(Parser)]
struct Arguments {
    /// The binary to measure
    extract: PathBuf,
    /// A folder with a synthetic game at two sizes, in x1 and x10
    synthetic: PathBuf,
    /// A folder of real games
    #[arg(long)]
    games: Option<PathBuf>,
    /// A second binary to race
    #[arg(long)]
    against: Option<PathBuf>,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let mut subjects =
        vec![Subject { name: "synthetic".into(), path: arguments.synthetic.join("x1") }];
    let mut downloads = Vec::new();
    if let Some(folder) = &arguments.games {
        subjects.extend(games::installed(folder)?);
        downloads = games::downloads(folder)?;
    }

    let contestant = Contestant::new(&arguments.extract)?;
    if let Some(rival) = &arguments.against {
        print_against_rival(&contestant, &Contestant::new(rival)?, &subjects)?;
    }
    print_against_copying(&contestant, &subjects)?;
    print_downloads(&contestant, &downloads)?;
    print_codec(&subjects)?;
    growth::print(&arguments.extract, &arguments.synthetic)
}

fn print_against_rival(ours: &Contestant, rival: &Contestant, games: &[Subject]) -> Result<()> {
    println!("\nThe other binary's time and memory, divided by ours; more is better\n");
    print_command_head();
    let reset = || {
        ours.remove_output()?;
        rival.remove_output()
    };
    for Subject { name, path } in games {
        let mut cells = Vec::new();
        for workload in Workload::ALL {
            workload.prepare(ours, path)?;
            workload.prepare(rival, path)?;
            let mut our_job = || workload.run(ours, path);
            let mut rival_job = || workload.run(rival, path);
            let [our_laps, rival_laps] = race(ROUNDS, &reset, [&mut our_job, &mut rival_job])?;
            cells.push(rival_laps.over(&our_laps).to_string());
        }
        let memory = median_peak_memory(rival, path)? / median_peak_memory(ours, path)?;
        cells.push(format!("{memory:.2}"));
        print_row(name, &cells);
    }
    Ok(())
}

fn print_against_copying(contestant: &Contestant, games: &[Subject]) -> Result<()> {
    println!("\nTime against cp -r, in {}; less is better\n", contestant.scratch().display());
    print_command_head();
    for Subject { name, path } in games {
        let mut cells = Vec::new();
        for workload in Workload::ALL {
            workload.prepare(contestant, path)?;
            let mut copy = || contestant.copy_mod();
            let mut command = || workload.run(contestant, path);
            let [copy_laps, command_laps] =
                race(ROUNDS, &|| contestant.remove_output(), [&mut copy, &mut command])?;
            cells.push(command_laps.over(&copy_laps).to_string());
        }
        cells.push(format!("{:.0} MB", median_peak_memory(contestant, path)?));
        print_row(name, &cells);
    }
    Ok(())
}

fn print_downloads(contestant: &Contestant, downloads: &[Subject]) -> Result<()> {
    if downloads.is_empty() {
        return Ok(());
    }
    println!("\n| Download | `unpack`, against its installed folder |\n| --- | --- |");
    for Subject { name, path } in downloads {
        contestant.start_mod(path, &[])?;
        let mut installed = || contestant.unpack(&Path::new(MOD).join("original"), &[]);
        let mut wrapped = || contestant.unpack(path, &[]);
        let [installed_laps, wrapped_laps] =
            race(ROUNDS, &|| contestant.remove_output(), [&mut installed, &mut wrapped])?;
        print_row(name, &[wrapped_laps.over(&installed_laps).to_string()]);
    }
    Ok(())
}

fn print_codec(games: &[Subject]) -> Result<()> {
    println!("\nSpeed against huff0 with one stream or four; more is better\n");
    print_head(&codec::COLUMNS);
    for Subject { name, path } in games {
        let ratios = codec::ratios(&games::open(path)?)?;
        print_row(name, &ratios.map(|ratio| ratio.to_string()));
    }
    Ok(())
}

fn median_peak_memory(contestant: &Contestant, game: &Path) -> Result<f64> {
    let peaks = (0..MEMORY_ROUNDS).map(|_| contestant.peak_memory(game));
    Ok(Spread::of(peaks.collect::<Result<_>>()?).median())
}

fn print_command_head() {
    let mut columns = Workload::ALL.map(Workload::title).to_vec();
    columns.push("Peak memory");
    print_head(&columns);
}

fn print_head(columns: &[&str]) {
    println!("| Game | {} |\n{}|", columns.join(" | "), "| --- ".repeat(1 + columns.len()));
}

fn print_row(name: &str, cells: &[String]) {
    println!("| {name} | {} |", cells.join(" | "));
}
