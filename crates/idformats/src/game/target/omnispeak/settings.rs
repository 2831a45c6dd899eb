//! Turns the edited settings of the EXE, other than the states, into Omnispeak's variables.

use std::collections::BTreeMap;

use super::variables::{Values, Variable, Variables};
use crate::asset::{Setting, Settings, Value};
use crate::engine::Assets;
use crate::{Kind, cp437};

/// What Omnispeak's array of songs holds for a level without one.
const SILENCE: i64 = -1;

/// The file of the texts that have no name. Each is found among the variables by its words.
const TEXTS: &str = "texts";

/// Gathers the variables that differ from Omnispeak's own.
pub(super) struct ChangedVariables<'a> {
    /// The variables as Omnispeak has them without the mod.
    unchanged: &'a Variables,
    /// The edited game, whose effects and songs the settings name.
    assets: &'a dyn Assets,
    pub by_name: BTreeMap<String, Variable>,
}

impl<'a> ChangedVariables<'a> {
    pub fn new(unchanged: &'a Variables, assets: &'a dyn Assets) -> Self {
        Self { unchanged, assets, by_name: BTreeMap::new() }
    }

    /// Gives the number in the variable `name` the value that `change` makes of it.
    pub fn change_number(&mut self, name: &str, change: impl FnOnce(i64) -> i64) {
        let number = change(self.unchanged.number(&format!("@{name}")));
        self.set(name, 0, Element::Number(number));
    }

    /// Takes over the setting at `index` in the `edited` settings of the file with the name `file`.
    /// Returns whether Omnispeak has a variable for it.
    pub fn carry(
        &mut self,
        file: &str,
        original: &Settings,
        edited: &Settings,
        index: usize,
    ) -> bool {
        let setting = &edited.items[index];
        let Some(element) = self.element_for(setting) else { return false };
        if file == TEXTS {
            return self.replace_text(&original.items[index].value, &element);
        }

        let Some(name) = variable_for(file, &setting.key) else { return false };
        let earlier = edited.items[..index].iter().filter(|other| other.key == setting.key);
        self.set(name, setting.level.unwrap_or(earlier.count()), element)
    }

    fn element_for(&self, setting: &Setting) -> Option<Element> {
        let position_of = |kind: Kind| self.assets.position_of(kind, &setting.value);
        Some(match (setting.key.as_str(), &setting.value) {
            ("song", _) => Element::Number(position_of(Kind::Music).map_or(SILENCE, |n| n as i64)),
            ("sound", _) => Element::Number(position_of(Kind::SoundPc)? as i64),
            (_, Value::Number(number)) => Element::Number(*number),
            (_, Value::Text(text)) => Element::Text(encode(text)),
            _ => return None,
        })
    }

    /// Puts `new` wherever Omnispeak has the text `old`. Returns whether it has.
    fn replace_text(&mut self, old: &Value, new: &Element) -> bool {
        let Value::Text(old) = old else { return false };
        let old = encode(old);
        let mut is_found = false;
        for (name, variable) in &self.unchanged.by_name {
            let Values::Texts(texts) = &variable.values else { continue };
            for (position, text) in texts.iter().enumerate() {
                if text.trim_ascii_end() == old.trim_ascii_end() {
                    is_found |= self.set(name, position, new.clone());
                }
            }
        }
        is_found
    }

    /// Sets one element of a variable. Returns whether Omnispeak has such an element.
    fn set(&mut self, name: &str, position: usize, element: Element) -> bool {
        let Some(unchanged) = self.unchanged.by_name.get(name) else { return false };
        let mut variable = self.by_name.get(name).unwrap_or(unchanged).clone();
        match (&mut variable.values, element) {
            (Values::Numbers(numbers), Element::Number(new)) if position < numbers.len() => {
                numbers[position] = new;
            }
            (Values::Texts(texts), Element::Text(new)) if position < texts.len() => {
                texts[position] = new;
            }
            _ => return false,
        }
        if variable != *unchanged {
            self.by_name.insert(name.into(), variable);
        }
        true
    }
}

/// The name of the variable that stands for `key` in the settings of `file`. Where several settings
/// have that key, they are the variable's elements, in their order.
fn variable_for(file: &str, key: &str) -> Option<&'static str> {
    Some(match (file, key) {
        ("levels", "name") => "ck_str_levelNames",
        ("levels", "message") => "ck_str_levelEntryText",
        ("levels", "song") => "CK_LevelMusic",
        ("gameplay", "sound") => "ck_itemSounds",
        ("gameplay", "count") => "CK4_NumCouncilsToRescue",
        ("high_scores", "name") => "ck_defaultHighScoreNames",
        ("high_scores", "score") => "ck_defaultHighScores",
        ("high_scores", "council_members") => "ck_defaultHighScoreArgs",
        _ => return None,
    })
}

/// One element of a variable.
#[derive(Clone)]
enum Element {
    Number(i64),
    Text(Vec<u8>),
}

/// Gives a text in code page 437. A character that it lacks was refused when the text was set.
fn encode(text: &str) -> Vec<u8> {
    let characters = text.split_inclusive('\n').flat_map(cp437::plain_characters);
    characters.filter_map(|(_, character)| cp437::encode(character)).collect()
}
