//! What patches mean for the rules: which refusals they turn into warnings, and that rules read the
//! tables as they are patched.

use idformats::asset::Value;
use idformats::{Files, Game, OpenOptions, Revision};

use super::{Work, open};
use crate::fixture;

// Places in the code of the game `keen-actors`.
const WIN_COUNT: &str = "$9D4";
const IN_KILL_KEEN: &str = "$743";
const NUMBER_IN_NEW_ACTOR: &str = "$949";
const NUMBER_IN_DRAW: &str = "$709";
const CALL_IN_SPAWN_SLUG: &str = "$8C3";
const SLUGS_CASE_IN_SWITCH: &str = "$ACA";
/// The last chunk of Keen's lump.
const KEENS_LAST_CHUNK: &str = "$2F2BC";

impl Work<'_> {
    pub fn patch(&mut self, lines: &str) {
        let files: Files = [("mine.pat", lines.as_bytes().to_vec())].into_iter().collect();
        self.editor.add_script("mine.pat", &files).unwrap();
    }

    /// Whether `rule`, which must be broken, refuses the edits.
    fn is_refused_by(&self, rule: &str) -> bool {
        self.findings().iter().find(|finding| finding.rule == rule).unwrap().is_problem
    }
}

/// Whether 99 slugs are refused after a patch. It must make no difference whether the patch is the
/// modder's or came with the game.
fn refuses_crowd(patch: &str, revision: Revision) -> bool {
    let mut options = OpenOptions::default();
    options.revision = revision;
    let stock = Game::open_with(fixture("keen-actors"), &options).unwrap();
    let mut files = fixture("keen-actors");
    files.insert("MOD.PAT", format!("%ext ck4\n%patch {patch}\n%end").into_bytes());
    let with_script = Game::open_with(files, &options).unwrap();

    let mut works = [Work::new(&stock), Work::new(&with_script)];
    works[0].patch(&format!("%patch {patch}"));
    let [by_modder, by_game] = works.map(|mut work| {
        work.place_actors(1, 99, 22, |_| {});
        work.is_refused_by("keen-actors")
    });
    assert_eq!(by_modder, by_game, "{patch}");
    by_modder
}

#[test]
fn a_patch_lowers_a_refusal_only_in_code_that_the_rule_depends_on() {
    for (place, bytes, is_refused) in [
        (WIN_COUNT, "$01", true),
        (IN_KILL_KEEN, "$90 $90 $90 $90 $90", true),
        (NUMBER_IN_NEW_ACTOR, "$70", false),
        (CALL_IN_SPAWN_SLUG, "$90 $90 $90 $90 $90", false),
        (SLUGS_CASE_IN_SWITCH, "$60", false),
    ] {
        let patch = format!("{place} {bytes}");
        assert_eq!(refuses_crowd(&patch, Revision::default()), is_refused, "{patch}");
    }
}

#[test]
fn any_patch_to_the_code_lowers_a_refusal_in_an_older_mod() {
    assert!(!refuses_crowd(&format!("{WIN_COUNT} $01"), Revision::Third));
}

#[test]
fn where_a_rules_code_is_not_known_other_instructions_or_its_limit_lower_the_refusal() {
    // This game lacks the message of the function that counts the rows. It takes 200.
    let game = open("keen-actors");
    let refuses_tall_level = |patch: &str| {
        let mut work = Work::new(&game);
        work.patch(&format!("%patch {patch}"));
        work.resize(40, 201);
        work.is_refused_by("keen-rows")
    };
    assert!(refuses_tall_level(&format!("{NUMBER_IN_DRAW} $70")));
    assert!(!refuses_tall_level(&format!("{IN_KILL_KEEN} $90 $90 $90 $90 $90")));
    // The last function compares with 200.
    assert!(!refuses_tall_level("$B04 $FA"));
}

#[test]
fn a_lump_that_a_patch_widens_is_loaded_and_takes_memory() {
    let game = open("keen-actors");
    let review = |last_chunk: usize| {
        let mut work = Work::new(&game);
        work.patch(&format!("%patch {KEENS_LAST_CHUNK} {last_chunk}W"));
        work.setting("states", "sprite_left", Value::Number(240));
        let review = work.editor.review_all(&Default::default());
        let blocks = review.budgets.iter().rfind(|budget| budget.rule == "keen-memory-blocks");
        (review.findings.iter().any(|finding| finding.is_problem), blocks.unwrap().used)
    };
    let [(is_short_refused, short), (is_long_refused, long)] = [239, 240].map(review);
    assert!(is_short_refused && !is_long_refused);
    assert_eq!(long, short + 1);
}
