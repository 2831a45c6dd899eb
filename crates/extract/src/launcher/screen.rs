//! Turns the video memory in the launcher's log into a picture, and a text screen into words.
//!
//! ```text
//! 32 bytes   the registers of the CRT controller
//! 32 bytes   the registers of the attribute controller
//! 768 bytes  the palette, with 6 bits each for red, green and blue
//! ```
//!
//! The video memory follows. In a text mode, that is 80x25 characters with a colour byte each, and
//! then the font with 16 bytes for each character. In a graphics mode, it is four planes of 64 KB.

use image::{Rgb, RgbImage};

const LAST_TEXT_MODE: u8 = 3;
/// The BIOS modes in which the card acts as a CGA, whose memory is not in the log.
const CGA_MODES: std::ops::RangeInclusive<u8> = 4..=6;

const COLUMNS: usize = 80;
const ROWS: usize = 25;
const CHARACTER_WIDTH: usize = 8;
const CHARACTER_HEIGHT: usize = 16;
const TEXT_LEN: usize = 2 * COLUMNS * ROWS;
const FONT_LEN: usize = 256 * CHARACTER_HEIGHT;

const WIDTH: usize = 320;
const HEIGHT: usize = 200;
const PLANE_COUNT: usize = 4;
const PLANE_LEN: usize = 1 << 16;
/// The bits that count in a colour's red, green or blue, and in a colour's place in the palette.
const SIX_BITS: u8 = 0x3F;

// Registers of the CRT controller.
const START_ADDRESS_HIGH: usize = 0x0C;
const START_ADDRESS_LOW: usize = 0x0D;
const WORDS_IN_A_ROW: usize = 0x13;
// Registers of the attribute controller. The first 16 give each colour its place in the palette.
const MODE_CONTROL: usize = 0x10;
const HAS_256_COLORS: u8 = 0x40;
const PIXEL_PANNING: usize = 0x13;

/// The state of the video card at the end of a run.
pub struct Screen {
    video_mode: u8,
    crt_registers: [u8; 32],
    attribute_registers: [u8; 32],
    palette: [u8; 768],
    memory: Vec<u8>,
}

impl Screen {
    /// Reads a screen from the start of `bytes`, and gives the bytes after it too. Gives `None` if
    /// there are too few.
    pub fn read(video_mode: u8, bytes: &[u8]) -> Option<(Self, &[u8])> {
        let (&crt_registers, rest) = bytes.split_first_chunk()?;
        let (&attribute_registers, rest) = rest.split_first_chunk()?;
        let (&palette, rest) = rest.split_first_chunk()?;
        let len = if video_mode <= LAST_TEXT_MODE {
            TEXT_LEN + FONT_LEN
        } else {
            PLANE_COUNT * PLANE_LEN
        };
        let (memory, rest) = rest.split_at_checked(len)?;
        let memory = memory.to_vec();
        Some((Self { video_mode, crt_registers, attribute_registers, palette, memory }, rest))
    }

    fn is_text(&self) -> bool {
        self.video_mode <= LAST_TEXT_MODE
    }

    /// Gives the lines of a text screen that hold words, without frames and extra spaces.
    /// A graphics screen has none.
    pub fn text_lines(&self) -> Vec<String> {
        if !self.is_text() {
            return Vec::new();
        }
        let mut lines = Vec::new();
        for row in self.memory[..TEXT_LEN].chunks(2 * COLUMNS) {
            let characters = row.iter().step_by(2);
            let text: String = characters
                .map(|&byte| if byte.is_ascii_graphic() { char::from(byte) } else { ' ' })
                .collect();
            let words: Vec<&str> = text.split_whitespace().collect();
            if !words.is_empty() {
                lines.push(words.join(" "));
            }
        }
        lines
    }

    /// Draws the screen as the player would see it. A CGA screen cannot be drawn.
    pub fn picture(&self) -> Option<RgbImage> {
        if CGA_MODES.contains(&self.video_mode) {
            return None;
        }
        let (width, height) = if self.is_text() {
            (COLUMNS * CHARACTER_WIDTH, ROWS * CHARACTER_HEIGHT)
        } else {
            (WIDTH, HEIGHT)
        };
        let pixel = |x: u32, y: u32| self.color(self.palette_index(x as usize, y as usize));
        Some(RgbImage::from_fn(width as u32, height as u32, pixel))
    }

    /// Gives the entry of the palette that a pixel shows.
    fn palette_index(&self, x: usize, y: usize) -> u8 {
        if !self.is_text() && self.attribute_registers[MODE_CONTROL] & HAS_256_COLORS != 0 {
            // Each plane holds every fourth pixel.
            return self.plane_byte(x % PLANE_COUNT, x / PLANE_COUNT, y);
        }
        let color = if self.is_text() { self.text_color(x, y) } else { self.ega_color(x, y) };
        self.attribute_registers[usize::from(color)] & SIX_BITS
    }

    fn text_color(&self, x: usize, y: usize) -> u8 {
        let cell = y / CHARACTER_HEIGHT * COLUMNS + x / CHARACTER_WIDTH;
        let (character, colors) = (self.memory[2 * cell], self.memory[2 * cell + 1]);
        let glyph = TEXT_LEN + usize::from(character) * CHARACTER_HEIGHT;
        let glyph_row = self.memory[glyph + y % CHARACTER_HEIGHT];
        let is_ink = glyph_row & (0x80 >> (x % CHARACTER_WIDTH)) != 0;
        // The low four bits are the ink's colour, and the next three the paper's. The top bit means
        // blinking.
        if is_ink { colors & 0x0F } else { colors >> 4 & 0x07 }
    }

    /// Gives one of the 16 colours. Each plane holds one bit of it.
    fn ega_color(&self, x: usize, y: usize) -> u8 {
        let x = x + usize::from(self.attribute_registers[PIXEL_PANNING] & 7);
        let mut color = 0;
        for plane in 0..PLANE_COUNT {
            if self.plane_byte(plane, x / 8, y) & (0x80 >> (x % 8)) != 0 {
                color |= 1 << plane;
            }
        }
        color
    }

    /// Reads a byte of a row that is on the screen. Addresses wrap round, as Keen's scrolling
    /// needs.
    fn plane_byte(&self, plane: usize, column: usize, row: usize) -> u8 {
        let registers = &self.crt_registers;
        let start =
            u16::from_be_bytes([registers[START_ADDRESS_HIGH], registers[START_ADDRESS_LOW]]);
        let row_len = 2 * usize::from(registers[WORDS_IN_A_ROW]);
        let address = (usize::from(start) + row * row_len + column) % PLANE_LEN;
        self.memory[plane * PLANE_LEN + address]
    }

    fn color(&self, palette_index: u8) -> Rgb<u8> {
        let six_bits = self.palette.as_chunks::<3>().0[usize::from(palette_index)];
        Rgb(six_bits.map(|value| (u16::from(value & SIX_BITS) * 255 / 63) as u8))
    }
}
