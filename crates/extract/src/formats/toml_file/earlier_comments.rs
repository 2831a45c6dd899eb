//! Recognises the comments that earlier releases wrote into a mod's TOML files.
//!
//! A merge keeps the modder's comments, which are those that `unpack` did not write. A file from
//! an older mod holds the wording of its own release, and that must not pass for the modder's.

/// Each line is a comment that `unpack` no longer writes, with `N` in place of every number.
/// When a comment is reworded, its old wording must be added here.
const EARLIER_COMMENTS: &str = include_str!("earlier_comments.txt");

/// Whether an earlier release's `unpack` wrote this comment. `text` is without its `#`.
pub(super) fn is_earlier_comment(text: &str) -> bool {
    let pattern = without_numbers(text);
    EARLIER_COMMENTS.lines().any(|line| line == pattern)
}

/// Puts `N` in place of each whole number, with the commas between its thousands.
fn without_numbers(text: &str) -> String {
    let mut pattern = String::new();
    let mut is_in_number = false;
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        let is_separator =
            is_in_number && character == ',' && characters.peek().is_some_and(char::is_ascii_digit);
        if character.is_ascii_digit() || is_separator {
            if !is_in_number {
                pattern.push('N');
            }
            is_in_number = true;
        } else {
            pattern.push(character);
            is_in_number = false;
        }
    }
    pattern
}
