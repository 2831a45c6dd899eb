//! Draws the pages of a help text as Keen 4 to 6 and Wolfenstein lay them out.
//!
//! | Command | Does |
//! | --- | --- |
//! | `^P` | Starts a page |
//! | `^E` | Ends the text |
//! | `^C` and hexadecimal digits | Sets the colour of the words that follow |
//! | `^>` | Moves to the middle of the line |
//! | `^Ly,x` | Moves to a position |
//! | `^By,x,width,height` | Paints a bar in the colour of the paper |
//! | `^Gy,x,chunk` | Draws a picture, and makes the words flow round it |
//! | `^Ty,x,chunk` | Draws a picture after a delay. The words do not make way for it |
//! | `^;` | Starts a comment |
//!
//! `^C` and `^>` may stand among words. The other commands take the rest of their line.

use super::{Assets, Slot};
use crate::Kind;
use crate::asset::planar::{SCREEN, Video};
use crate::asset::{Asset, Font, Image, Pixel};

// All sizes are in pixels.
const SCREEN_WIDTH: usize = SCREEN.0;
const SCREEN_HEIGHT: usize = SCREEN.1;
const ROW_HEIGHT: usize = 10;
const SPACE_WIDTH: usize = 7;
const TAB_WIDTH: usize = 8;
/// The gap between a picture and the words beside it.
const PICTURE_MARGIN: usize = 8;
/// A picture's left edge is rounded down to a multiple of this.
const PICTURE_ALIGNMENT: usize = 8;
/// The thickness of the frame at the top of the page and at both sides.
const FRAME_THICKNESS: usize = 8;
/// Where the lower part of the frame starts.
const FRAME_FOOT_Y: usize = 176;

/// How many pages are drawn at most. The limit bounds the time spent on crafted input.
const MAX_PAGES: usize = 99;

/// The measures and colours of a help page, which differ between the engines.
pub(crate) struct Page {
    /// The pixels that stay free of words at the top and at both sides.
    pub margin: usize,
    /// How many rows of words fit on a page.
    pub rows: usize,
    /// How many hexadecimal digits follow `^C`.
    pub color_digits: usize,
    /// The colour of the background.
    pub paper: u8,
    /// The colour that the words of each page start in.
    pub ink: u8,
    /// The label of the picture that is the lower part of the frame.
    pub frame_foot_label: &'static str,
    /// The x, the y and the colour of the page number.
    pub page_number: (usize, usize, u8),
    /// Whether a tab moves to the next tab stop, as in Wolfenstein.
    pub has_tabs: bool,
}

impl Page {
    /// The pixels between the left margin and the right one.
    pub fn width(&self) -> usize {
        SCREEN_WIDTH - 2 * self.margin
    }

    /// Draws each page of the text in `slot`, as it looks once its delayed pictures have appeared.
    ///
    /// Returns `None` if the text has no `^E`, or if the game has no font, no pictures or CGA art.
    pub fn draw(&self, assets: &dyn Assets, slot: Slot) -> Option<Vec<Image>> {
        let text = assets.chunk(slot, 0)?;
        let font = assets.font(*assets.section(Kind::Font).first()?)?;
        let first_picture = *assets.section(Kind::Picture).first()?;
        if assets.shape(first_picture)?.video == Video::Cga {
            return None;
        }

        let page_texts = split_into_pages(text)?;
        let mut screens = Vec::new();
        for (index, page_text) in page_texts.iter().take(MAX_PAGES).enumerate() {
            let mut painter = Painter::new(self, assets, &font);
            painter.lay_out(page_text);
            painter.print_page_number(index + 1, page_texts.len());
            screens.push(painter.screen);
        }
        Some(screens)
    }
}

/// The range of x in which one row may have words.
#[derive(Clone, Copy)]
struct Margins {
    left: usize,
    right: usize,
}

/// Paints one page, and tracks where the next word goes.
struct Painter<'a> {
    page: &'a Page,
    assets: &'a dyn Assets,
    font: &'a Font,
    screen: Image,
    /// The margins of each row, which pictures push inwards.
    row_margins: Vec<Margins>,
    x: usize,
    y: usize,
    ink: u8,
}

impl<'a> Painter<'a> {
    /// Starts a page that is empty but for its frame.
    fn new(page: &'a Page, assets: &'a dyn Assets, font: &'a Font) -> Self {
        let mut screen = Image::filled(SCREEN_WIDTH, SCREEN_HEIGHT, Pixel::opaque(page.paper));
        let frame_parts = [
            ("help_frame_top", 0, 0),
            ("help_frame_left", 0, FRAME_THICKNESS),
            ("help_frame_right", SCREEN_WIDTH - FRAME_THICKNESS, FRAME_THICKNESS),
            (page.frame_foot_label, FRAME_THICKNESS, FRAME_FOOT_Y),
        ];
        for (label, x, y) in frame_parts {
            if let Some(part) = find_picture(assets, |slot| assets.label(slot) == Some(label)) {
                screen.paste(x, y, &part);
            }
        }

        let margins = Margins { left: page.margin, right: SCREEN_WIDTH - page.margin };
        Self {
            page,
            assets,
            font,
            screen,
            row_margins: vec![margins; page.rows],
            x: page.margin,
            y: page.margin,
            ink: page.ink,
        }
    }

    /// The row of words that covers the screen's line `y`.
    fn row_at(&self, y: usize) -> usize {
        y.saturating_sub(self.page.margin) / ROW_HEIGHT
    }

    /// The margins of the current row, or `None` once the page is full.
    fn margins(&self) -> Option<Margins> {
        self.row_margins.get(self.row_at(self.y)).copied()
    }

    fn left_margin(&self) -> usize {
        self.margins().map_or(0, |margins| margins.left)
    }

    fn is_full(&self) -> bool {
        self.margins().is_none()
    }

    fn start_next_row(&mut self) {
        self.y += ROW_HEIGHT;
        self.x = self.left_margin();
    }

    /// Prints the words of `text` and follows its commands, until the text ends or the page is
    /// full.
    fn lay_out(&mut self, mut text: &[u8]) {
        while !self.is_full()
            && let Some((&byte, rest)) = text.split_first()
        {
            text = match byte {
                b'^' => self.follow_command(rest),
                b'\n' => {
                    self.start_next_row();
                    rest
                }
                b'\t' if self.page.has_tabs => {
                    // The engine's mask rounds down to a tab stop, and also wraps round at 256.
                    self.x = (self.x + TAB_WIDTH) & 0xF8;
                    rest
                }
                _ if is_gap(byte) => rest,
                _ => self.place_word(text),
            };
        }
    }

    /// Follows the command whose letter starts `text`, and returns the text after the command.
    fn follow_command<'t>(&mut self, text: &'t [u8]) -> &'t [u8] {
        let Some((letter, arguments)) = text.split_first() else { return text };
        match letter.to_ascii_uppercase() {
            b'C' => return self.set_ink(arguments),
            b'>' => {
                self.x = SCREEN_WIDTH / 2;
                return arguments;
            }
            b'B' => {
                let [y, x, width, height] = parse_numbers(arguments);
                self.paint_bar(x, y, width, height);
            }
            b'L' => {
                let [y, x] = parse_numbers(arguments);
                self.y = self.page.margin + self.row_at(y) * ROW_HEIGHT;
                self.x = x;
            }
            letter @ (b'G' | b'T') => {
                let [y, x, chunk] = parse_numbers(arguments);
                if let Some(picture) = find_picture(self.assets, |slot| slot.index == chunk) {
                    self.screen.paste(x - x % PICTURE_ALIGNMENT, y, &picture);
                    if letter == b'G' {
                        self.make_way_for(&picture, x, y);
                    }
                }
            }
            b';' => {}
            // After a `^` that starts no command, the text goes on.
            _ => return text,
        }
        skip_line(arguments)
    }

    /// Takes the colour from the digits that start `text`, and returns the text after them.
    /// If they are no hexadecimal number, the colour stays as it is.
    fn set_ink<'t>(&mut self, text: &'t [u8]) -> &'t [u8] {
        let Some((digits, rest)) = text.split_at_checked(self.page.color_digits) else {
            return text;
        };
        if let Ok(ink) = u8::from_str_radix(&String::from_utf8_lossy(digits), 16) {
            self.ink = ink;
        }
        rest
    }

    fn paint_bar(&mut self, x: usize, y: usize, width: usize, height: usize) {
        let paper = Pixel::opaque(self.page.paper);
        let bar = Image::filled(width.min(SCREEN_WIDTH), height.min(SCREEN_HEIGHT), paper);
        self.screen.paste(x, y, &bar);
    }

    /// Moves the margins of the rows beside a picture, so that words flow round it. The words go on
    /// the side that faces the middle of the page.
    fn make_way_for(&mut self, picture: &Image, x: usize, y: usize) {
        let first_row = self.row_at(y);
        let last_row = self.row_at(y + picture.height());
        let is_on_the_right = x + picture.width() / 2 > SCREEN_WIDTH / 2;

        for margins in self.row_margins.iter_mut().take(last_row + 1).skip(first_row) {
            if is_on_the_right {
                margins.right = x.saturating_sub(PICTURE_MARGIN);
            } else {
                margins.left = x + picture.width() + PICTURE_MARGIN;
            }
        }
        self.x = self.x.max(self.left_margin());
    }

    /// Prints the first word of `text` in the first row that has room for it. Returns the text
    /// after the word and its spaces.
    fn place_word<'t>(&mut self, text: &'t [u8]) -> &'t [u8] {
        let word = first_word(text);
        let width = text_width(self.font, word);
        while self.margins().is_some_and(|margins| self.x + width > margins.right) {
            self.start_next_row();
        }
        if !self.is_full() {
            self.print(word);
        }

        let rest = &text[word.len()..];
        let spaces = rest.iter().take_while(|&&byte| byte == b' ').count();
        self.x += SPACE_WIDTH * spaces;
        &rest[spaces..]
    }

    fn print_page_number(&mut self, number: usize, page_count: usize) {
        (self.x, self.y, self.ink) = self.page.page_number;
        self.print(format!("pg {number} of {page_count}").as_bytes());
    }

    /// Prints `text` at the current position, and moves past it.
    fn print(&mut self, text: &[u8]) {
        for glyph in glyphs(self.font, text) {
            let printed = Image::from_fn(glyph.width(), glyph.height(), |x, y| {
                if glyph.pixel(x, y).color == 0 {
                    self.screen.pixel(self.x + x, self.y + y)
                } else {
                    Pixel::opaque(self.ink)
                }
            });
            self.screen.paste(self.x, self.y, &printed);
            self.x += glyph.width();
        }
    }
}

/// Whether the engines take a byte for a gap between words. They compare signed bytes with a space,
/// so the bytes from 128 up are gaps too.
pub(super) fn is_gap(byte: u8) -> bool {
    byte.cast_signed() <= b' '.cast_signed()
}

/// Whether two bytes are the command `^P`.
pub(super) fn is_page_start(bytes: &[u8]) -> bool {
    bytes.eq_ignore_ascii_case(b"^P")
}

/// The position of the `^E` that ends a help text.
pub(super) fn find_end(text: &[u8]) -> Option<usize> {
    text.windows(2).position(|pair| pair.eq_ignore_ascii_case(b"^E"))
}

/// The bytes of `text` before its first gap.
pub(super) fn first_word(text: &[u8]) -> &[u8] {
    let len = text.iter().take_while(|&&byte| !is_gap(byte)).count();
    &text[..len]
}

/// The digits of each number in a command.
pub(super) fn digit_runs(command: &[u8]) -> impl Iterator<Item = &[u8]> {
    command.split(|byte| !byte.is_ascii_digit()).filter(|digits| !digits.is_empty())
}

/// The pixels that one line of text takes in a font.
pub(super) fn text_width(font: &Font, text: &[u8]) -> usize {
    glyphs(font, text).map(Image::width).sum()
}

fn glyphs<'a>(font: &'a Font, text: &'a [u8]) -> impl Iterator<Item = &'a Image> {
    text.iter().filter_map(|&byte| font.glyphs.get(usize::from(byte)))
}

/// The text of each page, without the line of its `^P`. Returns `None` if the text has no `^E`.
fn split_into_pages(text: &[u8]) -> Option<Vec<&[u8]>> {
    let end = find_end(text)?;
    let mut bounds: Vec<usize> =
        (0..end).filter(|&position| is_page_start(&text[position..position + 2])).collect();
    bounds.push(end);
    Some(bounds.array_windows().map(|&[start, end]| skip_line(&text[start..end])).collect())
}

/// The text after the end of the first line.
fn skip_line(text: &[u8]) -> &[u8] {
    match memchr::memchr(b'\n', text) {
        Some(line_end) => &text[line_end + 1..],
        None => &[],
    }
}

/// The first `N` numbers in the first line of `text`. A number that is missing, or too large for 16
/// bits, is read as 0.
fn parse_numbers<const N: usize>(text: &[u8]) -> [usize; N] {
    let line_len = memchr::memchr(b'\n', text).unwrap_or(text.len());
    let mut numbers = [0; N];
    for (number, digits) in numbers.iter_mut().zip(digit_runs(&text[..line_len])) {
        *number = String::from_utf8_lossy(digits).parse::<u16>().unwrap_or(0).into();
    }
    numbers
}

/// Decodes the first picture whose slot `is_wanted`.
fn find_picture(assets: &dyn Assets, is_wanted: impl Fn(Slot) -> bool) -> Option<Image> {
    let slot = assets.section(Kind::Picture).iter().copied().find(|&slot| is_wanted(slot))?;
    match assets.read(slot)? {
        Asset::Picture(image) => Some(image),
        _ => None,
    }
}
