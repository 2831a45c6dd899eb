//! What a figure means to a modder, and which values it takes.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::Kind;
use crate::asset::Value;
use crate::engine::region::Program;

#[derive(Clone)]
pub(crate) struct Unit {
    /// What follows the range in a sentence, such as "tiles a second".
    meaning: &'static str,
    /// As stored.
    least: i64,
    most: i64,
    form: Form,
}

#[derive(Clone)]
enum Form {
    /// With what is added for showing.
    Count(i64),
    /// What is stored is shown times the first and divided by the second.
    Scaled(i64, i64),
    Flag,
    Named(Arc<Names>),
}

struct Names {
    /// What is stored for each, and the number of its file.
    values: Vec<(i64, Option<usize>)>,
    labels: Arc<[String]>,
    /// The labels that several have.
    shared: BTreeSet<String>,
}

impl Unit {
    pub const fn count(least: i64, most: i64, meaning: &'static str) -> Self {
        Self { meaning, least, most, form: Form::Count(0) }
    }

    /// The game counts from 0, and a player from 1.
    pub const fn ordinal(count: i64, meaning: &'static str) -> Self {
        Self { meaning, least: 0, most: count - 1, form: Form::Count(1) }
    }

    pub const fn scaled(least: i64, most: i64, by: (i64, i64), meaning: &'static str) -> Self {
        Self { meaning, least, most, form: Form::Scaled(by.0, by.1) }
    }

    pub const fn flag() -> Self {
        Self { meaning: "true or false", least: 0, most: 1, form: Form::Flag }
    }

    /// Each choice is what is stored, a file's number and a label.
    pub fn named(
        meaning: &'static str,
        choices: impl Iterator<Item = (i64, Option<usize>, String)>,
    ) -> Self {
        let (values, labels): (Vec<_>, Vec<_>) =
            choices.map(|(stored, number, label)| ((stored, number), label)).unzip();
        let mut seen = BTreeSet::new();
        let shared = labels.iter().filter(|&label| !seen.insert(label)).cloned().collect();
        let form = Form::Named(Arc::new(Names { values, labels: labels.into(), shared }));
        Self { meaning, least: i16::MIN.into(), most: i16::MAX.into(), form }
    }

    /// An asset, which is stored as its chunk less `first`. -1 is stored for `nothing`.
    pub fn asset(program: &Program<'_>, kind: Kind, first: usize, nothing: Option<&str>) -> Self {
        let meaning = match kind {
            Kind::Sprite => "a sprite's label or number",
            Kind::Music => "a song's label or number",
            _ => "an effect's label, or its number in audio/pc",
        };
        let assets = program.all(kind).filter(|asset| asset.chunk >= first);
        let choices = assets.map(|a| ((a.chunk - first) as i64, Some(a.chunk), a.name.clone()));
        Self::named(meaning, choices.chain(nothing.map(|name| (-1, None, name.into()))))
    }

    pub fn labels(&self) -> Option<Arc<[String]>> {
        if let Form::Named(names) = &self.form { Some(names.labels.clone()) } else { None }
    }

    /// Every value that names something, as a modder writes it: a label, or else a number.
    pub fn choices(&self) -> Vec<Value> {
        let Form::Named(names) = &self.form else { return Vec::new() };
        names.values.iter().filter_map(|(stored, _)| self.show(*stored)).collect()
    }

    pub fn up_to(&self, most: i64) -> Self {
        Self { most: self.most.min(most), ..self.clone() }
    }

    /// The range and the unit.
    pub fn describe(&self) -> String {
        let ends = match self.form {
            Form::Flag | Form::Named(_) => return self.meaning.into(),
            Form::Scaled(..0, _) => [self.most, self.least],
            _ => [self.least, self.most],
        };
        match ends.map(|end| self.show(end)) {
            [Some(low), Some(high)] => {
                format!("from {low} to {high} {}", self.meaning).trim_end().into()
            }
            _ => self.meaning.into(),
        }
    }

    /// Like [`describe`](Self::describe), but it also says which numbers name an asset.
    pub fn describe_for_error(&self) -> String {
        let Form::Named(names) = &self.form else { return self.describe() };
        let numbers: BTreeSet<usize> =
            names.values.iter().filter_map(|(_, number)| *number).collect();
        let (Some(first), Some(last)) = (numbers.first(), numbers.last()) else {
            return self.describe();
        };
        format!(
            "{}. The number is the one that its file starts with, from {first} to {last}",
            self.meaning
        )
    }

    /// `None` if what is stored names nothing.
    pub fn show(&self, stored: i64) -> Option<Value> {
        let stored = if self.least < 0 { i64::from(stored as i16) } else { stored };
        Some(match &self.form {
            Form::Count(added) => Value::Number(stored + added),
            Form::Scaled(times, over) => {
                Value::Decimal(divide(stored * times * Value::DECIMAL, *over))
            }
            Form::Flag => Value::Flag(stored != 0),
            Form::Named(names) => {
                let place = names.values.iter().position(|(own, _)| *own == stored)?;
                let label = &names.labels[place];
                match names.values[place]
                    .1
                    .filter(|_| label.is_empty() || names.shared.contains(label))
                {
                    Some(number) => Value::Number(number as i64),
                    None => Value::Text(label.clone()),
                }
            }
        })
    }

    /// What to store for a value, if it is in range.
    pub fn store(&self, value: &Value) -> Option<i64> {
        let stored = match (&self.form, value) {
            (Form::Count(added), Value::Number(number)) => number.checked_sub(*added)?,
            (Form::Scaled(times, over), Value::Decimal(parts)) => {
                divide(parts.checked_mul(*over)?, times * Value::DECIMAL)
            }
            (Form::Flag, Value::Flag(flag)) => (*flag).into(),
            (Form::Named(names), Value::Text(text)) if !text.is_empty() => {
                names.values[names.labels.iter().position(|own| own.eq_ignore_ascii_case(text))?].0
            }
            (Form::Named(names), Value::Number(number)) => {
                let number = Some(usize::try_from(*number).ok()?);
                names.values.iter().find(|(_, own)| *own == number)?.0
            }
            _ => return None,
        };
        (self.least..=self.most).contains(&stored).then_some(stored)
    }
}

/// To the nearest.
fn divide(a: i64, b: i64) -> i64 {
    (a as f64 / b as f64).round() as i64
}
