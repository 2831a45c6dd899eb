//! What each file is for, and the names that files may have.

use crate::support::*;

const SPARKY: &str = "mod/graphics/sprites/0362_sparky_walk_left_1.png";

#[test]
fn labels_hold_only_where_a_sections_count_matches() {
    let desk = Desk::unpacked("keen5");
    let game = desk.open("game");
    let label = |index| game.entry("EGAGRAPH.CK5", index).unwrap().label();
    // It has the stock number of pictures and sprites, but not of fonts and masked pictures.
    assert_eq!(
        [3, 86, 97, 362].map(label),
        [None, Some("title"), None, Some("sparky_walk_left_1")]
    );
    assert_holds(&desk.text("mod/manifest.json"), &["\"label\": \"title\""]);
    assert_holds(
        &desk.text("mod/graphics/sprites/sprites.toml"),
        &["# sparky_walk_left_1\n[0362]"],
    );

    desk.write("mod/graphics/sprites/0362.png", Rgba::filled(8, 8, RED).to_png());
    desk.write("mod/graphics/pictures/0086.png", "no image");
    let said = ["edited  graphics/sprites/0362.png (sparky_walk_left_1)", "0086.png (title): "];
    assert_holds(&desk.ok("status mod").out, &said);
    assert_eq!(desk.json("status mod")["warnings"][0]["label"], "sparky_walk_left_1");
}

#[test]
fn names_go_into_the_files_of_a_new_mod_or_an_old_one() {
    let (new, desk) = (Desk::with("keen5"), Desk::unpacked("keen5"));
    new.ok("unpack game -o mod --names");
    let edit = Rgba::filled(8, 8, RED).to_png();
    desk.write("mod/graphics/sprites/0362.png", &edit);
    desk.ok("upgrade mod --names");
    assert_eq!(desk.ok("upgrade mod").out, "mod is up to date\n");
    assert_eq!(desk.read(SPARKY), edit);
    desk.ok("restore mod graphics");
    assert!(desk.files("mod/graphics") == new.files("mod/graphics"));
}
