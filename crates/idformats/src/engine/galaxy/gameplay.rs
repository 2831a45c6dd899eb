//! The figures that decide how Keen 4 to 6 and Dreams play.

use super::episode::Episode;
use crate::Kind;
use crate::asset::Value;
use crate::engine::fields::states::Layout;
use crate::engine::fields::{Code, Field, Figure, GAMEPLAY, STATES, Sheet, Unit, colors, scores};
use crate::engine::region::{Contents, Program, Region};

const PATTERNS: &[&str] = &[
    "83FE0A 7506 FF06<lives> EB.. 83FE0B 750E 8B1E.... D1E3 8B87<clips> 0106<ammo>",
    "C706....[start.first_extra_life^] C706....[start.first_extra_life] \
     C706(lives)[start.lives] C706(ammo)[start.ammo]",
    "8BDE D1E3 FFB7<sounds> 9A........ *3 8BDE D1E3 FFB7<points> 9A........ *3 83FE0473",
    "89773E 8BDE D1E3 8B87<sprites> 8B1E.... 89471E 894740",
    "7411 C74418.... C706<jump timer>.... C706....0100",
    "8BDE D1E3 8BBF<songs> 83FFFF *40 8BC7 05<first song>",
    "B80002 50 B8<scores> 5056 9A",
    "BA1100 F7EA 05<palettes> 8BD0 B80210 CD10",
];
const DREAMS_PATTERNS: &[&str] = &[
    "C706....0000 C706....[start.first_extra_life^] C706....[start.first_extra_life] \
     C706....[start.lives] 33C0 A3.... A3.... 33F6",
    "894420 8B5C3E D1E3 FFB7<points> 9A",
];
const FIELDS: &[Field] = &[
    ("start.lives", Unit::count(0, 99, "spare lives")),
    ("start.first_extra_life", Unit::count(1, 999_999_999, "points; each next takes twice that")),
    ("start.ammo", Unit::count(0, 99, "shots")),
];

const POINTS: Unit = Unit::count(0, 65_535, "points");
const SHOTS: Unit = Unit::count(0, 99, "shots on easy, normal and hard");
/// The info value of each item. Only Keen 5 has the last.
const ITEMS: [u16; 13] = [57, 58, 59, 60, 61, 62, 63, 64, 65, 66, 67, 68, 70];
const CLIP: usize = 11;

const JUMP: &str = "C74418[speed] *11 C706(jump timer)[tics]";
/// Each kind, and which of the eight places are its own.
const JUMPS: [(&str, &[usize]); 3] =
    [("jump", &[0, 2]), ("pogo", &[1, 3, 5, 7]), ("pole_jump", &[6])];
/// The place of the jump cheat, which follows the jump.
const CHEAT: usize = 4;
const JUMP_FIELDS: &[Field] = &[
    ("speed", Unit::scaled(-119, -1, (-1, 16), "pixels a tic, upwards")),
    ("tics", Unit::count(1, 255, "tics of rising, at 70 a second")),
];

/// In Keen 4, `DrawHighScores` prints a name at x = 24 and the rescued council members at 152.
const KEEN4_NAME_WIDTH: usize = 152 - 24;
/// In Keen 5 and 6 a name starts at 40, and its score ends at 280. This leaves room for seven
/// digits of 8 pixels.
const NAME_WIDTH: usize = 280 - 40 - 7 * 8;

const LEVELS: usize = 20;
/// The sprites to the left and right, how it goes on, two flags, its tics, and its move.
const STATE: Layout = Layout {
    words: 8,
    functions: 3,
    fits: |words| {
        let in_range = |word: usize, most: i16| (0..=most).contains(&words[word]);
        words[..2].iter().all(|sprite| (-1..4096).contains(sprite))
            && in_range(KIND, 4)
            && in_range(3, 1)
            && in_range(4, 2)
            && in_range(TICS, i16::MAX)
    },
    sprite: 1,
    first_sprite: 0,
};
const KIND: usize = 2;
const TICS: usize = 5;
const ABOUT_STATES: &str = "What each actor shows, for how long, and how far it moves meanwhile.
A state is named after its sprite. Those that share one are counted, as in name-2.
A move is forwards, and at most 14.9 pixels of it count in one frame.
A level loads only the sprites of its actors, so keep to those of the same actor, or Keen's.
A key that is lacking is up to the game's code.";

pub(super) fn add(contents: &mut Contents, program: &Program<'_>, episode: &Episode) {
    let patterns = if episode.dreams { DREAMS_PATTERNS } else { PATTERNS };
    let Some(code) = Code::learn(program.now, patterns) else { return };
    if episode.dreams {
        return contents.later.extend(dreams(&code));
    }
    let mut sheet = Sheet::of(&code, FIELDS);
    jumps(&mut sheet, &code);
    items(&mut sheet, &code, program, episode);
    colors::add(&mut sheet, &code, code.table("palettes"), 6);
    let about = "How the game plays. [colors] says which colour each entry of the palette shows.";
    contents.later.extend(sheet.region(GAMEPLAY, about));
    contents.later.extend(states(&code, program));
    if let Some(start) = code.table("scores") {
        let rescued = [("council_members", Unit::count(0, 8, "rescued"))];
        let fields = if program.id == "CK4" { &rescued[..] } else { &[] };
        let name_width = if program.id == "CK4" { KEEN4_NAME_WIDTH } else { NAME_WIDTH };
        let most = 999_999_999;
        let table = scores::Table { start, records: 8, len: 64, fields, most, font: 0, name_width };
        scores::add(contents, &code, &table);
    }
    if let Some(songs) =
        songs(&code, program).filter(|_| program.corrections.keen_levels_have_songs)
    {
        match contents.regions.iter().position(|region| region.items[0].name == "levels") {
            Some(i) => {
                let joined = Region::join([contents.regions.remove(i), songs]);
                contents.regions.splice(i..i, joined);
            }
            None => contents.later.push(songs),
        }
    }
}

fn dreams(code: &Code<'_>) -> Option<Region> {
    let mut sheet = Sheet::of(code, &FIELDS[..2]);
    for (i, stock) in [100, 200, 500, 1000, 2000, 5000].into_iter().enumerate() {
        sheet.add(&format!("points.bonus_{stock}"), &POINTS, code.entry("points", i));
    }
    sheet.region(
        GAMEPLAY,
        "How the game plays. A bonus is named after the figure that rises from it.",
    )
}

fn jumps(sheet: &mut Sheet, code: &Code<'_>) {
    let mut places = code.all(JUMP);
    places.retain(|found| found.captures.figure(code.memory, "tics").is_some_and(|t| t.value != 0));
    for (kind, own) in JUMPS {
        for (key, unit) in JUMP_FIELDS {
            let copy = |place: usize| {
                places.get(place).filter(|_| places.len() == 8)?.captures.figure(code.memory, key)
            };
            let figure = Figure::of_copies(own.iter().map(|&place| copy(place)));
            let figure = match (figure, copy(CHEAT).filter(|_| kind == "jump")) {
                (Some(figure), Some(cheat)) => Some(figure.followed_by(cheat)),
                (figure, _) => figure,
            };
            sheet.add(&format!("{kind}.{key}"), unit, figure);
        }
    }
}

fn items(sheet: &mut Sheet, code: &Code<'_>, program: &Program<'_>, episode: &Episode) {
    let gap = code.table("points").zip(code.table("sounds")).and_then(|(a, b)| a.checked_sub(b));
    let Some(count @ (12 | 13)) = gap.map(|bytes| bytes / 2) else {
        return sheet.leave_out("items");
    };
    let sprite = Unit::asset(program, Kind::Sprite, 0, None);
    let first_sound = program.all(Kind::SoundPc).next().map_or(0, |sound| sound.chunk);
    let sound = Unit::asset(program, Kind::SoundPc, first_sound, None);
    for (i, &value) in ITEMS.iter().enumerate().take(count) {
        let name = episode.actor(value).map_or(format!("item_{i}"), |a| a.name.replace(' ', "_"));
        let key = |key: &str| format!("{name}.{key}");
        sheet.add(&key("points"), &POINTS, code.entry("points", i));
        sheet.add(&key("sound"), &sound, code.entry("sounds", i));
        sheet.add(&key("sprite"), &sprite, code.entry("sprites", i));
        sheet.add(&key("sprite_after"), &sprite, code.entry("points", count + i));
        if i == CLIP {
            sheet.add_list(&key("shots"), &SHOTS, (1..4).map(|level| code.entry("clips", level)));
        }
    }
}

fn states(code: &Code<'_>, program: &Program<'_>) -> Option<Region> {
    let sprite = Unit::asset(program, Kind::Sprite, 0, Some("none"));
    let mut sheet = Sheet::default();
    for state in STATE.find(program, code) {
        let mut add = |key: &str, unit: &Unit, word: usize| {
            sheet.add(&format!("{}.{key}", state.name), unit, state.figure(code.memory, word));
        };
        for (word, key) in ["sprite_left", "sprite_right"].into_iter().enumerate() {
            if state.words[word] != 0 {
                add(key, &sprite, word);
            }
        }
        let meaning = match state.words[KIND] {
            1 | 4 => "pixels a tic",
            0 | 3 => "pixels, once",
            _ => continue,
        };
        add("tics", &state.tics_unit(TICS), TICS);
        let step = Unit::scaled(-239, 239, (1, 16), meaning);
        add("move_x", &step, TICS + 1);
        add("move_y", &step, TICS + 2);
    }
    sheet.region(STATES, ABOUT_STATES)
}

fn songs(code: &Code<'_>, program: &Program<'_>) -> Option<Region> {
    let unit = Unit::asset(program, Kind::Music, code.known.word("first song")?, Some("silence"));
    let mut sheet = Sheet::default();
    (0..LEVELS).for_each(|i| sheet.add(&format!("{i}.song"), &unit, code.entry("songs", i)));
    let choices: Vec<Value> = unit.choices();
    let names: Vec<String> = choices.iter().map(Value::to_string).collect();
    let mut about = format!("The songs are: {}.", names.join(", "));
    if choices.iter().any(|choice| matches!(choice, Value::Number(_))) {
        about += "\nA number is the one that the song's file in audio/music starts with.";
    }
    sheet.region("levels", &about)
}
