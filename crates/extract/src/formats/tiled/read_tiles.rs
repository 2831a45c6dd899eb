//! Reads a tile layer of a map.
//!
//! The layer's `<data>` element has a gid for each cell, row by row, in one of three forms:
//!
//! | `encoding` | Content |
//! | --- | --- |
//! | `csv` | Decimal numbers with commas between them |
//! | `base64` | 32-bit little-endian numbers, which may be compressed |
//! | None | A `<tile>` element for each cell |

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};
use base64::Engine as _;
use base64::engine::general_purpose::STANDARD as BASE64;
use flate2::read::{GzDecoder, ZlibDecoder};

use super::grid::{CellFault, Grid};
use super::plane::Plane;
use super::xml::Element;

/// Fills `values` from a tile layer, and returns the cells whose tiles cannot go in `plane`.
pub fn read_tile_layer(
    layer: &Element,
    grid: &Grid,
    plane: &Plane,
    values: &mut [u16],
) -> Result<Vec<CellFault>> {
    let mut faults = Vec::new();
    for (index, gid) in read_gids(layer, grid)?.into_iter().enumerate() {
        match grid.value(gid, plane) {
            Ok(value) => values[index] = value,
            Err(message) => faults.push(CellFault { cell: grid.cell_at_index(index), message }),
        }
    }
    Ok(faults)
}

/// The gid in each cell of a layer. Fails unless there are as many as the map has cells.
fn read_gids(layer: &Element, grid: &Grid) -> Result<Vec<u32>> {
    let data = layer.child("data").context("it has no data. Save the map from Tiled again")?;
    let cell_count = grid.cell_count();
    // One gid too many is enough to tell that a layer is too large.
    let max_gids = cell_count + 1;
    let gids = match data.attribute("encoding") {
        Some("csv") => gids_from_csv(&data.text, max_gids, grid)?,
        Some("base64") => gids_from_base64(data, max_gids)?,
        None => gids_from_elements(data)?,
        Some(other) => bail!("its encoding is {other}. Choose CSV in Map > Map Properties"),
    };

    let found = if gids.len() > cell_count { "more".into() } else { gids.len().to_string() };
    ensure!(
        gids.len() == cell_count,
        "the map has {cell_count} cells, but the layer has {found}. Change a map's size only with \
         Map > Resize Map"
    );
    Ok(gids)
}

fn gids_from_csv(csv: &str, max_gids: usize, grid: &Grid) -> Result<Vec<u32>> {
    let fields = csv.trim().trim_end_matches(',').split(',');
    let mut gids = Vec::new();
    for field in fields.take(max_gids).map(str::trim) {
        let Ok(gid) = field.parse() else {
            let cell = grid.cell_at_index(gids.len());
            bail!("cell {cell} holds {field:.20}, which is not a tile number");
        };
        gids.push(gid);
    }
    Ok(gids)
}

fn gids_from_base64(data: &Element, max_gids: usize) -> Result<Vec<u32>> {
    let base64: String = data.text.split_whitespace().collect();
    let stored = BASE64.decode(base64).context("its base64 data is damaged")?;
    let decompressor: Box<dyn Read> = match data.attribute("compression") {
        None | Some("") => Box::new(stored.as_slice()),
        Some("zlib") => Box::new(ZlibDecoder::new(stored.as_slice())),
        Some("gzip") => Box::new(GzDecoder::new(stored.as_slice())),
        Some(other) => {
            bail!("it is compressed with {other}. Choose CSV, zlib or gzip in Map > Map Properties")
        }
    };

    let max_len = (max_gids * size_of::<u32>()) as u64;
    let mut bytes = Vec::new();
    decompressor.take(max_len).read_to_end(&mut bytes).context("its compressed data is damaged")?;
    let (gids, _) = bytes.as_chunks();
    Ok(gids.iter().map(|&gid| u32::from_le_bytes(gid)).collect())
}

fn gids_from_elements(data: &Element) -> Result<Vec<u32>> {
    let mut gids = Vec::new();
    for tile in data.children_named("tile") {
        // The element for an empty cell has no gid.
        gids.push(tile.number("gid")?.unwrap_or(0));
    }
    Ok(gids)
}
