//! Tells which of a mod's images each frame in a sheet's JSON is.
//!
//! `export` names each frame after its image. Aseprite names them after the file, so its frames are
//! told by their tags, or by what the mod remembers of the export.

use anyhow::{Context, Result, bail};

use super::members::{self, Member};
use crate::formats::sheet_json::{DescribedFrame, Description};
use crate::formats::sprite_sheet::{self, Cell, Frame, Layout, Placement, Point, Size};
use crate::paths;
use crate::project::changes::Changes;

/// Works out the layout of a sheet, with a cell for each frame that is one of `members`.
///
/// `remembered` is the layout of the last export to the same file, if the mod remembers one.
pub fn layout(
    changes: &Changes<'_>,
    members: &[Member<'_>],
    description: &Description,
    remembered: Option<&Layout>,
) -> Result<Layout> {
    let mut cells = identify_cells(members, description, remembered)?;

    // A JSON from another program lacks what `export` had put into its own. The remembered export
    // fills that in, but only if it is surely this sheet's.
    let mut origin = description.origin;
    if !description.is_ours
        && let Some(export) = remembered
        && has_all_cells(export, &cells)
    {
        copy_missing_snapshots(export, &mut cells);
        origin = origin.or(Some(export.origin));
    }

    let origin = match origin {
        Some(origin) => origin,
        None => origin_of_a_new_export(changes, members, &cells)?,
    };
    Ok(Layout { size: description.size, cells, origin })
}

/// Tries each way to tell which image each frame is, the surest first.
fn identify_cells(
    members: &[Member<'_>],
    description: &Description,
    remembered: Option<&Layout>,
) -> Result<Vec<Cell>> {
    if let Some(cells) = cells_by_names(members, description) {
        return Ok(cells);
    }
    if let Some(cells) = cells_by_tags(members, description) {
        return Ok(cells);
    }
    if let Some(export) = remembered
        && let Some(cells) = cells_by_memory(description, export)
    {
        return Ok(cells);
    }

    let mut frames = description.frames.iter();
    let unknown = frames.find(|frame| members::find(members, &frame.name).is_none());
    let name = &unknown.context("it has no frames")?.name;
    if description.is_ours {
        bail!("this mod has no image {name:.40}. Import the sheet into the mod that it came from");
    }
    bail!(
        "its JSON is from Aseprite or another program, and does not tell which image the frame \
         {name:.40} is. Give each animation a tag with its label, such as keen_walk_right, and \
         export the tags too"
    )
}

/// Whether `layout` has a cell of the same name and size for each of `cells`.
fn has_all_cells(layout: &Layout, cells: &[Cell]) -> bool {
    cells.iter().all(|cell| has_cell(layout, cell))
}

fn has_cell(layout: &Layout, cell: &Cell) -> bool {
    layout.cells.iter().any(|other| other.name == cell.name && other.place.size == cell.place.size)
}

/// Gives each cell without a snapshot the one that the cell of its name has in `export`.
fn copy_missing_snapshots(export: &Layout, cells: &mut [Cell]) {
    for cell in cells {
        if cell.exported.is_none()
            && let Some(exported_cell) = export.cells.iter().find(|other| other.name == cell.name)
        {
            cell.exported.clone_from(&exported_cell.exported);
        }
    }
}

/// The cell for a frame that shows `member`.
fn cell_for(member: &Member<'_>, frame: &DescribedFrame) -> Cell {
    Cell { name: member.title.into(), place: frame.place, exported: frame.exported.clone() }
}

/// Gives the cells if every frame is named after an image, with or without an extension.
fn cells_by_names(members: &[Member<'_>], description: &Description) -> Option<Vec<Cell>> {
    let mut cells = Vec::new();
    for frame in &description.frames {
        let member = members::find(members, &frame.name)
            .or_else(|| members::find(members, paths::stem(&frame.name)))?;
        cells.push(cell_for(member, frame));
    }
    // Aseprite names a sheet that it has not cut into frames after its file, which may be a label.
    let is_uncut = !description.is_ours && cells.len() == 1 && cells[0].exported.is_none();
    if cells.is_empty() || is_uncut { None } else { Some(cells) }
}

/// Gives the cells if each tag is a whole animation of the mod, and no image has two frames.
fn cells_by_tags(members: &[Member<'_>], description: &Description) -> Option<Vec<Cell>> {
    let mut cells: Vec<Cell> = Vec::new();
    for tag in &description.tags {
        let animation: Vec<&Member<'_>> =
            members.iter().filter(|member| member.row() == tag.name).collect();
        let frames = description.frames.get(tag.from..=tag.to)?;
        if frames.len() != animation.len() {
            return None;
        }
        for (member, frame) in animation.iter().zip(frames) {
            if cells.iter().any(|cell| cell.name == member.title) {
                return None;
            }
            cells.push(cell_for(member, frame));
        }
    }
    if cells.is_empty() { None } else { Some(cells) }
}

/// Gives the cells if the frames are those of the remembered `export`. The JSON may have the whole
/// sheet as one frame, a frame for each image, or a frame for each cell of the grid.
fn cells_by_memory(description: &Description, export: &Layout) -> Option<Vec<Cell>> {
    let frames = &description.frames;
    let cell_size = export.cells.first()?.place.size;
    let mut cells = export.cells.clone();

    if let [whole] = &frames[..]
        && whole.place.size == export.size
        && description.size == export.size
    {
        // What the mod remembers may have been damaged, or come from a stranger.
        let is_sound = cells.iter().all(|cell| lies_whole_on_sheet(cell.place, export.size));
        return is_sound.then_some(cells);
    }

    if frames.iter().any(|frame| frame.place.size != cell_size) {
        return None;
    }
    let columns = usize::from(export.size.w.checked_div(cell_size.w)?);
    let rows = usize::from(export.size.h.checked_div(cell_size.h)?);
    for (index, cell) in cells.iter_mut().enumerate() {
        let frame_number = if frames.len() == export.cells.len() {
            index
        } else if frames.len() == columns * rows {
            let row = usize::from(cell.place.rect.y / cell_size.h);
            let column = usize::from(cell.place.rect.x / cell_size.w);
            row * columns + column
        } else {
            return None;
        };
        cell.place = frames.get(frame_number)?.place;
    }
    Some(cells)
}

/// Whether a cell is not trimmed, and lies within a sheet of this size.
fn lies_whole_on_sheet(place: Placement, sheet: Size) -> bool {
    let Placement { rect, size, .. } = place;
    (rect.w, rect.h) == (size.w, size.h)
        && u32::from(rect.x) + u32::from(rect.w) <= u32::from(sheet.w)
        && u32::from(rect.y) + u32::from(rect.h) <= u32::from(sheet.h)
}

/// Gives the point of a cell at which `export` would put the actor's position today. Fails if that
/// may be wrong for this sheet, because its cells are not of the size that `export` would give
/// them.
fn origin_of_a_new_export(
    changes: &Changes<'_>,
    members: &[Member<'_>],
    cells: &[Cell],
) -> Result<Point> {
    let chosen: Vec<&Member<'_>> =
        cells.iter().filter_map(|cell| members::find(members, &cell.name)).collect();
    let assets = members::current_assets(changes, &chosen)?;
    let mut frames = Vec::new();
    for (member, asset) in chosen.iter().zip(&assets) {
        frames.push(Frame { name: member.title, animation: member.row(), millis: 0, asset });
    }

    let new_export = sprite_sheet::arrange(&frames)?;
    if new_export.origin != Point::default() && !has_all_cells(&new_export, cells) {
        bail!(
            "its JSON is from Aseprite or another program, and does not tell where the actor \
             stands in a frame. Add a slice called origin with that point as its pivot, and export \
             the slices too"
        );
    }
    Ok(new_export.origin)
}
