//! Formats numbers for messages.

/// Writes a number with commas between its thousands, as in `65,535`.
pub fn figure(number: usize) -> String {
    indicatif::HumanCount(number as u64).to_string()
}

/// Writes a number with its noun, as in `1 file` and `2 files`.
pub fn count(number: usize, noun: &str) -> String {
    let ending = if number == 1 { "" } else { "s" };
    format!("{} {noun}{ending}", figure(number))
}
