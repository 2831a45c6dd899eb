//! Collects the errors and warnings about one file.

use crate::words;

/// The most entries that each of the lists gets for one file. Further faults are only counted.
const MAX_LISTED: usize = 40;

/// The faults that a reader found without having to stop, so that one run reports them all.
///
/// If a file can have a fault any number of times, report it through an `add_` method. Those keep
/// the lists short, and spend no time on wording a fault that is only counted.
#[derive(Debug, Default)]
pub struct Notes {
    /// Faults that keep the mod from being packed.
    pub errors: Vec<String>,
    /// Faults that the modder should know of, but that do not stop `pack`.
    pub warnings: Vec<String>,
    /// Warnings, each after the id of its rule, such as one of the [`RULES`](super::RULES).
    pub broken_rules: Vec<(&'static str, String)>,
    unlisted_errors: Unlisted,
    unlisted_warnings: Unlisted,
    unlisted_rules: Unlisted,
}

impl Notes {
    /// Lists the error that `message` words, or only counts it if the list is full.
    pub fn add_error(&mut self, message: impl FnOnce() -> String) {
        if self.errors.len() < MAX_LISTED {
            self.errors.push(message());
        } else {
            let summary = self.unlisted_errors.count_one_more("error");
            self.unlisted_errors.put_summary(&mut self.errors, summary);
        }
    }

    /// Lists the warning that `message` words, or only counts it if the list is full.
    pub fn add_warning(&mut self, message: impl FnOnce() -> String) {
        if self.warnings.len() < MAX_LISTED {
            self.warnings.push(message());
        } else {
            let summary = self.unlisted_warnings.count_one_more("warning");
            self.unlisted_warnings.put_summary(&mut self.warnings, summary);
        }
    }

    /// Lists a warning under the id of its `rule`, or only counts it if the list is full.
    pub fn add_broken_rule(&mut self, rule: &'static str, message: String) {
        if self.broken_rules.len() < MAX_LISTED {
            self.broken_rules.push((rule, message));
        } else {
            let summary = self.unlisted_rules.count_one_more("warning");
            self.unlisted_rules.put_summary(&mut self.broken_rules, (rule, summary));
        }
    }
}

/// The faults that came after a list was full. One summary in the list says how many there are.
#[derive(Debug, Default)]
struct Unlisted {
    count: usize,
    /// Where the summary is in the list.
    summary_index: Option<usize>,
}

impl Unlisted {
    /// Counts another fault, and returns the text of the new summary. `noun` says what is counted.
    fn count_one_more(&mut self, noun: &str) -> String {
        self.count += 1;
        let others = words::count(self.count, &format!("more {noun}"));
        format!("it has {others}. Fix the listed ones to see the rest")
    }

    /// Puts `summary` in the place of the previous summary, or else at the end of the list.
    fn put_summary<T>(&mut self, list: &mut Vec<T>, summary: T) {
        match self.summary_index.and_then(|index| list.get_mut(index)) {
            Some(previous) => *previous = summary,
            None => {
                self.summary_index = Some(list.len());
                list.push(summary);
            }
        }
    }
}
