//! Writes and reads the JSON file beside a sprite sheet, in the form that Aseprite's Export Sprite
//! Sheet writes.
//!
//! | Field | Holds |
//! | --- | --- |
//! | `frames` | A list of frames, each with its `filename`. Aseprite may also write an object, with those names as its keys |
//! | A frame's `frame`, `spriteSourceSize`, `sourceSize` | Its place on the sheet, where that lies in its whole cell, and that cell's size |
//! | A frame's `exported` | How the frame looked when it was exported. Only `extract` writes this field |
//! | `meta.frameTags` | Each animation's name, and its first and last frame |
//! | `meta.slices` | A slice called `origin`, whose pivot is the actor's position in every cell |

use std::fmt;

use anyhow::{Result, ensure};
use idformats::limits;
use serde::de::{MapAccess, SeqAccess, Visitor};
use serde::{Deserialize, Deserializer};
use serde_json::{Value, json};

use super::media;
use super::sprite_sheet::{Cell, Frame, Layout, Placement, Point, Rect, Size, Snapshot};

/// The value of `meta.app` in the files that `export` writes.
const APP_NAME: &str = "extract";
/// The name of the slice whose pivot is the actor's position.
const ORIGIN_SLICE: &str = "origin";
/// The most frames that are read, and the most tags. No game has so many images.
const MAX_FRAMES: usize = 10_000;

/// What a sheet's JSON file says, whether `export` or Aseprite wrote it.
pub struct Description {
    /// The size of the whole sheet.
    pub size: Size,
    /// The frames, in the order of the file.
    pub frames: Vec<DescribedFrame>,
    /// The animations.
    pub tags: Vec<Tag>,
    /// The actor's position in every cell, if the file gives it.
    pub origin: Option<Point>,
    /// Whether `export` wrote the file.
    pub is_ours: bool,
}

/// One frame in a [`Description`].
pub struct DescribedFrame {
    /// The name in the file. Aseprite may have replaced the name that `export` gave.
    pub name: String,
    pub place: Placement,
    /// How the frame looked when it was exported, if the file still says so.
    pub exported: Option<Snapshot>,
}

/// One animation, which is a run of frames.
#[derive(Deserialize)]
pub struct Tag {
    pub name: String,
    /// The index of the animation's first frame.
    pub from: usize,
    /// The index of the animation's last frame.
    pub to: usize,
}

/// The JSON for the sheet in the file `image_name`. `layout` has a cell for each of `frames`.
pub fn write(layout: &Layout, frames: &[Frame<'_>], image_name: &str) -> Value {
    let described_frames: Vec<Value> =
        layout.cells.iter().zip(frames).map(|(cell, frame)| frame_json(cell, frame)).collect();
    json!({
        "frames": described_frames,
        "meta": {
            "app": APP_NAME,
            "version": env!("CARGO_PKG_VERSION"),
            "image": image_name,
            "format": "I8",
            "size": layout.size,
            "scale": "1",
            "frameTags": tags_json(frames),
            "slices": [origin_slice_json(layout)],
        },
    })
}

fn frame_json(cell: &Cell, frame: &Frame<'_>) -> Value {
    let Size { w, h } = cell.place.size;
    json!({
        "filename": cell.name,
        "frame": cell.place.rect,
        "rotated": false,
        "trimmed": false,
        "spriteSourceSize": Rect { x: 0, y: 0, w, h },
        "sourceSize": cell.place.size,
        "duration": frame.millis,
        "exported": cell.exported,
    })
}

/// A tag for each row of the sheet.
fn tags_json(frames: &[Frame<'_>]) -> Vec<Value> {
    let mut tags = Vec::new();
    let mut first = 0;
    for animation in frames.chunk_by(|a, b| a.animation == b.animation) {
        let name = animation[0].animation;
        let last = first + animation.len() - 1;
        tags.push(json!({ "name": name, "from": first, "to": last, "direction": "forward" }));
        first = last + 1;
    }
    tags
}

fn origin_slice_json(layout: &Layout) -> Value {
    let first_cell = layout.cells.first().map(|cell| cell.place.rect);
    json!({
        "name": ORIGIN_SLICE,
        "color": "#0000ffff",
        "keys": [{ "frame": 0, "bounds": first_cell, "pivot": layout.origin }],
    })
}

/// Reads a sheet's JSON file.
///
/// In the result, every frame lies on the sheet, and all frames together keep to the limit on
/// pixels.
pub fn read(source: &str) -> Result<Description> {
    let File { frames: Frames(stored_frames), meta } = serde_json::from_str(source)?;
    ensure!(
        stored_frames.len() <= MAX_FRAMES && meta.frame_tags.len() <= MAX_FRAMES,
        "it has too many frames or tags"
    );
    media::check_pixels(meta.size.in_pixels(), limits::PIXELS)?;

    Ok(Description {
        size: meta.size,
        frames: check_frames(stored_frames, meta.size)?,
        origin: origin_in(&meta.slices),
        tags: meta.frame_tags,
        is_ours: meta.app == APP_NAME,
    })
}

/// Converts the stored frames. Fails at the first that could not be cut from a sheet of this size.
fn check_frames(stored_frames: Vec<StoredFrame>, sheet_size: Size) -> Result<Vec<DescribedFrame>> {
    let (sheet_width, sheet_height) = sheet_size.in_pixels();
    let mut frames = Vec::new();
    let mut total_pixels = 0;
    for stored in stored_frames {
        let name = stored.filename;
        let rect = stored.frame;
        let size = stored.source_size.unwrap_or(Size { w: rect.w, h: rect.h });

        total_pixels += usize::from(size.w.max(rect.w)) * usize::from(size.h.max(rect.h));
        let is_on_sheet = usize::from(rect.x) + usize::from(rect.w) <= sheet_width
            && usize::from(rect.y) + usize::from(rect.h) <= sheet_height;
        ensure!(
            is_on_sheet && total_pixels <= limits::PIXELS,
            "the frame {name:.40} lies outside the sheet, or is too large"
        );
        ensure!(!stored.rotated, "the frame {name:.40} is rotated, which cannot be imported");

        let place = Placement { rect, inset: stored.sprite_source_size, size };
        frames.push(DescribedFrame { name, place, exported: stored.exported });
    }
    Ok(frames)
}

/// The actor's position, if the slice that holds it is among `slices`.
fn origin_in(slices: &[Slice]) -> Option<Point> {
    let slice = slices.iter().find(|slice| slice.name == ORIGIN_SLICE)?;
    slice.keys.first()?.pivot
}

/// The fields that are read from the file. The table at the top of this module explains them.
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

/// The frames in the order of the file, whether they are stored as a list or as an object.
///
/// Reading an object into a map would sort `walk 10` before `walk 2`.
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
