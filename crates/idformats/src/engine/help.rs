//! The help texts of Keen 4 to 6 and Wolfenstein: words, and commands that start with `^`.

use super::pages::{Page, is_gap};
use super::{Assets, Limit, Report, Rule, Slot, Spot, Subject};
use crate::asset::{Font, text};
use crate::error::figure;
use crate::{Kind, cp437};

const START: Rule = Rule::refuse("help-start").at_once();
const END: Rule = Rule::refuse("help-end").at_once();
const END_WITHIN: usize = 30_000;
const WORD: Limit = Limit {
    rule: Rule::refuse("help-word"),
    most: 79,
    unit: "characters in one word",
    remedy: "Put a space in it",
};
const WIDTH: Rule = Rule::warn("help-width");
const PICTURE: Rule = Rule::warn("help-picture");
const ACCENTS: Rule = Rule::warn("help-accents");

pub(super) const RULES: &[Rule] = &[START, END, WORD.rule, WIDTH, PICTURE, ACCENTS];

pub(super) fn check(assets: &dyn Assets, page: &Page, report: &mut Report) {
    let font_slot = assets.section(Kind::Font).first().copied();
    let new_font = font_slot.is_some_and(|slot| assets.is_touched(slot));
    for &slot in
        assets.slots(Kind::Text).iter().filter(|&&slot| new_font || assets.is_touched(slot))
    {
        let was_help = assets.original().chunk(slot, 0).is_some_and(text::is_help);
        let Some(text) = assets.chunk(slot, 0).filter(|_| was_help) else { continue };
        let font = font_slot.and_then(|slot| assets.font(slot));
        let mut reader = HelpReader { assets, page, font, report: report.on(slot) };
        reader.check(text, slot);
    }
}

struct HelpReader<'a> {
    assets: &'a dyn Assets,
    page: &'a Page,
    font: Option<Font>,
    report: Subject<'a>,
}

impl HelpReader<'_> {
    fn check(&mut self, text: &[u8], slot: Slot) {
        let line_at =
            |position: usize| 1 + text[..position].iter().filter(|&&b| b == b'\n').count();
        let start = text.iter().position(|&byte| !is_gap(byte)).unwrap_or(0);
        if !text.get(start..start + 2).is_some_and(|word| word.eq_ignore_ascii_case(b"^P")) {
            let message = "a help text must open with ^P, or the engine quits. Put it back".into();
            self.report.add(START, Spot::Line(line_at(start)), None, message);
        }
        let end = text.windows(2).position(|pair| pair.eq_ignore_ascii_case(b"^E"));
        match end {
            None => self
                .report
                .whole(END, "a help text must end with ^E, or the engine quits. Put it back"),
            Some(end) if end >= END_WITHIN => {
                let found = figure(end + 1);
                let most = figure(END_WITHIN);
                let message = format!(
                    "^E is byte {found}, and the engine quits unless it comes within {most}. \
                     Shorten the text"
                );
                self.report.add(
                    END,
                    Spot::Line(line_at(end)),
                    Some((end + 1, END_WITHIN)),
                    message,
                );
            }
            Some(_) => {}
        }
        let shown = &text[..end.unwrap_or(text.len())];
        for (line, number) in shown.split(|&byte| byte == b'\n').zip(1..) {
            self.line(line, Spot::Line(number), slot);
        }
    }

    fn line(&mut self, line: &[u8], spot: Spot, slot: Slot) {
        let mut rest = line;
        while let Some(&first) = rest.first() {
            let len = match (first, rest.get(1).map(u8::to_ascii_uppercase)) {
                (b'^', Some(b'G' | b'T')) => return self.picture(rest, spot, slot),
                // These commands take the rest of their line.
                (b'^', Some(b'P' | b'B' | b'L' | b';')) => return,
                (b'^', Some(b'C')) => 2 + self.page.color_digits,
                (b'^', Some(b'>')) => 2,
                (b'^', _) => 1,
                (..=8 | 14..=25 | 27..=31 | 128.., _) => {
                    let letter = cp437::describe(cp437::decode(first));
                    let column = line.len() - rest.len() + 1;
                    let message = format!(
                        "column {column} holds {letter}, and the game prints only ASCII. Use a \
                         plain character"
                    );
                    self.report.add(ACCENTS, spot, None, message);
                    1
                }
                _ if is_gap(first) => 1,
                _ => self.word(rest, spot),
            };
            rest = rest.get(len..).unwrap_or_default();
        }
    }

    /// Gives the length of the word that `text` starts with.
    fn word(&mut self, text: &[u8], spot: Spot) -> usize {
        let word = text.split(|&byte| is_gap(byte)).next().unwrap_or_default();
        self.report.limit(WORD, word.len(), spot);
        let glyphs = self.font.as_ref().map(|font| &font.glyphs);
        let width: usize =
            word.iter().filter_map(|&byte| Some(glyphs?.get(usize::from(byte))?.width())).sum();
        if width > self.page.width() && word.len() <= WORD.most {
            let most = self.page.width();
            let message = format!(
                "a word is {width} pixels wide and the page {most}, so the rest of the page \
                 stays blank. Put a space in it, or make the font narrower"
            );
            self.report.add(WIDTH, spot, Some((width, most)), message);
        }
        word.len()
    }

    fn picture(&mut self, command: &[u8], spot: Spot, text: Slot) {
        let pictures =
            self.assets.slots(Kind::Picture).iter().filter(|slot| slot.archive == text.archive);
        let (Some(first), Some(last)) = (pictures.clone().next(), pictures.clone().next_back())
        else {
            return;
        };
        let mut numbers =
            command.split(|byte| !byte.is_ascii_digit()).filter(|digits| !digits.is_empty());
        let chunk = numbers.nth(2).map(|digits| String::from_utf8_lossy(digits).into_owned());
        let index = chunk.as_ref().and_then(|chunk| chunk.parse::<usize>().ok());
        if !pictures
            .into_iter()
            .any(|&slot| Some(slot.index) == index && self.assets.is_filled(slot))
        {
            let chunk = chunk.unwrap_or("missing".into());
            let first = first.index;
            let last = last.index;
            let message = format!(
                "the command's third number is {chunk:.10}, and must be a picture's. Use one \
                 from {first} to {last}"
            );
            self.report.add(PICTURE, spot, None, message);
        }
    }
}
