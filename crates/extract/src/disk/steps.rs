//! Single changes to the disk. A transaction is made of these, so a test can make each one fail.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;

use anyhow::{Context, Result};

/// Whether a write waits until the disk has the bytes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Durability {
    Synced,
    Cached,
}

/// Creates a folder, and those above it.
pub fn create_folder(path: &Path) -> Result<()> {
    if path.is_dir() {
        return Ok(());
    }
    step("create", path, || fs::create_dir_all(path))
}

/// Creates a file, and lets `fill` write its content.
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
        // A modder's script stays executable, where the disk knows of that. A copy is never read-only.
        let permissions = source.metadata()?.permissions();
        if !permissions.readonly() {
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
    // Windows takes a link to a folder for a folder.
    step("remove", path, || {
        fs::remove_file(path).or_else(|error| fs::remove_dir(path).or(Err(error)))
    })
}

/// Removes a folder with all that it holds.
pub fn remove_folder(path: &Path) -> Result<()> {
    step("remove", path, || fs::remove_dir_all(path))
}

fn step(verb: &str, path: &Path, work: impl FnOnce() -> io::Result<()>) -> Result<()> {
    #[cfg(test)]
    let work = || faults::next_step().and_then(|()| work());
    work().with_context(|| format!("cannot {verb} {}", path.display()))
}

/// Makes the steps of the current thread fail.
#[cfg(test)]
pub mod faults {
    use std::cell::Cell;
    use std::io;

    /// Which steps fail, counted from 0.
    #[derive(Clone, Copy, Debug)]
    pub enum Fault {
        None,
        /// One step fails, as on a full disk.
        Once(usize),
        /// No step from this one on happens, as when the process is killed.
        From(usize),
    }

    thread_local! {
        static FAULT: Cell<Fault> = const { Cell::new(Fault::None) };
        static STEPS: Cell<usize> = const { Cell::new(0) };
    }

    /// Runs `work` under a fault. Also gives the number of steps that it tried.
    pub fn inject<T>(fault: Fault, work: impl FnOnce() -> T) -> (T, usize) {
        FAULT.set(fault);
        STEPS.set(0);
        let result = work();
        FAULT.set(Fault::None);
        (result, STEPS.get())
    }

    pub(super) fn next_step() -> io::Result<()> {
        let step = STEPS.replace(STEPS.get() + 1);
        match FAULT.get() {
            Fault::Once(failing) if step == failing => Err(io::Error::other("injected failure")),
            Fault::From(first) if step >= first => Err(io::Error::other("injected failure")),
            _ => Ok(()),
        }
    }
}
