//! Executables, what is searched for in them, and CKPatch scripts.

use std::sync::LazyLock;

use huff_core::Dictionary;
use idformats::asset::{Asset, Image, Pixel};
use idformats::exe::Executable;
use idformats::{Addition, Editor, Files, Game, Kind, PackOptions, Target as PackTarget};

use crate::archives::open;
use crate::{Seed, Target, games, pick};

pub const TARGETS: &[Target] = &[
    // xtask adds packed programs, since it has their writers.
    Target { name: "executable", run: executable, seeds: || vec![(0, program(&[0x90; 32], &[2]))] },
    Target { name: "scan", run: scan, seeds: scan_seeds },
    Target { name: "program", run: contents, seeds: contents_seeds },
    Target { name: "script", run: script, seeds: script_seeds },
    Target { name: "patch", run: patch, seeds: || PATCHES.map(|patch| (0, patch.into())).into() },
    Target { name: "omnispeak", run: omnispeak, seeds: || vec![(0, VARIABLES.into())] },
];

const PATCHES: [&str; 4] = [
    "%ext ck4\n%version all\n%patch $10 1 0x2W 3L $4RW $00050006RL \"a\\n\\x41\" # note\n%end",
    "%patchfile $20 data.bin 1 2\n%dump x\n%abort",
    "%level.name 0 New\nname\n%level.entry 1 Text\n%level.hint 0 No",
    "%egahead data.bin\n%PATCH 33 \"é\"",
];

fn executable(_: usize, bytes: &[u8]) {
    if let Ok(executable) = Executable::parse(bytes) {
        assert!(Executable::parse(executable.unpacked()).unwrap().image() == executable.image());
    }
}

fn scan_seeds() -> Vec<Seed> {
    let offsets = games::files("wolf").get("VGAHEAD.WL1").unwrap().to_vec();
    vec![(0, Dictionary::trivial().to_bytes().into()), (0, offsets)]
}

/// What is found lies inside the file.
fn scan(_: usize, bytes: &[u8]) {
    let Ok(blob) = Executable::parse(bytes) else { return };
    let len = blob.image().len();
    assert!(blob.dictionaries().iter().all(|found| found.offset + Dictionary::SIZE <= len));
    assert!(blob.offset_tables(&[42_576]).iter().all(|found| found.offset < len));
}

fn program(image: &[u8], relocations: &[usize]) -> Vec<u8> {
    let header_len = (28 + 4 * relocations.len()).next_multiple_of(16);
    let len = header_len + image.len();
    let fields = [
        0x5A4D,
        len % 512,
        len.div_ceil(512),
        relocations.len(),
        header_len / 16,
        0,
        0,
        0,
        0,
        0,
        0,
        0,
        28,
        0,
    ];
    let places = relocations.iter().flat_map(|at| [at % 16, at / 16]);
    let mut file: Vec<u8> =
        fields.into_iter().chain(places).flat_map(|word| (word as u16).to_le_bytes()).collect();
    file.resize(header_len, 0);
    [&file, image].concat()
}

/// A game's EXE without its long runs of zeros, with the segments moved to match.
fn squeezed(executable: &Executable) -> Vec<u8> {
    let word =
        |bytes: &[u8], at: usize| usize::from(u16::from_le_bytes([bytes[at], bytes[at + 1]]));
    let file = executable.unpacked();
    let mut image = executable.image().to_vec();
    let is_used: Vec<bool> =
        image.chunks(16).map(|paragraph| paragraph.iter().any(|&byte| byte != 0)).collect();
    let is_kept = |i: usize| i == 0 || is_used[i - 1..=i].contains(&true);
    let moved =
        |paragraph: usize| (0..paragraph.min(is_used.len())).filter(|&i| is_kept(i)).count();
    let mut relocations = Vec::new();
    for entry in (word(file, 24)..).step_by(4).take(word(file, 6)) {
        let at = word(file, entry) + 16 * word(file, entry + 2);
        let segment = moved(word(&image, at)) as u16;
        image[at..at + 2].copy_from_slice(&segment.to_le_bytes());
        relocations.extend(is_kept(at / 16).then(|| 16 * moved(at / 16) + at % 16));
    }
    let kept = image
        .chunks(16)
        .enumerate()
        .filter(|(i, _)| is_kept(*i))
        .flat_map(|(_, paragraph)| paragraph);
    program(&kept.copied().collect::<Vec<_>>(), &relocations)
}

/// A game's name, and as few of its files as open.
static HOSTS: LazyLock<Vec<(&str, Files)>> = LazyLock::new(|| {
    let audio = games::some_files("wolf", &["AUDIO"]);
    let as_keen =
        audio.iter().map(|(name, bytes)| (name.replace("WL1", "CK4"), bytes.to_vec())).collect();
    let level = |game| (game, games::some_files(game, &["LEVEL01"]));
    vec![("keen", as_keen), ("wolf", audio), level("dave"), level("keen1"), level("keen3")]
});

fn contents_seeds() -> Vec<Seed> {
    HOSTS
        .iter()
        .map(|(name, _)| squeezed(games::game(name).executable().unwrap().1))
        .enumerate()
        .collect()
}

fn with_program(case: usize, bytes: &[u8]) -> Option<Game> {
    let (name, files) = pick(&HOSTS, case);
    let mut files = files.clone();
    files.insert(games::game(name).executable()?.0, bytes.to_vec());
    open(files).ok()
}

/// Whatever is found in an EXE can be read, and writing it back changes nothing.
fn contents(case: usize, bytes: &[u8]) {
    let Some(game) = with_program(case, bytes) else { return };
    let entries = game.program_entries();
    let Some(entry) = entries.get(case / HOSTS.len() % entries.len().max(1)) else { return };
    let mut editor = game.edit();
    if editor.set_unchecked(entry, &game.read(entry).unwrap()).is_ok() {
        assert!(editor.pack_unchecked(&PackOptions::default()).unwrap().files == *game.files());
    }
}

static SCRIPTED: LazyLock<[Files; 2]> = LazyLock::new(|| {
    let mut keen = games::some_files("keen-mod", &["ROBOMAP"]);
    keen.insert("KEEN4E.EXE", program(&[0x90; 512], &[2]));
    let mut keen1 = games::some_files("keen1", &["LEVEL01"]);
    keen1.insert("maps/a.lev", keen1.get("LEVEL01.CK1").unwrap().to_vec());
    keen1.insert("KEEN1.EXE", program(&[0x90; 512], &[2]));
    [keen, keen1]
});

fn script_seeds() -> Vec<Seed> {
    let keen = "%ext ck4\n%version all\n%gamemaps robomaps.dat%maphead .\\robomaph.dat\n%patch $17 \
         \"A.DAT\" 0\n%end";
    let keen1 =
        "%ext ck1\n%level.dir maps\n%level.file 2 maps\\a.lev\n%patchfile 16 maps/a.lev 2 4\n%end";
    let wide = [0xFF, 0xFE].into_iter().chain(keen1.bytes().flat_map(|byte| [byte, 0])).collect();
    vec![(0, keen.into()), (1, keen1.into()), (1, wide)]
}

/// A script that comes with a game.
fn script(case: usize, bytes: &[u8]) {
    let mut files = pick(&*SCRIPTED, case).clone();
    files.insert("MOD.PAT", bytes.to_vec());
    let Ok(game) = open(files) else { return };
    let editor = game.edit();
    let mut options = PackOptions::default();
    assert!(editor.pack_unchecked(&options).unwrap().files == *game.files());
    options.target = PackTarget::Standalone;
    drop(editor.pack_unchecked(&options));
}

/// A modder's own script. If it is accepted, it must give an EXE of the same image length.
fn patch(_: usize, bytes: &[u8]) {
    static GAME: LazyLock<Game> =
        LazyLock::new(|| with_program(0, &contents_seeds()[0].1).unwrap());
    let mut editor = GAME.edit();
    let files = Files::from_iter([("a.pat", bytes.to_vec()), ("data.bin", vec![7; 8])]);
    if editor.add_script("a.pat", &files).is_ok() {
        let files = editor.pack_unchecked(&PackOptions::default()).unwrap().files;
        let (name, old) = GAME.executable().unwrap();
        assert_eq!(
            Executable::parse(files.get(name).unwrap()).unwrap().image().len(),
            old.image().len()
        );
    }
}

const VARIABLES: &str = "# note\n%int A $10\n%intarray B @A, -010\n%string C \"a\\n\" \"b\"\n\
    %stringarray ck_str_levelNames \"a\", \"b\"\n%function D E\n%override \"GFXCHUNK.CK4\"\n\
    %action F 0x1501 @A 8 Frame 0 0 1 2 3 G NULL H F\n%action I = F";

/// Omnispeak's own files of variables, which are read to make a mod file.
fn omnispeak(_: usize, bytes: &[u8]) {
    static GAME: LazyLock<Game> = LazyLock::new(|| {
        let mut game = Game::open(games::files("keen").clone()).unwrap();
        game.add(Addition::new(Kind::Picture, 1, "new")).unwrap();
        game
    });
    static EDITOR: LazyLock<Editor<'static>> = LazyLock::new(|| {
        let mut editor = GAME.edit();
        let added = GAME.entries().iter().find(|entry| entry.addition().is_some()).unwrap();
        let picture = Image::filled(8, 8, Pixel::opaque(1));
        editor.set_unchecked(added, &Asset::Picture(picture)).unwrap();
        editor
    });
    let (episode, chunks) =
        bytes.split_at(bytes.iter().position(|&b| b == 0).unwrap_or(bytes.len()));
    let mut options = PackOptions::default();
    options.target = PackTarget::Omnispeak;
    options.port_files.insert("EPISODE.CK4", episode.to_vec());
    options.port_files.insert("GFXCHUNK.CK4", chunks.get(1..).unwrap_or_default().to_vec());
    options.port_files.insert("GFXINFOE.CK4", vec![0; 46]);
    drop(EDITOR.pack_unchecked(&options));
}
