//! A file with thousands of faults gets a short report.

use crate::support::*;

const FAULTS: usize = 10_000;
const LEVEL: &str = "mod/levels/0000_Meadow.tmx";

/// Repeats `line` once for each fault, with the number of the fault in place of `#`.
fn repeated(line: &str) -> String {
    (0..FAULTS).map(|i| line.replace('#', &i.to_string()) + "\n").collect()
}

/// Puts `lines` before the first `anchor` in a file, and checks that `pack` prints a short report
/// that holds `count`. Then puts the file back.
#[track_caller]
fn assert_short_report(desk: &Desk, path: &str, anchor: &str, lines: &str, count: &str) {
    let original = desk.read(path);
    desk.replace(path, anchor, &format!("{lines}{anchor}"));
    let report = desk.run("pack mod -o out").err;
    assert!(report.lines().count() <= 100, "{path}: {} lines", report.lines().count());
    assert_holds(&report, &[path.trim_start_matches("mod/"), count]);
    desk.write(path, original);
}

#[test]
fn unknown_keys_and_sections_are_counted() {
    let desk = Desk::unpacked("wolf");
    for (file, anchor, line) in [
        ("gameplay", "lives =", "key_# = 1"),
        ("gameplay", "[start]", "[section_#]"),
        ("texts", "# These are the texts", "key_# = \"text\""),
    ] {
        let path = format!("mod/program/{file}.toml");
        assert_short_report(&desk, &path, anchor, &repeated(line), "9,960 more errors");
    }
}

#[test]
fn a_tileset_s_faults_are_counted() {
    let desk = Desk::unpacked("keen");
    let tile =
        |property: &str| format!("<tile id=\"1\"><properties>{property}</properties></tile>");
    for (line, count) in [
        (tile(r#"<property name="key_#" value="1"/>"#), "9,960 more warnings"),
        (tile(r#"<property name="top" value="word_#"/>"#), "9,960 more errors"),
        (r#"<tileoffset x="1" y="1"/>"#.to_owned(), "9,960 more warnings"),
    ] {
        let path = "mod/levels/foreground.tsx";
        assert_short_report(&desk, path, "</tileset>", &repeated(&line), count);
    }
}

#[test]
fn a_map_s_faults_are_counted() {
    let desk = Desk::unpacked("keen");
    for (anchor, line) in [
        ("</map>", r#"<objectgroup name="notes_#"/>"#),
        ("</map>", r#"<tileset firstgid="9000000" name="set_#" objectalignment="top"/>"#),
        ("<object ", r#"<object x="40" y="40"/>"#),
    ] {
        assert_short_report(&desk, LEVEL, anchor, &repeated(line), "9,960 more warnings");
    }
}

#[test]
fn a_sprite_file_s_faults_are_counted() {
    let desk = Desk::unpacked("keen");
    let path = "mod/graphics/sprites/sprites.toml";
    for line in ["[1st_#]", "[9999#]"] {
        assert_short_report(&desk, path, "[0008]", &repeated(line), "9,960 more errors");
    }
    // This could be the label of a sprite that was taken out of the mod.
    assert_short_report(&desk, path, "[0008]", &repeated("[sprite_#]"), "9,960 more warnings");
}
