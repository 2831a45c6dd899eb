//! Brings Keen 4 to 6 and Keen Dreams to a level without a player.

use super::actor::Role;
use super::{FOREGROUND, Galaxy, INFO};
use crate::asset::Level;
use crate::autoplay::{Key, LEVEL_ENDED_CODE, Proof, Route, Steps};
use crate::engine::driver::{self, Candidate, Driver, Starts, Walls};
use crate::engine::grid::Grid;
use crate::engine::{Assets, Cell};

/// The outer cells of a level are never seen, and the player's head needs one more.
const MARGIN: usize = 3;

impl Driver for Galaxy {
    fn route_to_level(&self, _: &str, level: usize) -> Route {
        if self.is_dreams {
            return route_by_warp_cheat(level);
        }
        // Keen goes through a door if he stands at one, and then shoots.
        let exercise = Steps::default()
            .await_running(15)
            .hold(&[Key::UP], 0.5)
            .wait(1.5)
            .tap(&[Key::SPACE])
            .wait(1.0)
            .nudge_until_running();
        Route { exercise: exercise.finish(), ..Route::default() }
    }

    /// In Keen Dreams, `/TEDLEVEL` only skips the screen that waits for a key.
    /// The keys do not lead into a level of version 1.00.
    fn switches_for_keys(&self, version: Option<&str>) -> Option<&'static str> {
        if self.is_dreams && version == Some("1.13") { Some("/TEDLEVEL 0") } else { None }
    }

    fn route_through_title(&self) -> (&'static str, Route) {
        if self.is_dreams {
            let exercise = Steps::default().wait(10.0).finish();
            return ("/TEDLEVEL 0", Route { exercise, ..Route::default() });
        }
        let exercise = Steps::default().await_running(15).speed_up(16).wait(40.0).finish();
        ("/NOWAIT", Route { exercise, ..Route::default() })
    }

    /// When a level that was started by `/TEDLEVEL` ends, the game runs id's level editor.
    fn level_end_file(&self) -> Option<(&'static str, Vec<u8>)> {
        if self.is_dreams {
            return None;
        }
        Some(("TED5.EXE", program_that_exits(LEVEL_ENDED_CODE)))
    }

    /// The last slot is a backdrop: for the title in Keen Dreams, and for the high scores in Keen
    /// 4.
    fn can_enter(&self, assets: &dyn Assets, level: usize) -> bool {
        let episode = (self.episode)(assets.id(), assets.version());
        let has_backdrop = self.is_dreams || assets.id() == "CK4";
        !(has_backdrop && level + 1 == episode.level_slots)
    }

    fn skirmish(&self) -> Steps {
        driver::skirmish_on_both_sides(if self.is_dreams { &[Key::ALT] } else { &[Key::SPACE] })
    }

    fn starts(&self, assets: &dyn Assets, level: &Level, _: Cell) -> Starts {
        let episode = (self.episode)(assets.id(), assets.version());
        let info = Grid::new(level, INFO);
        let tiles = Grid::new(level, FOREGROUND);
        let walls = Walls { tiles, plane: FOREGROUND, properties: assets.tile_properties() };

        // The start marks the cell of Keen's feet.
        let mut candidates = Vec::new();
        for ((x, y), value) in info.cells() {
            let is_free = value == 0 && !info.is_in_border((x, y), MARGIN);
            if is_free && walls.is_open((x, y)) && walls.is_open((x, y - 1)) {
                candidates.push(Candidate { cell: (x, y), is_good: walls.is_floor((x, y + 1)) });
            }
        }
        let marked =
            info.find(|value| episode.actor(value).is_some_and(|actor| actor.role == Role::Start));
        Starts { plane: INFO, marked, candidates }
    }
}

/// Gives Keen Dreams' route: start a game, and type the level's number after the cheat F10+W.
fn route_by_warp_cheat(level: usize) -> Route {
    let mut enter = Steps::default()
        .wait(3.0)
        .tap(&[Key::SPACE])
        .wait(1.0)
        .tap(&[Key::ENTER])
        .await_running(10);
    // A new game starts on the world map, which is level 0.
    if level != 0 {
        enter = enter.tap(&[Key::F10, Key::W]).wait(0.25);
        for digit in level.to_string().bytes() {
            enter = enter.tap(&[Key::of_digit(digit - b'0')]).wait(0.125);
        }
        enter = enter.tap(&[Key::ENTER]);
    }
    let exercise = Steps::default().wait(1.0).await_running(10).wait(1.0).nudge_until_running();
    Route {
        enter: enter.finish(),
        exercise: exercise.finish(),
        proof: Proof::SeeksLevel,
        ..Route::default()
    }
}

/// Gives a DOS program that does nothing but end with this exit code.
fn program_that_exits(code: u8) -> Vec<u8> {
    const HEADER_LEN: u16 = 32;
    // mov ax, 4C00h + code; int 21h
    let instructions = [0xB8, code, 0x4C, 0xCD, 0x21];
    let file_len = HEADER_LEN + instructions.len() as u16;
    let (pages, relocations, spare_paragraphs, stack_pointer) = (1, 0, 32, 512);

    let mut program = b"MZ".to_vec();
    for word in [file_len, pages, relocations, HEADER_LEN / 16, spare_paragraphs, spare_paragraphs]
    {
        program.extend(word.to_le_bytes());
    }
    // The stack segment is 0, and so are the code segment and the first instruction's offset.
    program.extend([0, 0]);
    program.extend(u16::to_le_bytes(stack_pointer));
    program.resize(HEADER_LEN.into(), 0);
    program.extend(instructions);
    program
}
