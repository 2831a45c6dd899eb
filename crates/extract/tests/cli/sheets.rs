//! `export`, and the ways of `import` that keep pixels as they are.

use idformats::asset::{Asset, Pixel, Sprite};
use serde_json::Value;

use crate::share::first;
use crate::support::*;

const EXPORTS: [(&str, &str); 3] =
    [("keen5", "keen_walk keen_stand sparky"), ("keen5", "help_"), ("dave", "FALLEN0")];

fn sprite(desk: &Desk, folder: &str, index: usize) -> Sprite {
    let Asset::Sprite(sprite) = asset(&desk.open(folder), "EGAGRAPH.CK5", index) else { panic!() };
    sprite
}

/// Each drawn pixel, from the actor's position in sixteenths.
fn placed(sprite: &Sprite) -> Vec<(i32, i32, Pixel)> {
    let [left, top] = sprite.origin.unwrap().map(i32::from);
    let width = sprite.image.width() as i32;
    let pixels = sprite.image.pixels().iter().zip(0..).filter(|(pixel, _)| !pixel.transparent);
    pixels.map(|(pixel, i)| (left + 16 * (i % width), top + 16 * (i / width), *pixel)).collect()
}

#[test]
fn a_sheet_has_a_row_and_a_tag_for_each_animation() {
    let desk = Desk::unpacked("keen5");
    desk.ok("export mod keen_walk -o walk.png");
    let json: Value = serde_json::from_slice(&desk.read("walk.json")).unwrap();
    let tags = json["meta"]["frameTags"].as_array().unwrap();
    let tag = |tag: &Value| format!("{} {} {}", tag["name"], tag["from"], tag["to"]);
    assert!(tags.iter().map(tag).eq([r#""keen_walk_right" 0 3"#, r#""keen_walk_left" 4 7"#]));
    let frames = &json["frames"];
    assert_eq!(frames[0]["filename"], "keen_walk_right_1");
    assert_eq!([&frames[0]["duration"], &frames[1]["duration"]], [86, 150]);
    assert_eq!(frames[4]["frame"]["y"], frames[0]["frame"]["h"]);

    desk.paint("walk.png", |image| image.set(0, 0, RED));
    assert_holds(&desk.fails("export mod keen_walk -o walk.png"), &["may hold your work"]);
    assert_holds(&desk.fails("export mod keen_wlak -o b.png"), &["Did you mean", "keen_walk"]);
    desk.remove("walk.json");
    assert_holds(&desk.fails("import mod walk.png"), &["walk.json is not beside it", "--as"]);
}

#[test]
fn an_untouched_sheet_changes_nothing_however_it_is_saved() {
    for (game, what) in EXPORTS {
        let desk = Desk::unpacked(game);
        desk.ok(&format!("export mod {what} -o sheet.png"));
        let before = desk.files("mod");
        for _ in 0..2 {
            assert_holds(&desk.ok("import mod sheet.png").out, &["Changed 0 of"]);
            assert!(desk.files("mod") == before, "{what}");
            desk.paint("sheet.png", |_| {});
        }
    }
}

#[test]
fn seeded_frames_grow_and_stay_in_place() {
    let mut rng = fastrand::Rng::with_seed(27);
    let desk = Desk::unpacked("keen5");
    for _ in 0..8 {
        desk.ok("pack mod -o out");
        let index = rng.usize(105..109);
        let before = sprite(&desk, "out", index);
        desk.ok("export mod keen_walk_right -o walk.png --force");
        let json: Value = serde_json::from_slice(&desk.read("walk.json")).unwrap();
        let figure = |value: &Value| value.as_u64().unwrap() as usize;
        let cell = &json["frames"][index - 105]["frame"];
        let pivot = &json["meta"]["slices"][0]["keys"][0]["pivot"];
        let (x, y) = (rng.usize(..figure(&cell["w"])), rng.usize(..16));
        desk.paint("walk.png", |image| image.set(figure(&cell["x"]) + x, y, RED));
        assert_holds(&desk.ok("import mod walk.png").out, &["Changed 1 of 4"]);
        assert_holds(&desk.ok("import mod walk.png").out, &["Changed 0 of 4"]);

        desk.ok("pack mod -o out");
        let after = sprite(&desk, "out", index);
        let (new, old) = (placed(&after), placed(&before));
        assert_eq!(new[1..], old);
        let from = |at: usize, axis: &str| at as i32 - figure(&pivot[axis]) as i32;
        assert_eq!([new[0].0, new[0].1].map(|n| n.div_euclid(16)), [from(x, "x"), from(y, "y")]);
        assert_eq!(after.hitbox, before.hitbox);
    }
}

#[test]
fn cells_are_laid_on_a_sheet_in_their_shape_and_earlier_edits_stay() {
    let desk = Desk::unpacked("keen");
    desk.write("block.png", Rgba::filled(32, 32, RED).to_png());
    desk.write("one.png", Rgba::filled(16, 16, WHITE).to_png());
    desk.ok("import mod block.png --as foreground --at 3");
    desk.ok("import mod one.png --as foreground --at 9");
    let tiles = |game: &idformats::Game| match asset(game, "EGAGRAPH.CK4", 50) {
        Asset::Tiles(tiles) => tiles.tiles,
        _ => panic!(),
    };
    let (old, new) = (tiles(&desk.open("game")), tiles(&desk.pack("")));
    assert!((0..36).filter(|&i| old[i] != new[i]).eq([3, 4, 9, 21, 22]));
    assert!(new[22].as_ref().unwrap().pixels().iter().all(|pixel| *pixel == Pixel::opaque(4)));
    assert_holds(&desk.fails("import mod block.png --as foreground --at 20"), &["reach tile 39"]);
    desk.write("odd.png", Rgba::filled(20, 16, RED).to_png());
    assert_holds(&desk.fails("import mod odd.png --as foreground --at 0"), &["whole tiles"]);
}

#[test]
fn a_moved_or_dropped_transparent_entry_is_read_right() {
    let desk = Desk::unpacked("keen");
    let path = format!("mod/{}", first(&desk, "graphics/sprites", ".png"));
    desk.paint(&path, |image| image.set(8, 8, [0, 0, 0, 255]));
    desk.ok("pack mod -o black");
    desk.remove("mod");
    desk.ok("unpack black -o mod");
    let mut reader = png::Decoder::new(std::io::Cursor::new(desk.read(&path))).read_info().unwrap();
    let mut indices = vec![0; reader.output_buffer_size().unwrap()];
    reader.next_frame(&mut indices).unwrap();
    let colors = reader.info().palette.as_deref().unwrap().as_chunks::<3>().0.to_vec();
    let shape = Rgba::read(&desk.read(&path));
    let save = |transparent: Option<usize>, indices: &[u8]| {
        let entry = |(i, &[r, g, b]): (usize, &[u8; 3])| {
            [r, g, b, if transparent == Some(i) { 0 } else { 255 }]
        };
        let palette: Vec<_> = colors.iter().enumerate().map(entry).collect();
        let file = shape.save_as(png::ColorType::Indexed, png::BitDepth::Eight, &palette, indices);
        desk.write(&path, file);
    };
    let moved: Vec<u8> = indices.iter().map(|&i| if i >= 16 { 0 } else { i }).collect();
    for (transparent, indices) in [(None, &indices), (Some(0), &indices), (Some(0), &moved)] {
        save(transparent, indices);
        assert_holds(&desk.ok("status mod").out, &["Nothing is edited"]);
    }
    *indices.iter_mut().find(|i| (1..16).contains(*i)).unwrap() = 0;
    save(Some(0), &indices);
    assert_holds(&desk.ok("pack mod -o out").err, &["marks index 0 as transparent", "as black"]);
}

#[test]
fn an_origin_far_from_the_frames_is_refused() {
    let desk = Desk::unpacked("keen5");
    desk.ok("export mod keen_walk -o walk.png");
    let mut json: Value = serde_json::from_slice(&desk.read("walk.json")).unwrap();
    json["meta"]["slices"][0]["keys"][0]["pivot"] = serde_json::json!({"x": -32768, "y": -32768});
    desk.write("walk.json", json.to_string());
    assert_holds(&desk.fails("import mod walk.png"), &["keen_walk_right_1", "Export it again"]);
    desk.assert_packs_unchanged();
}
