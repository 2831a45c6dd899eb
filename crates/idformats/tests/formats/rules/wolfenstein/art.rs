//! The cases for Wolfenstein's images, recordings and texts, and for those that a game lacks or gains.

use idformats::asset::{Asset, DigitalSound, Image, Pixel};
use idformats::{Addition, Game, Kind};

use super::games::{WITH_ACTORS, WITH_ADDITIONS, WITH_LARGE_ART, WITH_OBJECTS};
use crate::rules::{Case, Work, clear, open, refused, solid, try_cases, warned};

/// Makes a sprite in which only the columns from `left` to `right` are drawn.
fn bar(left: usize, right: usize) -> Image {
    Image::from_fn(64, 64, |x, _| {
        if (left..=right).contains(&x) { Pixel::opaque(4) } else { Pixel::CLEAR }
    })
}

pub const CASES: &[Case] = &[
    refused("wolf-pages", WITH_ADDITIONS, "3,641 pages", |work, over| {
        // The synthetic game has 23 pages, and each empty addition takes one.
        let added: Vec<_> = work.game.entries().iter().filter(|e| e.addition().is_some()).collect();
        let mut spare_pages = 3_640 + over - 23 - added.len();
        for entry in added {
            let more = spare_pages.min(14);
            spare_pages -= more;
            let sound = Asset::DigitalSound(DigitalSound(vec![0; 4096 * (1 + more)]));
            work.editor.set_unchecked(entry, &sound).unwrap();
        }
    }),
    refused("wolf-added-object", WITH_OBJECTS, "--target ecwolf", |work, over| {
        work.level(|cells| cells.put(1, (5, 3), [23, 72][over]))
    }),
    refused("wolf-object-number", WITH_OBJECTS, "may be jug or vase", |work, over| {
        work.level(|cells| cells.put(1, (5, 3), [72, 73][over]))
    }),
    refused("wolf-large-art", WITH_LARGE_ART, "128x128", |work, over| {
        work.image(Kind::Wall, 0, Image::filled(128, 128, Pixel::opaque(over as u8)))
    }),
    warned("wolf-flats", "wolf", "does not draw", |work, over| {
        work.level(|cells| cells.put(2, (3, 3), [0, 0x0102][over]))
    }),
    warned("missing-art", "wolf", "floor or ceiling is page 4", |work, over| {
        work.level(|cells| cells.put(2, (3, 3), [0x0301, 0x0401][over]))
    }),
    warned(
        "wolf-wall",
        "wolf",
        "wall 4 does not exist, so the game draws random pixels. Use a wall from 1 to 3",
        |work, over| work.cell(0, (0, 0), 3 + over as u16),
    ),
    warned("missing-art", "wolf", "wall 3 has no art on page 4", |work, over| {
        work.cell(0, (0, 0), 2 + over as u16)
    }),
    refused("missing-art", "wolf", "wall 3 has no art on page 5", |work, over| {
        work.rooms(&[[">.b.#", ">.b.W"][over]])
    }),
    // Beside a door, a wall shows the door's frame.
    warned("missing-art", "wolf", "wall 3 has no art", |work, over| {
        work.rooms(&[">|.", ["###", "#W#"][over]])
    }),
    refused("missing-art", WITH_ACTORS, "floor_lamp 26 has no art", |work, over| {
        work.rooms(&[[">.b", ">.l"][over]])
    }),
    refused("missing-art", WITH_ACTORS, "officer 118 has no art on page 259", |work, over| {
        work.rooms(&[[">|g", ">|o"][over]])
    }),
    warned("missing-art", WITH_ACTORS, "officer 118", |work, over| {
        work.rooms(&[[">#g", ">#o"][over]])
    }),
    refused("wolf-sprite-edge", "wolf", "column 0", |work, over| {
        work.image(Kind::Sprite, 2, bar(1 - over, 7))
    }),
    refused("wolf-recording", "wolf", "only 9.31 seconds fit", |work, over| {
        let sound = DigitalSound(vec![128; DigitalSound::MAX_LEN + over]);
        work.change(Kind::SoundDigital, 0, |asset| *asset = Asset::DigitalSound(sound));
    }),
    warned("wolf-status-bar", "wolf", "14,465 groups", |work, over| {
        work.image(Kind::Picture, 4, solid(4, 14_464 - 3 * 288 + over))
    }),
    warned("help-width", "wolf", "290 pixels wide, but the page is only 288", |work, over| {
        work.text(format!("^P\n^C1D{}\n^E", "D".repeat(57 + over)))
    }),
];

#[test]
fn each_rule_holds_exactly() {
    try_cases(CASES);
}

#[test]
fn a_sprite_right_of_centre_starts_at_column_30() {
    let game = open("wolf");
    for (image, columns) in
        [(bar(56, 63), [30, 0, 63, 0]), (bar(1, 7), [1, 0, 31, 0]), (clear(64, 64), [30, 0, 31, 0])]
    {
        let mut work = Work::new(&game);
        work.image(Kind::Sprite, 2, image.clone());
        let (entry, files) =
            (work.entry(Kind::Sprite, 2), work.editor.pack(&Default::default()).unwrap().files);
        let packed = Game::open(files).unwrap();
        assert_eq!(
            packed.archive(entry.file()).unwrap().chunk(entry.index()).unwrap()[..4],
            columns
        );
        assert!(matches!(packed.read(entry), Ok(Asset::Sprite(sprite)) if sprite.image == image));
    }
}

#[test]
fn a_game_that_has_grown_keeps_its_labels_and_its_actors() {
    let stock = open(WITH_ACTORS);
    let mut game = Game::open(stock.files().clone()).unwrap();
    game.add(Addition::new(Kind::Sprite, 1, "new")).unwrap();
    let added = game.entries().iter().find(|entry| entry.addition().is_some()).unwrap();
    let art = Image::from_fn(64, 64, |x, _| if x == 30 { Pixel::opaque(1) } else { Pixel::CLEAR });
    let mut editor = game.edit();
    editor.set(added, &Asset::Sprite(idformats::asset::Sprite::new(art))).unwrap();
    let grown = Game::open(editor.pack(&Default::default()).unwrap().files).unwrap();

    let labels =
        |game: &Game| game.entries().iter().filter_map(|entry| entry.label()).collect::<Vec<_>>();
    assert!(labels(&stock).contains(&"guard_dead"));
    assert_eq!(labels(&grown), labels(&stock));
    assert_eq!(grown.legend(), stock.legend());
}
