//! What becomes of a broken rule: when it refuses, when it only warns, and when nothing is said.

use idformats::asset::{Asset, Level};
use idformats::{ErrorKind, Files, Game, Kind, PackOptions, Target};

use super::{Work, clear, open};
use crate::fixture;

/// Puts `count` actors into a level. If that breaks the rule, gives whether it is refused, and the
/// message.
fn crowded(game: &Game, count: usize) -> Option<(bool, String)> {
    let mut work = Work::new(game);
    work.place_actors(0, count, 22, |_| {});
    work.findings().into_iter().find(|f| f.rule == "keen-actors").map(|f| (f.is_problem, f.message))
}

#[test]
fn the_untouched_games_have_nothing_to_report() {
    for name in ["keen", "keen5", "keen-mod", "keen-cga", "dreams", "catacomb", "wolf", "dave"] {
        assert!(Work::new(&open(name)).findings().is_empty(), "{name}");
    }
}

#[test]
fn limits_only_warn_if_the_engine_may_be_another() {
    let (is_problem, message) = crowded(&open("keen-mod"), 99).unwrap();
    assert!(!is_problem && message.ends_with("since its script patches the engine"), "{message}");

    let with_script = |script: &str| {
        let mut files = fixture("keen");
        files.insert("MOD.PAT", format!("%ext ck4\n{script}\n%end").into_bytes());
        crowded(&Game::open(files).unwrap(), 99).unwrap().0
    };
    assert!(with_script("%level.name 1 Home\n%patch $900 \"Hello\" $00"));
    assert!(!with_script("%patch $900 $90"));

    let without_exe: Files = fixture("wolf")
        .iter()
        .filter(|(name, _)| *name != "WOLF3D.EXE")
        .map(|(n, b)| (n, b.to_vec()))
        .collect();
    let game = Game::open(without_exe).unwrap();
    let mut work = Work::new(&game);
    work.resize(64, 65);
    assert!(
        work.findings().iter().any(|f| !f.is_problem && f.message.ends_with("version is unknown"))
    );
    assert!(work.editor.pack(&PackOptions::default()).is_ok());
}

#[test]
fn what_the_original_does_is_reported_only_on_request() {
    let stock = open("keen");
    let mut work = Work::new(&stock);
    work.place_actors(0, 101, 22, |_| {});
    let error = work.editor.pack(&PackOptions::default()).unwrap_err();
    assert_eq!(
        (error.kind(), error.chunk()),
        (ErrorKind::EngineLimit { found: 101, allowed: 98 }, Some(0))
    );
    let mut options = PackOptions::default();
    options.allow.push("keen-actors".into());
    let game = Game::open(work.editor.pack(&options).unwrap().files).unwrap();

    assert_eq!(crowded(&game, 100), None);
    assert!(!crowded(&game, 102).unwrap().0);
    let all = game.edit().review_all(&PackOptions::default()).findings;
    assert!(all.iter().any(|f| f.rule == "keen-actors" && f.is_problem && f.is_original));
}

#[test]
fn many_cells_make_one_finding() {
    let game = open("wolf");
    let mut work = Work::new(&game);
    work.level(|cells| cells.fill(0, (5, 1), 4, 12, 0));
    let [finding] = &work.findings()[..] else { panic!("{:?}", work.findings()) };
    assert_eq!((finding.cells.len(), finding.cells[0]), (12, (5, 1)));
    assert!(
        finding.message.ends_with("Likewise cells (6, 1), (7, 1), (8, 1), (5, 2) and 7 more"),
        "{finding}"
    );
}

#[test]
fn dos_memory_does_not_bind_omnispeak_and_the_loader_takes_some() {
    let game = open("keen5");
    let mut work = Work::new(&game);
    work.image(Kind::Sprite, 2, clear(200, 128));
    work.level(|cells| cells.put(2, (9, 10), 4));
    let on = |target| {
        let mut options = PackOptions::default();
        options.target = target;
        let review = work.editor.review(&options);
        (
            review.findings.len(),
            review.budgets.iter().find(|b| b.rule == "keen-memory").map(|b| b.allowed),
        )
    };
    assert_eq!(
        [Target::Dos, Target::CkPatch, Target::Omnispeak].map(on),
        [(1, Some(500_000)), (1, Some(480_000)), (0, None)]
    );
}

#[test]
fn set_refuses_what_one_asset_decides_and_leaves_the_entry_as_it_was() {
    let game = open("keen");
    let mut work = Work::new(&game);
    let tall = Asset::Level(Level::new("", 9, 201, vec![Some(vec![3; 9 * 201]); 3]).unwrap());
    let error = work.editor.set(work.entry(Kind::Level, 0), &tall).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::EngineLimit { found: 201, allowed: 200 });
    assert_eq!(&work.editor.pack(&PackOptions::default()).unwrap().files, game.files());
}

#[test]
fn raw_planes_are_checked_like_levels() {
    let game = open("wolf");
    let mut work = Work::new(&game);
    let walls = &game.raw_entries(work.entry(Kind::Level, 0))[0];
    work.editor.set_unchecked(walls, &Asset::Raw([90, 0].repeat(64 * 64))).unwrap();
    assert!(work.findings().iter().any(|finding| finding.message.contains("4,096 doors")));
}
