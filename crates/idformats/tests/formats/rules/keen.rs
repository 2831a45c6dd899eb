//! The cases for the rules of Keen 4 to 6 and Keen Dreams.

use idformats::Kind;
use idformats::asset::{Asset, Image, Level, Pixel, Value};

use super::{Case, Cells, Work, clear, open, refused, solid, try_cases, warned};

const STEP: &str = "animation_step";
const TIME: &str = "animation_time";
/// A foreground tile that blocks Keen, while the third after it does not.
const GEM_DOOR: u16 = 20;

impl Work<'_> {
    /// Sets tile properties. Each value is a plane, a tile, the name of a property and its number.
    pub fn properties(
        &mut self,
        values: impl IntoIterator<Item = (usize, usize, &'static str, i64)>,
    ) {
        let mut properties = self.game.tile_properties().unwrap();
        for (plane, tile, name, value) in values {
            properties.set(plane, tile, name, value).unwrap();
        }
        self.editor.set_tile_properties(&properties).unwrap();
    }

    /// Brings the first level to `count` different animated tiles. Its sky has two already.
    fn place_animated_kinds(&mut self, count: usize) {
        // Each is a plane and a tile. The background has only 36 tiles.
        let mut tiles = Vec::new();
        for tile in 4..36 {
            tiles.extend([(0, tile), (1, tile)]);
        }
        tiles.extend([(1, 2), (1, 3), (0, 2)]);
        tiles.extend((36..36 + count).map(|tile| (1, tile)));
        tiles.truncate(count - 2);

        let mut values = Vec::new();
        for &(plane, tile) in &tiles {
            values.extend([(plane, tile, STEP, -1), (plane, tile, TIME, 9)]);
        }
        self.properties(values);
        self.level(|cells| {
            for (index, (plane, tile)) in tiles.into_iter().enumerate() {
                cells.put(plane, (index % 40, 14 + index / 40), tile as u16);
            }
        });
    }

    /// Puts a wide copy of the first level into `slot`, with `count` actors of one value. `more`
    /// may edit it further.
    pub fn place_actors(
        &mut self,
        slot: usize,
        count: usize,
        value: u16,
        more: impl FnOnce(&mut Cells),
    ) {
        self.copy_level(slot, Some((220, 17)), 0, |cells| {
            (0..count).for_each(|i| cells.put(2, (4 + 2 * i, 10), value));
            more(cells);
        });
    }

    /// Makes tile 22 a door or a socket by its `flags`, and puts it with a link where Keen can
    /// stand in it.
    fn place_linked_tile(&mut self, flags: i64, link: u16) {
        self.place_linked_tile_and(flags, link, |_| {});
    }

    /// Like [`place_linked_tile`](Self::place_linked_tile), and `more` edits the level further.
    fn place_linked_tile_and(&mut self, flags: i64, link: u16, more: impl FnOnce(&mut Cells)) {
        self.properties([(1, 22, "flags", flags)]);
        self.copy_level(1, None, 0, |cells| {
            cells.put(1, (30, 11), 22);
            cells.put(2, (30, 11), link);
            more(cells);
        });
    }

    /// Edits the level in `slot`.
    pub fn edit_level(&mut self, slot: usize, change: impl FnOnce(&mut Cells)) {
        self.change(Kind::Level, slot, |level| {
            let Asset::Level(level) = level else { panic!() };
            let mut cells = Cells { width: level.width(), planes: level.planes().to_vec() };
            change(&mut cells);
            *level = Level::new(level.name(), level.width(), level.height(), cells.planes).unwrap();
        });
    }

    /// Makes the background tiles from 3 on an animation of so many frames.
    fn make_animation_loop(&mut self, frames: usize) {
        let step = |i: usize| if i + 1 < frames { 1 } else { 1 - frames as i64 };
        self.properties((0..frames).flat_map(|i| [(0, 3 + i, STEP, step(i)), (0, 3 + i, TIME, 9)]));
    }

    /// Makes these sprites 320x250 pixels, so that each takes about 50,000 bytes of memory.
    pub fn enlarge_sprites(&mut self, places: std::ops::Range<usize>) {
        for place in places {
            self.change(Kind::Sprite, place, |sprite| {
                let Asset::Sprite(sprite) = sprite else { panic!() };
                sprite.image = clear(320, 250);
                sprite.shifts = Some(1);
            });
        }
    }
}

pub const CASES: &[Case] = &[
    refused("state-chain", "keen5", "tries to remove Keen", |work, over| {
        work.setting("states", "next", Value::Text(["keen_stand_right", "none"][over].into()));
    }),
    refused("state-chain", "keen5", "can never be steered again", |work, over| {
        let next = ["keen_walk_right_1-2", "keen_walk_right_1"][over];
        let entry =
            work.game.program_entries().iter().find(|e| e.name() == Some("states")).unwrap();
        let Ok(Asset::Settings(mut all)) = work.game.read(entry) else { panic!() };
        let second_state = all.items.iter_mut().filter(|item| item.key == "next").nth(1);
        second_state.unwrap().value = Value::Text(next.into());
        work.editor.set_unchecked(entry, &Asset::Settings(all)).unwrap();
    }),
    refused("keen-state-sprite", "keen5", "level 0 does not load", |work, over| {
        let sprite = ["keen_die_1", "map_keen_wave_1"][over];
        work.setting("states", "sprite_left", Value::Text(sprite.into()));
    }),
    warned("demo-derailed", "keen5", "demo_1", |work, over| {
        work.setting("gameplay", ["lives", "ammo"][over], Value::Number(9));
    }),
    refused("keen-intro", "keen5", "2,420 pixels", |work, over| {
        let word = Image::filled(2379 + over, 200, Pixel::opaque(0));
        work.editor
            .set_unchecked(&work.game.alternate_entries()[0], &Asset::Picture(word))
            .unwrap();
    }),
    refused(
        "keen-actors",
        "keen",
        "cell (200, 10): 99 actors; the engine takes at most 98",
        |work, over| work.place_actors(0, 98 + over, 44, |_| {}),
    ),
    refused("keen-actors", "dreams", "99 actors", |work, over| {
        work.place_actors(0, 98 + over, 41, |_| {})
    }),
    // Platforms of the easy game are gone when the enemies of the hard one are there.
    refused("keen-actors", "keen5", "99 actors", |work, over| {
        work.place_actors(0, 98, 6, |cells| cells.put(2, (5, 5), [33, 35][over]))
    }),
    warned("keen-spare-actors", "keen", "gem door", |work, over| {
        work.properties([(1, 21, "flags", 7)]);
        work.place_actors(1, 97 + over, 22, |_| {});
    }),
    // A gun that appears only when Keen is low on shots is not certain to be there.
    refused("keen-actors", "keen", "99 actors", |work, over| {
        work.place_actors(0, 98, 22, |cells| cells.put(2, (5, 9), [34, 68][over]))
    }),
    warned("keen-spare-actors", "keen", "spare gun", |work, over| {
        work.place_actors(0, 97 + over, 22, |cells| cells.put(2, (5, 9), 34))
    }),
    warned("keen-spare-actors", "keen", "each flag", |work, over| {
        work.place_actors(0, 96 + over, 22, |cells| cells.fill(2, (5, 9), 2, 2, 0xF001))
    }),
    refused("keen-scroll-blocks", "keen", "5 scroll blocks", |work, over| {
        work.level(|cells| {
            cells.fill(2, (5, 10), 9, 4, 25);
            cells.fill(2, (5, 11), 9, 4 + over, 26);
        })
    }),
    // In Keen 5 the value 26 is a start.
    refused("keen-scroll-blocks", "keen5", "at most 4", |work, over| {
        work.level(|cells| cells.fill(2, (5, 10), 9, 5, [26, 25][over]))
    }),
    warned("keen-sprites-in-view", "keen", "61 sprites in view", |work, over| {
        work.level(|cells| cells.fill(2, (5, 3), 15, 58 + over, 62))
    }),
    warned("keen-sprites-in-view", "dreams", "at most 100", |work, over| {
        work.level(|cells| cells.fill(2, (5, 3), 15, 98 + over, 21))
    }),
    warned("keen-border", "keen", "cell (1, 9)", |work, over| {
        work.level(|cells| cells.put(2, (2 - over, 9), 22))
    }),
    warned(
        "keen-platform-path",
        "keen5",
        "cell (10, 11): the platform from (10, 10)",
        |work, over| {
            work.level(|cells| {
                for (cell, value) in
                    [((10, 10), 37), ((11, 10), 93), ((11, 11), 94), ((10, 11), [91, 0][over])]
                {
                    cells.put(2, cell, value);
                }
            })
        },
    ),
    warned("keen-platform-path", "keen5", "the Volte-face from (10, 10)", |work, over| {
        work.level(|cells| {
            for (x, value) in [(9, [92, 91][over]), (10, 71), (11, 94)] {
                cells.put(2, (x, 10), value);
            }
        })
    }),
    refused("keen-actors", "keen5", "99 actors;", |work, over| {
        work.place_actors(11 + over, 98, 6, |cells| cells.put(2, (5, 5), 41))
    }),
    warned("keen-info-under-animation", "keen5", "cell (10, 0)", |work, over| {
        work.level(|cells| cells.put(2, (10, 0), [41, 31][over]))
    }),
    warned("keen-info-under-animation", "keen", "cell (20, 0)", |work, over| {
        work.level(|cells| cells.put(2, (20, 0), [0xF002, 0xC002][over]))
    }),
    warned("no-start", "keen", "no player start", |work, over| {
        work.level(|cells| cells.fill(2, (4, 12), 20, 18, [42, 0][over]))
    }),
    warned("no-start", "dreams", "no player start", |work, over| {
        work.level(|cells| cells.fill(2, (4, 12), 20, 18, [19, 3][over]))
    }),
    warned("level-slot", "keen", "slots 0 to 19", |work, over| {
        work.copy_level(19 + over, None, 0, |_| {})
    }),
    warned("level-slot", "dreams", "slots 0 to 20", |work, over| {
        work.copy_level(20 + over, None, 0, |_| {})
    }),
    refused("keen-rows", "keen", "201 rows", |work, over| work.resize(40, 200 + over)),
    refused("keen-rows", "keen5", "251 rows", |work, over| work.resize(40, 250 + over)),
    refused("keen-rows", "dreams", "129 rows", |work, over| work.resize(40, 128 + over)),
    warned("keen-columns", "keen", "257 columns", |work, over| work.resize(256 + over, 17)),
    refused("keen-columns", "keen", "258 columns", |work, over| work.resize(256 + 2 * over, 17)),
    refused("level-size", "keen", "4x17", |work, over| work.resize(5 - over, 17)),
    refused("level-cells", "keen", "32,768 cells", |work, over| {
        work.resize([217, 256][over], [151, 128][over])
    }),
    refused(
        "keen-animation-chain",
        "keen",
        "tile 3: this tile has an animation that does not return",
        |work, over| work.make_animation_loop(21 + over),
    ),
    refused("keen-animation-chain", "keen", "tiles 3, 4, 5, 4", |work, over| {
        work.properties([(0, 3, STEP, 1), (0, 4, STEP, 1), (0, 5, STEP, -(over as i64))])
    }),
    refused("keen-animation-chain", "dreams", "stops at tile 4", |work, over| {
        work.properties([(0, 3, STEP, 1), (0, 4, STEP, over as i64 - 1)])
    }),
    refused("keen-animation-stall", "keen", "ends at tile 4", |work, over| {
        work.properties([(0, 3, STEP, 1), (0, 3, TIME, 9), (0, 4, TIME, 1 - over as i64)])
    }),
    refused(
        "keen-animated-kinds",
        "keen",
        "65 animated kinds; the engine takes at most 64",
        |work, over| work.place_animated_kinds(64 + over),
    ),
    refused("keen-animated-kinds", "keen5", "80 animated kinds", |work, over| {
        work.place_animated_kinds(79 + over)
    }),
    refused("keen-animated-kinds", "keen-early", "63 animated kinds", |work, over| {
        work.place_animated_kinds(62 + over)
    }),
    refused("keen-animated-kinds", "dreams", "51 animated kinds", |work, over| {
        work.place_animated_kinds(49 + 2 * over)
    }),
    warned("keen-animated-cells", "keen", "91 animated cells", |work, over| {
        work.copy_level(1, None, 0, |cells| {
            cells.fill(0, (0, 0), 40, 40 * 17, 3);
            cells.fill(0, (5, 2), 21, 90 + over, 1);
        })
    }),
    warned("keen-info-under-animation", "keen", "cell (9, 5)", |work, over| {
        work.level(|cells| cells.put(2, (9, 5), [22, 31][over]))
    }),
    warned("keen-double-animation", "keen", "cell (9, 5)", |work, over| {
        work.properties([(1, 2, STEP, 1), (1, 2, TIME, 9), (1, 3, TIME, 9)]);
        work.level(|cells| cells.put(1, (9, [10, 5][over]), 2));
    }),
    warned("missing-art", "keen", "foreground tile 22 has no art", |work, over| {
        work.level(|cells| cells.put(1, (9, 5), 21 + over as u16))
    }),
    warned("missing-art", "keen", "turns into tile 4", |work, over| {
        work.properties([(0, 3, STEP, 1), (0, 3, TIME, over as i64)])
    }),
    refused("keen-animation-stall", "dreams", "with no time", |work, over| {
        let time = 1 - over as i64;
        work.properties([(0, 3, STEP, 1), (0, 4, STEP, -1), (0, 3, TIME, 0), (0, 4, TIME, time)])
    }),
    warned("keen-door", "keen", "cell (30, 11): the door has no link", |work, over| {
        work.place_linked_tile(2, [0x0909, 0][over])
    }),
    warned("keen-door", "keen", "leads to (40, 9)", |work, over| {
        work.place_linked_tile(2, 0x2709 + 256 * over as u16)
    }),
    warned("keen-door", "keen5", "leads to (177, 178)", |work, over| {
        work.place_linked_tile(2, 0xB1B1 + over as u16)
    }),
    // The ground starts in row 13.
    warned("keen-door", "keen", "inside solid ground", |work, over| {
        work.place_linked_tile(2, 0x190D + over as u16)
    }),
    warned("keen-door", "keen", "no floor below it", |work, over| {
        work.place_linked_tile_and(2, 0x1905, |cells| cells.fill(1, (25, 13), 1, 3 + over, 0))
    }),
    warned("keen-gem-socket", "keen", "leads to (9, 1)", |work, over| {
        work.place_linked_tile_and(128 + 10, 0x0902 - over as u16, |cells| {
            cells.fill(1, (9, 1), 1, 2, GEM_DOOR)
        })
    }),
    warned("keen-gem-socket", "keen", "which is no door", |work, over| {
        work.place_linked_tile_and(7, 0x1905 + over as u16, |cells| cells.put(1, (25, 5), GEM_DOOR))
    }),
    warned("keen-gem-socket", "keen", "49 equal tiles", |work, over| {
        work.properties([(1, 22, "flags", 7)]);
        work.copy_level(1, Some((40, 60)), 0, |cells| {
            cells.put(1, (30, 11), 22);
            cells.put(2, (30, 11), 0x1902);
            cells.fill(1, (25, 2), 1, 48 + over, GEM_DOOR);
        });
    }),
    warned("keen-switch", "keen", "has no link", |work, over| {
        work.place_linked_tile_and(5, [0x1905, 0][over], |cells| cells.put(2, (25, 5), 31))
    }),
    warned("keen-switch", "keen", "outside the level", |work, over| {
        work.place_linked_tile_and(6, 0x1910 + over as u16, |cells| cells.put(2, (25, 16), 31))
    }),
    warned("keen-switch", "keen", "steers no platform", |work, over| {
        work.place_linked_tile_and(5, 0x1905, |cells| cells.put(2, (10, 6 + over), 28))
    }),
    warned("keen-switch", "keen5", "steers no platform", |work, over| {
        work.place_linked_tile_and(5, 0x1905, |cells| cells.put(2, (25, 5), 98 + over as u16))
    }),
    warned("keen-switch", "keen", "no bridge", |work, over| {
        work.properties([(1, 22, "flags", 15), (1, 20, STEP, 1)]);
        work.copy_level(1, None, 0, |cells| {
            cells.put(1, (30, 11), 22);
            cells.put(2, (30, 11), 0x0709 - over as u16);
        });
    }),
    warned("keen-teleporter", "keen5", "the elevator leads to (38, 133)", |work, over| {
        work.properties([(1, 22, "flags", 33)]);
        work.level(|cells| {
            cells.put(1, (30, 11), 22);
            cells.put(2, (30, 11), [0x2585, 0x2685][over]);
        });
    }),
    warned("keen-council", "keen-actors", "this map leads to 1, in level 1", |work, over| {
        work.edit_level(2, |cells| cells.put(2, (5, 12), [4, 0][over]))
    }),
    warned("keen-council", "keen-actors", "rescued 3 council members", |work, over| {
        work.setting("gameplay", "count", Value::Number(1 + 2 * over as i64))
    }),
    warned("keen-council", "keen-actors", "level 14 is the janitor", |work, over| {
        let level = 13 + over;
        work.copy_level(level, None, 0, |cells| cells.put(2, (9, 10), 4));
        work.level(|cells| cells.put(2, (6, 12), 0xC000 + level as u16));
    }),
    refused("keen-event-sprite", "keen-actors", "always dies in his wetsuit", |work, over| {
        work.properties([(1, 21, "flags", 3)]);
        work.copy_level(16 + over, None, 0, |cells| cells.put(2, (4, 12), 1))
    }),
    refused("keen-event-sprite", "keen-actors", "in only one level", |work, over| {
        work.copy_level(17 + over, None, 0, |cells| {
            cells.put(2, (4, 12), 42);
            cells.put(2, (7, 10), 15);
            cells.put(2, (9, 10), 22);
        })
    }),
    // A slug can kill Keen, and a Bounder cannot.
    refused("keen-event-sprite", "keen-actors", "in only one level", |work, over| {
        work.copy_level(16, None, 0, |cells| {
            cells.put(2, (4, 12), 42);
            cells.put(2, (7, 10), 15);
            cells.put(2, (9, 10), [12, 22][over]);
        })
    }),
    // A Dopefish for the medium difficulty loads no bubbles on the easy one.
    refused("keen-event-sprite", "keen-actors", "his first bubble", |work, over| {
        work.copy_level(17, None, 0, |cells| {
            cells.put(2, (4, 12), 42);
            cells.put(2, (7, 10), [15, 87][over]);
        })
    }),
    warned("keen-event-sprite", "keen-actors", "swallows Keen", |work, over| {
        work.copy_level(16, None, 0, |cells| {
            cells.put(2, (4, 12), [42, 1][over]);
            cells.put(2, (7, 10), 15);
        })
    }),
    warned("keen-event-sprite", "keen-actors", "waits on this moon", |work, over| {
        work.place_linked_tile_and(16, 0, |cells| cells.put(2, (9, 10), [75, 0][over]))
    }),
    refused("keen-event-sprite", "keen5", "is a teleporter", |work, over| {
        work.place_linked_tile_and(2, 0, |cells| cells.put(2, (9, 10), [125, 0][over]))
    }),
    refused("keen-event-sprite", "keen5", "breaks this fuse", |work, over| {
        work.properties([(1, 20, "top", 57)]);
        work.copy_level(1, None, 0, |cells| cells.put(2, (9, 10), 41));
        work.edit_level(2, |cells| cells.put(2, (9, 10), [41, 0][over]));
    }),
    warned("keen-entrance", "keen", "level 3, which does not exist", |work, over| {
        work.level(|cells| cells.put(2, (9, 10), 0xC002 + over as u16))
    }),
    warned("keen-entrance", "keen", "only levels 1 to 18", |work, over| {
        work.level(|cells| cells.put(2, (9, 10), [0xC002, 0xC013][over]))
    }),
    warned(
        "keen-stale-link",
        "keen",
        "still leads to (8, 8). Set its target to (11, 8)",
        |work, over| work.copy_level(0, Some((45, 17)), 3 * over, |_| {}),
    ),
    refused("keen-sprite-size", "keen", "65,944 bytes", |work, over| {
        work.image(Kind::Sprite, 2, clear(200, 127 + over))
    }),
    refused("keen-sprite-shifts", "keen", "3 shifts", |work, over| {
        work.change(Kind::Sprite, 0, |sprite| {
            let Asset::Sprite(sprite) = sprite else { panic!() };
            sprite.shifts = Some(2 + over as u16);
        })
    }),
    warned("keen-font-width", "keen", "as wide as the original's", |work, over| {
        work.change(Kind::Font, 0, |font| {
            let Asset::Font(font) = font else { panic!() };
            font.glyphs[usize::from(b'E')] = solid(5 + 5 * over, 5);
        })
    }),
    // No level is edited: these are sprites of Keen himself.
    warned("keen-memory", "keen5", "DOSBox has room for 500,000", |work, over| {
        work.enlarge_sprites(6..15 + over)
    }),
    warned("keen-memory-blocks", "keen5", "1,201 memory blocks", |work, over| {
        work.change(Kind::Tiles, 3, |tiles| {
            let Asset::Tiles(tiles) = tiles else { panic!() };
            tiles.tiles[100..1300].fill(Some(clear(16, 16)));
        });
        work.copy_level(0, Some((100, 17)), 0, |cells| {
            (0..1070 + over).for_each(|i| cells.put(1, (i % 100, i / 100), 100 + i as u16))
        });
    }),
];

#[test]
fn each_rule_holds_exactly() {
    try_cases(CASES);
}

#[test]
fn only_the_sprites_that_a_level_asks_for_count_as_its_memory() {
    const SPARKY: usize = 264;
    let game = open("keen5");
    let memory = |actor: u16| {
        let mut work = Work::new(&game);
        work.enlarge_sprites(SPARKY..SPARKY + 1);
        work.level(|cells| cells.put(2, (9, 10), actor));
        let budgets = work.editor.review(&Default::default()).budgets;
        budgets.iter().find(|budget| budget.rule == "keen-memory").unwrap().used
    };
    // Its 11 other sprites are 8x8, with 1, 2 or 4 shifts.
    assert_eq!(
        memory(4) - memory(31),
        (24 + 5 * 250 * 40_usize).next_multiple_of(16) + 3 * 64 + 4 * 144 + 4 * 304
    );
}
