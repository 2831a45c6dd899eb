//! A folder with a game and a mod of it, in which commands run and the modder's work is watched.

use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::io::{Cursor, Read};
use std::path::{Path, PathBuf};

use fastrand::Rng;

use super::edits;
use crate::disk::steps::faults::{self, Fault};
use crate::ui::transcript;
use crate::{cli, paths};

pub type Files = BTreeMap<String, Vec<u8>>;

/// How many shared mods each start has to merge with.
pub const SHARED_MODS: usize = 4;

/// A mod that sequences start from.
pub struct Start {
    /// The game in `game/`, the mod in `mod/`, and shared mods of that game.
    files: Files,
    /// What `export` takes, if the game's images have names.
    pub sheet: Option<&'static str>,
}

impl Start {
    /// Builds the starts: today's mods of two games, a mod with names, and one of the first
    /// release.
    pub fn all() -> Vec<Self> {
        let testdata = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../testdata");
        let old_mod = "format-1/keen/mod";
        let old_game = "format-1/keen/mod/original";
        let mut starts = Vec::new();
        for (game, flags, sheet) in [
            ("keen1", "", Some("KEEN")),
            ("keen1", "--names", Some("YORP")),
            ("keen", "", None),
            (old_game, "", None),
        ] {
            let empty = Self { files: Files::new(), sheet };
            let mut desk = Desk::new(&empty, 0);
            desk.write_all("game", &read_files(&testdata.join(game)));
            for number in 0..SHARED_MODS {
                desk.make_shared_mod(number);
            }
            if game == old_game {
                desk.write_all("mod", &read_files(&testdata.join(old_mod)));
            } else {
                assert!(desk.run(&format!("unpack game -o mod {flags}"), Fault::None).is_ok);
            }
            starts.push(Self { files: read_files(&desk.path("")), sheet });
        }
        starts
    }
}

/// How a command has ended.
pub struct Outcome {
    pub is_ok: bool,
    /// Whether the command came as far as the write that was made to fail.
    pub is_interrupted: bool,
    printed: String,
}

/// A temporary folder that holds a copy of a [`Start`], and knows what the modder wrote in it.
pub struct Desk<'a> {
    pub start: &'a Start,
    folder: tempfile::TempDir,
    /// The content of each file that the modder has written and not replaced.
    work: BTreeSet<Vec<u8>>,
    /// What has happened so far, for a failed check.
    log: String,
    /// The mod's files as they were last read. Reading them is most of the test's time.
    last_read: RefCell<Option<Files>>,
}

impl<'a> Desk<'a> {
    pub fn new(start: &'a Start, seed: u64) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let log = format!("Seed {seed}\n");
        let desk =
            Self { start, folder, work: BTreeSet::new(), log, last_read: RefCell::new(None) };
        desk.write_all(".", &start.files);
        desk
    }

    /// Leaves `sharedN.zip` on the desk: a mod of the game with five random edits.
    fn make_shared_mod(&mut self, number: usize) {
        assert!(self.run("unpack game -o mod", Fault::None).is_ok);
        let mut rng = Rng::with_seed(number as u64);
        for _ in 0..5 {
            edits::make_one(self, &mut rng, false);
        }
        let shared = self.run(&format!("share mod -o shared{number}.zip"), Fault::None);
        self.check(shared.is_ok, "the mod cannot be shared");
        fs::remove_dir_all(self.path("mod")).unwrap();
        self.work.clear();
    }

    /// Gives the whole path of a file on the desk. The caller may change that file, so the mod's
    /// files are read again when they are next needed.
    pub fn path(&self, path: &str) -> PathBuf {
        self.last_read.take();
        self.folder.path().join(path)
    }

    /// Reads the files of the mod in `folder`, without `.extract`.
    pub fn files(&self, folder: &str) -> Files {
        let mut files =
            if folder == "mod" { self.whole_mod() } else { read_files(&self.path(folder)) };
        files.retain(|path, _| !path.starts_with(".extract/"));
        files
    }

    /// Reads the files of `mod/`, with `.extract`.
    fn whole_mod(&self) -> Files {
        let read = || read_files(&self.folder.path().join("mod"));
        self.last_read.borrow_mut().get_or_insert_with(read).clone()
    }

    pub fn write(&self, path: &str, bytes: &[u8]) {
        fs::create_dir_all(self.path(path).parent().unwrap()).unwrap();
        fs::write(self.path(path), bytes).unwrap();
    }

    fn write_all(&self, folder: &str, files: &Files) {
        for (path, bytes) in files {
            self.write(&format!("{folder}/{path}"), bytes);
        }
    }

    /// Saves a file of the mod as the modder would, or deletes it if there are no `bytes`.
    pub fn save(&mut self, path: &str, bytes: Option<Vec<u8>>) {
        self.log +=
            &format!("The modder {} {path}\n", if bytes.is_some() { "saves" } else { "deletes" });
        let in_mod = format!("mod/{path}");
        if let Ok(old) = fs::read(self.path(&in_mod)) {
            self.work.remove(&old);
            fs::remove_file(self.path(&in_mod)).unwrap();
        }
        if let Some(bytes) = bytes {
            self.write(&in_mod, &bytes);
            self.work.insert(bytes);
        }
    }

    /// Fails the test with `fault` and the log, unless the condition `holds`.
    #[track_caller]
    pub fn check(&self, holds: bool, fault: &str) {
        assert!(holds, "{fault}\n{}", self.log);
    }

    /// Counts the commands that can be undone. Asking also clears up after one that was stopped.
    pub fn history_length(&self) -> usize {
        let (result, printed) =
            transcript::capture(|| cli::run_words(&self.words("undo mod --list")));
        self.check(result.is_ok(), &format!("{result:?}"));
        printed
            .lines()
            .filter(|line| line.trim_start().starts_with(|c: char| c.is_ascii_digit()))
            .count()
    }

    /// Runs a command, and checks that it loses no work and names what it moves.
    pub fn run(&mut self, command: &str, fault: Fault) -> Outcome {
        let before = if self.work.is_empty() { Files::new() } else { self.files("mod") };
        let words = self.words(command);
        let ((result, printed), writes) =
            faults::inject(fault, || transcript::capture(|| cli::run_words(&words)));
        self.log += &format!("$ {command}, with {fault:?}: {result:?}\n{printed}");
        let is_interrupted =
            matches!(fault, Fault::Once(step) | Fault::From(step) if step < writes);
        let outcome = Outcome { is_ok: result.is_ok(), is_interrupted, printed };
        if !self.work.is_empty() {
            self.check_work(&before, &outcome);
        }
        outcome
    }

    /// Checks that all the modder's work can still be found, and that the command named each file
    /// that it moved.
    fn check_work(&self, before: &Files, outcome: &Outcome) {
        let after = self.whole_mod();
        // A command that was stopped may hold files in its own folder, until the next clears up.
        let is_findable = |path: &&String| !outcome.is_ok || !path.starts_with(".extract/history/");
        let mut found = BTreeSet::new();
        for path in after.keys().filter(is_findable) {
            found.insert(after[path].clone());
            if path.ends_with("_left-out.zip") {
                found.extend(unzip(&after[path]));
            }
        }
        self.check(self.work.is_subset(&found), "work is lost");
        if !outcome.is_ok {
            return;
        }
        for (path, bytes) in before.iter().filter(|(_, bytes)| self.work.contains(*bytes)) {
            let is_named = outcome.printed.replace('\\', "/").contains(path.as_str());
            let is_recovery = outcome.printed.contains("its changes are taken back");
            self.check(
                after.get(path) == Some(bytes) || is_named || is_recovery,
                &format!("{path} moved in silence"),
            );
        }
    }

    /// Splits a command into words, and turns the names of the desk's files into whole paths.
    fn words(&self, command: &str) -> Vec<String> {
        let mut words = Vec::new();
        for word in command.split_whitespace() {
            if is_file_on_desk(word) {
                words.push(self.path(word).display().to_string());
            } else {
                words.push(word.into());
            }
        }
        words
    }
}

fn is_file_on_desk(word: &str) -> bool {
    let is_zip_or_image = ["zip", "png"].contains(&paths::extension(word).as_str());
    ["mod", "game", "both"].contains(&word)
        || word.starts_with("mod/")
        || (is_zip_or_image && !word.contains('/'))
}

fn read_files(folder: &Path) -> Files {
    let items = walkdir::WalkDir::new(folder).into_iter().map(Result::unwrap);
    let files = items.filter(|item| item.file_type().is_file());
    files
        .map(|item| (paths::below(folder, item.path()).unwrap(), fs::read(item.path()).unwrap()))
        .collect()
}

/// Gives the contents of a zip's files.
fn unzip(bytes: &[u8]) -> Vec<Vec<u8>> {
    let mut zip = zip::ZipArchive::new(Cursor::new(bytes)).unwrap();
    let mut contents = Vec::new();
    for index in 0..zip.len() {
        let mut content = Vec::new();
        zip.by_index(index).unwrap().read_to_end(&mut content).unwrap();
        contents.push(content);
    }
    contents
}
