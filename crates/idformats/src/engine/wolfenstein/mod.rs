//! Wolfenstein 3D and Spear of Destiny.
//!
//! | Modules | Job |
//! | --- | --- |
//! | `profiles` | The known games |
//! | `values`, `legend`, `labels` | What the values in levels mean, and the assets' names |
//! | `walls`, `objects`, `visibility`, `finishing` | The rules for levels |
//! | `art`, `gameplay_rules` | The rules for all other edits |
//! | `palette` | The game's colours |
//! | `program`, `level_tables` | The screen, the texts and the levels' tables in the EXE |
//! | `gameplay`, `enemies`, `states` | The figures in the EXE |

mod art;
mod driver;
mod enemies;
mod finishing;
mod gameplay;
mod gameplay_rules;
mod labels;
mod legend;
mod level_tables;
mod objects;
mod palette;
mod profiles;
mod program;
mod states;
mod values;
mod visibility;
mod walls;

use super::driver::Driver;
use super::grid::Grid;
use super::pages::Page;
use super::region::{Contents, Program};
use super::{
    Assets, Family, Labels, Plane, Profile, Report, Rule, Slot, SlotReport, UsualFile, common,
    help, related_games,
};
use crate::Kind;
use crate::asset::{Level, Palette};
use crate::corrections::Corrections;

/// The numbers of the planes that the engine reads.
const WALL_PLANE: usize = 0;
const OBJECT_PLANE: usize = 1;

/// The width and the height of every level, in cells.
const LEVEL_SIDE: usize = 64;
/// The number of levels that the engine can load.
const LEVEL_SLOTS: usize = 60;

const SLOT_GAP: Rule = Rule::warn("wolf-slot-gap");

const HELP_PAGE: Page = Page {
    margin: 16,
    rows: 15,
    color_digits: 2,
    paper: 0x11,
    ink: 0,
    frame_foot_label: "help_frame_bottom",
    page_number: (213, 183, 0x4F),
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

pub(super) struct Wolfenstein;

impl Family for Wolfenstein {
    fn profiles(&self) -> &'static [Profile] {
        profiles::PROFILES
    }

    fn sprite_counts(&self) -> Vec<usize> {
        legend::SPRITE_LAYOUTS.iter().map(|layout| layout.count).collect()
    }

    fn legend(&self, assets: &dyn Assets) -> Vec<Plane> {
        vec![
            Plane::symbols("walls", legend::wall_meanings(assets)),
            Plane::symbols("objects", legend::object_meanings(assets)),
            Plane::symbols("extra", Vec::new()),
        ]
    }

    fn level_switches(&self, _: &str, level: usize) -> Option<String> {
        Some(format!("TEDLEVEL {level} HARD NOWAIT"))
    }

    fn labels(&self, id: &str) -> Option<&'static Labels> {
        labels::for_game(id)
    }

    fn driver(&self) -> Option<&dyn Driver> {
        Some(self)
    }

    fn rules(&self) -> Vec<Rule> {
        [&[SLOT_GAP], art::RULES, finishing::RULES, objects::RULES, visibility::RULES, walls::RULES]
            .concat()
    }

    fn check(&self, assets: &dyn Assets, report: &mut Report) {
        art::check(assets, report);
        help::check(assets, &HELP_PAGE, report);
        gameplay_rules::check(assets, report);
        for slot in assets.touched(Kind::Level) {
            if let Some(level) = assets.level(slot) {
                check_level(assets, slot, &level, &mut report.on(slot));
            }
        }
    }

    fn help_page(&self) -> Option<&'static Page> {
        Some(&HELP_PAGE)
    }

    fn find_in_program(&self, program: &Program<'_>) -> Contents {
        let mut contents = program::find_contents(program);
        if related_games::find(program.id).is_none() {
            gameplay::add_regions(&mut contents, program);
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
        Some(palette::stock(id))
    }

    fn find_palette(&self, image: &[u8], corrections: Corrections) -> Option<(usize, Palette)> {
        match palette::find_by_stock_row(image) {
            None if corrections.finds_any_palette => palette::find_by_shape(image),
            found => found,
        }
    }

    fn picture_palettes(&self, sizes: &[[u16; 2]], chunks: &[usize]) -> Vec<Option<usize>> {
        palette::assign_to_pictures(sizes, chunks)
    }

    fn suits_palette(&self, screen: &[u8], candidate: &Palette, usual: &Palette) -> bool {
        palette::suits_better(screen, candidate, usual)
    }
}

fn check_level(assets: &dyn Assets, slot: Slot, level: &Level, report: &mut SlotReport<'_>) {
    common::check_slot(slot, LEVEL_SLOTS, report);
    check_slot_gap(assets, slot, report);
    if level.width() != LEVEL_SIDE || level.height() != LEVEL_SIDE {
        common::report_wrong_size(common::LEVEL_SIZE, level, LEVEL_SIDE, "exactly 64x64", report);
    }

    let walls = Grid::new(level, WALL_PLANE);
    let objects = Grid::new(level, OBJECT_PLANE);
    walls::check(assets, walls, objects, report);
    finishing::check(assets, walls, objects, report);
    objects::check(assets, walls, objects, report);
}

/// Warns of an empty slot before a level, because ECWolf stops reading levels at the first one.
fn check_slot_gap(assets: &dyn Assets, slot: Slot, report: &mut SlotReport<'_>) {
    let first_gap = assets
        .slots(Kind::Level)
        .iter()
        .filter(|other| other.archive == slot.archive && other.index < slot.index)
        .find(|&&earlier| !assets.is_filled(earlier));
    if let Some(gap) = first_gap {
        let message = format!(
            "slot {} is empty, so ECWolf will not see level {}. Number the levels without gaps",
            gap.index, slot.index
        );
        report.add_for_whole(SLOT_GAP, message);
    }
}
