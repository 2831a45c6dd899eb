//! Tests images and recordings from other programs, both put in place and through `import`.

use std::io::Cursor;

use idformats::asset::{Asset, Pixel};
use image::{DynamicImage, ImageFormat, Rgba as Color, RgbaImage};

use crate::support::*;

const TITLE: &str = "graphics/pictures/0004.png";

/// Saves an image in a format. Only PNG and WebP keep its transparency.
fn encoded(image: RgbaImage, format: ImageFormat) -> Vec<u8> {
    let mut image = DynamicImage::from(image);
    if !matches!(format, ImageFormat::Png | ImageFormat::WebP) {
        image = image.into_rgb8().into();
    }
    let mut file = Cursor::new(Vec::new());
    image.write_to(&mut file, format).unwrap();
    file.into_inner()
}

/// Makes an image of red, white and red thirds, three times as wide as it is high.
fn flag(format: ImageFormat) -> Vec<u8> {
    encoded(
        RgbaImage::from_fn(240, 80, |x, _| {
            Color(if x / 80 == 1 { WHITE } else { [0xB0, 9, 9, 255] })
        }),
        format,
    )
}

#[test]
fn a_bmp_or_gif_in_an_older_tools_shades_is_read_in_place() {
    for (name, format) in [
        ("0004_old.bmp", ImageFormat::Bmp),
        ("0004.gif", ImageFormat::Gif),
        ("0004.png", ImageFormat::Bmp),
    ] {
        let desk = Desk::unpacked("keen");
        let shades = RgbaImage::from_fn(16, 8, |x, _| {
            Color([[0xA8, 0x54, 0, 255], [0xFC, 0xFC, 0xFC, 255]][x as usize / 8])
        });
        desk.write(&format!("mod/graphics/pictures/{name}"), encoded(shades, format));
        let packed = image(&desk.pack(""), "EGAGRAPH.CK4", 4);
        assert_eq!([packed.pixel(0, 0).color, packed.pixel(8, 0).color], [6, 15]);
        desk.ok(&format!("restore mod graphics/pictures/{name}"));
        desk.assert_packs_unchanged();
    }
}

#[test]
fn the_key_colour_is_transparent_in_a_wolfenstein_sprite() {
    let desk = Desk::unpacked("wolf");
    let keyed =
        RgbaImage::from_fn(64, 64, |x, _| Color(if x == 32 { RED } else { [0x98, 0, 0x88, 255] }));
    desk.write("mod/graphics/sprites/0014.bmp", encoded(keyed, ImageFormat::Bmp));
    let packed = image(&desk.pack(""), "VSWAP.WL1", 14);
    assert_eq!([packed.pixel(31, 0), packed.pixel(32, 0)], [Pixel::CLEAR, Pixel::opaque(4)]);
}

#[test]
fn a_photo_is_cropped_or_fitted_and_the_modders_version_is_kept() {
    let desk = Desk::unpacked("keen");
    desk.paint(&format!("mod/{TITLE}"), |image| image.set(0, 0, WHITE));
    let painted = desk.read(&format!("mod/{TITLE}"));
    for format in
        [ImageFormat::Jpeg, ImageFormat::WebP, ImageFormat::Png, ImageFormat::Bmp, ImageFormat::Gif]
    {
        desk.write("photo.dat", flag(format));
        for (flags, corner) in [("", RED), ("--fit", [0, 0, 0, 255])] {
            desk.ok(&format!("import mod photo.dat --as {TITLE} {flags}"));
            let written = Rgba::read(&desk.read(&format!("mod/{TITLE}")));
            assert_eq!((written.width, written.pixels.len()), (320, 64_000));
            assert_eq!([written.pixels[0], written.pixels[32_160]], [corner, WHITE]);
        }
    }
    assert!(
        desk.files("mod")
            .iter()
            .any(|(path, bytes)| path.starts_with(".extract/replaced") && *bytes == painted)
    );
}

#[test]
fn dither_mixes_a_shade_that_the_palette_lacks() {
    let desk = Desk::unpacked("keen");
    desk.write("grey.png", Rgba::filled(8, 5, [0xD4, 0xD4, 0xD4, 255]).to_png());
    let whites = |flags: &str| {
        desk.ok(&format!("import mod grey.png --as {TITLE} {flags}"));
        Rgba::read(&desk.read(&format!("mod/{TITLE}")))
            .pixels
            .iter()
            .filter(|pixel| **pixel == WHITE)
            .count()
    };
    assert!([0, 64_000].contains(&whites("")) && (26_000..38_000).contains(&whites("--dither")));
}

#[test]
fn a_sprite_keeps_its_transparency_and_shrinks_until_it_fits() {
    let desk = Desk::unpacked("wolf");
    let holed =
        RgbaImage::from_fn(128, 128, |x, y| Color(if x < 40 && y < 10 { [0; 4] } else { RED }));
    desk.write("ring.webp", encoded(holed, ImageFormat::WebP));
    assert_holds(
        &desk.ok("import mod ring.webp --as graphics/sprites/0014.png").out,
        &["so that it fits"],
    );
    desk.ok("import mod ring.webp --as graphics/walls/0004_new.png");
    let packed = desk.pack("");
    let sprite = image(&packed, "VSWAP.WL1", 14);
    assert_eq!([sprite.pixel(12, 8).transparent, sprite.pixel(32, 63).transparent], [true, false]);
    assert_eq!(image(&packed, "VSWAP.WL1", 4).pixel(32, 32).color, 4);
}

#[test]
fn a_label_names_the_slot() {
    let desk = Desk::unpacked("keen5");
    desk.write("photo.jpg", flag(ImageFormat::Jpeg));
    assert_holds(&desk.ok("import mod photo.jpg --as title").out, &["graphics/pictures/0086.png"]);
}

#[test]
fn a_walls_label_writes_its_light_and_its_dark_side() {
    let desk = Desk::unpacked("wolf");
    // The synthetic game has too few walls to get labels.
    for (page, side) in ["light", "dark"].iter().enumerate() {
        let path = format!(r#""graphics/walls/{page:04}.png""#);
        desk.replace("mod/manifest.json", &path, &format!(r#"{path}, "label": "stone_{side}""#));
    }
    desk.write("photo.png", Rgba::filled(100, 100, WHITE).to_png());
    desk.ok("import mod photo.png --as stone");
    let brightness = |page: usize| {
        let wall = Rgba::read(&desk.read(&format!("mod/graphics/walls/{page:04}.png")));
        assert!(wall.pixels.iter().all(|pixel| *pixel == wall.pixels[0]));
        wall.pixels[0][1]
    };
    assert!(brightness(0) > 240 && (150..200).contains(&brightness(1)));
}

#[test]
fn each_kind_of_recording_keeps_its_pitch_and_length() {
    let desk = Desk::unpacked("wolf");
    for name in ["tone.mp3", "tone.ogg", "tone.flac"] {
        desk.write(name, std::fs::read(testdata("media").join(name)).unwrap());
        desk.ok(&format!("import mod {name} --as audio/digital/0018.wav"));
        let Asset::DigitalSound(sound) = asset(&desk.pack(""), "VSWAP.WL1", 18) else { panic!() };
        let rises = sound.0.windows(2).filter(|pair| pair[0] < 150 && pair[1] >= 150).count();
        assert!(
            rises.abs_diff(220) <= 2 && (3500..4300).contains(&sound.0.len()),
            "{name}: {rises} in {}",
            sound.0.len()
        );
    }
}

#[test]
fn a_cut_or_mislabelled_file_is_named_and_changes_nothing() {
    let desk = Desk::unpacked("wolf");
    let before = desk.files("mod");
    let wall = "graphics/walls/0000.png";
    let sound = "audio/digital/0018.wav";
    let media = |name: &str| std::fs::read(testdata("media").join(name)).unwrap();
    let cut = |bytes: Vec<u8>| bytes[..bytes.len() * 2 / 3].to_vec();
    for (bytes, target, words) in [
        (cut(flag(ImageFormat::Jpeg)), wall, "JPEG file that is cut"),
        (cut(flag(ImageFormat::Png)), wall, "PNG file that is cut"),
        (cut(flag(ImageFormat::Bmp)), wall, "BMP file that is cut"),
        (cut(flag(ImageFormat::Gif)), wall, "GIF file that is cut"),
        (cut(flag(ImageFormat::WebP)), wall, "WebP file that is cut"),
        (cut(media("tone.flac")), sound, "FLAC file that is cut"),
        (cut(media("tone.ogg")), sound, "Ogg file that is cut"),
        (cut(media("tone.mp3")), sound, "MP3 file that is cut"),
        (
            b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk\0\0\0\x40\0\x90".to_vec(),
            "audio/music/0009_SCALE.wlf",
            "MIDI file that is cut",
        ),
        (media("tone.mp3"), wall, "the file is MP3, which cannot become"),
        (
            b"GIF89a\xFF\xFF\xFF\xFF\x80\0\0\0\0\0\0\0\0,\0\0\0\0\x01\0\x01\0\0\x02\0;".to_vec(),
            wall,
            "over the limit",
        ),
        (b"hello".to_vec(), wall, "it is not PNG"),
        (flag(ImageFormat::Png), "../walls/0004.png", "is not a file, a label or a free slot"),
    ] {
        desk.write("file.png", bytes);
        assert_holds(
            &desk.fails(&format!("import mod file.png --as {target}")),
            &["file.png", words],
        );
    }
    assert!(desk.files("mod") == before);
}

#[test]
fn a_stray_gets_the_command_that_converts_it() {
    let desk = Desk::unpacked("keen");
    desk.write("mod/graphics/pictures/0004.jpg", flag(ImageFormat::Jpeg));
    let said = desk.ok("pack mod -o out").err;
    desk.ok(said.trim().split_once("extract ").unwrap().1);
    assert_eq!(desk.json("status mod")["edits"][0]["path"], TITLE);

    desk.write(&format!("mod/{TITLE}"), flag(ImageFormat::Jpeg));
    assert_holds(&desk.fails("pack mod -o out"), &["really JPEG", "extract import"]);
    desk.write(&format!("mod/{TITLE}"), flag(ImageFormat::Png));
    assert_holds(&desk.ok("preview mod").err, &["not in the palette"]);
    assert!(!desk.ok("preview mod --nearest").err.contains("not in the palette"));
}
