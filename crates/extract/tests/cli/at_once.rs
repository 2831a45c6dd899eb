//! Kills each command that changes a mod at random moments, and runs it beside another.

use std::process::{Child, Stdio};
use std::time::{Duration, Instant};

use crate::support::*;

const SPRITE: &str = "mod/graphics/sprites/0000_KEENWALKR1.png";

/// A command, and the files of the mod that are deleted before it.
const COMMANDS: [(&str, &[&str]); 9] = [
    ("import mod photo.png --as graphics/pictures/0000_TITLE.png", &[]),
    ("import mod sheet.png", &[]),
    ("restore mod graphics levels", &[]),
    ("upgrade mod --names", &[]),
    ("apply theirs.zip mod -o mod --prefer theirs", &[]),
    ("apply mod game -o mod", &["original", "audio"]),
    ("unpack game -o mod --force", &["manifest.json", "audio"]),
    ("export mod KEEN -o mod/art/sheet.png", &[]),
    ("undo mod", &[]),
];

/// Makes a desk whose mod has edits and a history, with every file that the commands need.
fn prepared() -> Desk {
    let desk = Desk::unpacked("keen1");
    desk.write_all("theirs", &desk.files("mod"));
    desk.paint(&SPRITE.replace("mod", "theirs"), |image| image.set(2, 2, WHITE));
    desk.write("theirs/patches/a.pat", "%patch $900 1");
    desk.ok("share theirs -o theirs.zip");
    desk.write("photo.png", Rgba::filled(16, 16, RED).to_png());
    desk.ok("import mod photo.png --as graphics/pictures/0001_EIGHTCHR.png");
    desk.paint(SPRITE, |image| image.set(1, 1, RED));
    desk.ok("export mod KEEN YORP -o sheet.png");
    desk.paint("sheet.png", |image| {
        let height = image.pixels.len() / image.width;
        [3, height / 2 + 3].into_iter().for_each(|y| image.set(3, y, WHITE));
    });
    desk.write("mod/README.md", "mine");
    desk
}

/// A command, with the mod's files before and after it.
struct Case<'a> {
    desk: &'a Desk,
    command: &'a str,
    /// The whole mod before the command, with its history.
    start: Files,
    before: Files,
    after: Files,
    /// How long the command takes. It only spreads the kills, and no result depends on it.
    time: Duration,
}

impl<'a> Case<'a> {
    /// Runs each command once without interruption, to learn what it does.
    fn all(desk: &'a Desk) -> Vec<Self> {
        let prepared = desk.files("mod");
        let mut cases = Vec::new();
        for (command, deleted) in COMMANDS {
            desk.remove("mod");
            desk.write_all("mod", &prepared);
            for path in deleted {
                desk.remove(&format!("mod/{path}"));
            }
            let start = desk.files("mod");
            let before = desk.mod_files("mod");
            let clock = Instant::now();
            desk.ok(command);
            let time = clock.elapsed();
            let after = desk.mod_files("mod");
            assert!(after != before, "{command} changes nothing");
            cases.push(Self { desk, command, start, before, after, time });
        }
        cases
    }

    /// Puts the mod back as it was before the command.
    fn reset(&self) {
        self.desk.remove("mod");
        self.desk.write_all("mod", &self.start);
    }
}

/// Starts a command without waiting for it.
fn spawn(desk: &Desk, command: &str) -> Child {
    desk.command(command).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

#[test]
fn a_killed_command_has_happened_whole_or_not_at_all() {
    let desk = prepared();
    let mut rng = fastrand::Rng::with_seed(32);
    for case in Case::all(&desk) {
        for round in 0..10 {
            case.reset();
            let mut child = spawn(&desk, case.command);
            if round < 3 {
                std::thread::sleep(case.time.mul_f64(rng.f64()));
            } else {
                // Files move only in the last moments, so most kills wait for those.
                let signs = ["mod/.extract/pending", "mod/.extract/pending/record.json"];
                let sign = desk.path(signs[usize::from(round > 4)]);
                while !sign.exists() && child.try_wait().unwrap().is_none() {}
                std::thread::sleep(Duration::from_micros(rng.u64(..200)));
            }
            child.kill().unwrap();
            child.wait().unwrap();
            desk.ok("undo mod --list");
            if desk.mod_files("mod") == case.before {
                desk.ok(case.command);
            }
            assert!(desk.mod_files("mod") == case.after, "{}, round {round}", case.command);
        }
    }
}

#[test]
fn two_commands_at_once_give_what_one_after_the_other_does() {
    const OTHER: &str = "import mod photo.png --as graphics/pictures/0000_FINALE.png";
    let desk = prepared();
    for case in Case::all(&desk) {
        for other in [case.command, OTHER] {
            let mut orders = Vec::new();
            for order in [[case.command, other], [other, case.command]] {
                case.reset();
                order.into_iter().for_each(|command| drop(desk.run(command)));
                orders.push(desk.mod_files("mod"));
            }
            for _ in 0..2 {
                case.reset();
                let children = [spawn(&desk, case.command), spawn(&desk, other)];
                let codes = children.map(|mut child| child.wait().unwrap().code());
                assert!(codes.contains(&Some(0)), "{}: {codes:?}", case.command);
                assert!(orders.contains(&desk.mod_files("mod")), "{} beside {other}", case.command);
            }
        }
    }
}

#[test]
fn a_reader_sees_the_mod_before_or_after_a_change() {
    let desk = prepared();
    let status = || desk.run("status mod --json").out;
    let share = || {
        desk.ok("share mod -o mod.zip");
        desk.read("mod.zip")
    };
    let before = (status(), share());
    desk.ok("upgrade mod --names");
    let after = (status(), share());
    desk.ok("pack mod -o expected");
    for round in 0..12 {
        let mut writer =
            spawn(&desk, if round % 2 == 0 { "undo mod" } else { "upgrade mod --names" });
        while !desk.path("mod/.extract/pending").exists() && writer.try_wait().unwrap().is_none() {}
        match round % 3 {
            0 => assert!([&before.0, &after.0].contains(&&status())),
            1 => assert!([&before.1, &after.1].contains(&&share())),
            _ => {
                desk.ok("pack mod -o out");
                assert!(desk.files("out") == desk.files("expected"));
            }
        }
        assert!(writer.wait().unwrap().success());
    }
}

#[test]
fn a_new_folder_is_whole_whoever_else_makes_it_and_whenever_it_is_killed() {
    let desk = prepared();
    let mut rng = fastrand::Rng::with_seed(32);
    for command in [
        "unpack game -o new",
        "apply theirs.zip game -o new",
        "apply theirs.zip mod -o new --prefer mine",
        "pack mod -o new",
    ] {
        let clock = Instant::now();
        desk.ok(command);
        let (time, whole) = (clock.elapsed(), desk.mod_files("new"));
        for round in 0..6 {
            desk.remove("new");
            let mut children = [spawn(&desk, command), spawn(&desk, command)];
            if round >= 3 {
                std::thread::sleep(time.mul_f64(1.5 * rng.f64()));
                children[0].kill().unwrap();
            }
            let codes = children.map(|mut child| child.wait().unwrap().code());
            assert!(round >= 3 || codes.contains(&Some(0)), "{command}: {codes:?}");
            assert!(desk.mod_files("new") == whole, "{command}, round {round}");
        }
        desk.remove("new");
    }
}

#[cfg(unix)]
#[test]
fn a_game_that_is_being_played_blocks_no_command() {
    use std::os::unix::fs::PermissionsExt;

    // The stand-in for DOSBox imports while the game runs, and fails if that fails.
    let desk = prepared();
    let import = format!("{} {}", env!("CARGO_BIN_EXE_extract"), COMMANDS[0].0);
    desk.write("dosbox", format!("#!/bin/sh\ncd '{}' && {import}\n", desk.path("").display()));
    std::fs::set_permissions(desk.path("dosbox"), std::fs::Permissions::from_mode(0o755)).unwrap();
    desk.ok("play mod --dosbox ./dosbox");
    assert_eq!(desk.ok("undo mod --list").out.lines().count(), 2);
}

#[cfg(unix)]
#[test]
fn a_read_only_mod_is_packed_listed_and_shared() {
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::os::unix::process::CommandExt;

    const NOBODY: u32 = 65534;
    let desk = Desk::unpacked("keen");
    let set_mode = |path: &std::path::Path, mode| {
        std::fs::set_permissions(path, std::fs::Permissions::from_mode(mode)).unwrap();
    };
    let set_mod_s_folders = |mode| {
        let items = walkdir::WalkDir::new(desk.path("mod")).into_iter().map(Result::unwrap);
        items.filter(|item| item.file_type().is_dir()).for_each(|item| set_mode(item.path(), mode));
    };
    set_mode(&desk.path(""), 0o777);
    set_mod_s_folders(0o555);
    // Root may write anywhere, so another user runs a copy that it can reach.
    let is_root = desk.path("").metadata().unwrap().uid() == 0;
    let script = format!("cp '{}' extract", env!("CARGO_BIN_EXE_extract"));
    Run::of(std::process::Command::new("sh").args(["-c", &script]).current_dir(desk.path("")));
    let before = desk.files("mod");
    for (words, code) in [
        ("pack mod -o out", 0),
        ("status mod", 0),
        ("share mod -o mod.zip", 0),
        ("unpack game -o mod --raw", 1),
    ] {
        let mut command = std::process::Command::new(desk.path("extract"));
        command.args(words.split(' ')).current_dir(desk.path(""));
        if is_root {
            command.uid(NOBODY).gid(NOBODY);
        }
        let run = Run::of(&mut command);
        assert_eq!(run.code, Some(code), "{words}: {}", run.err);
    }
    assert!(desk.files("mod") == before && desk.files("out") == desk.files("game"));
    set_mod_s_folders(0o755);
}
