//! Time limits that grow while the computer is busy, so that a slow run is not taken for a hang.

use std::time::{Duration, Instant};

/// However busy the computer is, a limit grows to at most this many times its length.
const MAX_STRETCH: f64 = 20.0;
/// How long the computer's load is measured.
const PROBE_TIME: Duration = Duration::from_millis(400);
/// If two readings of the clock are further apart than this, another program ran between them.
const LONGEST_OWN_GAP: Duration = Duration::from_micros(200);
/// A longer pause between two polls means that `check` was suspended, and DOSBox with it.
const LONGEST_POLL: Duration = Duration::from_secs(1);

/// The time that is left to wait for something.
pub struct Patience {
    limit: Duration,
    /// The limit, made longer for the load that was last measured.
    stretched_limit: Duration,
    waited: Duration,
    last_poll: Instant,
}

impl Patience {
    /// Starts to wait. `limit` is the time that is enough for a program with a core to itself.
    pub fn new(limit: Duration) -> Self {
        Self { limit, stretched_limit: limit, waited: Duration::ZERO, last_poll: Instant::now() }
    }

    /// Whether the time is up. Call this several times a second.
    pub fn is_exhausted(&mut self) -> bool {
        let since_last_poll = self.last_poll.elapsed();
        self.last_poll = Instant::now();
        self.is_exhausted_after(since_last_poll, share_of_a_core)
    }

    /// Measuring the load costs time, so it is done only once the limit is reached.
    fn is_exhausted_after(&mut self, pause: Duration, measure_share: fn() -> f64) -> bool {
        self.waited += pause.min(LONGEST_POLL);
        if self.waited > self.stretched_limit {
            self.stretched_limit = self.limit.mul_f64(measure_share().recip().min(MAX_STRETCH));
        }
        self.waited > self.stretched_limit
    }
}

/// Measures what part of a core a busy program gets now, from 0 to 1. It reads the clock without
/// a pause, and adds up the time in which it was not interrupted.
fn share_of_a_core() -> f64 {
    let started = Instant::now();
    let mut previous = started;
    let mut own_time = Duration::ZERO;
    while previous - started < PROBE_TIME {
        let now = Instant::now();
        if now - previous < LONGEST_OWN_GAP {
            own_time += now - previous;
        }
        previous = now;
    }
    own_time.div_duration_f64(previous - started)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Counts the polls that a limit of 8 seconds lasts.
    fn polls(pause_seconds: u64, measure_share: fn() -> f64) -> usize {
        let mut patience = Patience::new(Duration::from_secs(8));
        let mut polls = 0;
        while !patience.is_exhausted_after(Duration::from_secs(pause_seconds), measure_share) {
            polls += 1;
        }
        polls
    }

    #[test]
    fn a_limit_grows_with_the_load_but_always_ends() {
        assert_eq!(polls(1, || 1.0), 8);
        assert_eq!(polls(1, || 0.25), 32);
        assert_eq!(polls(1, || 0.0), 160);
    }

    #[test]
    fn the_time_in_which_the_program_was_suspended_does_not_count() {
        assert_eq!(polls(3600, || 1.0), 8);
    }
}
