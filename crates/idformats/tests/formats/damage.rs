//! Damages the synthetic games at random. This is a quick form of what the fuzzers do.

use idformats::exe::Executable;
use idformats::{Game, PackOptions};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::{Index, select};

proptest! {
    #![proptest_config(crate::seeded(800))]

    #[test]
    fn what_opens_packs_back_and_nothing_panics(
        game in select(&["keen", "keen-mod", "keen-cga", "dreams", "wolf", "dave", "keen1", "keen1-mod", "keen3"][..]),
        (file, cut, near_start) in (any::<Index>(), prop::option::weighted(0.2, any::<Index>()), any::<bool>()),
        hits in vec((any::<Index>(), prop_oneof![Just(0), Just(0xFF), any::<u8>()]), 1..6),
    ) {
        let mut files = crate::fixture(game);
        let (name, bytes) = files.iter().nth(file.index(files.iter().count())).unwrap();
        let (name, mut bytes) = (name.to_owned(), bytes.to_vec());
        let reach = if near_start { bytes.len().min(64) } else { bytes.len() };
        for (at, value) in hits {
            bytes[at.index(reach)] = value;
        }
        if let Some(at) = cut {
            bytes.truncate(at.index(bytes.len()));
        }
        drop(Executable::parse(&bytes).map(|executable| executable.dictionaries()));
        files.insert(name, bytes);

        if let Ok(game) = Game::open(files.clone()) {
            let (mut editor, mut options) = (game.edit(), PackOptions::default());
            prop_assert!(editor.pack(&options).unwrap().files == files);
            for entry in game.entries() {
                drop(game.read(entry).map(|asset| editor.set(entry, &asset)));
            }
            options.rebuild = true;
            drop(editor.pack(&options));
        }
    }
}
