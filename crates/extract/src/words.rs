//! Numbers and lists as messages write them.

/// A figure such as `65,535`.
pub fn figure(n: usize) -> String {
    indicatif::HumanCount(n as u64).to_string()
}

/// A figure with its noun: `1 file`, `2 files`.
pub fn count(n: usize, noun: &str) -> String {
    format!("{} {noun}{}", figure(n), if n == 1 { "" } else { "s" })
}
