//! Which assets can be added to the game, and how far VSWAP can grow.

use super::legend::DOOR_PAGES;
use super::profiles::is_spear;
use super::values::{LAST_WALL_IN_PORTS, WALLS};
use crate::Kind;
use crate::Revision;
use crate::engine::{Assets, Growth, Limit, Report, Rule, Spot};

/// The engine keeps 18 bytes for each page in one segment.
const PAGES: Limit = Limit {
    rule: Rule::refuse("wolf-pages").dos_only().since(Revision::Fourth),
    most: 3_640,
    unit: "pages of walls, sprites and recordings",
    remedy: "Remove some of the added ones, or shorten the recordings",
};

pub(super) const RULES: &[Rule] = &[PAGES.rule];

/// The bytes of a recording that one page holds.
const PAGE_SIZE: usize = 4096;

/// How the section of this kind can grow. The engine finds the doors at the end of the walls.
pub(super) fn growth(kind: Kind) -> Option<Growth> {
    match kind {
        Kind::Wall => Some(Growth {
            trailing_slots: DOOR_PAGES,
            max_number: LAST_WALL_IN_PORTS.into(),
            max_number_in_dos: Some((*WALLS.end()).into()),
        }),
        Kind::Sprite | Kind::SoundDigital => Some(Growth::ANY_ENGINE),
        Kind::Picture | Kind::SoundPc | Kind::SoundAdlib | Kind::Music => {
            Some(Growth::OTHER_ENGINE)
        }
        _ => None,
    }
}

/// How many assets of each kind came with one release.
#[derive(Clone, Copy)]
struct StockLens {
    wall_pages: usize,
    sprites: usize,
    /// The recordings in VSWAP's list, of which the shareware lacks some.
    recordings: usize,
    pictures: usize,
    effects: usize,
    songs: usize,
}

const APOGEE_1_4: StockLens = StockLens {
    wall_pages: 106,
    sprites: 436,
    recordings: 46,
    pictures: 144,
    effects: 87,
    songs: 27,
};
/// Later publishers left out the pictures of Apogee's manual.
const LATER_1_4: StockLens = StockLens { pictures: 132, ..APOGEE_1_4 };
const APOGEE_1_1: StockLens = StockLens { sprites: 434, pictures: 141, ..APOGEE_1_4 };
const APOGEE_1_0: StockLens = StockLens {
    wall_pages: 64,
    sprites: 388,
    recordings: 35,
    pictures: 136,
    effects: 73,
    songs: 27,
};
const SPEAR: StockLens = StockLens {
    wall_pages: 134,
    sprites: 421,
    recordings: 40,
    pictures: 147,
    effects: 81,
    songs: 24,
};
const SPEAR_DEMO: StockLens = StockLens { pictures: 125, ..SPEAR };

/// How many assets of one kind came with each release of a version.
pub(super) fn stock_lens(id: &str, version: &str, kind: Kind) -> Vec<usize> {
    let releases: &[StockLens] = match (id, version) {
        ("SDM", _) => &[SPEAR_DEMO],
        _ if is_spear(id) => &[SPEAR],
        (_, "1.0") => &[APOGEE_1_0],
        (_, "1.1" | "1.2") => &[APOGEE_1_1],
        ("WL1", "1.4") => &[APOGEE_1_4],
        (_, "1.4") => &[APOGEE_1_4, LATER_1_4],
        _ => &[],
    };
    let len_in = |release: &StockLens| match kind {
        Kind::Wall => Some(release.wall_pages),
        Kind::Sprite => Some(release.sprites),
        Kind::SoundDigital => Some(release.recordings),
        Kind::Picture => Some(release.pictures),
        Kind::SoundPc | Kind::SoundAdlib => Some(release.effects),
        Kind::Music => Some(release.songs),
        _ => None,
    };
    releases.iter().filter_map(len_in).collect()
}

/// Checks the number of pages, and blames the last edited asset that the stock game lacks.
pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    let Some(first_wall) = assets.section(Kind::Wall).first() else { return };
    let kinds = [Kind::Wall, Kind::Sprite, Kind::SoundDigital, Kind::Raw];
    let all_slots = kinds.into_iter().flat_map(|kind| assets.slots(kind));

    let mut page_count = 0;
    let mut culprit = None;
    for &slot in all_slots.filter(|slot| slot.archive == first_wall.archive) {
        let len = assets.chunk(slot, 0).map_or(0, <[u8]>::len);
        page_count += len.div_ceil(PAGE_SIZE).max(1);
        if !assets.is_stock_slot(slot) && assets.is_touched(slot) && len > 0 {
            culprit = Some(slot);
        }
    }
    if let Some(slot) = culprit {
        report.on(slot).check_limit(PAGES, page_count, Spot::Whole);
    }
}
