//! Chooses between two edits of the same thing, piece by piece.
//!
//! Two mods may edit different tiles of one sheet, or different fields of one sound. Only two
//! different edits of the same piece are a conflict.

use idformats::asset::{Asset, Image, Palette, Sprite, TileProperties};

use super::versions::Versions;

/// One of the two mods in a merge.
#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Side {
    /// Your own mod, which you give as GAME
    Mine,
    /// The shared mod
    Theirs,
}

/// Makes the choices of one merge, and lists its conflicts.
pub struct Picker {
    /// The side that wins a conflict. Without one, mine is taken until the merge is refused.
    pub prefer: Option<Side>,
    /// The file that is being merged, which the conflicts are named after.
    pub path: String,
    /// Each place that both sides have changed, in different ways.
    pub conflicts: Vec<String>,
}

/// Gives the content of all three versions if each is this variant of [`Asset`], and else `None`.
macro_rules! as_variant {
    ($versions:expr, $variant:path) => {
        $versions.try_map(|asset| match asset {
            $variant(content) => Some(content),
            _ => None,
        })
    };
}

/// Picks each of the named fields on its own, and sets it in `$merged`.
macro_rules! pick_fields {
    ($picker:expr, $versions:expr, $merged:expr, [$($field:ident),+]) => {
        $(
            let field = $versions.map(|version| &version.$field);
            $merged.$field = $picker.pick(field, || stringify!($field).into());
        )+
    };
}

impl Picker {
    pub fn new(prefer: Option<Side>) -> Self {
        Self { prefer, path: String::new(), conflicts: Vec::new() }
    }

    /// Notes that both sides have changed this piece of the current file, in different ways. An
    /// empty `piece` stands for the whole file.
    pub fn add_conflict(&mut self, piece: &str) {
        let separator = if piece.is_empty() { "" } else { ": " };
        self.conflicts.push(format!("{}{separator}{piece}", self.path));
    }

    /// Gives the version that has every change. If there is none, this notes a conflict under the
    /// name from `piece`, and gives the preferred side's version.
    pub fn pick<T: PartialEq + Clone>(
        &mut self,
        versions: Versions<&T>,
        piece: impl FnOnce() -> String,
    ) -> T {
        if let Some(version) = versions.without_conflict() {
            return version.clone();
        }
        self.add_conflict(&piece());
        match self.prefer {
            Some(Side::Theirs) => versions.theirs.clone(),
            Some(Side::Mine) | None => versions.mine.clone(),
        }
    }

    /// Picks one version of the current file's whole content.
    pub fn pick_whole_file<T: PartialEq + Clone>(&mut self, versions: Versions<&T>) -> T {
        self.pick(versions, String::new)
    }

    /// Picks each element of a list on its own. `piece` names the element at an index. Gives `None`
    /// if a side has changed the list's length.
    fn pick_each<T: PartialEq + Clone>(
        &mut self,
        lists: Versions<&[T]>,
        piece: impl Fn(usize) -> String,
    ) -> Option<Vec<T>> {
        if !lists.map(<[T]>::len).are_equal() {
            return None;
        }
        let mut picked = Vec::with_capacity(lists.base.len());
        for index in 0..lists.base.len() {
            picked.push(self.pick(lists.map(|list| &list[index]), || piece(index)));
        }
        Some(picked)
    }

    /// Merges the versions of one asset. `None` stands for an empty slot.
    pub fn pick_asset(&mut self, versions: Versions<&Option<Asset>>) -> Option<Asset> {
        if versions.without_conflict().is_none()
            && let Some(assets) = versions.try_map(Option::as_ref)
            && let Some(merged) = self.pick_pieces(assets)
        {
            return Some(merged);
        }
        self.pick_whole_file(versions)
    }

    /// Merges an asset piece by piece. Gives `None` if the asset is all one piece, or if the sides'
    /// pieces do not correspond.
    fn pick_pieces(&mut self, assets: Versions<&Asset>) -> Option<Asset> {
        let mut merged = assets.base.clone();
        match &mut merged {
            Asset::Tiles(sheet) => {
                // Either side may have added tiles, which the others then lack.
                let sheets = as_variant!(assets, Asset::Tiles)?;
                let count = sheets.mine.tiles.len().max(sheets.theirs.tiles.len());
                sheet.tiles.resize(count, None);
                for (index, tile) in sheet.tiles.iter_mut().enumerate() {
                    let versions = sheets.map(|sheet| sheet.tiles.get(index).unwrap_or(&None));
                    *tile = self.pick(versions, || format!("tile {index}"));
                }
            }
            Asset::Font(font) => {
                let glyphs = as_variant!(assets, Asset::Font)?.map(|font| &font.glyphs[..]);
                // All glyphs of a font must have one height.
                if !glyphs.map(font_height).are_equal() {
                    return None;
                }
                font.glyphs = self.pick_each(glyphs, |index| format!("glyph {index}"))?;
            }
            Asset::Settings(table) => {
                let settings = as_variant!(assets, Asset::Settings)?.map(|table| &table.items[..]);
                table.items = self.pick_each(settings, |index| settings.base[index].title())?;
            }
            Asset::Palette(palette) => {
                let colors = as_variant!(assets, Asset::Palette)?.map(Palette::colors);
                let colors = self.pick_each(colors, |index| format!("colour {index}"))?;
                *palette = Palette::from_rgb(&colors)?;
            }
            Asset::Sprite(sprite) => {
                let sprites = as_variant!(assets, Asset::Sprite)?;
                self.pick_image_and_origin(sprites, sprite);
                pick_fields!(self, sprites, sprite, [hitbox, shifts]);
            }
            Asset::PcSound(sound) => {
                let sounds = as_variant!(assets, Asset::PcSound)?;
                pick_fields!(self, sounds, sound, [priority, notes]);
            }
            Asset::TimerSound(sound) => {
                let sounds = as_variant!(assets, Asset::TimerSound)?;
                pick_fields!(self, sounds, sound, [priority, divisors]);
            }
            Asset::AdlibSound(sound) => {
                let sounds = as_variant!(assets, Asset::AdlibSound)?;
                pick_fields!(self, sounds, sound, [name, priority, octave, notes, instrument]);
            }
            _ => return None,
        }
        Some(merged)
    }

    /// Sets a sprite's image and origin in `merged`.
    ///
    /// An origin is made for its image, so both come from one side. They are only picked apart if
    /// the image has kept its size, and the sides have not repainted it in different ways.
    fn pick_image_and_origin(&mut self, sprites: Versions<&Sprite>, merged: &mut Sprite) {
        let images = sprites.map(|sprite| &sprite.image);
        let has_kept_size = images.map(|image| (image.width(), image.height())).are_equal();
        if has_kept_size && images.without_conflict().is_some() {
            pick_fields!(self, sprites, merged, [image, origin]);
            return;
        }
        let pairs = sprites.map(|sprite| (&sprite.image, sprite.origin));
        let (image, origin) = self.pick(pairs.as_ref(), || "image".into());
        merged.image = image.clone();
        merged.origin = origin;
    }

    /// Sets in `merged` each property of one plane's tiles that either side has changed.
    pub fn pick_tile_properties(
        &mut self,
        tables: Versions<&TileProperties>,
        plane: usize,
        merged: &mut TileProperties,
    ) {
        for &name in tables.base.names(plane) {
            let mut tile = 0;
            while let Some(values) = tables.try_map(|table| table.get(plane, tile, name)) {
                let value = self.pick(values.as_ref(), || format!("{name} of tile {tile}"));
                // The value comes from a table like this one, so it fits.
                let _ = merged.set(plane, tile, name, value);
                tile += 1;
            }
        }
    }
}

/// The height of a font with these glyphs, unless it has none.
fn font_height(glyphs: &[Image]) -> Option<usize> {
    glyphs.first().map(Image::height)
}
