//! Catacomb 3-D and its sequels.

use std::ops::RangeInclusive;
use std::sync::LazyLock;

use super::grid::Grid;
use super::{
    Assets, Family, Labels, Limit, Plane, Profile, Report, Rule, Slot, Spot, Subject, common,
    galaxy,
};
use crate::Kind;
use crate::asset::{Asset, Image};

const PROFILES: &[Profile] = &[
    Profile::new("C3D", "Catacomb 3-D", &[]),
    Profile { switches: PASSWORD, ..Profile::new("ABS", "Catacomb Abyss", &[(194_464, "1.13")]) },
    Profile { switches: PASSWORD, ..Profile::new("ARM", "Catacomb Armageddon", &[]) },
    Profile { switches: PASSWORD, ..Profile::new("APC", "Catacomb Apocalypse", &[]) },
];
/// What the menu program passes. Without it the game only says to run that.
const PASSWORD: &str = "^(a@&r`";

const MAX_SIDE: usize = 64;
const ABYSS_SLOTS: usize = 19;
/// What the map header has room for in the engine.
const SLOTS: usize = 30;

/// The EXE lists the pictures that it scales; here they are told by their original size.
const SCALED: Rule = Rule::warn("catacomb-picture");
const SCALED_SIDE: usize = 64;
/// The colour that a scaled picture leaves out.
const BACKGROUND: u8 = 5;

/// The game turns a scaled picture into code, in two pages of the video card.
const COMPILED: Limit = Limit {
    rule: Rule::refuse("catacomb-shape"),
    most: 11_775,
    unit: "bytes when it is compiled",
    remedy: "Close some of the magenta gaps in its columns: each takes 29",
};
const ACTORS: Limit = Limit {
    rule: Rule::refuse("catacomb-actors"),
    most: 100,
    unit: "actors, with the player",
    remedy: "Remove some. Items count too",
};
/// By the low byte of an info value. The high one is a gate's level.
const STARTS: RangeInclusive<u16> = 1..=4;
const SPAWNING: RangeInclusive<u16> = 5..=71;

pub(super) struct Catacomb;

impl Family for Catacomb {
    fn profiles(&self) -> &'static [Profile] {
        PROFILES
    }

    /// The levels were drawn in Keen's editor, with tiles that only stand for the walls.
    fn legend(&self, _: &dyn Assets) -> Vec<Plane> {
        galaxy::planes()
    }

    fn labels(&self, id: &str) -> Option<&'static Labels> {
        static ABYSS: LazyLock<Labels> =
            LazyLock::new(|| Labels::parse(&[include_str!("abyss.labels")]));
        (id == "ABS").then(|| &*ABYSS)
    }

    fn level_switches(&self, id: &str, level: usize) -> Option<String> {
        (id == "ABS").then(|| format!("L{level}"))
    }

    fn rules(&self) -> Vec<Rule> {
        vec![SCALED, ACTORS.rule, COMPILED.rule]
    }

    fn check(&self, assets: &dyn Assets, report: &mut Report) {
        for slot in assets.touched(Kind::Level) {
            let (Some(level), report) = (assets.level(slot), &mut report.on(slot)) else {
                continue;
            };
            if level.width().max(level.height()) > MAX_SIDE || level.width() * level.height() == 0 {
                common::wrong_size(common::LEVEL_SIZE, &level, MAX_SIDE, "at most 64x64", report);
            }
            common::check_slot(
                slot,
                if assets.id() == "ABS" { ABYSS_SLOTS } else { SLOTS },
                report,
            );
            check_actors(Grid::of(&level, 2), report);
        }
        for slot in assets.touched(Kind::Picture) {
            check_scaled(assets, slot, &mut report.on(slot));
        }
    }
}

fn check_actors(info: Grid<'_>, report: &mut Subject<'_>) {
    if info.find(|value| STARTS.contains(&(value & 0xFF))).is_empty() {
        common::no_start("one of the values 1 to 4 in the info layer", report);
    }
    report.count_with_player(ACTORS, &info.find(|value| SPAWNING.contains(&(value & 0xFF))));
}

/// A header, each pixel, and code for each column and for each run of pixels in it.
fn compiled_size(image: &Image) -> usize {
    let column = |x: usize| -> usize {
        let drawn: Vec<bool> =
            (0..image.height()).map(|y| image.pixel(x, y).color != BACKGROUND).collect();
        drawn.chunk_by(bool::eq).filter(|run| run[0]).map(|run| run.len() + 29).sum()
    };
    let columns: Vec<usize> = (0..image.width()).map(column).collect();
    let first = columns.iter().position(|&bytes| bytes > 0).unwrap_or(0);
    let last = columns.iter().rposition(|&bytes| bytes > 0).unwrap_or(0);
    2 + 3 * (last + 1 - first) + columns.iter().sum::<usize>()
}

fn check_scaled(assets: &dyn Assets, slot: Slot, report: &mut Subject<'_>) {
    let fits = |width: usize, height: usize| width <= SCALED_SIDE && height == SCALED_SIDE;
    let scaled = assets.original().shape(slot).is_some_and(|old| fits(old.width, old.height));
    let Some(Asset::Picture(image)) = assets.read(slot).filter(|_| scaled) else { return };
    let (width, height) = (image.width(), image.height());
    if !fits(width, height) {
        let message = format!(
            "it is {width}x{height}, and a picture that the game scales is 64 high and at most \
             64 wide. Resize it"
        );
        let found = if height == SCALED_SIDE { width } else { height };
        report.add(SCALED, Spot::Whole, Some((found, SCALED_SIDE)), message);
    } else if image.pixels().iter().all(|pixel| pixel.color == BACKGROUND) {
        report.whole(
            SCALED,
            "it is all magenta, which is transparent here, and the game quits on a blank \
             actor. Paint at least one pixel",
        );
    } else {
        report.limit(COMPILED, compiled_size(&image), Spot::Whole);
    }
}
