//! Runs the last figure that packs and the first that does not, to see that the game agrees.

use std::path::Path;

use anyhow::{Result, ensure};

use crate::emulator::start::Game;
use crate::modding::{Mod, Tileset};
use crate::support::run::{self, Extract};

struct Edge {
    game: Game,
    rule: &'static str,
    most: usize,
    /// Edits level 1 so that it comes to this figure.
    edit: fn(&Mod, usize) -> Result<()>,
}

const EDGES: [Edge; 6] = [
    Edge {
        game: Game::Keen,
        rule: "keen-actors",
        most: 98,
        edit: |m, n| keen(m, 2, n, |i| (3 + i % 50, 25 + i / 50 * 20), 22),
    },
    Edge {
        game: Game::Keen,
        rule: "keen-scroll-blocks",
        most: 4,
        edit: |m, n| keen(m, 2, n, |i| (20, 30 + 2 * i), 25),
    },
    Edge {
        game: Game::Keen,
        rule: "keen-animated-cells",
        most: 90,
        edit: |m, n| keen(m, 0, n, |i| (96 + i % 12, 8 + i / 12), 10),
    },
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
    let edges: Vec<&Edge> = EDGES.iter().filter(|edge| edge.rule.contains(only)).collect();
    run::side_by_side(&edges, 2, |edge| {
        (edge.most..=edge.most + 1)
            .try_for_each(|figure| try_figure(extract, games, edge, figure))?;
        println!("{}: {} plays, and {} is reported and fails", edge.rule, edge.most, edge.most + 1);
        Ok(())
    })?;
    Ok(edges.len())
}

fn try_figure(extract: &Extract, games: &Path, edge: &Edge, figure: usize) -> Result<()> {
    let Edge { game, rule, most, edit } = edge;
    let edited = Mod::unpack(extract, &games.join(game.folder()), "")?;
    edit(&edited, figure)?;
    game.mark(&edited)?;
    let fits = figure <= *most;
    let broken = edited.broken_rules()?;
    ensure!(broken == [*rule][usize::from(fits)..], "{rule} at {figure}: status found {broken:?}");
    let packed = edited.pack(&format!("--allow {rule}"))?;
    let picture = run::target_dir().join(format!("playtest/{rule}-{figure}.png"));
    // A busy machine may be too slow once.
    let plays = game.plays(&packed, 1, &picture)? || (fits && game.plays(&packed, 1, &picture)?);
    ensure!(plays == fits, "{rule} at {figure}: the game disagrees; see {}", picture.display());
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
    (0..count).for_each(|i| level.put(plane, (2 + i % 30 * 2, 1 + i / 30 * 2), value));
    level.save()
}
