//! Commander Keen 4 to 6, and Keen Dreams.

mod actor;
mod animation;
mod art;
mod episode;
mod gameplay;
mod gameplay_rules;
mod labels;
mod legend;
mod links;
mod memory;
mod program;
mod spawning;

use super::grid::Grid;
use super::pages::Page;
use super::region::{Contents, Program};
use super::{
    Assets, Family, Labels, Limit, Plane, PlaneStyle, Profile, Report, Rule, Slot, Spot, Subject,
    UsualFile, common, help, related_games,
};
use crate::asset::Level;
use crate::{Kind, TableKind};
use animation::Tileset;
use episode::Episode;

const COLUMNS: Rule = Rule::refuse("keen-columns");
const ROWS: Rule = Rule::refuse("keen-rows").at_once();
const HELP_PAGE: Page = Page {
    margin: 10,
    rows: 18,
    color_digits: 1,
    paper: 4,
    ink: 14,
    foot: "help_frame_bottom_keys",
    number: (218, 186, 12),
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

pub(super) struct Galaxy {
    profiles: &'static [Profile],
    /// By id and version.
    episode: fn(&str, Option<&str>) -> &'static Episode,
    /// Keen Dreams was released without the code that its editor used for this.
    starts_in_level: bool,
}

pub(super) const KEEN: Galaxy =
    Galaxy { profiles: episode::KEEN_PROFILES, episode: episode::of, starts_in_level: true };
pub(super) const DREAMS: Galaxy = Galaxy {
    profiles: episode::DREAMS_PROFILES,
    episode: |_, _| &episode::DREAMS,
    starts_in_level: false,
};

pub(super) fn planes() -> Vec<Plane> {
    vec![
        Plane::new("background", PlaneStyle::Tiles),
        Plane::new("foreground", PlaneStyle::Overlay),
        Plane::new("info", PlaneStyle::Actors),
    ]
}

/// A level, and all that its rules look at.
struct LevelView<'a> {
    assets: &'a dyn Assets,
    episode: &'static Episode,
    slot: Slot,
    /// Background and foreground.
    tilesets: &'a [Tileset<'a>; 2],
    tiles: [Grid<'a>; 2],
    info: Grid<'a>,
}

impl Family for Galaxy {
    fn profiles(&self) -> &'static [Profile] {
        self.profiles
    }

    fn sprite_counts(&self) -> Vec<usize> {
        self.profiles.iter().map(|profile| (self.episode)(profile.id, None).sprites).collect()
    }

    fn legend(&self, assets: &dyn Assets) -> Vec<Plane> {
        legend::planes(assets, (self.episode)(assets.id(), assets.version()))
    }

    fn labels(&self, id: &str) -> Option<&'static Labels> {
        labels::of(id)
    }

    fn level_switches(&self, _: &str, level: usize) -> Option<String> {
        self.starts_in_level.then(|| format!("/TEDLEVEL {level} /NOWAIT /HARD"))
    }

    fn rules(&self) -> Vec<Rule> {
        [
            &[COLUMNS, ROWS],
            animation::RULES,
            art::RULES,
            gameplay_rules::RULES,
            links::RULES,
            memory::RULES,
            spawning::RULES,
        ]
        .concat()
    }

    fn check(&self, assets: &dyn Assets, report: &mut Report) {
        let episode = (self.episode)(assets.id(), assets.version());
        art::check(assets, episode, report);
        help::check(assets, &HELP_PAGE, report);
        gameplay_rules::check(assets, episode, report);

        let tilesets = [0, 1].map(|plane| Tileset::of(assets, episode, plane));
        let all_affected = assets.are_properties_touched() || assets.any_touched(memory::LOADED);
        for &slot in assets
            .slots(Kind::Level)
            .iter()
            .filter(|&&slot| all_affected || assets.is_touched(slot))
        {
            let Some(level) = assets.level(slot) else { continue };
            check_size(&level, episode, &mut report.on(slot));
            common::check_slot(slot, episode.level_slots, &mut report.on(slot));
            let tiles = [0, 1].map(|plane| Grid::of(&level, plane));
            let stage = LevelView {
                assets,
                episode,
                slot,
                tilesets: &tilesets,
                tiles,
                info: Grid::of(&level, 2),
            };
            spawning::check(&stage, &mut report.on(slot));
            let loaded = animation::check(&stage, report);
            memory::check(&stage, &loaded, &mut report.on(slot));
            links::check(&stage, &mut report.on(slot));
        }
    }

    fn help_page(&self) -> Option<&'static Page> {
        Some(&HELP_PAGE)
    }

    fn program(&self, found: &Program<'_>) -> Contents {
        let episode = (self.episode)(found.id, None);
        let mut contents = program::find(found, episode.dreams);
        if related_games::find(found.id).is_none() {
            gameplay::add(&mut contents, found, episode);
        }
        contents
    }

    fn usual_files(&self, id: &str) -> &'static [UsualFile] {
        if (self.episode)(id, None).dreams { DREAMS_FILES } else { KEEN_FILES }
    }

    fn own_table(&self) -> Option<TableKind> {
        Some(TableKind::TileProperties)
    }
}

fn check_size(level: &Level, episode: &Episode, report: &mut Subject<'_>) {
    let rows =
        Limit { rule: ROWS, most: episode.rows, unit: "rows", remedy: "Make the level less tall" };
    report.limit(rows, level.height(), Spot::Whole);
    common::check_columns(COLUMNS, level, report);
    common::check_border(level, report);
}
