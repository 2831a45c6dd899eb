//! Finds each enemy's speeds, and how many shots it takes, for `gameplay.toml`.
//!
//! These games have no table of actors. A routine for each enemy creates it, and gives it a routine
//! that thinks and one that handles contact. A thinking routine may hand over to another. Each of
//! them has its own copies of the enemy's speeds, with either sign.
//!
//! So all speeds in those routines are collected, and those of one size become one setting. The
//! places are found in the stock EXE, and their values are read from the patched one.

use std::collections::BTreeSet;
use std::ops::Range;

use super::{KEEN1, KEEN2};
use crate::engine::fields::{Code, Figure, Sheet, Unit};
use crate::engine::machine_code::function_around;
use crate::engine::region::Program;
use crate::exe::Memory;

/// In the routine that moves the current actor: multiplies its two speeds by the time that has
/// passed, adds each to a distance, and goes on to test for walls.
const MOVE_ACTOR: &str = "A1<speed_x> F72E.... 8B16.... 03D0 8916.... \
                          A1<speed_y> F72E.... 8B16.... 03D0 8916.... E8";
/// In a routine that creates an enemy: stores its class in the new actor, and starts to turn its
/// column into a position.
const CREATE_ACTOR: &str = "8BF0 C704<class> 8B4604 99 B10C";
/// In the same routine: stores the enemy's first thinking routine, and the one for contact.
const SET_FIRST_THINKING: &str = "C74432<routine>";
const SET_CONTACT: &str = "C74434<routine>";
/// Stores a constant in a variable. The current actor's members are variables while it thinks.
const STORE: &str = "C706<variable><value>";
/// The bytes from the current actor's speed to the right to the pointer to its thinking routine.
const THINKING_DISTANCE: usize = 0x12;

/// In the routine that creates an enemy: stores its first speed to the right, and downwards.
const SET_FIRST_SPEED_X: &str = "C74420[speed]";
const SET_FIRST_SPEED_Y: &str = "C74422[speed]";
/// In the routine in which a robot turns round: takes its next speed from a variable.
const RESUME_SPEED: &str = "A1<variable> A3(speed_x)";

/// The instructions that compare an enemy's speed with a constant, which must change with it.
const SPEED_TESTS: &[&str] = &[
    // The Garg tests whether it is running, with either sign and then without one.
    "813E(speed_x)[speed]",
    "33C2 2BC2 3D[speed]",
    // The Vorticon of Keen 1 and 2 changes between walking and running in a `switch` of four cases.
    "A1(speed_x) 3D[speed] 74.. 7F",
    "74.. 7F.. 3D[speed] 74.. 3D.... 74.. EB.. 3D",
    "74.. 7F.. 3D.... 74.. 3D[speed] 74.. EB.. 3D",
    "74.. 7F.. 3D.... 74.. 3D.... 74.. EB.. 3D[speed]",
];
/// In Keen 3, that `switch` searches a table for the speed.
const SEARCH_SPEED_TABLE: &str = "8B3E(speed_x) B9<count> BB<table> 2E393F";
/// No `switch` over speeds has more cases than this.
const MAX_CASES: usize = 4;

/// In the routine that creates an enemy: stores its health.
const SET_HEALTH: &str = "C74424[health]";
/// In the routine that creates Keen 1's Vorticon: stores another health in one level.
const SET_COMMANDER_HEALTH: &str = "833E....[level:1] 7505 C74424[health]";
/// In a routine for contact: takes one from the health. The enemy dies if that leaves 0.
const LOSE_HEALTH: &str = "FF4C24";
/// The same, but the health is loaded first. The enemy dies if it was 0 before the shot.
const LOSE_HEALTH_AFTER_TEST: &str = "8B4424 FF4C24";

/// A speed of 1 only gives a direction.
const MIN_SPEED: i64 = 2;
const SPEED: Unit = Unit::count(MIN_SPEED, 1000, "(256 is one pixel in a tic)");
const MAX_HITS: i64 = 1000;
const HITS_MEANING: &str = "shots to kill it";
/// The bytes before a speed or a health in its instruction that must not have been patched.
const OPCODE_LEN: usize = 3;
/// No enemy has more thinking routines than this.
const MAX_ROUTINES: usize = 16;

/// One kind of enemy.
struct Enemy {
    /// The number that the game's code knows it by.
    class: usize,
    /// The name of its section.
    name: &'static str,
    /// The key of each of its speeds, in the order in which its routines first store them.
    speed_keys: &'static [&'static str],
    /// Whether it moves up and down at its speed too. Any other enemy only jumps and falls.
    moves_vertically: bool,
}

impl Enemy {
    const fn new(class: usize, name: &'static str, speed_keys: &'static [&'static str]) -> Self {
        Self { class, name, speed_keys, moves_vertically: false }
    }

    const fn in_all_directions(class: usize, name: &'static str) -> Self {
        Self { moves_vertically: true, ..Self::new(class, name, WALKS) }
    }
}

const WALKS: &[&str] = &["speed"];
const WALKS_AND_RUNS: &[&str] = &["speed", "run_speed"];

const KEEN1_ENEMIES: &[Enemy] = &[
    Enemy::new(2, "yorp", WALKS),
    Enemy::new(3, "garg", WALKS_AND_RUNS),
    Enemy::new(4, "vorticon", WALKS_AND_RUNS),
    Enemy::new(5, "butler_robot", WALKS),
    Enemy::new(6, "tank_robot", WALKS),
];

const KEEN2_ENEMIES: &[Enemy] = &[
    Enemy::new(2, "vorticon", WALKS_AND_RUNS),
    Enemy::new(3, "youth", WALKS),
    Enemy::new(4, "elite", WALKS_AND_RUNS),
    Enemy::in_all_directions(5, "scrub"),
    Enemy::new(6, "guard_robot", WALKS),
];

const KEEN3_ENEMIES: &[Enemy] = &[
    Enemy::new(2, "vorticon", WALKS_AND_RUNS),
    Enemy::new(3, "youth", WALKS),
    Enemy::new(4, "mother", WALKS),
    Enemy::new(5, "meep", WALKS),
    Enemy::new(6, "ninja", &["leap_speed"]),
    Enemy::new(7, "foob", WALKS_AND_RUNS),
    Enemy::in_all_directions(8, "ball"),
    Enemy::in_all_directions(9, "jack"),
];

/// Adds a section for each enemy of the episode.
pub(super) fn add(sheet: &mut Sheet, program: &Program<'_>) {
    let Some(code) = Code::learn(program.stock, &[MOVE_ACTOR]) else { return };
    let enemies = match program.id {
        KEEN1 => KEEN1_ENEMIES,
        KEEN2 => KEEN2_ENEMIES,
        _ => KEEN3_ENEMIES,
    };
    for enemy in enemies {
        match EnemyCode::find(&code, program.patched, enemy) {
            Some(found) => {
                found.add_speeds(sheet);
                found.add_hits(sheet);
            }
            None => sheet.leave_out(enemy.name),
        }
    }
}

/// The routines of one enemy in the stock EXE.
struct EnemyCode<'a> {
    code: &'a Code<'a>,
    patched: &'a Memory,
    enemy: &'a Enemy,
    creation: Range<usize>,
    /// The routines in the order of their addresses.
    thinking: Vec<Range<usize>>,
    contact: Range<usize>,
}

impl<'a> EnemyCode<'a> {
    /// Returns `None` unless exactly one routine creates the enemy.
    fn find(code: &'a Code<'a>, patched: &'a Memory, enemy: &'a Enemy) -> Option<Self> {
        let mut creations = code.all_matches(CREATE_ACTOR);
        creations.retain(|found| found.captures.word("class") == Some(enemy.class));
        let [only] = &creations[..] else { return None };
        let creation = function_around(code, only.end)?;

        let stored_routine =
            |pattern| code.unique_captures(pattern, creation.clone())?.word("routine");
        let thinking = follow_thinking(code, stored_routine(SET_FIRST_THINKING)?)?;
        let contact = function_around(code, stored_routine(SET_CONTACT)?)?;
        Some(Self { code, patched, enemy, creation, thinking, contact })
    }

    fn add_speeds(&self, sheet: &mut Sheet) {
        let stores = self.speed_stores();
        let mut sizes = Vec::new();
        for &place in &stores {
            let size = self.stock_speed(place).abs();
            if size >= MIN_SPEED && !sizes.contains(&size) {
                sizes.push(size);
            }
        }

        let places = [stores, self.speed_tests()].concat();
        // If two speeds were made equal, they can no longer be told apart.
        let is_understood = sizes.len() == self.enemy.speed_keys.len();
        for (index, key) in self.enemy.speed_keys.iter().enumerate() {
            let figure = if is_understood { self.join_copies(&places, sizes[index]) } else { None };
            sheet.add(&format!("{}.{key}", self.enemy.name), &SPEED, figure);
        }
    }

    /// One figure for all of `places` that hold a speed of this size in the stock EXE. Returns `None`
    /// if patches have given them different sizes.
    fn join_copies(&self, places: &[Place], size: i64) -> Option<Figure> {
        let mut copies = Vec::new();
        for &place in places {
            let stock_speed = self.stock_speed(place);
            if stock_speed.abs() == size {
                let figure = self.patched_figure(place)?;
                copies.push(Some(if stock_speed < 0 { figure.negated() } else { figure }));
            }
        }
        Figure::from_copies(copies)
    }

    /// The constants that become the enemy's speed.
    fn speed_stores(&self) -> Vec<Place> {
        let mut places = self.places_in(SET_FIRST_SPEED_X, &self.creation);
        let mut variables: Vec<usize> = self.code.known.word("speed_x").into_iter().collect();
        if self.enemy.moves_vertically {
            places.extend(self.places_in(SET_FIRST_SPEED_Y, &self.creation));
            variables.extend(self.code.known.word("speed_y"));
        }
        for routine in &self.thinking {
            let resumptions = self.code.matches_in(RESUME_SPEED, routine.clone());
            variables
                .extend(resumptions.iter().filter_map(|found| found.captures.word("variable")));
        }

        for routine in &self.thinking {
            for store in self.code.matches_in(STORE, routine.clone()) {
                if store.captures.word("variable").is_some_and(|found| variables.contains(&found)) {
                    places.push(Place::Instruction(store.end - 2));
                }
            }
        }
        places
    }

    /// The constants that the enemy's speed is compared with.
    fn speed_tests(&self) -> Vec<Place> {
        let mut places = Vec::new();
        for routine in &self.thinking {
            for pattern in SPEED_TESTS {
                places.extend(self.places_in(pattern, routine));
            }
            if let Some(search) = self.code.unique_captures(SEARCH_SPEED_TABLE, routine.clone())
                && let Some(table) = search.word("table")
                && let Some(count) = search.word("count")
            {
                places.extend((table..).step_by(2).take(count.min(MAX_CASES)).map(Place::Table));
            }
        }
        places
    }

    /// Adds the shots that kill the enemy, unless one always does or none does.
    fn add_hits(&self, sheet: &mut Sheet) {
        let contact_has = |pattern| !self.code.matches_in(pattern, self.contact.clone()).is_empty();
        let unit = if contact_has(LOSE_HEALTH_AFTER_TEST) {
            Unit::ordinal(MAX_HITS, HITS_MEANING)
        } else if contact_has(LOSE_HEALTH) {
            Unit::count(1, MAX_HITS, HITS_MEANING)
        } else {
            return;
        };

        let name = self.enemy.name;
        for (pattern, key) in [(SET_HEALTH, "hits"), (SET_COMMANDER_HEALTH, "commander_hits")] {
            if let Some(found) = self.code.matches_in(pattern, self.creation.clone()).first() {
                let figure = self.patched_figure(Place::Instruction(found.end - 2));
                sheet.add(&format!("{name}.{key}"), &unit, figure);
            }
        }
    }

    /// The place of `[speed]` in each match of `pattern` in one routine.
    fn places_in(&self, pattern: &'static str, routine: &Range<usize>) -> Vec<Place> {
        let matches = self.code.matches_in(pattern, routine.clone());
        let addresses = matches.iter().filter_map(|found| found.captures.address("speed"));
        addresses.map(Place::Instruction).collect()
    }

    fn stock_speed(&self, place: Place) -> i64 {
        let word = self.code.memory.word(place.address()).unwrap_or(0);
        (word as i16).into()
    }

    /// The word at `place` as the game's script leaves it. Returns `None` if the script has put
    /// another instruction there.
    fn patched_figure(&self, place: Place) -> Option<Figure> {
        if let Place::Instruction(address) = place {
            let opcode = address - OPCODE_LEN..address;
            if self.patched.bytes.get(opcode.clone()) != self.code.memory.bytes.get(opcode) {
                return None;
            }
        }
        Figure::word(self.patched, place.address())
    }
}

/// The address of a word in the code.
#[derive(Clone, Copy)]
enum Place {
    /// The word ends an instruction.
    Instruction(usize),
    /// The word is an entry of a table.
    Table(usize),
}

impl Place {
    fn address(self) -> usize {
        let (Self::Instruction(address) | Self::Table(address)) = self;
        address
    }
}

/// The thinking routine at `first`, and all that it hands over to in turn.
fn follow_thinking(code: &Code<'_>, first: usize) -> Option<Vec<Range<usize>>> {
    let pointer = code.known.word("speed_x")? + THINKING_DISTANCE;
    let mut starts = BTreeSet::from([first]);
    let mut unread = vec![first];
    while let Some(start) = unread.pop() {
        for store in code.matches_in(STORE, function_around(code, start)?) {
            let next = store.captures.word("value")?;
            if store.captures.word("variable") == Some(pointer) && starts.insert(next) {
                unread.push(next);
            }
        }
        if starts.len() > MAX_ROUTINES {
            return None;
        }
    }
    starts.into_iter().map(|start| function_around(code, start)).collect()
}
