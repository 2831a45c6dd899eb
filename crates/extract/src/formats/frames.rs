//! Many images on one sheet, with an animation in each row.

use anyhow::{Context, Result, ensure};
use idformats::asset::{Asset, Image, Pixel, Sprite};
use serde::{Deserialize, Serialize};

use super::image_of;

/// Room to grow on each side of the frames that have an origin.
const MARGIN: i32 = 16;
/// The games count origins in sixteenths of a pixel.
const UNITS: i32 = 16;
/// A sprite's width is whole bytes of a plane.
const WIDTH_STEP: i32 = 8;

/// One image for a sheet.
pub struct Frame<'a> {
    pub name: &'a str,
    /// Frames of one row stand together.
    pub row: &'a str,
    pub millis: i64,
    pub asset: &'a Asset,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Rect {
    pub x: u16,
    pub y: u16,
    pub w: u16,
    pub h: u16,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Size {
    pub w: u16,
    pub h: u16,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Point {
    pub x: i16,
    pub y: i16,
}

/// Where each frame lies on a sheet.
#[derive(Clone, Serialize, Deserialize)]
pub struct Layout {
    pub size: Size,
    pub cells: Vec<Cell>,
    /// The actor's position in every cell.
    pub origin: Point,
}

/// The room of one frame.
#[derive(Clone, Serialize, Deserialize)]
pub struct Cell {
    pub name: String,
    pub place: Placement,
    /// What the frame was when the sheet was exported. The sheets of earlier releases do not say.
    pub exported: Option<Snapshot>,
}

/// Where a cell is on the sheet. Aseprite may have trimmed its empty edges away.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Placement {
    /// What is left of the cell, on the sheet.
    pub rect: Rect,
    /// Where that lies in the whole cell.
    pub inset: Point,
    /// The whole cell's.
    pub size: Size,
}

/// A frame at a moment when the sheet and the mod agreed on it.
#[derive(Clone, PartialEq, Eq, Serialize, Deserialize)]
pub struct Snapshot {
    /// The hash of how its cell looked.
    pub cell: String,
    /// The hash of how the mod's image looked.
    pub image: String,
    /// Where that image started in the cell.
    pub corner: Point,
}

impl Size {
    pub fn in_pixels(self) -> (usize, usize) {
        (self.w.into(), self.h.into())
    }
}

impl Placement {
    /// The whole cell, as it is drawn on `sheet`.
    pub fn read(&self, sheet: &Image) -> Image {
        let Rect { x, y, w, h } = self.rect;
        let trimmed = sheet.crop(x.into(), y.into(), w.into(), h.into());
        let inset = (-i32::from(self.inset.x), -i32::from(self.inset.y));
        shifted(&trimmed, inset, (self.size.w.into(), self.size.h.into()))
    }

    /// The whole cell, with nothing in it but an asset whose image starts at `corner`.
    pub fn holding(&self, asset: &Asset, corner: Point) -> Image {
        let image = image_of(asset).unwrap_or_default();
        let start = (-i32::from(corner.x), -i32::from(corner.y));
        shifted(&image, start, (self.size.w.into(), self.size.h.into()))
    }

    /// Draws the whole cell `cell` on `sheet`.
    fn write(&self, sheet: &mut Image, cell: &Image) {
        let Rect { x, y, w, h } = self.rect;
        let trimmed =
            shifted(cell, (self.inset.x.into(), self.inset.y.into()), (w.into(), h.into()));
        sheet.paste(x.into(), y.into(), &trimmed);
    }
}

/// A rectangle by its edges, from the actor's position.
#[derive(Clone, Copy, PartialEq)]
struct Edges([i32; 4]);

impl Edges {
    fn of(asset: &Asset) -> Option<Self> {
        let Asset::Sprite(Sprite { image, origin: Some(origin), .. }) = asset else { return None };
        let [x, y] = origin.map(|units| i32::from(units).div_euclid(UNITS));
        Some(Self([x, y, x + image.width() as i32, y + image.height() as i32]))
    }

    fn meets(self, Self([left, top, right, bottom]): Self) -> bool {
        let Self([a, b, c, d]) = self;
        a < right && left < c && b < bottom && top < d
    }

    fn join(self, Self([left, top, right, bottom]): Self) -> Self {
        let Self([a, b, c, d]) = self;
        Self([a.min(left), b.min(top), c.max(right), d.max(bottom)])
    }
}

/// Gives each frame a cell. All cells have one size.
pub fn arrange(frames: &[Frame<'_>]) -> Result<Layout> {
    let span = frames.iter().filter_map(|frame| Edges::of(frame.asset)).reduce(Edges::join);
    let Edges([left, top, right, bottom]) = span.map_or(Edges([0; 4]), |Edges([a, b, c, d])| {
        Edges([a - MARGIN, b - MARGIN, c + MARGIN, d + MARGIN])
    });
    let sizes = || frames.iter().filter_map(|frame| image_of(frame.asset));
    let width = sizes().map(|image| image.width()).fold((right - left) as usize, usize::max);
    let height = sizes().map(|image| image.height()).fold((bottom - top) as usize, usize::max);
    let rows: Vec<&[Frame<'_>]> = frames.chunk_by(|a, b| a.row == b.row).collect();
    let size = (width * rows.iter().map(|row| row.len()).max().unwrap_or(0), height * rows.len());
    super::media::check_pixels(size, idformats::limits::PIXELS).context("the sheet")?;

    let too_large = "the sheet would be too large. Export fewer images";
    let sheet_size =
        Size { w: size.0.try_into().context(too_large)?, h: size.1.try_into().context(too_large)? };
    let (w, h) = (width as u16, height as u16);
    let mut cells = Vec::new();
    for (row, y) in rows.iter().zip(0..) {
        for (frame, x) in row.iter().zip(0..) {
            let rect = Rect { x: x * w, y: y * h, w, h };
            let place = Placement { rect, inset: Point::default(), size: Size { w, h } };
            cells.push(Cell { name: frame.name.into(), place, exported: None });
        }
    }
    let origin = Point { x: -left as i16, y: -top as i16 };
    Ok(Layout { size: sheet_size, cells, origin })
}

impl Layout {
    /// The sheet with an asset in each cell.
    pub fn draw(&self, assets: &[Asset]) -> Image {
        let (width, height) = self.size.in_pixels();
        let mut sheet = Image::filled(width, height, Pixel::CLEAR);
        for (cell, asset) in self.cells.iter().zip(assets) {
            cell.place.write(&mut sheet, &cell.place.holding(asset, self.corner(asset)));
        }
        sheet
    }

    /// Where an asset's image starts in its cell, by the origin that it has now.
    pub fn corner(&self, asset: &Asset) -> Point {
        let Some(Edges([left, top, ..])) = Edges::of(asset) else { return Point::default() };
        Point {
            x: self.origin.x.saturating_add(left as i16),
            y: self.origin.y.saturating_add(top as i16),
        }
    }

    /// The first pixel of `sheet` that is painted, and lies in no cell.
    pub fn first_paint_outside(&self, sheet: &Image) -> Option<(usize, usize)> {
        let mut rest = sheet.clone();
        for Cell { place: Placement { rect, .. }, .. } in &self.cells {
            let blank = Image::filled(rect.w.into(), rect.h.into(), Pixel::CLEAR);
            rest.paste(rect.x.into(), rect.y.into(), &blank);
        }
        let first = rest.pixels().iter().position(|pixel| !pixel.transparent)?;
        Some((first % rest.width(), first / rest.width()))
    }
}

/// What `old` becomes by the whole cell `drawn`, in which its image started at `corner`. A sprite with
/// an origin grows to hold all that is drawn. Also gives where the new image starts.
pub fn cut(drawn: &Image, old: &Asset, corner: Point) -> Result<(Asset, Point)> {
    let size = image_of(old).map(|image| (image.width() as i32, image.height() as i32));
    let (width, height) = size.context("it is no image")?;
    let (left, top) = (i32::from(corner.x), i32::from(corner.y));
    let before = Edges([left, top, left + width, top + height]);
    let cell_width = drawn.width() as i32;
    ensure!(
        before.meets(Edges([0, 0, cell_width, drawn.height() as i32])),
        "its origin puts it outside its cell, so the origin or the JSON has changed since the \
         export. Export it again under another name"
    );
    let mut after = before;
    for (_, i) in drawn.pixels().iter().zip(0..).filter(|(pixel, _)| **pixel != Pixel::CLEAR) {
        let (x, y) = (i % cell_width, i / cell_width);
        after = after.join(Edges([x, y, x + 1, y + 1]));
    }
    ensure!(
        after == before || Edges::of(old).is_some(),
        "it is drawn past its {width}x{height} pixels, and has no origin that could follow. Erase \
         what lies outside, or resize its own file"
    );
    let Edges([new_left, new_top, right, bottom]) = after;
    let gained = (right - new_left - width + WIDTH_STEP - 1) / WIDTH_STEP * WIDTH_STEP;
    let image = shifted(drawn, (new_left, new_top), (width + gained, bottom - new_top));
    let new_corner = Point { x: new_left.try_into()?, y: new_top.try_into()? };
    let Asset::Sprite(mut sprite) = old.clone() else {
        return Ok((Asset::Picture(image), new_corner));
    };
    let moved = |units: i16, pixels: i32| i16::try_from(i32::from(units) + pixels * UNITS);
    if let Some([x, y]) = sprite.origin {
        sprite.origin = Some([moved(x, new_left - left)?, moved(y, new_top - top)?]);
    }
    sprite.image = image;
    Ok((Asset::Sprite(sprite), new_corner))
}

/// A part of an image that may start outside it.
fn shifted(image: &Image, (left, top): (i32, i32), (width, height): (i32, i32)) -> Image {
    Image::from_fn(width as usize, height as usize, |x, y| {
        match (usize::try_from(left + x as i32), usize::try_from(top + y as i32)) {
            (Ok(x), Ok(y)) => image.pixel(x, y),
            _ => Pixel::CLEAR,
        }
    })
}
