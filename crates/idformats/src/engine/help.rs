//! The rules for the help texts of Keen 4 to 6 and Wolfenstein.
//!
//! A help text consists of words, and of commands that start with `^`. The module `pages` lists the
//! commands.

use super::pages::{self, Page, is_gap};
use super::report::Figures;
use super::{Assets, Landmark, Limit, Report, Rule, Slot, SlotReport, Spot};
use crate::asset::{Font, text};
use crate::error::figure;
use crate::{Kind, cp437};

const START: Rule = Rule::refuse("help-start")
    .at_once()
    .depends_on(&[Landmark::Says("PageLayout: Text not headed")]);
const END: Rule =
    Rule::refuse("help-end").at_once().depends_on(&[Landmark::Says("CacheLayoutGraphics: No ^E")]);
const WORD_LENGTH: Limit = Limit {
    rule: Rule::refuse("help-word").depends_on(&[Landmark::Says("PageLayout: Word limit")]),
    most: 79,
    unit: "characters in one word",
    remedy: "Put a space into the word",
};
const WORD_WIDTH: Rule = Rule::warn("help-width");
const PICTURE: Rule = Rule::warn("help-picture");
const ACCENTS: Rule = Rule::warn("help-accents");

pub(super) const RULES: &[Rule] = &[START, END, WORD_LENGTH.rule, WORD_WIDTH, PICTURE, ACCENTS];

/// How many bytes of a text the engine searches for the `^E` that ends it.
const END_SEARCH_LEN: usize = 30_000;

/// Checks the touched help texts. A touched font changes the width of every word, so then all help
/// texts are checked.
pub(super) fn check(assets: &dyn Assets, page: &Page, report: &mut Report) {
    let font_slot = assets.section(Kind::Font).first().copied();
    let is_font_touched = font_slot.is_some_and(|slot| assets.is_touched(slot));

    for &slot in assets.slots(Kind::Text) {
        if !is_font_touched && !assets.is_touched(slot) {
            continue;
        }
        // The original decides, because an edit may have removed what marks a help text.
        if !assets.original().chunk(slot, 0).is_some_and(text::is_help) {
            continue;
        }
        let Some(text) = assets.chunk(slot, 0) else { continue };

        let font = font_slot.and_then(|slot| assets.font(slot));
        let mut checker = HelpChecker { assets, slot, page, font, report: report.on(slot) };
        checker.check_text(text);
    }
}

/// Checks one help text.
struct HelpChecker<'a> {
    assets: &'a dyn Assets,
    /// The slot of the text.
    slot: Slot,
    page: &'a Page,
    /// The font that the text is printed in. Without one, the widths of words are not checked.
    font: Option<Font>,
    report: SlotReport<'a>,
}

impl HelpChecker<'_> {
    fn check_text(&mut self, text: &[u8]) {
        let end = pages::find_end(text);
        self.check_start(text);
        self.check_end(text, end);

        let shown = &text[..end.unwrap_or(text.len())];
        for (index, line) in shown.split(|&byte| byte == b'\n').enumerate() {
            self.check_line(line, Spot::Line(index + 1));
        }
    }

    /// Checks that the text opens with `^P`, after any white space.
    fn check_start(&mut self, text: &[u8]) {
        let start = text.iter().position(|&byte| !is_gap(byte)).unwrap_or(0);
        if !text.get(start..start + 2).is_some_and(pages::is_page_start) {
            let message = "a help text must open with ^P, or the game quits. Add ^P as the first \
                           line";
            self.report.add(START, line_at(text, start), None, message.into());
        }
    }

    /// Checks that the engine will find the text's `^E`, which is at `end`.
    fn check_end(&mut self, text: &[u8], end: Option<usize>) {
        let Some(end) = end else {
            let message = "a help text must end with ^E, or the game quits. Add ^E as the last \
                           line";
            self.report.add_for_whole(END, message);
            return;
        };

        let byte_number = end + 1;
        if byte_number > END_SEARCH_LEN {
            let message = format!(
                "the ^E that ends the text is at byte {}. The game quits unless ^E is within the \
                 first {} bytes. Shorten the text",
                figure(byte_number),
                figure(END_SEARCH_LEN)
            );
            let figures = Figures { found: byte_number, allowed: END_SEARCH_LEN };
            self.report.add(END, line_at(text, end), Some(figures), message);
        }
    }

    /// Checks each command, word and character of one line.
    fn check_line(&mut self, line: &[u8], spot: Spot) {
        let mut position = 0;
        while let Some(&byte) = line.get(position) {
            let rest = &line[position..];
            if byte == b'^' {
                position += self.check_command(rest, spot);
            } else if is_unprintable(byte) {
                self.report_unprintable(byte, position + 1, spot);
                position += 1;
            } else if is_gap(byte) {
                position += 1;
            } else {
                let word = pages::first_word(rest);
                self.check_word(word, spot);
                position += word.len();
            }
        }
    }

    /// Checks the command that starts `rest_of_line`, and returns how many bytes the command takes.
    fn check_command(&mut self, rest_of_line: &[u8], spot: Spot) -> usize {
        match rest_of_line.get(1).map(u8::to_ascii_uppercase) {
            Some(b'G' | b'T') => {
                self.check_picture_command(rest_of_line, spot);
                rest_of_line.len()
            }
            Some(b'P' | b'B' | b'L' | b';') => rest_of_line.len(),
            Some(b'C') => "^C".len() + self.page.color_digits,
            Some(b'>') => "^>".len(),
            _ => "^".len(),
        }
    }

    fn report_unprintable(&mut self, byte: u8, column: usize, spot: Spot) {
        let letter = cp437::describe(cp437::decode(byte));
        let message = format!(
            "column {column} holds {letter}, but the game prints only ASCII characters. Replace \
             it with an ASCII character"
        );
        self.report.add(ACCENTS, spot, None, message);
    }

    /// Checks that a word is short enough for the engine, and narrow enough for the page.
    fn check_word(&mut self, word: &[u8], spot: Spot) {
        if word.len() > WORD_LENGTH.most {
            self.report.check_limit(WORD_LENGTH, word.len(), spot);
            return;
        }

        let Some(font) = &self.font else { return };
        let width = pages::text_width(font, word);
        let page_width = self.page.width();
        if width > page_width {
            let message = format!(
                "a word is {width} pixels wide, but the page is only {page_width}. The game \
                 leaves the rest of the page blank. Put a space into the word, or make the font \
                 narrower"
            );
            let figures = Figures { found: width, allowed: page_width };
            self.report.add(WORD_WIDTH, spot, Some(figures), message);
        }
    }

    /// Checks that the third number of a `^G` or `^T` command is the chunk of a picture.
    fn check_picture_command(&mut self, command: &[u8], spot: Spot) {
        let all_pictures = self.assets.slots(Kind::Picture).iter();
        let mut pictures = all_pictures.filter(|picture| picture.archive == self.slot.archive);
        let Some(first) = pictures.clone().next() else { return };
        let last = pictures.clone().next_back().unwrap_or(first);

        let digits = pages::digit_runs(command).nth(2);
        let number = String::from_utf8_lossy(digits.unwrap_or(b"missing"));
        if let Ok(chunk) = number.parse::<usize>()
            && pictures.any(|&picture| picture.index == chunk && self.assets.is_filled(picture))
        {
            return;
        }

        let message = format!(
            "the command's third number is {number:.10}, but it must be the number of a picture. \
             Use a number from {} to {}",
            first.index, last.index
        );
        self.report.add(PICTURE, spot, None, message);
    }
}

/// The line of `text` that holds the byte at `position`.
fn line_at(text: &[u8], position: usize) -> Spot {
    let line_ends = text[..position].iter().filter(|&&byte| byte == b'\n').count();
    Spot::Line(line_ends + 1)
}

/// Whether the engine skips a byte that the writer probably meant to be seen. That leaves out white
/// space (9 to 13), and the byte with which DOS ends a file (26).
fn is_unprintable(byte: u8) -> bool {
    matches!(byte, 0..=8 | 14..=25 | 27..=31 | 128..)
}
