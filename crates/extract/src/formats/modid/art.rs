//! Reads one of ModId's bitmaps as the asset for a slot of the game.

use anyhow::{Result, bail, ensure};
use idformats::asset::{Asset, Font, Image, Palette, Pixel, Sprite, Tiles};
use idformats::{Entry, Game, Kind};

use super::bitmap::{self, Bitmap};
use super::panes::{self, BLACK, GREY, Rectangle, SpritePanes, WHITE};
use super::tiles;
use crate::formats::allowance::Account;
use crate::formats::media::Format;
use crate::formats::sprite_file::UNITS_PER_PIXEL;

/// A font's bitmap has this many columns and rows of cells.
const FONT_CELLS_PER_SIDE: usize = 16;
const CGA_COLOR_COUNT: usize = 4;

/// The place in a game that a bitmap is read for.
pub struct Slot<'a> {
    kind: Kind,
    is_masked: bool,
    can_gain_tiles: bool,
    palette: Palette,
    /// What the slot holds now. It gives whatever a bitmap does not say.
    original: Option<&'a Asset>,
}

impl<'a> Slot<'a> {
    pub fn new(game: &Game, entry: &Entry, original: Option<&'a Asset>) -> Self {
        let palette = game.palette(entry);
        Self {
            kind: entry.kind(),
            is_masked: entry.is_masked(),
            can_gain_tiles: entry.can_gain_tiles(),
            palette,
            original,
        }
    }

    /// Reads a file that is known to be one of ModId's.
    pub fn read(
        &self,
        bytes: &[u8],
        account: Account<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<Asset> {
        ensure!(
            Format::detect(bytes) == Some(Format::Bmp),
            "it is not a BMP file. Save it as BMP, with the palette that ModId gave it"
        );
        ensure!(
            self.is_supported(),
            "ModId's bitmaps can be read only for EGA art, and for VGA art without a mask. Let \
             ModId import them into the game, and unpack that game"
        );
        let bitmap = Bitmap::read(bytes, &self.palette, account)?;
        let has_mask_pane = match self.width_without_mask() {
            Some(width) if panes::looks_like_image_and_mask(&bitmap, width) => {
                !bitmap.has_modid_palette
            }
            _ => panes::has_mask_pane(&bitmap),
        };
        self.to_asset(&bitmap, has_mask_pane, warnings)
    }

    /// Reads a file from any program, if its content shows that it is in one of ModId's layouts.
    ///
    /// Gives `None` for any other file, and for one that an ordinary reader gets right too.
    pub fn recognise(
        &self,
        bytes: &[u8],
        account: Account<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Asset>> {
        let Some(bitmap) = self.plausible_bitmap(bytes, account)? else { return Ok(None) };
        let has_mask_pane = self.shows_mask_pane(&bitmap);
        let is_modids = match (self.kind, self.original) {
            (Kind::Sprite, _) => SpritePanes::recognise(&bitmap).is_some(),
            (Kind::Tiles, Some(Asset::Tiles(old))) => has_mask_pane || is_tile_sheet(&bitmap, old),
            (Kind::Font, Some(Asset::Font(_))) => self.is_font(&bitmap),
            (Kind::Picture | Kind::MaskedPicture, _) => has_mask_pane || bitmap.has_modid_palette,
            _ => false,
        };
        if !is_modids {
            return Ok(None);
        }
        self.to_asset(&bitmap, has_mask_pane, warnings).map(Some)
    }

    /// Like [`recognise`](Self::recognise), for a file that lies in a mod. A sprite keeps its
    /// hitbox, since another file of the mod has that.
    pub fn read_in_place(
        &self,
        bytes: &[u8],
        account: Account<'_>,
        warnings: &mut Vec<String>,
    ) -> Result<Option<Asset>> {
        let mut asset = self.recognise(bytes, account, warnings)?;
        if let (Some(Asset::Sprite(new)), Some(Asset::Sprite(old))) = (&mut asset, self.original)
            && new.hitbox != old.hitbox
        {
            new.hitbox = old.hitbox;
            let path = account.path;
            warnings.push(format!(
                "its hitbox pane is edited, but the hitbox is taken from sprites.toml. To take it \
                 from the pane, run: extract import MOD MOD/{path} --as {path}"
            ));
        }
        Ok(asset)
    }

    /// The pixels of a whole sheet of tiles from ModId, or of a piece that was cut from one. Gives
    /// `None` if an ordinary reader gets them right too.
    pub fn recognise_piece_of_sheet(
        &self,
        bytes: &[u8],
        account: Account<'_>,
    ) -> Result<Option<Image>> {
        let Some(bitmap) = self.plausible_bitmap(bytes, account)? else { return Ok(None) };
        let has_mask_pane = self.shows_mask_pane(&bitmap);
        if !has_mask_pane && !bitmap.has_modid_palette {
            return Ok(None);
        }
        self.to_image(&bitmap, has_mask_pane).map(Some)
    }

    /// Whether ModId's bitmaps can be read for this slot. Those for CGA art and for masked VGA art
    /// cannot.
    fn is_supported(&self) -> bool {
        if bitmap::is_vga(&self.palette) {
            return !self.is_masked;
        }
        self.palette.colors().len() != CGA_COLOR_COUNT
    }

    /// Reads a file of unknown origin. Gives `None` if ModId cannot have exported it for this slot.
    fn plausible_bitmap(&self, bytes: &[u8], account: Account<'_>) -> Result<Option<Bitmap>> {
        let is_exported_kind = matches!(
            self.kind,
            Kind::Picture | Kind::MaskedPicture | Kind::Sprite | Kind::Tiles | Kind::Font
        );
        if !is_exported_kind || !self.is_supported() || Format::detect(bytes) != Some(Format::Bmp) {
            return Ok(None);
        }
        Bitmap::read_if_plausible(bytes, &self.palette, account)
    }

    /// The width of the image pane, if the slot's present art was exported as an image and a mask.
    fn width_without_mask(&self) -> Option<usize> {
        if !self.is_masked {
            return None;
        }
        match self.original? {
            Asset::Picture(image) => Some(image.width()),
            Asset::Tiles(old) => Some(tiles::sheet_width(old)),
            _ => None,
        }
    }

    /// Whether a bitmap of unknown origin has a mask beside its image.
    fn shows_mask_pane(&self, bitmap: &Bitmap) -> bool {
        let Some(old_width) = self.width_without_mask() else { return false };
        // A masked picture may have been resized, and then the old width proves nothing. That is
        // only assumed for a file of 4 bits a pixel, which has no other way to hold a mask.
        let is_resizable = self.kind == Kind::MaskedPicture && panes::has_mask_pane(bitmap);
        let width = if is_resizable { bitmap.indices.width() / 2 } else { old_width };
        !bitmap.has_modid_palette && panes::looks_like_image_and_mask(bitmap, width)
    }

    /// Whether a bitmap has the grey that fills the cells of ModId's fonts.
    fn is_font(&self, bitmap: &Bitmap) -> bool {
        let indices = &bitmap.indices;
        if bitmap::is_vga(&self.palette) {
            // Grey is an ordinary colour here, but no font has it all over its first cell.
            let [width, height] =
                [indices.width(), indices.height()].map(|side| side.div_ceil(FONT_CELLS_PER_SIDE));
            return bitmap.has_modid_palette
                || panes::has_only(&indices.crop(0, 0, width, height), &[GREY]);
        }
        panes::has_index(indices, GREY) && panes::has_only(indices, &[BLACK, GREY, WHITE])
    }

    fn to_asset(
        &self,
        bitmap: &Bitmap,
        has_mask_pane: bool,
        warnings: &mut Vec<String>,
    ) -> Result<Asset> {
        Ok(match (self.kind, self.original) {
            (Kind::Sprite, _) => {
                Asset::Sprite(self.to_sprite(SpritePanes::read(bitmap)?, warnings))
            }
            (_, Some(Asset::Font(old))) => Asset::Font(self.to_font(&bitmap.indices, old)?),
            (_, Some(Asset::Tiles(old))) => Asset::Tiles(self.to_tiles(
                &self.to_image(bitmap, has_mask_pane)?,
                old,
                warnings,
            )?),
            (Kind::Picture | Kind::MaskedPicture, _) => {
                Asset::Picture(self.to_image(bitmap, has_mask_pane)?)
            }
            _ => bail!("the game has no asset in this slot that the file could replace"),
        })
    }

    /// Cuts a sheet into tiles, and leaves out those that the game has no room for.
    fn to_tiles(&self, sheet: &Image, old: &Tiles, warnings: &mut Vec<String>) -> Result<Tiles> {
        let mut new = tiles::read(sheet, old, self.is_masked, warnings)?;
        let count = old.tiles.len();
        if new.tiles.len() > count && !self.can_gain_tiles {
            new.tiles.truncate(count);
            warnings.push(format!(
                "the game has room for only {count} of these tiles, so the further ones are left \
                 out"
            ));
        }
        Ok(new)
    }

    fn to_image(&self, bitmap: &Bitmap, has_mask_pane: bool) -> Result<Image> {
        if self.is_masked && has_mask_pane {
            return panes::join_image_and_mask(bitmap);
        }
        let indices = &bitmap.indices;
        if bitmap::is_vga(&self.palette) {
            return Ok(indices.clone());
        }
        if self.is_black_and_white() {
            // With more than one bit a pixel, the file has EGA's colours.
            return Ok(if bitmap.depth == 1 {
                indices.clone()
            } else {
                in_black_and_white(indices)
            });
        }
        Ok(panes::with_masked_indices(indices))
    }

    fn is_black_and_white(&self) -> bool {
        self.palette.colors().len() == 2
    }

    /// Only in Keen 1 to 3, whose sprites have no origin, does ModId take the hitbox from its pane.
    fn to_sprite(&self, panes: SpritePanes, warnings: &mut Vec<String>) -> Sprite {
        let Some(Asset::Sprite(old)) = self.original else { return Sprite::new(panes.image) };
        let mut sprite = old.clone();
        sprite.image = panes.image;
        if old.origin.is_some() || panes.hitbox == hitbox_as_drawn(old) {
            return sprite;
        }
        match panes.hitbox {
            Some(edges) => sprite.hitbox = Some(edges.map(to_units)),
            None => warnings.push(
                "its hitbox pane has no red rectangle, so the hitbox stays as it is".to_owned(),
            ),
        }
        sprite
    }

    /// Cuts the glyphs out of their cells. Each ends at the first grey pixel of its top row.
    fn to_font(&self, sheet: &Image, original: &Font) -> Result<Font> {
        let (width, height) = (sheet.width(), sheet.height());
        ensure!(
            width.is_multiple_of(FONT_CELLS_PER_SIDE) && height.is_multiple_of(FONT_CELLS_PER_SIDE),
            "it is {width}x{height}. A font is a grid of 16 by 16 cells, so make the width and the \
             height multiples of 16"
        );
        let (cell_width, cell_height) = (width / FONT_CELLS_PER_SIDE, height / FONT_CELLS_PER_SIDE);

        let mut font = original.clone();
        for (number, glyph) in font.glyphs.iter_mut().enumerate() {
            let left = number % FONT_CELLS_PER_SIDE * cell_width;
            let top = number / FONT_CELLS_PER_SIDE * cell_height;
            let end = (0..cell_width).find(|x| sheet.pixel(left + x, top).color == GREY);
            *glyph = sheet.crop(left, top, end.unwrap_or(cell_width), cell_height);
            if self.is_black_and_white() {
                *glyph = in_black_and_white(glyph);
            }
        }
        Ok(font)
    }
}

/// Whether a bitmap without a mask pane is one of ModId's sheets for the `old` tiles.
fn is_tile_sheet(bitmap: &Bitmap, old: &Tiles) -> bool {
    let width = bitmap.indices.width();
    let is_one_column = width == old.size;
    width == tiles::sheet_width(old)
        && (is_one_column
            || bitmap.has_modid_palette
            || panes::has_mask_pane(bitmap)
            || tiles::has_placeholder(&bitmap.indices, old))
}

fn in_black_and_white(indices: &Image) -> Image {
    Image::from_fn(indices.width(), indices.height(), |x, y| {
        Pixel::opaque(panes::is_bright(indices.pixel(x, y).color).into())
    })
}

/// The rectangle that ModId draws for a sprite without an origin. It has only whole pixels, and ends
/// at the edges of the pane.
fn hitbox_as_drawn(sprite: &Sprite) -> Option<Rectangle> {
    let [left, top, right, bottom] =
        sprite.hitbox?.map(|edge| i32::from(edge).div_euclid(UNITS_PER_PIXEL));
    let right = usize::try_from(right).ok()?.min(sprite.image.width().checked_sub(1)?);
    let bottom = usize::try_from(bottom).ok()?.min(sprite.image.height().checked_sub(1)?);
    let [left, top] = [left, top].map(|edge| edge.max(0) as usize);
    (left <= right && top <= bottom).then_some([left, top, right, bottom])
}

/// Converts an edge to the game's units. One that is too far out is refused when it is stored.
fn to_units(pixels: usize) -> i16 {
    i16::try_from(pixels * UNITS_PER_PIXEL as usize).unwrap_or(i16::MAX)
}
