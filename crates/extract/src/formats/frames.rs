//! Many images on one sheet, with an animation in each row, and Aseprite's JSON to describe it.

use anyhow::{Context, Result, ensure};
use idformats::asset::{Asset, Image, Pixel, Sprite};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::image_of;

/// Room to grow on each side of the frames that have an origin.
const MARGIN: i32 = 16;
/// The games count origins in sixteenths of a pixel.
const UNITS: i32 = 16;
/// A sprite's width is whole bytes of a plane.
const WIDTH_STEP: i32 = 8;
/// The slice whose pivot is the actor's position in every cell.
const ORIGIN: &str = "origin";

pub struct Frame<'a> {
    pub name: &'a str,
    /// Frames of one row stand together.
    pub row: &'a str,
    pub millis: i64,
    pub asset: &'a Asset,
}

#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Rect {
    x: u16,
    y: u16,
    w: u16,
    h: u16,
}

#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Point {
    x: i16,
    y: i16,
}

/// What is read of the JSON.
pub struct Layout {
    pub size: (usize, usize),
    pub cells: Vec<Cell>,
    origin: Point,
}

#[derive(Deserialize)]
pub struct Cell {
    #[serde(rename = "filename")]
    pub name: String,
    frame: Rect,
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

/// The sheet's layout, and its JSON for a file called `image`.
pub fn arrange(frames: &[Frame<'_>], image: &str) -> Result<(Layout, Value)> {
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

    let (w, h) = (width as u16, height as u16);
    let mut cells = Vec::new();
    let mut described = Vec::new();
    let mut tags = Vec::new();
    for (row, y) in rows.iter().zip(0..) {
        let from = cells.len();
        let to = cells.len() + row.len() - 1;
        tags.push(json!({ "name": row[0].row, "from": from, "to": to, "direction": "forward" }));
        for (frame, x) in row.iter().zip(0..) {
            let rect = Rect { x: x * w, y: y * h, w, h };
            described.push(json!({
                "filename": frame.name, "frame": rect, "rotated": false, "trimmed": false,
                "spriteSourceSize": Rect { x: 0, y: 0, w, h }, "sourceSize": { "w": w, "h": h },
                "duration": frame.millis,
            }));
            cells.push(Cell { name: frame.name.into(), frame: rect });
        }
    }
    let origin = Point { x: -left as i16, y: -top as i16 };
    let key = json!({ "frame": 0, "bounds": Rect { x: 0, y: 0, w, h }, "pivot": origin });
    let meta = json!({
        "app": "extract", "version": env!("CARGO_PKG_VERSION"), "image": image, "format": "I8",
        "size": { "w": size.0, "h": size.1 }, "scale": "1", "frameTags": tags,
        "slices": [{ "name": ORIGIN, "color": "#0000ffff", "keys": [key] }],
    });
    Ok((Layout { size, cells, origin }, json!({ "frames": described, "meta": meta })))
}

impl Layout {
    pub fn parse(text: &str) -> Result<Self> {
        let json: Value = serde_json::from_str(text)?;
        let meta = &json["meta"];
        let mut slices = meta["slices"].as_array().into_iter().flatten();
        let slice =
            slices.find(|slice| slice["name"] == ORIGIN).context("it has no slice origin")?;
        let side = |name: &str| u16::deserialize(&meta["size"][name]).map(usize::from);
        let layout = Self {
            size: (side("w")?, side("h")?),
            cells: Vec::deserialize(&json["frames"])?,
            origin: Point::deserialize(&slice["keys"][0]["pivot"])?,
        };
        let (width, height) = layout.size;
        let mut area = 0;
        for Cell { name, frame: Rect { x, y, w, h } } in &layout.cells {
            let [x, y, w, h] = [x, y, w, h].map(|&figure| usize::from(figure));
            area += w * h;
            ensure!(
                x + w <= width && y + h <= height && area <= width * height,
                "the frame {name:.40} lies outside the sheet, or on another"
            );
        }
        Ok(layout)
    }

    /// The sheet with an asset in each cell.
    pub fn draw(&self, assets: &[&Asset]) -> Image {
        let mut sheet = Image::filled(self.size.0, self.size.1, Pixel::CLEAR);
        for (Cell { frame, .. }, asset) in self.cells.iter().zip(assets) {
            let Some(image) = image_of(asset) else { continue };
            let (left, top) = self.corner(asset);
            let cell = shifted(&image, (-left, -top), (frame.w.into(), frame.h.into()));
            sheet.paste(frame.x.into(), frame.y.into(), &cell);
        }
        sheet
    }

    /// Where an asset's image starts in its cell.
    fn corner(&self, asset: &Asset) -> (i32, i32) {
        let Some(Edges([left, top, ..])) = Edges::of(asset) else { return (0, 0) };
        (left + i32::from(self.origin.x), top + i32::from(self.origin.y))
    }

    /// What `old` becomes by its cell. A sprite with an origin grows to hold all that is drawn.
    pub fn cut(&self, sheet: &Image, cell: &Cell, old: &Asset) -> Result<Asset> {
        let Rect { x, y, w, h } = cell.frame;
        let drawn = sheet.crop(x.into(), y.into(), w.into(), h.into());
        let size = image_of(old).map(|image| (image.width() as i32, image.height() as i32));
        let (width, height) = size.context("it is no image")?;
        let (left, top) = self.corner(old);
        let before = Edges([left, top, left + width, top + height]);
        let cell = Edges([0, 0, w.into(), h.into()]);
        ensure!(
            before.meets(cell),
            "its origin puts it outside its cell, so the origin or the JSON has changed since the \
     export. Export it again"
        );
        let painted = drawn.pixels().iter().zip(0..).filter(|(pixel, _)| **pixel != Pixel::CLEAR);
        let dot = |(_, i): (_, i32)| {
            let (x, y) = (i % i32::from(w), i / i32::from(w));
            Edges([x, y, x + 1, y + 1])
        };
        let after @ Edges([new_left, new_top, right, bottom]) =
            painted.map(dot).fold(before, Edges::join);
        ensure!(
            after == before || Edges::of(old).is_some(),
            "it is drawn past its {width}x{height} pixels, and has no origin that could follow. \
             Erase what lies outside, or resize its own file"
        );
        let gained = (right - new_left - width + WIDTH_STEP - 1) / WIDTH_STEP * WIDTH_STEP;
        let image = shifted(&drawn, (new_left, new_top), (width + gained, bottom - new_top));
        let Asset::Sprite(mut sprite) = old.clone() else { return Ok(Asset::Picture(image)) };
        let moved = |units: i16, pixels: i32| i16::try_from(i32::from(units) + pixels * UNITS);
        if let Some([x, y]) = sprite.origin {
            sprite.origin = Some([moved(x, new_left - left)?, moved(y, new_top - top)?]);
        }
        sprite.image = image;
        Ok(Asset::Sprite(sprite))
    }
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
