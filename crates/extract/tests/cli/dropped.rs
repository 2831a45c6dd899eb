//! `extract PATH`.

use crate::support::{Desk, RED, Run, assert_holds};

#[test]
fn a_game_is_unpacked_with_names_and_a_mod_is_packed() {
    let desk = Desk::with("keen");
    desk.ok("unpack game -o named --names");
    assert_holds(&desk.ok("game/").out, &["to game-mod"]);
    assert!(desk.files("game-mod") == desk.files("named"));
    desk.ok("game-mod");
    assert!(desk.files("game-mod-game") == desk.files("game"));

    desk.paint("game-mod/graphics/pictures/0004.png", |image| image.set(1, 1, RED));
    assert_holds(&desk.ok("game-mod/manifest.json").out, &["Packed 1 edit to game-mod-game"]);
    assert_holds(&desk.ok("game/KEEN4E.EXE").out, &["to game-mod-2"]);
    let inside = Run::of(desk.command("KEEN4E.EXE").current_dir(desk.path("game")));
    assert_holds(&inside.out, &["game-mod-3"]);
    assert!(desk.files("game-mod-3") == desk.files("named"));
}

#[test]
fn a_shared_mod_needs_its_game() {
    let desk = Desk::unpacked("keen");
    desk.paint("mod/graphics/pictures/0004.png", |image| image.set(1, 1, RED));
    desk.ok("share mod -o red.zip");
    assert_holds(&desk.fails("red.zip"), &["extract apply red.zip GAME -o MOD"]);
    desk.ok("game red.zip");
    assert!(desk.files("red-mod") == desk.files("mod"));
    assert_holds(&desk.fails("game mod"), &["one game, one mod"]);
}

#[test]
fn a_command_is_never_taken_for_a_path() {
    let desk = Desk::with("keen");
    desk.write_all("info", &desk.files("game"));
    assert_holds(&desk.ok("info game").out, &["EGAGRAPH.CK4"]);
    let typo = desk.run("unpakc game");
    assert_eq!(typo.code, Some(2));
    assert_holds(&typo.err, &["similar subcommand", "unpack"]);
    assert_holds(&desk.fails("gone.zip"), &["cannot read gone.zip"]);
}
