//! A mod folder of a released format packs to the same game in every later release.
//! Nothing in testdata/format-1 may ever be changed to make this pass.

use crate::support::*;

#[test]
fn format_1_packs_to_the_same_game() {
    for (game, edits) in [("keen", 14), ("wolf", 5), ("dreams-raw", 3)] {
        let desk = Desk::empty();
        desk.write_all("mod", &read_files(&testdata(&format!("format-1/{game}/mod"))));
        let status = desk.json("status mod");
        assert_eq!(status["edits"].as_array().unwrap().len(), edits, "{game}");
        // An engine's rule may warn of an old edit, but every file is understood.
        let warnings = status["warnings"].as_array().unwrap();
        assert!(warnings.iter().all(|warning| warning["rule"].is_string()), "{warnings:?}");
        desk.ok("pack mod -o out");
        desk.write_all("expected", &read_files(&testdata(&format!("format-1/{game}/packed"))));
        assert!(desk.files("out").keys().eq(desk.files("expected").keys()), "{game}");
        // The same content, not the same bytes: an encoder may get better.
        let expected = desk.open("expected");
        for packed in [desk.open("out"), desk.pack("--rebuild")] {
            assert_eq!(
                (packed.entries(), packed.tile_properties()),
                (expected.entries(), expected.tile_properties())
            );
            assert!(
                expected.entries().iter().all(|entry| packed.read(entry) == expected.read(entry)),
                "{game}"
            );
        }
    }
}
