//! The JSON beside a sheet, in the form that Aseprite's Export Sprite Sheet writes.
//!
//! | Field | Holds |
//! | --- | --- |
//! | `frames` | A list of frames, each with its `filename`. Aseprite may also write an object, with those names as its keys |
//! | A frame's `frame`, `spriteSourceSize`, `sourceSize` | Its place on the sheet, where that lies in its whole cell, and that cell's size |
//! | A frame's `exported` | Ours alone: what the frame was when it was exported |
//! | `meta.frameTags` | Each animation's name, and its first and last frame |
//! | `meta.slices` | One called `origin`, whose pivot is the actor's position in every cell |

use std::fmt;

use anyhow::{Result, ensure};
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::{Value, json};

use super::frames::{Frame, Layout, Placement, Point, Rect, Size, Snapshot};

const APP: &str = "extract";
const ORIGIN: &str = "origin";
/// No game has so many images.
const MAX_FRAMES: usize = 10_000;

/// What a sheet's JSON says, whoever wrote it.
pub struct Description {
    pub size: Size,
    pub frames: Vec<DescribedFrame>,
    pub tags: Vec<Tag>,
    pub origin: Option<Point>,
    /// Whether `export` wrote it.
    pub is_ours: bool,
}

pub struct DescribedFrame {
    pub name: String,
    pub place: Placement,
    pub exported: Option<Snapshot>,
}

/// An animation, by the places of its first and last frame.
#[derive(Deserialize)]
pub struct Tag {
    pub name: String,
    pub from: usize,
    pub to: usize,
}

/// The JSON for a sheet called `image`. `layout` has a cell for each of `frames`.
pub fn write(layout: &Layout, frames: &[Frame<'_>], image: &str) -> Value {
    let mut described = Vec::new();
    for (cell, frame) in layout.cells.iter().zip(frames) {
        let Size { w, h } = cell.place.size;
        described.push(json!({
            "filename": cell.name, "frame": cell.place.rect, "rotated": false, "trimmed": false,
            "spriteSourceSize": Rect { x: 0, y: 0, w, h }, "sourceSize": cell.place.size,
            "duration": frame.millis, "exported": cell.exported,
        }));
    }
    let mut tags = Vec::new();
    let mut from = 0;
    for row in frames.chunk_by(|a, b| a.row == b.row) {
        let to = from + row.len() - 1;
        tags.push(json!({ "name": row[0].row, "from": from, "to": to, "direction": "forward" }));
        from = to + 1;
    }
    let bounds = layout.cells.first().map(|cell| cell.place.rect);
    let key = json!({ "frame": 0, "bounds": bounds, "pivot": layout.origin });
    let meta = json!({
        "app": APP, "version": env!("CARGO_PKG_VERSION"), "image": image, "format": "I8",
        "size": layout.size, "scale": "1", "frameTags": tags,
        "slices": [{ "name": ORIGIN, "color": "#0000ffff", "keys": [key] }],
    });
    json!({ "frames": described, "meta": meta })
}

/// Reads either form. Every frame lies on the sheet, and together they keep to the limit on pixels.
pub fn read(text: &str) -> Result<Description> {
    let File { frames: Frames(stored), meta } = serde_json::from_str(text)?;
    ensure!(
        stored.len().max(meta.frame_tags.len()) <= MAX_FRAMES,
        "it has too many frames or tags"
    );
    let (width, height) = meta.size.in_pixels();
    super::media::check_pixels((width, height), idformats::limits::PIXELS)?;
    let mut frames = Vec::new();
    let mut area = 0;
    for frame in stored {
        let name = frame.filename;
        let rect = frame.frame;
        let size = frame.source_size.unwrap_or(Size { w: rect.w, h: rect.h });
        area += usize::from(size.w.max(rect.w)) * usize::from(size.h.max(rect.h));
        ensure!(
            usize::from(rect.x) + usize::from(rect.w) <= width
                && usize::from(rect.y) + usize::from(rect.h) <= height
                && area <= idformats::limits::PIXELS,
            "the frame {name:.40} lies outside the sheet, or is too large"
        );
        ensure!(!frame.rotated, "the frame {name:.40} is rotated");
        let place = Placement { rect, inset: frame.sprite_source_size, size };
        frames.push(DescribedFrame { name, place, exported: frame.exported });
    }
    let slice = meta.slices.into_iter().find(|slice| slice.name == ORIGIN);
    let origin = slice.and_then(|slice| slice.keys.first()?.pivot);
    Ok(Description {
        size: meta.size,
        frames,
        tags: meta.frame_tags,
        origin,
        is_ours: meta.app == APP,
    })
}

#[derive(Deserialize)]
struct File {
    frames: Frames,
    meta: Meta,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct StoredFrame {
    #[serde(default)]
    filename: String,
    frame: Rect,
    #[serde(default)]
    rotated: bool,
    #[serde(default)]
    sprite_source_size: Point,
    source_size: Option<Size>,
    exported: Option<Snapshot>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Meta {
    #[serde(default)]
    app: String,
    size: Size,
    #[serde(default)]
    frame_tags: Vec<Tag>,
    #[serde(default)]
    slices: Vec<Slice>,
}

#[derive(Deserialize)]
struct Slice {
    name: String,
    keys: Vec<SliceKey>,
}

#[derive(Deserialize)]
struct SliceKey {
    pivot: Option<Point>,
}

/// The frames in the file's order. A map would sort `walk 10` before `walk 2`.
struct Frames(Vec<StoredFrame>);

impl<'de> Deserialize<'de> for Frames {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_any(FramesVisitor)
    }
}

struct FramesVisitor;

impl<'de> Visitor<'de> for FramesVisitor {
    type Value = Frames;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a list or an object of frames")
    }

    fn visit_seq<A: SeqAccess<'de>>(self, mut list: A) -> Result<Frames, A::Error> {
        let mut frames = Vec::new();
        while let Some(frame) = list.next_element()? {
            frames.push(frame);
        }
        Ok(Frames(frames))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut object: A) -> Result<Frames, A::Error> {
        let mut frames = Vec::new();
        while let Some((filename, frame)) = object.next_entry()? {
            frames.push(StoredFrame { filename, ..frame });
        }
        Ok(Frames(frames))
    }
}
