//! Ordinary edits to levels and tilesets.

use std::collections::BTreeSet;
use std::fs;
use std::path::PathBuf;

use anyhow::{Context, Result};

use super::scene::Scene;

type Cell = (usize, usize);

pub fn edit_level(scene: &mut Scene<'_>, _: &[PathBuf]) -> Result<String> {
    let edits = [
        add_actors,
        add_actors,
        paint_block,
        paste_piece,
        erase_block,
        resize,
        move_start,
        remove_actors,
        start_afresh,
    ];
    let done = scene.pick(&edits)(scene)?;
    scene.level.save()?;
    Ok(done)
}

/// Picks a block of cells, which half of the time is near the start.
fn any_block(scene: &mut Scene<'_>) -> Result<Vec<Cell>> {
    let (width, height) = (scene.level.width, scene.level.height);
    let (mut left, mut top) = (scene.rng.usize(..width), scene.rng.usize(..height));
    if scene.rng.bool() {
        let (x, y) = scene.start()?;
        left = x.saturating_sub(scene.rng.usize(..10));
        top = y.saturating_sub(scene.rng.usize(..8));
    }
    let right = width.min(left + scene.rng.usize(1..20));
    let bottom = height.min(top + scene.rng.usize(1..12));
    Ok((top..bottom).flat_map(|y| (left..right).map(move |x| (x, y))).collect())
}

fn describe(block: &[Cell]) -> String {
    format!("{:?} to {:?}", block[0], block[block.len() - 1])
}

fn add_actors(scene: &mut Scene<'_>) -> Result<String> {
    let (value, name) = scene.rng.choice(scene.actor_names()?).context("there are no actors")?;
    let plane = scene.actor_plane();
    let mut cells = any_block(scene)?;
    scene.rng.shuffle(&mut cells);
    cells.retain(|&cell| scene.level.at(plane, cell) == 0);
    cells.truncate(scene.pick(&[1, 3, 8, 20]));
    for &cell in &cells {
        scene.level.put(plane, cell, value);
    }
    Ok(format!("{name} ({value}) at {cells:?}"))
}

/// Fills a block with a tile that some level has.
fn paint_block(scene: &mut Scene<'_>) -> Result<String> {
    let plane = scene.rng.usize(..scene.actor_plane());
    let tiles: BTreeSet<usize> = scene.other_level()?.planes[plane].iter().copied().collect();
    let tile = scene.rng.choice(tiles).context("a level has no cells")?;
    let block = any_block(scene)?;
    for &cell in &block {
        scene.level.put(plane, cell, tile);
    }
    Ok(format!("tile {tile} in plane {plane}, {}", describe(&block)))
}

/// Pastes a piece of another level, with its actors and links.
fn paste_piece(scene: &mut Scene<'_>) -> Result<String> {
    let other = scene.other_level()?;
    let (right, down) = (scene.rng.usize(..other.width), scene.rng.usize(..other.height));
    let block = any_block(scene)?;
    for plane in 0..scene.level.planes.len() {
        for &(x, y) in &block {
            let source = ((x + right) % other.width, (y + down) % other.height);
            scene.level.put(plane, (x, y), other.at(plane, source));
        }
    }
    Ok(format!("a piece of another level, {}", describe(&block)))
}

fn erase_block(scene: &mut Scene<'_>) -> Result<String> {
    let plane = scene.rng.usize(..scene.level.planes.len().min(3));
    let block = any_block(scene)?;
    for &cell in &block {
        scene.level.put(plane, cell, 0);
    }
    Ok(format!("plane {plane} erased, {}", describe(&block)))
}

fn resize(scene: &mut Scene<'_>) -> Result<String> {
    let percents = [30, 60, 90, 100, 120, 200];
    let width = scene.level.width * scene.pick(&percents) / 100;
    let height = scene.level.height * scene.pick(&percents) / 100;
    scene.level.resize(width, height, [0; 3]);
    Ok(format!("a size of {width}x{height}"))
}

/// Puts the start where an actor or an item was, or anywhere.
fn move_start(scene: &mut Scene<'_>) -> Result<String> {
    let (plane, old) = (scene.actor_plane(), scene.start()?);
    let actors: Vec<usize> = scene.actor_names()?.into_keys().collect();
    let actor = scene.pick(&actors);
    let anywhere = any_block(scene)?[0];
    let new = scene.level.find(plane, &[actor]).unwrap_or(anywhere);
    let start = scene.level.at(plane, old);
    scene.level.put(plane, old, 0);
    scene.level.put(plane, new, start);
    Ok(format!("the start moved to {new:?}"))
}

fn remove_actors(scene: &mut Scene<'_>) -> Result<String> {
    let (plane, actors) = (scene.actor_plane(), scene.actor_names()?);
    for value in &mut scene.level.planes[plane] {
        if actors.contains_key(value) {
            *value = 0;
        }
    }
    Ok("no actors or items".into())
}

/// Empties the level but for the cells around the start, as for a new level.
fn start_afresh(scene: &mut Scene<'_>) -> Result<String> {
    const KEPT_COLUMNS_EACH_SIDE: usize = 6;
    const KEPT_ROWS_EACH_SIDE: usize = 4;

    let (start_x, start_y) = scene.start()?;
    let width = scene.level.width;
    for plane in &mut scene.level.planes {
        // The cell beside the start is taken as the pattern of open space.
        let open_cell = plane[start_y * width + start_x + 1];
        for (index, value) in plane.iter_mut().enumerate() {
            let (x, y) = (index % width, index / width);
            if x.abs_diff(start_x) > KEPT_COLUMNS_EACH_SIDE
                || y.abs_diff(start_y) > KEPT_ROWS_EACH_SIDE
            {
                *value = open_cell;
            }
        }
    }
    Ok("emptied but for the start's surroundings".into())
}

/// Gives a property of a few tiles near the start a value that some other tile has, or a small one.
pub fn edit_tileset(scene: &mut Scene<'_>, tilesets: &[PathBuf]) -> Result<String> {
    let plane = scene.rng.usize(..tilesets.len());
    let text = fs::read_to_string(&tilesets[plane])?;
    // The first piece is the head of the file, and each other piece is one tile.
    let mut pieces: Vec<String> = text.split("<tile ").map(str::to_owned).collect();

    let (name, value) = any_property(scene, &text)?;

    let mut tiles: Vec<usize> =
        any_block(scene)?.into_iter().map(|cell| scene.level.at(plane, cell)).collect();
    tiles.sort_unstable();
    tiles.dedup();
    let tiles = scene.pick_some(&tiles);
    for tile in tiles {
        let piece = pieces.get_mut(tile + 1).context("a level has a tile past the tileset")?;
        let before_value = format!("name=\"{name}\" type=\"int\" value=\"");
        if let Some((head, rest)) = piece.split_once(&before_value)
            && let Some((_, tail)) = rest.split_once('"')
        {
            *piece = format!("{head}{before_value}{value}\"{tail}");
        }
    }
    fs::write(&tilesets[plane], pieces.join("<tile "))?;
    Ok(format!("{name} = {value} for the tiles {tiles:?} of plane {plane}"))
}

/// Picks the name of a property in a tileset's text, and a value for it.
fn any_property<'t>(scene: &mut Scene<'_>, tileset: &'t str) -> Result<(&'t str, String)> {
    // Cut at its quotes, `<property name="a" type="int" value="1"/>` has these in odd places.
    const NAME_PLACE: usize = 1;
    const VALUE_PLACE: usize = 5;

    let lines: BTreeSet<&str> =
        tileset.lines().filter(|line| line.contains("type=\"int\"")).collect();
    let names: BTreeSet<&str> =
        lines.iter().filter_map(|line| line.split('"').nth(NAME_PLACE)).collect();
    let name = scene.rng.choice(names).context("the tileset has no properties")?;

    let key = format!("name=\"{name}\"");
    let with_name: Vec<&str> = lines.into_iter().filter(|line| line.contains(&key)).collect();
    let model = scene.pick(&with_name);
    let value = model.split('"').nth(VALUE_PLACE).context("a property has no value")?;
    if scene.rng.u8(..4) == 0 {
        return Ok((name, scene.rng.u8(..10).to_string()));
    }
    Ok((name, value.into()))
}
