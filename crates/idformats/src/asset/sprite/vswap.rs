//! The walls and sprites in Wolfenstein's `VSWAP` file. Each is one page, on a 64x64 canvas.
//!
//! A wall is 64x64 bytes, column by column.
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

/// The width and height of every wall and sprite.
const CANVAS_SIZE: usize = 64;
/// The column from which the engine draws a sprite outwards.
const MIDDLE_COLUMN: usize = 31;
/// The word that follows a column's last post.
const END_OF_COLUMN: u16 = 0;
const WORD_SIZE: usize = 2;

pub(crate) fn decode_wall(page: &[u8]) -> Result<Image> {
    if page.len() != CANVAS_SIZE * CANVAS_SIZE {
        return Err(Error::damaged(format!(
            "the data has {} bytes, which does not match a wall of 64x64",
            page.len()
        )));
    }
    Ok(Image::from_fn(CANVAS_SIZE, CANVAS_SIZE, |x, y| Pixel::opaque(page[x * CANVAS_SIZE + y])))
}

pub(crate) fn encode_wall(image: &Image) -> Result<Vec<u8>> {
    check_size(image, CANVAS_SIZE, CANVAS_SIZE)?;
    check_pixels(image, Video::Vga.colors(), Transparency::Refused)?;
    Ok((0..CANVAS_SIZE).flat_map(|x| column(image, x)).map(|pixel| pixel.color).collect())
}

/// A run of opaque pixels in one column of a sprite.
struct Post {
    rows: Range<usize>,
    /// Where the pixels' colours start in the page.
    colors_offset: usize,
}

impl Post {
    /// Reads the next post of a column, or returns `None` at the column's end.
    fn read(reader: &mut Reader<'_>) -> Result<Option<Self>> {
        let doubled_end = reader.u16()?;
        if doubled_end == END_OF_COLUMN {
            return Ok(None);
        }
        let offset_of_row_0 = reader.u16()?;
        let start = reader.u16()? / 2;

        let rows = usize::from(start)..usize::from(doubled_end / 2);
        if rows.start > rows.end || rows.end > CANVAS_SIZE {
            return Err(outside_the_canvas());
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
pub(crate) fn decode_vswap_sprite(page: &[u8]) -> Result<Image> {
    let mut header = Reader::new(page);
    let left = header.number(2)?;
    let right = header.number(2)?;
    if left > right || right >= CANVAS_SIZE {
        return Err(outside_the_canvas());
    }

    let mut image = Image::filled(CANVAS_SIZE, CANVAS_SIZE, Pixel::CLEAR);
    for x in left..=right {
        let mut posts = Reader::at(page, header.number(2)?);
        // A column has no room for more posts than rows.
        for _ in 0..CANVAS_SIZE {
            let Some(post) = Post::read(&mut posts)? else { break };
            let colors = Reader::at(page, post.colors_offset).take(post.rows.len())?;
            for (y, &color) in post.rows.zip(colors) {
                image.pixels_mut()[y * CANVAS_SIZE + x] = Pixel::opaque(color);
            }
        }
    }
    Ok(image)
}

fn outside_the_canvas() -> Error {
    Error::damaged("the sprite has rows or columns outside its area of 64x64 pixels")
}

/// Encodes a sprite's page: the header, then the colours of all posts, and then the posts.
pub(crate) fn encode_vswap_sprite(image: &Image) -> Result<Vec<u8>> {
    check_size(image, CANVAS_SIZE, CANVAS_SIZE)?;
    let (left, right) = columns_to_store(image).into_inner();
    let column_count = right - left + 1;
    let header_size = WORD_SIZE * (2 + column_count);

    let mut colors = Vec::new();
    let mut post_words = Vec::new();
    // Each column's offset counts from the first post for now, since the colours are not complete.
    let mut column_offsets = Vec::new();
    for x in left..=right {
        column_offsets.push(WORD_SIZE * post_words.len());
        let mut y = 0;
        for run in column(image, x).chunk_by(|upper, lower| upper.transparent == lower.transparent)
        {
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
fn columns_to_store(image: &Image) -> RangeInclusive<usize> {
    let mut left = MIDDLE_COLUMN - 1;
    let mut right = MIDDLE_COLUMN;
    for x in 0..CANVAS_SIZE {
        if column(image, x).iter().any(|pixel| !pixel.transparent) {
            left = left.min(x);
            right = right.max(x);
        }
    }
    left..=right
}

/// The pixels of column `x`, from the top down.
fn column(image: &Image, x: usize) -> [Pixel; CANVAS_SIZE] {
    std::array::from_fn(|y| image.pixel(x, y))
}
