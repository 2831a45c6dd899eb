//! Gives the keys of a modder's TOML file new values, and changes nothing else.

use anyhow::Result;
use toml_edit::{DocumentMut, Item, Table, TableLike, Value};

use super::{key_spellings, normalize_key};

/// A copy of `file` that has the values of the file `wanted`.
///
/// A key that `file` leaves out means the value in `pristine`. So such a key is added only if the
/// wanted value is another.
pub fn with_values(file: &str, wanted: &str, pristine: &str) -> Result<String> {
    let mut document: DocumentMut = file.parse()?;
    let wanted: DocumentMut = wanted.parse()?;
    let pristine: DocumentMut = pristine.parse()?;
    let is_changed =
        update_table(document.as_table_mut(), wanted.as_table(), Some(pristine.as_table()));
    Ok(if is_changed { document.to_string() } else { file.into() })
}

/// Gives `table` the values of `wanted`. Returns whether anything had to change.
fn update_table(
    table: &mut dyn TableLike,
    wanted: &dyn TableLike,
    pristine: Option<&dyn TableLike>,
) -> bool {
    let spellings = key_spellings(table);
    let mut is_changed = false;
    for (key, wanted_item) in wanted.iter() {
        let pristine_item = pristine.and_then(|pristine| pristine.get(key));
        let spelling = spellings.get(&normalize_key(key));
        if let Some(item) = spelling.and_then(|spelling| table.get_mut(spelling)) {
            is_changed |= update_item(item, wanted_item, pristine_item);
        } else if let Some(item) = item_to_add(wanted_item, pristine_item) {
            table.insert(key, item);
            is_changed = true;
        }
    }
    is_changed
}

/// Makes a table or a value that the file has mean the same as `wanted`. Returns whether anything
/// had to change.
fn update_item(item: &mut Item, wanted: &Item, pristine: Option<&Item>) -> bool {
    if let Some(wanted_table) = wanted.as_table_like() {
        let Some(table) = item.as_table_like_mut() else { return false };
        return update_table(table, wanted_table, pristine.and_then(Item::as_table_like));
    }

    let (Some(value), Some(wanted_value)) = (item.as_value_mut(), wanted.as_value()) else {
        return false;
    };
    if means_the_same(value, wanted_value) {
        return false;
    }
    let spaces_and_comments = value.decor().clone();
    *value = wanted_value.clone();
    *value.decor_mut() = spaces_and_comments;
    true
}

/// The part of `wanted` that differs from `pristine`, for a key that the file leaves out.
fn item_to_add(wanted: &Item, pristine: Option<&Item>) -> Option<Item> {
    if let Some(wanted_table) = wanted.as_table_like() {
        let mut table = Table::new();
        let differs =
            update_table(&mut table, wanted_table, pristine.and_then(Item::as_table_like));
        return differs.then_some(Item::Table(table));
    }

    match (pristine.and_then(Item::as_value), wanted.as_value()) {
        (Some(pristine), Some(wanted)) if means_the_same(pristine, wanted) => None,
        _ => Some(wanted.clone()),
    }
}

/// Whether a `typed` value means the `wanted` one. One number may stand for a list of equal ones.
fn means_the_same(typed: &Value, wanted: &Value) -> bool {
    match (typed, wanted) {
        (Value::Array(typed), Value::Array(wanted)) => {
            typed.len() == wanted.len()
                && typed.iter().zip(wanted).all(|(typed, wanted)| means_the_same(typed, wanted))
        }
        (_, Value::Array(wanted)) => {
            !wanted.is_empty() && wanted.iter().all(|wanted| means_the_same(typed, wanted))
        }
        (Value::String(typed), Value::String(wanted)) => typed.value() == wanted.value(),
        (Value::Boolean(typed), Value::Boolean(wanted)) => typed.value() == wanted.value(),
        _ => match (as_number(typed), as_number(wanted)) {
            (Some(typed), Some(wanted)) => typed == wanted,
            _ => false,
        },
    }
}

/// A float or an integer as a float, so that `2` equals `2.0`.
fn as_number(value: &Value) -> Option<f64> {
    match value {
        Value::Float(number) => Some(*number.value()),
        Value::Integer(number) => Some(*number.value() as f64),
        _ => None,
    }
}
