//! A source mod's C headers, and its KMF songs.

use std::sync::LazyLock;

use idformats::asset::{Asset, Music};
use idformats::{Addition, Editor, Files, Game, Kind};

use crate::{Seed, Target, games, pick};

pub const TARGETS: &[Target] = &[
    Target { name: "headers", run: headers, seeds: header_seeds },
    Target { name: "kmf", run: kmf, seeds: kmf_seeds },
];

const ADDED_KINDS: [Kind; 4] = [Kind::Picture, Kind::Sprite, Kind::SoundPc, Kind::Music];

/// One of a game's headers, which the input replaces.
struct Case {
    /// The game with an addition of each kind.
    editor: &'static Editor<'static>,
    files: Files,
    name: String,
}

static CASES: LazyLock<Vec<Case>> = LazyLock::new(|| {
    let mut cases = Vec::new();
    for game_name in ["keen", "keen-source", "wolf"] {
        let mut game = Game::open(games::files(game_name)).unwrap();
        for kind in ADDED_KINDS {
            game.add(Addition::new(kind, 1, "added")).unwrap();
        }
        let editor = &*Box::leak(Box::new(Box::leak(Box::new(game)).edit()));
        let files = games::files(&format!("headers/{game_name}"));
        for (name, _) in files.iter() {
            cases.push(Case { editor, files: files.clone(), name: name.into() });
        }
    }
    cases
});

fn header_seeds() -> Vec<Seed> {
    CASES.iter().map(|case| case.files.get(&case.name).unwrap().to_vec()).enumerate().collect()
}

/// Headers that were updated need no second update.
fn headers(case: usize, bytes: &[u8]) {
    let Case { editor, files, name } = pick(&CASES, case);
    let mut files = files.clone();
    files.insert(name, bytes.to_vec());
    let Ok(updated) = editor.update_headers(&files) else { return };
    for (name, text) in updated.files.iter() {
        files.insert(name, text.to_vec());
    }
    if let Ok(again) = editor.update_headers(&files) {
        assert_eq!(again.files, updated.files);
    }
}

static KMF_GAME: LazyLock<Game> =
    LazyLock::new(|| Game::open(games::some_files("keen-source", &["AUDIO"])).unwrap());

/// The chunk of the game's first song, which is KMF.
const KMF_CHUNK: usize = 6;

fn kmf_seeds() -> Vec<Seed> {
    vec![(0, KMF_GAME.archives()[0].chunk(KMF_CHUNK).unwrap().to_vec())]
}

/// A song keeps its length when it is stored in a game.
fn kmf(_: usize, bytes: &[u8]) {
    let Ok(song) = Music::from_kmf(bytes) else { return };
    let entry = KMF_GAME.entry("AUDIOT.SRC", KMF_CHUNK).unwrap();
    let ticks = song.at_rate(560).ticks();
    let mut editor = KMF_GAME.edit();
    if editor.set_unchecked(entry, &Asset::Music(song)).is_ok() {
        let Ok(Asset::Music(stored)) = editor.read(entry) else { panic!("the song is lost") };
        assert_eq!(stored.ticks(), ticks);
    }
}
