//! Texts and figures from the EXE as TOML. A level's are a table under its slot's number, and a
//! section's under its name.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::Write;

use anyhow::Result;
use idformats::asset::{Setting, Settings, Value};
use toml::de::{DeTable, DeValue};

use super::{Notes, nearest, text};

/// The heading that a setting stands under.
fn heading(setting: &Setting) -> Option<String> {
    setting.level.map(|level| level.to_string()).or(setting.section.clone())
}

pub fn write(settings: &Settings) -> Result<String> {
    let mut file: String = settings.about.lines().map(|line| format!("# {line}\n")).collect();
    for group in settings.items.chunk_by(|a, b| (a.level, &a.section) == (b.level, &b.section)) {
        file += &heading(&group[0]).map_or("\n".into(), |heading| format!("\n[{heading}]\n"));
        for item in group {
            let value = match &item.value {
                Value::Text(words) => text::quoted(words)?,
                other => other.to_string(),
            };
            let comment = match (item.room, &item.note) {
                (Some(room), Some(note)) => format!(" # room for {room}; {note}"),
                (Some(room), None) => format!(" # room for {room}"),
                (None, Some(note)) => format!(" # {note}"),
                (None, None) => String::new(),
            };
            writeln!(file, "{} = {value}{comment}", item.key)?;
        }
    }
    Ok(file)
}

/// The place of each setting, by its heading and key in lower case. The top has an empty heading.
type Index = BTreeMap<String, BTreeMap<String, usize>>;

/// What the file leaves out stays as it is in `original`.
pub fn read(source: &str, original: &Settings, notes: &mut Notes) -> Result<Settings> {
    let table = DeTable::parse(source).map_err(|error| text::toml_error(source, &error))?;
    let mut index = Index::new();
    for (i, item) in original.items.iter().enumerate() {
        let keys = index.entry(heading(item).unwrap_or_default().to_lowercase()).or_default();
        keys.insert(item.key.to_lowercase(), i);
    }
    let at = |span| text::place(source, span);
    let mut pairs = Vec::new();
    for (key, value) in table.get_ref() {
        let name = key.get_ref();
        let heading = name.parse().map_or(name.to_lowercase(), |level: usize| level.to_string());
        match (value.get_ref(), index.get(&heading)) {
            (DeValue::Table(inner), Some(keys)) => {
                pairs.extend(inner.iter().map(|pair| (Some(keys), pair)));
            }
            (DeValue::Table(_), None) => {
                notes.add_error(|| format!("{}: {}", at(key.span()), unknown(name, index.keys())));
            }
            _ => pairs.push((index.get(""), (key, value))),
        }
    }

    let mut settings = original.clone();
    let mut seen = BTreeSet::new();
    for (keys, (key, value)) in pairs {
        let name = key.get_ref();
        let Some(&i) = keys.and_then(|keys| keys.get(&name.to_lowercase())) else {
            let known = keys.into_iter().flat_map(BTreeMap::keys);
            notes.add_error(|| format!("{}: {}", at(key.span()), unknown(name, known)));
            continue;
        };
        if !seen.insert(i) {
            notes.add_error(|| {
                format!("{}: {name:.40} is given twice. Mend or remove it", at(key.span()))
            });
            continue;
        }
        let setting: &Setting = &original.items[i];
        if let (DeValue::String(label), Some(labels)) = (value.get_ref(), &setting.labels) {
            match labels.iter().find(|known| known.eq_ignore_ascii_case(label.trim())) {
                Some(known) => settings.items[i].value = Value::Text(known.clone()),
                None => notes.add_error(|| {
                    format!("{}: {name} {}", at(value.span()), unknown_label(label, labels))
                }),
            }
            continue;
        }
        match read_value(value.get_ref(), setting) {
            Ok(new) => settings.items[i].value = new,
            Err(fault) => notes.add_error(|| format!("{}: {name} {fault}", at(value.span()))),
        }
    }
    let mut missing = settings.items.iter().enumerate().filter(|(i, _)| !seen.contains(i));
    if let Some((_, first)) = missing.next().filter(|_| notes.errors.is_empty()) {
        let others = Some(missing.count()).filter(|&n| n > 0).map(|n| format!(" and {n} more"));
        notes.warnings.push(format!(
            "it lacks {}{}, which the game keeps as in the original",
            first.title(),
            others.unwrap_or_default()
        ));
    }
    Ok(settings)
}

fn unknown<'a>(name: &str, known: impl Iterator<Item = &'a String>) -> String {
    let remedy = nearest::suggest(name, known.map(String::as_str));
    let remedy = remedy.as_deref().unwrap_or("Mend or remove it");
    format!("{name:.40} is nothing that the EXE has here. {remedy}")
}

/// What to say after the key, when its value is none of `labels`.
fn unknown_label(label: &str, labels: &[String]) -> String {
    let remedy = nearest::suggest(label, labels.iter().map(String::as_str));
    let remedy = remedy.as_deref().unwrap_or("The preview lists the labels");
    format!("is {label:.40}, which is no label of this kind. {remedy}")
}

/// Reads any value but a label. The error is what to say after the key.
fn read_value(value: &DeValue<'_>, setting: &Setting) -> Result<Value, String> {
    let whole = |value: &DeValue<'_>| match value {
        DeValue::Integer(number) => i64::from_str_radix(number.as_str(), number.radix())
            .map_err(|_| String::from("must be a smaller number")),
        _ => Err("must be a whole number".into()),
    };
    match (value, &setting.value) {
        (DeValue::String(words), Value::Text(_)) => Ok(Value::Text(words.to_string())),
        (_, Value::Text(_)) if setting.labels.is_none() => {
            Err("must be a text in double quotes".into())
        }
        (DeValue::Boolean(flag), Value::Flag(_)) => Ok(Value::Flag(*flag)),
        (_, Value::Flag(_)) => match whole(value) {
            Ok(number @ (0 | 1)) => Ok(Value::Flag(number == 1)),
            _ => Err("must be true or false".into()),
        },
        (_, Value::Decimal(_)) => {
            let number = match value {
                DeValue::Float(number) => {
                    number.as_str().parse().ok().filter(|n: &f64| n.is_finite())
                }
                _ => whole(value).ok().map(|number| number as f64),
            };
            let number = number.ok_or("must be a number, such as 1.5")?;
            Ok(Value::Decimal((number * Value::DECIMAL as f64).round() as i64))
        }
        (DeValue::Array(items), old) => {
            let numbers: Vec<i64> =
                items.iter().map(|n| whole(n.get_ref())).collect::<Result<_, _>>()?;
            match (old, &numbers[..]) {
                (Value::List(old), _) if old.len() == numbers.len() => Ok(Value::List(numbers)),
                (Value::List(old), _) => Err(format!("must be a list of {} numbers", old.len())),
                (_, [first, rest @ ..]) if rest.iter().all(|n| n == first) => {
                    Ok(Value::Number(*first))
                }
                _ => Err("must be one whole number in this game".into()),
            }
        }
        // One number stands for all difficulties.
        (_, Value::List(old)) => Ok(Value::List(vec![whole(value)?; old.len()])),
        _ => whole(value).map(Value::Number),
    }
}
