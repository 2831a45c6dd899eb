//! The game's colours, and the pictures that have their own.

use std::collections::BTreeSet;

use memchr::memmem;

use crate::asset::Palette;
use crate::asset::palette::VGA_SIZE;

/// It bounds the time on crafted input.
const MAX_CANDIDATES: usize = 8192;

pub(super) fn stock(spear: bool) -> Palette {
    let mut colors = WOLFENSTEIN;
    if spear {
        colors[166..168].copy_from_slice(&[[0, 14, 0], [0, 10, 0]]);
    }
    Palette::widen(&colors)
}

/// Finds a palette in an executable's image, as long as it keeps one stock row of 16 colours.
pub(super) fn find(image: &[u8]) -> Option<(usize, Palette)> {
    let rows = WOLFENSTEIN.as_flattened().chunks(48).enumerate();
    let starts = rows.flat_map(|(row, bytes)| {
        memmem::find_iter(image, bytes).take(4).filter_map(move |at| at.checked_sub(48 * row))
    });
    let palette = |start: usize| {
        let palette = Palette::from_vga(image.get(start..start + VGA_SIZE)?)?;
        // The EGA colours alone, among zeros, are something else.
        let black = palette.colors().iter().filter(|color| **color == [0; 3]).count();
        (black < 64).then_some((start, palette))
    };
    starts.filter_map(palette).next()
}

/// Finds any palette: 256 colours of 6 bits that start with black, and are mostly different.
pub(super) fn find_by_shape(image: &[u8]) -> Option<(usize, Palette)> {
    let mut candidates = Vec::new();
    let mut start = 0;
    for run in image.split(|&byte| byte > 63) {
        let starts = (start..(start + run.len() + 1).saturating_sub(VGA_SIZE))
            .filter(|&at| image[at..at + 3] == [0; 3] && image[at + 3..at + 6] != [0; 3]);
        candidates.extend(starts.take(MAX_CANDIDATES - candidates.len()));
        start += run.len() + 1;
    }
    let scored = candidates
        .into_iter()
        .filter_map(|at| Some((at, likeness(image[at..at + VGA_SIZE].as_chunks().0)?)));
    let (start, _) = scored.max_by_key(|&(at, likeness)| (likeness, std::cmp::Reverse(at)))?;
    Some((start, Palette::from_vga(&image[start..start + VGA_SIZE])?))
}

/// Higher for the right start than for one that is a little off. `None` if it is no palette.
fn likeness(colors: &[[u8; 3]]) -> Option<isize> {
    let different = colors.iter().collect::<BTreeSet<_>>().len();
    let spread =
        |color: &[u8; 3]| color.iter().max().unwrap_or(&0) - color.iter().min().unwrap_or(&0);
    let colorful = colors.iter().filter(|color| spread(color) >= 8).count();
    let is_bright = (0..3).all(|channel| colors.iter().any(|color| color[channel] >= 40));
    let step =
        |pair: &[[u8; 3]]| (0..3).map(|i| pair[0][i].abs_diff(pair[1][i])).max().unwrap_or(0);
    // Read out of step, each jump from one ramp to the next is counted twice.
    let jumps: isize = colors.windows(2).map(|pair| isize::from(step(pair))).sum();
    let greys = colors.iter().filter(|color| spread(color) == 0).count();
    (different >= 160 && colorful >= 32 && is_bright)
        .then(|| 8 * (different + greys).cast_signed() - jumps)
}

/// Spear's title is two halves with the first palette, the ending screens follow it with one each,
/// and a later pair of halves takes the last.
pub(super) fn of_pictures(sizes: &[[u16; 2]], chunks: &[usize]) -> Vec<Option<usize>> {
    let mut palettes = vec![None; sizes.len()];
    let mut chunks = chunks.iter().copied();
    let mut halves = (0..sizes.len()).filter(|&i| sizes[i..].starts_with(&[[320, 80], [320, 120]]));
    let Some(title) = halves.next() else { return palettes };
    palettes[title..title + 2].fill(chunks.next());
    if let Some(later) = halves.next() {
        palettes[later..later + 2].fill(chunks.next_back());
    }
    for screen in (title + 2..sizes.len()).take_while(|&i| sizes[i] == [320, 200]) {
        palettes[screen] = chunks.next();
    }
    palettes
}

/// Whether a picture is meant for `own` colours and not the `usual` ones. With the right palette,
/// neighbours are alike.
pub(super) fn suits(picture: &[u8], own: &Palette, usual: &Palette) -> bool {
    let roughness = |palette: &Palette| -> usize {
        let color =
            |index: u8| palette.colors().get(usize::from(index)).copied().unwrap_or_default();
        let step = |pair: &[u8]| {
            let channels = color(pair[0]).into_iter().zip(color(pair[1]));
            channels.map(|(a, b)| usize::from(a.abs_diff(b))).sum::<usize>()
        };
        picture.windows(2).map(step).sum()
    };
    likeness(own.to_vga().as_chunks().0).is_some() && 2 * roughness(own) < roughness(usual)
}

#[rustfmt::skip]
const WOLFENSTEIN: [[u8; 3]; 256] = [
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
