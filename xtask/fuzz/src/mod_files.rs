//! The files that a modder edits or imports.

use std::sync::LazyLock;

use idformats::Kind;
use idformats::asset::{Asset, DigitalSound, Image, Pixel, Sprite};

use extract::formats::{
    self, Converter, Notes, sheet_json, sprite_file, sprite_sheet, text, tiled, toml_file, wav,
};
use extract::import::bank::Bank;
use extract::import::{effect, score, song};

use crate::games::{self, Sample};
use crate::{Seed, Target, pick};

macro_rules! target {
    ($name:literal, $kinds:expr) => {{
        static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| cases($kinds));
        Target {
            name: $name,
            run: |case, bytes| pick(&CASES, case).run(bytes),
            seeds: || CASES.iter().map(Case::seed).enumerate().collect(),
        }
    }};
}

pub const TARGETS: &[Target] = &[
    target!("image", &[Kind::Picture, Kind::MaskedPicture, Kind::Sprite, Kind::Font, Kind::Tiles]),
    target!("map", &[Kind::Level]),
    target!(
        "text-files",
        &[Kind::SoundPc, Kind::SoundAdlib, Kind::Settings, Kind::Text, Kind::Music]
    ),
    Target { name: "side-files", run: side_file, seeds: side_file_seeds },
    Target {
        name: "wav",
        run: wav,
        seeds: || vec![(0, wav::write(&DigitalSound(vec![9; 9])).unwrap())],
    },
    Target { name: "sheet-json", run: sheet, seeds: || vec![(0, SHEET.into())] },
    Target {
        name: "carry-over",
        run: carry_over,
        seeds: || vec![(0, TOML.into()), (1, MAP.into())],
    },
    Target { name: "midi", run: midi, seeds: midi_seeds },
];

struct Case {
    converter: Converter<'static>,
    sample: Sample,
    path: String,
}

fn cases(kinds: &[Kind]) -> Vec<Case> {
    let case = |mut sample: Sample| {
        if let Asset::Level(level) = &mut sample.asset {
            *level = games::corner_of(level);
        }
        let path = format!("levels/0.{}", formats::extension(&sample.asset));
        Case { converter: Converter::new(sample.game), sample, path }
    };
    let is_small = |case: &Case| {
        formats::image_of(&case.sample.asset).is_none_or(|image| games::is_small(&image))
            && case.seed().len() <= 2500
    };
    games::samples(kinds).into_iter().map(case).filter(is_small).collect()
}

impl Case {
    fn seed(&self) -> Vec<u8> {
        self.converter.write(self.sample.entry, &self.sample.asset, &self.path).unwrap()
    }

    /// What is accepted must export and import as the same asset.
    fn run(&self, bytes: &[u8]) {
        let Self { converter, sample: Sample { game, entry, asset: old }, path } = self;
        let notes = &mut Notes::default();
        let allowance = formats::allowance::Allowance::new(game);
        let account = allowance.account(path);
        let Ok(asset) = converter.read(entry, Some(old), account, bytes, notes) else { return };
        // A level's tilesets hold only the values that the game had, and a text's form is guessed.
        if asset != *old
            && !matches!(asset, Asset::Level(_) | Asset::Text(_))
            && game.edit().set(entry, &asset).is_ok()
        {
            let file = converter.write(entry, &asset, path).unwrap();
            assert!(converter.read(entry, Some(&asset), account, &file, notes).unwrap() == asset);
        }
    }
}

fn side_file_seeds() -> Vec<Seed> {
    let sprites = "[0130]\norigin = [0, -1.5]\nhitbox = [0, 0, 15, 31]\nshifts = 4\n";
    let tileset = r#"<tileset name="foreground" objectalignment="top"><tileoffset x="1" y="0"/><tile id="1">
<properties><property name="top" type="int" value="1"/><property name="flags" value="door"/></properties>
<animation><frame tileid="1" duration="100"/><frame tileid="2" duration="100"/></animation></tile></tileset>"#;
    let colors = "0 1 2\n".repeat(256);
    let palettes =
        [format!("GIMP Palette\nName: a\n#\n{colors}"), format!("JASC-PAL\n0100\n256\n{colors}")];
    [(0, sprites.into()), (1, tileset.into())]
        .into_iter()
        .chain(palettes.map(|text| (2, text.into())))
        .collect()
}

/// sprites.toml, a tileset and a palette.
fn side_file(case: usize, bytes: &[u8]) {
    static KEEN: LazyLock<Converter<'_>> = LazyLock::new(|| Converter::new(games::game("keen")));
    let source = || text::decode(bytes).unwrap_or_default();
    let notes = &mut Notes::default();
    match case % 3 {
        0 => {
            let all = sprite_file::read(&source(), notes).unwrap_or_default();
            sprite_file::check(&all, &[sprite_file::SpriteKey::Number(130)], notes);
            let mut sprite = Sprite::new(Image::default());
            sprite.origin = Some([0; 2]);
            sprite.hitbox = Some([0; 4]);
            for figures in all.values() {
                let _ = figures.apply(&mut sprite);
            }
        }
        1 => {
            let mut properties = KEEN.game.tile_properties();
            drop(tiled::read_tileset(
                &source(),
                "foreground",
                &KEEN.tilesets,
                properties.as_mut(),
                notes,
            ));
        }
        _ => assert!(
            formats::palette::read(bytes).ok().is_none_or(|palette| palette.colors().len() == 256)
        ),
    }
}

const SHEET: &str = r#"{"frames":{"a 0":{"frame":{"x":0,"y":0,"w":4,"h":4},"spriteSourceSize":{"x":1,"y":1},
"sourceSize":{"w":8,"h":8},"exported":{"cell":"","image":"","corner":{"x":1,"y":1}}}},"meta":{"size":{"w":8,"h":8},
"frameTags":[{"name":"a","from":0,"to":0}],"slices":[{"name":"origin","keys":[{"pivot":{"x":2,"y":2}}]}]}}"#;

/// Each frame that is accepted can be cut from its sheet.
fn sheet(_: usize, bytes: &[u8]) {
    let Ok(description) = sheet_json::read(&String::from_utf8_lossy(bytes)) else { return };
    let is_small = |size: sprite_sheet::Size| size.w <= 64 && size.h <= 64;
    if !is_small(description.size) {
        return;
    }
    let (width, height) = description.size.in_pixels();
    let image = Image::filled(width, height, Pixel::opaque(1));
    let mut sprite = Sprite::new(Image::filled(8, 2, Pixel::CLEAR));
    sprite.origin = Some([0; 2]);
    let old = Asset::Sprite(sprite);
    for frame in description.frames.iter().filter(|frame| is_small(frame.place.size)) {
        let corner = frame.exported.as_ref().map(|was| was.corner).or(description.origin);
        drop(sprite_sheet::cut(&frame.place.read_cell(&image), &old, corner.unwrap_or_default()));
    }
}

const TOML: &str = "# Ours\n[01] # a\nlives = 3 # b\nhits = [1, # c\n 2]\nname.x = 'd'\n# e\n";
const MAP: &str = r#"<map nextlayerid="3"><!-- a --><layer id="1" name="b"/><group id="2" name="c">
<objectgroup id="3" name="d"><object id="1"/></objectgroup></group><wangsets/></map>"#;

/// What is carried from one version of a file into another leaves a file that can be read.
fn carry_over(case: usize, bytes: &[u8]) {
    let Ok(source) = text::decode(bytes) else { return };
    if case % 2 == 1 {
        for (target, donor) in [(MAP, source.as_str()), (&source, MAP)] {
            drop(tiled::with_additions(target, donor));
            drop(tiled::first_missing_addition(donor, &[target.into()]));
        }
        return;
    }
    for (file, donor) in [(TOML, source.as_str()), (&source, TOML)] {
        if let Ok(combined) = toml_file::with_comments(file, donor, "") {
            toml_file::with_values(&combined, TOML, "").unwrap();
        }
    }
}

fn wav(_: usize, bytes: &[u8]) {
    if let Ok((samples, _)) = wav::read_samples(bytes) {
        assert!(samples.iter().all(|sample| sample.abs() <= 1.0));
    }
}

fn midi_seeds() -> Vec<Seed> {
    let track = b"\0\xFF\x51\x03\x07\xA1\x20\0\xC0\x05\0\x90\x3C\x40\x10\x40\x40\0\xE0\0\x50\0\xB0\x40\x7F\0\x65\0\0\x64\0\0\x06\x0C\
        \x10\x80\x3C\0\0\x99\x24\x60\x10\xB0\x7B\0\0\xFF\x2F\0";
    let file =
        [b"MThd\0\0\0\x06\0\0\0\x01\0\x60MTrk", &(track.len() as u32).to_be_bytes()[..], track]
            .concat();
    (0..4).map(|case| (case, file.clone())).collect()
}

/// As a song, as either effect, and as a song with a bank that is made of the same bytes.
fn midi(case: usize, bytes: &[u8]) {
    static BANK: LazyLock<Bank> = LazyLock::new(Bank::built_in);
    let Ok(score) = score::read(bytes) else { return };
    let fits = |bank: &Bank| assert!(song::play(&score, bank, 560).music.to_imf().is_ok());
    match case % 4 {
        0 => fits(&BANK),
        1 => drop(effect::from_score(&score, &BANK, Asset::PcSound(Default::default()))),
        2 => drop(effect::from_score(&score, &BANK, Asset::AdlibSound(Default::default()))),
        _ => fits(
            &Bank::from_op2(&[b"#OPL_II#", &bytes.repeat(6300 / bytes.len() + 1)[..]].concat())
                .unwrap(),
        ),
    }
}
