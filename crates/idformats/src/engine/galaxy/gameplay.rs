//! The figures in the EXE that decide how Keen 4 to 6 and Keen Dreams play.
//!
//! Each figure is found by the machine code that uses it. `engine/fields/pattern.rs` describes the
//! notation of the patterns, and their comments name functions of the engine's C source.

use super::episode::Episode;
use super::{council, states};
use crate::Kind;
use crate::asset::{Role, Value};
use crate::engine::fields::{Captures, Code, Field, Figure, GAMEPLAY, Sheet, Unit, colors, scores};
use crate::engine::region::{Contents, Program, Region};

/// In `KeenContact` and `TileBonus`: item 10 adds one to the lives, and item 11 adds an entry of
/// the table of clips to the ammo. The difficulty selects the entry.
const GIVE_LIFE_OR_CLIP: &str =
    "83FE0A 7506 FF06<lives> EB.. 83FE0B 750E 8B1E.... D1E3 8B87<clips> 0106<ammo>";

/// In `NewGame`: four stores set both words of the score for the first extra life, the lives and
/// the ammo.
const NEW_GAME: &str = "C706....[start.first_extra_life^] C706....[start.first_extra_life] \
    C706(lives)[start.lives] C706(ammo)[start.ammo]";

/// In `TileBonus`: an item's entry in the table of sounds is passed to `SD_PlaySound`, and its
/// entry in the table of points to `GivePoints`. A comparison with 4 then tests for a gem.
const ITEM_SOUND_AND_POINTS: &str =
    "8BDE D1E3 FFB7<sounds> 9A........ *3 8BDE D1E3 FFB7<points> 9A........ *3 83FE0473";

/// In `SpawnBonus`: an item's entry in the table of sprites is stored in two fields of the new
/// actor, as its current and its first frame.
const ITEM_SPRITE: &str = "89773E 8BDE D1E3 8B87<sprites> 8B1E.... 89471E 894740";

/// In `KeenAirThink`: the jump cheat sets Keen's speed, the jump timer, and the flag that says the
/// button is held. This gives the timer's address, which [`START_JUMP`] needs.
const JUMP_CHEAT: &str = "7411 C74418.... C706<jump timer>.... C706....0100";

/// In `StartMusic`: the level's entry in the table of songs is loaded and compared with -1, for
/// silence. The chunk of the first song is then added to it.
const LEVEL_SONG: &str = "8BDE D1E3 8BBF<songs> 83FFFF *40 8BC7 05<first song>";

/// In `USL_ReadConfig` and `USL_WriteConfig`: the high scores' length of 512 bytes and their
/// address are passed to `read` or `write`.
const HIGH_SCORES_IN_CONFIG: &str = "B80002 50 B8<scores> 5056 9A";

/// In `VW_FadeOut` and the other fades: a row's number is multiplied by 17 and added to the table
/// of palettes. Function 1002h of interrupt 10h then shows that row.
const FADE_PALETTE: &str = "BA1100 F7EA 05<palettes> 8BD0 B80210 CD10";

/// In the eight functions that [`JUMPS`] lists: Keen's vertical speed is set, and then the jump
/// timer.
const START_JUMP: &str = "C74418[speed] *11 C706(jump timer)[tics]";

/// In Keen Dreams' `NewGame`: stores clear the score, and set both words of the score for the
/// first extra life, and the lives. Two more variables are then cleared.
const DREAMS_NEW_GAME: &str = "C706....0000 C706....[start.first_extra_life^] \
    C706....[start.first_extra_life] C706....[start.lives] 33C0 A3.... A3.... 33F6";

/// In Keen Dreams' `KeenContact`: a bonus's entry in the table of points is passed to `GivePoints`.
const DREAMS_BONUS_POINTS: &str = "894420 8B5C3E D1E3 FFB7<points> 9A";

/// The order matters: [`NEW_GAME`] uses addresses that [`GIVE_LIFE_OR_CLIP`] finds.
const PATTERNS: &[&str] = &[
    GIVE_LIFE_OR_CLIP,
    NEW_GAME,
    ITEM_SOUND_AND_POINTS,
    ITEM_SPRITE,
    JUMP_CHEAT,
    LEVEL_SONG,
    HIGH_SCORES_IN_CONFIG,
    FADE_PALETTE,
];
const DREAMS_PATTERNS: &[&str] = &[DREAMS_NEW_GAME, DREAMS_BONUS_POINTS];

const START_LIVES: Field = ("start.lives", Unit::count(0, 99, "spare lives"));
const FIRST_EXTRA_LIFE: Field =
    ("start.first_extra_life", Unit::count(1, 999_999_999, "points; this doubles after each life"));
const START_AMMO: Field = ("start.ammo", Unit::count(0, 99, "shots").with_role(Role::Player));

const POINTS: Unit = Unit::count(0, 65_535, "points");
const SHOTS: Unit = Unit::count(0, 99, "shots on easy, normal and hard").with_role(Role::Player);

/// The info value of each item, in the order of the engine's tables. Only Keen 5 has the last.
const ITEM_VALUES: [u16; 13] = [57, 58, 59, 60, 61, 62, 63, 64, 65, 66, 67, 68, 70];
/// The place of the ammo clip among the items.
const CLIP_ITEM: usize = 11;
/// The points for each of Keen Dreams' bonuses in the stock game, which also name them.
const DREAMS_BONUSES: [usize; 6] = [100, 200, 500, 1000, 2000, 5000];

/// A way to leave the ground. The code has a copy of its figures wherever it can start.
struct Jump {
    section: &'static str,
    /// The matches of [`START_JUMP`] that hold those copies, counted in the order of the code.
    matches: &'static [usize],
    /// The match of a cheat that gets the same edits, whatever it held before.
    cheat_match: Option<usize>,
}

/// The matches of [`START_JUMP`] lie in `KeenStandThink` (0 and 1), `KeenWalkThink` (2 and 3),
/// `KeenAirThink` (4), `KeenBounceThink` (5), `PoleActions` (6) and `KeenPogoReact` (7).
const JUMPS: [Jump; 3] = [
    Jump { section: "jump", matches: &[0, 2], cheat_match: Some(4) },
    Jump { section: "pogo", matches: &[1, 3, 5, 7], cheat_match: None },
    Jump { section: "pole_jump", matches: &[6], cheat_match: None },
];
const JUMP_MATCH_COUNT: usize = 8;
const JUMP_FIELDS: &[Field] = &[
    ("speed", Unit::scaled(-119, -1, (-1, 16), "pixels per tic, upwards").with_role(Role::Player)),
    ("tics", Unit::count(1, 255, "tics of rising; a second has 70 tics").with_role(Role::Player)),
];

/// The rows in the table of palettes: three fade from black, one is the game's, two fade to white.
const PALETTE_ROWS: usize = 6;
/// The entries in the table of songs, one for each level.
const SONG_TABLE_LEN: usize = 20;

/// In Keen 4, `DrawHighScores` prints a name at x = 24 and the rescued council members at 152.
const KEEN4_NAME_WIDTH: usize = 152 - 24;
/// In Keen 5 and 6 a name starts at 40, and its score ends at 280. This leaves room for seven
/// digits of 8 pixels.
const NAME_WIDTH: usize = 280 - 40 - 7 * 8;
const KEEN4_SCORE_FIELDS: &[Field] = &[("council_members", Unit::count(0, 8, "rescued"))];

const ABOUT: &str = "These values decide how the game plays.
[colors] says which colour each entry of the palette shows.";
const ABOUT_DREAMS: &str = "These values decide how the game plays.
Each bonus is named after the number that the game shows when Keen takes it.";

/// Adds the gameplay figures, states, high scores and songs that are found in the EXE.
pub(super) fn add_regions(contents: &mut Contents, program: &Program<'_>, episode: &Episode) {
    let patterns = if episode.is_dreams { DREAMS_PATTERNS } else { PATTERNS };
    let Some(code) = Code::learn(program.patched, patterns) else { return };
    if episode.is_dreams {
        contents.later_regions.extend(dreams_gameplay_region(&code));
        return;
    }

    contents.later_regions.extend(gameplay_region(&code, program, episode));
    states::add_region(contents, &code, program);
    add_high_scores(contents, &code, program.id);
    contents.colors = code.table("palettes").and_then(|table| colors::palette(&code, table));
    if program.corrections.keen_levels_have_songs
        && let Some(songs) = songs_region(&code, program)
    {
        add_to_levels_file(contents, songs);
    }
}

fn gameplay_region(code: &Code<'_>, program: &Program<'_>, episode: &Episode) -> Option<Region> {
    let mut sheet = Sheet::from_fields(code, &[START_LIVES, FIRST_EXTRA_LIFE, START_AMMO]);
    council::add_win_count(&mut sheet, code.memory, program.id);
    add_jumps(&mut sheet, code);
    add_items(&mut sheet, code, program, episode);
    colors::add(&mut sheet, code, code.table("palettes"), PALETTE_ROWS);
    sheet.into_region(GAMEPLAY, ABOUT)
}

fn dreams_gameplay_region(code: &Code<'_>) -> Option<Region> {
    let mut sheet = Sheet::from_fields(code, &[START_LIVES, FIRST_EXTRA_LIFE]);
    for (index, stock_points) in DREAMS_BONUSES.into_iter().enumerate() {
        sheet.add(&format!("points.bonus_{stock_points}"), &POINTS, code.entry("points", index));
    }
    sheet.into_region(GAMEPLAY, ABOUT_DREAMS)
}

fn add_jumps(sheet: &mut Sheet, code: &Code<'_>) {
    let mut matches = Vec::new();
    for found in code.all_matches(START_JUMP) {
        // Code that sets the timer to 0 ends a jump.
        if found.captures.figure(code.memory, "tics").is_some_and(|tics| tics.value != 0) {
            matches.push(found.captures);
        }
    }
    for jump in &JUMPS {
        for (key, unit) in JUMP_FIELDS {
            sheet.add(&format!("{}.{key}", jump.section), unit, jump.figure(code, &matches, key));
        }
    }
}

impl Jump {
    /// One figure for all copies of this jump's `key`, or `None` if the copies disagree.
    fn figure(&self, code: &Code<'_>, matches: &[Captures], key: &str) -> Option<Figure> {
        // With more or fewer matches, there is no telling which is which.
        if matches.len() != JUMP_MATCH_COUNT {
            return None;
        }
        let copy_in = |index: usize| matches[index].figure(code.memory, key);
        let figure = Figure::from_copies(self.matches.iter().copied().map(copy_in))?;
        match self.cheat_match.and_then(copy_in) {
            Some(cheat) => Some(figure.also_written_to(cheat)),
            None => Some(figure),
        }
    }
}

/// Adds a section for each item, with its points, sound and sprites.
fn add_items(sheet: &mut Sheet, code: &Code<'_>, program: &Program<'_>, episode: &Episode) {
    let Some(item_count @ (12 | 13)) = count_items(code) else {
        sheet.leave_out("items");
        return;
    };
    let sprite_unit = Unit::asset(program, Kind::Sprite, 0, None);
    let waiting_sprite = sprite_unit.clone().with_role(Role::ItemSprite { frames: 2 });
    let rising_sprite = sprite_unit.with_role(Role::ItemSprite { frames: 1 });
    let first_sound = program.assets_of_kind(Kind::SoundPc).next().map_or(0, |sound| sound.chunk);
    let sound_unit = Unit::asset(program, Kind::SoundPc, first_sound, None);

    for (index, &value) in ITEM_VALUES[..item_count].iter().enumerate() {
        let item = match episode.actor(value) {
            Some(actor) => actor.name.replace(' ', "_"),
            None => format!("item_{index}"),
        };
        sheet.add(&format!("{item}.points"), &POINTS, code.entry("points", index));
        sheet.add(&format!("{item}.sound"), &sound_unit, code.entry("sounds", index));
        sheet.add(&format!("{item}.sprite"), &waiting_sprite, code.entry("sprites", index));

        // The table of the sprites that rise from items follows the table of points.
        let sprite_after = code.entry("points", item_count + index);
        sheet.add(&format!("{item}.sprite_after"), &rising_sprite, sprite_after);

        if index == CLIP_ITEM {
            // Entry 0 is unused. Easy, normal and hard follow it.
            let shots = (1..=3).map(|difficulty| code.entry("clips", difficulty));
            sheet.add_list(&format!("{item}.shots"), &SHOTS, shots);
        }
    }
}

/// The number of items, which is that of the words from the table of sounds to that of points.
fn count_items(code: &Code<'_>) -> Option<usize> {
    let sound_table_len = code.table("points")?.checked_sub(code.table("sounds")?)?;
    Some(sound_table_len / 2)
}

fn add_high_scores(contents: &mut Contents, code: &Code<'_>, id: &str) {
    let Some(start) = code.table("scores") else { return };
    let is_keen4 = id == "CK4";
    let table = scores::Table {
        start,
        record_count: 8,
        record_len: 64,
        fields: if is_keen4 { KEEN4_SCORE_FIELDS } else { &[] },
        max_score: 999_999_999,
        font: 0,
        name_width: if is_keen4 { KEEN4_NAME_WIDTH } else { NAME_WIDTH },
    };
    scores::add(contents, code, &table);
}

/// A setting for the song of each level.
fn songs_region(code: &Code<'_>, program: &Program<'_>) -> Option<Region> {
    let first_song = code.known.word("first song")?;
    let unit = Unit::asset(program, Kind::Music, first_song, Some("silence"));
    let mut sheet = Sheet::default();
    for level in 0..SONG_TABLE_LEN {
        sheet.add(&format!("{level}.song"), &unit, code.entry("songs", level));
    }

    let choices = unit.choices();
    let names: Vec<String> = choices.iter().map(Value::to_string).collect();
    let mut about = format!("The songs are: {}.", names.join(", "));
    if choices.iter().any(|choice| matches!(choice, Value::Number(_))) {
        about += "\nA number stands for the song whose file in audio/music starts with that \
            number.";
    }
    sheet.into_region("levels", &about)
}

/// Puts the songs in one file with the levels' names, or in a file by themselves if no names were
/// found.
fn add_to_levels_file(contents: &mut Contents, songs: Region) {
    let is_levels_file = |region: &Region| region.items[0].name == "levels";
    let Some(index) = contents.regions.iter().position(is_levels_file) else {
        contents.later_regions.push(songs);
        return;
    };
    let level_texts = contents.regions.remove(index);
    if let Some(joined) = Region::join([level_texts, songs]) {
        contents.regions.insert(index, joined);
    }
}
