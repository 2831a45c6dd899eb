//! Running programs.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::{Context, Result, ensure};

pub fn workspace() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

pub fn target_dir() -> PathBuf {
    workspace().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

pub fn cargo(args: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.args(args).current_dir(workspace());
    command
}

/// Runs a command that must succeed, and gives its standard output.
pub fn output(command: &mut Command) -> Result<String> {
    let output =
        command.output().with_context(|| format!("cannot start {command:?}; is it installed?"))?;
    ensure!(
        output.status.success(),
        "{command:?} failed:\n{}",
        String::from_utf8_lossy(&output.stderr)
    );
    Ok(String::from_utf8_lossy(&output.stdout).into())
}

/// A program that is stopped when this is dropped.
pub struct Running(pub Child);

impl Drop for Running {
    fn drop(&mut self) {
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

/// The path of an `extract` binary.
#[derive(Clone)]
pub struct Extract(pub PathBuf);

impl Extract {
    /// Builds it, unless `XTASK_EXTRACT` names the one to check.
    pub fn build() -> Result<Self> {
        if let Some(path) = std::env::var_os("XTASK_EXTRACT") {
            return Ok(Self(std::path::absolute(path)?));
        }
        output(&mut cargo(&["build", "--release", "--package", "id-extract"]))?;
        Ok(Self::within(&target_dir().join("release")))
    }

    pub fn within(folder: &Path) -> Self {
        Self(folder.join("extract").with_extension(std::env::consts::EXE_EXTENSION))
    }

    pub fn command(&self, subcommand: &str, input: &Path) -> Command {
        let mut command = Command::new(&self.0);
        command.args(subcommand.split_whitespace()).arg(input);
        command
    }
}

/// Does `work` for each of `jobs` on several threads, and gives the results in order.
pub fn side_by_side<J: Sync, R: Send>(
    jobs: &[J],
    threads: usize,
    work: impl Fn(&J) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let next = AtomicUsize::new(0);
    let results = Mutex::new(BTreeMap::new());
    std::thread::scope(|scope| {
        for _ in 0..threads {
            scope.spawn(|| {
                while let i = next.fetch_add(1, Relaxed)
                    && let Some(job) = jobs.get(i)
                {
                    let result = work(job);
                    results.lock().expect("a worker panicked").insert(i, result);
                }
            });
        }
    });
    results.into_inner().expect("a worker panicked").into_values().collect()
}
