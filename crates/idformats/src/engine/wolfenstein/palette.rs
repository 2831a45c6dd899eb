//! The game's colours: the stock palette, how to find one in an EXE, and which pictures have a
//! palette of their own.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use memchr::memmem;

use super::profiles::is_spear;
use crate::asset::Palette;
use crate::asset::palette::VGA_SIZE;

/// Red, green and blue. The VGA takes each from 0 to [`MAX_CHANNEL`].
type Color = [u8; 3];
const MAX_CHANNEL: u8 = 63;
const BLACK: Color = [0; 3];

/// Spear of Destiny replaces two of Wolfenstein's colours, from this one on, with dark greens.
const FIRST_SPEAR_GREEN: usize = 166;
const SPEAR_GREENS: [Color; 2] = [[0, 14, 0], [0, 10, 0]];

/// The bytes in a row of 16 colours.
const ROW_LEN: usize = 48;
/// How many places are tried for each stock row.
const MAX_MATCHES_PER_ROW: usize = 4;
/// Bytes with this many black entries are no palette, but only the EGA's colours among zeros.
const TOO_MANY_BLACKS: usize = 64;

/// How many places are scored in the search by shape. This bounds the time on crafted input.
const MAX_CANDIDATES: usize = 8192;
/// A palette has at least this many different colours.
const MIN_DIFFERENT_COLORS: usize = 160;
/// A palette has at least this many colours whose channels differ by [`COLORFUL_SPREAD`] or more.
const MIN_COLORFUL_COLORS: usize = 32;
const COLORFUL_SPREAD: u8 = 8;
/// In a palette, each of the three channels reaches this value in some colour.
const BRIGHT_CHANNEL: u8 = 40;

/// The width and height of a picture that fills the screen.
const WHOLE_SCREEN: [u16; 2] = [320, 200];
/// The sizes of two pictures that fill the screen together.
const SCREEN_HALVES: [[u16; 2]; 2] = [[320, 80], [320, 120]];

/// The palette of the stock game whose files have the extension `id`.
pub(super) fn stock(id: &str) -> Palette {
    let mut colors = WOLFENSTEIN_COLORS;
    if is_spear(id) {
        colors[FIRST_SPEAR_GREEN..][..SPEAR_GREENS.len()].copy_from_slice(&SPEAR_GREENS);
    }
    Palette::from_six_bit(&colors)
}

/// Finds a palette that keeps at least one stock row of 16 colours. Returns its offset in `image`
/// too.
pub(super) fn find_by_stock_row(image: &[u8]) -> Option<(usize, Palette)> {
    for (row, row_bytes) in WOLFENSTEIN_COLORS.as_flattened().chunks(ROW_LEN).enumerate() {
        for row_start in memmem::find_iter(image, row_bytes).take(MAX_MATCHES_PER_ROW) {
            let Some(start) = row_start.checked_sub(ROW_LEN * row) else { continue };
            let Some(palette) = read_palette(image, start) else { continue };
            let blacks = palette.colors().iter().filter(|color| **color == BLACK).count();
            if blacks < TOO_MANY_BLACKS {
                return Some((start, palette));
            }
        }
    }
    None
}

/// Finds any palette: 256 colours of 6 bits that start with black, and are mostly different.
/// Returns its offset in `image` too.
pub(super) fn find_by_shape(image: &[u8]) -> Option<(usize, Palette)> {
    let scored = possible_starts(image).into_iter().filter_map(|start| {
        let (colors, _) = image[start..start + VGA_SIZE].as_chunks();
        Some((start, palette_score(colors)?))
    });
    let (start, _) = scored.max_by_key(|&(start, score)| (score, Reverse(start)))?;
    Some((start, read_palette(image, start)?))
}

fn read_palette(image: &[u8], start: usize) -> Option<Palette> {
    Palette::from_vga(image.get(start..start + VGA_SIZE)?)
}

/// The offsets from which all bytes of a palette have 6 bits, and black is followed by a colour.
fn possible_starts(image: &[u8]) -> Vec<usize> {
    let mut starts = Vec::new();
    let mut run_start = 0;
    for run in image.split(|&byte| byte > MAX_CHANNEL) {
        for (offset, bytes) in run.windows(VGA_SIZE).enumerate() {
            if bytes[..3] == BLACK && bytes[3..6] != BLACK {
                starts.push(run_start + offset);
                if starts.len() == MAX_CANDIDATES {
                    return starts;
                }
            }
        }
        run_start += run.len() + 1;
    }
    starts
}

/// Says how much `colors` look like a palette, or gives `None` if they cannot be one.
///
/// A palette scores higher than the same bytes read from a start that is a little off. Read out of
/// step, each jump from one ramp of shades to the next is counted twice.
fn palette_score(colors: &[Color]) -> Option<isize> {
    let different = colors.iter().collect::<BTreeSet<_>>().len();
    let colorful = colors.iter().filter(|&&color| spread(color) >= COLORFUL_SPREAD).count();
    let is_bright =
        (0..3).all(|channel| colors.iter().any(|color| color[channel] >= BRIGHT_CHANNEL));
    if different < MIN_DIFFERENT_COLORS || colorful < MIN_COLORFUL_COLORS || !is_bright {
        return None;
    }

    let greys = colors.iter().filter(|&&color| spread(color) == 0).count();
    let mut jumps = 0;
    for pair in colors.windows(2) {
        let [red, green, blue] = channel_differences(pair[0], pair[1]);
        jumps += isize::from(red.max(green).max(blue));
    }
    Some(8 * (different + greys).cast_signed() - jumps)
}

/// How far a colour is from grey: its highest channel less its lowest.
fn spread([red, green, blue]: Color) -> u8 {
    red.max(green).max(blue) - red.min(green).min(blue)
}

fn channel_differences(first: Color, second: Color) -> [u8; 3] {
    std::array::from_fn(|channel| first[channel].abs_diff(second[channel]))
}

/// Says for each picture which of `palette_chunks` it is shown with, from the pictures' `sizes`.
///
/// Spear's title is two halves, which take the first palette. The ending screens follow the title,
/// and take one palette each. A later pair of halves takes the last palette.
pub(super) fn assign_to_pictures(
    sizes: &[[u16; 2]],
    palette_chunks: &[usize],
) -> Vec<Option<usize>> {
    let mut palettes = vec![None; sizes.len()];
    let mut unassigned = palette_chunks.iter().copied();
    let mut halves = (0..sizes.len()).filter(|&first| sizes[first..].starts_with(&SCREEN_HALVES));

    let Some(title) = halves.next() else { return palettes };
    palettes[title..title + 2].fill(unassigned.next());
    if let Some(later_pair) = halves.next() {
        palettes[later_pair..later_pair + 2].fill(unassigned.next_back());
    }
    for ending in (title + 2..sizes.len()).take_while(|&picture| sizes[picture] == WHOLE_SCREEN) {
        palettes[ending] = unassigned.next();
    }
    palettes
}

/// Whether a picture's `pixels` are plainly meant for the `candidate` palette, and not for the
/// `usual` one. In the right palette, neighbouring pixels are alike.
pub(super) fn suits_better(pixels: &[u8], candidate: &Palette, usual: &Palette) -> bool {
    let is_palette = palette_score(candidate.to_vga().as_chunks().0).is_some();
    is_palette && 2 * roughness(pixels, candidate) < roughness(pixels, usual)
}

/// The sum of all differences in colour between one pixel and the next.
fn roughness(pixels: &[u8], palette: &Palette) -> usize {
    let color = |pixel: u8| palette.colors().get(usize::from(pixel)).copied().unwrap_or(BLACK);
    let differences =
        pixels.windows(2).flat_map(|pair| channel_differences(color(pair[0]), color(pair[1])));
    differences.map(usize::from).sum()
}

/// Wolfenstein's stock palette.
#[rustfmt::skip]
const WOLFENSTEIN_COLORS: [Color; 256] = [
    [0, 0, 0], [0, 0, 42], [0, 42, 0], [0, 42, 42], [42, 0, 0], [42, 0, 42],
    [42, 21, 0], [42, 42, 42], [21, 21, 21], [21, 21, 63], [21, 63, 21], [21, 63, 63],
    [63, 21, 21], [63, 21, 63], [63, 63, 21], [63, 63, 63], [59, 59, 59], [55, 55, 55],
    [52, 52, 52], [48, 48, 48], [45, 45, 45], [42, 42, 42], [38, 38, 38], [35, 35, 35],
    [31, 31, 31], [28, 28, 28], [25, 25, 25], [21, 21, 21], [18, 18, 18], [14, 14, 14],
    [11, 11, 11], [8, 8, 8], [63, 0, 0], [59, 0, 0], [56, 0, 0], [53, 0, 0],
    [50, 0, 0], [47, 0, 0], [44, 0, 0], [41, 0, 0], [38, 0, 0], [34, 0, 0],
    [31, 0, 0], [28, 0, 0], [25, 0, 0], [22, 0, 0], [19, 0, 0], [16, 0, 0],
    [63, 54, 54], [63, 46, 46], [63, 39, 39], [63, 31, 31], [63, 23, 23], [63, 16, 16],
    [63, 8, 8], [63, 0, 0], [63, 42, 23], [63, 38, 16], [63, 34, 8], [63, 30, 0],
    [57, 27, 0], [51, 24, 0], [45, 21, 0], [39, 19, 0], [63, 63, 54], [63, 63, 46],
    [63, 63, 39], [63, 63, 31], [63, 62, 23], [63, 61, 16], [63, 61, 8], [63, 61, 0],
    [57, 54, 0], [51, 49, 0], [45, 43, 0], [39, 39, 0], [33, 33, 0], [28, 27, 0],
    [22, 21, 0], [16, 16, 0], [52, 63, 23], [49, 63, 16], [45, 63, 8], [40, 63, 0],
    [36, 57, 0], [32, 51, 0], [29, 45, 0], [24, 39, 0], [54, 63, 54], [47, 63, 46],
    [39, 63, 39], [32, 63, 31], [24, 63, 23], [16, 63, 16], [8, 63, 8], [0, 63, 0],
    [0, 63, 0], [0, 59, 0], [0, 56, 0], [0, 53, 0], [1, 50, 0], [1, 47, 0],
    [1, 44, 0], [1, 41, 0], [1, 38, 0], [1, 34, 0], [1, 31, 0], [1, 28, 0],
    [1, 25, 0], [1, 22, 0], [1, 19, 0], [1, 16, 0], [54, 63, 63], [46, 63, 63],
    [39, 63, 63], [31, 63, 62], [23, 63, 63], [16, 63, 63], [8, 63, 63], [0, 63, 63],
    [0, 57, 57], [0, 51, 51], [0, 45, 45], [0, 39, 39], [0, 33, 33], [0, 28, 28],
    [0, 22, 22], [0, 16, 16], [23, 47, 63], [16, 44, 63], [8, 42, 63], [0, 39, 63],
    [0, 35, 57], [0, 31, 51], [0, 27, 45], [0, 23, 39], [54, 54, 63], [46, 47, 63],
    [39, 39, 63], [31, 32, 63], [23, 24, 63], [16, 16, 63], [8, 9, 63], [0, 1, 63],
    [0, 0, 63], [0, 0, 59], [0, 0, 56], [0, 0, 53], [0, 0, 50], [0, 0, 47],
    [0, 0, 44], [0, 0, 41], [0, 0, 38], [0, 0, 34], [0, 0, 31], [0, 0, 28],
    [0, 0, 25], [0, 0, 22], [0, 0, 19], [0, 0, 16], [10, 10, 10], [63, 56, 13],
    [63, 53, 9], [63, 51, 6], [63, 48, 2], [63, 45, 0], [45, 8, 63], [42, 0, 63],
    [38, 0, 57], [32, 0, 51], [29, 0, 45], [24, 0, 39], [20, 0, 33], [17, 0, 28],
    [13, 0, 22], [10, 0, 16], [63, 54, 63], [63, 46, 63], [63, 39, 63], [63, 31, 63],
    [63, 23, 63], [63, 16, 63], [63, 8, 63], [63, 0, 63], [56, 0, 57], [50, 0, 51],
    [45, 0, 45], [39, 0, 39], [33, 0, 33], [27, 0, 28], [22, 0, 22], [16, 0, 16],
    [63, 58, 55], [63, 56, 52], [63, 54, 49], [63, 53, 47], [63, 51, 44], [63, 49, 41],
    [63, 47, 39], [63, 46, 36], [63, 44, 32], [63, 41, 28], [63, 39, 24], [60, 37, 23],
    [58, 35, 22], [55, 34, 21], [52, 32, 20], [50, 31, 19], [47, 30, 18], [45, 28, 17],
    [42, 26, 16], [40, 25, 15], [39, 24, 14], [36, 23, 13], [34, 22, 12], [32, 20, 11],
    [29, 19, 10], [27, 18, 9], [23, 16, 8], [21, 15, 7], [18, 14, 6], [16, 12, 6],
    [14, 11, 5], [10, 8, 3], [24, 0, 25], [0, 25, 25], [0, 24, 24], [0, 0, 7],
    [0, 0, 11], [12, 9, 4], [18, 0, 18], [20, 0, 20], [0, 0, 13], [7, 7, 7],
    [19, 19, 19], [23, 23, 23], [16, 16, 16], [12, 12, 12], [13, 13, 13], [54, 61, 61],
    [46, 58, 58], [39, 55, 55], [29, 50, 50], [18, 48, 48], [8, 45, 45], [8, 44, 44],
    [0, 41, 41], [0, 38, 38], [0, 35, 35], [0, 33, 33], [0, 31, 31], [0, 30, 30],
    [0, 29, 29], [0, 28, 28], [0, 27, 27], [38, 0, 34],
];
