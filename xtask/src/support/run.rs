//! Running programs, and reading and writing whole folders.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Child, Command};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use anyhow::{Context, Result, ensure};
use serde_json::Value;
use walkdir::WalkDir;

/// Files by their path with `/`.
pub type Files = BTreeMap<String, Vec<u8>>;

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
pub struct Extract(pub PathBuf);

impl Extract {
    pub fn build() -> Result<Self> {
        output(&mut cargo(&["build", "--release", "--package", "id-extract"]))?;
        Ok(Self::within(&target_dir().join("release")))
    }

    pub fn within(folder: &Path) -> Self {
        Self(folder.join("extract").with_extension(std::env::consts::EXE_EXTENSION))
    }

    pub fn command(&self, subcommand: &str, input: &Path) -> Command {
        let mut command = Command::new(&self.0);
        command.args(subcommand.split(' ')).arg(input);
        command
    }

    /// Runs `unpack` or `pack`, with the flags that follow it in `subcommand`, and gives `out` back.
    pub fn write(&self, subcommand: &str, input: &Path, out: PathBuf) -> Result<PathBuf> {
        output(self.command(subcommand, input).arg("-o").arg(&out)).map(|_| out)
    }

    /// The rules that `status` finds broken.
    pub fn broken_rules(&self, root: &Path) -> Result<Vec<String>> {
        let status = self.json("status", root)?;
        let findings =
            ["problems", "warnings"].into_iter().flat_map(|list| status[list].as_array()).flatten();
        let mut rules: Vec<String> =
            findings.map(|f| f["rule"].as_str().unwrap_or("unreadable").into()).collect();
        rules.sort();
        rules.dedup();
        Ok(rules)
    }

    pub fn json(&self, subcommand: &str, input: &Path) -> Result<Value> {
        Ok(serde_json::from_str(&output(self.command(subcommand, input).arg("--json"))?)?)
    }
}

/// Does `work` for each of `jobs` on several threads, and gives the results in order.
pub fn side_by_side<J: Sync, R: Send>(
    jobs: &[J],
    threads: usize,
    work: impl Fn(&J) -> Result<R> + Sync,
) -> Result<Vec<R>> {
    let (next, results) = (AtomicUsize::new(0), Mutex::new(BTreeMap::new()));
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

pub fn read_files(folder: &Path) -> Result<Files> {
    let mut files = Files::new();
    for item in WalkDir::new(folder) {
        let item = item?;
        if item.file_type().is_file() {
            let name = item.path().strip_prefix(folder)?.to_string_lossy().replace('\\', "/");
            files.insert(name, fs::read(item.path())?);
        }
    }
    Ok(files)
}

pub fn write_files(folder: &Path, files: &Files) -> Result<()> {
    for (name, bytes) in files {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, bytes)?;
    }
    Ok(())
}

pub fn ensure_same(a: &Files, b: &Files, what: &str) -> Result<()> {
    let differing = a.keys().chain(b.keys()).find(|name| a.get(*name) != b.get(*name));
    differing.map_or(Ok(()), |name| anyhow::bail!("{what}: {name} differs"))
}

/// The game folders in `games`, by name.
pub fn game_folders(games: &Path) -> Result<BTreeMap<String, PathBuf>> {
    let items = fs::read_dir(games).with_context(|| format!("cannot read {}", games.display()))?;
    let folders = items.flatten().filter(|item| item.path().is_dir());
    let mut folders: BTreeMap<_, _> =
        folders.map(|item| (item.file_name().to_string_lossy().into(), item.path())).collect();
    folders.retain(|name: &String, _| {
        !["expected", "media"].contains(&name.as_str()) && !name.starts_with("format-")
    });
    ensure!(!folders.is_empty(), "{} holds no game folders", games.display());
    Ok(folders)
}
