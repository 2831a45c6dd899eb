//! What the fuzz targets check. An input is a line with a seed's path, then the bytes to try.

// The command line is no library, so its file readers are compiled in here.
#[allow(dead_code, unused_imports)]
#[path = "../../../crates/extract/src/convert/mod.rs"]
mod convert;

use std::collections::BTreeMap;
use std::path::Path;
use std::sync::LazyLock;

use huff_core::{Decoder, Dictionary, Encoder};
use idformats::asset::Asset;
use idformats::compress::{carmack, lzh, lzss, lzw, rlew};
use idformats::exe::Executable;
use idformats::{
    Archive, Editor, Files, Format, Game, HuffFile, Kind, PackOptions, TableKind, Target,
};

static GAMES: LazyLock<BTreeMap<&str, Game>> = LazyLock::new(|| {
    let open = |name| {
        let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata").join(name);
        let paths =
            walkdir::WalkDir::new(&folder).into_iter().flatten().map(walkdir::DirEntry::into_path);
        let files = paths.filter_map(|path| {
            Some((
                path.strip_prefix(&folder).ok()?.to_str()?.to_owned(),
                std::fs::read(&path).ok()?,
            ))
        });
        (name, Game::open(files.collect()).unwrap())
    };
    ["keen", "keen-mod", "keen-cga", "dreams", "dreams-pklite", "wolf", "dave", "keen1", "keen1-mod", "keen3"].map(open).into()
});

/// The game, the path within it, and the bytes.
fn parts(input: &[u8]) -> Option<(&'static Game, &str, &[u8])> {
    let (line, bytes) = input.split_at(input.iter().position(|&byte| byte == b'\n')?);
    let (game, path) = str::from_utf8(line).ok()?.split_once('/')?.1.split_once('/')?;
    Some((GAMES.get(game)?, path, &bytes[1..]))
}

fn body(input: &[u8]) -> &[u8] {
    parts(input).map_or(input, |(.., bytes)| bytes)
}

pub fn huffman(input: &[u8]) {
    let bytes = body(input);
    if let Ok(file) = HuffFile::from_bytes(bytes) {
        assert_eq!(HuffFile::from_bytes(&file.to_bytes().unwrap()).unwrap().data, file.data);
    }
    let Some((nodes, stream)) = bytes
        .get(if HuffFile::has_signature(bytes) { 8 } else { 0 }..)
        .and_then(|b| b.split_at_checked(1020))
    else {
        return;
    };
    let Ok(dictionary) = Dictionary::from_bytes(nodes) else { return };
    let decoder = Decoder::new(&dictionary);
    let careful = decoder.decode_all(stream);
    assert_eq!(decoder.decode(stream, careful.bytes().len()).unwrap(), careful);
    assert!(decoder.decode(stream, careful.bytes().len() + 1).is_err());
    let (again, mut out) = (
        Encoder::new(&dictionary).encode(careful.bytes()).unwrap(),
        vec![0; careful.bytes().len()],
    );
    assert_eq!(decoder.decode_batch(&mut [(again.bytes(), &mut out)]), [Ok(again.bit_len())]);
    assert_eq!(out, careful.bytes());
}

pub fn executable(input: &[u8]) {
    if let Ok(executable) = Executable::parse(body(input)) {
        drop((executable.dictionaries(), executable.offset_tables(&[343, 10_262])));
        assert!(Executable::parse(executable.unpacked()).unwrap().image() == executable.image());
    }
}

pub fn codecs(input: &[u8]) {
    let bytes = &body(input)[..body(input).len().min(4000)];
    let words: Vec<u16> =
        bytes.as_chunks().0.iter().map(|&pair| u16::from_le_bytes(pair)).collect();
    let len = 3 * bytes.len();
    drop((
        rlew::decode(&words, 0xABCD, len),
        carmack::decode(bytes, len),
        lzh::decode(bytes, len),
        lzss::decode(bytes, len),
    ));
    assert_eq!(rlew::decode(&rlew::encode(&words, 0xABCD), 0xABCD, words.len()).unwrap().0, words);
    assert_eq!(carmack::decode(&carmack::encode(&words), words.len()).unwrap(), words);
    assert_eq!(lzh::decode(&lzh::encode(bytes), bytes.len()).unwrap(), bytes);
    assert_eq!(lzss::decode(&lzss::encode(bytes), bytes.len()).unwrap(), bytes);
}

pub fn lzw(input: &[u8]) {
    let bytes = body(input);
    drop(lzw::decode(bytes));
    assert_eq!(lzw::decode(&lzw::encode(bytes).unwrap()).unwrap(), bytes);
}

fn owned<'a>((name, bytes): (&'a str, &[u8])) -> (&'a str, Vec<u8>) {
    (name, bytes.to_vec())
}

/// One archive with its tables as loose files, which opens many times faster than its whole game.
fn alone(game: &Game, archive: &Archive) -> Files {
    let mut files: Files =
        game.files().iter().filter(|(name, _)| archive.files().any(|own| own == *name)).map(owned).collect();
    for table in archive.tables() {
        let stem = match (archive.format(), table.kind()) {
            (Format::Graphics, TableKind::Offsets) => "EGAHEAD",
            (Format::Graphics, _) => "EGADICT",
            (Format::Audio, TableKind::Offsets) => "AUDIOHED",
            (Format::Audio, _) => "AUDIODCT",
            (_, TableKind::MapHeader) => "MAPHEAD",
            (_, TableKind::Dictionary) => "MAPDICT",
            _ => continue,
        };
        files.insert(format!("{stem}.{}", game.id()), table.bytes().to_vec());
    }
    files
}

/// One file of a game is replaced. What opens must pack back to the same bytes.
pub fn archive(input: &[u8]) {
    let Some((game, name, bytes)) = parts(input) else { return };
    let mut files = match game.archives().iter().find(|archive| archive.files().any(|own| own == name)) {
        Some(archive) => alone(game, archive),
        // The EXE is slow to search, so scripts mostly go without it and the audio that needs it.
        None if name.ends_with("PAT") && bytes.len() % 16 != 0 => game
            .files()
            .iter()
            .filter(|(name, _)| !name.ends_with("EXE") && !name.ends_with("CK4"))
            .map(owned)
            .collect(),
        None => game
            .files()
            .iter()
            .filter(|(name, _)| !name.ends_with("DD2") || *name == "S_FRANK.DD2")
            .map(owned)
            .collect(),
    };
    files.insert(name, bytes.to_vec());
    let Ok(game) = Game::open(files.clone()) else { return };
    let (mut editor, mut options) = (game.edit(), PackOptions::default());
    assert!(editor.pack(&options).unwrap().files == files);
    for entry in game.entries().iter().filter(|entry| entry.file() == name) {
        drop(game.read(entry).map(|asset| editor.set(entry, &asset)));
    }
    options.target = [Target::Dos, Target::CkPatch, Target::Omnispeak, Target::Standalone][bytes.len() / 16 % 4];
    (options.rebuild, options.optimize) = (game.archive(name).is_some(), bytes.len() % 32 == 0);
    drop(editor.pack(&options));
}

/// A modder's own script. Whatever of it is accepted must give an EXE of the same image length.
pub fn patch(input: &[u8]) {
    let game = &GAMES["keen"];
    // Each command alone too, since one fault refuses a whole script.
    let starts = (0..input.len()).filter(|&at| input[at] == b'%');
    let commands = starts.zip(input.split(|&byte| byte == b'%').skip(1));
    let mut editor = game.edit();
    for script in commands.map(|(at, rest)| &input[at..=at + rest.len()]).take(50).chain([body(input)]) {
        drop(editor.add_script("a.pat", &Files::from_iter([("a.pat", script.to_vec())])));
    }
    let files = editor.pack_unchecked(&PackOptions::default()).unwrap().files;
    let (name, old) = game.executable().unwrap();
    assert_eq!(Executable::parse(files.get(name).unwrap()).unwrap().image().len(), old.image().len());
}

fn reopen(editor: &Editor<'_>) -> Option<Game> {
    Game::open(editor.pack(&PackOptions::default()).ok()?.files).ok()
}

/// One decoded chunk is replaced. What then parses as an asset must survive being encoded again.
pub fn asset(input: &[u8]) {
    let Some((game, path, bytes)) = parts(input) else { return };
    let number = path.rsplit('/').next().and_then(|name| name.get(..4)?.parse().ok());
    let in_path = |archive: &&Archive| {
        path.contains(archive.file()) || path.starts_with(&archive.format().to_string())
    };
    let Some(Ok(game)) =
        game.archives().iter().find(in_path).map(|archive| Game::open(alone(game, archive)))
    else {
        return;
    };
    let Some(entry) = number.and_then(|index| game.entry(game.archives()[0].file(), index)) else {
        return;
    };
    let Some(raw) = game.raw_entries(entry).into_iter().find(|raw| Some(raw.index()) == number)
    else {
        return;
    };
    let mut editor = game.edit();
    let Some(game) = editor.set(&raw, &Asset::Raw(bytes.into())).ok().and_then(|_| reopen(&editor))
    else {
        return;
    };
    let Some((entry, Ok(asset))) =
        game.entry(raw.file(), raw.index()).map(|entry| (entry, game.read(entry)))
    else {
        return;
    };
    let mut editor = game.edit();
    if let Some(again) = editor.set(entry, &asset).ok().and_then(|_| reopen(&editor)) {
        assert!(again.read(entry).is_ok_and(|again| again == asset));
    }
}

/// One file of a mod is replaced. What is accepted must export and import as the same asset.
pub fn import(input: &[u8]) {
    let Some((game, path, bytes)) = parts(input) else { return };
    let (converter, notes) = (convert::Converter::new(game), &mut convert::Notes::default());
    let name = path.rsplit('/').next().unwrap_or(path);
    let text = || convert::text::decode(bytes).unwrap_or_default();
    if name == "sprites.toml" {
        return drop(convert::sprite_file::import(&text(), notes));
    } else if let Some((name, mut properties)) =
        name.strip_suffix(".tsx").zip(game.tile_properties())
    {
        return drop(convert::tiled::import_tileset(
            &text(),
            name,
            &converter.tilesets,
            Some(&mut properties),
            notes,
        ));
    }
    let fits = |entry: &&idformats::Entry| {
        let is_named = entry.is_in_program() && entry.name().is_some_and(|own| name.contains(&format!("{own}.")));
        (is_named || name.starts_with(&format!("{:04}", entry.index()))) && entry.kind() != Kind::Raw
    };
    let originals = game
        .entries()
        .iter()
        .chain(game.program_entries())
        .filter(fits)
        .take(3)
        .filter_map(|entry| Some((entry, game.read(entry).ok()?)));
    for (entry, original) in
        originals.filter(|(_, original)| name.ends_with(convert::extension(original)))
    {
        let Ok(asset) = converter.import(entry, Some(&original), path, bytes, notes) else {
            continue;
        };
        // A level's tilesets hold only the values that the game had, and a text's form is guessed.
        if game.edit().set(entry, &asset).is_ok()
            && !matches!(asset, Asset::Level(_) | Asset::Text(_))
        {
            let file = converter.export(entry, &asset, path).unwrap();
            assert!(converter.import(entry, Some(&asset), path, &file, notes).unwrap() == asset);
        }
    }
}
