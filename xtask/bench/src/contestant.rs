//! One `extract` binary, with a scratch folder in which it runs.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, ensure};
use tempfile::TempDir;

/// The mod folder, within the scratch folder.
pub const MOD: &str = "mod";
/// What a timed command writes, within the scratch folder.
const OUTPUT: &str = "out";

/// Each contestant unpacks a mod of its own, because a release cannot read the mods of a later one.
pub struct Contestant {
    extract: PathBuf,
    scratch: TempDir,
}

impl Contestant {
    /// The scratch folder is on a RAM disk if the system has one.
    pub fn new(extract: &Path) -> Result<Self> {
        let scratch = tempfile::tempdir_in("/dev/shm").or_else(|_| tempfile::tempdir())?;
        Ok(Self { extract: extract.to_owned(), scratch })
    }

    pub fn scratch(&self) -> &Path {
        self.scratch.path()
    }

    /// The path of a file or folder in the mod.
    pub fn in_mod(&self, path: &str) -> PathBuf {
        self.scratch().join(MOD).join(path)
    }

    /// Replaces the mod by an untouched one of `game`.
    pub fn start_mod(&self, game: &Path, flags: &[&str]) -> Result<()> {
        self.remove(MOD)?;
        let mut unpack = self.command(&self.extract);
        run(unpack.args(["unpack", "-o", MOD]).args(flags).arg(game))
    }

    pub fn unpack(&self, game: &Path, flags: &[&str]) -> Result<()> {
        let mut unpack = self.command(&self.extract);
        run(unpack.args(["unpack", "-o", OUTPUT]).args(flags).arg(game))
    }

    pub fn pack(&self, flags: &[&str]) -> Result<()> {
        let mut pack = self.command(&self.extract);
        run(pack.args(["pack", MOD, "-o", OUTPUT]).args(flags))
    }

    /// Copies the mod with `cp -r`, which is the yardstick for the commands.
    pub fn copy_mod(&self) -> Result<()> {
        run(self.command(Path::new("cp")).args(["-r", MOD, OUTPUT]))
    }

    pub fn remove_output(&self) -> Result<()> {
        self.remove(OUTPUT)
    }

    /// The most memory that `unpack` or `pack --rebuild` takes for `game`, in megabytes.
    pub fn peak_memory(&self, game: &Path) -> Result<f64> {
        self.remove(MOD)?;
        self.remove_output()?;
        let unpack = self.peak_memory_of(&["unpack", "-o", MOD], game)?;
        let pack = self.peak_memory_of(&["pack", "--rebuild", "-o", OUTPUT], Path::new(MOD))?;
        Ok(unpack.max(pack))
    }

    fn peak_memory_of(&self, arguments: &[&str], input: &Path) -> Result<f64> {
        let mut time = self.command(Path::new("time"));
        time.args(["-f", "%M"]).arg(&self.extract).args(arguments).arg(input);
        let output = time.output().context("cannot start GNU time; is it installed?")?;
        let report = String::from_utf8(output.stderr)?;
        ensure!(output.status.success(), "{time:?}: {report}");

        let last_line = report.lines().last().context("GNU time printed nothing")?;
        let kibibytes: f64 = last_line.parse().with_context(|| report.clone())?;
        Ok(kibibytes * 1024.0 / 1e6)
    }

    fn command(&self, program: &Path) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.scratch());
        command
    }

    fn remove(&self, folder: &str) -> Result<()> {
        match fs::remove_dir_all(self.scratch().join(folder)) {
            Err(error) if error.kind() != ErrorKind::NotFound => Err(error.into()),
            _ => Ok(()),
        }
    }
}

/// Runs a program, and fails with its message if it fails.
pub fn run(command: &mut Command) -> Result<()> {
    let output = command.output().with_context(|| format!("cannot start {command:?}"))?;
    ensure!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    Ok(())
}
