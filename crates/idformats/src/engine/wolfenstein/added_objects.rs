//! The static objects that added sprites become in a source port.
//!
//! An added sprite that no setting names can be placed in a level. Its value follows from the number
//! of its addition alone, so that no other edit changes what a level shows.

use std::collections::BTreeSet;
use std::ops::RangeInclusive;

use super::actor_sprites::Look;
use super::profiles::is_spear;
use super::statics::Statics;
use super::values::TURNS;
use crate::engine::grid::Grid;
use crate::engine::{AddedObject, Assets, Meaning, Rule, SlotReport};
use crate::{Kind, Revision};

const OBJECT_IN_DOS: Rule = Rule::refuse("wolf-added-object").dos_only().since(Revision::Fourth);
const SHARED_VALUE: Rule = Rule::refuse("wolf-object-number").since(Revision::Fourth);

pub(super) const RULES: &[Rule] = &[OBJECT_IN_DOS, SHARED_VALUE];

/// The value for the first row after the engine's table of static objects.
const FIRST_VALUE: u16 = 72;
const FIRST_VALUE_IN_SPEAR: u16 = 76;
/// The values for the objects that find no room below the turning points. They lie past all actors.
const HIGH_VALUES: RangeInclusive<u16> = 300..=999;

/// The game's added objects, in the order of their values. Two may have the same value.
pub(super) fn list(assets: &dyn Assets) -> Vec<AddedObject> {
    let sprites = assets.section(Kind::Sprite);
    // Most games have no added sprite, and are spared the search of their EXE.
    if sprites.iter().all(|&sprite| assets.addition_number(sprite).is_none()) {
        return Vec::new();
    }

    let shown = sprites_in_settings(assets);
    let mut objects = Vec::new();
    for (position, &sprite) in sprites.iter().enumerate() {
        if let Some(number) = assets.addition_number(sprite)
            && !shown.contains(&position)
            && let Some(value) = value_for(number, is_spear(assets.id()))
        {
            objects.push(AddedObject { value, sprite });
        }
    }
    objects
}

/// The value for the addition with this `number`. Numbers count from 1.
fn value_for(number: usize, in_spear: bool) -> Option<u16> {
    let first = if in_spear { FIRST_VALUE_IN_SPEAR } else { FIRST_VALUE };
    (first..*TURNS.start()).chain(HIGH_VALUES).nth(number.checked_sub(1)?)
}

/// The positions of the sprites that an edit has given to a stock object or a state. An unedited row
/// may point past the game's last sprite, and does not mean an addition.
fn sprites_in_settings(assets: &dyn Assets) -> BTreeSet<usize> {
    let mut shown = BTreeSet::new();
    let (old_statics, new_statics) = (Statics::of(assets.original()), Statics::of(assets));
    for ((_, old), (_, new)) in old_statics.all().zip(new_statics.all()) {
        if new.sprite != old.sprite {
            shown.insert(new.sprite);
        }
    }
    if let (Some(old_states), Some(new_states)) = (assets.original().states(), assets.states()) {
        for state in new_states.states() {
            if let Some(look) = Look::of(state)
                && old_states.get(state.address).and_then(Look::of) != Some(look)
            {
                shown.extend(look.sprites());
            }
        }
    }
    shown
}

/// The names and pictures of the added objects, for a level editor.
pub(super) fn meanings(assets: &dyn Assets) -> Vec<Meaning> {
    let mut objects = list(assets);
    objects.dedup_by_key(|object| object.value);
    let meaning =
        |AddedObject { value, sprite }| Meaning::new(value, "object").shown_by(Some(sprite));
    objects.into_iter().map(meaning).collect()
}

/// Checks each cell of a level's `objects` that has one of the `added` ones.
pub(super) fn check(
    assets: &dyn Assets,
    added: &[AddedObject],
    objects: Grid<'_>,
    report: &mut SlotReport<'_>,
) {
    for (cell, value) in objects.nonzero_cells() {
        let with_value = added.iter().filter(|object| object.value == value);
        let mut labels = with_value.filter_map(|object| assets.name(object.sprite));
        let Some(label) = labels.next() else { continue };

        let message = format!(
            "object {value} is the added sprite {label}, and the DOS game has no room for a new \
             object. Pack with --target ecwolf or --target wolf4sdl, or give the sprite to a stock \
             object in objects.toml"
        );
        report.add_at_cell(OBJECT_IN_DOS, cell, message);
        if let Some(other) = labels.next() {
            let message = format!(
                "object {value} may be {label} or {other}, since the files of both start with the \
                 same number. Give one file a free number, and place that object again"
            );
            report.add_at_cell(SHARED_VALUE, cell, message);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_skip_those_that_the_game_uses() {
        let values = [0, 1, 18, 19, 718, 719].map(|number| value_for(number, false));
        assert_eq!(values, [None, Some(72), Some(89), Some(300), Some(999), None]);
        assert_eq!([1, 14, 15].map(|number| value_for(number, true)), [76, 89, 300].map(Some));
    }
}
