//! A mod folder of a released format packs to the same game in every later release.
//! Nothing in testdata/format-1 may ever be changed to make this pass.

use crate::support::*;

#[test]
fn format_1_packs_to_the_same_game() {
    for (game, edits) in [("keen", 13), ("wolf", 5), ("dreams-raw", 3)] {
        let desk = Desk::empty();
        desk.write_all("mod", &read_files(&testdata(&format!("format-1/{game}/mod"))));
        let status = desk.json("status mod");
        assert_eq!(
            (status["edits"].as_array().unwrap().len(), &status["warnings"]),
            (edits, &serde_json::json!([])),
            "{game}"
        );
        desk.ok("pack mod -o out");
        assert!(
            desk.files("out") == read_files(&testdata(&format!("format-1/{game}/packed"))),
            "{game}"
        );
        desk.ok("pack mod -o out --rebuild");
    }
}
