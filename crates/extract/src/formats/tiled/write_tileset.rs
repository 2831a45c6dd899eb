//! Writes the files that Tiled needs besides the maps: tilesets (`.tsx`), icons and the project.

use std::collections::BTreeSet;
use std::fmt::Write;
use std::ops::RangeInclusive;

use anyhow::Result;
use idformats::Entry;
use idformats::asset::{Image, Palette};
use quick_xml::escape::escape;

use super::art::Art;
use super::plane::{LinkTile, Plane};
use super::project::MAX_ENUM_VALUE;
use super::tilesets::{Tileset, TilesetKind, Tilesets};
use super::xml::DECLARATION;
use super::{FOLDER, animation, icons, project, relative_path, tileset_path};
use crate::formats::{Colors, png, tile_sheet};

/// Icons that no tileset offers, but that an earlier release wrote. `unpack` keeps every path.
struct FormerIcons {
    /// The size of the game's cells, which tells Wolfenstein's tilesets from others of their name.
    cell_size: usize,
    tileset: &'static str,
    values: &'static [RangeInclusive<u16>],
}

const FORMER_ICONS: [FormerIcons; 3] = [
    FormerIcons { cell_size: 64, tileset: "walls", values: &[1..=63] },
    FormerIcons {
        cell_size: 64,
        tileset: "objects",
        values: &[62..=62, 134..=137, 170..=173, 206..=209],
    },
    FormerIcons { cell_size: 16, tileset: "objects", values: &[8..=8, 10..=10] },
];

/// Writes all tilesets with their icons, and the project. Returns each file's path and bytes.
///
/// `image_path` tells where in the mod the PNG of an entry is. A game with no levels gets no files.
pub fn write_tilesets(
    tilesets: &Tilesets<'_>,
    mut image_path: impl FnMut(&Entry) -> Result<String>,
) -> Result<Vec<(String, Vec<u8>)>> {
    let Some(icon_palette) = tilesets.icon_palette() else { return Ok(Vec::new()) };
    let mut writer =
        Writer { tilesets, icon_palette, image_path: &mut image_path, files: Vec::new() };
    for tileset in tilesets.all() {
        writer.add_tileset(tileset)?;
        writer.add_former_icons(tileset)?;
    }

    let mut files = writer.files;
    if tilesets.corrections.tiled_has_legend {
        files.push((project::PATH.into(), project::write(tilesets)?));
    }
    Ok(files)
}

/// Gathers the files of a game's tilesets.
struct Writer<'a> {
    tilesets: &'a Tilesets<'a>,
    icon_palette: Palette,
    /// Tells where in the mod the PNG of an entry is.
    image_path: &'a mut dyn FnMut(&Entry) -> Result<String>,
    /// The path and bytes of each file so far.
    files: Vec<(String, Vec<u8>)>,
}

/// The XML inside a `<tileset>` element, and the counts that its start tag gives.
#[derive(Default)]
struct Body {
    xml: String,
    tile_count: usize,
    /// The tiles in each row of a sheet. A collection has 0.
    columns: usize,
}

impl Writer<'_> {
    /// Adds a tileset's file, and the icons that it shows.
    fn add_tileset(&mut self, tileset: &Tileset) -> Result<()> {
        let name = tileset.name;
        let path = tileset_path(name);
        let Body { mut xml, tile_count, columns } = match &tileset.kind {
            TilesetKind::Sheet => self.sheet_body(tileset, &path)?,
            TilesetKind::Collection(ids) => self.collection_body(tileset, ids, &path)?,
        };

        let cell_size = self.tilesets.cell_size();
        let head = format!(
            "{DECLARATION}\n\
             <tileset version=\"1.8\" name=\"{name}\" \
             tilewidth=\"{cell_size}\" tileheight=\"{cell_size}\" \
             tilecount=\"{tile_count}\" columns=\"{columns}\">\n"
        );
        xml.insert_str(0, &head);
        xml += "</tileset>\n";
        self.files.push((path, xml.into_bytes()));
        Ok(())
    }

    /// The body of the tileset at `path`, which is cut from the mod's sheet of tiles.
    fn sheet_body(&mut self, tileset: &Tileset, path: &str) -> Result<Body> {
        let Some(plane_index) = tileset.plane else { return Ok(Body::default()) };
        let plane = &self.tilesets.planes()[plane_index];
        let (Some(tiles), Some(sheet_entry)) = (&plane.tiles, &plane.legend.sheet) else {
            return Ok(Body::default());
        };

        let sheet_path = (self.image_path)(sheet_entry)?;
        let (width, height) = tile_sheet::tile_sheet_size(tiles);
        let mut xml = format!(" {}\n", image_element(path, &sheet_path, width, height));
        write_tile_properties(&mut xml, self.tilesets, plane_index)?;
        Ok(Body { xml, tile_count: tiles.tiles.len(), columns: tiles.columns })
    }

    /// The body of the tileset at `path`, which has an image for each of `ids`.
    fn collection_body(
        &mut self,
        tileset: &Tileset,
        ids: &BTreeSet<u16>,
        path: &str,
    ) -> Result<Body> {
        let plane = self.tilesets.plane_of(tileset);
        let cell_size = self.tilesets.cell_size();
        let mut xml = String::new();
        let mut tile_count = 0;
        for &id in ids {
            let Some(image_path) = self.tile_image(tileset, plane, id)? else { continue };
            let link_tile = LinkTile::find(tileset.name, id.into());
            let description = match link_tile {
                Some(link_tile) => Some(link_tile.type_name().to_owned()),
                None => plane.and_then(|plane| plane.describe(id)),
            };

            match description {
                Some(description) => writeln!(xml, r#" <tile id="{id}" type="{description}">"#)?,
                None => writeln!(xml, r#" <tile id="{id}">"#)?,
            }
            if link_tile == Some(LinkTile::Start) {
                // Every object that shows this tile offers the property, for the modder to fill in.
                writeln!(xml, "  <properties>")?;
                writeln!(xml, r#"   <property name="target" type="object" value="0"/>"#)?;
                writeln!(xml, "  </properties>")?;
            }
            writeln!(xml, "  {}", image_element(path, &image_path, cell_size, cell_size))?;
            writeln!(xml, " </tile>")?;
            tile_count += 1;
        }
        Ok(Body { xml, tile_count, columns: 0 })
    }

    /// The path of the image for one tile of a collection, or `None` if the value shows nothing.
    ///
    /// If the mod has no such image, an icon is added.
    fn tile_image(
        &mut self,
        tileset: &Tileset,
        plane: Option<&Plane>,
        value: u16,
    ) -> Result<Option<String>> {
        let art = match LinkTile::find(tileset.name, value.into()) {
            Some(link_tile) => {
                Art::Icon(icons::sign(self.tilesets.cell_size(), link_tile.caption()))
            }
            None => self.tilesets.art(plane, value),
        };
        let icon = match art {
            Art::Picture(entry) => return Ok(Some((self.image_path)(entry)?)),
            Art::Icon(icon) => Some(icon),
            Art::Tile(_) => plane.and_then(|plane| self.tile_as_icon(plane, value)),
            Art::Nothing => None,
        };
        let Some(icon) = icon else { return Ok(None) };
        Ok(Some(self.add_icon(tileset.name, value, &icon)?))
    }

    /// A copy of one tile from a plane's sheet, since a collection needs a file for each tile.
    fn tile_as_icon(&self, plane: &Plane, value: u16) -> Option<Image> {
        let sheet_entry = plane.legend.sheet.as_ref()?;
        Some(self.tilesets.to_icon_palette(sheet_entry, plane.tile(value)?.clone()))
    }

    /// Adds the file of an icon, unless the value already has one. Returns the file's path.
    fn add_icon(&mut self, tileset: &str, value: u16, icon: &Image) -> Result<String> {
        let path = format!("{FOLDER}/icons/{tileset}_{value}.png");
        if self.files.iter().all(|(other_path, _)| *other_path != path) {
            let has_transparency = true;
            let colors = Colors::new(self.icon_palette.clone(), has_transparency, Some(icon));
            self.files.push((path.clone(), png::write(icon, &colors)?));
        }
        Ok(path)
    }

    /// Adds the [`FORMER_ICONS`] of a tileset, and the icons that Dave 2's links had as tiles.
    fn add_former_icons(&mut self, tileset: &Tileset) -> Result<()> {
        let cell_size = self.tilesets.game.engine().cell_size();
        let mut values = Vec::new();
        for former in &FORMER_ICONS {
            if former.cell_size == cell_size && former.tileset == tileset.name {
                values.extend(former.values.iter().cloned().flatten());
            }
        }
        values.extend(&tileset.links);

        // Only the walls that the game lacks had an icon. The others show their own images.
        if tileset.name == "walls"
            && let TilesetKind::Collection(ids) = &tileset.kind
        {
            values.retain(|value| !ids.contains(value));
        }

        for value in values {
            self.add_icon(tileset.name, value, &icons::number(cell_size, value))?;
        }
        Ok(())
    }
}

/// The element by which one file of the mod, a tileset, shows another, an image.
fn image_element(tileset_path: &str, image_path: &str, width: usize, height: usize) -> String {
    let source = escape(relative_path(tileset_path, image_path));
    format!(r#"<image source="{source}" width="{width}" height="{height}"/>"#)
}

/// Writes a `<tile>` element with the properties and the animation of each tile of a plane.
///
/// Every tile lists every property, zeros included, so that Tiled offers them all for editing.
fn write_tile_properties(
    xml: &mut String,
    tilesets: &Tilesets<'_>,
    plane_index: usize,
) -> Result<()> {
    let Some(properties) = tilesets.content.tile_properties() else { return Ok(()) };
    let plane = &tilesets.planes()[plane_index];
    let names = properties.names(plane_index);
    let has_enum: Vec<bool> = names.iter().map(|name| project::has_enum(plane, name)).collect();

    for tile in 0..plane.tile_count() {
        if names.iter().all(|name| properties.get(plane_index, tile, name).is_none()) {
            continue;
        }
        writeln!(xml, r#" <tile id="{tile}">"#)?;
        *xml += "  <properties>\n";
        for (name, &has_enum) in names.iter().zip(&has_enum) {
            let value = properties.get(plane_index, tile, name).unwrap_or(0);
            let is_in_enum = has_enum && (0..=MAX_ENUM_VALUE).contains(&value);
            write_property(xml, name, value, is_in_enum);
        }
        *xml += "  </properties>\n";
        if tilesets.corrections.tiled_has_legend {
            animation::write(xml, &properties, plane_index, tile);
        }
        *xml += " </tile>\n";
    }
    Ok(())
}

/// Writes one property of a tile. If `is_in_enum`, Tiled shows the value's name from the project.
fn write_property(xml: &mut String, name: &str, value: i64, is_in_enum: bool) {
    // A tileset has tens of thousands of properties, and joining pieces is faster than `write!`.
    let mut buffer = itoa::Buffer::new();
    let digits = buffer.format(value);
    xml.extend(["   <property name=\"", name, "\" type=\"int\" value=\"", digits, "\""]);
    if is_in_enum {
        xml.extend([" propertytype=\"", name, "\""]);
    }
    *xml += "/>\n";
}
