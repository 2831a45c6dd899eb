//! Runs the program in xtask/bench, which is apart so that no other task has to build it.

use std::path::{Path, absolute};

use anyhow::{Result, ensure};

use crate::fixtures;
use crate::support::files::write_files;
use crate::support::run::{Extract, cargo};

/// `rival` is a second `extract` binary, which is raced against the one that is built here.
pub fn run(games: Option<&Path>, rival: Option<&Path>) -> Result<()> {
    let extract = Extract::build()?;
    let large = tempfile::tempdir()?;
    for scale in [1, 10] {
        write_files(&large.path().join(format!("x{scale}")), &fixtures::large(scale))?;
    }
    let mut bench = cargo(&["run", "--quiet", "--release", "--package", "xtask-bench", "--"]);
    bench.arg(&extract.0).arg(large.path());
    if let Some(games) = games {
        bench.arg("--games").arg(absolute(games)?);
    }
    if let Some(rival) = rival {
        bench.arg("--against").arg(absolute(rival)?);
    }
    ensure!(bench.status()?.success(), "the benchmark failed");
    Ok(())
}
