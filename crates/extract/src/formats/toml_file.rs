//! Changes a modder's TOML file, and keeps its comments, order and spelling.
//!
//! Keys match as the mod's readers match them: in any letter case, and numbers with or without
//! zeros in front.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use toml_edit::{Decor, DocumentMut, Item, RawString, Table, TableLike, Value};

/// The comments that are carried into a file. Each is looked for among all its keys.
const MAX_COMMENTS: usize = 10_000;

/// `file` with the values of `wanted`. A key that it lacks is added only if `pristine`, the file as
/// `unpack` writes it, has another value there.
pub fn with_values(file: &str, wanted: &str, pristine: &str) -> Result<String> {
    let mut document: DocumentMut = file.parse()?;
    let wanted: DocumentMut = wanted.parse()?;
    let pristine: DocumentMut = pristine.parse()?;
    let is_changed =
        set_values(document.as_table_mut(), wanted.as_table(), Some(pristine.as_table()));
    Ok(if is_changed { document.to_string() } else { file.into() })
}

/// Gives whether it had to change anything.
fn set_values(
    table: &mut dyn TableLike,
    wanted: &dyn TableLike,
    pristine: Option<&dyn TableLike>,
) -> bool {
    let spellings = spellings(table);
    let mut is_changed = false;
    for (key, wanted_item) in wanted.iter() {
        let pristine_item = pristine.and_then(|pristine| pristine.get(key));
        let own_item = spellings.get(&plain_key(key)).and_then(|own| table.get_mut(own));
        match (own_item, wanted_item.as_table_like()) {
            (Some(own), Some(wanted_table)) => {
                if let Some(own_table) = own.as_table_like_mut() {
                    let pristine_table = pristine_item.and_then(Item::as_table_like);
                    is_changed |= set_values(own_table, wanted_table, pristine_table);
                }
            }
            (None, Some(wanted_table)) => {
                let mut added = Table::new();
                if set_values(&mut added, wanted_table, pristine_item.and_then(Item::as_table_like))
                {
                    table.insert(key, Item::Table(added));
                    is_changed = true;
                }
            }
            (Some(own), None) => {
                if let (Some(own), Some(new)) = (own.as_value_mut(), wanted_item.as_value())
                    && !are_equal(own, new)
                {
                    let decor = own.decor().clone();
                    *own = new.clone();
                    *own.decor_mut() = decor;
                    is_changed = true;
                }
            }
            (None, None) => {
                let values = pristine_item.and_then(Item::as_value).zip(wanted_item.as_value());
                if !values.is_some_and(|(old, new)| are_equal(old, new)) {
                    table.insert(key, wanted_item.clone());
                    is_changed = true;
                }
            }
        }
    }
    is_changed
}

/// The keys of a table as they are written, by their plain forms.
fn spellings(table: &dyn TableLike) -> BTreeMap<String, String> {
    table.iter().map(|(key, _)| (plain_key(key), key.to_owned())).collect()
}

fn plain_key(key: &str) -> String {
    key.parse::<usize>().map_or_else(|_| key.to_lowercase(), |number| number.to_string())
}

/// Whether two values mean the same. One number may stand for a list of equal ones.
fn are_equal(own: &Value, other: &Value) -> bool {
    match (own, other) {
        (Value::Array(own), Value::Array(other)) => {
            own.len() == other.len() && own.iter().zip(other).all(|(a, b)| are_equal(a, b))
        }
        (_, Value::Array(other)) => {
            !other.is_empty() && other.iter().all(|item| are_equal(own, item))
        }
        (Value::String(own), Value::String(other)) => own.value() == other.value(),
        (Value::Boolean(own), Value::Boolean(other)) => own.value() == other.value(),
        _ => number(own).is_some() && number(own) == number(other),
    }
}

fn number(value: &Value) -> Option<f64> {
    value.as_float().or(value.as_integer().map(|whole| whole as f64))
}

/// One comment, and what it belongs to.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Comment {
    /// The plain keys that lead to its table or value. It is empty at the end of the file.
    keys: Vec<String>,
    /// Without its `#`.
    text: String,
}

/// Where a comment stands.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Above,
    Beside,
}

/// `file` with each comment that `donor` has and `pristine` has not, at the same key. One whose key
/// the file lacks goes to the end.
pub fn with_comments(file: &str, donor: &str, pristine: &str) -> Result<String> {
    let mut document: DocumentMut = file.parse()?;
    let mut known = BTreeSet::new();
    for source in [&document, &pristine.parse()?] {
        known.extend(comments(source).into_iter().map(|(comment, _)| comment));
    }
    // The file's opening lines belong to whichever key comes first, so they are known anywhere.
    let opening: BTreeSet<&str> =
        pristine.lines().map_while(|line| line.strip_prefix('#')).map(str::trim).collect();
    let mut added = 0;
    for (comment, position) in comments(&donor.parse()?) {
        let at_the_end = Comment { keys: Vec::new(), text: comment.text.clone() };
        if known.contains(&comment)
            || known.contains(&at_the_end)
            || opening.contains(comment.text.as_str())
        {
            continue;
        }
        added += 1;
        ensure!(added <= MAX_COMMENTS, "it has too many comments to merge. Remove some");
        if attach(document.as_table_mut(), &comment.keys, &comment.text, position).is_none() {
            let trailing = format!(
                "{}# {}\n",
                with_ended_line(text_of(Some(document.trailing()))),
                comment.text
            );
            document.set_trailing(trailing);
        }
    }
    Ok(if added > 0 { document.to_string() } else { file.into() })
}

fn with_ended_line(text: &str) -> String {
    if text.is_empty() || text.ends_with('\n') { text.into() } else { format!("{text}\n") }
}

fn text_of(raw: Option<&RawString>) -> &str {
    raw.and_then(RawString::as_str).unwrap_or_default()
}

/// Every comment of a file, in its order.
fn comments(document: &DocumentMut) -> Vec<(Comment, Position)> {
    let mut found = Vec::new();
    gather(document.as_table(), &[], &mut found);
    push_comments(Some(document.trailing()), &[], Position::Above, &mut found);
    found
}

fn gather(table: &dyn TableLike, way: &[String], found: &mut Vec<(Comment, Position)>) {
    for (name, item) in table.iter() {
        let keys = [way, &[plain_key(name)]].concat();
        let above = table.key(name).and_then(|key| key.leaf_decor().prefix());
        push_comments(above, &keys, Position::Above, found);
        let decor = item.as_table().map(Table::decor).or(item.as_value().map(Value::decor));
        push_comments(decor.and_then(Decor::prefix), &keys, Position::Above, found);
        if let Some(array) = item.as_array() {
            for decor in array.iter().map(Value::decor) {
                push_comments(decor.prefix(), &keys, Position::Above, found);
                push_comments(decor.suffix(), &keys, Position::Above, found);
            }
            push_comments(Some(array.trailing()), &keys, Position::Above, found);
        }
        push_comments(decor.and_then(Decor::suffix), &keys, Position::Beside, found);
        if let Some(inner) = item.as_table_like() {
            gather(inner, &keys, found);
        }
    }
}

/// Adds the comments in a run of blanks and comments. A modder may write theirs beside ours on one
/// line, so there each `#` starts another.
fn push_comments(
    raw: Option<&RawString>,
    keys: &[String],
    position: Position,
    found: &mut Vec<(Comment, Position)>,
) {
    for line in text_of(raw).lines() {
        let Some((_, rest)) = line.split_once('#') else { continue };
        let texts: Vec<&str> =
            if position == Position::Beside { rest.split(" # ").collect() } else { vec![rest] };
        for text in texts.into_iter().map(str::trim).filter(|text| !text.is_empty()) {
            found.push((Comment { keys: keys.to_vec(), text: text.into() }, position));
        }
    }
}

/// Writes a comment at the table or value that `keys` lead to. `None` if there is none that can take it.
fn attach(table: &mut Table, keys: &[String], text: &str, position: Position) -> Option<()> {
    let (first, rest) = keys.split_first()?;
    let name = spellings(table).remove(first)?;
    let (mut key, item) = table.get_key_value_mut(&name)?;
    if !rest.is_empty() {
        return attach(item.as_table_mut()?, rest, text, position);
    }
    let decor = match (item, position) {
        (Item::Table(inner), _) if inner.is_implicit() || inner.is_dotted() => return None,
        (Item::Table(inner), _) => inner.decor_mut(),
        (Item::Value(value), Position::Beside) => value.decor_mut(),
        (Item::Value(_), Position::Above) => key.leaf_decor_mut(),
        _ => return None,
    };
    match position {
        Position::Above => {
            let before = text_of(decor.prefix()).trim_end_matches([' ', '\t']);
            decor.set_prefix(format!("{before}# {text}\n"));
        }
        Position::Beside => {
            decor.set_suffix(format!("{} # {text}", text_of(decor.suffix()).trim_end()))
        }
    }
    Some(())
}

#[cfg(test)]
mod tests {
    use super::*;

    const PRISTINE: &str =
        "# Ours.\n\n[0001]\nlives = 3 # 1 to 9\nhits = [1, 1]\nammo = 5\n\n[0002]\nspeed = 1.5\n";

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
    fn a_donor_s_own_comments_arrive_once_and_at_their_keys() {
        let file = "[1]\nlives = 7 # mine\nhits = [1, 1]\n";
        let donor = PRISTINE
            .replace("[0001]", "# above the table\n[0001]")
            .replace("1 to 9", "1 to 9 # beside")
            .replace("[1, 1]", "[1, # in a list\n 1]")
            .replace("ammo = 5", "ammo = 5 # no such key");
        let combined = with_comments(file, &donor, PRISTINE).unwrap();
        assert_eq!(
            combined,
            "# above the table\n[1]\nlives = 7 # mine # beside\n# in a list\nhits = [1, 1]\n# no such key\n"
        );
        assert_eq!(with_comments(&combined, &donor, PRISTINE).unwrap(), combined);
    }
}
