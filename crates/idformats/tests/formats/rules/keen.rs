use idformats::Kind;
use idformats::asset::{Asset, Image, Pixel, Value};

use super::{Case, Cells, Work, clear, open, refused, solid, try_cases, warned};

const STEP: &str = "animation_step";
const TIME: &str = "animation_time";

impl Work<'_> {
    /// Each is a plane, a tile, a property and its value.
    pub fn properties(
        &mut self,
        values: impl IntoIterator<Item = (usize, usize, &'static str, i64)>,
    ) {
        let mut properties = self.game.tile_properties().unwrap();
        values.into_iter().for_each(|(plane, tile, name, value)| {
            properties.set(plane, tile, name, value).unwrap()
        });
        self.editor.set_tile_properties(&properties).unwrap();
    }

    /// Places `count` different tiles that take turns with a neighbour. The sky has two more.
    fn animated_kinds(&mut self, count: usize) {
        let tiles = || {
            (4..36)
                .flat_map(|tile| [(0, tile), (1, tile)])
                .chain([(1, 2), (1, 3), (0, 2)])
                .chain((36..).map(|tile| (1, tile)))
                .take(count - 2)
        };
        self.properties(
            tiles().flat_map(|(plane, tile)| [(plane, tile, STEP, -1), (plane, tile, TIME, 9)]),
        );
        self.level(|cells| {
            tiles()
                .zip(0..)
                .for_each(|((plane, tile), i)| cells.put(plane, (i % 40, 14 + i / 40), tile as u16))
        });
    }

    /// Spreads `count` actors over a wide level, in the place of its own.
    pub fn actors(&mut self, slot: usize, count: usize, value: u16, more: impl FnOnce(&mut Cells)) {
        self.moved(slot, Some((220, 17)), 0, |cells| {
            (0..count).for_each(|i| cells.put(2, (4 + 2 * i, 10), value));
            more(cells);
        });
    }

    /// Makes tile 21 a door or a socket, and puts it where Keen can stand in it, with a link.
    fn linked(&mut self, flags: i64, link: u16) {
        self.properties([(1, 22, "flags", flags)]);
        self.moved(1, None, 0, |cells| {
            cells.put(1, (30, 11), 22);
            cells.put(2, (30, 11), link);
        });
    }

    fn loop_of(&mut self, frames: usize) {
        let step = |i: usize| if i + 1 < frames { 1 } else { 1 - frames as i64 };
        self.properties((0..frames).flat_map(|i| [(0, 3 + i, STEP, step(i)), (0, 3 + i, TIME, 9)]));
    }

    fn large_sprites(&mut self, places: std::ops::Range<usize>) {
        places.for_each(|place| {
            self.change(Kind::Sprite, place, |sprite| {
                let Asset::Sprite(sprite) = sprite else { panic!() };
                (sprite.image, sprite.shifts) = (clear(320, 250), Some(1));
            })
        });
    }
}

pub const CASES: &[Case] = &[
    refused("keen-state-sprite", "keen5", "level 0 does not load", |w, over| {
        let sprite = ["keen_die_1", "map_keen_wave_1"][over];
        w.setting("states", "sprite_left", Value::Text(sprite.into()));
    }),
    warned("demo-derailed", "keen5", "demo_1", |w, over| {
        w.setting("gameplay", ["lives", "ammo"][over], Value::Number(9));
    }),
    refused("keen-intro", "keen5", "2,420 pixels", |w, over| {
        let word = Image::filled(2379 + over, 200, Pixel::opaque(0));
        w.editor.set_unchecked(&w.game.alternate_entries()[0], &Asset::Picture(word)).unwrap();
    }),
    refused(
        "keen-actors",
        "keen",
        "cell (200, 10): 99 actors; the engine takes at most 98",
        |w, over| w.actors(0, 98 + over, 44, |_| {}),
    ),
    refused("keen-actors", "dreams", "99 actors", |w, over| w.actors(0, 98 + over, 41, |_| {})),
    // Platforms of the easy game are gone when the enemies of the hard one are there.
    refused("keen-actors", "keen5", "99 actors", |w, over| {
        w.actors(0, 98, 6, |c| c.put(2, (5, 5), [33, 35][over]))
    }),
    warned("keen-spare-actors", "keen", "gem door", |w, over| {
        w.properties([(1, 21, "flags", 7)]);
        w.actors(1, 97 + over, 22, |_| {});
    }),
    // A gun that appears only when Keen is low on shots is not certain to be there.
    refused("keen-actors", "keen", "99 actors", |w, over| {
        w.actors(0, 98, 22, |c| c.put(2, (5, 9), [34, 68][over]))
    }),
    warned("keen-spare-actors", "keen", "spare gun", |w, over| {
        w.actors(0, 97 + over, 22, |c| c.put(2, (5, 9), 34))
    }),
    warned("keen-spare-actors", "keen", "each flag", |w, over| {
        w.actors(0, 96 + over, 22, |c| c.fill(2, (5, 9), 2, 2, 0xF001))
    }),
    refused("keen-scroll-blocks", "keen", "5 scroll blocks", |w, over| {
        w.level(|c| {
            c.fill(2, (5, 10), 9, 4, 25);
            c.fill(2, (5, 11), 9, 4 + over, 26);
        })
    }),
    // In Keen 5 the value 26 is a start.
    refused("keen-scroll-blocks", "keen5", "at most 4", |w, over| {
        w.level(|c| c.fill(2, (5, 10), 9, 5, [26, 25][over]))
    }),
    warned("keen-sprites-in-view", "keen", "61 sprites in view", |w, over| {
        w.level(|c| c.fill(2, (5, 3), 15, 58 + over, 62))
    }),
    warned("keen-sprites-in-view", "dreams", "at most 100", |w, over| {
        w.level(|c| c.fill(2, (5, 3), 15, 98 + over, 21))
    }),
    warned("keen-border", "keen", "cell (1, 9)", |w, over| {
        w.level(|c| c.put(2, (2 - over, 9), 22))
    }),
    warned(
        "keen-platform-path",
        "keen5",
        "cell (10, 11): the platform from (10, 10)",
        |w, over| {
            w.level(|c| {
                for (cell, value) in
                    [((10, 10), 37), ((11, 10), 93), ((11, 11), 94), ((10, 11), [91, 0][over])]
                {
                    c.put(2, cell, value);
                }
            })
        },
    ),
    warned("keen-platform-path", "keen5", "the Volte-face from (10, 10)", |w, over| {
        w.level(|c| {
            for (x, value) in [(9, [92, 91][over]), (10, 71), (11, 94)] {
                c.put(2, (x, 10), value);
            }
        })
    }),
    refused("keen-actors", "keen5", "99 actors;", |w, over| {
        w.actors(11 + over, 98, 6, |c| c.put(2, (5, 5), 41))
    }),
    warned("keen-info-under-animation", "keen5", "cell (10, 0)", |w, over| {
        w.level(|c| c.put(2, (10, 0), [41, 31][over]))
    }),
    warned("keen-info-under-animation", "keen", "cell (20, 0)", |w, over| {
        w.level(|c| c.put(2, (20, 0), [0xF002, 0xC002][over]))
    }),
    warned("no-start", "keen", "no player start", |w, over| {
        w.level(|c| c.fill(2, (4, 12), 20, 18, [42, 0][over]))
    }),
    warned("no-start", "dreams", "no player start", |w, over| {
        w.level(|c| c.fill(2, (4, 12), 20, 18, [19, 3][over]))
    }),
    warned("level-slot", "keen", "slots 0 to 19", |w, over| w.moved(19 + over, None, 0, |_| {})),
    warned("level-slot", "dreams", "slots 0 to 20", |w, over| w.moved(20 + over, None, 0, |_| {})),
    refused("keen-rows", "keen", "201 rows", |w, over| w.resize(40, 200 + over)),
    refused("keen-rows", "keen5", "251 rows", |w, over| w.resize(40, 250 + over)),
    refused("keen-rows", "dreams", "129 rows", |w, over| w.resize(40, 128 + over)),
    warned("keen-columns", "keen", "257 columns", |w, over| w.resize(256 + over, 17)),
    refused("keen-columns", "keen", "258 columns", |w, over| w.resize(256 + 2 * over, 17)),
    refused("level-size", "keen", "4x17", |w, over| w.resize(5 - over, 17)),
    refused("level-cells", "keen", "32,768 cells", |w, over| {
        w.resize([217, 256][over], [151, 128][over])
    }),
    refused(
        "keen-animation-chain",
        "keen",
        "tile 3: it has an animation that does not return",
        |w, over| w.loop_of(21 + over),
    ),
    refused("keen-animation-chain", "keen", "tiles 3, 4, 5, 4", |w, over| {
        w.properties([(0, 3, STEP, 1), (0, 4, STEP, 1), (0, 5, STEP, -(over as i64))])
    }),
    refused("keen-animation-chain", "dreams", "stops at tile 4", |w, over| {
        w.properties([(0, 3, STEP, 1), (0, 4, STEP, over as i64 - 1)])
    }),
    refused("keen-animation-stall", "keen", "ends at tile 4", |w, over| {
        w.properties([(0, 3, STEP, 1), (0, 3, TIME, 9), (0, 4, TIME, 1 - over as i64)])
    }),
    refused(
        "keen-animated-kinds",
        "keen",
        "65 animated kinds; the engine takes at most 64",
        |w, over| w.animated_kinds(64 + over),
    ),
    refused("keen-animated-kinds", "keen5", "80 animated kinds", |w, over| {
        w.animated_kinds(79 + over)
    }),
    refused("keen-animated-kinds", "keen-early", "63 animated kinds", |w, over| {
        w.animated_kinds(62 + over)
    }),
    refused("keen-animated-kinds", "dreams", "51 animated kinds", |w, over| {
        w.animated_kinds(49 + 2 * over)
    }),
    warned("keen-animated-cells", "keen", "91 animated cells", |w, over| {
        w.moved(1, None, 0, |c| {
            c.fill(0, (0, 0), 40, 40 * 17, 3);
            c.fill(0, (5, 2), 21, 90 + over, 1);
        })
    }),
    warned("keen-info-under-animation", "keen", "cell (9, 5)", |w, over| {
        w.level(|c| c.put(2, (9, 5), [22, 31][over]))
    }),
    warned("keen-double-animation", "keen", "cell (9, 5)", |w, over| {
        w.properties([(1, 2, STEP, 1), (1, 2, TIME, 9), (1, 3, TIME, 9)]);
        w.level(|c| c.put(1, (9, [10, 5][over]), 2));
    }),
    warned("missing-art", "keen", "foreground tile 22 has no art", |w, over| {
        w.level(|c| c.put(1, (9, 5), 21 + over as u16))
    }),
    warned("missing-art", "keen", "turns into tile 4", |w, over| {
        w.properties([(0, 3, STEP, 1), (0, 3, TIME, over as i64)])
    }),
    refused("keen-animation-stall", "dreams", "with no time", |w, over| {
        let time = 1 - over as i64;
        w.properties([(0, 3, STEP, 1), (0, 4, STEP, -1), (0, 3, TIME, 0), (0, 4, TIME, time)])
    }),
    warned("keen-door", "keen", "cell (30, 11): the door has no link", |w, over| {
        w.linked(2, [0x0909, 0][over])
    }),
    warned("keen-door", "keen", "leads to (40, 9)", |w, over| {
        w.linked(2, 0x2709 + 256 * over as u16)
    }),
    warned("keen-door", "keen5", "leads to (177, 178)", |w, over| {
        w.linked(2, 0xB1B1 + over as u16)
    }),
    warned("keen-gem-socket", "keen", "leads to (9, 1)", |w, over| {
        w.linked(128 + 10, 0x0902 - over as u16)
    }),
    warned("keen-entrance", "keen", "level 3, which does not exist", |w, over| {
        w.level(|c| c.put(2, (9, 10), 0xC002 + over as u16))
    }),
    warned("keen-entrance", "keen", "only levels 1 to 18", |w, over| {
        w.level(|c| c.put(2, (9, 10), [0xC002, 0xC013][over]))
    }),
    warned(
        "keen-stale-link",
        "keen",
        "still leads to (8, 8). Set its target to (11, 8)",
        |w, over| w.moved(0, Some((45, 17)), 3 * over, |_| {}),
    ),
    refused("keen-sprite-size", "keen", "65,944 bytes", |w, over| {
        w.image(Kind::Sprite, 2, clear(200, 127 + over))
    }),
    refused("keen-sprite-shifts", "keen", "3 shifts", |w, over| {
        w.change(Kind::Sprite, 0, |sprite| {
            let Asset::Sprite(sprite) = sprite else { panic!() };
            sprite.shifts = Some(2 + over as u16);
        })
    }),
    warned("keen-font-width", "keen", "as wide as the original's", |w, over| {
        w.change(Kind::Font, 0, |font| {
            let Asset::Font(font) = font else { panic!() };
            font.glyphs[usize::from(b'E')] = solid(5 + 5 * over, 5);
        })
    }),
    // No level is edited: these are sprites of Keen himself.
    warned("keen-memory", "keen5", "DOSBox has room for 500,000", |w, over| {
        w.large_sprites(6..15 + over)
    }),
    warned("keen-memory-blocks", "keen5", "1,201 memory blocks", |w, over| {
        w.change(Kind::Tiles, 3, |tiles| {
            let Asset::Tiles(tiles) = tiles else { panic!() };
            tiles.tiles[100..1300].fill(Some(clear(16, 16)));
        });
        w.moved(0, Some((100, 17)), 0, |c| {
            (0..1070 + over).for_each(|i| c.put(1, (i % 100, i / 100), 100 + i as u16))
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
        work.large_sprites(SPARKY..SPARKY + 1);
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
