//! The table that says which effect plays which digitised sound. It becomes
//! `program/recordings.toml`.
//!
//! Each row of the table is two words: an effect and a recording. The number of effects ends it. An
//! effect without a row plays its AdLib or speaker form.

use std::collections::BTreeMap;

use crate::asset::{Setting, SettingEdit, Value};
use crate::bytes::from_words;
use crate::engine::fields::{Code, RECORDINGS, Unit};
use crate::engine::region::{Output, Program, Region};
use crate::exe::Patch;
use crate::{Error, Kind, Result};

/// In `InitDigiMap`: a loop copies each row into an array, until an effect equals their number.
const COPY_ROWS: &str = "BF<rows> EB0E 8B1D D1E3 8B4502 8987.... 83C704 833D[effects:1] 75ED";

const ROW_LEN: usize = 4;
/// What [`Unit::asset`] stores for no recording.
const NO_RECORDING: i64 = -1;

/// The table in one EXE.
struct Table {
    address: usize,
    /// The number of effects, which also ends the table.
    effect_count: u16,
    /// The effect and the recording of each row, in the table's order.
    rows: Vec<(u16, u16)>,
}

impl Table {
    fn find(program: &Program<'_>) -> Option<Self> {
        let code = Code::learn(program.patched, &[COPY_ROWS])?;
        let address = code.table("rows")?;
        let effect_count = code.figure("effects")?.value as u16;

        let mut rows = Vec::new();
        for row_address in (address..).step_by(ROW_LEN).take(effect_count.into()) {
            let effect = code.memory.word(row_address)? as u16;
            if effect >= effect_count {
                return (effect == effect_count).then_some(Self { address, effect_count, rows });
            }
            rows.push((effect, code.memory.word(row_address + 2)? as u16));
        }
        None
    }

    /// The patch that gives the table the rows of `recordings`, which has each effect's recording.
    /// The rows that stay keep their places, so that the patch is small.
    fn patch(&self, recordings: &BTreeMap<u16, u16>, room: usize) -> Result<Patch> {
        if recordings.len() > room {
            return Err(Error::engine_limit(
                recordings.len(),
                room,
                format!(
                    "{} effects have a recording, but the game has room for {room}. Set others to \
                 \"none\", and they play their AdLib sound",
                    recordings.len()
                ),
            ));
        }
        let had_row = |effect: &u16| self.rows.iter().any(|(other, _)| other == effect);
        let mut new_effects = recordings.keys().copied().filter(|effect| !had_row(effect));
        let mut effects: Vec<u16> = Vec::new();
        for &(effect, _) in &self.rows {
            let stays = recordings.contains_key(&effect) && !effects.contains(&effect);
            effects.extend(if stays { Some(effect) } else { new_effects.next() });
        }
        effects.extend(new_effects);

        let mut words: Vec<u16> =
            effects.iter().flat_map(|effect| [*effect, recordings[effect]]).collect();
        // Spare rows end the table too, which lets them be counted when it is read again.
        words.resize(2 * room + 1, self.effect_count);
        Ok(Patch::new(self.address, from_words(&words)))
    }

    /// How many rows the table has room for: its own, and the spare ones that an edit has left.
    fn room(&self, program: &Program<'_>) -> usize {
        let after_end = self.address + ROW_LEN * self.rows.len() + 2;
        let words = (after_end..).step_by(2).map_while(|address| program.patched.word(address));
        let spare_words = words.take_while(|&word| word == usize::from(self.effect_count)).count();
        self.rows.len() + spare_words / 2
    }
}

/// The settings of the table, or `None` if the table is not found.
pub(super) fn region(program: &Program<'_>) -> Option<Region> {
    let table = Table::find(program)?;
    let room = table.room(program);
    let unit = Unit::asset(program, Kind::SoundDigital, 0, Some("none"));
    // Of two rows for one effect, the later one counts.
    let recordings: BTreeMap<u16, u16> = table.rows.iter().copied().collect();

    let mut effects = Vec::new();
    let mut settings = Vec::new();
    for (effect, asset) in (0..table.effect_count).zip(program.assets_of_kind(Kind::SoundPc)) {
        let stored = recordings.get(&effect).map_or(NO_RECORDING, |&recording| recording.into());
        // A row that names a recording which the game lacks stays as it is.
        let Some(value) = unit.show(stored) else { continue };
        let key =
            if asset.name.is_empty() { format!("effect_{effect}") } else { asset.name.clone() };
        settings.push(setting(&key, value, &unit));
        effects.push(effect);
    }

    let about = format!(
        "Each key is a sound effect, and its value is the recording that the game plays for it.\n\
         With \"none\", the effect plays its AdLib or speaker sound.\n\
         At most {room} effects can have a recording."
    );
    let write = move |edits: &[SettingEdit<'_>], output: &mut Output<'_>| {
        let mut recordings = recordings.clone();
        for edit in edits {
            match unit.store_setting(edit.setting)? {
                NO_RECORDING => recordings.remove(&effects[edit.index]),
                recording => recordings.insert(effects[edit.index], recording as u16),
            };
        }
        output.patches.push(table.patch(&recordings, room)?);
        Ok(())
    };
    Region::from_settings(RECORDINGS, about, settings, write)
}

fn setting(key: &str, value: Value, unit: &Unit) -> Setting {
    Setting { note: Some(unit.describe()), labels: unit.labels(), ..Setting::new(None, key, value) }
}
