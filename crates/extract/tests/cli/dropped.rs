//! Tests `extract PATH`, which runs when something is dropped on the program.

use crate::support::{Desk, RED, Run, assert_holds, read_files, testdata};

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

#[test]
fn a_stray_file_does_not_unpack_the_game_beside_it() {
    let desk = Desk::with("keen");
    let downloads = read_files(&testdata("downloads"));
    desk.write("with-archive/KEEN4.ARJ", &downloads["arj/KEEN4.ARJ"]);
    desk.write_all("with-folder/keen4", &desk.files("game"));
    let strays: [(&str, &[u8], &str); 3] = [
        ("notes.txt", b"Games to try", "not a kind of download that extract knows"),
        (
            "SETUP.EXE",
            &downloads["apogee/INSTALL.EXE"],
            "not a kind of download that extract knows",
        ),
        ("wolf.tar.gz", b"\x1F\x8B\x08\0", "a gzip file"),
    ];
    for folder in ["with-archive", "with-folder"] {
        for (name, bytes, cause) in strays {
            let path = format!("{folder}/{name}");
            desk.write(&path, bytes);
            assert_holds(&desk.fails(&path), &[&path, cause]);
        }
        assert_holds(&desk.ok(folder).out, &["Keen 4"]);
    }

    // A document belongs to the game that is installed around it, and another download does not.
    desk.write("game/notes.txt", "How to play");
    assert_holds(&desk.ok("game/notes.txt").out, &["to game-mod"]);
    desk.write("game/wolf.tar.gz", b"\x1F\x8B\x08\0");
    assert_holds(&desk.fails("game/wolf.tar.gz"), &["a gzip file"]);
}

#[test]
fn a_file_with_no_known_name_still_stands_for_its_game() {
    let desk = Desk::empty();
    desk.write("game/TITLE.BIN", &read_files(&testdata("dave"))["TITLE1.DD2"]);
    assert_holds(&desk.ok("game/TITLE.BIN").out, &["to game-mod"]);
}
