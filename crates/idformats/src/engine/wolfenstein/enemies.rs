//! Each enemy's hit points, points and speeds, which go into `program/gameplay.toml`.
//!
//! The hit points lie in a table. The other figures are constants in the code, mostly in the cases
//! of a `switch` on the actor's class. `engine/fields/pattern.rs` describes the patterns' notation.
//! The second form of a pattern is for the 386, as in [`gameplay`](super::gameplay).

use std::ops::Range;

use super::gameplay::POINTS;
use super::profiles::is_spear;
use crate::asset::Role;
use crate::engine::fields::{Captures, Code, Figure, Sheet, Unit};
use crate::exe::Memory;

/// In `SpawnStand` and `SpawnPatrol`: the difficulty is multiplied by the length of a row, and
/// twice the enemy's column is added. That entry of `starthitpoints` is stored in the new actor.
const HIT_POINTS_BY_MULTIPLYING: &str =
    "BA<row> F7EA *3 D1E2 03C2 8BD8 8B87<hit points> 8B1E.... 89472C";

/// In `SpawnStand` and `SpawnPatrol`, where the length of a row is a power of two: `shl bx, n`
/// takes the place of the multiplication. The captured word has n in its high byte.
const HIT_POINTS_BY_SHIFTING: &str = "C1<shl bx> 8B4606 D1E0 03D8 8B87<hit points> 8B1E.... 89472C";

/// In `SpawnStand` and `SpawnPatrol`, where one row serves all difficulties: twice the enemy's
/// column alone selects the entry that is stored in the new actor.
const HIT_POINTS_IN_ONE_ROW: &str = "8B5E06 D1E3 8B87<hit points> 8B1E.... 89472C";

/// In `A_HitlerMorph`, where Hitler leaves his suit: the new actor gets its flags and class 16, and
/// then a constant as its hit points.
const HITLER_CONSTANT: &str = "884708 C747041000 C7472C[hitler]";

/// In `A_HitlerMorph`: a call copies the 8 bytes of Hitler's hit points for each difficulty to the
/// stack. The stores of his flags and class follow.
const HITLER_TABLE_COPIED_BY_CALL: &str = "1E68<hitler> B90800 9A *100 884708 C747041000";

/// In `A_HitlerMorph`: four pairs of `mov` copy Hitler's hit points for each difficulty to the
/// stack. The stores of his flags and class follow.
const HITLER_TABLE_COPIED_BY_MOVES: &str =
    "A1<hitler> 8946F8 A1.... 8946FA A1.... 8946FC A1.... 8946FE *100 884708 C747041000";

/// The ways in which the versions of the game reach their hit points.
pub(super) const HIT_POINT_PATTERNS: &[&str] = &[
    HIT_POINTS_BY_MULTIPLYING,
    HIT_POINTS_BY_SHIFTING,
    HIT_POINTS_IN_ONE_ROW,
    HITLER_CONSTANT,
    HITLER_TABLE_COPIED_BY_CALL,
    HITLER_TABLE_COPIED_BY_MOVES,
];

/// In `KillActor`, `FirstSighting` and others: a `switch` loads the actor's class, subtracts the
/// guard's 3, compares it with the last case, and jumps through a table in the code segment.
const SWITCH_ON_CLASS: &str = "8B..04 83EB03 83FB[last:1] 7603 E9.... D1E3 2EFFA7<table>";

/// In `KillActor`, at the start of each case: the points are passed to `GivePoints`.
const KILL_POINTS: &str = "6A00 {points} 9A | 66 {points} *2 9A";

/// In a case of `FirstSighting`: `NewState` starts the chase, and the actor's speed is
/// multiplied by a constant.
const CHASE_WITH_FACTOR: &str = "68<state> .. 0EE8.... 83C404 8B..30 8B..2E 33D2 B8[chase_factor] 9A........ 895430 89442E \
    | 68<state> .. 0EE8.... 83C404 668B442E 666BC0[chase_factor:1] 6689442E";

/// In a case of `FirstSighting`: `NewState` starts the chase, and a new speed is stored.
const CHASE_WITH_SPEED: &str = "68<state> .. 0EE8.... 83C404 C744300000 C7442E[chase_speed] \
    | 68<state> .. 0EE8.... 83C404 66C7442E[chase_speed]0000";

/// In `SpawnStand`, `SpawnPatrol` and the bosses' spawn functions: `SpawnNewObj` is called with
/// the first state, and the new actor's speed is stored.
const SPAWN_WITH_SPEED: &str = "68<state> *6 9A........ 83C406 8B1E.... C747300000 C7472E[speed] \
    | 68<state> *6 9A........ 83C406 8B1E.... 66C7472E[speed]0000";

/// The engine counts speeds in 65,536ths of a tile for each tic.
const fn speed_unit(meaning: &'static str) -> Unit {
    Unit::scaled(1, 16_384, (70, 65_536), meaning)
}

const SPEED: Unit = speed_unit("tiles a second").with_role(Role::Actor);
const UNUSED_SPEED: Unit =
    speed_unit("tiles a second; this has no effect, since he only ever moves at chase_speed");
const CHASE_FACTOR: Unit =
    Unit::count(1, 20, "times its speed, after it sees the player").with_role(Role::Actor);

const DIFFICULTIES: usize = 4;
/// The cases of a switch in version 1.0, in later versions, and in Spear. A game with another
/// number of cases has other enemies.
const CASE_COUNTS: [usize; 3] = [14, 17, 24];
/// The bytes that the last case of a switch is taken to have, since no other case marks its end.
const LAST_CASE_LEN: usize = 64;
/// A switch's table follows its cases, which take less than this many bytes.
const MAX_SWITCH_LEN: usize = 4096;
const PARAGRAPH: usize = 16;
/// An enemy's first state lies at most this many bytes before its first state of chasing. That is
/// 20 states of 16 bytes.
const MAX_STATE_DISTANCE: usize = 20 * 16;

struct Enemy {
    /// The section of its settings.
    name: &'static str,
    /// The enemy's case in a switch on the actor's class.
    case: usize,
    /// Its column in the table of hit points. Only Hitler on foot has none.
    column: Option<usize>,
}

impl Enemy {
    fn can_patrol(&self) -> bool {
        COMMON_ENEMIES.iter().any(|common| common.case == self.case)
    }
}

const COMMON_ENEMIES: &[Enemy] = &[
    Enemy { name: "guard", case: 0, column: Some(0) },
    Enemy { name: "officer", case: 1, column: Some(1) },
    Enemy { name: "ss", case: 2, column: Some(2) },
    Enemy { name: "dog", case: 3, column: Some(3) },
    Enemy { name: "mutant", case: 8, column: Some(8) },
];
const BOSSES: &[Enemy] = &[
    Enemy { name: "hans", case: 4, column: Some(4) },
    Enemy { name: "schabbs", case: 5, column: Some(5) },
    Enemy { name: "fake_hitler", case: 6, column: Some(6) },
    Enemy { name: "mecha_hitler", case: 7, column: Some(7) },
    Enemy { name: "hitler", case: 13, column: None },
    Enemy { name: "gretel", case: 14, column: Some(13) },
    Enemy { name: "giftmacher", case: 15, column: Some(14) },
    Enemy { name: "fettgesicht", case: 16, column: Some(15) },
];
const SPEAR_BOSSES: &[Enemy] = &[
    Enemy { name: "spectre", case: 18, column: Some(16) },
    Enemy { name: "angel", case: 19, column: Some(17) },
    Enemy { name: "trans", case: 20, column: Some(18) },
    Enemy { name: "uber_mutant", case: 21, column: Some(19) },
    Enemy { name: "wilhelm", case: 22, column: Some(20) },
    Enemy { name: "death_knight", case: 23, column: Some(21) },
];

/// A `switch` on an actor's class.
struct Switch {
    /// The code of each case.
    cases: Vec<Range<usize>>,
}

/// Looks for a pattern in the code of one case.
type CaseMatcher = fn(&Code<'_>, case: &Range<usize>) -> Option<Captures>;

/// The places in the code that hold the enemies' figures.
struct EnemyCode<'a> {
    code: &'a Code<'a>,
    /// The match in each case of `KillActor`.
    kills: Vec<Option<Captures>>,
    /// The match in each case of `FirstSighting`. This is empty if that switch was not found.
    chases: Vec<Option<Captures>>,
    /// Every match of [`SPAWN_WITH_SPEED`].
    spawns: Vec<Captures>,
}

/// Adds a section for each enemy of the game whose files have the extension `id`.
pub(super) fn add_all(sheet: &mut Sheet, code: &Code<'_>, id: &str) {
    let Some(enemy_code) = EnemyCode::find(code) else {
        sheet.leave_out("enemies");
        return;
    };
    let bosses = if is_spear(id) { SPEAR_BOSSES } else { BOSSES };
    for enemy in COMMON_ENEMIES.iter().chain(bosses) {
        // Version 1.0 has no cases for the later bosses.
        if enemy.case < enemy_code.kills.len() {
            enemy_code.add_enemy(sheet, enemy);
        }
    }
}

impl<'a> EnemyCode<'a> {
    /// Returns `None` if the switch in `KillActor` is not found.
    fn find(code: &'a Code<'a>) -> Option<Self> {
        let switches = find_switches(code);
        let kills = match_only_switch(code, &switches, match_kill)?;
        // Without the switch in `FirstSighting`, the speeds are listed as left out.
        let chases = match_only_switch(code, &switches, match_chase).unwrap_or_default();
        let spawns =
            code.all_matches(SPAWN_WITH_SPEED).into_iter().map(|found| found.captures).collect();
        Some(Self { code, kills, chases, spawns })
    }

    fn add_enemy(&self, sheet: &mut Sheet, enemy: &Enemy) {
        let name = enemy.name;

        let hit_points = hit_points(self.code, enemy);
        let meaning = match hit_points.len() {
            1 => "on any difficulty",
            _ => "for each difficulty, easiest first",
        };
        let unit = Unit::count(1, 32_767, meaning).with_role(Role::Actor);
        sheet.add_list(&format!("{name}.hit_points"), &unit, hit_points);
        let points = self.figure_in(&self.kills, enemy, "points");
        sheet.add(&format!("{name}.points"), &POINTS, points);
        self.add_speeds(sheet, enemy);
    }

    fn add_speeds(&self, sheet: &mut Sheet, enemy: &Enemy) {
        let name = enemy.name;
        let speed_key = format!("{name}.speed");
        let speed = self.start_speed(enemy);

        // Hitler on foot has seen the player before he appears, so he never speeds up.
        if enemy.column.is_none() {
            sheet.add(&speed_key, &SPEED, speed);
            return;
        }
        let Some(chase_speed) = self.figure_in(&self.chases, enemy, "chase_speed") else {
            let factor = self.figure_in(&self.chases, enemy, "chase_factor");
            sheet.add(&speed_key, &SPEED, speed);
            sheet.add(&format!("{name}.chase_factor"), &CHASE_FACTOR, factor);
            return;
        };

        // A boss stands until he sees the player, and that overwrites his speed. Spear's bosses
        // have none before that.
        if enemy.can_patrol() {
            sheet.add(&speed_key, &SPEED, speed);
        } else if speed.is_some() {
            sheet.add(&speed_key, &UNUSED_SPEED, speed);
        }
        sheet.add(&format!("{name}.chase_speed"), &SPEED, Some(chase_speed));
    }

    /// The figure `name` in an enemy's case of a switch.
    fn figure_in(&self, cases: &[Option<Captures>], enemy: &Enemy, name: &str) -> Option<Figure> {
        cases.get(enemy.case)?.as_ref()?.figure(self.code.memory, name)
    }

    /// One figure for the speeds with which an enemy spawns, standing and patrolling.
    fn start_speed(&self, enemy: &Enemy) -> Option<Figure> {
        let spawns =
            self.spawns.iter().filter(|spawn| self.case_spawned_by(spawn) == Some(enemy.case));
        Figure::from_copies(spawns.map(|spawn| spawn.figure(self.code.memory, "speed")))
    }

    /// The case of the enemy that `spawn` creates. An enemy's states lie together, so it is the
    /// case whose state of chasing comes soonest after the state that the spawn starts in.
    fn case_spawned_by(&self, spawn: &Captures) -> Option<usize> {
        let first_state = spawn.word("state")?;
        let distances = self.chases.iter().enumerate().filter_map(|(case, chase)| {
            let chase_state = chase.as_ref()?.word("state")?;
            Some((chase_state.checked_sub(first_state)?, case))
        });
        let (distance, case) = distances.min()?;
        (distance <= MAX_STATE_DISTANCE).then_some(case)
    }
}

/// Matches [`KILL_POINTS`] at the very start of a case, in its first 2 bytes.
fn match_kill(code: &Code<'_>, case: &Range<usize>) -> Option<Captures> {
    code.unique_captures(KILL_POINTS, case.start..case.start + 2)
}

fn match_chase(code: &Code<'_>, case: &Range<usize>) -> Option<Captures> {
    code.unique_captures(CHASE_WITH_FACTOR, case.clone())
        .or_else(|| code.unique_captures(CHASE_WITH_SPEED, case.clone()))
}

/// Picks the switch whose first case satisfies `matcher`, and returns the match in each of its
/// cases. Returns `None` unless there is exactly one such switch.
fn match_only_switch(
    code: &Code<'_>,
    switches: &[Switch],
    matcher: CaseMatcher,
) -> Option<Vec<Option<Captures>>> {
    let mut fitting = switches.iter().filter(|switch| matcher(code, &switch.cases[0]).is_some());
    let (Some(switch), None) = (fitting.next(), fitting.next()) else { return None };
    Some(switch.cases.iter().map(|case| matcher(code, case)).collect())
}

fn find_switches(code: &Code<'_>) -> Vec<Switch> {
    let matches = code.all_matches(SWITCH_ON_CLASS).into_iter();
    matches.filter_map(|found| Switch::read(code.memory, &found.captures, found.end)).collect()
}

impl Switch {
    /// Reads the switch whose jump ends at `body_start`, if it has a known number of cases.
    fn read(memory: &Memory, jump: &Captures, body_start: usize) -> Option<Self> {
        let case_count = jump.figure(memory, "last")?.value as usize + 1;
        if !CASE_COUNTS.contains(&case_count) {
            return None;
        }
        let table = jump.word("table")?;

        // The table and its entries count from the code segment, which is not known. The right
        // segment is the one that makes the lowest target the instruction after the jump.
        let lowest_segment = body_start.saturating_sub(table).next_multiple_of(PARAGRAPH);
        let starts = (lowest_segment..lowest_segment + MAX_SWITCH_LEN)
            .step_by(PARAGRAPH)
            .filter_map(|segment| jump_targets(memory, segment, table, case_count))
            .find(|targets| targets.iter().min() == Some(&body_start))?;

        let mut cases = Vec::new();
        for &start in &starts {
            let next_start = starts.iter().copied().filter(|&other| other > start).min();
            cases.push(start..next_start.unwrap_or(start + LAST_CASE_LEN));
        }
        Some(Self { cases })
    }
}

/// Where the `count` entries of a jump table lead, if its code lies in `segment`.
fn jump_targets(memory: &Memory, segment: usize, table: usize, count: usize) -> Option<Vec<usize>> {
    (0..count).map(|case| Some(segment + memory.word(segment + table + 2 * case)?)).collect()
}

/// An enemy's hit points: a figure for each difficulty, or a single one for all of them.
fn hit_points(code: &Code<'_>, enemy: &Enemy) -> Vec<Option<Figure>> {
    let Some(column) = enemy.column else {
        return match code.figure("hitler") {
            Some(constant) => vec![Some(constant)],
            None => (0..DIFFICULTIES).map(|difficulty| code.entry("hitler", difficulty)).collect(),
        };
    };
    let Some(row_len) = hit_point_row_len(code) else {
        return vec![code.entry("hit points", column)];
    };
    if column >= row_len / 2 {
        return vec![None];
    }
    (0..DIFFICULTIES)
        .map(|difficulty| code.entry("hit points", difficulty * row_len / 2 + column))
        .collect()
}

/// The bytes in a row of the table of hit points, or `None` if the table has only one row.
fn hit_point_row_len(code: &Code<'_>) -> Option<usize> {
    if let Some(row_len) = code.known.word("row") {
        return Some(row_len);
    }
    let shift = code.known.word("shl bx")? >> 8;
    // No real row is longer, and a crafted shift must not overflow.
    Some(1 << shift.min(8))
}
