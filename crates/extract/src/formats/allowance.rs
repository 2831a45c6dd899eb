//! One bound on all that is decoded of a mod. Each file has its own, and their sum needs one too.

use std::sync::Mutex;

use anyhow::{Result, ensure};
use idformats::{Archive, Game};

const MAX_MIB: usize = 192;

/// All threads spend from one, before they allocate.
pub struct Allowance(Mutex<Spent>);

#[derive(Default)]
struct Spent {
    total: usize,
    /// The largest sum that a file asked for, and its path.
    largest: (usize, String),
}

/// What one file spends through.
#[derive(Clone, Copy)]
pub struct Account<'a> {
    allowance: &'a Allowance,
    pub path: &'a str,
}

impl Allowance {
    /// With the game's chunks already spent.
    pub fn new(game: &Game) -> Self {
        let total = game.archives().iter().map(Archive::decoded_size).sum();
        Self(Mutex::new(Spent { total, ..Spent::default() }))
    }

    pub fn account<'a>(&'a self, path: &'a str) -> Account<'a> {
        Account { allowance: self, path }
    }

    /// Threads race for the last of it, so only this tells the whole cause.
    pub fn check(&self) -> Result<()> {
        let Spent { total, largest: (size, path) } = &*self.spent();
        ensure!(
            *total <= MAX_MIB << 20,
            "the mod's images, levels and sounds are over the limit of {MAX_MIB} MiB when decoded \
             together. {path} alone takes {} MiB. Make them smaller",
            size.div_ceil(1 << 20)
        );
        Ok(())
    }

    fn spent(&self) -> std::sync::MutexGuard<'_, Spent> {
        self.0.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
    }
}

impl Account<'_> {
    /// A pixel, a cell of a layer, a sample and a character each take about four bytes.
    pub fn spend(self, units: usize) -> Result<()> {
        let size = units.saturating_mul(4);
        let mut spent = self.allowance.spent();
        spent.total = spent.total.saturating_add(size);
        if (size, self.path) > (spent.largest.0, &spent.largest.1) {
            spent.largest = (size, self.path.into());
        }
        drop(spent);
        self.allowance.check()
    }
}
