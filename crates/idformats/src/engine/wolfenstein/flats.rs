//! The pictures on floors and ceilings, called *flats*, which source ports read from the third plane.
//!
//! A value has the ceiling in its high byte and the floor in its low one. Each byte is the page of
//! one side of a wall, and 0 leaves the level's plain colour.

use super::{FLAT_PLANE, legend};
use crate::Kind;
use crate::asset::Level;
use crate::engine::common::MISSING_ART;
use crate::engine::grid::Grid;
use crate::engine::{Assets, Meaning, Rule, Slot, SlotReport};

const FLATS_IN_DOS: Rule = Rule::warn("wolf-flats").dos_only();

pub(super) const RULES: &[Rule] = &[FLATS_IN_DOS];

/// The pages that a modder can paint with. The doors are left out, since an added wall moves them.
pub(super) fn meanings(assets: &dyn Assets) -> Vec<Meaning> {
    if !assets.corrections().third_plane_has_flats {
        return Vec::new();
    }
    let pages = &assets.section(Kind::Wall)[..legend::first_door_page(assets)];
    let mut meanings = Vec::new();
    for (page, &slot) in (0..=u8::MAX).zip(pages).skip(1) {
        // The dark side of an added wall may have no image of its own.
        let is_light_side = page.is_multiple_of(2);
        let is_added = assets.addition_number(slot).is_some();
        let has_image = if is_added { is_light_side } else { assets.is_filled(slot) };
        if has_image {
            let meaning = Meaning::new(page.into(), "flat").with_traits(assets.label(slot));
            meanings.push(meaning.shown_by(Some(slot)));
        }
    }
    meanings
}

/// Checks the flats that the original level does not have.
pub(super) fn check(assets: &dyn Assets, slot: Slot, level: &Level, report: &mut SlotReport<'_>) {
    let Some(values) = level.plane(FLAT_PLANE) else { return };
    if !assets.corrections().third_plane_has_flats || values.iter().all(|&value| value == 0) {
        return;
    }
    let original = assets.original().level(slot);
    if original.is_some_and(|original| original.plane(FLAT_PLANE) == Some(values)) {
        return;
    }

    let message = "the level has floors or ceilings, which the DOS game does not draw. To see \
        them, pack with --target wolf4sdl or --target ecwolf";
    report.add_for_whole(FLATS_IN_DOS, message);

    let pages = assets.section(Kind::Wall);
    let lacks_art = |&page: &u8| {
        page != 0 && pages.get(usize::from(page)).is_none_or(|&slot| !assets.is_filled(slot))
    };
    for (cell, value) in Grid::new(level, FLAT_PLANE).nonzero_cells() {
        if let Some(page) = value.to_le_bytes().into_iter().find(lacks_art) {
            let message = format!(
                "the floor or ceiling is page {page}, which has no wall. Use a tile from the \
                 tileset flats"
            );
            report.add_at_cell(MISSING_ART, cell, message);
        }
    }
}
