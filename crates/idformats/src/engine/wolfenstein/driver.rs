//! Tries out a level of Wolfenstein or Spear without a player.

use super::values::{AREAS, PLAYER_STARTS, is_actor};
use super::{OBJECT_PLANE, WALL_PLANE, Wolfenstein};
use crate::asset::Level;
use crate::autoplay::{Key, Route, Steps};
use crate::engine::driver::{Candidate, Driver, Starts};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Cell};

impl Driver for Wolfenstein {
    fn route_to_level(&self, _: &str, _: usize) -> Route {
        // The player turns once around, so that everything in sight is drawn, and then shoots.
        let exercise = Steps::default()
            .await_running(15)
            .hold(&[Key::RIGHT, Key::RIGHT_SHIFT], 2.6)
            .hold(&[Key::CTRL], 0.5)
            .wait(1.0)
            .nudge_until_running();
        Route { exercise: exercise.finish(), ..Route::default() }
    }

    fn route_through_title(&self) -> (&'static str, Route) {
        // The first screen waits for a key.
        let exercise =
            Steps::default().wait(5.0).tap(&[Key::SPACE]).wait(1.0).speed_up(16).wait(40.0);
        ("", Route { exercise: exercise.finish(), ..Route::default() })
    }

    fn skirmish(&self) -> Steps {
        // The first shot wakes the enemies, and they get the time to shoot back.
        let mut steps = Steps::default().await_running(15).tap(&[Key::CTRL]).wait(2.0);
        for _ in 0..5 {
            steps = steps.tap(&[Key::CTRL]).wait(0.375);
        }
        steps.hold(&[Key::UP], 1.0)
    }

    fn starts(&self, _: &dyn Assets, level: &Level, sight: Cell) -> Starts {
        let walls = Grid::new(level, WALL_PLANE);
        let objects = Grid::new(level, OBJECT_PLANE);
        let mut candidates = Vec::new();
        for cell in walls.find(|value| AREAS.contains(&value)) {
            let is_free = objects.at(cell) == 0 && !objects.is_in_border(cell, 1);
            if is_free && !is_next_to_actor(objects, cell) {
                candidates.push(Candidate { cell, is_good: walls.at(cell) == walls.at(sight) });
            }
        }
        let marked = objects.find(|value| PLAYER_STARTS.contains(&value));
        Starts { plane: OBJECT_PLANE, marked, candidates }
    }

    fn unusable_start(&self, level: &Level) -> Option<Cell> {
        let objects = Grid::new(level, OBJECT_PLANE);
        let start = *objects.find(|value| PLAYER_STARTS.contains(&value)).last()?;
        let is_unusable = !objects.is_in_border(start, 1) && is_next_to_actor(objects, start);
        is_unusable.then_some(start)
    }

    fn start_facing(&self, from: Cell, to: Cell) -> Option<u16> {
        let [north, east, south, west] = [0, 1, 2, 3].map(|turns| PLAYER_STARTS.start() + turns);
        if from.0.abs_diff(to.0) >= from.1.abs_diff(to.1) {
            Some(if to.0 > from.0 { east } else { west })
        } else {
            Some(if to.1 > from.1 { south } else { north })
        }
    }
}

/// Whether an actor stands in one of the eight cells around `cell`, which is not on the edge.
///
/// A player who starts there bumps into the actor. After `TEDLEVEL`, the sound for that is not
/// loaded yet, and the game quits with "Uncached sound".
fn is_next_to_actor(objects: Grid<'_>, (x, y): Cell) -> bool {
    (y - 1..=y + 1).any(|row| (x - 1..=x + 1).any(|column| is_actor(objects.at((column, row)))))
}
