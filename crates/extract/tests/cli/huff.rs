//! Tests `extract huff`.

use std::io::Write;
use std::process::Stdio;

use crate::support::*;

#[test]
fn huff_files_round_trip_and_are_not_overwritten_unasked() {
    let desk = Desk::with("dave");
    for data in [Vec::new(), vec![7; 999], noise(5000)] {
        desk.write("plain", &data);
        desk.ok("huff compress plain -o packed --force");
        desk.ok("huff decompress packed -o back --force");
        assert_eq!(desk.read("back"), data);
    }
    assert_holds(
        &desk.fails("huff decompress game/TITLE2.DD2 -o back"),
        &["back exists", "--force"],
    );
    assert_holds(&desk.fails("huff decompress plain -o new"), &["plain does not start with HUFF"]);
    desk.change("packed", |bytes| bytes.truncate(3000));
    assert_holds(&desk.fails("huff decompress packed -o new"), &["packed", "ends early"]);
}

#[test]
fn bare_streams_take_every_convention() {
    let desk = Desk::empty();
    desk.write("plain", "this is a test");
    let mut seen = Vec::new();
    for flags in ["", "--high-bit-first", "--flag-first", "--reversed-flag"] {
        desk.ok(&format!("huff compress plain -o stream --write-dict tree --force {flags}"));
        seen.push((desk.read("stream"), desk.read("tree")));
        desk.change("stream", |bytes| drop(bytes.splice(..0, [0; 16])));
        assert_eq!(
            desk.ok(&format!("huff decompress stream --dict tree --offset 0x10 --size 14 {flags}"))
                .out,
            "this is a test"
        );
    }
    assert!(seen[1..].iter().all(|other| *other != seen[0]));
    assert_eq!(desk.ok("huff compress plain --dict trivial --offset 5 --size 4").out, "is a");
}

#[test]
fn a_dictionary_can_come_from_inside_a_packed_exe() {
    let desk = Desk::raw("keen");
    desk.ok("huff decompress game/EGAGRAPH.CK4 -o table --dict game/KEEN4E.EXE --dict-offset \
        0x20401 --offset 4 --size 12");
    assert_eq!(desk.read("table"), desk.read("mod/graphics/raw/0000.bin"));
}

#[test]
fn pipes_work_and_may_close_early() {
    let desk = Desk::empty();
    let pipe = |arguments: &str, input: &[u8], read: bool| {
        let mut child = desk
            .command(arguments)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        child.stdout.take_if(|_| !read);
        child.stdin.take().unwrap().write_all(input).unwrap();
        let output = child.wait_with_output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        output.stdout
    };
    assert_eq!(
        pipe("huff decompress -", &pipe("huff compress - -o -", b"through pipes", true), true),
        b"through pipes"
    );
    pipe("huff compress -", &noise(1 << 18), false);
    pipe("huff explain -", b"abc", false);
}

#[test]
fn explain_takes_plain_files_huff_files_and_dictionaries() {
    let desk = Desk::with("wolf");
    desk.write("plain", "this is a \"test\"");
    let run = |arguments| desk.ok(arguments).out;
    insta::assert_snapshot!(
        [run("huff explain plain"), run("huff explain plain --dot")].join("\n")
    );

    desk.write("plain", "this is a test");
    desk.ok("huff compress plain -o packed");
    let figures = |arguments| {
        ["kind", "bits", "optimal_bits"].map(|key| desk.json(arguments)[key].to_string()).join(" ")
    };
    assert_eq!(figures("huff explain plain"), "\"plain\" 38 38");
    assert_eq!(figures("huff explain packed"), "\"huff\" 39 38");
    assert_eq!(figures("huff explain plain --dict trivial"), "\"plain\" 112 38");
    assert_eq!(figures("huff explain game/VGADICT.WL1"), "\"dictionary\" null null");
}
