//! Copies a modder's comments from one version of a TOML file into another.
//!
//! `toml_edit` keeps comments in the "decor" of keys, values and tables: the spaces and comments
//! before each (its prefix) and after it (its suffix).

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Result, ensure};
use toml_edit::{Decor, DocumentMut, Item, RawString, Table, TableLike, Value};

use super::earlier_comments::is_earlier_comment;
use super::{key_spellings, normalize_key};

/// The most comments that are copied into one file. Each costs a search among the file's keys.
const MAX_COMMENTS: usize = 10_000;

/// One comment, and the table or value that it belongs to.
struct Comment {
    /// The normalized keys that lead to the table or value. A comment at the file's end has none.
    key_path: Vec<String>,
    /// The comment without its `#`.
    text: String,
    position: Position,
}

/// Where a comment stands in relation to its table's heading or its value.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Position {
    Above,
    Beside,
}

/// A copy of `file` with the comments that a modder added to `donor`, another version of the file.
///
/// The comments in `pristine` are not the modder's, and are not copied. Neither are those that
/// earlier releases wrote. Each comment keeps its key. If `file` does not have that key, the
/// comment goes to the end.
pub fn with_comments(file: &str, donor: &str, pristine: &str) -> Result<String> {
    let mut document: DocumentMut = file.parse()?;
    let known = KnownComments::new(&document, pristine)?;

    let mut added = 0;
    for comment in comments_in(&donor.parse()?) {
        if known.contains(&comment) || is_earlier_comment(&comment.text) {
            continue;
        }
        added += 1;
        ensure!(
            added <= MAX_COMMENTS,
            "it has more than {MAX_COMMENTS} comments to merge. Move some of them to another file"
        );
        if !try_add_at_key(document.as_table_mut(), &comment.key_path, &comment) {
            add_at_end(&mut document, &comment);
        }
    }
    Ok(if added > 0 { document.to_string() } else { file.into() })
}

/// The comments that need no copying, because the file has them or `unpack` wrote them.
struct KnownComments {
    /// The texts of the comments that belong to each key path.
    by_key_path: BTreeMap<Vec<String>, BTreeSet<String>>,
    /// The texts that count as known at every key.
    anywhere: BTreeSet<String>,
}

impl KnownComments {
    fn new(document: &DocumentMut, pristine: &str) -> Result<Self> {
        let mut known = Self { by_key_path: BTreeMap::new(), anywhere: BTreeSet::new() };
        for comment in comments_in(document).into_iter().chain(comments_in(&pristine.parse()?)) {
            if comment.key_path.is_empty() {
                // A comment at the end of the file may have been copied there from any key.
                known.anywhere.insert(comment.text);
            } else {
                known.by_key_path.entry(comment.key_path).or_default().insert(comment.text);
            }
        }
        // The opening lines of a file belong to whichever key comes first in it.
        let opening_lines = pristine.lines().map_while(|line| line.strip_prefix('#'));
        known.anywhere.extend(opening_lines.map(|line| line.trim().to_owned()));
        Ok(known)
    }

    fn contains(&self, comment: &Comment) -> bool {
        let at_same_key = self.by_key_path.get(&comment.key_path);
        self.anywhere.contains(&comment.text)
            || at_same_key.is_some_and(|texts| texts.contains(&comment.text))
    }
}

/// Every comment of a file, in the file's order.
fn comments_in(document: &DocumentMut) -> Vec<Comment> {
    let mut comments = Vec::new();
    collect_from_table(document.as_table(), &[], &mut comments);
    collect_from_text(Some(document.trailing()), &[], Position::Above, &mut comments);
    comments
}

/// Adds the comments of everything in a table, which is at `table_path`.
fn collect_from_table(table: &dyn TableLike, table_path: &[String], comments: &mut Vec<Comment>) {
    for (name, item) in table.iter() {
        let key_path = [table_path, &[normalize_key(name)]].concat();
        let mut collect = |text, position| collect_from_text(text, &key_path, position, comments);

        let key_decor = table.key(name).map(|key| key.leaf_decor());
        let item_decor = match item {
            Item::Table(table) => Some(table.decor()),
            Item::Value(value) => Some(value.decor()),
            _ => None,
        };
        collect(key_decor.and_then(Decor::prefix), Position::Above);
        collect(item_decor.and_then(Decor::prefix), Position::Above);
        // The other version's list may have other elements, so comments inside a list go above it.
        if let Some(list) = item.as_array() {
            for element_decor in list.iter().map(Value::decor) {
                collect(element_decor.prefix(), Position::Above);
                collect(element_decor.suffix(), Position::Above);
            }
            collect(Some(list.trailing()), Position::Above);
        }
        collect(item_decor.and_then(Decor::suffix), Position::Beside);

        if let Some(inner_table) = item.as_table_like() {
            collect_from_table(inner_table, &key_path, comments);
        }
    }
}

/// Adds the comments in a run of spaces and comments.
fn collect_from_text(
    raw: Option<&RawString>,
    key_path: &[String],
    position: Position,
    comments: &mut Vec<Comment>,
) {
    for line in text_of(raw).lines() {
        let Some((_, after_mark)) = line.split_once('#') else { continue };
        let texts: Vec<&str> = match position {
            Position::Above => vec![after_mark],
            // A modder may add a comment after the one that `unpack` wrote beside a value.
            Position::Beside => after_mark.split(" # ").collect(),
        };
        for text in texts.into_iter().map(str::trim).filter(|text| !text.is_empty()) {
            comments.push(Comment { key_path: key_path.to_vec(), text: text.into(), position });
        }
    }
}

/// The text of a prefix or suffix. It is empty if there is none.
fn text_of(raw: Option<&RawString>) -> &str {
    raw.and_then(RawString::as_str).unwrap_or_default()
}

/// Writes a comment at the table or value that `key_path` leads to from `table`.
///
/// Returns `false`, and changes nothing, if nothing there can take a comment.
fn try_add_at_key(table: &mut Table, key_path: &[String], comment: &Comment) -> bool {
    let Some((first_key, later_keys)) = key_path.split_first() else { return false };
    let Some(spelling) = key_spellings(table).remove(first_key) else { return false };
    let Some((mut key, item)) = table.get_key_value_mut(&spelling) else { return false };
    if !later_keys.is_empty() {
        let Some(inner_table) = item.as_table_mut() else { return false };
        return try_add_at_key(inner_table, later_keys, comment);
    }

    let decor = match (item, comment.position) {
        // Such a table has no heading in the file.
        (Item::Table(inner), _) if inner.is_implicit() || inner.is_dotted() => return false,
        (Item::Table(inner), _) => inner.decor_mut(),
        (Item::Value(value), Position::Beside) => value.decor_mut(),
        (Item::Value(_), Position::Above) => key.leaf_decor_mut(),
        _ => return false,
    };
    add_to_decor(decor, comment);
    true
}

/// Writes a comment after those that `decor` already has in the same position.
fn add_to_decor(decor: &mut Decor, comment: &Comment) {
    let text = &comment.text;
    match comment.position {
        Position::Above => {
            let lines_above = text_of(decor.prefix()).trim_end_matches([' ', '\t']);
            decor.set_prefix(format!("{lines_above}# {text}\n"));
        }
        Position::Beside => {
            let already_beside = text_of(decor.suffix()).trim_end();
            decor.set_suffix(format!("{already_beside} # {text}"));
        }
    }
}

/// Writes a comment as the last line of a file.
fn add_at_end(document: &mut DocumentMut, comment: &Comment) {
    let mut ending = text_of(Some(document.trailing())).to_owned();
    if !ending.is_empty() && !ending.ends_with('\n') {
        ending.push('\n');
    }
    ending += &format!("# {}\n", comment.text);
    document.set_trailing(ending);
}
