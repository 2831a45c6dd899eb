//! The cases for the rules on the texts in an EXE.
//!
//! In the fonts of these games a `W` is 10 pixels wide, an `i` is 1, and all else is 4.

use idformats::Kind;
use idformats::asset::{Asset, Value};

use super::{Case, Work, open, refused, solid, try_cases, warned};

/// A line of this many pixels.
fn line(width: usize) -> String {
    "W".repeat(width / 10) + &"i".repeat(width % 10)
}

impl Work<'_> {
    /// Replaces the first text of a file of settings that starts with `opening`.
    fn retype(&mut self, file: &str, opening: &str, new: &str) {
        let entry = self.game.program_entries().iter().find(|e| e.name() == Some(file)).unwrap();
        let Ok(Asset::Settings(mut all)) = self.game.read(entry) else { panic!() };
        let is_wanted =
            |value: &Value| matches!(value, Value::Text(text) if text.starts_with(opening));
        let setting = all.items.iter_mut().find(|item| is_wanted(&item.value)).expect(opening);
        setting.value = Value::Text(new.into());
        self.editor.set_unchecked(entry, &Asset::Settings(all)).unwrap();
    }

    fn set_glyph_width(&mut self, font: usize, letter: u8, width: usize) {
        self.change(Kind::Font, font, |font| {
            let Asset::Font(font) = font else { panic!() };
            font.glyphs[usize::from(letter)] = solid(width, 5);
        });
    }
}

pub const CASES: &[Case] = &[
    // Both paths to a call are followed, into a window from which a picture has taken 48 pixels.
    refused("text-width", "keen-texts", "text 2EEB0: the line", |work, over| {
        work.retype("texts", "Thank you", &format!("Hi\n{}", line(160 + over)))
    }),
    refused("text-width", "keen-texts", "its window has room for 160", |work, over| {
        work.retype("texts", "Many thanks", &line(160 + over))
    }),
    refused("text-width", "keen-texts", "its window has room for 208", |work, over| {
        work.retype("texts", "Second case", &("W".repeat(20) + ["aa", "W"][over]))
    }),
    refused("text-width", "keen-texts", "level 0: the line", |work, over| {
        work.retype("levels", "The robot rolls", &line(160 + over))
    }),
    // The story's font has other glyphs: its `W` is 4 pixels wide, and its `d` is glyph 61.
    refused("text-width", "keen-texts", "340 pixels wide, and the story has", |work, over| {
        work.set_glyph_width(2, 61, 8);
        work.retype("texts", "A robot story", &("d".repeat(42) + &"W".repeat(over)))
    }),
    refused("text-width", "keen-texts", "Make the font's letters narrower", |work, over| {
        work.set_glyph_width(0, b'T', 76 + over)
    }),
    warned("text-window", "keen-texts", "13 x 5 pixels of height", |work, over| {
        work.retype("texts", "Thank you", &("\n".repeat(11 + over) + "Hi\n"))
    }),
    warned("text-window", "keen-texts", "the control panel has room for 153", |work, over| {
        work.retype("texts", "Press Y", &line(153 + over))
    }),
    warned("text-window", "keen-texts", "the control panel has room for 138", |work, over| {
        work.retype("texts", "Begin", &line(138 + over))
    }),
    // This game's code is not recognised, so the stock window is assumed.
    warned("text-window", "keen", "level 1: the line", |work, over| {
        work.retype("levels", "Field 1", &"M".repeat(32 + over))
    }),
    warned("text-window", "wolfenstein-texts", "the screen has room for 310", |work, over| {
        work.retype("texts", "Are you sure?", &line(310 + over))
    }),
    warned("text-window", "wolfenstein-texts", "text 20E00", |work, over| {
        work.retype("texts", "Do you really", &line(310 + over))
    }),
    warned("text-window", "wolfenstein-texts", "the screen has room for 220", |work, over| {
        work.retype("texts", "Leave", &line(220 + over))
    }),
    warned("text-window", "wolfenstein-texts", "216 pixels wide", |work, over| {
        work.retype("texts", "floor", &("a".repeat(13) + &"!".repeat(over)))
    }),
    warned("text-window", "keen3", "\"Dear player go to bed\" is 168 pixels", |work, over| {
        work.retype("texts", "Dear player", ["Dear reader\n", "Dear player "][over])
    }),
    // A patch gives Dave a window of 2x2 tiles, and prints `Game Over!` there in his font.
    warned(
        "text-window",
        "dave",
        "24 pixels wide, and its window has room for 16",
        |work, over| {
            work.patch(
                "%patch $7000 $55 $8B $EC $83 $FF $02 $7E $05 $83 $FE $02 $7E $00 $C3 \
             $55 $8B $EC $89 $46 $FE $A1 0W $2B $06 0W $2B $46 $FE $C3 \
             $55 $8B $EC $6A $02 $6A $02 $E8 $FFD7W $68 $0202W $E8 $FFDFW $C3",
            );
            work.retype("texts", "Game Over!", ["aa", "aW"][over])
        },
    ),
    warned(
        "text-characters",
        "keen-texts",
        "no '4' (U+0034), so the game shows a full",
        |work, over| {
            work.retype("texts", "A robot story", ["Part \"Four\", at last!", "Part 4"][over])
        },
    ),
    warned("text-characters", "keen-texts", "the font has no 'P'", |work, over| {
        work.set_glyph_width(1, [b'Q', b'P'][over], 0)
    }),
    warned(
        "text-characters",
        "wolfenstein-texts",
        "(U+0027), so the game draws rubbish",
        |work, over| work.retype("texts", "floor", ["Won: 100%!", "it's won"][over]),
    ),
];

#[test]
fn each_rule_holds_exactly() {
    try_cases(CASES);
}

#[test]
fn a_patch_that_widens_a_window_is_honoured() {
    let game = open("keen-texts");
    let mut work = Work::new(&game);
    work.retype("texts", "Thank you", &line(170));
    assert_eq!(work.findings().len(), 1);

    work.patch("%patch $7308 30");
    assert!(work.findings().is_empty());
}

#[test]
fn a_text_that_only_the_font_has_widened_is_reported_for_the_font() {
    let game = open("keen-texts");
    let mut work = Work::new(&game);
    work.set_glyph_width(0, b'T', 100);
    let kinds: Vec<Kind> = work.findings().iter().map(|finding| finding.entry.kind()).collect();
    assert_eq!(kinds, [Kind::Font]);
}
