//! Seeded lines of a script. Most are sound, and a few are so only to some loaders.

use fastrand::Rng;
use idformats::Game;

const GAPS: [&str; 8] = [" ", " ", "  ", "\t", " \t ", "\r\n", "\n  ", " # a \"note\" %end\r\n"];
const LETTERS: [&str; 22] = [
    "a", "b", "Z", "7", " ", "  ", "\t", "'", "[", "a%", "\\0", "\\01", "\\n", "\\t", "\\a",
    "\\x41", "\\\\", "\\\"", "\\#", "\\%", "\\ ", "\u{82}",
];
/// Each is an error to at least one loader.
const ODD: [&str; 14] = [
    "300",
    "$1234",
    "0X1F",
    "-0x1",
    "1,2",
    "[1]",
    "\"a\"\"b\"",
    "\"a\"7",
    "\"a\r\nb\"",
    "70000W",
    "1R",
    "4294967295",
    "%patch $100 1",
    "\"\"",
];

fn pick<'a>(rng: &mut Rng, choices: &[&'a str]) -> &'a str {
    choices[rng.usize(..choices.len())]
}

pub fn lines(rng: &mut Rng, game: &Game) -> Vec<u8> {
    let has_suffixes = rng.u8(..4) == 0 || game.id() > "CK3";
    let mut text = String::new();
    for _ in 0..rng.u8(1..6) {
        text += pick(rng, &["", "", "  ", "\t", "# a note\r\n", "\r\n"]);
        let words = match rng.u8(..12) {
            0 => vec!["%version".into(), pick(rng, &["all", "ALL", "1.31", "1.4", "1.0"]).into()],
            1 => patch_file(rng, game),
            2..5 if game.id() != "CK2" && game.id() != "CK3" => level_text(rng, game.id()),
            _ => {
                let start = [pick(rng, &["%patch", "%PATCH"]).into(), offset(rng)];
                let values: Vec<_> = (0..rng.u8(1..7)).map(|_| value(rng, has_suffixes)).collect();
                start.into_iter().chain(values).collect()
            }
        };
        words.iter().for_each(|word| text += &format!("{word}{}", pick(rng, &GAPS)));
        text += pick(rng, &["\r\n", "\r\n", "\n", "\r\n\n"]);
    }
    text.chars().map(|letter| letter as u8).collect()
}

/// In the code, past the start-up.
fn offset(rng: &mut Rng) -> String {
    let offset = rng.i64(0x100..0x3000);
    number(rng, offset)
}

fn number(rng: &mut Rng, value: i64) -> String {
    let sign = if value < 0 { "-" } else { "" };
    match rng.u8(..4) {
        0 => format!("{sign}${:X}", value.abs()),
        1 if value >= 0 => format!("0x{value:04x}"),
        _ => value.to_string(),
    }
}

fn letters(rng: &mut Rng, most: usize) -> String {
    (0..rng.usize(..=most)).map(|_| pick(rng, &LETTERS)).collect()
}

fn value(rng: &mut Rng, has_suffixes: bool) -> String {
    let (range, suffix) = match rng.u8(..40) {
        0 => return pick(rng, &ODD).into(),
        1..10 => return format!("\"{}#\"", letters(rng, 6)),
        10..14 if has_suffixes => (-0x8000..0x1_0000, pick(rng, &["W", "w"])),
        14..17 if has_suffixes => (-0x8000_0000..0x8000_0000, "L"),
        17..19 if has_suffixes => (0..0x3000, "RW"),
        19..21 if has_suffixes => (0..0x3000_0000, "rl"),
        _ => (-128..256, ""),
    };
    let value = rng.i64(range);
    number(rng, value) + suffix
}

fn patch_file(rng: &mut Rng, game: &Game) -> Vec<String> {
    let is_small = |(name, bytes): &(&str, &[u8])| {
        bytes.len() < 2000
            && name.len() <= 12
            && !name.contains(' ')
            && Some(*name) != game.script()
    };
    let small: Vec<_> = game.files().iter().filter(is_small).collect();
    let name = rng.choice(small).map_or("NONE.BIN", |(name, _)| name);
    let name = match rng.u8(..4) {
        0 => format!("\"{name}\""),
        1 => format!(".\\{}", name.to_ascii_lowercase()),
        2 => format!("{name}%cut"),
        _ => name.into(),
    };
    let figures: Vec<String> = (0..rng.u8(..3)).map(|_| rng.u8(..).to_string()).collect();
    ["%patchfile".into(), offset(rng), name].into_iter().chain(figures).collect()
}

fn level_text(rng: &mut Rng, id: &str) -> Vec<String> {
    let (command, level) = match (id, rng.u8(..5)) {
        ("CK1", _) => ("%level.hint", pick(rng, &["2", "6", "9", "10", "11", "12", "15"]).into()),
        ("CK4", 0) => ("%level.hint", pick(rng, &["5", "7"]).into()),
        (_, turn) => {
            (["%level.name", "%level.entry"][usize::from(turn % 2)], rng.u8(..16).to_string())
        }
    };
    let text: Vec<String> = (0..rng.u8(..3)).map(|_| letters(rng, 3)).collect();
    [command.into(), level].into_iter().chain(text).collect()
}
