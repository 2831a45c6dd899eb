//! Writes a level as a map (`.tmx`).

use idformats::asset::Level;
use quick_xml::escape::escape;

use super::flats::{self, Surface};
use super::plane::{LINKS, Plane, VALUES};
use super::tilesets::Tilesets;
use super::write_objects::{TARGETS_LAYER_ID, write_object_layer};
use super::xml::DECLARATION;
use super::{relative_path, tileset_path};

/// The id of the layer of floors. It follows those of the three planes, and the ceilings follow it.
const FLOORS_LAYER_ID: usize = 4;

/// One layer of a map that is being written.
#[derive(Clone, Copy)]
pub struct Layer<'a> {
    /// The number by which Tiled tells the layers of a map apart.
    pub id: usize,
    pub name: &'a str,
    /// The value in each cell, row by row.
    pub values: &'a [u16],
    pub plane: &'a Plane,
    pub level: &'a Level,
    pub tilesets: &'a Tilesets<'a>,
}

/// Writes the level in `slot` as a map. `path` is where the file will be in the mod.
pub fn write_level(level: &Level, slot: usize, tilesets: &Tilesets<'_>, path: &str) -> Vec<u8> {
    let mut xml = Vec::new();
    // No game has more than one plane with objects.
    let mut object_count = 0;
    for ((plane, values), id) in tilesets.planes_in(slot).zip(level.planes()).zip(1..) {
        if plane.has_flats()
            && let Some(flats) = tilesets.flats()
        {
            let values = values.as_deref().unwrap_or_default();
            let layer = Layer { id, name: plane.legend.name, values, plane, level, tilesets };
            write_tiles_and_flats(&mut xml, layer, flats);
            continue;
        }
        let Some(values) = values else { continue };
        let layer = Layer { id, name: plane.legend.name, values, plane, level, tilesets };
        if plane.has_actors() {
            object_count = write_object_layer(&mut xml, layer);
        } else if plane.has_link_layer() {
            object_count = write_tiles_and_links(&mut xml, layer);
        } else {
            write_tile_layer(&mut xml, layer);
        }
    }

    // The head is written last, since it gives the number of objects.
    xml.splice(..0, map_head(level, tilesets, path, object_count).into_bytes());
    xml.extend(b"</map>\n");
    xml
}

/// The text of a map up to its first layer.
fn map_head(level: &Level, tilesets: &Tilesets<'_>, path: &str, object_count: usize) -> String {
    let (width, height) = (level.width(), level.height());
    let cell_size = tilesets.cell_size();
    let next_layer_id = match tilesets.flats() {
        Some(_) => FLOORS_LAYER_ID + Surface::ALL.len(),
        None => TARGETS_LAYER_ID + 1,
    };
    let next_object_id = object_count + 1;

    let mut xml = format!(
        "{DECLARATION}\n\
         <map version=\"1.8\" orientation=\"orthogonal\" renderorder=\"right-down\" \
         width=\"{width}\" height=\"{height}\" \
         tilewidth=\"{cell_size}\" tileheight=\"{cell_size}\" \
         infinite=\"0\" backgroundcolor=\"#000000\" \
         nextlayerid=\"{next_layer_id}\" nextobjectid=\"{next_object_id}\">\n"
    );
    xml += " <properties>\n";
    xml += &format!("  <property name=\"name\" value=\"{}\"/>\n", escape(level.name()));
    xml += " </properties>\n";
    for tileset in tilesets.all() {
        let first_gid = tileset.first_gid;
        let source = relative_path(path, &tileset_path(tileset.name));
        xml += &format!(" <tileset firstgid=\"{first_gid}\" source=\"{source}\"/>\n");
    }
    xml
}

/// Writes a plane as a tile layer and a layer of links. Returns the number of objects.
fn write_tiles_and_links(xml: &mut Vec<u8>, layer: Layer<'_>) -> usize {
    let mut tiles = layer.values.to_vec();
    let mut links = vec![0; tiles.len()];
    for (tile, link) in tiles.iter_mut().zip(&mut links) {
        if layer.plane.is_in_link_layer(*tile, layer.level) {
            std::mem::swap(tile, link);
        }
    }
    write_tile_layer(xml, Layer { values: &tiles, ..layer });
    write_object_layer(xml, Layer { id: layer.id + 1, name: LINKS, values: &links, ..layer })
}

/// Writes a plane as its own layer, a layer of floors and a layer of ceilings. If the level lacks the
/// plane, `layer` has no values, and only the last two are written for the modder to paint on.
fn write_tiles_and_flats(xml: &mut Vec<u8>, layer: Layer<'_>, flats: &Plane) {
    let Layer { plane, level, tilesets, .. } = layer;
    let mut plain_values = layer.values.to_vec();
    let mut flat_values = vec![0; level.width() * level.height()];
    for (plain, flat) in plain_values.iter_mut().zip(&mut flat_values) {
        // The two layers can hold any value, so they also take one that has no tile anywhere.
        if *plain != 0
            && (flats::has_tiles_for(flats, *plain) || !tilesets.has_tile(plane.tileset, *plain))
        {
            std::mem::swap(plain, flat);
        }
    }

    if !plain_values.is_empty() {
        write_tile_layer(xml, Layer { values: &plain_values, ..layer });
    }
    for (surface, id) in Surface::ALL.into_iter().zip(FLOORS_LAYER_ID..) {
        let tiles: Vec<u16> = flat_values.iter().map(|&value| surface.tile_in(value)).collect();
        let name = surface.layer_name();
        write_tile_layer(xml, Layer { id, name, values: &tiles, plane: flats, ..layer });
    }
}

fn write_tile_layer(xml: &mut Vec<u8>, layer: Layer<'_>) {
    let Layer { id, name, level, .. } = layer;
    let (width, height) = (level.width(), level.height());
    let mut start_tag =
        format!(" <layer id=\"{id}\" name=\"{name}\" width=\"{width}\" height=\"{height}\"");
    if layer.plane.tileset == flats::TILESET {
        start_tag += &format!(" opacity=\"{}\"", flats::OPACITY);
    }
    start_tag += ">\n";
    xml.extend(start_tag.as_bytes());
    xml.extend(b"  <data encoding=\"csv\">");
    write_csv(xml, layer);
    xml.extend(b"\n</data>\n </layer>\n");
}

/// Writes the gid of each cell. Every row starts a new line.
fn write_csv(csv: &mut Vec<u8>, layer: Layer<'_>) {
    let Layer { values, plane, level, tilesets, .. } = layer;
    let first_tile_gid = tilesets.first_gid(plane.tileset);
    let first_value_gid = tilesets.first_gid(VALUES);
    let gid_of = |value: u16| {
        if plane.is_blank(value) {
            0
        } else if plane.is_in_tileset(value) {
            first_tile_gid + usize::from(value)
        } else {
            first_value_gid + usize::from(value)
        }
    };

    csv.reserve(values.len() * CsvField::MAX_LEN);
    for row in values.chunks(level.width().max(1)) {
        csv.push(b'\n');
        for equal_values in row.chunk_by(u16::eq) {
            let field = CsvField::new(gid_of(equal_values[0]));
            for _ in equal_values {
                field.append_to(csv);
            }
        }
    }
    csv.pop_if(|last| *last == b',');
}

/// The text of a gid and its comma, in a form that is quick to write for every cell of a level.
struct CsvField {
    /// The characters, with the first in the lowest byte.
    characters: u64,
    len: usize,
}

impl CsvField {
    const MAX_LEN: usize = size_of::<u64>();

    /// The field for a gid of up to 7 digits.
    fn new(mut gid: usize) -> Self {
        // The text is built from its end.
        let mut field = Self { characters: u64::from(b','), len: 1 };
        loop {
            let digit = b'0' + (gid % 10) as u8;
            field.characters = (field.characters << 8) | u64::from(digit);
            field.len += 1;
            gid /= 10;
            if gid == 0 {
                return field;
            }
        }
    }

    fn append_to(&self, csv: &mut Vec<u8>) {
        // A copy of a fixed size is one instruction, and any other copy is a call. So all 8 bytes
        // are copied, and the spare ones are cut off again.
        csv.extend_from_slice(&self.characters.to_le_bytes());
        csv.truncate(csv.len() - (Self::MAX_LEN - self.len));
    }
}
