//! Tests `export`, and importing a sheet or tiles without scaling.

use idformats::asset::{Asset, Pixel, Sprite};
use serde_json::Value;

use crate::share::first;
use crate::support::*;

const EXPORTS: [(&str, &str); 3] =
    [("keen5", "keen_walk keen_stand sparky"), ("keen5", "help_"), ("dave", "FALLEN0")];

/// Reads a sprite of the Keen 5 in `folder`.
fn sprite(desk: &Desk, folder: &str, index: usize) -> Sprite {
    let Asset::Sprite(sprite) = asset(&desk.open(folder), "EGAGRAPH.CK5", index) else { panic!() };
    sprite
}

/// Lists a sprite's drawn pixels. Their places count from the actor's position, in sixteenths of a
/// pixel.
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
    assert_holds(&desk.fails("import mod walk.png"), &["walk.json is missing", "--as"]);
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
    let past_any_sheet = desk.fails("import mod block.png --as foreground --at 65530");
    assert_holds(&past_any_sheet, &["reach tile 65549"]);
    desk.write("odd.png", Rgba::filled(20, 16, RED).to_png());
    assert_holds(&desk.fails("import mod odd.png --as foreground --at 0"), &["whole tiles"]);

    // Past the last tile, the sheet gains a row, which DOS cannot take.
    assert_holds(&desk.ok("import mod block.png --as foreground --at 20").out, &["from 20 to 39"]);
    assert_holds(&desk.fails("pack mod -o grown"), &["--target omnispeak"]);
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
    // Only a sheet that does not record its frames is placed by its pivot.
    forget_frames(&mut json);
    desk.write("walk.json", json.to_string());
    assert_holds(&desk.fails("import mod walk.png"), &["keen_walk_right_1", "Export it again"]);
    desk.assert_packs_unchanged();
}

/// Makes a sheet's JSON what earlier releases wrote.
fn forget_frames(json: &mut Value) {
    for frame in json["frames"].as_array_mut().unwrap() {
        frame.as_object_mut().unwrap().remove("exported").unwrap();
    }
}

const SPRITES: &str = "mod/graphics/sprites/sprites.toml";
const FIRST: &str = "mod/graphics/sprites/0105.png";
const SECOND: &str = "mod/graphics/sprites/0106.png";

/// Makes a mod, and exports Keen's eight walking frames to `walk.png`. Gives that sheet's JSON too.
fn exported() -> (Desk, Value) {
    let desk = Desk::unpacked("keen5");
    desk.ok("export mod keen_walk -o walk.png");
    let json = serde_json::from_slice(&desk.read("walk.json")).unwrap();
    (desk, json)
}

/// Paints a pixel inside the image of this frame. `step` moves it to the right.
fn paint_frame(desk: &Desk, json: &Value, frame: usize, step: usize, color: [u8; 4]) {
    let frame = &json["frames"][frame];
    let at = |axis: &str| {
        (frame["frame"][axis].as_i64().unwrap()
            + frame["exported"]["corner"][axis].as_i64().unwrap()) as usize
    };
    desk.paint("walk.png", |image| image.set(at("x") + 1 + step, at("y") + 1, color));
}

/// Reads a pixel from the second row of an image, where `paint_frame` paints.
fn pixel(desk: &Desk, path: &str, x: usize) -> [u8; 4] {
    let image = Rgba::read(&desk.read(path));
    image.pixels[image.width + x]
}

#[test]
fn a_sheet_writes_only_the_frames_that_were_painted_on_it() {
    let (desk, json) = exported();
    desk.paint(FIRST, |image| image.set(1, 1, RED));
    crate::gameplay::set(&desk, SPRITES, "0107", "origin = [3, 9]");
    crate::gameplay::set(&desk, SPRITES, "0106", "origin = [2, 7]");
    let mut before = desk.mod_files("mod");
    paint_frame(&desk, &json, 1, 0, WHITE);
    let run = desk.ok("import mod walk.png");
    assert_eq!((run.out.as_str(), run.err.as_str()), ("Changed 1 of 8 frames\n", ""));

    // The painted frame keeps its size, and the origin that was moved after the export.
    let old = Rgba::read(&before["graphics/sprites/0106.png"]);
    assert_eq!(Rgba::read(&desk.read(SECOND)).pixels.len(), old.pixels.len());
    assert_eq!(pixel(&desk, SECOND, 1), WHITE);
    before.insert("graphics/sprites/0106.png".into(), desk.read(SECOND));
    assert!(desk.mod_files("mod") == before);
}

#[test]
fn a_frame_that_changed_in_both_places_is_reported_and_stays() {
    let (desk, json) = exported();
    desk.paint(FIRST, |image| image.set(1, 1, RED));
    let in_mod = desk.read(FIRST);
    paint_frame(&desk, &json, 0, 0, WHITE);
    paint_frame(&desk, &json, 1, 0, WHITE);
    let run = desk.ok("import mod walk.png");
    assert_holds(
        &run.err,
        &["keen_walk_right_1 was painted on the sheet, and has changed", "--force"],
    );
    assert!(desk.read(FIRST) == in_mod && pixel(&desk, SECOND, 1) == WHITE);
    assert_holds(&desk.ok("import mod walk.png --force").out, &["0105.png is set aside"]);
    assert_eq!(pixel(&desk, FIRST, 1), WHITE);
}

#[test]
fn one_sheet_can_be_painted_and_imported_again_and_again() {
    let (desk, json) = exported();
    let unpainted = desk.read("walk.png");
    desk.ok("export mod keen_walk -o other.png");
    for step in 0..2 {
        paint_frame(&desk, &json, 0, step, WHITE);
        assert_eq!(desk.ok("import mod walk.png").err, "");
        assert_eq!(pixel(&desk, FIRST, 1 + step), WHITE);
    }
    assert_holds(&desk.ok("import mod other.png").out, &["Changed 0"]);
    for command in ["undo mod", "restore mod graphics"] {
        desk.ok(command);
        assert_holds(&desk.ok("import mod walk.png").out, &["Changed 1"]);
    }
    // Painting it back is paint too.
    desk.write("walk.png", unpainted);
    desk.ok("import mod walk.png");
    desk.assert_packs_unchanged();
}

#[test]
fn a_sheet_of_an_earlier_release_imports_and_spares_what_looks_newer() {
    let (desk, json) = exported();
    let mut old = json.clone();
    forget_frames(&mut old);
    desk.write("walk.json", old.to_string());
    desk.paint(FIRST, |image| image.set(1, 1, RED));
    paint_frame(&desk, &json, 1, 0, WHITE);
    assert_holds(
        &desk.ok("import mod walk.png").err,
        &["keen_walk_right_1 is the original on the sheet"],
    );
    assert_eq!([pixel(&desk, FIRST, 1), pixel(&desk, SECOND, 1)], [RED, WHITE]);
}

#[test]
fn the_json_that_aseprite_writes_is_read_in_both_forms() {
    for (is_object, has_tags, is_remembered) in
        [(false, false, true), (true, false, true), (true, true, false), (false, false, false)]
    {
        let (desk, json) = exported();
        paint_frame(&desk, &json, 1, 0, WHITE);
        let mut foreign = json.clone();
        forget_frames(&mut foreign);
        let mut frames = Vec::new();
        // From 9 on, so that sorting the names would give another order.
        for (frame, number) in foreign["frames"].as_array_mut().unwrap().iter_mut().zip(9..) {
            let name = format!("walk {number}.aseprite");
            frame["filename"] = name.as_str().into();
            frames.push(if is_object { format!("{name:?}: {frame}") } else { frame.to_string() });
        }
        let frames = if is_object {
            format!("{{{}}}", frames.join(","))
        } else {
            format!("[{}]", frames.join(","))
        };
        let mut meta =
            serde_json::json!({ "app": "https://www.aseprite.org/", "size": json["meta"]["size"] });
        if has_tags {
            meta["frameTags"] = json["meta"]["frameTags"].clone();
        }
        desk.write("walk.json", format!(r#"{{"frames": {frames}, "meta": {meta}}}"#));
        if !is_remembered {
            desk.remove("mod/.extract");
        }
        if has_tags || is_remembered {
            assert_eq!(desk.ok("import mod walk.png").out, "Changed 1 of 8 frames\n");
            assert_eq!(pixel(&desk, SECOND, 1), WHITE);
        } else {
            assert_holds(&desk.fails("import mod walk.png"), &["Aseprite", "a tag with its label"]);
        }
    }
}

#[test]
fn paint_outside_every_frame_is_reported() {
    let desk = Desk::unpacked("keen5");
    desk.ok("export mod keen_stand keen_walk -o sheet.png");
    desk.paint("sheet.png", |image| image.set(image.width - 1, 0, RED));
    assert_holds(&desk.ok("import mod sheet.png").err, &[", 0) lies in no frame"]);
}

#[test]
fn export_keeps_a_painted_sheet_and_replaces_no_file_of_the_mod() {
    let (desk, json) = exported();
    paint_frame(&desk, &json, 0, 0, WHITE);
    let painted = desk.read("walk.png");
    assert_holds(
        &desk.ok("export mod keen_walk -o walk.png --force").out,
        &["walk.png is set aside"],
    );
    assert!(desk.files("mod/.extract/replaced").into_values().eq([painted]));
    for path in ["mod/manifest.png", FIRST] {
        assert_holds(
            &desk.fails(&format!("export mod keen_walk -o {path} --force")),
            &["is a file of the mod"],
        );
    }
}

/// Makes a mod in which the first walking frame has grown upwards. Gives where the frame's lower
/// edge was before.
fn taller() -> (Desk, i32) {
    let (desk, json) = exported();
    let ground = feet(&desk, "mod");
    desk.paint("walk.png", |image| {
        image.set(json["frames"][0]["frame"]["w"].as_u64().unwrap() as usize / 2, 3, RED)
    });
    desk.write_all("other", &desk.files("mod"));
    assert_holds(&desk.ok("import mod walk.png").out, &["Moved the origins"]);
    (desk, ground)
}

/// Packs a mod, and gives where the lower edge of the first walking frame is drawn.
fn feet(desk: &Desk, folder: &str) -> i32 {
    desk.ok(&format!("pack {folder} -o packed"));
    let sprite = sprite(desk, "packed", 105);
    desk.remove("packed");
    i32::from(sprite.origin.unwrap()[1]) + 16 * sprite.image.height() as i32
}

#[test]
fn a_sprite_s_image_and_origin_stay_together() {
    let (desk, ground) = taller();
    desk.write("new.png", Rgba::filled(16, 40, RED).to_png());
    desk.paint("other/graphics/sprites/0105.png", |image| image.set(1, 1, RED));
    desk.ok("share other -o other.zip");
    for command in [
        "restore mod graphics/sprites/0105.png",
        "import mod new.png --as keen_walk_right_1",
        "apply other.zip mod -o mod --prefer theirs",
        "apply other.zip mod -o mod --prefer mine",
    ] {
        desk.ok(command);
        assert_eq!(feet(&desk, "mod"), ground, "{command}");
        if desk.ok("undo mod --list").out.lines().count() > 1 {
            desk.ok("undo mod");
        }
    }
    let said = desk.ok("restore mod graphics/sprites/sprites.toml").err;
    assert_holds(&said, &["0105.png has grown, and now has its old origin"]);
}

#[test]
fn a_sprite_with_a_panel_beside_it_is_not_shrunk_in_silence() {
    let desk = Desk::unpacked("keen5");
    let sprite = Rgba::read(&desk.read(FIRST));
    desk.write(
        "wide.png",
        Rgba::filled(2 * sprite.width, sprite.pixels.len() / sprite.width, RED).to_png(),
    );
    assert_holds(
        &desk.ok("import mod wide.png --as keen_walk_right_1").err,
        &["ModId", "cut them off"],
    );
}
