//! Runs the last figure that packs and the first that does not, to see that the game agrees.

use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::game::Game;
use crate::modding::{Level, Mod, Tileset};
use crate::support::run::{self, Extract};

struct Edge {
    game: Game,
    rule: &'static str,
    most: usize,
    /// Edits level 1 so that it comes to this figure.
    edit: fn(&Mod, usize) -> Result<()>,
}

const EDGES: [Edge; 10] = [
    Edge {
        game: Game::Keen4,
        rule: "keen-actors",
        most: 98,
        edit: |m, n| keen(m, 2, n, |i| (3 + i % 50, 25 + i / 50 * 20), 22),
    },
    Edge {
        game: Game::Keen4,
        rule: "keen-scroll-blocks",
        most: 4,
        edit: |m, n| keen(m, 2, n, |i| (20, 30 + 2 * i), 25),
    },
    Edge {
        game: Game::Keen4,
        rule: "keen-animated-cells",
        most: 90,
        edit: |m, n| keen(m, 0, n, |i| (96 + i % 12, 8 + i / 12), 10),
    },
    Edge { game: Game::Keen5, rule: "keen-actors", most: 98, edit: keen5_actors },
    Edge { game: Game::Keen5, rule: "keen-animated-kinds", most: 79, edit: keen5_kinds },
    Edge { game: Game::Dave, rule: "dave-actors", most: 161, edit: dave_actors },
    Edge { game: Game::Dave, rule: "dave-level-bytes", most: 65_535, edit: dave_bytes },
    Edge {
        game: Game::Wolfenstein,
        rule: "wolf-doors",
        most: 64,
        edit: |m, n| wolfenstein(m, 0, n, 90),
    },
    Edge {
        game: Game::Wolfenstein,
        rule: "wolf-statics",
        most: 399,
        edit: |m, n| wolfenstein(m, 1, n, 23),
    },
    Edge {
        game: Game::Wolfenstein,
        rule: "wolf-actors",
        most: 150,
        edit: |m, n| wolfenstein(m, 1, n - 1, 108),
    },
];

/// Runs those whose rule holds `only`, and returns how many they were.
pub fn run(extract: &Extract, games: &Path, only: &str) -> Result<usize> {
    let edges: Vec<&Edge> = EDGES
        .iter()
        .filter(|edge| edge.rule.contains(only) && edge.game.find(games).is_some())
        .collect();
    run::side_by_side(&edges, 2, |edge| {
        (edge.most..=edge.most + 1)
            .try_for_each(|figure| try_figure(extract, games, edge, figure))?;
        let Edge { game, rule, most, .. } = edge;
        println!("{rule} in {game:?}: {most} starts, and {} is reported and fails", most + 1);
        Ok(())
    })?;
    Ok(edges.len())
}

fn try_figure(extract: &Extract, games: &Path, edge: &Edge, figure: usize) -> Result<()> {
    let Edge { game, rule, most, edit } = edge;
    let edited = Mod::unpack(extract, &game.find(games).context("the game has gone")?, "")?;
    edit(&edited, figure)?;
    let fits = figure <= *most;
    let mut broken = edited.broken_rules()?;
    // A level that is exactly full has no room to spare.
    broken.retain(|rule| rule != "dave-spare-actors");
    ensure!(broken == [*rule][usize::from(fits)..], "{rule} at {figure}: status found {broken:?}");
    let picture = run::target_dir().join(format!("playtest/{game:?}-{rule}-{figure}.png"));
    let checked = edited.check(1, &[rule.to_string()], &picture)?;
    // A level that is exactly full may overflow once the player fights in the middle of it.
    let agrees = if fits { checked.starts_at_own_start() } else { !checked.starts };
    ensure!(agrees, "{rule} at {figure}: the game disagrees. {}", checked.message);
    Ok(())
}

/// Puts `count` of a value into a level with nothing but Keen and still tiles.
fn keen(
    edited: &Mod,
    plane: usize,
    count: usize,
    cell: fn(usize) -> (usize, usize),
    value: usize,
) -> Result<()> {
    const STILL: [usize; 2] = [410, 0];
    let mut level = edited.level(1)?;
    for (plane, still) in STILL.into_iter().enumerate() {
        let tileset = Tileset::open(&edited.root, plane)?;
        level.planes[plane]
            .iter_mut()
            .filter(|tile| tileset.moves(**tile))
            .for_each(|tile| *tile = still);
    }
    level.planes[2]
        .iter_mut()
        .filter(|value| (3..256).contains(*value))
        .for_each(|value| *value = 0);
    (0..count).for_each(|i| level.put(plane, cell(i), value));
    level.save()
}

/// Puts `count` of a value into corridors, each too short to crowd the view, with the player in the
/// last.
fn wolfenstein(edited: &Mod, plane: usize, count: usize, value: usize) -> Result<()> {
    let mut level = edited.level(1)?;
    level.planes[0].fill(1);
    level.planes[1].fill(0);
    for y in (1..63).step_by(2) {
        (1..63).for_each(|x| level.put(0, (x, y), if y == 61 { 109 } else { 108 }));
    }
    level.put(1, (5, 61), 20);
    // An elevator.
    level.put(0, (62, 61), 21);
    (0..count).for_each(|i| level.put(plane, (2 + i % 30 * 2, 1 + i / 30 * 2), value));
    level.save()
}

/// Level 1 of Keen 5 with nothing but Keen and still tiles, and the background's tileset.
fn bare_keen5(edited: &Mod) -> Result<(Level, Tileset)> {
    let mut level = edited.level(1)?;
    let [background, foreground] =
        [Tileset::open(&edited.root, 0)?, Tileset::open(&edited.root, 1)?];
    let still = level.planes[0].iter().copied().find(|&tile| !background.moves(tile));
    level.planes[0].fill(still.context("every tile moves")?);
    level.planes[1].iter_mut().filter(|tile| foreground.moves(**tile)).for_each(|tile| *tile = 0);
    level.planes[2]
        .iter_mut()
        .filter(|value| (3..256).contains(*value))
        .for_each(|value| *value = 0);
    Ok((level, background))
}

/// The cell for the `i`th of a hundred things, so that few are in any view.
fn spread(level: &Level, i: usize) -> (usize, usize) {
    (2 + i % 10 * (level.width - 4) / 10, 2 + i / 10 * (level.height - 4) / 10)
}

fn keen5_actors(edited: &Mod, count: usize) -> Result<()> {
    let (mut level, _) = bare_keen5(edited)?;
    // A gem door would need a spare slot.
    let foreground = Tileset::open(&edited.root, 1)?;
    let is_socket = |tile: usize| (7..=10).contains(&(foreground.get(tile, "flags") & 0x7F));
    level.planes[1].iter_mut().filter(|tile| is_socket(**tile)).for_each(|tile| *tile = 0);
    (0..count).for_each(|i| level.put(2, spread(&level, i), 61));
    level.save()
}

fn keen5_kinds(edited: &Mod, count: usize) -> Result<()> {
    let (mut level, background) = bare_keen5(edited)?;
    let moving = (0..background.count()).filter(|&tile| background.moves(tile));
    moving.take(count).enumerate().for_each(|(i, tile)| level.put(0, spread(&level, i), tile));
    level.save()
}

fn dave_actors(edited: &Mod, count: usize) -> Result<()> {
    let mut level = super::dave::hall(edited, (190, 17))?;
    // The gems lie in one row, so that no screen shows too many.
    (0..count).for_each(|i| level.put(1, (22 + i, 3), 14));
    level.save()
}

/// These sizes come to 65,504 and 65,536 bytes.
fn dave_bytes(edited: &Mod, bytes: usize) -> Result<()> {
    super::dave::hall(edited, if bytes < 1 << 16 { (132, 124) } else { (184, 89) })?.save()
}
