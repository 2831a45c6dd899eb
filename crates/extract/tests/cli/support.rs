//! What the tests share: a temporary folder to run `extract` in, and helpers for images and games.

use std::collections::BTreeMap;
use std::fs;
use std::io::{Cursor, Read, Write};
use std::path::{Path, PathBuf};
use std::process::Command;

use idformats::Game;
use idformats::asset::{Asset, Image, Level};
use serde_json::Value;

/// The synthetic games that every general test runs on.
pub const GAMES: [&str; 11] = [
    "keen",
    "keen5",
    "catacomb",
    "keen-mod",
    "keen-cga",
    "dreams",
    "wolf",
    "dave",
    "keen1",
    "keen1-mod",
    "keen3",
];

/// File contents by their paths, which have `/` on every system.
pub type Files = BTreeMap<String, Vec<u8>>;

pub fn testdata(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(name)
}

/// Reads all files below a folder.
pub fn read_files(folder: &Path) -> Files {
    let files = walkdir::WalkDir::new(folder)
        .into_iter()
        .map(Result::unwrap)
        .filter(|item| item.file_type().is_file());
    let name =
        |path: &Path| path.strip_prefix(folder).unwrap().to_str().unwrap().replace('\\', "/");
    files.map(|item| (name(item.path()), fs::read(item.path()).unwrap())).collect()
}

/// The exit code and the output of a finished command. Paths in the output have `/`.
pub struct Run {
    pub code: Option<i32>,
    pub out: String,
    pub err: String,
}

impl Run {
    pub fn of(command: &mut Command) -> Self {
        let output = command.output().unwrap();
        let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).replace('\\', "/");
        Self { code: output.status.code(), out: text(&output.stdout), err: text(&output.stderr) }
    }
}

/// A temporary folder in which commands run, so that their messages hold no absolute paths. By
/// convention the game is in `game`, its mod in `mod`, and the packed game in `out`.
pub struct Desk(tempfile::TempDir);

impl Desk {
    pub fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    /// Makes a desk with a copy of a synthetic game in `game`.
    pub fn with(game: &str) -> Self {
        let desk = Self::empty();
        desk.write_all("game", &read_files(&testdata(game)));
        desk
    }

    /// Makes a desk with a game in `game`, and unpacks it to `mod`.
    pub fn unpacked(game: &str) -> Self {
        let desk = Self::with(game);
        desk.ok("unpack game -o mod");
        desk
    }

    /// Makes a desk with a game in `game`, and unpacks it to `mod` with `--raw`.
    pub fn raw(game: &str) -> Self {
        let desk = Self::with(game);
        desk.ok("unpack game -o mod --raw");
        desk
    }

    pub fn path(&self, path: &str) -> PathBuf {
        self.0.path().join(path)
    }

    pub fn read(&self, path: &str) -> Vec<u8> {
        fs::read(self.path(path)).unwrap_or_else(|error| panic!("{path}: {error}"))
    }

    pub fn text(&self, path: &str) -> String {
        String::from_utf8(self.read(path)).unwrap()
    }

    pub fn files(&self, folder: &str) -> Files {
        read_files(&self.path(folder))
    }

    /// Reads a mod's files, without what `.extract` remembers of earlier commands.
    pub fn mod_files(&self, folder: &str) -> Files {
        let mut files = self.files(folder);
        files.retain(|path, _| !path.starts_with(".extract/"));
        files
    }

    pub fn write(&self, path: &str, bytes: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), bytes).unwrap();
    }

    pub fn write_all(&self, folder: &str, files: &Files) {
        for (name, bytes) in files {
            self.write(&format!("{folder}/{name}"), bytes);
        }
    }

    /// Edits the bytes of a file.
    pub fn change(&self, path: &str, change: impl FnOnce(&mut Vec<u8>)) {
        let mut bytes = self.read(path);
        change(&mut bytes);
        self.write(path, bytes);
    }

    /// Replaces the first occurrence of `old` in a text file. Fails the test if there is none.
    #[track_caller]
    pub fn replace(&self, path: &str, old: &str, new: &str) {
        let text = self.text(path);
        assert!(text.contains(old), "{path} does not hold {old}");
        self.write(path, text.replacen(old, new, 1));
    }

    /// Deletes a file or a whole folder.
    pub fn remove(&self, path: &str) {
        fs::remove_file(self.path(path)).or_else(|_| fs::remove_dir_all(self.path(path))).unwrap();
    }

    /// Prepares `extract` with these arguments, which are split at spaces.
    pub fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_extract"));
        command.args(arguments.split_whitespace()).current_dir(self.0.path());
        command
    }

    pub fn run(&self, arguments: &str) -> Run {
        Run::of(&mut self.command(arguments))
    }

    /// Runs a command that must succeed.
    #[track_caller]
    pub fn ok(&self, arguments: &str) -> Run {
        let run = self.run(arguments);
        assert_eq!(run.code, Some(0), "{arguments}: {}", run.err);
        run
    }

    /// Runs a command that must fail and change nothing on the desk. Gives its standard error.
    #[track_caller]
    pub fn fails(&self, arguments: &str) -> String {
        let before = self.files("");
        let run = self.run(arguments);
        assert_eq!(run.code, Some(1), "{arguments}: {}{}", run.out, run.err);
        assert!(self.files("") == before, "{arguments} failed, but changed files");
        run.err
    }

    /// Runs a command with `--json`, and parses its output.
    #[track_caller]
    pub fn json(&self, arguments: &str) -> Value {
        serde_json::from_slice(&self.command(arguments).arg("--json").output().unwrap().stdout)
            .unwrap()
    }

    /// Opens the game in a folder of the desk.
    pub fn open(&self, folder: &str) -> Game {
        Game::open(self.files(folder).into_iter().collect()).unwrap()
    }

    /// Packs `mod` to `out`, and opens that.
    #[track_caller]
    pub fn pack(&self, flags: &str) -> Game {
        self.ok(&format!("pack mod -o out {flags}"));
        self.open("out")
    }

    /// Checks that `mod` packs to the same bytes as `game`.
    #[track_caller]
    pub fn assert_packs_unchanged(&self) {
        let run = self.ok("pack mod -o out");
        assert!(self.files("out") == self.files("game"), "{}", run.out);
    }

    /// Gives an image's pixels to `change`, and saves it as RGBA.
    pub fn paint(&self, path: &str, change: impl FnOnce(&mut Rgba)) {
        let mut image = Rgba::read(&self.read(path));
        change(&mut image);
        self.write(path, image.to_png());
    }
}

/// Checks that `text` contains each of the `parts`.
#[track_caller]
pub fn assert_holds(text: &str, parts: &[&str]) {
    for part in parts {
        assert!(text.contains(part), "{part:?} is not in:\n{text}");
    }
}

/// Reads the asset in one chunk of a game.
pub fn asset(game: &Game, file: &str, index: usize) -> Asset {
    game.read(game.entry(file, index).unwrap()).unwrap()
}

/// Reads the pixels of a picture or sprite.
pub fn image(game: &Game, file: &str, index: usize) -> Image {
    match asset(game, file, index) {
        Asset::Picture(image) => image,
        Asset::Sprite(sprite) => sprite.image,
        other => panic!("{other:?}"),
    }
}

pub fn level(game: &Game, file: &str, index: usize) -> Level {
    let Asset::Level(level) = asset(game, file, index) else { panic!("no level") };
    level
}

/// Gives random bytes, the same on every run.
pub fn noise(len: usize) -> Vec<u8> {
    let mut bytes = vec![0; len];
    fastrand::Rng::with_seed(7).fill(&mut bytes);
    bytes
}

/// Makes a zip of these files.
pub fn zip<N: AsRef<str>, B: AsRef<[u8]>>(files: impl IntoIterator<Item = (N, B)>) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in files {
        zip.start_file(name.as_ref(), zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes.as_ref()).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

/// Reads all files of a zip.
pub fn unzip(bytes: &[u8]) -> Files {
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut files = Files::new();
    for index in 0..zip.len() {
        let mut entry = zip.by_index(index).unwrap();
        let mut content = Vec::new();
        entry.read_to_end(&mut content).unwrap();
        files.insert(entry.name().unwrap().into(), content);
    }
    files
}

pub const RED: [u8; 4] = [0xAA, 0, 0, 255];
pub const WHITE: [u8; 4] = [255; 4];

/// An image as a paint program sees it, with its pixels row by row.
pub struct Rgba {
    pub width: usize,
    pub pixels: Vec<[u8; 4]>,
}

impl Rgba {
    pub fn filled(width: usize, height: usize, color: [u8; 4]) -> Self {
        Self { width, pixels: vec![color; width * height] }
    }

    /// Decodes a PNG file.
    pub fn read(bytes: &[u8]) -> Self {
        let mut decoder = png::Decoder::new(Cursor::new(bytes));
        decoder.set_transformations(png::Transformations::ALPHA);
        let mut reader = decoder.read_info().unwrap();
        let mut buffer = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut buffer).unwrap().width as usize;
        Self { width, pixels: buffer.as_chunks().0.to_vec() }
    }

    pub fn set(&mut self, x: usize, y: usize, color: [u8; 4]) {
        self.pixels[y * self.width + x] = color;
    }

    /// Encodes a PNG of this image's size in another colour type. `data` holds the pixels in that
    /// type, and `palette` is empty or RGBA.
    pub fn save_as(
        &self,
        color: png::ColorType,
        depth: png::BitDepth,
        palette: &[[u8; 4]],
        data: &[u8],
    ) -> Vec<u8> {
        let mut file = Vec::new();
        let mut encoder = png::Encoder::new(
            &mut file,
            self.width as u32,
            (self.pixels.len() / self.width) as u32,
        );
        encoder.set_color(color);
        encoder.set_depth(depth);
        if !palette.is_empty() {
            encoder.set_palette(
                palette.iter().flat_map(|color| color[..3].to_vec()).collect::<Vec<_>>(),
            );
            encoder.set_trns(palette.iter().map(|color| color[3]).collect::<Vec<_>>());
        }
        encoder.write_header().unwrap().write_image_data(data).unwrap();
        file
    }

    pub fn to_png(&self) -> Vec<u8> {
        self.save_as(png::ColorType::Rgba, png::BitDepth::Eight, &[], self.pixels.as_flattened())
    }
}
