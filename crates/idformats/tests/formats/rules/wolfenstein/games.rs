//! The variants of the synthetic Wolfenstein that some cases need.

use idformats::asset::Value;
use idformats::{Addition, Game, Kind};

use crate::rules::{Work, open};

// A case asks for a variant by one of these names.
pub const WITH_ACTORS: &str = "wolf with actors";
pub const WITH_LOOKOUT: &str = "wolf with a lookout";
pub const WITH_DEAD_BOSS: &str = "wolf with a dead boss";
pub const WITH_ADDITIONS: &str = "wolf with additions";
pub const WITH_OBJECTS: &str = "wolf with objects";
pub const WITH_LARGE_ART: &str = "wolf with large art";

/// Makes the variant with this `name`, if there is one.
pub fn named(name: &str) -> Option<Game> {
    Some(match name {
        WITH_ACTORS => game_with_actors(),
        WITH_LOOKOUT => game_with_lookout(),
        WITH_DEAD_BOSS => game_with_dead_boss(),
        WITH_ADDITIONS => game_with_additions(),
        WITH_OBJECTS => game_with_objects(),
        WITH_LARGE_ART => game_with_large_art(),
        _ => return None,
    })
}

/// The synthetic game with empty slots for 250 added recordings.
fn game_with_additions() -> Game {
    let mut game = open("wolf");
    for number in 0..250 {
        game.add(Addition::new(Kind::SoundDigital, number, &format!("new_{number}"))).unwrap();
    }
    game
}

/// The synthetic game with slots for three added sprites, of which the last two share a number.
fn game_with_objects() -> Game {
    let mut game = open("wolf");
    for (number, label) in [(1, "lamp"), (2, "jug"), (2, "vase")] {
        game.add(Addition::new(Kind::Sprite, number, label)).unwrap();
    }
    game
}

/// The synthetic game with a VSWAP file that holds only a black wall of 128x128.
fn game_with_large_art() -> Game {
    // These are the three counts, the two halves of the page's offset, and its length.
    let directory = [1, 1, 1, 12, 0, 128 * 128].map(u16::to_le_bytes);
    let mut files = crate::fixture("wolf");
    files.insert("VSWAP.WL1", [directory.as_flattened(), &[0; 128 * 128]].concat());
    Game::open(files).unwrap()
}

const WALL_PAGES: usize = 14;
const STOCK_SPRITES: usize = 436;
/// The sprites without art: the floor lamp, one of the guard's last, and the officer's last view.
const EMPTY_SPRITES: [usize; 3] = [5, 98, 245];
/// The offset of the synthetic game's first state in its data segment, and that segment's address.
const FIRST_STATE: usize = 0x2400;
const DATA_SEGMENT: usize = 0x3_7830;
const STATE_LEN: usize = 16;

/// The offsets of three words in an EXE's header.
const RELOCATION_COUNT_FIELD: usize = 6;
const HEADER_PARAGRAPHS_FIELD: usize = 8;
const RELOCATIONS_FIELD: usize = 24;

fn word(bytes: &[u8], offset: usize) -> usize {
    u16::from_le_bytes([bytes[offset], bytes[offset + 1]]).into()
}

/// The offset in an EXE at which its header ends.
fn image_start(program: &[u8]) -> usize {
    16 * word(program, HEADER_PARAGRAPHS_FIELD)
}

/// The synthetic game with as many sprites as the real one, so that its actors are known. Its first
/// three states are those of a standing officer, a standing guard and a guard in pain.
fn game_with_actors() -> Game {
    // Any edit to the EXE leaves it unpacked.
    let game = open("wolf");
    let mut work = Work::new(&game);
    work.setting("gameplay", "lives", Value::Number(5));
    let mut files = work.editor.pack(&Default::default()).unwrap().files;

    let mut program = files.get("WOLF3D.EXE").unwrap().to_vec();
    let image = image_start(&program);
    for (state, (views, sprite)) in [(1, 238), (1, 50), (2, 90)].into_iter().enumerate() {
        let offset = FIRST_STATE + state * STATE_LEN;
        let record = &mut program[image + DATA_SEGMENT + offset..][..STATE_LEN];
        record[..4].copy_from_slice(&[views, 0, sprite, 0]);
        // Each of them leads back to itself.
        record[14..].copy_from_slice(&(offset as u16).to_le_bytes());
    }
    files.insert("WOLF3D.EXE", program);
    files.insert("VSWAP.WL1", vswap_with_all_sprites(&game));
    Game::open(files).unwrap()
}

/// [`game_with_actors`], in which the standing guard's action has become his think routine. That
/// routine names the officer's state.
fn game_with_lookout() -> Game {
    const THINK: usize = DATA_SEGMENT + FIRST_STATE + STATE_LEN + 6;
    const ACTION: usize = THINK + 4;
    let mut files = game_with_actors().edit().pack(&Default::default()).unwrap().files;
    let mut program = files.get("WOLF3D.EXE").unwrap().to_vec();
    let relocations = word(&program, RELOCATIONS_FIELD);
    let count = word(&program, RELOCATION_COUNT_FIELD);
    let image = image_start(&program);

    // `push` the first state, and `retf`.
    program[image + 0x703..][..4].copy_from_slice(b"\x68\x00\x24\xCB");
    program[image + THINK..image + ACTION + 4].rotate_left(4);
    // The relocation of the pointer's segment moves with it.
    for entry in program[relocations..][..4 * count].chunks_mut(4) {
        if 16 * word(entry, 2) + word(entry, 0) == ACTION + 2 {
            let moved = [((THINK + 2) % 16) as u16, ((THINK + 2) / 16) as u16];
            entry.copy_from_slice(moved.map(u16::to_le_bytes).as_flattened());
        }
    }
    files.insert("WOLF3D.EXE", program);
    Game::open(files).unwrap()
}

/// [`game_with_actors`], in which the standing guard has become the dead Schabbs. So his action is
/// taken for the one that replays a death. The guard in pain has no action.
fn game_with_dead_boss() -> Game {
    const SCHABBS_DEAD: u16 = 316;
    let game = game_with_actors();
    let mut work = Work::new(&game);
    work.key("states", "guard_pain_1", "action", "none");
    let mut files = work.editor.pack(&Default::default()).unwrap().files;

    let mut program = files.get("WOLF3D.EXE").unwrap().to_vec();
    let image = image_start(&program);
    let record = &mut program[image + DATA_SEGMENT + FIRST_STATE + STATE_LEN..];
    record[..4].copy_from_slice([0, SCHABBS_DEAD].map(u16::to_le_bytes).as_flattened());
    files.insert("WOLF3D.EXE", program);
    Game::open(files).unwrap()
}

/// The walls of `game`, and then copies of one of its sprites.
fn vswap_with_all_sprites(game: &Game) -> Vec<u8> {
    let archive = game.archive("VSWAP.WL1").unwrap();
    let mut pages: Vec<&[u8]> =
        (0..WALL_PAGES).map(|page| archive.chunk(page).unwrap_or(&[])).collect();
    for sprite in 0..STOCK_SPRITES {
        let is_empty = EMPTY_SPRITES.contains(&sprite);
        pages.push(if is_empty { &[] } else { archive.chunk(WALL_PAGES).unwrap() });
    }

    let counts = [pages.len(), WALL_PAGES, pages.len()];
    let mut file: Vec<u8> = counts.iter().flat_map(|&count| (count as u16).to_le_bytes()).collect();
    let mut offset = 6 + 6 * pages.len() as u32;
    for page in &pages {
        file.extend(if page.is_empty() { 0 } else { offset }.to_le_bytes());
        offset += page.len() as u32;
    }
    file.extend(pages.iter().flat_map(|page| (page.len() as u16).to_le_bytes()));
    file.extend(pages.concat());
    file
}
