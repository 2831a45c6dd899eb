//! Hands out the runs of a check to several threads, and gathers their results.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Mutex, MutexGuard};

use anyhow::Result;
use idformats::autoplay::Goal;

use super::Checked;

/// What has come of one run. It is `None` if the run could not be made and does not count.
type RunResult = Result<Option<Checked>>;

/// The runs of one check. Several threads may use it at once.
pub struct Queue<'a> {
    goals: &'a [Goal],
    /// The index of the first goal that no thread has taken.
    next_index: AtomicUsize,
    /// The results so far, by the index of their goal.
    results: Mutex<BTreeMap<usize, RunResult>>,
}

impl<'a> Queue<'a> {
    pub fn new(goals: &'a [Goal]) -> Self {
        Self { goals, next_index: AtomicUsize::new(0), results: Mutex::default() }
    }

    /// Gives the next goal with its index, or `None` if no more runs are to be made.
    pub fn take_next(&self) -> Option<(usize, Goal)> {
        let index = self.next_index.fetch_add(1, Ordering::Relaxed);
        Some((index, *self.goals.get(index)?))
    }

    /// Notes the result for the goal at `index`. An error ends the queue, since it would be the same
    /// for every run.
    pub fn finish(&self, index: usize, result: RunResult) {
        if result.is_err() {
            self.next_index.store(self.goals.len(), Ordering::Relaxed);
        }
        self.lock_results().insert(index, result);
    }

    /// Whether the level of the goal at `index` has failed at an earlier goal.
    pub fn has_level_failed_before(&self, index: usize) -> bool {
        let level = self.goals[index].level();
        for (_, result) in self.lock_results().range(..index) {
            if let Ok(Some(checked)) = result
                && checked.level == level
                && checked.verdict.status.is_failure()
            {
                return true;
            }
        }
        false
    }

    /// Gives one result for each level, in the order of the goals, or else the first error.
    pub fn into_results(self) -> Result<Vec<Checked>> {
        let results = std::mem::take(&mut *self.lock_results());
        let mut by_level = Vec::new();
        for result in results.into_values() {
            if let Some(checked) = result? {
                keep_worst_of_level(&mut by_level, checked);
            }
        }
        Ok(by_level)
    }

    fn lock_results(&self) -> MutexGuard<'_, BTreeMap<usize, RunResult>> {
        self.results.lock().expect("no thread panics with the lock")
    }
}

/// Adds a result to the list. A level's runs follow each other, and its first failure stands for
/// all.
fn keep_worst_of_level(results: &mut Vec<Checked>, checked: Checked) {
    match results.last_mut() {
        Some(earlier) if earlier.level == checked.level => {
            if checked.verdict.status.is_failure() && !earlier.verdict.status.is_failure() {
                *earlier = checked;
            }
        }
        _ => results.push(checked),
    }
}
