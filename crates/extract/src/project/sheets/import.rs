//! Takes the frames that were painted on a sheet into the mod.

use anyhow::{Context, Result, bail, ensure};
use idformats::asset::{Asset, Image, Palette};

use super::members::{self, Member};
use super::{Memory, identify};
use crate::formats::frames::{self, Cell, Layout, Point};
use crate::formats::sheet_json::Description;
use crate::formats::{Converter, Notes};
use crate::project::changes::Changes;
use crate::project::changes::destination::Destination;
use crate::project::origins::Origins;
use crate::project::transaction::Transaction;
use crate::words;

/// A sheet to import.
pub struct Sheet<'a> {
    /// What messages call it.
    pub name: &'a str,
    pub bytes: &'a [u8],
    pub description: Description,
    pub memory: Memory,
    /// Whether the sheet's version of a frame is taken where the mod has a newer one.
    pub is_forced: bool,
}

/// What is to be done with one frame.
enum Decision {
    /// It was not painted, or the mod has it already.
    Leave,
    /// It was painted over an image that started at this point of the cell.
    Take(Point),
    /// It was painted, and the mod's image has changed too.
    Conflict,
    /// The sheet does not say what it was, and shows the original where the mod has an edit.
    LooksOlder,
}

/// One frame, as the sheet and the mod have it now.
struct FrameState<'a> {
    layout: &'a Layout,
    cell: &'a Cell,
    /// The whole cell on the sheet.
    drawn: Image,
    current: &'a Asset,
    original: Asset,
    palette: &'a Palette,
}

/// Adds the painted frames to `transaction`. Gives the lines to print.
pub fn import(
    changes: &Changes<'_>,
    converter: &Converter<'_>,
    mut sheet: Sheet<'_>,
    transaction: &mut Transaction<'_>,
    warnings: &mut Vec<String>,
) -> Result<Vec<String>> {
    let project = changes.project;
    let all = members::all(changes)?;
    let layout = identify::layout(changes, &all, &sheet.description, sheet.memory.layout())?;
    let mut members: Vec<&Member<'_>> = Vec::new();
    for Cell { name, .. } in &layout.cells {
        let member = members::find(&all, name).with_context(|| {
            format!("this mod has no image {name:.40}. Import it into the mod that it came from")
        })?;
        let is_new = members.iter().all(|other| other.title != member.title);
        ensure!(is_new, "its JSON has two frames called {name:.40}. Remove one");
        members.push(member);
    }
    let assets = members::current_assets(changes, &members)?;
    let palette = members::palette(changes, &members)?;
    let image =
        read_image(changes, converter, &sheet, members[0], &layout.draw(&assets), warnings)?;
    if let Some((x, y)) = layout.first_paint_outside(&image) {
        warnings.push(format!(
            "{}: the paint at ({x}, {y}) lies in no frame, and is left out. A sheet cannot add frames",
            sheet.name
        ));
    }

    let mut origins = Origins::new(project);
    let mut changed = 0;
    for ((cell, member), current) in layout.cells.iter().zip(&members).zip(&assets) {
        let drawn = cell.place.read(&image);
        let original = project.game.read(member.entry)?;
        let frame =
            FrameState { layout: &layout, cell, drawn, current, original, palette: &palette };
        let Some(corner) = frame.corner_to_take(&sheet, member, warnings) else { continue };
        let (new, new_corner) =
            frames::cut(&frame.drawn, current, corner).with_context(|| cell.name.clone())?;
        if new == *current {
            continue;
        }
        if let Err(error) = project.game.edit().set_unchecked(member.entry, &new) {
            bail!("{}: {}", cell.name, error.message());
        }
        Destination::for_part(changes, member.part)?
            .put(transaction, converter.write(member.entry, &new, "")?);
        if let Asset::Sprite(sprite) = &new {
            origins.set(member.part, sprite.origin)?;
        }
        sheet.memory.note_import(cell, members::snapshot(&frame.drawn, &new, new_corner, &palette));
        changed += 1;
    }

    if changed > 0 {
        sheet.memory.remember_imports(transaction)?;
    }
    let mut lines = vec![format!("Changed {changed} of {}", words::count(members.len(), "frame"))];
    for path in origins.write(transaction) {
        lines.push(format!("Moved the origins of those that have grown, in {path}"));
    }
    Ok(lines)
}

impl FrameState<'_> {
    /// Where the mod's image starts in the cell, if the frame is to be taken from the sheet.
    fn corner_to_take(
        &self,
        sheet: &Sheet<'_>,
        member: &Member<'_>,
        warnings: &mut Vec<String>,
    ) -> Option<Point> {
        let reason = match self.decide(&sheet.memory) {
            Decision::Leave => return None,
            Decision::Take(corner) => return Some(corner),
            _ if sheet.is_forced => return Some(self.layout.corner(self.current)),
            Decision::Conflict => "was painted on the sheet, and has changed in the mod too",
            Decision::LooksOlder => "is the original on the sheet, and edited in the mod",
        };
        warnings.push(format!(
            "{}: {} {reason}, so {} stays as it is. To take the sheet's, add --force",
            sheet.name,
            member.title,
            member.part.effective_file().path
        ));
        None
    }

    fn decide(&self, memory: &Memory) -> Decision {
        let cell_now = members::look(&self.drawn, self.palette);
        let image_now = members::look_of_asset(self.current, self.palette);
        let agreements = [memory.last_import(self.cell), self.cell.exported.as_ref()];
        let agreements: Vec<_> = agreements.into_iter().flatten().collect();
        // The mod has not changed since the sheet agreed with it, so any difference is paint.
        if let Some(agreed) = agreements.iter().find(|agreed| agreed.image == image_now) {
            return if agreed.cell == cell_now {
                Decision::Leave
            } else {
                Decision::Take(agreed.corner)
            };
        }
        let shows = |asset: &Asset| {
            let cell = self.cell.place.holding(asset, self.layout.corner(asset));
            members::look(&cell, self.palette) == cell_now
        };
        if agreements.iter().any(|agreed| agreed.cell == cell_now) || shows(self.current) {
            Decision::Leave
        } else if !agreements.is_empty() {
            Decision::Conflict
        } else if shows(&self.original) {
            Decision::LooksOlder
        } else {
            Decision::Take(self.layout.corner(self.current))
        }
    }
}

/// The sheet's pixels. `before` shows the mod's images in their cells, and `member` is any of them.
fn read_image(
    changes: &Changes<'_>,
    converter: &Converter<'_>,
    sheet: &Sheet<'_>,
    member: &Member<'_>,
    before: &Image,
    warnings: &mut Vec<String>,
) -> Result<Image> {
    let colors = members::colors(converter, member, before);
    let mut notes = Notes::default();
    let account = changes.project.allowance.account(sheet.name);
    let image = converter.read_image(sheet.bytes, &colors, Some(before), account, &mut notes)?;
    ensure!(
        (image.width(), image.height()) == (before.width(), before.height()),
        "it is {}x{}, and was exported as {}x{}. Give it that size again",
        image.width(),
        image.height(),
        before.width(),
        before.height()
    );
    warnings.extend(notes.warnings.iter().map(|warning| format!("{}: {warning}", sheet.name)));
    if let Some(error) = notes.errors.first() {
        bail!("{}", error.replace("pack with", "import with"));
    }
    Ok(image)
}
