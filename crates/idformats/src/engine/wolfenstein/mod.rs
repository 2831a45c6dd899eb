//! Wolfenstein 3D and Spear of Destiny.

mod art;
mod finishing;
mod gameplay;
mod gameplay_rules;
mod labels;
mod legend;
mod level_tables;
mod objects;
mod palette;
mod program;
mod walls;

use super::grid::Grid;
use super::pages::Page;
use super::region::{Contents, Program};
use super::{
    Assets, Family, Labels, Plane, Profile, Report, Rule, Slot, Subject, UsualFile, common, help,
    related_games,
};
use crate::Kind;
use crate::asset::Palette;
use crate::corrections::Corrections;

const SHAREWARE: &[(usize, &str)] =
    &[(287_312, "1.0"), (285_504, "1.1"), (286_992, "1.2"), (287_040, "1.4")];
const REGISTERED: &[(usize, &str)] =
    &[(288_192, "1.1"), (247_790, "1.4"), (248_046, "1.4"), (254_014, "1.4")];
/// Apogee's 1.4 has a manual, which later publishers left out.
const LAYOUTS: &[(usize, &str)] = &[(158, "1.1 or 1.2"), (161, "1.4"), (149, "1.4")];
const SPEAR: &[(usize, &str)] = &[(287_776, "1.0"), (246_430, "1.4")];
const PROFILES: &[Profile] = &[
    Profile {
        layouts: &[(148, "1.0"), (153, "1.1 or 1.2"), (156, "1.4")],
        ..Profile::new("WL1", "Wolfenstein 3D (shareware)", SHAREWARE)
    },
    Profile {
        layouts: LAYOUTS,
        ..Profile::new("WL3", "Wolfenstein 3D (three episodes)", REGISTERED)
    },
    Profile { layouts: LAYOUTS, ..Profile::new("WL6", "Wolfenstein 3D", REGISTERED) },
    Profile {
        layouts: &[(133, "1.0")],
        ..Profile::new("SDM", "Spear of Destiny (demo)", &[(237_726, "1.0")])
    },
    Profile::new("SOD", "Spear of Destiny", SPEAR),
    Profile::new("SD1", "Spear of Destiny", SPEAR),
    Profile::new("SD2", "Spear of Destiny: Return to Danger", SPEAR),
    Profile::new("SD3", "Spear of Destiny: Ultimate Challenge", SPEAR),
];

const SIDE: usize = 64;
const LEVEL_SLOTS: usize = 60;
const GAP: Rule = Rule::warn("wolf-slot-gap");
const HELP_PAGE: Page = Page {
    margin: 16,
    rows: 15,
    color_digits: 2,
    paper: 0x11,
    ink: 0,
    foot: "help_frame_bottom",
    number: (213, 183, 0x4F),
    has_tabs: true,
};

const USUAL_FILES: &[UsualFile] = &[
    UsualFile::LEVELS,
    UsualFile::TEXTS,
    UsualFile::GAMEPLAY,
    UsualFile::STATES,
    UsualFile::HIGH_SCORES,
    UsualFile::PALETTE,
    UsualFile::SIGN_ON,
];

/// Spear has other colours, objects and bosses.
fn is_spear(id: &str) -> bool {
    matches!(id, "SDM" | "SOD" | "SD1" | "SD2" | "SD3")
}

pub(super) struct Wolfenstein;

impl Family for Wolfenstein {
    fn profiles(&self) -> &'static [Profile] {
        PROFILES
    }

    fn sprite_counts(&self) -> Vec<usize> {
        legend::SPRITE_SHIFTS.map(|(count, _)| count).into()
    }

    fn legend(&self, assets: &dyn Assets) -> Vec<Plane> {
        vec![
            Plane::symbols("walls", legend::walls(assets)),
            Plane::symbols("objects", legend::objects(assets)),
            Plane::symbols("extra", Vec::new()),
        ]
    }

    fn level_switches(&self, _: &str, level: usize) -> Option<String> {
        Some(format!("TEDLEVEL {level} HARD NOWAIT"))
    }

    fn labels(&self, id: &str) -> Option<&'static Labels> {
        labels::of(id)
    }

    fn rules(&self) -> Vec<Rule> {
        [&[GAP], art::RULES, finishing::RULES, objects::RULES, walls::RULES].concat()
    }

    fn check(&self, assets: &dyn Assets, report: &mut Report) {
        art::check(assets, report);
        help::check(assets, &HELP_PAGE, report);
        gameplay_rules::check(assets, report);
        for slot in assets.touched(Kind::Level) {
            let (Some(level), report) = (assets.level(slot), &mut report.on(slot)) else {
                continue;
            };
            common::check_slot(slot, LEVEL_SLOTS, report);
            check_gap(assets, slot, report);
            if (level.width(), level.height()) != (SIDE, SIDE) {
                common::wrong_size(common::LEVEL_SIZE, &level, SIDE, "exactly 64x64", report);
            }
            let [walls, objects] = [0, 1].map(|plane| Grid::of(&level, plane));
            walls::check(assets, walls, objects, report);
            finishing::check(assets, walls, objects, report);
            objects::check(assets, walls, objects, report);
        }
    }

    fn help_page(&self) -> Option<&'static Page> {
        Some(&HELP_PAGE)
    }

    fn program(&self, found: &Program<'_>) -> Contents {
        let mut contents = program::find(found);
        if related_games::find(found.id).is_none() {
            gameplay::add(&mut contents, found);
        }
        contents
    }

    fn usual_files(&self, _: &str) -> &'static [UsualFile] {
        USUAL_FILES
    }

    fn music_rate(&self) -> u32 {
        700
    }

    fn cell_size(&self) -> usize {
        64
    }

    fn stock_palette(&self, id: &str) -> Option<Palette> {
        Some(palette::stock(is_spear(id)))
    }

    fn find_palette(&self, image: &[u8], corrections: Corrections) -> Option<(usize, Palette)> {
        palette::find(image)
            .or_else(|| palette::find_by_shape(image).filter(|_| corrections.finds_any_palette))
    }

    fn picture_palettes(&self, sizes: &[[u16; 2]], chunks: &[usize]) -> Vec<Option<usize>> {
        palette::of_pictures(sizes, chunks)
    }

    fn suits_palette(&self, screen: &[u8], own: &Palette, usual: &Palette) -> bool {
        palette::suits(screen, own, usual)
    }
}

/// ECWolf stops reading levels at the first empty slot.
fn check_gap(assets: &dyn Assets, slot: Slot, report: &mut Subject<'_>) {
    let mut earlier = assets
        .slots(Kind::Level)
        .iter()
        .filter(|other| other.archive == slot.archive && other.index < slot.index);
    if let Some(gap) = earlier.find(|&&other| !assets.is_filled(other)) {
        let gap = gap.index;
        let index = slot.index;
        report.whole(
            GAP,
            format!(
                "slot {gap} is empty, so ECWolf will not see level {index}. Fill the slots in order"
            ),
        );
    }
}
