//! Each rule is tried with the last edit that keeps it and the first that breaks it.

mod dave;
mod keen;
mod others;
mod patched;
mod sprite_loading;
mod texts;
mod verdicts;
mod wolfenstein;

use std::collections::BTreeSet;

use idformats::asset::{Asset, Image, Level, Pixel, Sprite, Value};
use idformats::{Editor, Entry, Finding, Game, Kind, PackOptions};

/// An edit that keeps a rule, and a slightly larger one that breaks it.
struct Case {
    rule: &'static str,
    game: &'static str,
    is_problem: bool,
    /// Makes the edit. The second argument, `over`, is 0 to keep the rule and 1 to break it.
    edit: fn(&mut Work, usize),
    /// What the message must hold.
    words: &'static str,
}

/// Makes a case whose larger edit must be refused.
const fn refused(
    rule: &'static str,
    game: &'static str,
    words: &'static str,
    edit: fn(&mut Work, usize),
) -> Case {
    Case { rule, game, is_problem: true, edit, words }
}

/// Makes a case whose larger edit must only get a warning.
const fn warned(
    rule: &'static str,
    game: &'static str,
    words: &'static str,
    edit: fn(&mut Work, usize),
) -> Case {
    Case { is_problem: false, ..refused(rule, game, words, edit) }
}

/// A game that is being edited.
struct Work<'a> {
    game: &'a Game,
    editor: Editor<'a>,
    options: PackOptions,
}

/// The planes of a level that is being edited.
struct Cells {
    width: usize,
    planes: Vec<Option<Vec<u16>>>,
}

impl Cells {
    fn put(&mut self, plane: usize, (x, y): (usize, usize), value: u16) {
        self.planes[plane].as_mut().unwrap()[y * self.width + x] = value;
    }

    /// Fills `count` cells, in rows of `columns` from `corner`.
    fn fill(
        &mut self,
        plane: usize,
        corner: (usize, usize),
        columns: usize,
        count: usize,
        value: u16,
    ) {
        let (left, top) = corner;
        for index in 0..count {
            self.put(plane, (left + index % columns, top + index / columns), value);
        }
    }
}

impl<'a> Work<'a> {
    fn new(game: &'a Game) -> Self {
        Self { game, editor: game.edit(), options: PackOptions::default() }
    }

    /// Finds an entry by its place among those of its kind.
    fn entry(&self, kind: Kind, place: usize) -> &'a Entry {
        self.game.entries().iter().filter(|entry| entry.kind() == kind).nth(place).unwrap()
    }

    /// Edits an asset, without checking any rule yet.
    fn change(&mut self, kind: Kind, place: usize, change: impl FnOnce(&mut Asset)) {
        let entry = self.entry(kind, place);
        let mut asset = self.game.read(entry).unwrap();
        change(&mut asset);
        self.editor.set_unchecked(entry, &asset).unwrap();
    }

    /// Replaces the image of a picture or sprite.
    fn image(&mut self, kind: Kind, place: usize, new: Image) {
        self.change(kind, place, |asset| {
            let (Asset::Picture(image) | Asset::Sprite(Sprite { image, .. })) = asset else {
                panic!()
            };
            *image = new;
        });
    }

    /// Changes the first setting with this key in one of the EXE's files.
    fn setting(&mut self, name: &str, key: &str, value: Value) {
        let entry = self.game.program_entries().iter().find(|e| e.name() == Some(name)).unwrap();
        let Ok(Asset::Settings(mut all)) = self.game.read(entry) else { panic!() };
        all.items.iter_mut().find(|item| item.key == key).unwrap().value = value;
        self.editor.set_unchecked(entry, &Asset::Settings(all)).unwrap();
    }

    /// Replaces the first text.
    fn text(&mut self, new: String) {
        self.change(Kind::Text, 0, |text| *text = Asset::Text(new));
    }

    /// Copies the first level into `slot`, resized to `size` and moved `shift` columns to the
    /// right. Then edits the copy.
    fn copy_level(
        &mut self,
        slot: usize,
        size: Option<(usize, usize)>,
        shift: usize,
        change: impl FnOnce(&mut Cells),
    ) {
        let Ok(Asset::Level(old)) = self.game.read(self.entry(Kind::Level, 0)) else { panic!() };
        let (width, height) = size.unwrap_or((old.width(), old.height()));
        let mut cells = Cells { width, planes: Vec::new() };
        for (number, old_plane) in old.planes().iter().enumerate() {
            let Some(old_plane) = old_plane else {
                cells.planes.push(None);
                continue;
            };
            // New cells of the background get Keen's tile 3, which is not animated.
            let mut plane = vec![if number == 0 { 3 } else { 0 }; width * height];
            for y in 0..height.min(old.height()) {
                for x in 0..old.width().min(width - shift) {
                    plane[y * width + shift + x] = old_plane[y * old.width() + x];
                }
            }
            cells.planes.push(Some(plane));
        }
        change(&mut cells);
        let level = Level::new(old.name(), width, height, cells.planes).unwrap();
        self.editor.set_unchecked(self.entry(Kind::Level, slot), &Asset::Level(level)).unwrap();
    }

    /// Puts an empty level of two planes into `slot`.
    fn new_level(
        &mut self,
        slot: usize,
        (width, height): (usize, usize),
        change: impl FnOnce(&mut Cells),
    ) {
        let mut cells = Cells { width, planes: vec![Some(vec![0; width * height]); 2] };
        change(&mut cells);
        let level = Level::new("", width, height, cells.planes).unwrap();
        self.editor.set_unchecked(self.entry(Kind::Level, slot), &Asset::Level(level)).unwrap();
    }

    /// Edits the first level.
    fn level(&mut self, change: impl FnOnce(&mut Cells)) {
        self.copy_level(0, None, 0, change);
    }

    /// Gives the first level a new size.
    fn resize(&mut self, width: usize, height: usize) {
        self.copy_level(0, Some((width, height)), 0, |_| {});
    }

    fn findings(&self) -> Vec<Finding> {
        self.editor.review(&self.options).findings
    }
}

fn solid(width: usize, height: usize) -> Image {
    Image::filled(width, height, Pixel::opaque(1))
}

fn clear(width: usize, height: usize) -> Image {
    Image::filled(width, height, Pixel::CLEAR)
}

/// Opens a synthetic game. `wolf-1.0` and `wolf-1.1` get the EXE length of those versions, and
/// `blake` borrows the levels of `wolf`.
fn open(game: &str) -> Game {
    if let Some(variant) = wolfenstein::games::named(game) {
        return variant;
    }
    let mut files = crate::fixture(if game.starts_with("wolf-") { "wolf" } else { game });
    if let Some(version) = game.strip_prefix("wolf-") {
        // A bare header, and an image as long as that version's.
        let len: usize = 32 + if version == "1.0" { 287_312 } else { 285_504 };
        let header = [0x5A4D, len % 512, len.div_ceil(512), 0, 2];
        let mut program: Vec<u8> = header.iter().flat_map(|&n| (n as u16).to_le_bytes()).collect();
        program.resize(len, 0);
        files.insert("WOLF3D.EXE", program);
    }
    if game == "blake" {
        let wolf = crate::fixture("wolf");
        for stem in ["GAMEMAPS", "MAPHEAD", "VSWAP"] {
            files.insert(format!("{stem}.BS1"), wolf.get(&format!("{stem}.WL1")).unwrap().to_vec());
        }
    }
    Game::open(files).unwrap()
}

/// Checks for each case that the smaller edit keeps the rule, and that the larger one breaks it
/// with the right words.
fn try_cases(cases: &[Case]) {
    let mut games = std::collections::BTreeMap::new();
    for case in cases {
        let game = games.entry(case.game).or_insert_with(|| open(case.game));
        let [kept, broken] = [0, 1].map(|over| {
            let mut work = Work::new(game);
            (case.edit)(&mut work, over);
            let mut findings = work.findings();
            findings.retain(|finding| finding.rule == case.rule);
            findings
        });
        let name = format!("{} in {} ({})", case.rule, case.game, case.words);
        assert!(kept.is_empty(), "{name}: {}", kept[0]);
        let found = broken.iter().find(|finding| finding.message.contains(case.words));
        assert_eq!(
            found.map(|finding| finding.is_problem),
            Some(case.is_problem),
            "{name}: {broken:?}"
        );
    }
}

#[test]
fn every_rule_has_a_case_and_is_in_the_manual() {
    let all_cases = [
        dave::CASES,
        keen::CASES,
        others::CASES,
        texts::CASES,
        wolfenstein::art::CASES,
        wolfenstein::levels::CASES,
        wolfenstein::program::CASES,
        wolfenstein::routes::CASES,
    ];
    let tried: BTreeSet<&str> = all_cases.into_iter().flatten().map(|case| case.rule).collect();
    assert_eq!(tried.into_iter().collect::<Vec<_>>(), idformats::rules());
    let manual = include_str!("../../../../../docs/limits.md");
    for rule in idformats::rules() {
        assert!(manual.contains(&format!("| `{rule}` |")), "{rule}");
    }
}
