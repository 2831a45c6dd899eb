//! The images of a mod that can go on a sheet, and the snapshots that tell whether one has changed.

use anyhow::{Context, Result, bail};
use idformats::asset::{Asset, Image, Palette};
use idformats::{Entry, Kind};

use crate::formats::sprite_sheet::{Point, Snapshot};
use crate::formats::{Colors, Converter, animation, image_of};
use crate::project::changes::Changes;
use crate::project::inventory::Part;
use crate::project::layout::hash;

/// An image that can go on a sheet.
pub struct Member<'a> {
    /// The image's label, or else the name that the game holds for it.
    pub title: &'a str,
    pub entry: &'a Entry,
    pub part: &'a Part<'a>,
}

impl Member<'_> {
    /// The name of the sheet's row for this image. The frames of one animation share a row.
    pub fn row(&self) -> &str {
        animation::name_of(self.entry).unwrap_or(self.title)
    }
}

/// The images that can go on a sheet. Where two share a title, the first is taken, and sprites come
/// before walls and pictures.
pub fn all<'a>(changes: &'a Changes<'a>) -> Result<Vec<Member<'a>>> {
    let mut members: Vec<Member<'_>> = Vec::new();
    for kind in [Kind::Sprite, Kind::Wall, Kind::Picture, Kind::MaskedPicture] {
        for part in changes.inventory.assets() {
            if part.record().is_none_or(|record| record.kind != kind.into()) {
                continue;
            }
            let entry = part.entry(changes.project)?;
            if let Some(title) = animation::title(entry)
                && members.iter().all(|other| other.title != title)
            {
                members.push(Member { title, entry, part });
            }
        }
    }
    Ok(members)
}

/// Finds the member that a frame is named after. An older sheet may use the name that the game
/// holds for an image which now has a label.
pub fn find<'m, 'a>(members: &'m [Member<'a>], name: &str) -> Option<&'m Member<'a>> {
    let by_title = members.iter().find(|member| member.title == name);
    by_title.or_else(|| members.iter().find(|member| member.entry.name() == Some(name)))
}

/// Gives each member's image as the mod has it now. Fails if one of their files has a problem.
pub fn current_assets(changes: &Changes<'_>, members: &[&Member<'_>]) -> Result<Vec<Asset>> {
    let mut assets = Vec::new();
    for member in members {
        if let Some(problem) = changes.problem_in(member.part) {
            bail!("{problem}");
        }
        if let Some(place) = member.part.figures_place()
            && let Some(sprite_file) = changes.inventory.listed(&place.path)
            && let Some(problem) = changes.problem_in(sprite_file)
        {
            bail!("{problem}");
        }
        assets.push(changes.editor.read(member.entry)?);
    }
    Ok(assets)
}

/// Gives the palette that all these members use. Fails if their palettes differ, or if there is no
/// member.
pub fn shared_palette(changes: &Changes<'_>, members: &[&Member<'_>]) -> Result<Palette> {
    let game = &changes.project.game;
    let first = members.first().context("it has no frames")?;
    let palette = game.palette(first.entry);
    if let Some(other) = members.iter().find(|member| game.palette(member.entry) != palette) {
        bail!(
            "{} and {} have different palettes. Export them to separate sheets",
            first.title,
            other.title
        );
    }
    Ok(palette)
}

/// The colours of a sheet. `member` is any of the images on it.
pub fn sheet_colors(converter: &Converter<'_>, member: &Member<'_>, sheet: &Image) -> Colors {
    let palette = converter.game.palette(member.entry);
    // A sheet is transparent between its frames, even if its images are opaque.
    let has_transparency = true;
    Colors::new(palette, has_transparency, Some(sheet))
        .with_edited_palette(converter.edited_palette(member.entry))
}

/// Hashes how an image looks. The hash stays the same when a program saves the image with other
/// indices for the same colours.
pub fn hash_of_look(image: &Image, palette: &Palette) -> String {
    const OPAQUE: u8 = 255;
    const TRANSPARENT_PIXEL: [u8; 4] = [0; 4];

    let mut bytes = (image.width() as u32).to_le_bytes().to_vec();
    for pixel in image.pixels() {
        let rgba = match palette.colors().get(usize::from(pixel.color)) {
            Some(&[red, green, blue]) if !pixel.transparent => [red, green, blue, OPAQUE],
            _ => TRANSPARENT_PIXEL,
        };
        bytes.extend(rgba);
    }
    hash::of_bytes(&bytes)
}

/// Hashes how an asset's image looks, like [`hash_of_look`].
pub fn hash_of_asset_look(asset: &Asset, palette: &Palette) -> String {
    // Every kind of asset that can go on a sheet has an image.
    hash_of_look(&image_of(asset).unwrap_or_default(), palette)
}

/// Records that a sheet's `cell` shows `asset`, whose image starts at `corner`.
pub fn snapshot(cell: &Image, asset: &Asset, corner: Point, palette: &Palette) -> Snapshot {
    Snapshot {
        cell: hash_of_look(cell, palette),
        image: hash_of_asset_look(asset, palette),
        corner,
    }
}
