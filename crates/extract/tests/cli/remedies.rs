//! Tests that the advice in a message works, and that nothing is dropped without a message.

use idformats::asset::Asset;
use image::codecs::gif::GifEncoder;
use image::{Frame, RgbaImage};

use crate::share::{PICTURE, first};
use crate::support::*;

#[test]
fn import_is_advised_only_where_it_works() {
    let desk = Desk::unpacked("keen");
    let picture = desk.read(&format!("mod/{PICTURE}"));
    let raw = first(&desk, "graphics/raw", ".bin").replace(".bin", ".png");
    desk.write(&format!("mod/{raw}"), &picture);
    desk.write("mod/graphics/fonts/0003.jpg", &picture);
    desk.write("mod/levels/0002.lvl", noise(99));
    desk.write("mod/levels/0009.map", noise(99));
    let said = desk.ok("status mod").out;
    assert!(!said.contains("extract import") && !said.contains("under that name"), "{said}");
    assert_holds(&said, &["the game's own format", "Paint its glyphs"]);
    assert_eq!(said.matches("unpack that copy").count(), 2);

    desk.write(&format!("mod/{}", first(&desk, "levels", ".tmx")), noise(99));
    assert_holds(&desk.fails("pack mod -o out"), &["is not a Tiled map", "unpack that copy"]);
}

#[test]
fn an_ega_palette_is_explained() {
    let desk = Desk::unpacked("keen");
    let refusal = desk.fails("unpack game -o other --palette mod/graphics/palette.gpl");
    assert_holds(&refusal, &["it has 16 colours", "leave it out"]);
    desk.replace("mod/graphics/palette.gpl", "170", "171");
    let remedy = "restore mod graphics/palette.gpl";
    assert_holds(&desk.ok("pack mod -o out").err, &[remedy]);
    desk.ok(remedy);
    assert_eq!(desk.ok("pack mod -o out").err, "");
}

#[test]
fn a_wrong_name_gets_the_nearest() {
    let desk = Desk::unpacked("keen5");
    desk.write("a.png", Rgba::filled(8, 8, RED).to_png());
    assert_holds(&desk.fails("import mod a.png --as titel"), &["Did you mean title"]);
    let refusal = desk.fails("restore mod graphics/pictures/0086.pgn");
    assert_holds(&refusal, &["Did you mean graphics/pictures/0086.png"]);
}

#[test]
fn an_animation_and_an_odd_shape_are_warned_of() {
    let desk = Desk::unpacked("keen");
    let gif = |count: usize| {
        let frame = Frame::new(RgbaImage::from_pixel(16, 8, image::Rgba(RED)));
        let mut file = Vec::new();
        GifEncoder::new(&mut file).encode_frames(vec![frame; count]).unwrap();
        file
    };
    for (count, is_warned) in [(1, false), (2, true)] {
        desk.write("a.gif", gif(count));
        desk.write("mod/graphics/pictures/0005.gif", gif(count));
        for command in [&format!("import mod a.gif --as {PICTURE}"), "pack mod -o out"] {
            assert_eq!(desk.ok(command).err.contains("only its first frame"), is_warned);
        }
    }
    desk.write("tile.png", Rgba::filled(16, 16, RED).to_png());
    let sheet = first(&desk, "graphics/tiles", "_background.png");
    assert_holds(&desk.ok(&format!("import mod tile.png --as {sheet}")).err, &["is stretched"]);
    desk.write("pole.png", Rgba::filled(4, 99, RED).to_png());
    assert_holds(&desk.ok(&format!("import mod pole.png --as {PICTURE}")).err, &["is cut off"]);
}

#[test]
fn an_mp3_that_states_no_length_is_decoded_to_its_end() {
    let desk = Desk::unpacked("wolf");
    for name in ["loud-first.mp3", "loud-last.mp3"] {
        desk.write(name, std::fs::read(testdata("media").join(name)).unwrap());
        desk.ok(&format!("import mod {name} --as audio/digital/0018.wav"));
        let Asset::DigitalSound(sound) = asset(&desk.pack(""), "VSWAP.WL1", 18) else { panic!() };
        assert!((5.0..5.15).contains(&(sound.0.len() as f64 / 7042.0)), "{name}");
    }
}

#[test]
fn after_a_swap_in_the_palette_a_fill_is_one_colour() {
    let desk = Desk::unpacked("wolf");
    let wall = "mod/graphics/walls/0000.png";
    let original = image(&desk.open("game"), "VSWAP.WL1", 0);
    let a = original.pixels()[0].color;
    let b = original.pixels().iter().find(|pixel| pixel.color != a).unwrap().color;
    let text = desk.text("mod/program/palette.gpl");
    let mut lines: Vec<&str> = text.lines().collect();
    lines.swap(4 + usize::from(a), 4 + usize::from(b));
    desk.write("mod/program/palette.gpl", lines.join("\n"));
    desk.paint(wall, |_| {});
    assert!(image(&desk.pack(""), "VSWAP.WL1", 0) == original);

    // The colour that `a` had is now `b`'s.
    desk.paint(wall, |image| image.pixels = vec![image.pixels[0]; image.pixels.len()]);
    let packed = image(&desk.pack(""), "VSWAP.WL1", 0);
    assert!(packed.pixels().iter().all(|pixel| pixel.color == b));
}

#[test]
fn byte_255_outlasts_an_edit_to_its_text() {
    let desk = Desk::unpacked("keen");
    let help = first(&desk, "texts", ".txt");
    desk.ok("unpack game -o raw --raw");
    let raw = format!("raw/graphics/raw/{}.bin", &help["texts/".len()..][..4]);
    desk.write(&raw, b"^P\r\na\xFFb\r\n^E");
    desk.write("raw/patches/name.pat", b"%level.name 1 \"c\xFFd\"\n");
    desk.ok("pack raw -o odd");

    desk.ok("unpack odd -o edited");
    desk.replace(&format!("edited/{help}"), "a\u{A0}b", "a\u{A0}B");
    desk.replace("edited/program/levels.toml", "c\u{A0}d", "c\u{A0}D");
    desk.replace("edited/levels/0000_Meadow.tmx", "\"Meadow\"", "\"e\u{A0}f\"");
    desk.ok("pack edited -o out");
    assert_eq!(level(&desk.open("out"), "GAMEMAPS.CK4", 0).name(), "e\u{A0}f");
    desk.ok("unpack out -o again --raw");
    assert_eq!(desk.read(&raw.replacen("raw", "again", 1)), b"^P\r\na\xFFB\r\n^E");
    assert!(desk.read("out/KEEN4E.EXE").windows(3).any(|name| name == b"c\xFFD"));
}

#[test]
fn an_invisible_character_is_named() {
    let desk = Desk::unpacked("keen");
    let help = format!("mod/{}", first(&desk, "texts", ".txt"));
    desk.replace(&help, "^E", "a\u{A0}b\u{1B}\n^E");
    let said = desk.ok("pack mod -o out").err;
    assert!(said.contains("column 4 holds U+001B") && !said.contains("U+00A0"), "{said}");
    desk.replace("mod/program/levels.toml", "name =", "name\u{A0}=");
    assert_holds(&desk.fails("pack mod -o out"), &["column 5: U+00A0 is invisible"]);
}
