//! Texts and figures from the EXE as TOML. A level's are a table, under its slot's number.

use std::collections::BTreeSet;
use std::fmt::Write;

use anyhow::{Result, anyhow, bail};
use idformats::asset::{Settings, Value};
use toml::de::{DeTable, DeValue};

use super::{Notes, text};

pub fn write(settings: &Settings) -> Result<String> {
    let mut file: String = settings.about.lines().map(|line| format!("# {line}\n")).collect();
    for group in settings.items.chunk_by(|a, b| a.level == b.level) {
        file += &group[0].level.map_or("\n".into(), |level| format!("\n[{level}]\n"));
        for item in group {
            let value = match &item.value {
                Value::Text(words) => text::quoted(words)?,
                Value::Number(number) => number.to_string(),
                _ => bail!("this kind of value has no file format"),
            };
            let room = item.room.map(|room| format!(" # room for {room}")).unwrap_or_default();
            writeln!(file, "{} = {value}{room}", item.key)?;
        }
    }
    Ok(file)
}

/// What the file leaves out stays as it is in `original`.
pub fn read(source: &str, original: &Settings, notes: &mut Notes) -> Result<Settings> {
    let table = DeTable::parse(source).map_err(|error| text::toml_error(source, &error))?;
    let mut pairs = Vec::new();
    for (key, value) in table.get_ref() {
        match (value.get_ref(), key.get_ref().parse::<usize>()) {
            (DeValue::Table(inner), Ok(level)) => {
                pairs.extend(inner.iter().map(|pair| (Some(level), pair)))
            }
            _ => pairs.push((None, (key, value))),
        }
    }
    let mut settings = original.clone();
    let mut seen = BTreeSet::new();
    for (level, (key, value)) in pairs {
        let name = key.get_ref();
        let at = |span| text::place(source, span);
        let found = settings
            .items
            .iter()
            .position(|item| item.level == level && item.key.eq_ignore_ascii_case(name));
        let Some(i) = found.filter(|&i| seen.insert(i)) else {
            let fault =
                if found.is_some() { "is given twice" } else { "is nothing that the EXE has here" };
            notes.errors.push(format!("{}: {name:.40} {fault}. Mend or remove it", at(key.span())));
            continue;
        };
        match read_value(value.get_ref(), &settings.items[i].value) {
            Ok(new) => settings.items[i].value = new,
            Err(wanted) => {
                notes.errors.push(format!("{}: {name} must be {wanted}", at(value.span())))
            }
        }
    }
    let mut missing = settings.items.iter().enumerate().filter(|(i, _)| !seen.contains(i));
    if let Some((_, first)) = missing.next().filter(|_| notes.errors.is_empty()) {
        let others = Some(missing.count())
            .filter(|&n| n > 0)
            .map(|n| format!(" and {n} more"))
            .unwrap_or_default();
        notes.warnings.push(format!(
            "it lacks {}{others}, which the game keeps as in the original",
            first.title()
        ));
    }
    Ok(settings)
}

fn read_value(value: &DeValue<'_>, old: &Value) -> Result<Value> {
    match (value, old) {
        (DeValue::String(words), Value::Text(_)) => Ok(Value::Text(words.to_string())),
        (_, Value::Text(_)) => bail!("a text in double quotes"),
        (DeValue::Integer(number), _) => i64::from_str_radix(number.as_str(), number.radix())
            .map(Value::Number)
            .map_err(|_| anyhow!("a smaller number")),
        _ => bail!("a whole number"),
    }
}
