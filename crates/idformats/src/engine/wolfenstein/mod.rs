//! Wolfenstein 3D and Spear of Destiny.
//!
//! | Modules | Job |
//! | --- | --- |
//! | `profiles` | The known games |
//! | `values`, `legend`, `labels` | What the values in levels mean, and the assets' names |
//! | `statics`, `actor_sprites` | What the EXE's tables say of objects and actors |
//! | `plan`, `walk`, `sightings` | A level as the rules see it, and where the player can go in it |
//! | `walls`, `areas`, `objects`, `visibility`, `finishing`, `missing_art` | The rules for levels |
//! | `art`, `alertness`, `death_camera`, `drops`, `gameplay_rules` | The rules for all other edits |
//! | `growth`, `recordings` | What can be added, and which effect plays which recording |
//! | `flats`, `added_objects` | Floors, ceilings and new objects, which only source ports show |
//! | `palette` | The game's colours |
//! | `program`, `level_tables` | The screen, the texts and the levels' tables in the EXE |
//! | `gameplay`, `enemies`, `pickups`, `damage`, `states`, `object_settings` | The figures in the EXE |

mod actor_sprites;
mod added_objects;
mod alertness;
mod areas;
mod art;
mod damage;
mod death_camera;
mod driver;
mod drops;
mod enemies;
mod finishing;
mod flats;
mod gameplay;
mod gameplay_rules;
mod growth;
mod labels;
mod landmarks;
mod legend;
mod level_tables;
mod missing_art;
mod object_settings;
mod objects;
mod palette;
mod pickups;
mod plan;
mod printing;
mod profiles;
mod program;
mod recordings;
mod sightings;
mod states;
mod statics;
mod values;
mod victory_run;
mod visibility;
mod walk;
mod walls;

pub(crate) use self::profiles::is_spear;

use self::missing_art::MissingArt;
use self::plan::Plan;
use self::sightings::Sightings;
use self::statics::Statics;
use self::walk::{Slide, Walk};
use super::driver::Driver;
use super::pages::Page;
use super::region::{Contents, Program};
use super::{
    AddedObject, Assets, Family, Growth, Labels, Plane, Profile, Report, Rule, Slot, SlotReport,
    UsualFile, common, help, related_games,
};
use crate::Kind;
use crate::asset::{Level, Palette};
use crate::corrections::Corrections;
use crate::threads;

/// The numbers of the planes that the engine reads.
const WALL_PLANE: usize = 0;
const OBJECT_PLANE: usize = 1;
/// Only source ports read this plane.
const FLAT_PLANE: usize = 2;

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
    UsualFile::OBJECTS,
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
        let mut objects = legend::object_meanings(assets, &Statics::of(assets));
        objects.extend(added_objects::meanings(assets));
        vec![
            Plane::symbols("walls", legend::wall_meanings(assets)),
            Plane::symbols("objects", objects),
            Plane { flats: flats::meanings(assets), ..Plane::symbols("extra", Vec::new()) },
        ]
    }

    fn growth(&self, kind: Kind) -> Option<Growth> {
        growth::growth(kind)
    }

    fn added_objects(&self, assets: &dyn Assets) -> Vec<AddedObject> {
        added_objects::list(assets)
    }

    fn stock_lens(&self, id: &str, version: &str, kind: Kind) -> Vec<usize> {
        growth::stock_lens(id, version, kind)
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
        [
            &[SLOT_GAP],
            added_objects::RULES,
            alertness::RULES,
            death_camera::RULES,
            areas::RULES,
            art::RULES,
            drops::RULES,
            flats::RULES,
            growth::RULES,
            finishing::RULES,
            objects::RULES,
            visibility::RULES,
            victory_run::RULES,
            walls::RULES,
        ]
        .concat()
    }

    fn check(&self, assets: &dyn Assets, report: &mut Report) {
        art::check(assets, report);
        growth::check(assets, report);
        help::check(assets, &HELP_PAGE, report);
        printing::check(assets, report);
        // The demos are raw chunks.
        if assets.is_program_touched() || assets.any_touched(&[Kind::Level, Kind::Raw]) {
            check_play(assets, report);
        }
    }

    fn help_page(&self) -> Option<&'static Page> {
        Some(&HELP_PAGE)
    }

    fn find_in_program(&self, program: &Program<'_>) -> Contents {
        let find_gameplay = || {
            let mut contents = Contents::default();
            if related_games::may_have_family_figures(program.id) {
                gameplay::add_regions(&mut contents, program);
                contents.later_regions.extend(recordings::region(program));
            }
            contents
        };
        // The two searches take about equally long, and every edit to a level waits for them.
        let (gameplay, regions) = threads::join(find_gameplay, || program::find_regions(program));
        Contents { regions, ..gameplay }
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

/// Checks the levels, the demos, and the tables in the EXE that decide how they play.
fn check_play(assets: &dyn Assets, report: &mut Report) {
    let statics = Statics::of(assets);
    let sightings = Sightings::new(assets, &statics);
    let missing_art = MissingArt::new(assets, &statics, &sightings);
    let added = added_objects::list(assets);
    gameplay_rules::check(assets, &statics, report);
    alertness::check(assets, report);
    death_camera::check(assets, report);
    if assets.is_program_touched() {
        missing_art.check_states(report);
        missing_art.check_statics(report);
    }
    drops::check_table(assets, &statics, &sightings, report);

    // An edit to the table of static objects may break a level that was not edited.
    let are_statics_edited =
        assets.is_program_touched() && statics != Statics::of(assets.original());
    for &slot in assets.slots(Kind::Level) {
        if !are_statics_edited && !assets.is_touched(slot) {
            continue;
        }
        let Some(level) = assets.level(slot) else { continue };
        let report = &mut report.on(slot);
        check_slot_and_size(assets, slot, &level, report);

        let plan = Plan::new(assets, slot, &level, &statics);
        let walk = Walk::through(&plan, Slide::TwoCells);
        walls::check(assets, plan.walls, plan.objects, report);
        flats::check(assets, slot, &level, report);
        areas::check(&plan, report);
        drops::check_level(&plan, report);
        finishing::check(assets, &plan, walk.as_ref(), report);
        victory_run::check(&plan, walk.as_ref(), report);
        objects::check(assets, &plan, &added, report);
        added_objects::check(assets, &added, plan.objects, report);
        missing_art.check_level(&plan, walk.as_ref(), report);
    }
}

fn check_slot_and_size(
    assets: &dyn Assets,
    slot: Slot,
    level: &Level,
    report: &mut SlotReport<'_>,
) {
    common::check_slot(slot, LEVEL_SLOTS, report);
    check_slot_gap(assets, slot, report);
    if level.width() != LEVEL_SIDE || level.height() != LEVEL_SIDE {
        common::report_wrong_size(common::LEVEL_SIZE, level, LEVEL_SIDE, "exactly 64x64", report);
    }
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
