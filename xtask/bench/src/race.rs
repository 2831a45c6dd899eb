//! Contestants take turns, so that all of them meet the same machine.

use std::fmt;
use std::time::Instant;

use anyhow::Result;

/// One contestant's seconds in each round.
pub struct Laps(Vec<f64>);

/// The first quartile, the median and the third.
pub struct Spread([f64; 3]);

impl Spread {
    pub fn of(mut values: Vec<f64>) -> Self {
        values.sort_by(f64::total_cmp);
        Self([1, 2, 3].map(|quarter| values[values.len() * quarter / 4]))
    }

    pub fn median(&self) -> f64 {
        self.0[1]
    }
}

impl fmt::Display for Spread {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [low, median, high] = self.0;
        write!(f, "{median:.2} ({low:.2}-{high:.2})")
    }
}

impl Laps {
    pub fn median(&self) -> f64 {
        Spread::of(self.0.clone()).median()
    }

    /// These times divided by those of `other`, round by round.
    pub fn over(&self, other: &Self) -> Spread {
        Spread::of(self.0.iter().zip(&other.0).map(|(time, other)| time / other).collect())
    }
}

/// Times each job once in each round. `reset` runs before each job, off the clock.
pub fn race<const N: usize>(
    rounds: usize,
    reset: &dyn Fn() -> Result<()>,
    mut jobs: [&mut dyn FnMut() -> Result<()>; N],
) -> Result<[Laps; N]> {
    let mut all = [(); N].map(|()| Laps(Vec::new()));
    for _ in 0..rounds {
        for (job, laps) in jobs.iter_mut().zip(&mut all) {
            reset()?;
            let start = Instant::now();
            job()?;
            laps.0.push(start.elapsed().as_secs_f64());
        }
    }
    Ok(all)
}
