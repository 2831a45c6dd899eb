//! Arranges many images as the frames of one sprite sheet, and cuts them out again.
//!
//! Each frame has a cell, and each row of cells is one animation. The actor stands at the same
//! point in every cell, so that the animation plays in a paint program as it does in the game.
//!
//! The public types are stored as JSON, so the names of their fields cannot change. The short ones
//! are Aseprite's.

use anyhow::{Context, Result, ensure};
use idformats::asset::{Asset, Image, Pixel, Sprite};
use idformats::limits;
use serde::{Deserialize, Serialize};

use super::sprite_file::UNITS_PER_PIXEL;
use super::{image_of, media};

/// The pixels that are left free on each side of sprites with an origin, so that they can grow.
const MARGIN: i32 = 16;
/// A sprite grows wider in steps of this many pixels, which fill one byte of a colour plane.
const WIDTH_STEP: i32 = 8;

/// One image that is to go on a sheet.
pub struct Frame<'a> {
    /// The name by which `import` finds the asset again.
    pub name: &'a str,
    /// The name of the frame's animation. The frames of one animation must follow each other.
    pub animation: &'a str,
    /// How long the frame is shown, in milliseconds.
    pub millis: i64,
    /// The picture or sprite.
    pub asset: &'a Asset,
}

/// A rectangle on a sheet: its top left corner, its width and its height, in pixels.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rect {
    pub x: u16,
    pub y: u16,
    pub w: u16,
    pub h: u16,
}

/// A width and a height, in pixels.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    pub w: u16,
    pub h: u16,
}

/// A position in pixels, from the top left corner of a cell.
#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Point {
    pub x: i16,
    pub y: i16,
}

/// Where each frame lies on a sheet.
#[derive(Clone, Serialize, Deserialize)]
pub struct Layout {
    /// The size of the whole sheet.
    pub size: Size,
    pub cells: Vec<Cell>,
    /// The actor's position in every cell.
    pub origin: Point,
}

/// The part of a sheet that belongs to one frame.
#[derive(Clone, Serialize, Deserialize)]
pub struct Cell {
    /// The name of the frame.
    pub name: String,
    pub place: Placement,
    /// How the frame looked when the sheet was exported. Sheets of earlier releases do not say.
    pub exported: Option<Snapshot>,
}

/// Where a cell is on the sheet. Aseprite may have trimmed the cell's empty edges away.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Placement {
    /// Where the trimmed cell lies on the sheet.
    pub rect: Rect,
    /// Where the trimmed cell starts within the whole cell.
    pub inset: Point,
    /// The size of the whole cell.
    pub size: Size,
}

/// A frame at a moment when the sheet and the mod agreed on it. It tells which of them has changed
/// since.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot {
    /// The hash of how the frame's cell looked.
    pub cell: String,
    /// The hash of how the mod's image looked.
    pub image: String,
    /// Where the mod's image started in the cell.
    pub corner: Point,
}

impl Size {
    /// The width and the height, in the type that [`Image`] uses.
    pub fn in_pixels(self) -> (usize, usize) {
        (self.w.into(), self.h.into())
    }
}

impl Placement {
    /// Copies the whole cell from `sheet`. Edges that were trimmed away are transparent.
    pub fn read_cell(&self, sheet: &Image) -> Image {
        let Rect { x, y, w, h } = self.rect;
        let trimmed = sheet.crop(x.into(), y.into(), w.into(), h.into());
        self.cell_with_image(&trimmed, self.inset)
    }

    /// Draws a whole cell that holds only `asset`, whose image starts at `corner`.
    pub fn cell_with_asset(&self, asset: &Asset, corner: Point) -> Image {
        // An asset that is not art leaves the cell empty.
        let image = image_of(asset).unwrap_or_default();
        self.cell_with_image(&image, corner)
    }

    /// Draws a whole cell that holds only `image`, starting at `corner`.
    fn cell_with_image(&self, image: &Image, corner: Point) -> Image {
        let (left, top) = (-i32::from(corner.x), -i32::from(corner.y));
        crop(image, Bounds::new(left, top, self.size.w.into(), self.size.h.into()))
    }

    /// Trims a whole cell, and draws it on `sheet`.
    fn write(&self, sheet: &mut Image, whole_cell: &Image) {
        let Rect { x, y, w, h } = self.rect;
        let kept = Bounds::new(self.inset.x.into(), self.inset.y.into(), w.into(), h.into());
        sheet.paste(x.into(), y.into(), &crop(whole_cell, kept));
    }
}

/// A rectangle by its edges, which may be negative. `right` and `bottom` lie just outside it.
#[derive(Clone, Copy, Default, PartialEq)]
struct Bounds {
    left: i32,
    top: i32,
    right: i32,
    bottom: i32,
}

impl Bounds {
    fn new(left: i32, top: i32, width: i32, height: i32) -> Self {
        Self { left, top, right: left + width, bottom: top + height }
    }

    /// The area that `image` covers when it starts at `left` and `top`.
    fn of_image(image: &Image, left: i32, top: i32) -> Self {
        Self::new(left, top, image.width() as i32, image.height() as i32)
    }

    /// Where a sprite is drawn, from the actor's position. An asset with no origin gives `None`.
    fn around_actor(asset: &Asset) -> Option<Self> {
        let Asset::Sprite(Sprite { image, origin: Some(origin), .. }) = asset else { return None };
        let [left, top] = origin.map(|units| i32::from(units).div_euclid(UNITS_PER_PIXEL));
        Some(Self::of_image(image, left, top))
    }

    fn width(self) -> i32 {
        self.right - self.left
    }

    fn height(self) -> i32 {
        self.bottom - self.top
    }

    fn overlaps(self, other: Self) -> bool {
        self.left < other.right
            && other.left < self.right
            && self.top < other.bottom
            && other.top < self.bottom
    }

    /// The smallest rectangle that holds both.
    fn union(self, other: Self) -> Self {
        Self {
            left: self.left.min(other.left),
            top: self.top.min(other.top),
            right: self.right.max(other.right),
            bottom: self.bottom.max(other.bottom),
        }
    }

    fn with_margin(self) -> Self {
        Self {
            left: self.left - MARGIN,
            top: self.top - MARGIN,
            right: self.right + MARGIN,
            bottom: self.bottom + MARGIN,
        }
    }
}

/// Gives each frame a cell on a new sheet. All cells have one size, which every frame fits in.
pub fn arrange(frames: &[Frame<'_>]) -> Result<Layout> {
    const TOO_LARGE: &str = "the sheet would be too large. Export fewer images";

    let sprite_bounds = frames.iter().filter_map(|frame| Bounds::around_actor(frame.asset));
    let around_actor = match sprite_bounds.reduce(Bounds::union) {
        Some(all_sprites) => all_sprites.with_margin(),
        None => Bounds::default(),
    };
    let mut cell_width = around_actor.width() as usize;
    let mut cell_height = around_actor.height() as usize;
    for image in frames.iter().filter_map(|frame| image_of(frame.asset)) {
        cell_width = cell_width.max(image.width());
        cell_height = cell_height.max(image.height());
    }

    let rows: Vec<&[Frame<'_>]> = frames.chunk_by(|a, b| a.animation == b.animation).collect();
    let columns = rows.iter().map(|row| row.len()).max().unwrap_or(0);
    let (width, height) = (cell_width * columns, cell_height * rows.len());
    media::check_pixels((width, height), limits::PIXELS).context("the sheet")?;

    Ok(Layout {
        size: Size {
            w: width.try_into().context(TOO_LARGE)?,
            h: height.try_into().context(TOO_LARGE)?,
        },
        cells: cells_in_rows(&rows, Size { w: cell_width as u16, h: cell_height as u16 }),
        origin: Point { x: -around_actor.left as i16, y: -around_actor.top as i16 },
    })
}

/// An untrimmed cell of this `size` for each frame, with no gaps between the cells.
fn cells_in_rows(rows: &[&[Frame<'_>]], size: Size) -> Vec<Cell> {
    let mut cells = Vec::new();
    for (frames, row) in rows.iter().zip(0..) {
        for (frame, column) in frames.iter().zip(0..) {
            let rect = Rect { x: column * size.w, y: row * size.h, w: size.w, h: size.h };
            let place = Placement { rect, inset: Point::default(), size };
            cells.push(Cell { name: frame.name.into(), place, exported: None });
        }
    }
    cells
}

impl Layout {
    /// Draws the sheet. `assets` has an asset for each cell, in the order of the cells.
    pub fn draw(&self, assets: &[Asset]) -> Image {
        let (width, height) = self.size.in_pixels();
        let mut sheet = Image::filled(width, height, Pixel::CLEAR);
        for (cell, asset) in self.cells.iter().zip(assets) {
            let whole_cell = cell.place.cell_with_asset(asset, self.corner_of(asset));
            cell.place.write(&mut sheet, &whole_cell);
        }
        sheet
    }

    /// Where an asset's image starts in its cell, by the origin that the asset has now.
    pub fn corner_of(&self, asset: &Asset) -> Point {
        let Some(bounds) = Bounds::around_actor(asset) else { return Point::default() };
        Point {
            x: self.origin.x.saturating_add(bounds.left as i16),
            y: self.origin.y.saturating_add(bounds.top as i16),
        }
    }

    /// The x and y of the first painted pixel of `sheet` that lies in no cell.
    pub fn first_paint_outside(&self, sheet: &Image) -> Option<(usize, usize)> {
        let mut outside = sheet.clone();
        for cell in &self.cells {
            let Rect { x, y, w, h } = cell.place.rect;
            let blank = Image::filled(w.into(), h.into(), Pixel::CLEAR);
            outside.paste(x.into(), y.into(), &blank);
        }
        let position = outside.pixels().iter().position(|pixel| !pixel.transparent)?;
        Some((position % outside.width(), position / outside.width()))
    }
}

/// Cuts the new version of the asset `old` out of a whole cell, in which its image started at
/// `corner`. Also returns where the new image starts.
///
/// A sprite with an origin grows to hold all that is painted in the cell, and its origin moves so
/// that the old pixels stay in place. Any other asset must keep its size.
pub fn cut(cell: &Image, old: &Asset, corner: Point) -> Result<(Asset, Point)> {
    let old_image = image_of(old).context("it is not an image")?;
    let old_bounds = Bounds::of_image(&old_image, corner.x.into(), corner.y.into());
    ensure!(
        old_bounds.overlaps(Bounds::of_image(cell, 0, 0)),
        "the sprite lies outside its cell, so its origin or the sheet's JSON file has changed \
         since the export. Export it again under another name"
    );

    let mut bounds = grown_to_hold_paint(old_bounds, cell);
    let has_origin = Bounds::around_actor(old).is_some();
    ensure!(
        bounds == old_bounds || has_origin,
        "the frame is painted outside its {}x{} pixels, and only a sprite with an origin can grow \
         on a sheet. Erase the paint outside, or resize the image's own file in the mod",
        old_bounds.width(),
        old_bounds.height()
    );
    let added_steps = (bounds.width() - old_bounds.width() + WIDTH_STEP - 1) / WIDTH_STEP;
    bounds.right = bounds.left + old_bounds.width() + added_steps * WIDTH_STEP;

    let image = crop(cell, bounds);
    let new_corner = Point { x: bounds.left.try_into()?, y: bounds.top.try_into()? };
    let Asset::Sprite(old_sprite) = old else {
        return Ok((Asset::Picture(image), new_corner));
    };

    let mut sprite = old_sprite.clone();
    sprite.image = image;
    if let Some([x, y]) = &mut sprite.origin {
        *x = moved_by_pixels(*x, bounds.left - old_bounds.left)?;
        *y = moved_by_pixels(*y, bounds.top - old_bounds.top)?;
    }
    Ok((Asset::Sprite(sprite), new_corner))
}

/// The smallest rectangle that holds `bounds` and every painted pixel of `cell`.
fn grown_to_hold_paint(mut bounds: Bounds, cell: &Image) -> Bounds {
    let width = cell.width() as i32;
    for (&pixel, position) in cell.pixels().iter().zip(0..) {
        if pixel != Pixel::CLEAR {
            bounds = bounds.union(Bounds::new(position % width, position / width, 1, 1));
        }
    }
    bounds
}

/// Moves one coordinate of an origin, which is in the game's units. Fails if it no longer fits.
fn moved_by_pixels(units: i16, pixels: i32) -> Result<i16> {
    Ok(i16::try_from(i32::from(units) + pixels * UNITS_PER_PIXEL)?)
}

/// Copies a part of an image. Where `bounds` reach outside the image, the copy is transparent.
fn crop(image: &Image, bounds: Bounds) -> Image {
    Image::from_fn(bounds.width() as usize, bounds.height() as usize, |x, y| {
        match (usize::try_from(bounds.left + x as i32), usize::try_from(bounds.top + y as i32)) {
            (Ok(x), Ok(y)) => image.pixel(x, y),
            _ => Pixel::CLEAR,
        }
    })
}
