//! Builds and seeds the fuzz targets in xtask/fuzz, and runs them side by side.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};

use crate::fixtures;
use crate::support::files::{game_folders, read_files};
use crate::support::run::{self, output, workspace};

pub fn run(runs: u32, only: &[String]) -> Result<()> {
    let folder = workspace().join("xtask/fuzz");
    let program = build(&folder)?;
    let corpus = folder.join("corpus");
    output(Command::new(&program).env("FUZZ_SEEDS", &corpus))?;
    for (i, (target, bytes)) in fixtures::fuzz_seeds().into_iter().enumerate() {
        fs::write(corpus.join(format!("{target}/seed-written-{i}")), [&[0], &bytes[..]].concat())?;
    }
    let known: Vec<String> = game_folders(&corpus)?.into_keys().collect();
    ensure!(only.iter().all(|name| known.contains(name)), "the targets are {}", known.join(", "));

    fs::create_dir_all(folder.join("artifacts"))?;
    let threads = std::thread::available_parallelism()?.get();
    let chosen = if only.is_empty() { &known } else { only };
    let passed =
        run::side_by_side(chosen, threads, |target| fuzz(&program, &folder, target, runs))?;
    ensure!(
        passed.iter().all(|&passed| passed),
        "a target found a fault; its input is in xtask/fuzz/artifacts"
    );
    Ok(())
}

fn build(folder: &Path) -> Result<PathBuf> {
    // The parsers are safe Rust, so a sanitizer would only slow them down. The seeds hold the
    // signatures that tracing comparisons would find.
    let flags = [
        "--sanitizer",
        "none",
        "--debug-assertions",
        "--no-trace-compares",
        "--codegen-units",
        "16",
    ];
    let host = output(Command::new("rustc").args(["--print", "host-tuple"]))?;
    let mut cargo = run::cargo(&["fuzz", "build", "--target", host.trim()]);
    cargo.args(flags).arg("--fuzz-dir").arg(folder).arg("--target-dir").arg(folder.join("target"));
    output(&mut cargo).context("it needs cargo-fuzz")?;
    Ok(folder.join("target").join(host.trim()).join("release/targets"))
}

/// Whether it found no fault.
fn fuzz(program: &Path, folder: &Path, target: &str, runs: u32) -> Result<bool> {
    let corpus = folder.join("corpus").join(target);
    let seeds = read_files(&corpus)?.into_iter().filter(|(name, _)| name.starts_with("seed"));
    let longest = seeds.map(|(_, bytes)| bytes.len()).max().context("no seeds")?;
    let mut command = Command::new(program);
    command.env("FUZZ_TARGET", target).current_dir(folder).arg(&corpus);
    command.args(["-timeout=10", "-rss_limit_mb=1024", "-entropic_scale_per_exec_time=1"]).args([
        format!("-runs={runs}"),
        format!("-max_len={}", longest + 100),
        format!("-artifact_prefix=artifacts/{target}-"),
    ]);
    let finished = command.output()?;
    let log = String::from_utf8_lossy(&finished.stderr);
    // The last figures, or the panic.
    let lines = log
        .lines()
        .skip_while(|line| !["DONE", "panicked", "ERROR"].iter().any(|word| line.contains(word)));
    let news: Vec<&str> = lines.take(if finished.status.success() { 1 } else { 3 }).collect();
    println!("{target}: {}", news.join("\n  "));
    Ok(finished.status.success())
}
