//! Changes a TOML file that a modder has edited, and keeps its comments, order and spelling.
//!
//! Keys match as they do when a mod is read: in any letter case, and numbers with or without zeros
//! in front. The pristine file is the file as `unpack` writes it, before any edit.

mod comments;
mod earlier_comments;
mod values;

use std::collections::BTreeMap;

use toml_edit::TableLike;

pub use self::comments::with_comments;
pub use self::values::with_values;

/// The form in which keys are compared: a number without zeros in front, or else lower case.
pub(super) fn normalize_key(key: &str) -> String {
    match key.parse::<usize>() {
        Ok(number) => number.to_string(),
        Err(_) => key.to_lowercase(),
    }
}

/// The keys of a table as they are typed, by their [normalized](normalize_key) forms.
fn key_spellings(table: &dyn TableLike) -> BTreeMap<String, String> {
    table.iter().map(|(key, _)| (normalize_key(key), key.to_owned())).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    const PRISTINE: &str = "\
# Ours.

[0001]
lives = 3 # 1 to 9
hits = [1, 1]
ammo = 5

[0002]
speed = 1.5
";

    #[test]
    fn only_values_that_differ_are_written() {
        let file = "[1] # mine\n  LIVES=7   # why not\nhits = 4\n";
        let wanted = PRISTINE.replace("lives = 3", "lives = 7").replace("[1, 1]", "[4, 4]");
        assert_eq!(with_values(file, &wanted, PRISTINE).unwrap(), file);

        let wanted = wanted.replace("= 7", "= 8").replace("= 5", "= 6").replace("1.5", "2");
        assert_eq!(
            with_values(file, &wanted, PRISTINE).unwrap(),
            "[1] # mine\n  LIVES=8   # why not\nhits = 4\nammo = 6\n\n[0002]\nspeed = 2\n"
        );
    }

    #[test]
    fn added_comments_arrive_once_and_at_their_keys() {
        let file = "[1]\nlives = 7 # mine\nhits = [1, 1]\n";
        let donor = PRISTINE
            .replace("[0001]", "# above the table\n[0001]")
            .replace("1 to 9", "1 to 9 # beside")
            .replace("[1, 1]", "[1, # in a list\n 1]")
            .replace("ammo = 5", "ammo = 5 # no such key");
        let expected = "\
# above the table
[1]
lives = 7 # mine # beside
# in a list
hits = [1, 1]
# no such key
";

        let combined = with_comments(file, &donor, PRISTINE).unwrap();
        assert_eq!(combined, expected);
        assert_eq!(with_comments(&combined, &donor, PRISTINE).unwrap(), combined);
    }
}
