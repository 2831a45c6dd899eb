//! Brings Keen 1 to 3 to a level without a player.
//!
//! These games have no switch for a level. So they get a world map on which every cell leads into
//! the level, and the keys start a new game and take one step.

use super::legend::{MAP_LEVELS, START};
use super::{OBJECT_PLANE, TILE_PLANE, Vorticons, WORLD_MAP};
use crate::Kind;
use crate::asset::Level;
use crate::autoplay::{Key, Proof, Route, Steps};
use crate::engine::driver::{self, Candidate, Driver, Starts, Walls};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Cell, Slot};

/// The outer two cells of a level are its border, and Keen is two cells high.
const MARGIN: usize = 3;

impl Driver for Vorticons {
    fn route_to_level(&self, id: &str, level: usize) -> Route {
        // The first Enter leaves the title, and the others choose a new game.
        let mut enter = Steps::default()
            .await_running(15)
            .tap(&[Key::ENTER])
            .wait(2.0)
            .tap(&[Key::ENTER])
            .wait(0.5)
            .tap(&[Key::ENTER])
            .wait(1.0)
            .await_running(10);
        if level != WORLD_MAP {
            enter = enter.hold(&[Key::RIGHT], 0.25).hold(&[Key::CTRL], 0.5);
        }
        let exercise = Steps::default().wait(1.0).await_running(10).wait(1.0).nudge_until_running();
        Route {
            enter: enter.finish(),
            exercise: exercise.finish(),
            proof: Proof::OpensFile(format!("LEVEL{level:02}.{id}")),
            level_end_words: None,
        }
    }

    fn switches_for_keys(&self, _: Option<&str>) -> Option<&'static str> {
        Some("")
    }

    fn route_through_title(&self) -> (&'static str, Route) {
        let exercise = Steps::default().await_running(15).tap(&[Key::ENTER]).wait(5.0);
        ("", Route { exercise: exercise.finish(), ..Route::default() })
    }

    fn can_enter(&self, _: &dyn Assets, level: usize) -> bool {
        level == WORLD_MAP || u16::try_from(level).is_ok_and(|level| MAP_LEVELS.contains(&level))
    }

    fn world_map_into(&self, assets: &dyn Assets, level: usize) -> Option<(Slot, Level)> {
        if level == WORLD_MAP {
            return None;
        }
        let slot = *assets.slots(Kind::Level).iter().find(|slot| slot.index == WORLD_MAP)?;
        let map = assets.level(slot)?;
        let mut objects = map.plane(OBJECT_PLANE)?.to_vec();
        for object in objects.iter_mut().filter(|object| **object != START) {
            *object = level as u16;
        }
        Some((slot, driver::with_plane(&map, OBJECT_PLANE, objects)?))
    }

    fn skirmish(&self) -> Steps {
        driver::skirmish_on_both_sides(&[Key::CTRL, Key::ALT])
    }

    fn starts(&self, assets: &dyn Assets, level: &Level, _: Cell) -> Starts {
        let tiles = Grid::new(level, TILE_PLANE);
        let objects = Grid::new(level, OBJECT_PLANE);
        let walls = Walls { tiles, plane: TILE_PLANE, properties: assets.tile_properties() };

        // The start marks the upper of Keen's two cells.
        let mut candidates = Vec::new();
        for ((x, y), object) in objects.cells() {
            let is_free = object == 0 && !objects.is_in_border((x, y), MARGIN);
            if is_free && walls.is_open((x, y)) && walls.is_open((x, y + 1)) {
                candidates.push(Candidate { cell: (x, y), is_good: walls.is_floor((x, y + 2)) });
            }
        }
        Starts { plane: OBJECT_PLANE, marked: objects.find(|object| object == START), candidates }
    }
}
