//! Writes and reads the texts and figures of a game's EXE as TOML files.
//!
//! The settings of a level are in a table that is named by the level's slot. The settings of a
//! section are in a table with the section's name. All others are at the top of the file.

mod labels;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Write};

use anyhow::Result;
use idformats::asset::{Setting, Settings, Value};
use toml::Spanned;
use toml::de::{DeArray, DeString, DeTable, DeValue};

use super::toml_file::normalize_key;
use super::{Notes, suggestions, text};
use crate::words;

/// Stands for the heading of the settings at the top of the file, which are in no table.
const NO_HEADING: &str = "";

/// The name of the table that a setting is in, or `None` at the top of the file.
fn heading_of(setting: &Setting) -> Option<String> {
    match setting.level {
        Some(slot) => Some(slot.to_string()),
        None => setting.section.clone(),
    }
}

/// Writes settings as a TOML file, with comments that explain them.
pub fn write(settings: &Settings) -> Result<String> {
    let mut file = String::new();
    for line in settings.about.lines() {
        writeln!(file, "# {line}")?;
    }
    for table in settings.items.chunk_by(|a, b| a.level == b.level && a.section == b.section) {
        writeln!(file)?;
        if let Some(heading) = heading_of(&table[0]) {
            writeln!(file, "[{heading}]")?;
        }
        for setting in table {
            let value = match &setting.value {
                Value::Text(content) => text::toml_string(content)?,
                other => other.to_string(),
            };
            writeln!(file, "{} = {value}{}", setting.key, comment_beside(setting))?;
        }
    }
    Ok(file)
}

/// The comment that follows a setting's value, or an empty string if it needs none.
fn comment_beside(setting: &Setting) -> String {
    let room = setting.room.map(|room| words::count(room, "character"));
    match (room, &setting.note) {
        (Some(room), Some(note)) => format!(" # room for {room}; {note}"),
        (Some(room), None) => format!(" # room for {room}"),
        (None, Some(note)) => format!(" # {note}"),
        (None, None) => String::new(),
    }
}

/// Reads a file of settings. Headings and keys may be in any letter case.
///
/// A setting with a wrong value stays as it is in `original`, with an error. So does one that the
/// file leaves out, with a warning if the file `should_be_complete`.
pub fn read(
    source: &str,
    original: &Settings,
    should_be_complete: bool,
    notes: &mut Notes,
) -> Result<Settings> {
    let document = DeTable::parse(source).map_err(|error| text::toml_error(source, &error))?;
    let known_tables = index_by_heading(original);
    let assignments = assignments_in(document.get_ref(), &known_tables, source, notes);

    let mut settings = original.clone();
    let mut given = BTreeSet::new();
    for Assignment { key, value, known_keys } in assignments {
        let name = key.get_ref();
        let key_place = || text::place(source, key.span().start);
        let Some(&index) = known_keys.get(&name.to_lowercase()) else {
            notes.add_error(|| format!("{}: {}", key_place(), unknown_name(name, known_keys)));
            continue;
        };
        if !given.insert(index) {
            notes.add_error(|| {
                format!("{}: {name:.40} is given twice. Remove one of the two", key_place())
            });
            continue;
        }

        let setting = &original.items[index];
        let value_place = || text::place(source, value.span().start);
        match read_value(value.get_ref(), setting, original) {
            Ok(new) => settings.items[index].value = new,
            Err(fault) => notes.add_error(|| format!("{}: {name} {fault}", value_place())),
        }
    }

    if should_be_complete && notes.errors.is_empty() {
        warn_of_missing(original, &given, notes);
    }
    Ok(settings)
}

/// The keys that one table may have, in lower case, each with its index in [`Settings::items`].
type KnownKeys = BTreeMap<String, usize>;

/// The keys that each table may have, by the table's heading in lower case. A renamed section is
/// there under both of its names.
fn index_by_heading(settings: &Settings) -> BTreeMap<String, KnownKeys> {
    let mut tables: BTreeMap<String, KnownKeys> = BTreeMap::new();
    for (index, setting) in settings.items.iter().enumerate() {
        let heading = heading_of(setting).as_deref().unwrap_or(NO_HEADING).to_lowercase();
        tables.entry(heading).or_default().insert(setting.key.to_lowercase(), index);
        if let Some(former) = &setting.former_section {
            tables
                .entry(former.to_lowercase())
                .or_default()
                .insert(setting.key.to_lowercase(), index);
        }
    }
    tables
}

/// One `key = value` in the file.
struct Assignment<'a> {
    key: &'a Spanned<DeString<'a>>,
    value: &'a Spanned<DeValue<'a>>,
    /// The keys that are allowed where the assignment stands.
    known_keys: &'a KnownKeys,
}

/// Lists the assignments at the top of a file and in its tables. An unknown table is an error.
fn assignments_in<'a>(
    document: &'a DeTable<'a>,
    known_tables: &'a BTreeMap<String, KnownKeys>,
    source: &str,
    notes: &mut Notes,
) -> Vec<Assignment<'a>> {
    static NO_KEYS: KnownKeys = KnownKeys::new();
    let keys_at_top = known_tables.get(NO_HEADING).unwrap_or(&NO_KEYS);

    let mut assignments = Vec::new();
    for (key, value) in document {
        let DeValue::Table(table) = value.get_ref() else {
            assignments.push(Assignment { key, value, known_keys: keys_at_top });
            continue;
        };
        let heading = key.get_ref();
        let Some(known_keys) = known_tables.get(&normalize_key(heading)) else {
            notes.add_error(|| {
                let place = text::place(source, key.span().start);
                format!("{place}: {}", unknown_name(heading, known_tables))
            });
            continue;
        };
        assignments.extend(table.iter().map(|(key, value)| Assignment { key, value, known_keys }));
    }
    assignments
}

/// The error for a heading or key that is not among the `known` ones.
fn unknown_name<T>(name: &str, known: &BTreeMap<String, T>) -> String {
    let suggestion = suggestions::suggest(name, known.keys().map(String::as_str));
    let remedy = suggestion.as_deref().unwrap_or("Correct the name, or remove it");
    format!("the EXE has no setting or section called {name:.40} here. {remedy}")
}

/// Adds one warning if the file left out any settings. `given` has the indices of all others.
fn warn_of_missing(settings: &Settings, given: &BTreeSet<usize>, notes: &mut Notes) {
    let mut missing = (0..settings.items.len()).filter(|index| !given.contains(index));
    let Some(first) = missing.next() else { return };
    let title = settings.items[first].title();
    let others = match missing.count() {
        0 => String::new(),
        count => format!(" and {count} more"),
    };
    notes.warnings.push(format!(
        "it lacks {title}{others}. The game keeps its original value for each missing key"
    ));
}

/// Why a value cannot be used. It is displayed as the words that follow the key in the error.
///
/// Suggesting a label is slow, so that is left until an error is really listed.
enum WrongValue<'a> {
    /// The value is not what these words describe, such as `a whole number`.
    Expected(&'static str),
    /// The value is a list, but does not have this many numbers.
    ListLength(usize),
    UnknownLabel {
        typed: &'a str,
        setting: &'a Setting,
        /// All settings of the file.
        settings: &'a Settings,
    },
}

impl fmt::Display for WrongValue<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Expected(description) => write!(formatter, "must be {description}"),
            Self::ListLength(len) => write!(formatter, "must be a list of {len} numbers"),
            Self::UnknownLabel { typed, setting, settings } => {
                let remedy = labels::advice(typed, setting, settings);
                write!(formatter, "cannot take the label {typed:.40}. {remedy}")
            }
        }
    }
}

/// Converts a value in the file to the kind of value that `setting` holds.
fn read_value<'a>(
    typed: &'a DeValue<'_>,
    setting: &'a Setting,
    settings: &'a Settings,
) -> Result<Value, WrongValue<'a>> {
    if setting.labels.is_some() {
        return read_label(typed, setting, settings);
    }
    match (typed, &setting.value) {
        (DeValue::String(content), Value::Text(_)) => Ok(Value::Text(content.to_string())),
        (_, Value::Text(_)) => Err(WrongValue::Expected("a text in double quotes")),
        (_, Value::Flag(_)) => read_flag(typed),
        (_, Value::Decimal(_)) => read_decimal(typed),
        (DeValue::Array(list), original) => read_list(list, original),
        // One number stands for all difficulties.
        (_, Value::List(original)) => Ok(Value::List(vec![read_integer(typed)?; original.len()])),
        _ => Ok(Value::Number(read_integer(typed)?)),
    }
}

/// Reads one of the labels of `setting`, or the number of an asset.
fn read_label<'a>(
    typed: &'a DeValue<'_>,
    setting: &'a Setting,
    settings: &'a Settings,
) -> Result<Value, WrongValue<'a>> {
    match typed {
        DeValue::String(label) if !label.trim().is_empty() => {
            match labels::find(label, setting, settings) {
                Some(label) => Ok(Value::Text(label.into())),
                None => Err(WrongValue::UnknownLabel { typed: label, setting, settings }),
            }
        }
        DeValue::Integer(_) => Ok(Value::Number(read_integer(typed)?)),
        _ if labels::find("none", setting, settings).is_some() => {
            Err(WrongValue::Expected("a name in double quotes, or \"none\""))
        }
        _ => Err(WrongValue::Expected("a name in double quotes")),
    }
}

fn read_integer(typed: &DeValue<'_>) -> Result<i64, WrongValue<'static>> {
    let DeValue::Integer(number) = typed else {
        return Err(WrongValue::Expected("a whole number"));
    };
    i64::from_str_radix(number.as_str(), number.radix())
        .map_err(|_| WrongValue::Expected("a smaller number"))
}

/// Reads `true` or `false`, and also 1 or 0.
fn read_flag(typed: &DeValue<'_>) -> Result<Value, WrongValue<'static>> {
    if let DeValue::Boolean(flag) = typed {
        return Ok(Value::Flag(*flag));
    }
    match read_integer(typed) {
        Ok(0) => Ok(Value::Flag(false)),
        Ok(1) => Ok(Value::Flag(true)),
        _ => Err(WrongValue::Expected("true or false")),
    }
}

/// Reads a number with or without a decimal point.
fn read_decimal(typed: &DeValue<'_>) -> Result<Value, WrongValue<'static>> {
    const NOT_A_NUMBER: WrongValue<'_> = WrongValue::Expected("a number, such as 1.5");

    let number: f64 = match typed {
        DeValue::Float(number) => number.as_str().parse().map_err(|_| NOT_A_NUMBER)?,
        _ => read_integer(typed).map_err(|_| NOT_A_NUMBER)? as f64,
    };
    if !number.is_finite() {
        return Err(NOT_A_NUMBER);
    }
    Ok(Value::Decimal((number * Value::DECIMAL as f64).round() as i64))
}

/// Reads a number for each difficulty. If the game has one number for all, they must be equal.
fn read_list(list: &DeArray<'_>, original: &Value) -> Result<Value, WrongValue<'static>> {
    let numbers: Vec<i64> =
        list.iter().map(|number| read_integer(number.get_ref())).collect::<Result<_, _>>()?;
    match (original, numbers.as_slice()) {
        (Value::List(old), _) if old.len() == numbers.len() => Ok(Value::List(numbers)),
        (Value::List(old), _) => Err(WrongValue::ListLength(old.len())),
        (_, [first, rest @ ..]) if rest.iter().all(|number| number == first) => {
            Ok(Value::Number(*first))
        }
        _ => Err(WrongValue::Expected("a single whole number in this game, not a list")),
    }
}
