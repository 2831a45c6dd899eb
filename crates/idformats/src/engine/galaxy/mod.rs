//! Commander Keen 4 to 6, and Keen Dreams.
//!
//! | Modules | Job |
//! | --- | --- |
//! | `profiles`, `episode` | The known games, and the limits that were compiled into each |
//! | `actor`, `info_values`, `legend`, `labels` | What the values in levels mean, and the assets' names |
//! | `level_view`, `tileset`, `lumps` | A level, its tiles and its sprites, as the rules see them |
//! | `spawning`, `animation`, `event_sprites`, `memory` | The rules for what a level holds |
//! | `links`, `switches`, `world_map`, `council` | The rules for the ways through a level and the game |
//! | `actor_code`, `sprite_needs`, `sprite_loading` | Loading the sprites that edited actors show |
//! | `landmarks` | The functions in the EXE that rules depend on |
//! | `art`, `intro`, `gameplay_rules` | The rules for all other edits |
//! | `program`, `text_tables`, `level_texts`, `printing` | The texts in the EXE |
//! | `gameplay`, `states` | The figures in the EXE |

mod actor;
mod actor_code;
mod animation;
mod art;
mod council;
mod driver;
mod episode;
mod event_sprites;
mod gameplay;
mod gameplay_rules;
mod hints;
mod info_values;
mod intro;
mod labels;
mod landmarks;
mod legend;
mod level_texts;
mod level_view;
mod links;
mod lumps;
mod memory;
mod printing;
mod profiles;
mod program;
mod spawning;
mod sprite_loading;
mod sprite_needs;
mod states;
mod switches;
mod text_tables;
mod tileset;
mod world_map;

use super::driver::Driver;
use super::hints::{HintError, HintPatch};
use super::pages::Page;
use super::region::{Contents, Program};
use super::{
    Assets, Family, Growth, Labels, Limit, Plane, PlaneStyle, Profile, Report, Rule, Section,
    SlotReport, Spot, UsualFile, common, help, related_games,
};
use crate::asset::Level;
use crate::exe::Patch;
use crate::{Kind, TableKind};
use episode::Episode;
use level_view::LevelView;
use lumps::Lumps;
use sprite_loading::LoadingPlan;
use tileset::Tileset;

/// The numbers of a level's planes.
const BACKGROUND: usize = 0;
const FOREGROUND: usize = 1;
const INFO: usize = 2;
/// The planes that hold tiles. An array with an entry for each is indexed by the plane's number.
const TILE_PLANES: [usize; 2] = [BACKGROUND, FOREGROUND];

const TOO_MANY_COLUMNS: Rule = Rule::refuse("keen-columns");
const TOO_MANY_ROWS: Rule = Rule::refuse("keen-rows").at_once().depends_on(&[landmarks::NEW_MAP]);

const HELP_PAGE: Page = Page {
    margin: 10,
    rows: 18,
    color_digits: 1,
    paper: 4,
    ink: 14,
    frame_foot_label: "help_frame_bottom_keys",
    page_number: (218, 186, 12),
    has_tabs: false,
};

const KEEN_FILES: &[UsualFile] = &[
    UsualFile::LEVELS,
    UsualFile::TEXTS,
    UsualFile::GAMEPLAY,
    UsualFile::STATES,
    UsualFile::HIGH_SCORES,
    UsualFile::TILE_PROPERTIES,
];
const DREAMS_FILES: &[UsualFile] =
    &[UsualFile::LEVELS, UsualFile::TEXTS, UsualFile::GAMEPLAY, UsualFile::TILE_PROPERTIES];

/// One of the family's two engines: [`KEEN`] or [`DREAMS`].
pub(super) struct Galaxy {
    profiles: &'static [Profile],
    /// Gives a game's limits, from the extension of its files and the version of its EXE.
    episode: fn(id: &str, version: Option<&str>) -> &'static Episode,
    is_dreams: bool,
}

/// The engine of Keen 4 to 6.
pub(super) const KEEN: Galaxy =
    Galaxy { profiles: profiles::KEEN, episode: episode::for_game, is_dreams: false };

/// The older engine of Keen Dreams.
pub(super) const DREAMS: Galaxy =
    Galaxy { profiles: profiles::DREAMS, episode: |_, _| &episode::DREAMS, is_dreams: true };

/// The three planes of a level, without meanings for their values.
pub(super) fn planes() -> Vec<Plane> {
    vec![
        Plane::new("background", PlaneStyle::Tiles),
        Plane::new("foreground", PlaneStyle::Overlay),
        Plane::new("info", PlaneStyle::Actors),
    ]
}

impl Family for Galaxy {
    fn profiles(&self) -> &'static [Profile] {
        self.profiles
    }

    /// Gives each game's number of sprites, which identifies a game whose extension was changed.
    fn sprite_counts(&self) -> Vec<usize> {
        self.profiles.iter().map(|profile| (self.episode)(profile.id, None).sprite_count).collect()
    }

    fn legend(&self, assets: &dyn Assets) -> Vec<Plane> {
        legend::planes(assets, (self.episode)(assets.id(), assets.version()))
    }

    fn labels(&self, id: &str) -> Option<&'static Labels> {
        labels::for_game(id)
    }

    /// Only Omnispeak and the source mods take additions, and neither runs Keen Dreams.
    fn growth(&self, kind: Kind) -> Option<Growth> {
        let can_grow = kind == Kind::Tiles || labelled_section(kind).is_some();
        (can_grow && !self.is_dreams).then_some(Growth::OTHER_ENGINE)
    }

    fn stock_lens(&self, id: &str, _: &str, kind: Kind) -> Vec<usize> {
        match (labels::for_game(id), labelled_section(kind)) {
            (Some(labels), Some(section)) => labels.lengths(section),
            _ => Vec::new(),
        }
    }

    /// Gives the command-line switches that start Keen 4 to 6 in `level`, on the hard difficulty.
    fn level_switches(&self, _: &str, level: usize) -> Option<String> {
        // Keen Dreams was released without the code that its level editor used for this.
        if self.is_dreams {
            return None;
        }
        Some(format!("/TEDLEVEL {level} /NOWAIT /HARD"))
    }

    /// Gives the patch that makes `text` Princess Lindsey's hint in `level` of Keen 4.
    fn hint_patch(
        &self,
        id: &str,
        version: &str,
        level: usize,
        text: &[u8],
    ) -> Result<HintPatch, HintError> {
        hints::patch(id, version, level, text)
    }

    /// The EXEs of Keen 4 to 6 hold only tables and texts.
    fn has_art_in_program(&self) -> bool {
        self.is_dreams
    }

    /// Whether the graphics hold the two scrolling words of an intro, as those of Keen 4 to 6 do.
    fn has_intro_words(&self) -> bool {
        !self.is_dreams
    }

    fn driver(&self) -> Option<&dyn Driver> {
        Some(self)
    }

    fn rules(&self) -> Vec<Rule> {
        [
            &[TOO_MANY_COLUMNS, TOO_MANY_ROWS],
            animation::RULES,
            art::RULES,
            council::RULES,
            event_sprites::RULES,
            intro::RULES,
            links::RULES,
            memory::RULES,
            spawning::RULES,
            sprite_loading::RULES,
            switches::RULES,
            world_map::RULES,
        ]
        .concat()
    }

    fn check(&self, assets: &dyn Assets, report: &mut Report) {
        let episode = (self.episode)(assets.id(), assets.version());
        art::check(assets, episode, report);
        let are_texts_measured = printing::check(assets, episode, report);
        if !are_texts_measured {
            art::check_fonts(assets, report);
        }
        help::check(assets, &HELP_PAGE, report);
        gameplay_rules::check(assets, episode, report);
        intro::check(assets, report);
        council::check(assets, episode, report);
        let loading = LoadingPlan::new(assets, episode);
        loading.check(assets, episode, report);
        check_levels(assets, episode, &loading.lumps, report);
    }

    /// Widens lumps, so that the levels load the sprites that their actors have come to show.
    fn patches_to_load_sprites(&self, assets: &dyn Assets) -> Vec<Patch> {
        let episode = (self.episode)(assets.id(), assets.version());
        LoadingPlan::new(assets, episode).lumps.patches_from(&Lumps::read(assets))
    }

    /// Tells how the engine lays out a page of a help text.
    fn help_page(&self) -> Option<&'static Page> {
        Some(&HELP_PAGE)
    }

    fn find_in_program(&self, program: &Program<'_>) -> Contents {
        let episode = (self.episode)(program.id, None);
        let mut contents = program::find_texts(program, episode);
        if related_games::may_have_family_figures(program.id) {
            gameplay::add_regions(&mut contents, program, episode);
        }
        contents
    }

    /// Lists the editable files that are found in a stock EXE of the game `id`.
    fn usual_files(&self, id: &str) -> &'static [UsualFile] {
        if (self.episode)(id, None).is_dreams { DREAMS_FILES } else { KEEN_FILES }
    }

    /// Names the table that these games need besides those of their archives.
    fn extra_table(&self) -> Option<TableKind> {
        Some(TableKind::TileProperties)
    }
}

/// The section of labels for a kind of asset that can be added one by one.
fn labelled_section(kind: Kind) -> Option<Section> {
    match kind {
        Kind::Picture => Some(Section::Picture),
        Kind::Sprite => Some(Section::Sprite),
        Kind::SoundPc | Kind::SoundAdlib => Some(Section::Effect),
        Kind::Music => Some(Section::Song),
        _ => None,
    }
}

/// Checks the edited levels, or all levels if an edit to something else can break any of them.
fn check_levels(
    assets: &dyn Assets,
    episode: &'static Episode,
    lumps: &Lumps,
    report: &mut Report,
) {
    let tilesets = TILE_PLANES.map(|plane| Tileset::new(assets, episode, plane));
    let all_are_affected = assets.are_properties_touched()
        || assets.any_touched(memory::LOADED_KINDS)
        || (assets.is_program_touched() && *lumps != Lumps::read(assets.original()));

    for &slot in assets.slots(Kind::Level) {
        if !all_are_affected && !assets.is_touched(slot) {
            continue;
        }
        let Some(level) = assets.level(slot) else { continue };
        check_size(&level, episode, &mut report.on(slot));
        common::check_slot(slot, episode.level_slots, &mut report.on(slot));

        let view = LevelView::new(assets, episode, slot, &level, &tilesets, lumps);
        spawning::check(&view, &mut report.on(slot));
        let loaded_tiles = animation::check(&view, report);
        memory::check(&view, &loaded_tiles, &mut report.on(slot));
        event_sprites::check(&view, &mut report.on(slot));
        links::check(&view, &mut report.on(slot));
        switches::check(&view, &mut report.on(slot));
        world_map::check(&view, &mut report.on(slot));
    }
}

fn check_size(level: &Level, episode: &Episode, report: &mut SlotReport<'_>) {
    let rows = Limit {
        rule: TOO_MANY_ROWS,
        most: episode.max_rows,
        unit: "rows",
        remedy: "Make the level less tall",
    };
    report.check_limit(rows, level.height(), Spot::Whole);
    common::check_columns(TOO_MANY_COLUMNS, level, report);
    common::check_border(level, report);
}
