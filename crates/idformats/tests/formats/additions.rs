//! Assets that a game did not come with.

use idformats::asset::{Asset, DigitalSound, Image, Pixel, Sprite};
use idformats::{Addition, Engine, Entry, Game, Kind, PackOptions, State, Target};
use proptest::prelude::*;

const KINDS: [Kind; 3] = [Kind::Wall, Kind::Sprite, Kind::SoundDigital];

/// An asset of this kind that differs with `seed`.
fn content(kind: Kind, seed: usize) -> Asset {
    let color = Pixel::opaque(seed as u8);
    match kind {
        Kind::Wall => Asset::Picture(Image::filled(64, 64, color)),
        Kind::Sprite => {
            let is_inside = |x: usize, y: usize| (20..40).contains(&x) && y > seed % 60;
            let pixel = |x, y| if is_inside(x, y) { color } else { Pixel::CLEAR };
            Asset::Sprite(Sprite::new(Image::from_fn(64, 64, pixel)))
        }
        _ => Asset::DigitalSound(DigitalSound(vec![seed as u8; 1 + seed])),
    }
}

/// What each entry of one kind holds, in the order of the entries.
fn contents(game: &Game, kind: Kind, read: impl Fn(&Entry) -> Option<Asset>) -> Vec<Option<Asset>> {
    game.entries().iter().filter(|entry| entry.kind() == kind).map(read).collect()
}

proptest! {
    #![proptest_config(crate::seeded(48))]

    #[test]
    fn any_additions_survive_packing_and_leave_the_other_assets_alone(
        wishes in prop::collection::vec((0..KINDS.len(), 4..64usize, 0..20_000usize), 1..12),
        resized_sound in prop::option::of(0..20_000usize),
    ) {
        let stock = Game::open(crate::fixture("wolf")).unwrap();
        let mut game = Game::open(crate::fixture("wolf")).unwrap();
        let mut seeds = Vec::new();
        for (position, &(kind, number, seed)) in wishes.iter().enumerate() {
            let addition = Addition::new(KINDS[kind], number, &format!("new_{position}"));
            // Only a wall's number can be taken.
            if game.add(addition.clone()).is_ok() {
                seeds.push((addition, seed));
            } else {
                prop_assert_eq!(addition.kind, Kind::Wall);
            }
        }

        let mut editor = game.edit();
        for entry in game.entries() {
            if let Some((_, seed)) = seeds.iter().find(|(addition, _)| entry.addition() == Some(addition)) {
                editor.set_unchecked(entry, &content(entry.kind(), *seed)).unwrap();
            }
        }
        if let Some(seed) = resized_sound {
            let first = game.entries().iter().find(|entry| entry.kind() == Kind::SoundDigital);
            editor.set_unchecked(first.unwrap(), &content(Kind::SoundDigital, seed)).unwrap();
        }
        let packed = Game::open(editor.pack(&PackOptions::default()).unwrap().files).unwrap();

        for kind in KINDS {
            let wanted = contents(&game, kind, |entry| editor.read(entry).ok());
            prop_assert!(contents(&packed, kind, |entry| packed.read(entry).ok()) == wanted);
        }
        let unadded: Vec<_> = game.entries().iter().filter(|entry| entry.is_in_files()).collect();
        prop_assert!(unadded.into_iter().eq(stock.entries()));
        for (name, bytes) in stock.files().iter().filter(|(name, _)| !name.starts_with("VSWAP")) {
            prop_assert!(packed.files().get(name) == Some(bytes));
        }
    }
}

/// The kinds that only a port takes, in each game that has a port.
const KINDS_FOR_PORTS: [Kind; 5] =
    [Kind::Picture, Kind::Sprite, Kind::SoundPc, Kind::SoundAdlib, Kind::Music];

/// An asset for the added `entry` that differs with `seed`. Sounds are copies of the game's own.
fn content_for_port(game: &Game, entry: &Entry, seed: usize) -> Asset {
    let image = Image::filled(8 + 8 * (seed % 5), 1 + seed % 30, Pixel::opaque(seed as u8 % 16));
    match (entry.kind(), game.engine()) {
        (Kind::Picture, _) => Asset::Picture(image),
        (Kind::Sprite, Engine::Keen) => Asset::Sprite(Sprite::new(image)),
        (Kind::Sprite, _) => content(Kind::Sprite, seed),
        (kind, _) => {
            let mut stock = contents(game, kind, |entry| game.read(entry).ok());
            stock.retain(Option::is_some);
            stock[seed % stock.len()].clone().unwrap()
        }
    }
}

proptest! {
    #![proptest_config(crate::seeded(24))]

    #[test]
    fn additions_to_graphics_and_audio_survive_packing_and_move_nothing_else(
        name in prop::sample::select(&["wolf", "keen"][..]),
        wishes in prop::collection::vec((0..KINDS_FOR_PORTS.len(), 0..9usize, 0..999usize), 1..9),
        new_tiles in prop::collection::vec((any::<bool>(), 0..40usize), 0..4),
        rebuild in any::<bool>(),
    ) {
        let mut game = Game::open(crate::fixture(name)).unwrap();
        for (position, &(kind, number, _)) in wishes.iter().enumerate() {
            game.add(Addition::new(KINDS_FOR_PORTS[kind], number, &format!("n{position}"))).unwrap();
        }
        let mut editor = game.edit();
        for entry in game.entries() {
            let Some(addition) = entry.addition() else { continue };
            let (_, _, seed) = wishes[addition.label[1..].parse::<usize>().unwrap()];
            editor.set_unchecked(entry, &content_for_port(&game, entry, seed)).unwrap();
        }
        for sheet in game.entries().iter().filter(|entry| entry.can_gain_tiles()) {
            let Ok(Asset::Tiles(mut tiles)) = game.read(sheet) else { panic!() };
            for &(_, number) in new_tiles.iter().filter(|(masked, _)| *masked == sheet.is_masked()) {
                tiles.tiles.resize(tiles.tiles.len().max(sheet.count() + number + 1), None);
                let tile = Image::filled(16, 16, Pixel::opaque(number as u8 % 16));
                tiles.tiles[sheet.count() + number] = Some(tile);
            }
            editor.set_unchecked(sheet, &Asset::Tiles(tiles)).unwrap();
        }

        let mut options = editor.options_for_any_target();
        options.rebuild = rebuild;
        let packed = Game::open(editor.pack_unchecked(&options).unwrap().files).unwrap();
        prop_assert_eq!(packed.damage().count(), 0);
        for entry in game.entries().iter().filter(|entry| !entry.file().starts_with("VSWAP")) {
            let archive = packed.archive(entry.file()).unwrap();
            let first_chunk = editor.packed_index(entry);
            if let Ok(Asset::Tiles(tiles)) = editor.read(entry) && entry.can_gain_tiles() {
                for (index, tile) in (first_chunk..).zip(&tiles.tiles) {
                    prop_assert_eq!(archive.chunk(index).is_some(), tile.is_some());
                }
            } else if entry.state() != State::Derived {
                let moved = packed.entry(entry.file(), first_chunk).unwrap();
                prop_assert!(packed.read(moved).ok() == editor.read(entry).ok(), "{entry:?}");
            }
        }
    }
}

#[test]
fn a_marker_stays_at_the_end_of_its_section() {
    let mut game = Game::open(crate::fixture("wolf")).unwrap();
    game.add(Addition::new(Kind::SoundPc, 1, "zap")).unwrap();
    let added = game.entries().iter().find(|entry| entry.addition().is_some()).unwrap();
    let mut editor = game.edit();
    editor.set_unchecked(added, &content_for_port(&game, added, 0)).unwrap();
    let mut options = PackOptions::default();
    options.target = Target::Wolf4Sdl;
    let packed = editor.pack(&options).unwrap().files;

    // The chunks in front of which a marker stands.
    let section_starts = |files: &idformats::Files| -> Vec<usize> {
        let (offsets, _) = files.get("AUDIOHED.WL1").unwrap().as_chunks();
        let audio = files.get("AUDIOT.WL1").unwrap();
        let offsets: Vec<usize> =
            offsets.iter().map(|&at| u32::from_le_bytes(at) as usize).collect();
        (1..offsets.len())
            .filter(|&n| audio[offsets[n - 1]..offsets[n]].ends_with(b"!ID!"))
            .collect()
    };
    let (before, after) = (section_starts(game.files()), section_starts(&packed));
    let effect_count = contents(&game, Kind::SoundPc, |_| None).len() - 1;
    assert_eq!(before.len(), after.len());
    for (old, new) in before.into_iter().zip(after) {
        assert_eq!(new, old + (old / effect_count).min(3));
    }
}

#[test]
fn the_game_without_edits_has_none_of_its_additions() {
    // With the game's own 23 pages, these are one too many.
    let mut game = Game::open(crate::fixture("wolf")).unwrap();
    for number in 0..3_618 {
        game.add(Addition::new(Kind::Sprite, number, &format!("new_{number}"))).unwrap();
    }
    let options = PackOptions::default();
    let mut editor = game.edit();
    assert!(editor.pack(&options).unwrap().files == *game.files());

    let added = game.entries().iter().find(|entry| entry.addition().is_some()).unwrap();
    editor.set_unchecked(added, &content(Kind::Sprite, 1)).unwrap();
    let rules: Vec<&str> =
        editor.review(&options).findings.iter().map(|found| found.rule).collect();
    assert_eq!(rules, ["wolf-pages"]);
}
