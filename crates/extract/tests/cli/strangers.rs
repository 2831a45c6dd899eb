//! What a stranger's zip or clone can and cannot do.

use std::time::{Duration, Instant};

use crate::share::{PICTURE, edited};
use crate::support::*;

const PROJECT: &str = "levels.tiled-project";
/// Files that a stranger's mod might bring to harm its receiver.
const FOREIGN: [&str; 12] = [
    "extract.bat",
    "extract.exe",
    "extract",
    "extensions/x.js",
    "graphics/pictures/0004.png.lnk",
    "patches/tool.exe",
    "levels~1.til",
    "levels/ICONS~1/a.png",
    "COM¹.txt",
    "CONOUT$",
    ".vscode/tasks.json",
    ".extract/play/dosbox.conf",
];

/// Copies `mod` to `clone` without its game, as a git clone would have it.
fn clone(desk: &Desk) {
    desk.write_all("clone", &desk.files("mod"));
    desk.remove("clone/original");
}

/// Gives the files of the mod in `folder`, and apart from them the files that `apply` took out of
/// it.
fn kept_and_taken_out(desk: &Desk, folder: &str) -> (Files, Files) {
    let (stores, mut kept): (Files, Files) =
        desk.files(folder).into_iter().partition(|(name, _)| name.ends_with("_left-out.zip"));
    kept.retain(|name, _| !name.starts_with(".extract/history/") && name != ".extract/.gitignore");
    (kept, stores.values().flat_map(|bytes| unzip(bytes)).collect())
}

#[test]
fn only_what_a_mod_is_made_of_is_taken_and_the_rest_is_named() {
    let (desk, _) = edited();
    desk.write("mod/LICENSE", "Mine");
    desk.ok("share mod -o mod.zip");
    let mut files = unzip(&desk.read("mod.zip"));
    files.extend(FOREIGN.map(|name| (name.into(), "planted".into())));
    files.insert("notes.txt".into(), desk.read("game/KEEN4E.EXE"));
    desk.write("strange.zip", zip(&files));
    let run = desk.ok("apply strange.zip game -o got");
    FOREIGN.iter().for_each(|name| assert_holds(&run.err, &[&format!("{name} is left out")]));
    assert_holds(&run.err, &["notes.txt is left out"]);
    assert!(desk.files("got") == desk.files("mod"));
    assert_eq!(desk.ok("apply mod.zip game -o honest").err, "");
}

#[test]
fn a_manifest_cannot_list_a_program() {
    let (desk, _) = edited();
    for path in ["extract.bat", "extensions/x.png", "graphics/x.js", "program/files/9000_x.bat"] {
        clone(&desk);
        desk.replace("clone/manifest.json", PICTURE, path);
        assert_holds(&desk.fails("apply clone game -o got"), &[path, "Do not trust"]);
    }
}

#[test]
fn a_clone_loses_what_would_run_and_nothing_is_destroyed() {
    let (desk, _) = edited();
    clone(&desk);
    let planted = ["extract.bat", "extensions/x.js", ".extract/play/dosbox.conf", PROJECT];
    planted.iter().for_each(|name| desk.write(&format!("clone/{name}"), "planted"));
    desk.write("clone/.git/config", "git's own");
    let run = desk.ok("apply clone game -o clone");
    assert_holds(&run.err, &planted);
    assert_holds(&run.err, &["levels.tiled-project is replaced", "_left-out.zip"]);

    let (mut kept, taken) = kept_and_taken_out(&desk, "clone");
    assert_eq!(kept.remove(".git/config").unwrap(), b"git's own");
    assert!(kept == desk.files("mod"));
    assert_eq!(taken, planted.map(|name| (name.into(), "planted".into())).into());
    assert_eq!(desk.ok("apply clone game -o clone").err, "");
}

#[test]
fn a_planted_upgrade_does_not_reach_git() {
    let (desk, _) = edited();
    desk.write("mod/.extract/upgrade/new/.git/config", "planted");
    let plan = r#"{"leaving": {}, "arriving": [".git/config"]}"#;
    desk.write("mod/.extract/upgrade/changes.json", plan);
    assert_holds(&desk.fails("status mod"), &["outside the mod"]);
}

#[cfg(unix)]
#[test]
fn seeded_files_names_and_links_leave_only_a_mod() {
    let folders = ["", "levels/", "patches/", "original/", ".extract/", "preview/", "a b/", "aux/"];
    let stems = ["x", "extract", ".x", "nul", "LPT²", "GRAPHI~1", "0004", "x.png"];
    let endings = [".exe", ".BAT", ".js", ".sh", ".conf", ".lnk", ".tiled-project", ".png.", " "];
    let places = ["original", ".extract", "audio", PROJECT, ".gitignore", "levels/x.tmx"];
    let (desk, _) = edited();
    desk.write("outside/secret.txt", "secret");
    desk.ok("share mod -o mod.zip");
    let mut rng = fastrand::Rng::with_seed(25);
    for round in 0..12 {
        let mut pick = |all: &[&'static str]| *rng.choice(all).unwrap();
        let mut name = || [pick(&folders), pick(&stems), pick(&endings)].concat();
        let extra: Files = (0..8).map(|_| (name(), "planted".into())).collect();
        let mut files = unzip(&desk.read("mod.zip"));
        files.extend(extra.clone());
        desk.write("strange.zip", zip(&files));
        clone(&desk);
        desk.write_all("clone", &extra);
        for place in [pick(&places), pick(&places)] {
            let link = desk.path(&format!("clone/{place}"));
            let _ = std::fs::remove_file(&link).or_else(|_| std::fs::remove_dir_all(&link));
            let target = desk.path(pick(&["outside", "outside/secret.txt", "outside/new"]));
            std::os::unix::fs::symlink(target, link).unwrap();
        }
        let elsewhere = || {
            let mut all = desk.files("");
            all.retain(|name, _| !name.starts_with("clone/"));
            all
        };
        let before = elsewhere();
        for (shared, output) in [("strange.zip", "got"), ("clone", "got"), ("clone", "clone")] {
            desk.ok(&format!("apply {shared} game -o {output}"));
            assert!(
                kept_and_taken_out(&desk, output).0 == desk.files("mod"),
                "{round}: {shared} to {output}"
            );
            let mut all = walkdir::WalkDir::new(desk.path(output)).into_iter();
            assert!(all.all(|item| !item.unwrap().path_is_symlink()));
            desk.remove(output);
        }
        assert!(elsewhere() == before, "{round}");
    }
}

#[test]
fn a_killed_apply_loses_nothing_and_finishes_when_run_again() {
    let (desk, _) = edited();
    let prepare = || {
        clone(&desk);
        desk.remove("clone/audio");
        desk.write("clone/art/keen.xcf", "my work");
    };
    prepare();
    let start = Instant::now();
    desk.ok("apply clone game -o clone");
    let whole_run = start.elapsed();
    let mut rng = fastrand::Rng::with_seed(25);
    for round in 0..16 {
        desk.remove("clone");
        prepare();
        let mut command = desk.command("apply clone game -o clone");
        let quiet = std::process::Stdio::null;
        let mut child = command.stdout(quiet()).stderr(quiet()).spawn().unwrap();
        // Writing starts with taking out the foreign file, or with the zip for it.
        let has_begun = || desk.path("clone/.extract").exists();
        match round % 2 {
            0 => std::thread::sleep(whole_run.mul_f64(rng.f64())),
            _ => while !has_begun() && child.try_wait().unwrap().is_none() {},
        }
        std::thread::sleep(Duration::from_micros(rng.u64(..3000)));
        child.kill().unwrap();
        child.wait().unwrap();
        desk.ok("apply clone game -o clone");
        let (kept, taken) = kept_and_taken_out(&desk, "clone");
        assert!(kept == desk.files("mod"), "{round}");
        assert_eq!(taken["art/keen.xcf"], b"my work");
    }
}

#[test]
fn a_mod_in_the_game_s_place_is_not_dropped_in_silence() {
    let (desk, _) = edited();
    desk.ok("share mod -o mod.zip");
    desk.write("whole.zip", zip(&desk.files("mod")));
    let said = desk.ok("apply mod.zip whole.zip -o got").err;
    assert_holds(&said, &["whole.zip holds a mod", "none of its edits"]);
    assert_eq!(desk.ok("apply mod.zip mod/original -o other").err, "");
}

#[test]
fn all_images_together_have_a_limit() {
    let desk = Desk::unpacked("wolf");
    desk.ok("share mod -o mod.zip");
    // Only the size is read before the budget is asked, so the pixels can be left out.
    let mut large = Vec::new();
    drop(png::Encoder::new(&mut large, 4096, 4096).write_header());
    let mut files = unzip(&desk.read("mod.zip"));
    let images = desk.files("mod/graphics").into_keys().filter(|name| name.ends_with(".png"));
    for name in images.take(4).map(|name| format!("graphics/{name}")) {
        desk.write(&format!("mod/{name}"), &large);
        files.insert(name, large.clone());
    }
    desk.write("large.zip", zip(&files));
    for command in ["apply large.zip game -o got", "status mod", "preview mod", "pack mod -o out"] {
        assert_holds(
            &desk.fails(command),
            &["over the limit of 192 MiB", ".png alone takes 64 MiB"],
        );
    }
}

#[test]
fn a_short_script_cannot_write_without_end() {
    let desk = Desk::unpacked("keen");
    desk.write("mod/patches/a.pat", "%patchfile $100 a.bin\n".repeat(9999));
    desk.write("mod/patches/a.bin", [0; 1000]);
    assert_holds(&desk.fails("pack mod -o out"), &["line 4195", "more than 4 MiB"]);
}
