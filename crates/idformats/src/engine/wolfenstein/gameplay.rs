//! The figures that decide how Wolfenstein and Spear play.

use std::ops::Range;

use super::is_spear;
use crate::Kind;
use crate::engine::fields::states::{self, Layout};
use crate::engine::fields::{Captures, Code, Field, Figure, GAMEPLAY, STATES, Sheet, Unit, scores};
use crate::engine::region::{Contents, Program, Region};

const PATTERNS: &[&str] = &[
    "A3.... C706<health>[start.health] C706<ammo>[start.ammo] C706....[start.lives] \
     C706....[start.first_extra_life^] C706<extra>[start.first_extra_life] 8B4608A3",
    "8106(extra)[start.next_extra_life] 8316....00",
    "7E.. C706(health)[after_dying.health] B80100 *9 C706(ammo)[after_dying.ammo]",
    "6A00 {treasure.cross} 0EE8.... 83C404 FF06.... E9 *16 6A00 {treasure.chalice} \
     0EE8.... 83C404 FF06.... E9 *16 6A00 {treasure.chest} \
     0EE8.... 83C404 FF06.... E9 *16 6A00 {treasure.crown} 0EE8.... 83C404 FF06.... E9",
    // The three ways in which the code finds a row of hit points.
    "BA<row> F7EA *3 D1E2 03C2 8BD8 8B87<hit points> 8B1E.... 89472C",
    "C1<shl bx> 8B4606 D1E0 03D8 8B87<hit points> 8B1E.... 89472C",
    "8B5E06 D1E3 8B87<hit points> 8B1E.... 89472C",
    // Hitler's, once he has left his suit.
    "884708 C747041000 C7472C[hitler]",
    "1E68<hitler> B90800 9A *100 884708 C747041000",
    "A1<hitler> 8946F8 A1.... 8946FA A1.... 8946FC A1.... 8946FE *100 884708 C747041000",
    "68<score bytes> 68<scores> 50 9A........ 83C406 6A02",
];
const HEALTH: Unit = Unit::count(1, 100, "percent");
const AMMO: Unit = Unit::count(0, 99, "bullets");
const POINTS: Unit = Unit::count(0, 65_535, "points");
const FIELDS: &[Field] = &[
    ("start.lives", Unit::count(0, 9, "spare lives")),
    ("start.health", HEALTH),
    ("start.ammo", AMMO),
    ("start.first_extra_life", Unit::count(1, 999_999, "points")),
    ("start.next_extra_life", Unit::count(100, 65_535, "points from each to the next")),
    ("after_dying.health", HEALTH),
    ("after_dying.ammo", AMMO),
    ("treasure.cross", POINTS),
    ("treasure.chalice", POINTS),
    ("treasure.chest", POINTS),
    ("treasure.crown", POINTS),
];

/// A name, its case in the code's switches, and its column of hit points.
type Enemy = (&'static str, usize, Option<usize>);
const ENEMIES: &[Enemy] = &[
    ("guard", 0, Some(0)),
    ("officer", 1, Some(1)),
    ("ss", 2, Some(2)),
    ("dog", 3, Some(3)),
    ("mutant", 8, Some(8)),
];
const BOSSES: &[Enemy] = &[
    ("hans", 4, Some(4)),
    ("schabbs", 5, Some(5)),
    ("fake_hitler", 6, Some(6)),
    ("mecha_hitler", 7, Some(7)),
    ("hitler", 13, None),
    ("gretel", 14, Some(13)),
    ("giftmacher", 15, Some(14)),
    ("fettgesicht", 16, Some(15)),
];
const SPEAR_BOSSES: &[Enemy] = &[
    ("spectre", 18, Some(16)),
    ("angel", 19, Some(17)),
    ("trans", 20, Some(18)),
    ("uber_mutant", 21, Some(19)),
    ("wilhelm", 22, Some(20)),
    ("death_knight", 23, Some(21)),
];
/// The cases in version 1.0, in later ones, and in Spear. With others, the enemies are others.
const CASE_COUNTS: [usize; 3] = [14, 17, 24];

const SWITCH: &str = "8B..04 83EB03 83FB[last:1] 7603 E9.... D1E3 2EFFA7<table>";
const KILL: &str = "6A00 {points} 9A";
const CHASE: [&str; 2] = [
    "68<state> .. 0EE8.... 83C404 8B..30 8B..2E 33D2 B8[chase_factor] 9A........ 895430 89442E",
    "68<state> .. 0EE8.... 83C404 C744300000 C7442E[chase_speed]",
];
const SPAWN: &str = "68<state> *6 9A........ 83C406 8B1E.... C747300000 C7472E[speed]";
const SPEED: Unit = Unit::scaled(1, 16_384, (70, 65_536), "tiles a second");
const FACTOR: Unit = Unit::count(1, 20, "times its speed, once it has seen the player");

/// The number of views, the sprite and the tics.
const STATE: Layout = Layout {
    words: 3,
    functions: 2,
    fits: |words| (0..=2).contains(&words[0]) && (-1..4096).contains(&words[1]) && words[2] >= 0,
    sprite: 1,
    first_sprite: 0,
};
const ABOUT_STATES: &str = "What each actor shows, and for how long.
A state is named after its sprite. Those that share one are counted, as in name-2.
Where that sprite is the front view, the game takes the seven after it for the other sides.
The game sets some bosses' time of dying as they appear, so that has no key.";

/// `DrawHighScores` prints a name at x = 32, and the column of levels starts at 160.
const NAME_WIDTH: usize = 160 - 32;
/// In Spear a name starts at 16, in the second font. The level ends at 194, and has up to two digits
/// of 10 pixels.
const SPEAR_NAME_WIDTH: usize = 194 - 16 - 2 * 10;

pub(super) fn add(contents: &mut Contents, program: &Program<'_>) {
    let Some(code) = Code::learn(program.now, PATTERNS) else { return };
    let mut sheet = Sheet::of(&code, FIELDS);
    enemies(&mut sheet, &code, if is_spear(program.id) { SPEAR_BOSSES } else { BOSSES });
    contents.later.extend(sheet.region(GAMEPLAY, "How the game plays."));
    contents.later.extend(states(&code, program));
    if let (Some(start), Some(bytes @ (448 | 462))) =
        (code.table("scores"), code.known.word("score bytes"))
    {
        let fields = &[("level", Unit::count(0, 99, "")), ("episode", Unit::ordinal(6, ""))];
        let (font, name_width) =
            if is_spear(program.id) { (1, SPEAR_NAME_WIDTH) } else { (0, NAME_WIDTH) };
        let len = bytes / 7;
        let table =
            scores::Table { start, records: 7, len, fields, most: 999_999, font, name_width };
        scores::add(contents, &code, &table);
    }
}

fn enemies(sheet: &mut Sheet, code: &Code<'_>, bosses: &[Enemy]) {
    let switches = switches(code);
    let only = |fits: &dyn Fn(&Range<usize>) -> bool| {
        let mut fitting = switches.iter().filter(|cases| fits(&cases[0]));
        fitting.next().filter(|_| fitting.next().is_none())
    };
    let kill = |case: &Range<usize>| code.one(KILL, case.start..case.start + 2);
    let chase = |case: &Range<usize>| CHASE.iter().find_map(|own| code.one(own, case.clone()));
    let Some(kills) = only(&|case| kill(case).is_some()) else { return sheet.leave_out("enemies") };
    let chases: Vec<Option<Captures>> =
        only(&|case| chase(case).is_some()).into_iter().flatten().map(chase).collect();
    let spawns = code.all(SPAWN);

    for &(name, case, column) in ENEMIES.iter().chain(bosses).filter(|e| e.1 < kills.len()) {
        let key = |key: &str| format!("{name}.{key}");
        let figures = hit_points(code, column);
        let meaning = if figures.len() == 1 {
            "on any difficulty"
        } else {
            "for each difficulty, easiest first"
        };
        sheet.add_list(&key("hit_points"), &Unit::count(1, 32_767, meaning), figures);
        let points = kill(&kills[case]).and_then(|found| found.figure(code.memory, "points"));
        sheet.add(&key("points"), &POINTS, points);
        let own = spawns.iter().filter(|spawn| owner(&spawn.captures, &chases) == Some(case));
        let speeds = own.map(|spawn| spawn.captures.figure(code.memory, "speed"));
        sheet.add(&key("speed"), &SPEED, Figure::of_copies(speeds));
        let chasing = |name: &str| chases.get(case)?.as_ref()?.figure(code.memory, name);
        match chasing("chase_speed") {
            // Hitler has seen the player before he appears.
            _ if column.is_none() => {}
            Some(speed) => sheet.add(&key("chase_speed"), &SPEED, Some(speed)),
            None => sheet.add(&key("chase_factor"), &FACTOR, chasing("chase_factor")),
        }
    }
}

/// The case of the enemy that starts in a state. Its states lie just before its first of chasing.
fn owner(spawn: &Captures, chases: &[Option<Captures>]) -> Option<usize> {
    let start = spawn.word("state")?;
    let distance = |(case, chase): (usize, &Option<Captures>)| {
        Some((chase.as_ref()?.word("state")?.checked_sub(start)?, case))
    };
    let (distance, case) = chases.iter().enumerate().filter_map(distance).min()?;
    (distance <= 20 * 16).then_some(case)
}

/// For each switch on an actor's class, the code of each case.
fn switches(code: &Code<'_>) -> Vec<Vec<Range<usize>>> {
    let cases = |end: usize, captures: &Captures| {
        let count = captures.figure(code.memory, "last")?.value as usize + 1;
        let table = captures.word("table").filter(|_| CASE_COUNTS.contains(&count))?;
        // Its segment is the one that makes the lowest target the next instruction.
        let targets = |segment: usize| {
            let target = |i: usize| Some(segment + code.memory.word(segment + table + 2 * i)?);
            (0..count).map(target).collect::<Option<Vec<usize>>>()
        };
        // The table follows the cases, which take less than 4 KB.
        let segments = (end.saturating_sub(table).next_multiple_of(16)..).step_by(16).take(256);
        let starts = segments.filter_map(targets).find(|all| all.iter().min() == Some(&end))?;
        let case = |&start: &usize| {
            start..starts.iter().copied().filter(|&next| next > start).min().unwrap_or(start + 64)
        };
        Some(starts.iter().map(case).collect())
    };
    code.all(SWITCH).iter().filter_map(|found| cases(found.end, &found.captures)).collect()
}

/// One for each difficulty, or one for all.
fn hit_points(code: &Code<'_>, column: Option<usize>) -> Vec<Option<Figure>> {
    let shifted = code.known.word("shl bx").map(|operands| 1 << (operands >> 8).min(8));
    match (column, code.known.word("row").or(shifted)) {
        (None, _) if let Some(only) = code.figure("hitler") => vec![Some(only)],
        (None, _) => (0..4).map(|row| code.entry("hitler", row)).collect(),
        (Some(column), None) => vec![code.entry("hit points", column)],
        (Some(column), Some(bytes)) if column >= bytes / 2 => vec![None],
        (Some(column), Some(bytes)) => {
            (0..4).map(|row| code.entry("hit points", row * bytes / 2 + column)).collect()
        }
    }
}

fn states(code: &Code<'_>, program: &Program<'_>) -> Option<Region> {
    let first_sprite = program.all(Kind::Sprite).next()?.chunk;
    let sprite = Unit::asset(program, Kind::Sprite, first_sprite, None);
    let overwritten = states::overwritten(code);
    let mut sheet = Sheet::default();
    for state in (Layout { first_sprite, ..STATE }).find(program, code) {
        let key = |key: &str| format!("{}.{key}", state.name);
        if state.words[1] > 0 {
            sheet.add(&key("sprite"), &sprite, state.figure(code.memory, 1));
        }
        if !overwritten.contains(&(state.at + 4)) {
            sheet.add(&key("tics"), &state.tics_unit(2), state.figure(code.memory, 2));
        }
    }
    sheet.region(STATES, ABOUT_STATES)
}
