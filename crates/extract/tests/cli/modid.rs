//! Tests importing ModId's exports, and its single bitmaps.

use fastrand::Rng;
use idformats::asset::{Asset, Image, Pixel, Sprite, Tiles};
use idformats::{Editor, Game};

use crate::modid_export::*;
use crate::support::*;

const GRAPHICS: &str = "EGAGRAPH.CK4";
const FIGURES: &str = "mod/graphics/sprites/sprites.toml";
/// Chunks of the game `keen`.
const PICTURE: usize = 4;
const SPRITE: usize = 8;
const BACKGROUND: usize = 14;
const FOREGROUND: usize = 50;
const TEXT: usize = 86;

/// Writes to `bmp` the export of the desk's game after `edit`.
fn write_export(desk: &Desk, form: Form, edit: impl FnOnce(&Game, &mut Editor<'_>)) {
    let game = desk.open("game");
    let mut editor = game.edit();
    edit(&game, &mut editor);
    desk.write_all("bmp", &export(&game, &editor, form));
}

/// Changes one chunk of the game `keen`.
fn change(game: &Game, editor: &mut Editor<'_>, chunk: usize, edit: impl FnOnce(&mut Asset)) {
    let entry = game.entry(GRAPHICS, chunk).unwrap();
    let mut asset = editor.read(entry).unwrap();
    edit(&mut asset);
    editor.set_unchecked(entry, &asset).unwrap();
}

fn sprite(game: &Game, file: &str, chunk: usize) -> Sprite {
    let Asset::Sprite(sprite) = asset(game, file, chunk) else { panic!("no sprite") };
    sprite
}

fn tiles(game: &Game, chunk: usize) -> Tiles {
    let Asset::Tiles(tiles) = asset(game, GRAPHICS, chunk) else { panic!("no tiles") };
    tiles
}

fn plain_tile(color: u8) -> Option<Image> {
    Some(Image::filled(16, 16, Pixel::opaque(color)))
}

fn edited_paths(desk: &Desk) -> Vec<String> {
    let status = desk.json("status mod");
    let edits = status["edits"].as_array().unwrap();
    edits.iter().map(|edit| edit["path"].as_str().unwrap().into()).collect()
}

/// Gives a random pixel another of the first two colours, which all art has.
fn scribble(image: &mut Image, rng: &mut Rng) {
    let position = rng.usize(..image.pixels().len());
    let pixel = &mut image.pixels_mut()[position];
    *pixel = Pixel::opaque(u8::from(pixel.color == 0));
}

fn edit_at_random(asset: &mut Asset, rng: &mut Rng) {
    match asset {
        Asset::Picture(image) => scribble(image, rng),
        Asset::Sprite(sprite) => {
            scribble(&mut sprite.image, rng);
            sprite.hitbox = Some([16, 0, 16 * rng.i16(2..6), 16]);
            sprite.origin = sprite.origin.map(|_| [-16 * rng.i16(0..4), 32]);
        }
        Asset::Tiles(sheet) => scribble(sheet.tiles.iter_mut().flatten().last().unwrap(), rng),
        Asset::Font(font) => {
            scribble(font.glyphs.iter_mut().find(|glyph| glyph.width() > 0).unwrap(), rng)
        }
        Asset::Text(text) => *text = text.replacen('e', "a", 1),
        _ => {}
    }
}

#[test]
fn an_untouched_export_is_no_edit() {
    for game in ["keen", "keen5", "keen1", "keen3", "wolf"] {
        let desk = Desk::unpacked(game);
        let before = desk.mod_files("mod");
        for form in FORMS {
            write_export(&desk, form, |_, _| {});
            let run = desk.ok("import mod bmp");
            assert_holds(&run.out, &["Nothing was changed"]);
            assert_eq!(run.err, "", "{game} {form:?}");
            assert!(desk.mod_files("mod") == before, "{game} {form:?}");
        }
    }
}

#[test]
fn seeded_edits_reach_the_game_and_one_undo_takes_them_back() {
    let mut rng = Rng::with_seed(37);
    for name in ["keen", "keen1", "wolf"] {
        let desk = Desk::unpacked(name);
        let before = desk.mod_files("mod");
        let game = desk.open("game");
        for form in FORMS {
            let mut editor = game.edit();
            for entry in exported_entries(&game) {
                let mut asset = game.read(entry).unwrap();
                edit_at_random(&mut asset, &mut rng);
                editor.set_unchecked(entry, &asset).unwrap();
            }
            desk.write_all("bmp", &export(&game, &editor, form));
            desk.ok("import mod bmp");
            assert_holds(&desk.ok("import mod bmp").out, &["Nothing was changed"]);

            let packed = desk.pack("");
            for entry in exported_entries(&game) {
                let found = asset(&packed, entry.file(), entry.index());
                assert!(found == editor.read(entry).unwrap(), "{name} {form:?} {entry:?}");
            }
            desk.ok("undo mod");
            assert!(desk.mod_files("mod") == before, "{name} {form:?}");
        }
    }
}

#[test]
fn the_mods_own_edits_stay_unless_the_import_is_forced() {
    let desk = Desk::unpacked("keen");
    desk.paint("mod/graphics/pictures/0005.png", |image| image.set(0, 0, WHITE));
    desk.paint("mod/graphics/tiles/0014_background.png", |sheet| {
        sheet.set(16, 0, WHITE);
        sheet.set(32, 0, WHITE);
    });
    desk.replace(FIGURES, "[0008]", "# Mine\n[0008]");
    let mine = desk.pack("");
    write_export(&desk, Form::EightBit, |game, editor| {
        change(game, editor, BACKGROUND, |asset| {
            let Asset::Tiles(sheet) = asset else { panic!() };
            sheet.tiles[2..4].fill(plain_tile(3));
        });
        change(game, editor, SPRITE, |asset| {
            let Asset::Sprite(sprite) = asset else { panic!() };
            sprite.hitbox = sprite.origin.map(|[x, y]| [x, y, x + 32, y + 48]);
        });
    });

    assert_holds(&desk.ok("import mod bmp").err, &["0014_background.png: tile 2", "--force"]);
    let merged = desk.pack("");
    assert_eq!(tiles(&merged, BACKGROUND).tiles[..3], tiles(&mine, BACKGROUND).tiles[..3]);
    assert_eq!(tiles(&merged, BACKGROUND).tiles[3], plain_tile(3));
    assert_eq!(image(&merged, GRAPHICS, 5), image(&mine, GRAPHICS, 5));
    let [left, top, right, bottom] = sprite(&merged, GRAPHICS, SPRITE).hitbox.unwrap();
    assert_eq!([right - left, bottom - top], [32, 48]);
    assert_holds(&desk.text(FIGURES), &["# Mine\n[0008]"]);

    assert_holds(&desk.ok("import mod bmp --force").out, &["is set aside"]);
    let forced = tiles(&desk.pack(""), BACKGROUND);
    assert_eq!(forced.tiles[1..3], [tiles(&mine, BACKGROUND).tiles[1].clone(), plain_tile(3)]);
}

#[test]
fn a_file_of_the_mod_that_cannot_be_read_is_not_overwritten() {
    let desk = Desk::unpacked("keen");
    desk.write("mod/graphics/pictures/0004.png", "half saved");
    write_export(&desk, Form::EightBit, |game, editor| {
        change(game, editor, PICTURE, |asset| edit_at_random(asset, &mut Rng::with_seed(1)));
    });
    assert_holds(&desk.ok("import mod bmp").err, &["0004.png", "--force"]);
    assert_eq!(desk.text("mod/graphics/pictures/0004.png"), "half saved");
}

#[test]
fn an_export_of_another_game_or_version_is_refused() {
    let desk = Desk::unpacked("wolf");
    desk.write("bmp/notes.txt", "");
    assert_holds(&desk.fails("import mod bmp"), &["no files from ModId", "wl1_pic_0000.bmp"]);
    desk.write("bmp/CK5_PIC_0000.BMP", "");
    assert_holds(&desk.fails("import mod bmp"), &["CK5_PIC_0000.BMP is from another game"]);

    write_export(&desk, Form::EightBit, |_, _| {});
    for number in 0..7 {
        let next = desk.read(&format!("bmp/wl1_pic_{:04}.bmp", number + 1));
        desk.write(&format!("bmp/wl1_pic_{number:04}.bmp"), next);
    }
    assert_holds(&desk.fails("import mod bmp"), &["another version", "--force"]);
}

#[test]
fn an_incomplete_export_gives_what_it_has_and_a_damaged_one_nothing() {
    let desk = Desk::unpacked("keen");
    write_export(&desk, Form::FourBit, |game, editor| {
        change(game, editor, PICTURE, |asset| edit_at_random(asset, &mut Rng::with_seed(1)));
    });
    let good = desk.files("bmp");
    let cut_sprite = good["ck4_sprite_0001.bmp"][..130].to_vec();
    for (name, bytes, words) in [
        ("ck4_sprite_0001.bmp", cut_sprite, "cut short"),
        ("ck4_tile16.bmp", good["ck4_pic_0001.bmp"].clone(), "must be 288 wide"),
        ("ck4_sprites.txt", b"0: [0, 0, 1, 1], [0, 0], 4\n1: [0, 0], 4".to_vec(), "line 2"),
        ("ck4_sprites.txt", b"0: [0, 0, 1, 1], [3000, 0], 4".to_vec(), "from -2048 to 2047"),
    ] {
        desk.write(&format!("bmp/{name}"), bytes);
        assert_holds(&desk.fails("import mod bmp"), &[name, words]);
        desk.write_all("bmp", &good);
    }

    desk.remove("bmp/ck4_sprites.txt");
    desk.remove("bmp/ck4_pic_0002.bmp");
    desk.write("bmp/ck4_pic_0002.png", "");
    let said = desk.ok("import mod bmp").err;
    assert_holds(&said, &["lacks ck4_pic_0002.bmp and 1 more", "not read ck4_pic_0002.png"]);
    assert_eq!(edited_paths(&desk), ["graphics/pictures/0004.png"]);
}

#[test]
fn a_new_text_needs_the_definition_file_if_it_resembles_none() {
    let desk = Desk::unpacked("keen");
    desk.write("bmp/ck4_txt_story.txt", "^P\r\nAll new\r\n^E\r\n");
    desk.write("bmp/ck4_txt_more.txt", "^P\r\nAnd more\r\n^E\r\n");
    assert_holds(&desk.ok("import mod bmp").err, &["ck4_txt_more.txt and 1 more", ".def"]);
    assert!(edited_paths(&desk).is_empty());

    desk.write("bmp/my.def", "GALAXY\n GAMEEXT CK4\n TEXT x story");
    assert_holds(&desk.fails("import mod bmp"), &["my.def: line 3"]);
    // This project has 18 more tiles than the game.
    desk.write("bmp/my.def", "GAMEEXT CK4\n TILE32M 0 104\n TEXT 0x68 Story # a\n TEXT 300 more");
    assert_holds(&desk.ok("import mod bmp").err, &["no chunk of this game for ck4_txt_more.txt"]);
    assert_eq!(asset(&desk.pack(""), GRAPHICS, TEXT), Asset::Text("^P\nAll new\n^E\n".into()));
}

#[test]
fn further_numbers_and_a_taller_sheet_are_additions() {
    let desk = Desk::unpacked("keen");
    let before = desk.mod_files("mod");
    let game = desk.open("game");
    write_export(&desk, Form::EightBit, |_, _| {});
    let mut taller = tiles(&game, FOREGROUND);
    taller.tiles.resize(72, None);
    taller.tiles[40] = plain_tile(5);
    desk.write("bmp/ck4_tile16m.bmp", sheet_bmp(&taller, Some(Form::EightBit)));
    desk.write("bmp/ck4_pic_0003.bmp", desk.read("bmp/ck4_pic_0001.bmp"));
    desk.write("bmp/ck4_picm_0001.bmp", desk.read("bmp/ck4_picm_0000.bmp"));
    desk.write("bmp/ck4_sprite_0004.bmp", desk.read("bmp/ck4_sprite_0000.bmp"));
    desk.change("bmp/ck4_sprites.txt", |list| list.extend(b"4: [1, 2, 3, 4], [-1, 5], 2\n"));

    assert_holds(&desk.ok("import mod bmp").err, &["no place for ck4_picm_0001.bmp"]);
    assert_holds(&desk.ok("import mod bmp").out, &["Nothing was changed"]);
    assert_holds(&desk.text("mod/levels/foreground.tsx"), &["<tile id=\"53\">"]);
    for (added, copied) in [
        ("pictures/added/0001_modid_picture_3", "pictures/0005"),
        ("sprites/added/0001_modid_sprite_4", "sprites/0008"),
    ] {
        let [added, copied] = [added, copied].map(|name| format!("mod/graphics/{name}.png"));
        assert!(desk.read(&added) == desk.read(&copied), "{added}");
    }
    let section = "[modid_sprite_4]\norigin = [-1, 5]\nhitbox = [0, 7, 2, 9]\nshifts = 2\n";
    assert_holds(&desk.text(FIGURES), &[section]);
    let sheet = Rgba::read(&desk.read("mod/graphics/tiles/0050_foreground.png"));
    let third_row = &sheet.pixels[32 * sheet.width..];
    assert_eq!(third_row.len(), 16 * sheet.width);
    assert_eq!(third_row[4 * 16], [0xAA, 0, 0xAA, 255]);
    assert_eq!(third_row.iter().filter(|[.., alpha]| *alpha > 0).count(), 16 * 16);

    desk.ok("undo mod");
    assert!(desk.mod_files("mod") == before);
}

#[test]
fn a_bitmap_in_place_of_its_png_is_no_edit() {
    for (name, places) in [
        (
            "keen",
            &[
                ("ck4_fon_0000", "fonts/0003"),
                ("ck4_picm_0000", "masked_pictures/0007"),
                ("ck4_sprite_0000", "sprites/0008"),
                ("ck4_sprite_0003", "sprites/0011"),
                ("ck4_tile8", "tiles/0012"),
                ("ck4_tile8m", "tiles/0013"),
                ("ck4_tile16", "tiles/0014"),
                ("ck4_tile16m", "tiles/0050"),
            ][..],
        ),
        ("keen1", &[("ck1_sprite_0001", "sprites/0001"), ("ck1_tile16", "tiles/0002")]),
        (
            "wolf",
            &[
                ("wl1_fon_0000", "fonts/0001"),
                ("wl1_pic_0000", "pictures/0002"),
                ("wl1_tile8", "tiles/0010"),
            ],
        ),
    ] {
        let desk = Desk::unpacked(name);
        for form in FORMS {
            write_export(&desk, form, |_, _| {});
            for (bitmap, place) in places {
                desk.write(
                    &format!("mod/graphics/{place}.bmp"),
                    desk.read(&format!("bmp/{bitmap}.bmp")),
                );
            }
            assert_eq!(desk.ok("status mod").err, "", "{name} {form:?}");
            assert_eq!(edited_paths(&desk), [""; 0], "{name} {form:?}");
        }
    }
}

#[test]
fn a_single_sprite_keeps_its_own_size_and_loses_its_panes() {
    let desk = Desk::unpacked("keen1");
    let mut new = sprite(&desk.open("game"), "EGASPRIT.CK1", 0);
    new.image = Image::from_fn(24, 5, |x, y| if x == y { Pixel::CLEAR } else { Pixel::opaque(12) });
    new.hitbox = Some([16, 32, 160, 48]);
    let png = desk.mod_files("mod").into_keys().find(|path| path.contains("sprites/0000")).unwrap();
    for form in FORMS {
        desk.write("ck1_sprite_0000.bmp", sprite_bmp(&new, form));
        for flags in [String::new(), format!("--as {png}")] {
            desk.ok(&format!("import mod ck1_sprite_0000.bmp {flags}"));
            assert_eq!(sprite(&desk.pack(""), "EGASPRIT.CK1", 0), new, "{form:?} {flags}");
            desk.ok("undo mod");
        }
    }

    desk.write("mod/graphics/sprites/0000.bmp", sprite_bmp(&new, Form::FourBit));
    assert_holds(&desk.ok("pack mod -o out").err, &["its hitbox pane is edited"]);
    assert_eq!(sprite(&desk.open("out"), "EGASPRIT.CK1", 0).image, new.image);
}

#[test]
fn a_placeholder_never_becomes_art() {
    let desk = Desk::unpacked("keen");
    let original = tiles(&desk.open("game"), FOREGROUND);
    let stored = original.tiles.iter().rposition(Option::is_some).unwrap();
    let mut erased = original.clone();
    erased.tiles[stored] = None;
    desk.write("sheet.bmp", sheet_bmp(&erased, Some(Form::EightBit)));

    desk.ok("import mod sheet.bmp --as foreground --at 0");
    assert_eq!(tiles(&desk.pack(""), FOREGROUND), original);
    assert_holds(&desk.ok("import mod sheet.bmp --as foreground").err, &["made blank"]);
    erased.tiles[stored] = Some(Image::filled(16, 16, Pixel::CLEAR));
    assert_eq!(tiles(&desk.pack(""), FOREGROUND), erased);
    desk.ok("restore mod graphics");

    // With -nosparse, the cells of the tiles that the game lacks are black.
    let mut without_marks = original;
    without_marks.tiles.iter_mut().for_each(|tile| *tile = tile.take().or(plain_tile(0)));
    desk.write("ck4_tile16m.bmp", sheet_bmp(&without_marks, Some(Form::FourBit)));
    assert_holds(&desk.ok("import mod ck4_tile16m.bmp").out, &["Nothing was changed"]);
}

#[test]
fn a_mod_of_an_earlier_release_still_reads_the_panes_as_art() {
    let desk = Desk::unpacked("keen");
    let original = sprite(&desk.open("game"), GRAPHICS, SPRITE);
    desk.replace("mod/manifest.json", "\"format_version\": 4", "\"format_version\": 3");
    desk.write("mod/graphics/sprites/0008.bmp", sprite_bmp(&original, Form::FourBit));
    let wide = image(&desk.pack(""), GRAPHICS, SPRITE);
    assert_eq!(wide.width(), 3 * original.image.width());
    desk.ok("upgrade mod");
    assert_eq!(image(&desk.pack(""), GRAPHICS, SPRITE), wide);
}
