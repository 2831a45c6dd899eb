//! Mods that have been through git, or through another system's file manager.

use crate::missing_files::other_warnings;
use crate::support::*;

/// Gives these line ends to each file of the mod that git takes for text.
fn convert(desk: &Desk, line_end: &str) {
    for (path, bytes) in desk.files("mod").into_iter().filter(|(_, bytes)| !bytes.contains(&0)) {
        let lines = bytes.split(|&byte| byte == b'\n');
        let lines: Vec<&[u8]> =
            lines.map(|line| line.strip_suffix(b"\r").unwrap_or(line)).collect();
        desk.write(&format!("mod/{path}"), lines.join(line_end.as_bytes()));
    }
}

#[test]
fn unpack_tells_git_to_keep_the_bytes_unless_the_modder_has_told_it_something() {
    let desk = Desk::unpacked("keen");
    assert_holds(&desk.text("mod/.gitattributes"), &["\n* -text\n"]);
    assert_holds(&desk.text("mod/.gitignore"), &["/preview/", "/.extract/"]);
    desk.write("mod/.gitignore", "*.xcf\n");
    desk.ok("unpack game -o mod");
    assert_eq!(desk.text("mod/.gitignore"), "*.xcf\n");
}

#[test]
fn a_folder_that_git_has_converted_packs_to_the_original_bytes() {
    for (flags, line_end) in [("", "\n"), ("", "\r\n"), ("--raw", "\n")] {
        let desk = Desk::with("keen-mod");
        desk.write("game/UNIX.TXT", "one\ntwo\n");
        desk.write("game/MIXED.TXT", "a\r\nb\nc\r\nd\r\ne\nf\r\ng\r\nh\n\x1A");
        desk.write(
            "game/PASTED.TXT",
            ["dos\r\n", "unix\n", "dos\r\n"].map(|s| s.repeat(60)).concat(),
        );
        desk.ok(&format!("unpack game -o mod {flags}"));
        convert(&desk, line_end);
        let run = desk.ok("pack mod -o out");
        assert_eq!((run.err.as_str(), &run.out[..14]), ("", "Packed 0 edits"));
        assert!(desk.files("out") == desk.files("game"));
        desk.ok("pack mod -o rebuilt --rebuild");
        assert_eq!(desk.read("rebuilt/RoboGfx.dat"), desk.read("game/RoboGfx.dat"));
        assert_holds(&desk.ok("restore mod mod").out, &["Nothing to restore"]);

        desk.replace("mod/original/MIXED.TXT", "a", "b");
        assert_holds(&desk.fails("pack mod -o out"), &["MIXED.TXT has been changed"]);
        desk.replace("mod/original/MIXED.TXT", "b", "a");
    }
}

#[test]
fn what_file_managers_leave_behind_never_matters() {
    let litter = |desk: &Desk, folder: &str, content: &str| {
        for name in [".DS_Store", "Thumbs.db", "Desktop.ini", "._S_DAVE.DD2", "__MACOSX/AUDIO.CK4"]
        {
            desk.write(&format!("{folder}/{name}"), content);
        }
    };
    let (clean, desk) = (Desk::unpacked("dave"), Desk::with("dave"));
    ["game", "mod", "out"].iter().for_each(|folder| litter(&desk, folder, "one"));
    assert_eq!(other_warnings(&desk.ok("unpack game -o mod").err), "");
    assert_eq!(desk.text("mod/manifest.json"), clean.text("mod/manifest.json"));

    ["mod/original", "mod/levels"].iter().for_each(|folder| litter(&desk, folder, "two"));
    assert_eq!(desk.ok("status mod").out, "Nothing is edited\n");
    assert_eq!(desk.ok("pack mod -o out").err, "");
    assert_eq!(other_warnings(&desk.ok("unpack game -o mod").err), "");
    assert!(desk.files("out") == desk.files("game"));

    // An older mod lists them among its originals.
    let listed = r#""original": [{"file": ".DS_Store", "size": 1, "hash": "0"},"#;
    desk.replace("mod/manifest.json", r#""original": ["#, listed);
    desk.ok("pack mod -o out");
}
