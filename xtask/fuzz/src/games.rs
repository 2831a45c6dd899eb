//! The synthetic games, whole and in parts.

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

use idformats::asset::{Asset, Image, Level};
use idformats::{Entry, Files, Format, Game, Kind, TableKind};

static GAMES: LazyLock<BTreeMap<&str, Game>> = LazyLock::new(|| {
    let names = ["keen", "keen-cga", "catacomb", "dreams", "wolf", "dave", "keen1", "keen3"];
    names.map(|name| (name, Game::open(files(name)).unwrap())).into()
});

pub fn game(name: &str) -> &'static Game {
    &GAMES[name]
}

pub fn files(game: &str) -> Files {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(game);
    let paths =
        walkdir::WalkDir::new(&folder).into_iter().flatten().map(walkdir::DirEntry::into_path);
    let read = |path: std::path::PathBuf| {
        Some((path.strip_prefix(&folder).ok()?.to_str()?.to_owned(), std::fs::read(&path).ok()?))
    };
    paths.filter_map(read).collect()
}

/// The files whose names start with one of `starts`.
pub fn some_files(game: &str, starts: &[&str]) -> Files {
    let is_wanted = |name: &str| starts.iter().any(|start| name.starts_with(start));
    files(game)
        .iter()
        .filter(|(name, _)| is_wanted(name))
        .map(|(name, bytes)| (name, bytes.to_vec()))
        .collect()
}

/// A game's levels with their tables as loose files, which open many times faster than all of it.
pub fn maps(name: &str) -> Files {
    let game = game(name);
    let archive = game.archives().iter().find(|archive| archive.format() == Format::Maps).unwrap();
    let mut files =
        Files::from_iter([(archive.file(), game.files().get(archive.file()).unwrap().to_vec())]);
    for table in archive.tables() {
        let stem = match table.kind() {
            TableKind::MapHeader => "MAPHEAD",
            TableKind::Dictionary => "MAPDICT",
            _ => continue,
        };
        files.insert(format!("{stem}.{}", game.id()), table.bytes().to_vec());
    }
    files
}

/// An asset of a game.
pub struct Sample {
    pub game: &'static Game,
    pub entry: &'static Entry,
    pub asset: Asset,
}

/// The smallest asset of each of these kinds, in each archive of each game.
pub fn samples(kinds: &[Kind]) -> Vec<Sample> {
    let mut samples = Vec::new();
    for game in GAMES.values() {
        let mut smallest: BTreeMap<_, (usize, Sample)> = BTreeMap::new();
        for entry in game.entries().iter().chain(game.program_entries()) {
            let Some(asset) =
                kinds.contains(&entry.kind()).then(|| game.read(entry).ok()).flatten()
            else {
                continue;
            };
            let format = game.archive(entry.file()).map(|archive| archive.format().to_string());
            let key = (format, entry.kind(), entry.is_masked());
            let size = format!("{asset:?}").len();
            if smallest.get(&key).is_none_or(|(least, _)| size < *least) {
                smallest.insert(key, (size, Sample { game, entry, asset }));
            }
        }
        samples.extend(smallest.into_values().map(|(_, sample)| sample));
    }
    samples
}

/// The 4 by 3 cells around the first object.
pub fn corner_of(level: &Level) -> Level {
    let objects = level.planes().iter().flatten().next_back().into_iter().flatten();
    let at = objects.take_while(|&&value| value == 0).count() % (level.width() * level.height());
    let cell =
        |plane: &Vec<u16>, i: usize| plane[(at + i / 4 * level.width() + i % 4) % plane.len()];
    let corner = |plane: &Vec<u16>| (0..12).map(|i| cell(plane, i)).collect();
    let planes = level.planes().iter().map(|plane| plane.as_ref().map(corner));
    Level::new(level.name(), 4, 3, planes.collect()).unwrap()
}

pub fn is_small(image: &Image) -> bool {
    image.pixels().len() <= 20_000
}
