//! The rules for how many actors a level has, and how many sprites one screen shows.
//!
//! The game keeps a list of each, and both lists also take what appears during play: the flash of a
//! shot, an enemy's missiles, and the pieces that it bursts into.

use std::iter::repeat_n;

use super::legend::{
    ATTACKING_GHOST, FRANK, HUNCHBACK, LURKING_GHOST, MASTER, SLIME, SPIDER, WEREWOLF, ZOMBIE,
    spawns_actor,
};
use super::level_view::LevelView;
use crate::Revision;
use crate::engine::grid::DensestWindow;
use crate::engine::{Cell, Limit, Rule, SlotReport, Spot};

/// How many actors the game's list holds besides Dave. With one more, the game quits.
const ACTOR_LIST_LEN: usize = 162;

const ACTOR_COUNT: Limit = Limit {
    rule: Rule::refuse("dave-actors"),
    // A level with one more starts, but the game then quits at Dave's first shot.
    most: ACTOR_LIST_LEN - 1,
    unit: "actors and loose treasures",
    remedy: "Remove some of them. Treasures in cupboards do not count",
};
const SPARE_ACTORS: Limit = Limit {
    rule: Rule::warn("dave-spare-actors"),
    most: ACTOR_LIST_LEN,
    unit: "actors and loose treasures, with room for shots, missiles and the pieces of enemies",
    remedy: "The game may quit during play. Remove some actors or loose treasures",
};

/// How many sprites the game's list for one frame holds. One more overwrites the position of the
/// screen.
const SPRITE_LIST_LEN: usize = 50;

const SPRITES_IN_VIEW: Limit = Limit {
    rule: Rule::warn("dave-sprites-in-view"),
    most: SPRITE_LIST_LEN,
    unit: "sprites on one screen",
    remedy: "Dave, his shells, shots and effects count too. The screen may become garbled here, \
             so spread the actors and treasures out",
};
const SPRITES_AT_START: Limit = Limit {
    rule: Rule::refuse(SPRITES_IN_VIEW.rule.id).since(Revision::Fourth),
    most: SPRITE_LIST_LEN,
    unit: "sprites on the level's first screen, with Dave and his shells",
    remedy: "The screen is garbled at once. Spread the actors and treasures out",
};

pub(super) const RULES: &[Rule] = &[ACTOR_COUNT.rule, SPARE_ACTORS.rule, SPRITES_IN_VIEW.rule];

/// The most columns and rows of which a screen shows a part.
const VIEW: (usize, usize) = (21, 14);
/// The columns and rows whose actors are sure to be drawn in a level's first frame.
const FIRST_VIEW: (usize, usize) = (20, 12);
/// How many columns and rows the first screen shows to the left of Dave and above him.
const DAVE_IN_FIRST_VIEW: Cell = (10, 7);
/// The view never shows the outer two cells of a level.
const BORDER: usize = 2;
/// The view's top row is at least this many rows above the level's bottom.
const LOWEST_VIEW: usize = 15;

/// Dave, and the picture of his shells.
const ALWAYS_DRAWN: usize = 2;
/// A shot makes two actors: the flash at the gun, and the puff where it hits. Opening a cupboard
/// makes as many, but not at the same time.
const SHOT: usize = 2;
/// The sign that rises when the score reaches an extra life.
const EXTRA_LIFE_SIGN: usize = 1;
/// The pieces of one enemy are still there when Dave can have shot the next.
const DEATHS_AT_ONCE: usize = 2;

/// A hunchback can throw again before his last knife has landed.
const KNIVES_AT_ONCE: usize = 2;
/// The most rows that a spider drops.
const MAX_DROP: usize = 6;
/// A spider's thread is a column of sprites that are half a cell high.
const THREAD_SPRITES_PER_ROW: usize = 2;

/// How many actors the enemy `object` leaves when it dies: its pieces, and the rising score.
/// A boss leaves more than he ever has missiles, and those vanish when he dies.
fn remains(object: u16) -> usize {
    match object {
        HUNCHBACK | SLIME | SPIDER | ATTACKING_GHOST | LURKING_GHOST => 3,
        ZOMBIE | WEREWOLF => 5,
        FRANK | MASTER => 17,
        _ => 0,
    }
}

/// Checks the level against both lists. `starts` are the cells where Dave is put.
pub(super) fn check(level: &LevelView<'_>, starts: &[Cell], report: &mut SlotReport<'_>) {
    let actors: Vec<Cell> = level.objects.find(spawns_actor);
    report.check_cell_count(ACTOR_COUNT, &actors);
    if actors.len() > ACTOR_COUNT.most {
        return;
    }

    let groups: Vec<Vec<Cell>> = attacking_groups(level);
    let effect_count = passing_effects(level, &actors);
    let with_room = actors.len() + most_knives(level, &groups) + effect_count;
    report.check_limit(SPARE_ACTORS, with_room, Spot::Whole);

    let crowd = fullest_screen(level, &actors, &groups);
    let in_view = ALWAYS_DRAWN + crowd.count + effect_count;
    report.note_use(SPRITES_IN_VIEW, in_view);

    // If a level has several starts, the last one counts.
    if let Some(&start) = starts.last() {
        let at_start = ALWAYS_DRAWN + count_in_first_view(level, &actors, start);
        if at_start > SPRITES_AT_START.most {
            report.check_limit(SPRITES_AT_START, at_start, Spot::Cell(start));
            return;
        }
    }
    report.check_limit(SPRITES_IN_VIEW, in_view, crowd.spot);
}

/// The most actors that appear for a moment because of what Dave does, less the enemies whose
/// places they take.
fn passing_effects(level: &LevelView<'_>, actors: &[Cell]) -> usize {
    let mut by_death: Vec<usize> = Vec::new();
    for &cell in actors {
        by_death.push(remains(level.objects.at(cell)).saturating_sub(1));
    }
    by_death.sort_unstable();
    let from_deaths: usize = by_death.iter().rev().take(DEATHS_AT_ONCE).sum();
    SHOT + EXTRA_LIFE_SIGN + from_deaths
}

/// Divides the hunchbacks and spiders into the groups that can attack at the same time. They attack
/// only near Dave's own height, so a group is those in one row with no wall between them.
fn attacking_groups(level: &LevelView<'_>) -> Vec<Vec<Cell>> {
    let are_together = |&(left, y): &Cell, &(right, next_y): &Cell| {
        y == next_y && !(left..right).any(|x| level.is_solid((x, y), "west"))
    };
    let attackers: Vec<Cell> = level.objects.find(|object| matches!(object, HUNCHBACK | SPIDER));
    attackers.chunk_by(are_together).map(<[Cell]>::to_vec).collect()
}

/// The most knives that are in the air at a time.
fn most_knives(level: &LevelView<'_>, groups: &[Vec<Cell>]) -> usize {
    let mut most = 0;
    for group in groups {
        let mut hunchbacks = group.clone();
        hunchbacks.retain(|&cell| level.objects.at(cell) == HUNCHBACK);
        most = most.max(level.objects.densest_window(&hunchbacks, VIEW).count);
    }
    KNIVES_AT_ONCE * most
}

/// Finds the screen that shows the most sprites: actors, and the knives or threads of one group.
fn fullest_screen(level: &LevelView<'_>, actors: &[Cell], groups: &[Vec<Cell>]) -> DensestWindow {
    let mut fullest = level.objects.densest_window(actors, VIEW);
    for group in groups {
        // A cell is listed once for each sprite that is drawn near it.
        let mut sprites: Vec<Cell> = actors.to_vec();
        for &cell in group {
            let is_spider = level.objects.at(cell) == SPIDER;
            let count = if is_spider { thread_sprites(level, cell) } else { KNIVES_AT_ONCE };
            sprites.extend(repeat_n(cell, count));
        }
        let screen = level.objects.densest_window(&sprites, VIEW);
        if screen.count > fullest.count {
            fullest = screen;
        }
    }
    fullest
}

/// How many sprites the thread of the spider at `(x, y)` has, when it has dropped all the way.
fn thread_sprites(level: &LevelView<'_>, (x, y): Cell) -> usize {
    let free_rows = (1..=MAX_DROP).take_while(|rows| !level.is_solid((x, y + rows), "south"));
    THREAD_SPRITES_PER_ROW * (free_rows.count() + 1)
}

/// How many of the actors are sure to be drawn in the first frame, if Dave starts at `start`.
fn count_in_first_view(level: &LevelView<'_>, actors: &[Cell], start: Cell) -> usize {
    let (width, height) = FIRST_VIEW;
    let last_left = level.objects.width.saturating_sub(width + BORDER);
    let last_top = level.objects.height.saturating_sub(LOWEST_VIEW);
    let left = start.0.saturating_sub(DAVE_IN_FIRST_VIEW.0).max(BORDER).min(last_left);
    let top = start.1.saturating_sub(DAVE_IN_FIRST_VIEW.1).max(BORDER).min(last_top);

    let is_drawn = |&&(x, y): &&Cell| {
        // A ghost is invisible while it lurks, and in every other frame while it flies.
        let is_ghost = matches!(level.objects.at((x, y)), ATTACKING_GHOST | LURKING_GHOST);
        !is_ghost && (left..left + width).contains(&x) && (top..top + height).contains(&y)
    };
    actors.iter().filter(is_drawn).count()
}
