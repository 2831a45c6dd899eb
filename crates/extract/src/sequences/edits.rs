//! Makes the random edits of a sequence, and prepares its commands.

use std::fs;
use std::io::Cursor;

use fastrand::Rng;
use image::{ImageFormat, Rgba, RgbaImage};

use super::desk::{Desk, Files, SHARED_MODS};
use crate::disk::steps::faults::Fault;
use crate::paths;

/// Colours of the EGA palette.
const COLORS: [[u8; 4]; 3] = [[0xAA, 0, 0, 255], [0, 0xAA, 0, 255], [255, 255, 255, 255]];

/// Makes one edit. With `may_break`, it may leave a file that cannot be read.
pub fn make_one(desk: &mut Desk<'_>, rng: &mut Rng, may_break: bool) {
    let files = desk.files("mod");
    // The mark makes each text that is written differ from all others.
    let mark = rng.u32(..);
    let text = |path: &str| String::from_utf8_lossy(&files[path]).into_owned();
    let image = pick(&files, rng, "graphics/", "png").filter(|path| !path.contains("fonts"));
    let (path, bytes) = match rng.usize(..if may_break { 24 } else { 22 }) {
        0..6 if let Some(path) = image => (path.clone(), painted(&files[&path], rng)),
        6..9 if let Some(path) = pick(&files, rng, "", "toml") => {
            let edited =
                text(&path).replacen("priority = 0", &format!("priority = {}", mark % 9), 1);
            (path, Some(format!("{edited}# Note {mark}\n").into()))
        }
        9..12 if let Some(path) = pick(&files, rng, "levels/", "tmx") => {
            let notes = format!("<objectgroup name=\"notes {mark}\"/></map>");
            let edited = text(&path).replacen("</map>", &notes, 1);
            let renamed =
                edited.replacen("value=\"Meadow\"", &format!("value=\"M{}\"", mark % 3), 1);
            (path, Some(if rng.bool() { renamed } else { edited }.into()))
        }
        12..14 if let Some(path) = pick(&files, rng, "levels/", "tsx") => {
            let edited =
                text(&path).replacen("</tileset>", &format!("<!-- {mark} --></tileset>"), 1);
            (path, Some(edited.into()))
        }
        14..16 => {
            let name = ["a", "b", "zzz"][rng.usize(..3)];
            (
                format!("patches/{name}.pat"),
                Some(format!("# {mark}\n%patch $900 {}\n", mark % 3).into()),
            )
        }
        16..18 if let Some(path) = image => {
            // The image gets a name of the modder's, and the listed file goes.
            let Some(bytes) = painted(&files[&path], rng) else { return };
            desk.save(&path, None);
            (format!("{}_mine.png", paths::stem(&path)), Some(bytes))
        }
        18 => ("art/sketch.xcf".into(), Some(format!("Layers {mark}").into())),
        22 if let Some(path) = image => (path, None),
        23 if let Some(path) = image => (path, Some(format!("Cut short {mark}").into())),
        _ => ("README.md".into(), Some(format!("Plans {mark}").into())),
    };
    desk.save(&path, bytes);
}

/// Picks a random file with this extension from below `folder`.
fn pick(files: &Files, rng: &mut Rng, folder: &str, extension: &str) -> Option<String> {
    let fits = |path: &&String| path.starts_with(folder) && paths::extension(path) == extension;
    let fitting: Vec<&String> = files.keys().filter(fits).collect();
    rng.choice(fitting).cloned()
}

/// Repaints a pixel near the corner of an image. Gives `None` if an edit has broken the file.
fn painted(png: &[u8], rng: &mut Rng) -> Option<Vec<u8>> {
    let mut image = image::load_from_memory(png).ok()?.into_rgba8();
    let (x, y) = (rng.u32(..image.width().min(8)), rng.u32(..image.height().min(8)));
    image.put_pixel(x, y, Rgba(COLORS[rng.usize(..COLORS.len())]));
    Some(encode(&image))
}

fn encode(image: &RgbaImage) -> Vec<u8> {
    let mut file = Cursor::new(Vec::new());
    image.write_to(&mut file, ImageFormat::Png).unwrap();
    file.into_inner()
}

/// Does what leads up to a command of this kind, and gives the command.
pub fn prepare_command(desk: &mut Desk<'_>, rng: &mut Rng, kind: &str) -> Option<String> {
    let files = desk.files("mod");
    let side = ["mine", "theirs"][rng.usize(..2)];
    let shared = format!("shared{}.zip", rng.usize(..SHARED_MODS));
    Some(match kind {
        "import" => {
            let color = Rgba(COLORS[rng.usize(..COLORS.len())]);
            desk.write("photo.png", &encode(&RgbaImage::from_pixel(16, 16, color)));
            let kind = ["sprite", "picture"][rng.usize(..2)];
            let replaced = pick(&files, rng, &format!("graphics/{kind}s/"), "png")?;
            // The games without sheets are of Keen 4's kind, which takes additions.
            if desk.start.sheet.is_none() && color.0 != COLORS[0] {
                format!("import mod photo.png --add {kind} --name new_{}", files.len())
            } else {
                format!("import mod photo.png --as {replaced}")
            }
        }
        "sheet" => {
            if !desk.path("sheet.png").exists() {
                desk.run(&format!("export mod {} -o sheet.png", desk.start.sheet?), Fault::None);
            }
            let sheet = fs::read(desk.path("sheet.png")).ok()?;
            desk.write("sheet.png", &painted(&sheet, rng)?);
            format!("import mod sheet.png {}", if rng.bool() { "--force" } else { "" })
        }
        "restore" => format!(
            "restore mod {}",
            ["graphics", "levels", "graphics levels audio"][rng.usize(..3)]
        ),
        "upgrade" => format!("upgrade mod {}", if rng.usize(..4) > 0 { "--names" } else { "" }),
        "merge" => format!("apply {shared} mod -o mod --prefer {side}"),
        "merge to a copy" => format!("apply {shared} mod -o both --prefer {side}"),
        "complete" => {
            let original = files.keys().find(|path| path.starts_with("original/"))?;
            desk.save(original, None);
            "apply mod game -o mod".into()
        }
        "unpack" => {
            if rng.usize(..4) > 0 && files.contains_key("manifest.json") {
                desk.save("manifest.json", None);
            }
            format!("unpack game -o mod --force {}", if rng.bool() { "--names" } else { "" })
        }
        _ => format!("export mod {} -o mod/sheet.png --force", desk.start.sheet?),
    })
}
