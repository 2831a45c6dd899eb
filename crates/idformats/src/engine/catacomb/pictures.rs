//! The rules for the pictures that the game scales, which are its actors and walls.
//!
//! The EXE has the list of these pictures. Here they are recognised by their original size.

use crate::asset::{Asset, Image};
use crate::engine::report::Figures;
use crate::engine::{Assets, Limit, Rule, Slot, SlotReport, Spot};

const SCALED_PICTURE: Rule = Rule::warn("catacomb-picture");
/// The game compiles a scaled picture into code, which must fit into two pages of the video card.
const COMPILED_SIZE: Limit = Limit {
    rule: Rule::refuse("catacomb-shape"),
    most: 11_775,
    unit: "bytes once the game has turned the picture into code",
    remedy: "Fill some of the magenta gaps. Each gap in a column of pixels takes 29 bytes",
};

pub(super) const RULES: &[Rule] = &[SCALED_PICTURE, COMPILED_SIZE.rule];

/// The height of a scaled picture, which is also the greatest width.
const SCALED_SIDE: usize = 64;
/// The colour that is transparent in a scaled picture.
const MAGENTA: u8 = 5;

// What the parts of a compiled picture take, besides one byte for each opaque pixel.
const HEADER_BYTES: usize = 2;
const BYTES_PER_COLUMN: usize = 3;
const BYTES_PER_RUN: usize = 29;

/// Checks the picture in `slot`, if it is one that the game scales.
pub(super) fn check(assets: &dyn Assets, slot: Slot, report: &mut SlotReport<'_>) {
    let Some(original) = assets.original().shape(slot) else { return };
    if !can_be_scaled(original.width, original.height) {
        return;
    }
    let Some(Asset::Picture(image)) = assets.read(slot) else { return };

    let (width, height) = (image.width(), image.height());
    if !can_be_scaled(width, height) {
        let message = format!(
            "the picture is {width}x{height}. The game scales this picture, so it must be 64 \
             pixels high and at most 64 wide. Resize it"
        );
        let wrong_side = if height == SCALED_SIDE { width } else { height };
        let figures = Figures { found: wrong_side, allowed: SCALED_SIDE };
        report.add(SCALED_PICTURE, Spot::Whole, Some(figures), message);
    } else if image.pixels().iter().all(|pixel| pixel.color == MAGENTA) {
        let message = "the whole picture is magenta, which the game draws as transparent. The \
                       game quits if the picture of an actor is blank. Paint at least one pixel \
                       in another colour";
        report.add_for_whole(SCALED_PICTURE, message);
    } else {
        report.check_limit(COMPILED_SIZE, compiled_size(&image), Spot::Whole);
    }
}

fn can_be_scaled(width: usize, height: usize) -> bool {
    width <= SCALED_SIDE && height == SCALED_SIDE
}

/// The bytes that a picture takes once the game has compiled it.
fn compiled_size(image: &Image) -> usize {
    let column_sizes: Vec<usize> = (0..image.width()).map(|x| column_size(image, x)).collect();

    // The empty columns at both sides take nothing.
    let first = column_sizes.iter().position(|&size| size > 0).unwrap_or(0);
    let last = column_sizes.iter().rposition(|&size| size > 0).unwrap_or(0);
    let column_count = last + 1 - first;

    HEADER_BYTES + BYTES_PER_COLUMN * column_count + column_sizes.iter().sum::<usize>()
}

/// The bytes for the opaque pixels of one column, and for the code that draws each run of them.
fn column_size(image: &Image, x: usize) -> usize {
    let mut size = 0;
    let mut is_in_run = false;
    for y in 0..image.height() {
        let is_opaque = image.pixel(x, y).color != MAGENTA;
        if is_opaque && !is_in_run {
            size += BYTES_PER_RUN;
        }
        if is_opaque {
            size += 1;
        }
        is_in_run = is_opaque;
    }
    size
}
