//! A VSWAP file whose walls and sprites are 128x128.

use crate::support::*;

const SIDE: usize = 128;
const WALL_PAGES: usize = 12;

fn words(values: &[usize]) -> Vec<u8> {
    values.iter().flat_map(|&value| (value as u16).to_le_bytes()).collect()
}

/// A sprite of colour 4 that is one column wide, and covers the ten rows from `top`.
fn sprite(column: usize, top: usize) -> Vec<u8> {
    let (colors, posts): (usize, usize) = (6, 16);
    let post = [2 * (top + 10), colors.wrapping_sub(top), 2 * top, 0];
    [words(&[column, column, posts]), vec![4; 10], words(&post)].concat()
}

/// Puts the synthetic game with large art on a desk. Its second sprite would fit a small canvas.
fn desk() -> Desk {
    let mut pages = vec![(0..SIDE * SIDE).map(|pixel| (pixel / SIDE) as u8).collect(); WALL_PAGES];
    pages.extend([sprite(100, 118), sprite(31, 0), vec![128; 100], words(&[0, 100])]);

    let mut file = words(&[pages.len(), WALL_PAGES, WALL_PAGES + 2]);
    let mut offset = file.len() + 6 * pages.len();
    for page in &pages {
        file.extend((offset as u32).to_le_bytes());
        offset += page.len();
    }
    file.extend(words(&pages.iter().map(Vec::len).collect::<Vec<_>>()));
    file.extend(pages.concat());

    let desk = Desk::with("wolf");
    desk.write("game/VSWAP.WL1", file);
    desk.ok("unpack game -o mod");
    desk
}

#[test]
fn it_opens_as_images_and_takes_edits_for_wolf4sdl_alone() {
    let desk = desk();
    desk.assert_packs_unchanged();
    desk.remove("out");
    for path in ["walls/0000", "sprites/0012", "sprites/0013"] {
        assert_eq!(Rgba::read(&desk.read(&format!("mod/graphics/{path}.png"))).width, SIDE);
    }
    assert_holds(&desk.text("mod/levels/0000_Rooms.tmx"), &["tilewidth=\"128\""]);

    desk.paint("mod/graphics/walls/0000.png", |wall| wall.set(127, 100, RED));
    desk.paint("mod/graphics/sprites/0012.png", |sprite| sprite.pixels[SIDE..].fill(RED));
    assert_holds(&desk.fails("pack mod -o out"), &["--target wolf4sdl", "[wolf-large-art]"]);
    assert_holds(&desk.fails("pack mod --target ecwolf -o mod.pk3"), &["128x128"]);

    let packed = desk.pack("--target wolf4sdl");
    let wall = image(&packed, "vswap.wl1", 0);
    assert_eq!([100, 101].map(|y| wall.pixel(127, y).color), [4, 127]);
    let sprite = image(&packed, "vswap.wl1", WALL_PAGES);
    assert_eq!([0, 127].map(|y| sprite.pixel(127, y).transparent), [true, false]);
    desk.ok("preview mod");
}

#[test]
fn imports_and_additions_get_its_size() {
    let desk = desk();
    desk.write("white.png", Rgba::filled(300, 300, WHITE).to_png());
    for flags in
        ["--add wall --name snow", "--add sprite --name ghost", "--as graphics/walls/0001.png"]
    {
        let out = desk.ok(&format!("import mod white.png {flags}")).out;
        assert!(out.contains("128x128") && !out.contains("so that it fits"), "{out}");
    }
    let packed = desk.pack("--target wolf4sdl");
    for page in [4, 5, WALL_PAGES + 4] {
        assert_eq!(image(&packed, "vswap.wl1", page).width(), SIDE);
    }

    desk.write("mod/graphics/walls/0002.png", Rgba::filled(64, 64, WHITE).to_png());
    assert_holds(&desk.fails("pack mod -o out --target wolf4sdl"), &["0002.png", "128x128"]);
}

#[test]
fn an_earlier_revision_reads_it_as_before() {
    let mut options = idformats::OpenOptions::default();
    options.revision = idformats::Revision::Third;
    let game =
        idformats::Game::open_with(desk().files("game").into_iter().collect(), &options).unwrap();
    assert!(game.read(game.entry("VSWAP.WL1", 0).unwrap()).is_err());
    assert_eq!(image(&game, "VSWAP.WL1", WALL_PAGES + 1).width(), 64);
}
