//! Takes apart the panes that stand side by side in the bitmap of masked EGA art.
//!
//! | Art | 8 bits a pixel | 4 bits a pixel, from `-16color` |
//! | --- | --- | --- |
//! | Masked picture or tiles | Image | Image, mask |
//! | Sprite | Image, hitbox | Image, mask, hitbox |
//!
//! An image of 8 bits has its mask in the indices from 16 on. A mask pane is white where the image is
//! transparent. A hitbox pane is a red rectangle on grey.

use anyhow::{Context, Result, ensure};
use idformats::asset::{Image, Pixel};

use super::bitmap::{Bitmap, MASKED};

pub const BLACK: u8 = 0;
pub const GREY: u8 = 8;
const RED: u8 = 12;
pub const WHITE: u8 = 15;
/// The colours of the hitbox pane in an export of CGA art.
const CGA_PANE_COLORS: [u8; 2] = [4, 14];
/// EGA art is a whole number of bytes wide.
const WIDTH_STEP: usize = 8;

/// The edges of a hitbox in pixels: left, top, right and bottom. All four belong to the box.
pub type Rectangle = [usize; 4];

/// What a sprite's bitmap shows.
pub struct SpritePanes {
    pub image: Image,
    /// The box around the red pixels of the hitbox pane, if it has any.
    pub hitbox: Option<Rectangle>,
}

impl SpritePanes {
    /// Takes a bitmap apart, if it looks like one of ModId's sprites.
    pub fn recognise(bitmap: &Bitmap) -> Option<Self> {
        if let Some([image, hitbox]) = split(&bitmap.indices)
            && has_only(&hitbox, &[GREY, RED])
            && (bitmap.has_modid_palette || has_index(&image, MASKED))
        {
            return Some(Self { image: with_masked_indices(&image), hitbox: red_box(&hitbox) });
        }
        let [image, mask, hitbox] = split(&bitmap.indices)?;
        let looks_right = has_only(&mask, &[BLACK, WHITE])
            && has_only(&hitbox, &[BLACK, GREY, RED])
            && !has_only(&hitbox, &[BLACK]);
        looks_right.then(|| Self { image: with_mask(&image, &mask), hitbox: red_box(&hitbox) })
    }

    /// Takes apart a bitmap that is known to be one of ModId's sprites, whatever its panes show.
    pub fn read(bitmap: &Bitmap) -> Result<Self> {
        if let Some(panes) = Self::recognise(bitmap) {
            return Ok(panes);
        }
        let is_cga =
            split(&bitmap.indices).is_some_and(|[_, last]| has_only(&last, &CGA_PANE_COLORS));
        ensure!(!is_cga, "it is from the CGA version of the game. Export the EGA version");

        if has_mask_pane(bitmap) {
            let [image, mask, hitbox] = split_or_fail(&bitmap.indices, "image, mask and hitbox")?;
            Ok(Self { image: with_mask(&image, &mask), hitbox: red_box(&hitbox) })
        } else {
            let [image, hitbox] = split_or_fail(&bitmap.indices, "image and hitbox")?;
            Ok(Self { image: with_masked_indices(&image), hitbox: red_box(&hitbox) })
        }
    }
}

/// Whether a bitmap has too few bits for masked indices.
pub fn has_mask_pane(bitmap: &Bitmap) -> bool {
    bitmap.depth <= 4
}

/// Whether the bitmap is an image of this `width` and a mask in black and white.
pub fn looks_like_image_and_mask(bitmap: &Bitmap, width: usize) -> bool {
    bitmap.indices.width() == 2 * width
        && split(&bitmap.indices).is_some_and(|[_, mask]| has_only(&mask, &[BLACK, WHITE]))
}

/// Joins the two panes of a masked picture or sheet.
pub fn join_image_and_mask(bitmap: &Bitmap) -> Result<Image> {
    let [image, mask] = split_or_fail(&bitmap.indices, "image and mask")?;
    Ok(with_mask(&image, &mask))
}

/// Makes the pixels transparent whose indices say so.
pub fn with_masked_indices(indices: &Image) -> Image {
    Image::from_fn(indices.width(), indices.height(), |x, y| {
        let index = indices.pixel(x, y).color;
        Pixel { color: index % MASKED, transparent: index & MASKED != 0 }
    })
}

/// Whether ModId takes this index for white where it needs black or white.
pub fn is_bright(index: u8) -> bool {
    index >= GREY
}

pub fn has_only(pane: &Image, indices: &[u8]) -> bool {
    pane.pixels().iter().all(|pixel| indices.contains(&pixel.color))
}

pub fn has_index(pane: &Image, index: u8) -> bool {
    pane.pixels().contains(&Pixel::opaque(index))
}

fn with_mask(image: &Image, mask: &Image) -> Image {
    Image::from_fn(image.width(), image.height(), |x, y| Pixel {
        color: image.pixel(x, y).color % MASKED,
        transparent: is_bright(mask.pixel(x, y).color),
    })
}

/// Cuts a bitmap into `N` panes, unless those would have a width that no art has.
fn split<const N: usize>(whole: &Image) -> Option<[Image; N]> {
    if !whole.width().is_multiple_of(N * WIDTH_STEP) {
        return None;
    }
    let width = whole.width() / N;
    Some(std::array::from_fn(|pane| whole.crop(pane * width, 0, width, whole.height())))
}

fn split_or_fail<const N: usize>(whole: &Image, panes: &str) -> Result<[Image; N]> {
    split(whole).with_context(|| {
        format!(
            "it is {} pixels wide, but has the {panes} side by side. Make its width a multiple of {}",
            whole.width(),
            N * WIDTH_STEP
        )
    })
}

/// The box from the first red pixel to the last, which is how ModId finds a hitbox.
fn red_box(pane: &Image) -> Option<Rectangle> {
    let first = pane.pixels().iter().position(|pixel| pixel.color == RED)?;
    let last = pane.pixels().iter().rposition(|pixel| pixel.color == RED)?;
    let width = pane.width();
    Some([first % width, first / width, last % width, last / width])
}
