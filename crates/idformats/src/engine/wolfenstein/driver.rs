//! Tries out a level of Wolfenstein or Spear without a player.

use super::values::{AREAS, END_GAME, PLAYER_STARTS};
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
            .await_running(10);
        Route { exercise: exercise.finish(), ..Route::default() }
    }

    fn route_through_title(&self) -> (&'static str, Route) {
        // The first screen waits for a key.
        let exercise =
            Steps::default().wait(5.0).tap(&[Key::SPACE]).wait(1.0).speed_up(16).wait(40.0);
        ("", Route { exercise: exercise.finish(), ..Route::default() })
    }

    fn starts(&self, _: &dyn Assets, level: &Level) -> Starts {
        let objects = Grid::new(level, OBJECT_PLANE);
        let mut candidates = Vec::new();
        for cell in Grid::new(level, WALL_PLANE).find(|value| AREAS.contains(&value)) {
            let is_free = objects.at(cell) == 0 && !objects.is_in_border(cell, 1);
            if is_free && !is_next_to_actor(objects, cell) {
                candidates.push(Candidate { cell, has_floor: true });
            }
        }
        let marked = objects.find(|value| PLAYER_STARTS.contains(&value));
        Starts { plane: OBJECT_PLANE, marked, candidates }
    }
}

/// Whether an actor stands in one of the eight cells around `cell`, which is not on the edge.
///
/// A player who starts there bumps into the actor. After `TEDLEVEL`, the sound for that is not
/// loaded yet, and the game quits with "Uncached sound".
fn is_next_to_actor(objects: Grid<'_>, (x, y): Cell) -> bool {
    // Every object above the one that ends the game is an actor.
    (y - 1..=y + 1).any(|row| (x - 1..=x + 1).any(|column| objects.at((column, row)) > END_GAME))
}
