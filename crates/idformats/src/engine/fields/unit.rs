//! Converts between the number that an EXE stores and the value that a modder sees.

use std::collections::BTreeSet;
use std::sync::Arc;

use crate::asset::{Role, Setting, Value};
use crate::engine::region::Program;
use crate::{Error, Kind, Result};

/// What the games store in place of an asset's number to mean that there is no asset.
const NO_ASSET: i64 = -1;

/// What a figure means to a modder, and which values it may have.
#[derive(Clone)]
pub(crate) struct Unit {
    /// The words that follow the range in a description, such as "tiles a second". A unit that has
    /// no range is described by these words alone.
    meaning: &'static str,
    /// The lowest number that may be stored.
    min_stored: i64,
    /// The highest number that may be stored.
    max_stored: i64,
    form: Form,
    pub(super) role: Role,
}

/// How a stored number is shown.
#[derive(Clone)]
enum Form {
    /// The value is written as a whole number, which is the stored one plus `offset`.
    Count { offset: i64 },
    /// As a decimal, which is the stored number times `numerator`, divided by `denominator`.
    Scaled { numerator: i64, denominator: i64 },
    /// As the whole number that `show` computes from the stored one. Only those can be chosen.
    Steps { show: fn(i64) -> i64 },
    /// The value is written as `true` or `false`.
    Flag,
    /// As the label or the file number of what the stored number stands for.
    Named(Arc<Names>),
}

/// A stored number that stands for something, such as a sprite or a colour.
pub(super) struct NamedValue {
    stored: i64,
    /// The number that the name of the asset's file starts with, if the value is an asset.
    file_number: Option<usize>,
    /// An asset's label may be empty.
    label: String,
}

impl NamedValue {
    /// A value that is no asset, so that only its label can name it.
    pub fn without_file(stored: i64, label: &str) -> Self {
        Self { stored, file_number: None, label: label.into() }
    }
}

/// All the values of a unit that is shown by name.
struct Names {
    values: Vec<NamedValue>,
    /// The label of each value, in a form that every setting of the unit can share.
    labels: Arc<[String]>,
    /// The labels that several values have.
    ambiguous_labels: BTreeSet<String>,
}

impl Unit {
    const fn new(min_stored: i64, max_stored: i64, meaning: &'static str, form: Form) -> Self {
        Self { meaning, min_stored, max_stored, form, role: Role::Other }
    }

    /// Gives the unit other words to follow its range.
    pub const fn with_meaning(mut self, meaning: &'static str) -> Self {
        self.meaning = meaning;
        self
    }

    /// Says what the figure does in the game, so that rules can tell which edits concern them.
    pub const fn with_role(mut self, role: Role) -> Self {
        self.role = role;
        self
    }

    /// A whole number from `min` to `max`, which is shown as it is stored.
    pub const fn count(min: i64, max: i64, meaning: &'static str) -> Self {
        Self::new(min, max, meaning, Form::Count { offset: 0 })
    }

    /// One of `count` things, which the game counts from 0 and a player from 1.
    pub const fn ordinal(count: i64, meaning: &'static str) -> Self {
        Self::new(0, count - 1, meaning, Form::Count { offset: 1 })
    }

    /// A decimal, which is the stored number multiplied by a fraction.
    pub const fn scaled(
        min_stored: i64,
        max_stored: i64,
        (numerator, denominator): (i64, i64),
        meaning: &'static str,
    ) -> Self {
        Self::new(min_stored, max_stored, meaning, Form::Scaled { numerator, denominator })
    }

    /// One of the whole numbers that `show` computes from those that may be stored. It suits a
    /// figure that the code holds as a shift or a divisor.
    pub const fn steps(
        min_stored: i64,
        max_stored: i64,
        show: fn(i64) -> i64,
        meaning: &'static str,
    ) -> Self {
        Self::new(min_stored, max_stored, meaning, Form::Steps { show })
    }

    /// `true` or `false`, which are stored as 1 and 0.
    pub const fn flag() -> Self {
        Self::new(0, 1, "true or false", Form::Flag)
    }

    /// One of `values`, which is stored in a signed word.
    pub(super) fn named(meaning: &'static str, values: Vec<NamedValue>) -> Self {
        let form = Form::Named(Arc::new(Names::new(values)));
        Self::new(i16::MIN.into(), i16::MAX.into(), meaning, form)
    }

    /// One of `values`, which is stored as an address.
    pub(super) fn pointer(meaning: &'static str, values: Vec<NamedValue>) -> Self {
        Self::new(0, u32::MAX.into(), meaning, Form::Named(Arc::new(Names::new(values))))
    }

    /// One of `labels`, which is stored as its position among them.
    pub fn choice(meaning: &'static str, labels: &[&str]) -> Self {
        let numbered = (0..).zip(labels);
        Self::named(
            meaning,
            numbered.map(|(stored, label)| NamedValue::without_file(stored, label)).collect(),
        )
    }

    /// An asset of one kind, which is stored as its chunk number minus `first_chunk`.
    ///
    /// If the game also accepts -1 for no asset at all, `nothing_label` is what a modder writes for
    /// that, such as `silence`.
    pub fn asset(
        program: &Program<'_>,
        kind: Kind,
        first_chunk: usize,
        nothing_label: Option<&str>,
    ) -> Self {
        let meaning = match kind {
            Kind::Sprite => "a sprite's label or number",
            Kind::SoundDigital => "a recording's label or number, or none",
            Kind::Music => "a song's label or number",
            _ => "a sound effect's label, or its number in audio/pc",
        };

        let mut values = Vec::new();
        for asset in program.assets_of_kind(kind).filter(|asset| asset.chunk >= first_chunk) {
            values.push(NamedValue {
                stored: (asset.chunk - first_chunk) as i64,
                file_number: asset.file_number,
                label: asset.name.clone(),
            });
        }
        if let Some(label) = nothing_label {
            values.push(NamedValue::without_file(NO_ASSET, label));
        }
        Self::named(meaning, values)
    }

    /// The labels that a modder may choose from, if the unit is shown by name.
    pub fn labels(&self) -> Option<Arc<[String]>> {
        match &self.form {
            Form::Named(names) => Some(Arc::clone(&names.labels)),
            _ => None,
        }
    }

    /// Every value that names something, as a modder writes it: a label, or else a number.
    pub fn choices(&self) -> Vec<Value> {
        let Form::Named(names) = &self.form else { return Vec::new() };
        names.values.iter().filter_map(|value| self.show(value.stored)).collect()
    }

    /// A copy of the unit that stores no number above `max_stored`.
    pub(super) fn limited_to(&self, max_stored: i64) -> Self {
        Self { max_stored: self.max_stored.min(max_stored), ..self.clone() }
    }

    /// The values that are allowed, in words, such as "from 1 to 99 lives".
    pub fn describe(&self) -> String {
        let (stored_low, stored_high) = match self.form {
            Form::Flag | Form::Named(_) => return self.meaning.into(),
            Form::Steps { show } => return self.describe_steps(show),
            // A negative factor turns the range round.
            Form::Scaled { numerator, .. } if numerator < 0 => (self.max_stored, self.min_stored),
            Form::Scaled { .. } | Form::Count { .. } => (self.min_stored, self.max_stored),
        };
        let (Some(low), Some(high)) = (self.show(stored_low), self.show(stored_high)) else {
            return self.meaning.into();
        };
        format!("from {low} to {high} {}", self.meaning).trim_end().into()
    }

    fn describe_steps(&self, show: fn(i64) -> i64) -> String {
        let sorted: BTreeSet<i64> = (self.min_stored..=self.max_stored).map(show).collect();
        let steps: Vec<String> = sorted.iter().map(i64::to_string).collect();
        let (Some(low), Some(high)) = (steps.first(), steps.last()) else {
            return self.meaning.into();
        };
        format!("from {low} to {high} {}, in these steps: {}", self.meaning, steps.join(", "))
    }

    /// Like [`describe`](Self::describe), but also says which numbers name an asset.
    fn describe_for_error(&self) -> String {
        let Form::Named(names) = &self.form else { return self.describe() };
        let file_numbers = names.values.iter().filter_map(|value| value.file_number);
        let (Some(first), Some(last)) = (file_numbers.clone().min(), file_numbers.max()) else {
            return self.describe();
        };
        format!(
            "{}. An asset's number is the one that its file starts with, from {first} to {last}",
            self.meaning
        )
    }

    /// The value that a modder sees for a stored number. Returns `None` if the unit is shown by
    /// name and the number stands for nothing.
    pub fn show(&self, stored: i64) -> Option<Value> {
        // Figures are read without a sign. A unit that goes below 0 is stored in a signed word.
        let stored = if self.min_stored < 0 { i64::from(stored as i16) } else { stored };
        match &self.form {
            Form::Count { offset } => Some(Value::Number(stored + offset)),
            Form::Scaled { numerator, denominator } => {
                let decimal = divide_rounded(stored * numerator * Value::DECIMAL, *denominator);
                Some(Value::Decimal(decimal))
            }
            Form::Steps { show } => {
                let is_in_range = (self.min_stored..=self.max_stored).contains(&stored);
                is_in_range.then(|| Value::Number(show(stored)))
            }
            Form::Flag => Some(Value::Flag(stored != 0)),
            Form::Named(names) => names.show(stored),
        }
    }

    /// The number to store for an edited `setting`. Fails if the unit does not allow its value.
    pub fn store_setting(&self, setting: &Setting) -> Result<i64> {
        self.store(&setting.value).ok_or_else(|| self.wrong_value(setting, &setting.value))
    }

    /// The error for a `value` of `setting` that the unit does not allow.
    pub(super) fn wrong_value(&self, setting: &Setting, value: &Value) -> Error {
        let title = setting.title();
        let allowed = self.describe_for_error();
        Error::invalid(format!("{title} is {value:.40}; it must be {allowed}"))
    }

    /// The number to store for a modder's value. Returns `None` if the unit does not allow it.
    pub(super) fn store(&self, value: &Value) -> Option<i64> {
        let stored = match (&self.form, value) {
            (Form::Count { offset }, Value::Number(number)) => number.checked_sub(*offset)?,
            (Form::Scaled { numerator, denominator }, Value::Decimal(decimal)) => {
                divide_rounded(decimal.checked_mul(*denominator)?, numerator * Value::DECIMAL)
            }
            (Form::Steps { show }, Value::Number(number)) => {
                (self.min_stored..=self.max_stored).find(|&stored| show(stored) == *number)?
            }
            (Form::Flag, Value::Flag(flag)) => i64::from(*flag),
            (Form::Named(names), Value::Text(label)) => names.find_label(label)?.stored,
            (Form::Named(names), Value::Number(number)) => names.find_file(*number)?.stored,
            _ => return None,
        };
        (self.min_stored..=self.max_stored).contains(&stored).then_some(stored)
    }
}

impl Names {
    fn new(values: Vec<NamedValue>) -> Self {
        let mut seen = BTreeSet::new();
        let mut ambiguous_labels = BTreeSet::new();
        for value in &values {
            if !seen.insert(&value.label) {
                ambiguous_labels.insert(value.label.clone());
            }
        }
        let labels = values.iter().map(|value| value.label.clone()).collect();
        Self { values, labels, ambiguous_labels }
    }

    /// The label of a stored number, or its file's number if the label would not tell which it is.
    fn show(&self, stored: i64) -> Option<Value> {
        let value = self.values.iter().find(|value| value.stored == stored)?;
        let is_unclear = value.label.is_empty() || self.ambiguous_labels.contains(&value.label);
        match value.file_number {
            Some(number) if is_unclear => Some(Value::Number(number as i64)),
            _ => Some(Value::Text(value.label.clone())),
        }
    }

    /// The first value that has this label, in capitals or not.
    fn find_label(&self, label: &str) -> Option<&NamedValue> {
        if label.is_empty() {
            return None;
        }
        self.values.iter().find(|value| value.label.eq_ignore_ascii_case(label))
    }

    /// The asset whose file has this number. No file has a negative one.
    fn find_file(&self, number: i64) -> Option<&NamedValue> {
        let number = usize::try_from(number).ok()?;
        self.values.iter().find(|value| value.file_number == Some(number))
    }
}

/// Divides, and rounds to the nearest whole number.
fn divide_rounded(dividend: i64, divisor: i64) -> i64 {
    (dividend as f64 / divisor as f64).round() as i64
}
