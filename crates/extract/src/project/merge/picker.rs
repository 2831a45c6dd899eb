//! Chooses between two edits of the same thing, part by part.

use idformats::asset::{Asset, Palette, Sprite, TileProperties};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Side {
    /// The mod in the game's place
    Mine,
    /// The shared mod
    Theirs,
}

pub struct Picker {
    pub prefer: Option<Side>,
    /// The file that is being merged.
    pub path: String,
    /// Each place that both have changed, in different ways.
    pub conflicts: Vec<String>,
}

/// The original, mine and theirs.
pub type Three<'a, T> = [&'a T; 3];

/// The same field of all three, as the new value of that field.
macro_rules! fields {
    ($picker:expr, $all:expr, $new:expr, $($field:ident),+) => {
        $($new.$field = $picker.pick($all.map(|own| &own.$field), || stringify!($field).into());)+
    };
}

fn only_change<'a, T: PartialEq + ?Sized>([base, mine, theirs]: Three<'a, T>) -> Option<&'a T> {
    if mine == base || mine == theirs { Some(theirs) } else { (theirs == base).then_some(mine) }
}

impl Picker {
    /// `part` says where in the file, and is empty for all of it.
    pub fn pick<T: PartialEq + Clone>(
        &mut self,
        all: Three<'_, T>,
        part: impl FnOnce() -> String,
    ) -> T {
        let settled = only_change(all).unwrap_or_else(|| {
            self.conflict(&part());
            all[if matches!(self.prefer, Some(Side::Theirs)) { 2 } else { 1 }]
        });
        settled.clone()
    }

    /// Notes that both sides have changed this part of the file, in different ways.
    pub fn conflict(&mut self, part: &str) {
        let gap = if part.is_empty() { "" } else { ": " };
        self.conflicts.push(format!("{}{gap}{part}", self.path));
    }

    /// Item by item. All three are equally long.
    fn list<T: PartialEq + Clone>(
        &mut self,
        all: Three<'_, [T]>,
        part: impl Fn(usize) -> String,
    ) -> Vec<T> {
        (0..all[0].len()).map(|i| self.pick(all.map(|list| &list[i]), || part(i))).collect()
    }

    /// `None` is an empty slot.
    pub fn asset(&mut self, all: Three<'_, Option<Asset>>) -> Option<Asset> {
        let by_parts = match all {
            _ if only_change(all).is_some() => None,
            [Some(base), Some(mine), Some(theirs)] => self.parts([base, mine, theirs]),
            _ => None,
        };
        by_parts.or_else(|| self.pick(all, String::new))
    }

    /// `None` for an asset that is one piece.
    fn parts(&mut self, all: Three<'_, Asset>) -> Option<Asset> {
        let mut new = all[0].clone();
        match (&mut new, all) {
            (Asset::Tiles(new), [Asset::Tiles(a), Asset::Tiles(b), Asset::Tiles(c)]) => {
                new.tiles =
                    self.list(alike([&a.tiles, &b.tiles, &c.tiles])?, |i| format!("tile {i}"));
            }
            (Asset::Font(new), [Asset::Font(a), Asset::Font(b), Asset::Font(c)]) => {
                let height =
                    |glyphs: &[idformats::asset::Image]| glyphs.first().map(|g| g.height());
                let all = alike([&a.glyphs, &b.glyphs, &c.glyphs]);
                let all = all.filter(|all| all.iter().all(|own| height(own) == height(all[0])))?;
                new.glyphs = self.list(all, |i| format!("glyph {i}"));
            }
            (
                Asset::Settings(new),
                [Asset::Settings(a), Asset::Settings(b), Asset::Settings(c)],
            ) => {
                new.items =
                    self.list(alike([&a.items, &b.items, &c.items])?, |i| a.items[i].title());
            }
            (Asset::Palette(new), [Asset::Palette(a), Asset::Palette(b), Asset::Palette(c)]) => {
                let all = alike([a, b, c].map(Palette::colors))?;
                *new = Palette::from_rgb(&self.list(all, |i| format!("colour {i}")))?;
            }
            (Asset::Sprite(new), [Asset::Sprite(a), Asset::Sprite(b), Asset::Sprite(c)]) => {
                self.look([a, b, c], new);
                fields!(self, [a, b, c], new, hitbox, shifts);
            }
            (Asset::PcSound(new), [Asset::PcSound(a), Asset::PcSound(b), Asset::PcSound(c)]) => {
                fields!(self, [a, b, c], new, priority, notes);
            }
            (
                Asset::TimerSound(new),
                [Asset::TimerSound(a), Asset::TimerSound(b), Asset::TimerSound(c)],
            ) => {
                fields!(self, [a, b, c], new, priority, divisors);
            }
            (
                Asset::AdlibSound(new),
                [Asset::AdlibSound(a), Asset::AdlibSound(b), Asset::AdlibSound(c)],
            ) => {
                fields!(self, [a, b, c], new, name, priority, octave, notes, instrument);
            }
            _ => return None,
        }
        Some(new)
    }

    /// Gives `new` a sprite's image and origin. An origin is made for its image, so both come from
    /// one side, unless the other has only repainted the image within its old size.
    fn look(&mut self, all: Three<'_, Sprite>, new: &mut Sprite) {
        let [base, mine, theirs] = all;
        let size = |sprite: &Sprite| (sprite.image.width(), sprite.image.height());
        let is_resized = size(mine) != size(base) || size(theirs) != size(base);
        let images = [&base.image, &mine.image, &theirs.image];
        if is_resized || only_change(images).is_none() {
            let looks = all.map(|sprite| (&sprite.image, sprite.origin));
            let (image, origin) = self.pick(looks.each_ref(), || "image".into());
            new.image = image.clone();
            new.origin = origin;
        } else {
            fields!(self, all, new, image, origin);
        }
    }

    /// Sets in `new` what either has changed in one plane's tiles.
    pub fn properties(
        &mut self,
        all: Three<'_, TileProperties>,
        plane: usize,
        new: &mut TileProperties,
    ) {
        for &name in all[0].names(plane) {
            let values = |tile: usize| {
                Some([
                    all[0].get(plane, tile, name)?,
                    all[1].get(plane, tile, name)?,
                    all[2].get(plane, tile, name)?,
                ])
            };
            for (tile, values) in (0..).map_while(values).enumerate() {
                let value = self.pick(values.each_ref(), || format!("{name} of tile {tile}"));
                // It came from a table like this one, so it fits.
                let _ = new.set(plane, tile, name, value);
            }
        }
    }
}

fn alike<T>(all: Three<'_, [T]>) -> Option<Three<'_, [T]>> {
    all.iter().all(|list| list.len() == all[0].len()).then_some(all)
}
