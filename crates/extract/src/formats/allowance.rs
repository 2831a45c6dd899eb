//! Limits the memory that all of a mod's files take when they are decoded.
//!
//! Each file has a limit of its own, but many files within that limit could still fill the memory.

use std::sync::{Mutex, MutexGuard, PoisonError};

use anyhow::{Result, ensure};
use idformats::{Archive, Game};

const MIB: usize = 1 << 20;
const MAX_MIB: usize = 192;

/// A pixel, a cell of a layer, a sample and a character each take about this many bytes.
const BYTES_PER_UNIT: usize = 4;

/// The memory that one mod may use. All threads spend from it before they allocate.
pub struct Allowance(Mutex<Spending>);

/// The bytes that have been asked for so far.
#[derive(Default)]
struct Spending {
    total: usize,
    /// The size of the largest single request.
    largest_size: usize,
    /// The file that made the largest request. The error names it.
    largest_path: String,
}

/// One file's access to an [`Allowance`].
#[derive(Clone, Copy)]
pub struct Account<'a> {
    allowance: &'a Allowance,
    /// The file's path in the mod.
    pub path: &'a str,
}

impl Allowance {
    /// An allowance from which the decoded chunks of `game` are already spent.
    pub fn new(game: &Game) -> Self {
        let total = game.archives().iter().map(Archive::decoded_size).sum();
        Self(Mutex::new(Spending { total, ..Spending::default() }))
    }

    /// The account through which the file at `path` spends.
    pub fn account<'a>(&'a self, path: &'a str) -> Account<'a> {
        Account { allowance: self, path }
    }

    /// Fails if more was asked for than is allowed.
    ///
    /// Call this again when all files are read. Threads race for the last bytes, so the error that
    /// one file got may not name the largest file.
    pub fn check(&self) -> Result<()> {
        let spending = self.lock();
        ensure!(
            spending.total <= MAX_MIB * MIB,
            "together, the mod's decoded images, levels and sounds are over the limit of \
             {MAX_MIB} MiB. {} alone takes {} MiB. Make the largest files smaller",
            spending.largest_path,
            spending.largest_size.div_ceil(MIB)
        );
        Ok(())
    }

    fn lock(&self) -> MutexGuard<'_, Spending> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Account<'_> {
    /// Asks for the memory of so many pixels, cells, samples or characters. Fails if the mod is
    /// then over its limit.
    pub fn spend(self, units: usize) -> Result<()> {
        self.allowance.lock().add(units.saturating_mul(BYTES_PER_UNIT), self.path);
        self.allowance.check()
    }
}

impl Spending {
    fn add(&mut self, size: usize, path: &str) {
        self.total = self.total.saturating_add(size);
        // The path settles a tie, so that the order of the threads does not change the error.
        if (size, path) > (self.largest_size, self.largest_path.as_str()) {
            self.largest_size = size;
            self.largest_path = path.into();
        }
    }
}
