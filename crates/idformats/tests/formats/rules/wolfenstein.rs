//! The cases for Wolfenstein's rules.

use idformats::asset::{Asset, DigitalSound, Image, Pixel, Value};
use idformats::{Addition, Game, Kind};

use super::{Case, Cells, Work, clear, open, refused, solid, try_cases, warned};

/// The name by which a case asks for [`game_with_actors`].
pub const WITH_ACTORS: &str = "wolf with actors";

/// The name by which a case asks for [`game_with_lookout`].
pub const WITH_LOOKOUT: &str = "wolf with a lookout";

/// The name by which a case asks for [`game_with_dead_boss`].
pub const WITH_DEAD_BOSS: &str = "wolf with a dead boss";

/// The name by which a case asks for [`game_with_additions`].
pub const WITH_ADDITIONS: &str = "wolf with additions";

/// The synthetic game with empty slots for 250 added recordings.
pub fn game_with_additions() -> Game {
    let mut game = open("wolf");
    for number in 0..250 {
        game.add(Addition::new(Kind::SoundDigital, number, &format!("new_{number}"))).unwrap();
    }
    game
}

/// The name by which a case asks for [`game_with_objects`].
pub const WITH_OBJECTS: &str = "wolf with objects";

/// The synthetic game with slots for three added sprites, of which the last two share a number.
pub fn game_with_objects() -> Game {
    let mut game = open("wolf");
    for (number, label) in [(1, "lamp"), (2, "jug"), (2, "vase")] {
        game.add(Addition::new(Kind::Sprite, number, label)).unwrap();
    }
    game
}

/// The name by which a case asks for [`game_with_large_art`].
pub const WITH_LARGE_ART: &str = "wolf with large art";

/// The synthetic game with a VSWAP file that holds only a black wall of 128x128.
pub fn game_with_large_art() -> Game {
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

/// The synthetic game with as many sprites as the real one, so that its actors are known. Its first
/// three states are those of a standing officer, a standing guard and a guard in pain.
pub fn game_with_actors() -> Game {
    // Any edit to the EXE leaves it unpacked.
    let game = open("wolf");
    let mut work = Work::new(&game);
    work.setting("gameplay", "lives", Value::Number(5));
    let mut files = work.editor.pack(&Default::default()).unwrap().files;

    let mut program = files.get("WOLF3D.EXE").unwrap().to_vec();
    let header_len = 16 * usize::from(u16::from_le_bytes([program[8], program[9]]));
    for (state, (views, sprite)) in [(1, 238), (1, 50), (2, 90)].into_iter().enumerate() {
        let offset = FIRST_STATE + state * STATE_LEN;
        let record = &mut program[header_len + DATA_SEGMENT + offset..][..STATE_LEN];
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
pub fn game_with_lookout() -> Game {
    const THINK: usize = DATA_SEGMENT + FIRST_STATE + STATE_LEN + 6;
    const ACTION: usize = THINK + 4;
    let mut files = game_with_actors().edit().pack(&Default::default()).unwrap().files;
    let mut program = files.get("WOLF3D.EXE").unwrap().to_vec();
    let word =
        |bytes: &[u8], at: usize| usize::from(u16::from_le_bytes([bytes[at], bytes[at + 1]]));
    let (relocations, count) = (word(&program, 24), word(&program, 6));
    let image = 16 * word(&program, 8);

    // `push` the first state, and `retf`.
    program[image + 0x703..][..4].copy_from_slice(b"\x68\x00\x24\xCB");
    program[image + THINK..image + ACTION + 4].rotate_left(4);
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
pub fn game_with_dead_boss() -> Game {
    const SCHABBS_DEAD: u16 = 316;
    let game = game_with_actors();
    let mut work = Work::new(&game);
    work.key("states", "guard_pain_1", "action", "none");
    let mut files = work.editor.pack(&Default::default()).unwrap().files;

    let mut program = files.get("WOLF3D.EXE").unwrap().to_vec();
    let header_len = 16 * usize::from(u16::from_le_bytes([program[8], program[9]]));
    let record = &mut program[header_len + DATA_SEGMENT + FIRST_STATE + STATE_LEN..];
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

impl Work<'_> {
    /// Changes one key in one section of a file in `program/`.
    fn key(&mut self, file: &str, section: &str, key: &str, label: &str) {
        let entry = self.game.program_entries().iter().find(|e| e.name() == Some(file)).unwrap();
        let Ok(Asset::Settings(mut all)) = self.editor.read(entry) else { panic!() };
        let mut in_section =
            all.items.iter_mut().filter(|item| item.section.as_deref() == Some(section));
        in_section.find(|item| item.key == key).unwrap().value = Value::Text(label.into());
        self.editor.set_unchecked(entry, &Asset::Settings(all)).unwrap();
    }

    /// Makes the level one hall with the player in its last row.
    fn hall(&mut self, change: impl FnOnce(&mut Cells)) {
        self.level(|cells| {
            cells.fill(0, (1, 1), 62, 62 * 62, 108);
            cells.fill(1, (0, 0), 64, 64 * 64, 0);
            cells.put(1, (5, 62), 19);
            change(cells);
        });
    }

    /// Makes the second level solid, and cuts `rows` into it from (10, 10). [`cell_for`] explains
    /// the signs.
    fn rooms(&mut self, rows: &[&str]) {
        self.copy_level(1, None, 0, |cells| {
            cells.fill(0, (0, 0), 64, 64 * 64, 1);
            cells.fill(1, (0, 0), 64, 64 * 64, 0);
            for (y, row) in (10..).zip(rows) {
                for (x, sign) in (10..).zip(row.chars()) {
                    let (wall, object) = cell_for(sign);
                    cells.put(0, (x, y), wall);
                    cells.put(1, (x, y), object);
                }
            }
        });
    }

    /// Changes one cell of the first level.
    fn cell(&mut self, plane: usize, cell: (usize, usize), value: u16) {
        self.level(|cells| cells.put(plane, cell, value));
    }
}

/// The wall and the object that a sign in a plan of rooms stands for.
fn cell_for(sign: char) -> (u16, u16) {
    match sign {
        '#' => (1, 0),
        'W' => (3, 0), // This wall has no art.
        'E' => (21, 0),
        'P' => (1, 98),
        '|' => (90, 0),
        '-' => (91, 0),
        'L' => (92, 0), // The gold door.
        'M' => (94, 0), // The silver door.
        '.' => (108, 0),
        ',' => (109, 0),
        's' => (107, 0),
        '>' => (108, 20),
        'k' => (108, 43), // The gold key.
        'm' => (108, 44), // The silver key.
        'b' => (108, 24), // A barrel, which blocks.
        'p' => (108, 23), // A puddle, which does not.
        'l' => (108, 26), // A lamp.
        'g' => (108, 110),
        'G' => (109, 110), // A guard in the second area.
        'o' => (108, 118), // An officer.
        'd' => (108, 124), // A dead guard.
        'H' => (108, 214), // Hans, who drops the gold key.
        'S' => (108, 196), // Schabbs, whose death ends the level.
        'X' => (108, 99),
        _ => panic!("no cell for {sign}"),
    }
}

/// Makes a sprite in which only the columns from `left` to `right` are drawn.
fn bar(left: usize, right: usize) -> Image {
    Image::from_fn(64, 64, |x, _| {
        if (left..=right).contains(&x) { Pixel::opaque(4) } else { Pixel::CLEAR }
    })
}

pub const CASES: &[Case] = &[
    refused("wolf-pages", WITH_ADDITIONS, "3,641 pages", |work, over| {
        // The synthetic game has 23 pages, and each empty addition takes one.
        let added: Vec<_> = work.game.entries().iter().filter(|e| e.addition().is_some()).collect();
        let mut spare_pages = 3_640 + over - 23 - added.len();
        for entry in added {
            let more = spare_pages.min(14);
            spare_pages -= more;
            let sound = Asset::DigitalSound(DigitalSound(vec![0; 4096 * (1 + more)]));
            work.editor.set_unchecked(entry, &sound).unwrap();
        }
    }),
    refused("wolf-added-object", WITH_OBJECTS, "--target ecwolf", |work, over| {
        work.level(|cells| cells.put(1, (5, 3), [23, 72][over]))
    }),
    refused("wolf-object-number", WITH_OBJECTS, "may be jug or vase", |work, over| {
        work.level(|cells| cells.put(1, (5, 3), [72, 73][over]))
    }),
    refused("wolf-large-art", WITH_LARGE_ART, "128x128", |work, over| {
        work.image(Kind::Wall, 0, Image::filled(128, 128, Pixel::opaque(over as u8)))
    }),
    warned("wolf-flats", "wolf", "does not draw", |work, over| {
        work.level(|cells| cells.put(2, (3, 3), [0, 0x0102][over]))
    }),
    warned("missing-art", "wolf", "floor or ceiling is page 4", |work, over| {
        work.level(|cells| cells.put(2, (3, 3), [0x0301, 0x0401][over]))
    }),
    refused("level-size", "wolf", "exactly 64x64", |work, over| work.resize(64, 64 + over)),
    warned("level-slot", "wolf", "slots 0 to 59", |work, over| {
        work.copy_level(59 + over, None, 0, |_| {})
    }),
    warned("wolf-slot-gap", "wolf", "slot 2 is empty", |work, over| {
        work.copy_level(2 + over, None, 0, |_| {})
    }),
    refused("wolf-doors", "wolf", "65 doors", |work, over| {
        work.hall(|cells| cells.fill(0, (2, 2), 60, 64 + over, 91))
    }),
    refused("wolf-statics", "wolf", "400 static", |work, over| {
        work.hall(|cells| cells.fill(1, (2, 2), 60, 399 + over, 23))
    }),
    refused("wolf-actors", "wolf", "151 actors", |work, over| {
        work.hall(|cells| cells.fill(1, (2, 2), 60, 149 + over, 180))
    }),
    // A value that spawns nothing takes no slot.
    refused("wolf-actors", "wolf", "at most 150", |work, over| {
        work.hall(|cells| cells.fill(1, (2, 2), 60, 150, [134, 124][over]))
    }),
    warned("wolf-spare-actors", "wolf", "Keep to 149", |work, over| {
        work.hall(|cells| {
            cells.fill(1, (2, 2), 60, 148 + over, 108);
            cells.put(1, (9, 9), 99);
        })
    }),
    warned("no-start", "wolf", "no player start", |work, over| work.cell(1, (3, 3), [21, 0][over])),
    warned("wolf-start", "wolf", "starts on 1,", |work, over| work.cell(0, (3, 3), [108, 1][over])),
    warned("wolf-start", "wolf", "2 starts", |work, over| work.cell(1, (4, 4), [0, 19][over])),
    warned("wolf-floor", "wolf", "the floor is 144", |work, over| {
        work.cell(0, (4, 4), 143 + over as u16)
    }),
    warned("wolf-floor", "wolf", "the floor is 0", |work, over| {
        work.cell(0, (4, 4), [107, 0][over])
    }),
    warned("wolf-ambush", "wolf", "cell (1, 1)", |work, over| {
        work.level(|cells| cells.fill(0, (1, 1), 2, 2 + over, 106))
    }),
    warned("wolf-door-sides", "wolf", "north and south", |work, over| {
        work.cell(0, (12, 3), 90 + over as u16)
    }),
    warned("wolf-border", "wolf", "cell (63, 9)", |work, over| work.cell(0, (62 + over, 9), 108)),
    refused("wolf-border", "wolf", "outer ring is open", |work, over| {
        work.hall(|cells| cells.fill(0, (0, 0), 64, 64 * 64 * over, 108))
    }),
    warned("no-exit", "wolf", "no way out", |work, over| {
        work.copy_level(2, None, 0, |cells| {
            cells.put(1, (30, 35), 0);
            cells.put(0, [(0, 4), (4, 0)][over], 21);
        })
    }),
    warned("no-exit", "wolf", "Open a way from the start", |work, over| {
        work.rooms(&[[">.|..E", ">.#..E"][over]])
    }),
    warned("no-exit", "wolf", "the object that blocks (12, 10)", |work, over| {
        work.rooms(&[[">.p.X", ">.b.X"][over]])
    }),
    // The player is too wide to pass between two corners.
    warned("no-exit", "wolf", "cannot be won", |work, over| {
        work.rooms(&[">b#", ["...E", "b..E"][over]])
    }),
    warned("no-exit", "wolf", "Put the silver key before the door at (11, 10)", |work, over| {
        work.rooms(&[["kM>mL.E", "kM>.LmE"][over]])
    }),
    // The wall slides two cells, and then stands beyond the door or before it.
    warned("no-exit", "wolf", "round (13, 10), where a push wall stops", |work, over| {
        work.rooms(&[">P...", ["##-##", "###-#"][over], "##..E"])
    }),
    // The way leads round the second cell, and then through the third or round that too.
    warned("no-exit", "wolf", "cell (14, 11): on a fast PC", |work, over| {
        work.rooms(&[["##....", "##...#"][over], ">P....E"])
    }),
    // A barrel stops the wall after one cell.
    warned("no-exit", "wolf", "round (12, 10), where a push wall stops", |work, over| {
        work.rooms(&[[">P.p", ">P.b"][over], "##-#", "##.E"])
    }),
    // A boss can be shot across a barrel.
    warned("no-exit", "wolf", "cannot be won", |work, over| work.rooms(&[[">b.S", ">#.S"][over]])),
    // A switch that serves as a door's frame does nothing.
    warned("no-exit", "wolf", "no way out", |work, over| {
        work.rooms(&[">.E#", ["###|", "##|."][over]])
    }),
    warned("wolf-secret-exit", "wolf", "from floor 107", |work, over| {
        work.rooms(&[["Es>.E", "Es>.#"][over]])
    }),
    warned("wolf-key", "wolf", "cannot get to the gold key", |work, over| {
        work.rooms(&[[">kL.E", ">.LkE"][over]])
    }),
    warned("wolf-key", "wolf", "cannot get to the gold key", |work, over| {
        work.rooms(&[[">HL.E", ">.LHE"][over]])
    }),
    warned("wolf-areas", "wolf", "is in area 109, and the player comes", |work, over| {
        work.rooms(&[[">.|,G", ">..,G"][over]])
    }),
    warned("wolf-push-wall", "wolf", "no room to move", |work, over| {
        work.rooms(&[[".P>", "#P>"][over]])
    }),
    warned("wolf-push-wall", "wolf", "no room to move", |work, over| {
        work.rooms(&[["gP>", "dP>"][over]])
    }),
    warned("wolf-key", "wolf", "no gold key", |work, over| {
        work.level(|cells| {
            cells.put(0, (12, 5), 92);
            cells.put(1, (5, 5), [214, 44][over]);
        })
    }),
    warned("wolf-push-wall", "wolf", "cell (11, 3)", |work, over| work.cell(1, (12 - over, 3), 98)),
    refused("wolf-ratios", "wolf-1.0", "no enemy on the easiest difficulty,", |work, over| {
        work.level(|cells| {
            cells.put(0, (0, 4), 21);
            for (cell, value) in [((12, 3), 98), ((5, 5), 52), ((17, 4), [108, 144][over])] {
                cells.put(1, cell, value);
            }
        })
    }),
    warned(
        "wolf-wall",
        "wolf",
        "wall 4 does not exist, so the game draws random pixels. Use a wall from 1 to 3",
        |work, over| work.cell(0, (0, 0), 3 + over as u16),
    ),
    warned("missing-art", "wolf", "wall 3 has no art on page 4", |work, over| {
        work.cell(0, (0, 0), 2 + over as u16)
    }),
    refused("missing-art", "wolf", "wall 3 has no art on page 5", |work, over| {
        work.rooms(&[[">.b.#", ">.b.W"][over]])
    }),
    // Beside a door, a wall shows the door's frame.
    warned("missing-art", "wolf", "wall 3 has no art", |work, over| {
        work.rooms(&[">|.", ["###", "#W#"][over]])
    }),
    refused("missing-art", WITH_ACTORS, "floor_lamp 26 has no art", |work, over| {
        work.rooms(&[[">.b", ">.l"][over]])
    }),
    refused("missing-art", WITH_ACTORS, "officer 118 has no art on page 259", |work, over| {
        work.rooms(&[[">|g", ">|o"][over]])
    }),
    warned("missing-art", WITH_ACTORS, "officer 118", |work, over| {
        work.rooms(&[[">#g", ">#o"][over]])
    }),
    // An officer whose states show other sprites needs none of his own.
    refused("missing-art", WITH_ACTORS, "officer 118", |work, over| {
        work.rooms(&[">.o"]);
        let sprite = ["ss_stand_front", "officer_stand_front"][over];
        work.key("states", "officer_stand_front", "sprite", sprite);
    }),
    refused("missing-art", WITH_ACTORS, "eight views", |work, over| {
        work.key("states", "guard_stand_front", "sprite", ["guard_pain_1", "guard_die_1"][over])
    }),
    refused("missing-art", WITH_ACTORS, "two views", |work, over| {
        work.key("states", "guard_pain_1", "sprite", ["guard_die_3", "guard_pain_2"][over])
    }),
    refused(
        "missing-art",
        WITH_ACTORS,
        "guard now comes into [officer_stand_front]",
        |work, over| {
            let next = ["guard_stand_front", "officer_stand_front"][over];
            work.key("states", "guard_pain_1", "next", next)
        },
    ),
    // No level has an officer.
    warned("missing-art", WITH_ACTORS, "eight views", |work, over| {
        work.key("states", "officer_stand_front", "sprite", ["guard_pain_1", "guard_die_1"][over])
    }),
    warned(
        "wolf-alert-state",
        WITH_LOOKOUT,
        "stand_and_watch of [guard_stand_front]",
        |work, over| {
            work.key("states", "guard_pain_1", "next", ["none", "guard_stand_front"][over])
        },
    ),
    warned("wolf-alert-state", WITH_LOOKOUT, "through [guard_pain_1]", |work, over| {
        let state = ["guard_stand_front", "guard_pain_1"][over];
        work.key("states", state, "think", "stand_and_watch")
    }),
    warned("wolf-death-replay", WITH_DEAD_BOSS, "in [guard_pain_1] stops", |work, over| {
        let state = ["schabbs_dead", "guard_pain_1"][over];
        work.key("states", state, "action", "replay_death_and_win")
    }),
    warned("missing-art", WITH_LOOKOUT, "may switch to [officer_stand_front]", |work, over| {
        work.key("states", "guard_pain_1", "think", ["none", "stand_and_watch"][over])
    }),
    refused("missing-art", WITH_ACTORS, "object 24 shows floor_lamp", |work, over| {
        work.key("objects", "green_barrel", "sprite", ["puddle", "floor_lamp"][over])
    }),
    warned("missing-art", WITH_ACTORS, "object 58 shows floor_lamp", |work, over| {
        work.key("objects", "barrel", "sprite", ["puddle", "floor_lamp"][over])
    }),
    // No level has a lamp, but the guard now drops one.
    refused("missing-art", WITH_ACTORS, "object 26 shows floor_lamp", |work, over| {
        work.key("objects", "floor_lamp", "kind", ["ammo_clip", "dropped_clip"][over])
    }),
    refused("wolf-drop", WITH_ACTORS, "no object has the kind dropped_clip", |work, over| {
        work.key("objects", "dropped_clip", "kind", "food");
        work.key("objects", "barrel", "kind", ["dropped_clip", "ammo_clip"][over]);
    }),
    warned("wolf-drop", WITH_ACTORS, "when an SS dies", |work, over| {
        work.key("objects", "machine_gun", "kind", ["machine_gun", "chain_gun"][over])
    }),
    warned("wolf-drop", "wolf", "object 71 has the kind", |work, over| {
        work.cell(1, (4, 4), [49, 71][over])
    }),
    // The walk reads what blocks, and what is a key, from the EXE.
    warned("no-exit", WITH_ACTORS, "the object that blocks", |work, over| {
        work.rooms(&[">bX"]);
        work.key("objects", "green_barrel", "kind", ["first_aid", "blocks"][over]);
    }),
    warned("wolf-key", WITH_ACTORS, "no gold key", |work, over| {
        work.rooms(&[">pLX"]);
        work.key("objects", "puddle", "kind", ["gold_key", "silver_key"][over]);
    }),
    refused("wolf-object", "wolf", "object 73", |work, over| work.cell(1, (4, 4), [71, 73][over])),
    warned("wolf-object", "wolf", "object 72", |work, over| work.cell(1, (4, 4), 71 + over as u16)),
    warned("wolf-object", "wolf-1.1", "shows nothing", |work, over| {
        work.cell(1, (4, 4), [73, 74][over])
    }),
    warned("wolf-standing-dog", "wolf", "Use 213", |work, over| {
        work.cell(1, (4, 4), 210 - over as u16)
    }),
    warned("wolf-actor-in-wall", "wolf", "stands in a wall", |work, over| {
        work.cell(1, (11 + over, 4), 108)
    }),
    warned("wolf-actor-in-wall", "wolf", "straight into a wall", |work, over| {
        work.cell(1, (10 + over, 4), 112)
    }),
    warned("wolf-objects-in-view", "wolf", "50 objects in view", |work, over| {
        work.hall(|cells| cells.fill(1, (30, 2), 7, 49 + over, 23))
    }),
    // A wall between two groups hides one of them.
    warned("wolf-objects-in-view", "wolf", "60 objects in view", |work, over| {
        work.hall(|cells| {
            cells.fill(1, (20, 2), 20, 60, 23);
            cells.fill(0, (30, 1), 1, [61, 0][over], 1);
        })
    }),
    refused("wolf-sprite-edge", "wolf", "column 0", |work, over| {
        work.image(Kind::Sprite, 2, bar(1 - over, 7))
    }),
    refused("wolf-recording", "wolf", "only 9.31 seconds fit", |work, over| {
        let sound = DigitalSound(vec![128; DigitalSound::MAX_LEN + over]);
        work.change(Kind::SoundDigital, 0, |asset| *asset = Asset::DigitalSound(sound));
    }),
    warned("wolf-status-bar", "wolf", "14,465 groups", |work, over| {
        work.image(Kind::Picture, 4, solid(4, 14_464 - 3 * 288 + over))
    }),
    warned("help-width", "wolf", "290 pixels wide, but the page is only 288", |work, over| {
        work.text(format!("^P\n^C1D{}\n^E", "D".repeat(57 + over)))
    }),
];

#[test]
fn each_rule_holds_exactly() {
    try_cases(CASES);
}

#[test]
fn a_sprite_right_of_centre_starts_at_column_30() {
    let game = open("wolf");
    for (image, columns) in
        [(bar(56, 63), [30, 0, 63, 0]), (bar(1, 7), [1, 0, 31, 0]), (clear(64, 64), [30, 0, 31, 0])]
    {
        let mut work = Work::new(&game);
        work.image(Kind::Sprite, 2, image.clone());
        let (entry, files) =
            (work.entry(Kind::Sprite, 2), work.editor.pack(&Default::default()).unwrap().files);
        let packed = Game::open(files).unwrap();
        assert_eq!(
            packed.archive(entry.file()).unwrap().chunk(entry.index()).unwrap()[..4],
            columns
        );
        assert!(matches!(packed.read(entry), Ok(Asset::Sprite(sprite)) if sprite.image == image));
    }
}

#[test]
fn the_legend_follows_the_table_of_objects() {
    let game = open(WITH_ACTORS);
    let mut work = Work::new(&game);
    work.key("objects", "barrel", "sprite", "first_aid");
    work.key("objects", "barrel", "kind", "first_aid");
    let game = Game::open(work.editor.pack(&Default::default()).unwrap().files).unwrap();

    let legend = game.legend();
    let symbol =
        |value: u16| legend[1].symbols.iter().find(|symbol| symbol.value == value).unwrap();
    assert_eq!(symbol(58).traits, ["pickup"]);
    assert_eq!(symbol(58).picture, symbol(48).picture);
    assert_eq!(symbol(70).traits, ["blocks"]);
}

#[test]
fn the_legend_offers_only_what_the_game_has() {
    let legend = open("wolf").legend();
    let offered =
        |plane: usize, value: u16| legend[plane].symbols.iter().any(|symbol| symbol.value == value);
    assert_eq!([offered(0, 3), offered(0, 4)], [true, false]);
    assert_eq!(
        [71, 72, 134, 138, 209, 210].map(|value| offered(1, value)),
        [true, false, false, true, false, true]
    );
}

#[test]
fn an_edit_to_the_objects_is_checked_in_levels_that_were_not_edited() {
    let game = open(WITH_ACTORS);
    let mut work = Work::new(&game);
    work.rooms(&[">pX"]);
    let game = Game::open(work.editor.pack(&Default::default()).unwrap().files).unwrap();

    let mut work = Work::new(&game);
    work.key("objects", "puddle", "kind", "blocks");
    let findings = work.findings();
    let found: Vec<_> = findings.iter().map(|found| (found.rule, found.entry.index())).collect();
    assert_eq!(found, [("no-exit", 1)]);
}

#[test]
fn a_game_that_has_grown_keeps_its_labels_and_its_actors() {
    let stock = game_with_actors();
    let mut game = Game::open(stock.files().clone()).unwrap();
    game.add(Addition::new(Kind::Sprite, 1, "new")).unwrap();
    let added = game.entries().iter().find(|entry| entry.addition().is_some()).unwrap();
    let art = Image::from_fn(64, 64, |x, _| if x == 30 { Pixel::opaque(1) } else { Pixel::CLEAR });
    let mut editor = game.edit();
    editor.set(added, &Asset::Sprite(idformats::asset::Sprite::new(art))).unwrap();
    let grown = Game::open(editor.pack(&Default::default()).unwrap().files).unwrap();

    let labels =
        |game: &Game| game.entries().iter().filter_map(|entry| entry.label()).collect::<Vec<_>>();
    assert!(labels(&stock).contains(&"guard_dead"));
    assert_eq!(labels(&grown), labels(&stock));
    assert_eq!(grown.legend(), stock.legend());
}
