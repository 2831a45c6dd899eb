//! What a file's reader has to say about it.

use crate::words;

/// The errors that are listed for one file, and likewise the warnings. The rest are counted.
const MAX_LISTED: usize = 40;

/// What a reader found wrong without having to stop, so that one run reports everything.
///
/// A fault that a file can have any number of times goes through an `add_` method. That keeps the
/// list short, and spends no time on wording a fault that is only counted.
#[derive(Debug, Default)]
pub struct Notes {
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
    /// Warnings with the id of a rule, such as one of the [`RULES`](super::RULES).
    pub broken_rules: Vec<(&'static str, String)>,
    unlisted_errors: Unlisted,
    unlisted_warnings: Unlisted,
    unlisted_rules: Unlisted,
}

impl Notes {
    pub fn add_error(&mut self, describe: impl FnOnce() -> String) {
        if self.errors.len() < MAX_LISTED {
            self.errors.push(describe());
        } else {
            self.unlisted_errors.count_one(&mut self.errors, "error", |line| line);
        }
    }

    pub fn add_warning(&mut self, describe: impl FnOnce() -> String) {
        if self.warnings.len() < MAX_LISTED {
            self.warnings.push(describe());
        } else {
            self.unlisted_warnings.count_one(&mut self.warnings, "warning", |line| line);
        }
    }

    pub fn add_broken_rule(&mut self, rule: &'static str, message: String) {
        if self.broken_rules.len() < MAX_LISTED {
            self.broken_rules.push((rule, message));
        } else {
            self.unlisted_rules.count_one(&mut self.broken_rules, "warning", |line| (rule, line));
        }
    }
}

/// The faults that came after a list was full.
#[derive(Debug, Default)]
struct Unlisted {
    count: usize,
    /// The place in the list of the line that gives the count.
    line: Option<usize>,
}

impl Unlisted {
    /// Counts one more, and keeps the line in `list` up to date. `to_item` wraps that line's text.
    fn count_one<T>(&mut self, list: &mut Vec<T>, noun: &str, to_item: impl FnOnce(String) -> T) {
        self.count += 1;
        let others = words::count(self.count, &format!("more {noun}"));
        let item = to_item(format!("it has {others}. Mend those that are listed to see the rest"));
        match self.line.and_then(|line| list.get_mut(line)) {
            Some(old) => *old = item,
            None => {
                self.line = Some(list.len());
                list.push(item);
            }
        }
    }
}
