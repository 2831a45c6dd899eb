//! WDC's maps, ECWolf's map WADs, and the text files of a user's copy of ECWolf.

use idformats::asset::{Asset, Level, Value, wdc};
use idformats::{Kind, PackOptions};

use crate::{Seed, Target, games, pick};

pub const TARGETS: &[Target] = &[
    Target {
        name: "wdc-map",
        run: maps,
        seeds: || vec![(0, wdc::write_maps(&[&small(); 2]).unwrap())],
    },
    Target {
        name: "map-wad",
        run: maps,
        seeds: || vec![(0, wdc::write_wad(&[(3, &small())]).unwrap())],
    },
    Target { name: "ecwolf-files", run: port_file, seeds: port_file_seeds },
];

fn small() -> Level {
    Level::new("Small", 3, 2, vec![Some(vec![1, 2, 3, 4, 5, 6]); 3]).unwrap()
}

/// What is read must keep its cells through a WAD of ours.
fn maps(_: usize, bytes: &[u8]) {
    for map in wdc::read(bytes).unwrap_or_default() {
        let Ok(wad) = wdc::write_wad(&[(0, &map.level)]) else { continue };
        assert_eq!(wdc::read(&wad).unwrap()[0].level.plane(0), map.level.plane(0));
    }
}

const PORT_FILES: [(&str, &str); 3] = [
    ("wl1map.txt", r#"sounds { "P0", "P1", "P2", "A0", "A1", "A2" } music { "M0", "M1" }"#),
    ("sndinfo.txt", "$ifwolf3d door/open { D0 A0 P0 } $endif // comment"),
    ("mapinfo/wolf3d.txt", r#"include "x" /* comment */ map "MAP01" { next = "MAP02" }"#),
];

fn port_file_seeds() -> Vec<Seed> {
    PORT_FILES.iter().map(|(_, text)| text.as_bytes().to_vec()).enumerate().collect()
}

/// Whatever one of ECWolf's files holds, a pk3 is made, and its paths are plain ones.
fn port_file(case: usize, bytes: &[u8]) {
    let game = games::game("wolf");
    let mut editor = game.edit();
    for (name, value) in [("levels", Value::Number(4)), ("recordings", Value::Number(21))] {
        let entry = game.program_entries().iter().find(|entry| entry.name() == Some(name)).unwrap();
        let Ok(Asset::Settings(mut settings)) = game.read(entry) else { panic!("no {name}") };
        settings.items[0].value = value;
        editor.set_unchecked(entry, &Asset::Settings(settings)).unwrap();
    }
    let songs: Vec<_> = game.entries().iter().filter(|entry| entry.kind() == Kind::Music).collect();
    editor.set_unchecked(songs[1], &game.read(songs[0]).unwrap()).unwrap();

    let mut options = PackOptions::default();
    options.target = idformats::Target::EcWolf;
    options.port_files = PORT_FILES.into_iter().map(|(name, text)| (name, text.into())).collect();
    options.port_files.insert(pick(&PORT_FILES, case).0, bytes.to_vec());
    for (path, _) in editor.pack_unchecked(&options).unwrap().files.iter() {
        assert!(extract::paths::stays_inside(path));
    }
}
