//! `pack` makes the levels of Keen 4 to 6 load the sprites that edited actors show.
//!
//! In the game `keen-actors`, level 1 has a slug and level 2 a Bounder. Both have a council member.

use idformats::asset::{Asset, Value};
use idformats::{Finding, Game, PackOptions};

use super::{Work, open};

const SLUG: &str = "poison_slug_walk_right_1";
const BOUNDER: &str = "bounder_left_1";

/// The chunk of the game's first sprite.
const FIRST_SPRITE: usize = 120;
/// The address of the table of the lumps' first chunks. That of their last chunks follows it.
const LUMPS: usize = 0x2_F270;
const LUMP_COUNT: usize = 37;
const SLUG_LUMP: usize = 11;
const COUNCIL_LUMP: usize = 17;
const PLATFORM_LUMP: usize = 26;

impl Work<'_> {
    fn set_state(&mut self, state: &str, key: &str, value: Value) {
        let entry =
            self.game.program_entries().iter().find(|e| e.name() == Some("states")).unwrap();
        let Ok(Asset::Settings(mut all)) = self.editor.read(entry) else { panic!() };
        let mut of_state =
            all.items.iter_mut().filter(|item| item.section.as_deref() == Some(state));
        of_state.find(|item| item.key == key).unwrap().value = value;
        self.editor.set_unchecked(entry, &Asset::Settings(all)).unwrap();
    }

    /// Gives the slug what the Bounder has under `key`.
    fn copy_from_bounder(&mut self, key: &str) {
        let entry =
            self.game.program_entries().iter().find(|e| e.name() == Some("states")).unwrap();
        let Ok(Asset::Settings(all)) = self.game.read(entry) else { panic!() };
        let mut of_bounder =
            all.items.iter().filter(|item| item.section.as_deref() == Some(BOUNDER));
        self.set_state(SLUG, key, of_bounder.find(|item| item.key == key).unwrap().value.clone());
    }

    fn show_as_slug(&mut self, sprite: usize) {
        self.set_state(SLUG, "sprite_left", Value::Number((FIRST_SPRITE + sprite) as i64));
    }

    /// Packs the game, and lists each lump that has changed with its first and last sprite.
    fn widened_lumps(&self) -> Vec<(usize, usize, usize)> {
        let packed = self.editor.pack(&PackOptions::default()).unwrap();
        assert_eq!(packed.warnings, Vec::<String>::new());
        let [old, new] = [self.game, &Game::open(packed.files).unwrap()].map(lumps);
        new.into_iter().filter(|lump| !old.contains(lump)).collect()
    }

    fn refusal(&self) -> Finding {
        let finding = self.findings().into_iter().find(|finding| finding.is_problem).unwrap();
        assert_eq!(finding.rule, "keen-state-sprite");
        finding
    }
}

fn lumps(game: &Game) -> Vec<(usize, usize, usize)> {
    let (_, executable) = game.executable().unwrap();
    let sprite_at = |index: usize| {
        let bytes = executable.image()[LUMPS + 2 * index..].first_chunk().unwrap();
        usize::from(u16::from_le_bytes(*bytes)).saturating_sub(FIRST_SPRITE)
    };
    (0..LUMP_COUNT).map(|lump| (lump, sprite_at(lump), sprite_at(LUMP_COUNT + lump))).collect()
}

#[test]
fn the_nearest_lump_of_each_level_is_widened() {
    let game = open("keen-actors");
    for (sprite, expected) in [
        (200, vec![]),
        (201, vec![(SLUG_LUMP, 191, 201)]),
        (187, vec![(SLUG_LUMP, 187, 200)]),
        (240, vec![(COUNCIL_LUMP, 232, 240)]),
    ] {
        let mut work = Work::new(&game);
        work.show_as_slug(sprite);
        assert_eq!(work.widened_lumps(), expected, "{sprite}");
    }
}

#[test]
fn the_states_and_sprites_that_code_names_are_loaded() {
    let game = open("keen-actors");
    // The contact calls a routine that names the last of the Bounder's states. The react names one
    // of his sprites, which stands for them all.
    for key in ["contact", "react", "next"] {
        let mut work = Work::new(&game);
        work.edit_level(1, |cells| cells.put(2, (9, 10), 27));
        work.copy_from_bounder(key);
        assert_eq!(work.widened_lumps(), [(PLATFORM_LUMP, 360, 373)], "{key}");
    }
}

#[test]
fn a_state_that_is_only_compared_with_or_never_picked_is_not_loaded() {
    let game = open("keen-actors");
    let mut work = Work::new(&game);
    // The Bounder's contact compares with the slime, and Keen's own names his death in the water.
    work.set_state("slime_1", "sprite_left", Value::Number(FIRST_SPRITE as i64 + 201));
    work.set_state("keen_swim_die_1", "tics", Value::Number(5));
    assert_eq!(work.widened_lumps(), [(SLUG_LUMP, 191, 201)]);
}

#[test]
fn an_actor_that_appears_only_on_hard_loads_nothing_on_easy() {
    let game = open("keen-actors");
    // These are a Berkeloid on every difficulty, and one on hard.
    for (value, widens) in [(5, false), (50, true)] {
        let mut work = Work::new(&game);
        work.edit_level(1, |cells| cells.put(2, (9, 10), value));
        work.show_as_slug(380);
        assert_eq!(!work.widened_lumps().is_empty(), widens, "{value}");
    }
}

#[test]
fn what_cannot_be_made_safe_is_refused() {
    let game = open("keen-actors");

    let mut work = Work::new(&game);
    work.enlarge_sprites(240..250);
    work.show_as_slug(248);
    assert_eq!(work.widened_lumps(), [(COUNCIL_LUMP, 232, 248)]);
    work.show_as_slug(249);
    assert!(work.refusal().message.contains("DOSBox has room for 500,000"));

    let mut work = Work::new(&game);
    work.set_state("keen_stand_right", "next", Value::Text(SLUG.into()));
    assert!(work.findings().iter().any(|finding| finding.message.contains("for Keen and his")));

    let mut work = Work::new(&game);
    work.patch(&format!("%patch ${:X} {}W", LUMPS + 2 * SLUG_LUMP, FIRST_SPRITE + 192));
    assert!(work.refusal().message.contains("Your patches set which sprites"));
}

#[test]
fn the_ending_cheat_follows_the_win_count() {
    let game = open("keen-actors");
    let mut work = Work::new(&game);
    work.setting("gameplay", "count", Value::Number(1));
    let packed = Game::open(work.editor.pack(&PackOptions::default()).unwrap().files).unwrap();
    let image = packed.executable().unwrap().1.image();
    assert_eq!((image[0x9D4], image[0x9DB]), (1, 0));
}
