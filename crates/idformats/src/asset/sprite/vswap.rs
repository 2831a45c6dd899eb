//! The walls and sprites in Wolfenstein's `VSWAP` file. Each is one page, on a square [`Canvas`].
//!
//! A wall has a byte for each pixel, column by column.
//!
//! A sprite starts with its u16 left and right column, and a u16 offset for each column between
//! them. At that offset stand the column's *posts*, its runs of opaque pixels, up to a word 0. A
//! post is three words: its end row x 2, the offset of its pixels less its start row, and its start
//! row x 2.

use std::ops::{Range, RangeInclusive};

use crate::asset::planar::{Transparency, Video, check_pixels, check_size};
use crate::asset::{Image, Pixel};
use crate::bytes::{Put, Reader, from_words};
use crate::{Error, Result};

/// The word that follows a column's last post.
const END_OF_COLUMN: u16 = 0;
const WORD_SIZE: usize = 2;

/// The square on which all walls and sprites of one file lie. The engine is built for one size.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Canvas {
    /// The width and the height, in pixels.
    pub side: usize,
}

impl Canvas {
    /// The canvas of the DOS games.
    pub const STOCK: Self = Self { side: 64 };
    /// The canvas of a source port that is built for more detail.
    pub const LARGE: Self = Self { side: 128 };

    /// The number of bytes in a wall's page.
    pub fn wall_len(self) -> usize {
        self.side * self.side
    }

    /// The column from which the engine draws a sprite outwards.
    fn middle_column(self) -> usize {
        self.side / 2 - 1
    }
}

pub(crate) fn decode_wall(page: &[u8], canvas: Canvas) -> Result<Image> {
    let side = canvas.side;
    if page.len() != canvas.wall_len() {
        return Err(Error::damaged(format!(
            "the data has {} bytes, which does not match a wall of {side}x{side}",
            page.len()
        )));
    }
    Ok(Image::from_fn(side, side, |x, y| Pixel::opaque(page[x * side + y])))
}

pub(crate) fn encode_wall(image: &Image, Canvas { side }: Canvas) -> Result<Vec<u8>> {
    check_size(image, side, side)?;
    check_pixels(image, Video::Vga.colors(), Transparency::Refused)?;
    Ok((0..side).flat_map(|x| column(image, x)).map(|pixel| pixel.color).collect())
}

/// A run of opaque pixels in one column of a sprite.
struct Post {
    rows: Range<usize>,
    /// Where the pixels' colours start in the page.
    colors_offset: usize,
}

impl Post {
    /// Reads the next post of a column, or returns `None` at the column's end.
    fn read(reader: &mut Reader<'_>, canvas: Canvas) -> Result<Option<Self>> {
        let doubled_end = reader.u16()?;
        if doubled_end == END_OF_COLUMN {
            return Ok(None);
        }
        let offset_of_row_0 = reader.u16()?;
        let start = reader.u16()? / 2;

        let rows = usize::from(start)..usize::from(doubled_end / 2);
        if rows.start > rows.end || rows.end > canvas.side {
            return Err(outside_of(canvas));
        }
        // The stored offset may be negative.
        Ok(Some(Self { rows, colors_offset: offset_of_row_0.wrapping_add(start).into() }))
    }

    fn to_words(&self) -> [u16; 3] {
        let offset_of_row_0 = self.colors_offset.wrapping_sub(self.rows.start);
        [2 * self.rows.end, offset_of_row_0, 2 * self.rows.start].map(|field| field as u16)
    }
}

/// Decodes a sprite's page. Every pixel that no post covers is transparent.
pub(crate) fn decode_vswap_sprite(page: &[u8], canvas: Canvas) -> Result<Image> {
    let side = canvas.side;
    let mut header = Reader::new(page);
    let left = header.number(2)?;
    let right = header.number(2)?;
    if left > right || right >= side {
        return Err(outside_of(canvas));
    }

    let mut image = Image::filled(side, side, Pixel::CLEAR);
    for x in left..=right {
        let mut posts = Reader::at(page, header.number(2)?);
        // A column has no room for more posts than rows.
        for _ in 0..side {
            let Some(post) = Post::read(&mut posts, canvas)? else { break };
            let colors = Reader::at(page, post.colors_offset).take(post.rows.len())?;
            for (y, &color) in post.rows.zip(colors) {
                image.pixels_mut()[y * side + x] = Pixel::opaque(color);
            }
        }
    }
    Ok(image)
}

fn outside_of(Canvas { side }: Canvas) -> Error {
    Error::damaged(format!(
        "the sprite has rows or columns outside its area of {side}x{side} pixels"
    ))
}

/// Encodes a sprite's page: the header, then the colours of all posts, and then the posts.
pub(crate) fn encode_vswap_sprite(image: &Image, canvas: Canvas) -> Result<Vec<u8>> {
    check_size(image, canvas.side, canvas.side)?;
    let (left, right) = columns_to_store(image, canvas).into_inner();
    let column_count = right - left + 1;
    let header_size = WORD_SIZE * (2 + column_count);

    let mut colors = Vec::new();
    let mut post_words = Vec::new();
    // Each column's offset counts from the first post for now, since the colours are not complete.
    let mut column_offsets = Vec::new();
    for x in left..=right {
        column_offsets.push(WORD_SIZE * post_words.len());
        let mut y = 0;
        let pixels: Vec<Pixel> = column(image, x).collect();
        for run in pixels.chunk_by(|upper, lower| upper.transparent == lower.transparent) {
            if !run[0].transparent {
                let post =
                    Post { rows: y..y + run.len(), colors_offset: header_size + colors.len() };
                post_words.extend(post.to_words());
                colors.extend(run.iter().map(|pixel| pixel.color));
            }
            y += run.len();
        }
        post_words.push(END_OF_COLUMN);
    }
    colors.resize(colors.len().next_multiple_of(WORD_SIZE), 0);

    let posts_start = header_size + colors.len();
    let mut page = from_words(&[left as u16, right as u16]);
    for offset in column_offsets {
        page.put(2, posts_start + offset)?;
    }
    page.extend(colors);
    page.extend(from_words(&post_words));
    Ok(page)
}

/// The columns from the first to the last that has an opaque pixel, widened to take in the middle.
///
/// The engine draws outwards from the middle. If a sprite ends before column 31, the engine reads
/// past its table of columns. If it starts after column 30, the engine moves it to the middle.
fn columns_to_store(image: &Image, canvas: Canvas) -> RangeInclusive<usize> {
    let mut left = canvas.middle_column() - 1;
    let mut right = canvas.middle_column();
    for x in 0..canvas.side {
        if column(image, x).any(|pixel| !pixel.transparent) {
            left = left.min(x);
            right = right.max(x);
        }
    }
    left..=right
}

/// The pixels of column `x`, from the top down.
fn column(image: &Image, x: usize) -> impl Iterator<Item = Pixel> {
    (0..image.height()).map(move |y| image.pixel(x, y))
}
