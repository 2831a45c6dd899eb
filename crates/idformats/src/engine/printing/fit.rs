//! The rules that a text fits its room, and that its letters have all of its characters.
//!
//! A fault is reported for the font if only an edit to the font has caused it, and otherwise for
//! the file that holds the text.

use super::letters::{FontOrigin, line_width};
use super::{Letters, Part, PrintedText, Room};
use crate::engine::report::Figures;
use crate::engine::texts::{LEVELS, TEXTS};
use crate::engine::{Assets, Landmark, Report, Rule, Slot, Spot};
use crate::exe::Memory;
use crate::{Kind, Revision, cp437};

const TOO_WIDE: Rule = Rule::refuse("text-width")
    .since(Revision::Fourth)
    .depends_on(&[Landmark::Says("US_CPrintLine()")]);
const STICKS_OUT: Rule = Rule::warn("text-window");
const MISSING_CHARACTER: Rule = Rule::warn("text-characters");

pub(crate) const RULES: &[Rule] = &[TOO_WIDE, STICKS_OUT, MISSING_CHARACTER];

// These limits bound the time that a crafted EXE can take. The real games stay far below them.
const MAX_TEXTS: usize = 2048;
const MAX_STRING_LEN: usize = 4096;

/// Whether an edit may have changed a text of the EXE, its window or its font.
pub(crate) fn is_needed(assets: &dyn Assets) -> bool {
    assets.is_program_touched() || assets.any_touched(&[Kind::Font])
}

/// Checks each of the `texts`, whether it is edited or not.
pub(crate) fn check(assets: &dyn Assets, texts: &[PrintedText], report: &mut Report) {
    let Some(edited) = assets.program() else { return };
    let Some(original) = assets.original().program() else { return };

    for PrintedText { parts, letters, room } in texts.iter().take(MAX_TEXTS) {
        let read = |&part| Piece::read(part, edited.patched, original.patched, letters);
        // A string that is not in the image is a buffer that the game fills as it runs.
        let Some(pieces) = parts.iter().map(read).collect::<Option<Vec<Piece>>>() else { continue };

        let mut checker = Checker { assets, letters, room: *room, report };
        let lines = split_into_lines(&pieces);
        for line in &lines {
            checker.check_width(line);
        }
        checker.check_height(&lines);
        for piece in &pieces {
            checker.check_characters(piece);
        }
    }
}

/// The characters of one [`Part`].
struct Piece {
    part: Part,
    bytes: Vec<u8>,
    is_edited: bool,
}

impl Piece {
    fn read(part: Part, edited: &Memory, original: &Memory, letters: &Letters) -> Option<Self> {
        let string = edited.string(part.address)?;
        let is_edited = original.string(part.original_address) != Some(string);
        let bytes = letters.without_control_codes(&string[..string.len().min(MAX_STRING_LEN)]);
        Some(Self { part, bytes, is_edited })
    }
}

/// One line on the screen.
struct Line<'a> {
    bytes: Vec<u8>,
    /// The first edited piece that the line has characters of, or else the piece that it starts in.
    piece: &'a Piece,
}

/// The lines that the pieces make together. A line end at the very end starts no new line.
fn split_into_lines(pieces: &[Piece]) -> Vec<Line<'_>> {
    let mut lines: Vec<Line<'_>> = Vec::new();
    let mut is_line_open = false;
    for piece in pieces {
        for bytes in piece.bytes.split_inclusive(|&byte| byte == b'\n') {
            let characters = bytes.strip_suffix(b"\n").unwrap_or(bytes);
            match lines.last_mut() {
                Some(line) if is_line_open => {
                    line.bytes.extend(characters);
                    if piece.is_edited && !line.piece.is_edited {
                        line.piece = piece;
                    }
                }
                _ => lines.push(Line { bytes: characters.to_vec(), piece }),
            }
            is_line_open = characters.len() == bytes.len();
        }
    }
    lines
}

/// Checks one printed text.
struct Checker<'a> {
    assets: &'a dyn Assets,
    letters: &'a Letters,
    room: Room,
    report: &'a mut Report,
}

impl Checker<'_> {
    fn check_width(&mut self, line: &Line<'_>) {
        let Room { name, width: allowed, quits_if_too_wide, .. } = self.room;
        // Spaces that stick out are not seen, but the game counts them when it decides to quit.
        let bytes = if quits_if_too_wide { &line.bytes } else { line.bytes.trim_ascii_end() };
        let found = line_width(&self.letters.widths, bytes);
        if found <= allowed {
            return;
        }

        let font = self.font_to_blame(line.piece, |font| line_width(&font.widths, bytes) < found);
        let (rule, effect) = if quits_if_too_wide {
            (TOO_WIDE, "The game quits when it shows this text")
        } else {
            (STICKS_OUT, "The game draws it past the edge, or in the wrong place")
        };
        let remedy = match font {
            Some(_) => "Make the font's letters narrower, or shorten the line",
            None => "Shorten the line, or break it with \\n",
        };
        let quoted: String = bytes.iter().map(|&byte| cp437::decode(byte)).collect();
        let message = format!(
            "the line {quoted:?} is {found} pixels wide, and {name} has room for {allowed}. \
             {effect}. {remedy}"
        );
        self.add(rule, line.piece, font, Some(Figures { found, allowed }), message);
    }

    fn check_height(&mut self, lines: &[Line<'_>]) {
        let Room { name, height: allowed, .. } = self.room;
        let Some(last_seen) = lines.iter().rposition(|line| !line.bytes.is_empty()) else { return };
        let line_count = last_seen + 1;
        let line_height = self.letters.line_height;
        let found = line_count * line_height;
        if found <= allowed {
            return;
        }

        let piece = lines.iter().find(|line| line.piece.is_edited).unwrap_or(&lines[0]).piece;
        let font = self.font_to_blame(piece, |font| font.line_height < line_height);
        let remedy = if font.is_some() { "Make the font less tall" } else { "Use fewer lines" };
        let message = format!(
            "the text takes {line_count} x {line_height} pixels of height, and {name} has room for \
             {allowed}. The game draws it past the edge. {remedy}"
        );
        self.add(STICKS_OUT, piece, font, Some(Figures { found, allowed }), message);
    }

    fn check_characters(&mut self, piece: &Piece) {
        let mut characters = piece.bytes.clone();
        characters.retain(|&byte| byte != b'\n');
        characters.sort_unstable();
        characters.dedup();

        for byte in characters {
            let letter = cp437::describe(cp437::decode(byte));
            if let Some(alphabet) = self.letters.alphabet
                && !alphabet.contains(byte)
            {
                let message = format!(
                    "the letters of this text have no {letter}, so the game {}. Use only A to Z, \
                     a to z, spaces and these signs: {}",
                    alphabet.otherwise, alphabet.signs
                );
                self.add(MISSING_CHARACTER, piece, None, None, message);
            } else if self.letters.widths[usize::from(byte)] == 0 {
                self.report_missing_glyph(piece, byte, &letter);
            }
        }
    }

    fn report_missing_glyph(&mut self, piece: &Piece, byte: u8, letter: &str) {
        let font = self.letters.font.as_ref();
        // What a font of the graphics has always lacked is warned of when the text is written.
        if font.is_some_and(|font| font.widths[usize::from(byte)] == 0) {
            return;
        }
        let message = format!(
            "the font has no {letter}, so the game leaves it out of this text, and may crash if \
             nothing is left. Draw that character in the font, or use another character"
        );
        self.add(MISSING_CHARACTER, piece, font.map(|font| font.slot), None, message);
    }

    /// The slot of the font, if the text is as it was and the font `was_smaller`.
    fn font_to_blame(
        &self,
        piece: &Piece,
        was_smaller: impl FnOnce(&FontOrigin) -> bool,
    ) -> Option<Slot> {
        let font = self.letters.font.as_ref()?;
        (!piece.is_edited && was_smaller(font)).then_some(font.slot)
    }

    /// Reports a fault for `font`, or if that is `None`, for the file that holds the text.
    fn add(
        &mut self,
        rule: Rule,
        piece: &Piece,
        font: Option<Slot>,
        figures: Option<Figures>,
        message: String,
    ) {
        let (file, spot) = match piece.part.level {
            Some(level) => (LEVELS, Spot::Level(level)),
            None => (TEXTS, Spot::Text(piece.part.address)),
        };
        // A mod of the first format has no files for the EXE.
        if let Some(slot) = font.or_else(|| self.assets.settings_slot(file)) {
            self.report.on(slot).add(rule, spot, figures, message);
        }
    }
}
