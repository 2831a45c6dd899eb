//! Tests editing pictures, sprites, tiles, fonts and texts.

use idformats::asset::{Asset, Pixel};
use png::{BitDepth, ColorType};

use crate::support::*;

const TITLE: &str = "mod/graphics/pictures/0004.png";
const SPRITES: &str = "mod/graphics/sprites/sprites.toml";
const BACKGROUND: &str = "mod/graphics/tiles/0014_background.png";

#[test]
fn files_hold_the_games_indices_with_real_transparency() {
    let desk = Desk::unpacked("keen");
    let mut reader =
        png::Decoder::new(std::io::Cursor::new(desk.read("mod/graphics/sprites/0008.png")))
            .read_info()
            .unwrap();
    let mut indices = vec![0; 256];
    reader.next_frame(&mut indices).unwrap();
    let alpha = reader.info().trns.clone().unwrap();
    let digit = |&i: &u8| {
        if alpha[usize::from(i)] == 0 { '.' } else { char::from_digit(i.into(), 16).unwrap() }
    };
    let rows: Vec<String> = indices.chunks(16).map(|row| row.iter().map(digit).collect()).collect();
    insta::assert_snapshot!(
        rows.join("\n")
            + "\n\n"
            + &desk.text(SPRITES)
            + "\n"
            + &desk.text("mod/graphics/palette.gpl")
    );
}

/// The robot is the same art in every game, so each pixel format must give the same picture.
#[test]
fn every_pixel_format_gives_the_same_art() {
    let robot = Rgba::read(&Desk::unpacked("keen").read("mod/graphics/sprites/0008.png"));
    let shape = |image: &Rgba| image.pixels.iter().map(|pixel| pixel[3]).collect::<Vec<_>>();
    assert_eq!(
        shape(&Rgba::read(&Desk::unpacked("keen-cga").read("mod/graphics/sprites/0008.png"))),
        shape(&robot)
    );

    let title = Rgba::read(&Desk::unpacked("keen").read(TITLE)).pixels;
    let dave = Desk::unpacked("dave");
    assert!(Rgba::read(&dave.read("mod/graphics/pictures/0000_TITLE1.png")).pixels == title);
    assert_eq!(dave.files("mod/graphics/sprites").len(), 199 + 1);
    let stand = Rgba::read(&dave.read("mod/graphics/sprites/0001_DAVESTANDE.png"));
    // Dave's sprite is the robot, stretched from 16x16 to 24x32.
    for y in 0..32 {
        for x in 0..24 {
            assert_eq!(stand.pixels[y * 24 + x], robot.pixels[y / 2 * 16 + x * 16 / 24]);
        }
    }

    let wolf = Desk::unpacked("wolf");
    let sprite = Rgba::read(&wolf.read("mod/graphics/sprites/0014.png"));
    // Wolfenstein's has the robot's outline at twice the size, in the middle of its lower half.
    for y in 0..32 {
        for x in 0..32 {
            let [.., alpha] = sprite.pixels[(32 + y) * 64 + 16 + x];
            assert_eq!(alpha, robot.pixels[y / 2 * 16 + x / 2][3]);
        }
    }
    let vga = Rgba::read(&wolf.read("mod/graphics/pictures/0002.png")).pixels;
    assert!(vga[170 * 320..] == title[170 * 320..]);
    // The halves have a palette of their own.
    assert!(Rgba::read(&wolf.read("mod/graphics/pictures/0004.png")).pixels[0] != vga[0]);
}

#[test]
fn any_way_of_saving_counts_as_unedited() {
    type Save = fn(&Rgba) -> Vec<u8>;
    let saves: [Save; 4] = [
        Rgba::to_png,
        |image| {
            image.save_as(
                ColorType::Rgba,
                BitDepth::Sixteen,
                &[],
                &image.pixels.iter().flatten().flat_map(|&v| [v, v]).collect::<Vec<_>>(),
            )
        },
        |image| {
            let cleared: Vec<u8> = image
                .pixels
                .iter()
                .flat_map(|pixel| if pixel[3] == 0 { [0; 4] } else { *pixel })
                .collect();
            image.save_as(ColorType::Rgba, BitDepth::Eight, &[], &cleared)
        },
        |image| {
            let mut palette = image.pixels.clone();
            palette.sort_unstable();
            palette.dedup();
            let indices: Vec<u8> = image
                .pixels
                .iter()
                .map(|pixel| palette.binary_search(pixel).unwrap() as u8)
                .collect();
            palette.push([1, 2, 3, 255]);
            image.save_as(ColorType::Indexed, BitDepth::Eight, &palette, &indices)
        },
    ];
    for game in ["keen", "keen-cga", "wolf"] {
        let desk = Desk::unpacked(game);
        let images =
            desk.files("mod/graphics").into_iter().filter(|(name, _)| name.ends_with(".png"));
        let images: Vec<_> = images.map(|(name, bytes)| (name, Rgba::read(&bytes))).collect();
        for save in saves {
            images
                .iter()
                .for_each(|(name, image)| desk.write(&format!("mod/graphics/{name}"), save(image)));
            desk.assert_packs_unchanged();
        }
    }
}

#[test]
fn grey_and_shallow_images_are_read_by_colour() {
    let desk = Desk::unpacked("keen");
    let shape = Rgba::filled(8, 1, RED);
    desk.write(TITLE, shape.save_as(ColorType::Grayscale, BitDepth::Two, &[], &[0b0001_1011, 0]));
    desk.write(
        "mod/graphics/pictures/0005.png",
        shape.save_as(ColorType::Indexed, BitDepth::One, &[WHITE, RED], &[0x40]),
    );
    let packed = desk.pack("");
    let colors = |index| {
        image(&packed, "EGAGRAPH.CK4", index).pixels()[..4]
            .iter()
            .map(|p| p.color)
            .collect::<Vec<_>>()
    };
    assert_eq!((colors(4), colors(5)), (vec![0, 8, 7, 15], vec![15, 4, 15, 15]));
}

#[test]
fn an_edit_keeps_twin_colours_and_colour_under_the_mask() {
    for (game, path, file, index) in [
        ("wolf", "pictures/0002.png", "VGAGRAPH.WL1", 2),
        ("keen", "sprites/0011.png", "EGAGRAPH.CK4", 11),
        ("wolf", "sprites/0017.png", "VSWAP.WL1", 17),
    ] {
        let desk = Desk::unpacked(game);
        desk.paint(&format!("mod/graphics/{path}"), |image| image.set(1, 0, RED));
        let mut expected = image(&desk.open("game"), file, index);
        assert!(
            expected.pixels().iter().any(|p| p.color == 254 || (p.transparent && p.color != 0))
        );
        expected.pixels_mut()[1] = Pixel::opaque(4);
        assert_eq!(image(&desk.pack(""), file, index), expected);
    }
}

#[test]
fn all_problems_come_in_one_run() {
    let desk = Desk::unpacked("keen");
    desk.paint(TITLE, |image| {
        image.set(3, 2, [170, 1, 1, 255]);
        image.set(4, 2, [170, 0, 0, 0]);
    });
    desk.write("mod/graphics/pictures/0005.png", Rgba::filled(30, 8, RED).to_png());
    desk.write("mod/graphics/pictures/0006.png", "BM not a png");
    desk.paint("mod/graphics/sprites/0008.png", |image| image.set(0, 0, [255, 255, 255, 128]));
    desk.remove("mod/graphics/sprites/0009.png");
    desk.write("mod/graphics/sprites/0010.png", Rgba::filled(200, 140, RED).to_png());
    desk.replace(SPRITES, "[0011]\norigin = [0,", "[0011]\norigin = [0.01,");
    desk.paint("mod/graphics/tiles/0012_8x8.png", |image| image.set(100, 12, RED));
    desk.paint(BACKGROUND, |image| image.set(17, 1, [0; 4]));
    desk.replace("mod/texts/0086.txt", "maze", "m€ze");
    insta::assert_snapshot!(desk.fails("pack mod -o out"));
}

#[test]
fn nearest_accepts_what_is_close() {
    let desk = Desk::unpacked("keen");
    desk.paint("mod/graphics/sprites/0008.png", |image| {
        image.set(0, 0, [160, 9, 9, 200]);
        image.set(7, 0, [160, 9, 9, 20]);
    });
    let sprite = image(&desk.pack("--nearest"), "EGAGRAPH.CK4", 8);
    assert_eq!((sprite.pixel(0, 0), sprite.pixel(7, 0)), (Pixel::opaque(4), Pixel::CLEAR));
}

#[test]
fn sizes_and_figures_follow_into_the_tables() {
    for (game, file, width) in [("keen", "EGAGRAPH.CK4", 40), ("keen-cga", "cgagraph.rob", 12)] {
        let desk = Desk::unpacked(game);
        for path in
            [TITLE, "mod/graphics/masked_pictures/0007.png", "mod/graphics/sprites/0008.png"]
        {
            desk.write(path, Rgba::filled(width, 9, WHITE).to_png());
        }
        desk.replace(
            SPRITES,
            "origin = [0, 0]\nhitbox = [2, 0.5, 13, 15]\nshifts = 1",
            "origin = [-1.5, 2]\nhitbox = [1, 2, 3, 4]\nshifts = 2",
        );
        let packed = desk.pack("");
        for index in [4, 7, 8] {
            assert_eq!(
                (image(&packed, file, index).width(), image(&packed, file, index).height()),
                (width, 9)
            );
        }
        let Asset::Sprite(sprite) = asset(&packed, file, 8) else { panic!() };
        assert_eq!(
            (sprite.origin, sprite.hitbox, sprite.shifts),
            (Some([-24, 32]), Some([16, 32, 48, 64]), Some(2))
        );
    }
}

#[test]
fn mistakes_in_the_sprite_file_have_a_place() {
    for (old, new, expected) in [
        ("shifts = 1", "shifts = 3", "1, 2 or 4"),
        ("shifts = 1", "shfits = 1", "line 10, column 1"),
        ("[0008]", "[0080]", "there is no sprite 80"),
        ("13, 15]", "13]", "line 9, column 10: give 4 numbers"),
    ] {
        let desk = Desk::unpacked("keen");
        desk.replace(SPRITES, old, new);
        assert_holds(&desk.fails("pack mod -o out"), &["sprites.toml", expected]);
    }
}

#[test]
fn painting_a_sparse_cell_makes_just_that_tile() {
    let desk = Desk::unpacked("keen");
    desk.paint(BACKGROUND, |image| image.set(5 * 16, 0, RED));
    desk.paint("mod/graphics/tiles/0050_foreground.png", |image| image.set(0, 0, RED));
    let (packed, original) = (desk.pack(""), desk.open("game"));
    let pairs =
        packed.archives()[0].chunks().iter().zip(original.archives()[0].chunks()).enumerate();
    let changed: Vec<_> = pairs
        .filter(|(_, (new, old))| new != old)
        .map(|(i, (new, old))| (i, old.data(), new.data().unwrap().len()))
        .collect();
    assert_eq!(changed, [(19, None, 128), (50, None, 160)]);
}

#[test]
fn a_glyph_is_as_wide_as_it_is_painted() {
    for (game, file, index) in
        [("keen", "EGAGRAPH.CK4", 3), ("keen-cga", "cgagraph.rob", 3), ("wolf", "VGAGRAPH.WL1", 1)]
    {
        let desk = Desk::unpacked(game);
        desk.paint(&format!("mod/graphics/fonts/000{index}.png"), |image| {
            image.set(9 + 7, 4 * 5, WHITE)
        });
        let (Asset::Font(font), Asset::Font(old)) =
            (asset(&desk.pack(""), file, index), asset(&desk.open("game"), file, index))
        else {
            panic!()
        };
        assert_eq!((font.glyphs[65].width(), font.glyphs[65].pixel(7, 0).color != 0), (8, true));
        assert_eq!(font.glyphs[66..], old.glyphs[66..]);
    }
}

#[test]
fn a_font_on_a_flat_background_gets_a_warning() {
    const BLACK: [u8; 4] = [0, 0, 0, 255];
    for (game, font, background) in [
        ("wolf", "0001.png", WHITE),
        ("wolf", "0001.png", RED),
        ("keen", "0003.png", BLACK),
        ("keen-cga", "0003.png", WHITE),
        ("dave", "9042_font.png", BLACK),
    ] {
        let desk = Desk::unpacked(game);
        desk.paint(&format!("mod/graphics/fonts/{font}"), |image| {
            for pixel in image.pixels.iter_mut().filter(|pixel| pixel[3] == 0) {
                *pixel = background;
            }
        });
        let packed = desk.run("pack mod -o out");
        assert_holds(&packed.err, &[font, "background is not transparent", "[lost-transparency]"]);
        // Dave's font lies in the EXE, which has no room for so many glyphs.
        assert_eq!(packed.code, Some(i32::from(game == "dave")), "{}", packed.err);
        let allowed = desk.run("pack mod -o out --allow lost-transparency");
        assert!(!allowed.err.contains("background"), "{}", allowed.err);
    }
}

#[test]
fn daves_font_at_twice_its_height_is_refused_with_both_heights() {
    let desk = Desk::unpacked("dave");
    desk.paint("mod/graphics/fonts/9042_font.png", |image| {
        image.pixels = image.pixels.chunks(image.width).flat_map(|row| row.repeat(2)).collect();
    });
    let refusal = desk.fails("pack mod -o out");
    assert_holds(&refusal, &["9042_font.png", "20 pixels high", "must be 10"]);
}

#[test]
fn wolfensteins_limits_are_refused_with_both_figures() {
    let desk = Desk::unpacked("wolf");
    desk.write("mod/graphics/pictures/0002.png", Rgba::filled(320, 100, RED).to_png());
    desk.write("mod/graphics/pictures/0003.png", Rgba::filled(10, 9, RED).to_png());
    desk.write("mod/graphics/walls/0000.png", Rgba::filled(128, 128, RED).to_png());
    desk.write("mod/graphics/sprites/0014.png", Rgba::filled(64, 64, RED).to_png());
    assert_holds(
        &desk.fails("pack mod -o out"),
        &["exactly 320x200", "multiple of 4", "exactly 64x64", "4,740 bytes", "4,096"],
    );
}

#[test]
fn a_missing_page_can_be_filled() {
    let desk = Desk::unpacked("wolf");
    desk.write("mod/graphics/walls/0004_mine.png", Rgba::filled(64, 64, RED).to_png());
    desk.write("mod/graphics/sprites/0015.png", Rgba::filled(64, 64, [0; 4]).to_png());
    let packed = desk.pack("");
    assert_eq!(packed.archive("VSWAP.WL1").unwrap().chunk(4), Some(&[4; 4096][..]));
    assert!(image(&packed, "VSWAP.WL1", 15).pixels().iter().all(|pixel| pixel.transparent));
}

#[test]
fn a_palette_file_overrides_the_games() {
    let desk = Desk::with("wolf");
    desk.write("grey.pal", (0..=255).flat_map(|i| [i; 3]).collect::<Vec<u8>>());
    desk.ok("unpack game -o mod --palette grey.pal");
    desk.paint("mod/graphics/walls/0000.png", |image| image.set(0, 0, [77, 77, 77, 255]));
    assert_eq!(image(&desk.pack(""), "VSWAP.WL1", 0).pixel(0, 0).color, 77);
    desk.ok("unpack game -o again --palette mod/graphics/palette.gpl");
    assert_eq!(
        desk.read("again/graphics/walls/0001.png"),
        desk.read("mod/graphics/walls/0001.png")
    );
}

#[test]
fn daves_edits_get_a_new_tree_and_keep_the_trailer() {
    let desk = Desk::unpacked("dave");
    for path in [
        "pictures/0000_TITLE2",
        "pictures/0000_INTRO",
        "tiles/0000_EGATILES",
        "sprites/0086_CHUNK1BOT0",
    ] {
        desk.paint(&format!("mod/graphics/{path}.png"), |image| image.set(1, 0, RED));
    }
    desk.replace(SPRITES, "[0086]\nhitbox = [0,", "[0086]\nhitbox = [3,");
    let packed = desk.pack("");
    assert!(
        desk.read("out/TITLE2.DD2").ends_with(b"MsDos")
            && desk.read("out/INTRO.DD2").ends_with(&[0x1A])
    );
    assert_eq!(
        [image(&packed, "TITLE2.DD2", 0).pixel(1, 0), image(&packed, "INTRO.DD2", 0).pixel(1, 0)],
        [Pixel::opaque(4); 2]
    );
    let Asset::Sprite(sprite) =
        packed.read(packed.entries().iter().find(|e| e.part() == Some(86)).unwrap()).unwrap()
    else {
        panic!()
    };
    assert_eq!((sprite.image.pixel(1, 0), sprite.hitbox.unwrap()[0]), (Pixel::opaque(4), 48));
    assert_eq!(desk.read("out/S_DAVE.DD2"), desk.read("game/S_DAVE.DD2"));

    desk.write("mod/graphics/sprites/0000_STARTDAVE.png", Rgba::filled(16, 8, RED).to_png());
    assert_holds(&desk.fails("pack mod -o out"), &["16x8", "exactly 8x8"]);
}

#[test]
fn daves_sprites_stay_raw_without_the_exe() {
    let desk = Desk::with("dave");
    desk.remove("game/DAVE.EXE");
    assert_holds(&desk.ok("unpack game -o mod").err, &["S_DAVE.DD2", "stay raw"]);
    assert_eq!(desk.read("mod/files/S_DAVE.DD2/0000.bin").len(), 2 + 5 * 5056);
    desk.assert_packs_unchanged();
}

#[test]
fn texts_come_back_from_any_encoding_and_line_end() {
    let desk = Desk::unpacked("keen");
    assert_holds(&desk.text("mod/texts/0086.txt"), &["café", "░▒▓"]);
    let text = "^P\nGrüße\n^E\n";
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    for saved in [
        text.into(),
        format!("\u{FEFF}{}", text.replace('\n', "\r\n")).into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&format!("\u{FEFF}{text}"), u16::to_le_bytes),
        utf16(&format!("\u{FEFF}{text}"), u16::to_be_bytes),
        utf16(text, u16::to_le_bytes),
        b"^P\r\nGr\xFC\xDFe\r\n^E\r\n".to_vec(),
    ] {
        desk.write("mod/texts/0086.txt", saved);
        assert_eq!(
            desk.pack("").archives()[0].chunk(86),
            Some(&b"^P\r\nGr\x81\xE1e\r\n^E\r\n"[..])
        );
    }
    desk.write("mod/texts/0086.txt", "no commands");
    assert_holds(&desk.fails("pack mod -o out"), &["must open with ^P"]);
}
