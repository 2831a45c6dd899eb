//! Runs the program in xtask/bench, which is apart so that no other task has to build it.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::fixtures;
use crate::support::files::write_files;
use crate::support::run::{Extract, cargo};

pub fn run(games: Option<&Path>) -> Result<()> {
    let extract = Extract::build()?;
    let large = tempfile::tempdir()?;
    for scale in [1, 10] {
        write_files(&large.path().join(format!("x{scale}")), &fixtures::large(scale))?;
    }
    let mut bench = cargo(&["run", "--quiet", "--release", "--package", "xtask-bench", "--"]);
    bench.arg(&extract.0).arg(large.path()).args(games.map(std::path::absolute).transpose()?);
    ensure!(bench.status()?.success(), "the benchmark failed");
    Ok(())
}
