//! Single changes to the disk. A transaction is made of these, so a test can make each one fail.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result};

/// Whether a write waits until the disk has the bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    /// The write waits, so the bytes survive a power failure.
    Synced,
    /// The system may keep the bytes in memory for a while, which is faster.
    Cached,
}

/// Creates a folder and the folders above it, unless it exists.
pub fn create_folder(path: &Path) -> Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    step("create", path, || fs::create_dir_all(path))
}

/// Creates a file, and lets `fill` write its content. Fails if the file exists.
pub fn create_file(
    path: &Path,
    durability: Durability,
    fill: impl FnOnce(&mut File) -> io::Result<()>,
) -> Result<()> {
    step("write", path, || {
        let mut file = File::create_new(path)?;
        fill(&mut file)?;
        if durability == Durability::Synced {
            file.sync_all()?;
        }
        Ok(())
    })
}

/// Creates a file with these bytes.
pub fn write(path: &Path, bytes: &[u8], durability: Durability) -> Result<()> {
    create_file(path, durability, |file| file.write_all(bytes))
}

/// Creates a file with the content of another, which may be of any size.
pub fn copy(from: &Path, to: &Path, durability: Durability) -> Result<()> {
    let mut source = File::open(from).with_context(|| format!("cannot read {}", from.display()))?;
    create_file(to, durability, |file| {
        io::copy(&mut source, file)?;

        // Copying the permissions keeps a modder's script executable. A copy is never read-only.
        let permissions = source.metadata()?.permissions();
        if !permissions.readonly() {
            // Some disks cannot store permissions, and the copy is good without them.
            let _ = file.set_permissions(permissions);
        }
        Ok(())
    })
}

/// Moves a file or a folder.
pub fn rename(from: &Path, to: &Path) -> Result<()> {
    step("move", from, || fs::rename(from, to))
}

/// Removes a file or a link.
pub fn remove_file(path: &Path) -> Result<()> {
    step("remove", path, || {
        let Err(error) = fs::remove_file(path) else { return Ok(()) };
        // On Windows, a link to a folder must be removed as a folder.
        fs::remove_dir(path).map_err(|_| error)
    })
}

/// Removes a folder with all that it holds.
pub fn remove_folder(path: &Path) -> Result<()> {
    step("remove", path, || fs::remove_dir_all(path))
}

/// Does `work`, unless a test makes this step fail. An error reads "cannot VERB PATH".
fn step(verb: &str, path: &Path, work: impl FnOnce() -> io::Result<()>) -> Result<()> {
    #[cfg(test)]
    let work = || faults::next_step().and_then(|()| work());
    work().with_context(|| format!("cannot {verb} {}", path.display()))
}

/// Lets a test make chosen steps of the current thread fail.
#[cfg(test)]
pub mod faults {
    use std::cell::Cell;
    use std::io;

    /// Which steps fail, counted from 0.
    #[derive(Clone, Copy, Debug)]
    pub enum Fault {
        /// No step fails.
        None,
        /// One step fails, as on a full disk.
        Once(usize),
        /// No step from this one on happens, as when the process is killed.
        From(usize),
    }

    thread_local! {
        static FAULT: Cell<Fault> = const { Cell::new(Fault::None) };
        static STEP_COUNT: Cell<usize> = const { Cell::new(0) };
    }

    /// Runs `work` while `fault` applies. Gives its result, and the number of steps that it tried.
    pub fn inject<T>(fault: Fault, work: impl FnOnce() -> T) -> (T, usize) {
        FAULT.set(fault);
        STEP_COUNT.set(0);
        let result = work();
        FAULT.set(Fault::None);
        (result, STEP_COUNT.get())
    }

    /// Counts a step, and fails if the current fault applies to it.
    pub(super) fn next_step() -> io::Result<()> {
        let step = STEP_COUNT.replace(STEP_COUNT.get() + 1);
        match FAULT.get() {
            Fault::Once(failing) if step == failing => Err(io::Error::other("injected failure")),
            Fault::From(first) if step >= first => Err(io::Error::other("injected failure")),
            _ => Ok(()),
        }
    }
}
