//! Lays out a help text as the engines do.

use super::{Assets, Slot};
use crate::Kind;
use crate::asset::planar::{SCREEN, Video};
use crate::asset::{Asset, Font, Image, Pixel};

const LINE: usize = 10;
const SPACE: usize = 7;
const PICTURE_MARGIN: usize = 8;
/// It bounds the time on crafted input.
const MAX_PAGES: usize = 99;

/// What differs between the engines.
pub(crate) struct Page {
    /// At the top and at both sides.
    pub margin: usize,
    pub rows: usize,
    /// Hexadecimal digits after `^C`.
    pub color_digits: usize,
    pub paper: u8,
    pub ink: u8,
    /// The label of the frame's lower part.
    pub foot: &'static str,
    /// Where the page's number stands, and its colour.
    pub number: (usize, usize, u8),
    /// Whether a tab moves on, as in Wolfenstein.
    pub has_tabs: bool,
}

/// The engines compare signed bytes with a space, so they skip those from 128 up too.
pub(super) fn is_gap(byte: u8) -> bool {
    byte.cast_signed() <= b' '.cast_signed()
}

impl Page {
    /// Pixels between the margins.
    pub fn width(&self) -> usize {
        SCREEN.0 - 2 * self.margin
    }

    /// Each page of the text in `slot`, once its timed pictures have appeared.
    pub fn draw(&self, assets: &dyn Assets, slot: Slot) -> Option<Vec<Image>> {
        let text = assets.chunk(slot, 0)?;
        let font = assets.font(*assets.section(Kind::Font).first()?)?;
        assets.shape(*assets.section(Kind::Picture).first()?).filter(|s| s.video != Video::Cga)?;
        let is_mark = |at: &usize, letter: &[u8]| text[*at..at + 2].eq_ignore_ascii_case(letter);
        let places = 0..text.len().checked_sub(1)?;
        let end = places.clone().find(|at| is_mark(at, b"^E"))?;
        let starts: Vec<usize> = (0..end).filter(|at| is_mark(at, b"^P")).chain([end]).collect();
        let count = starts.len() - 1;
        let page = |(bounds, number): (&[usize], usize)| {
            let mut layout = Layout::new(self, assets, &font);
            layout.fill(after_line(&text[bounds[0]..bounds[1]]));
            let (x, y, ink) = self.number;
            let mut layout = Layout { x, y, ink, ..layout };
            layout.print(format!("pg {number} of {count}").as_bytes());
            layout.screen
        };
        Some(starts.windows(2).zip(1..=MAX_PAGES).map(page).collect())
    }
}

struct Layout<'a> {
    page: &'a Page,
    assets: &'a dyn Assets,
    font: &'a Font,
    screen: Image,
    /// Left and right, for each row.
    margins: Vec<(usize, usize)>,
    x: usize,
    y: usize,
    ink: u8,
}

fn after_line(text: &[u8]) -> &[u8] {
    memchr::memchr(b'\n', text).map_or(&[], |end| &text[end + 1..])
}

/// The numbers in the rest of a command's line.
fn numbers<const N: usize>(text: &[u8]) -> [usize; N] {
    let line = &text[..text.len() - after_line(text).len()];
    let words = line.split(|byte| !byte.is_ascii_digit()).filter(|digits| !digits.is_empty());
    let mut numbers = words.map(|digits| String::from_utf8_lossy(digits).parse::<u16>());
    std::array::from_fn(|_| numbers.next().and_then(Result::ok).unwrap_or(0).into())
}

impl<'a> Layout<'a> {
    fn new(page: &'a Page, assets: &'a dyn Assets, font: &'a Font) -> Self {
        let mut screen = Image::filled(SCREEN.0, SCREEN.1, Pixel::opaque(page.paper));
        let frame =
            [("help_frame_top", 0, 0), ("help_frame_left", 0, 8), ("help_frame_right", 312, 8)];
        for (label, x, y) in frame.into_iter().chain([(page.foot, 8, 176)]) {
            if let Some(part) = picture(assets, |slot| assets.label(slot) == Some(label)) {
                screen.paste(x, y, &part);
            }
        }
        let margins = vec![(page.margin, SCREEN.0 - page.margin); page.rows];
        Self { page, assets, font, screen, margins, x: page.margin, y: page.margin, ink: page.ink }
    }

    /// Those of the current row, or `None` once the page is full.
    fn margins(&self) -> Option<(usize, usize)> {
        self.margins.get(self.y.saturating_sub(self.page.margin) / LINE).copied()
    }

    fn new_line(&mut self) {
        self.y += LINE;
        self.x = self.margins().map_or(0, |(left, _)| left);
    }

    fn fill(&mut self, mut text: &[u8]) {
        while let Some((&first, rest)) = text.split_first().filter(|_| self.margins().is_some()) {
            text = match first {
                b'^' => self.command(rest),
                b'\n' => {
                    self.new_line();
                    rest
                }
                b'\t' if self.page.has_tabs => {
                    self.x = (self.x + 8) & 0xF8;
                    rest
                }
                _ if is_gap(first) => rest,
                _ => self.word(text),
            };
        }
    }

    /// Returns what follows it.
    fn command<'t>(&mut self, text: &'t [u8]) -> &'t [u8] {
        match text.first().map(u8::to_ascii_uppercase) {
            Some(b'C') => {
                let digits = text.get(1..=self.page.color_digits).unwrap_or_default();
                self.ink =
                    u8::from_str_radix(&String::from_utf8_lossy(digits), 16).unwrap_or(self.ink);
                return &text[1 + digits.len()..];
            }
            Some(b'>') => {
                self.x = SCREEN.0 / 2;
                return &text[1..];
            }
            Some(b'B') => {
                let [y, x, width, height] = numbers(text);
                let paper = Pixel::opaque(self.page.paper);
                let bar = Image::filled(width.min(SCREEN.0), height.min(SCREEN.1), paper);
                self.screen.paste(x, y, &bar);
            }
            Some(b'L') => {
                let [y, x] = numbers(text);
                self.y = self.page.margin + y.saturating_sub(self.page.margin) / LINE * LINE;
                self.x = x;
            }
            Some(letter @ (b'G' | b'T')) => {
                let [y, x, chunk] = numbers(text);
                if let Some(image) = picture(self.assets, |slot| slot.index == chunk) {
                    self.screen.paste(x & !7, y, &image);
                    if letter == b'G' {
                        self.make_way(x, y, &image);
                    }
                }
            }
            Some(b';') => {}
            _ => return text,
        }
        after_line(text)
    }

    /// Words flow round a picture, on the side of the page's middle.
    fn make_way(&mut self, x: usize, y: usize, image: &Image) {
        let row = |y: usize| y.saturating_sub(self.page.margin) / LINE;
        let rows = self.margins.iter_mut().take(row(y + image.height()) + 1).skip(row(y));
        for (left, right) in rows {
            if x + image.width() / 2 > SCREEN.0 / 2 {
                *right = x.saturating_sub(PICTURE_MARGIN);
            } else {
                *left = x + image.width() + PICTURE_MARGIN;
            }
        }
        self.x = self.x.max(self.margins().map_or(0, |(left, _)| left));
    }

    /// Returns what follows it and its spaces.
    fn word<'t>(&mut self, text: &'t [u8]) -> &'t [u8] {
        let (word, rest) = text.split_at(text.iter().take_while(|&&byte| !is_gap(byte)).count());
        let width: usize = glyphs(self.font, word).map(Image::width).sum();
        while self.margins().is_some_and(|(_, right)| self.x + width > right) {
            self.new_line();
        }
        if self.margins().is_some() {
            self.print(word);
        }
        let spaces = rest.iter().take_while(|&&byte| byte == b' ').count();
        self.x += SPACE * spaces;
        &rest[spaces..]
    }

    fn print(&mut self, word: &[u8]) {
        for glyph in glyphs(self.font, word) {
            let printed = Image::from_fn(glyph.width(), glyph.height(), |x, y| {
                match glyph.pixel(x, y).color {
                    0 => self.screen.pixel(self.x + x, self.y + y),
                    _ => Pixel::opaque(self.ink),
                }
            });
            self.screen.paste(self.x, self.y, &printed);
            self.x += glyph.width();
        }
    }
}

fn glyphs<'a>(font: &'a Font, word: &'a [u8]) -> impl Iterator<Item = &'a Image> {
    word.iter().filter_map(|&byte| font.glyphs.get(usize::from(byte)))
}

fn picture(assets: &dyn Assets, is_it: impl Fn(Slot) -> bool) -> Option<Image> {
    let slot = assets.section(Kind::Picture).iter().copied().find(|&slot| is_it(slot))?;
    if let Asset::Picture(image) = assets.read(slot)? { Some(image) } else { None }
}
