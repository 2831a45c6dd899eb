//! Puts the edited levels into the pk3, with all that their new values stand for.
//!
//! A *translator* tells ECWolf what each value in a level means. The pk3's own includes the game's,
//! and adds walls, objects and flats to it.

use std::collections::BTreeSet;

use super::{Pk3, block};
use crate::asset::sprite::Canvas;
use crate::asset::{Asset, wdc};
use crate::game::Entry;
use crate::{Kind, Result};

const TRANSLATOR: &str = "xlat/mod.txt";
/// The plane with a ceiling in each value's high byte, and a floor in its low one.
const FLAT_PLANE: usize = 2;

impl<'a> Pk3<'a> {
    pub(super) fn add_levels(&mut self) -> Result<()> {
        let flat_pages = self.add_maps()?;
        let translations =
            [self.add_walls(), self.add_objects(), self.add_flats(&flat_pages)].concat();
        if !translations.is_empty() {
            self.members
                .insert(TRANSLATOR, format!("include \"$base\"\n{translations}").into_bytes());
            self.game_info.push(format!("translator = \"{TRANSLATOR}\""));
        }
        Ok(())
    }

    /// Adds a WAD for each edited level. Returns the pages that their floors and ceilings show.
    fn add_maps(&mut self) -> Result<BTreeSet<u8>> {
        let mut flat_pages = BTreeSet::new();
        for entry in self.entries_of(Kind::Level) {
            if self.edited_bytes(entry).is_some()
                && let Asset::Level(level) = self.editor.read(entry)?
            {
                let name = wdc::map_name(entry.index).to_ascii_lowercase();
                let wad = wdc::write_wad(&[(entry.index, &level)])?;
                self.members.insert(format!("maps/{name}.wad"), wad);
                let flats = level.plane(FLAT_PLANE).unwrap_or_default();
                flat_pages.extend(flats.iter().flat_map(|value| value.to_le_bytes()));
            }
        }
        // A cell with 0 keeps its plain colour.
        flat_pages.remove(&0);
        Ok(flat_pages)
    }

    /// Adds the images of the added walls, and gives their part of the translator.
    fn add_walls(&mut self) -> String {
        let mut tiles = Vec::new();
        for (light, dark) in self.game.added_walls() {
            let Some(number) = light.addition().map(|addition| addition.number) else { continue };
            let (Some(light), Some(dark)) = (self.add_texture(light), self.add_texture(dark))
            else {
                continue;
            };
            tiles.push(format!(
                "tile {number} {{ texturenorth = \"{light}\"; texturesouth = \"{light}\"; \
                 textureeast = \"{dark}\"; texturewest = \"{dark}\"; }}"
            ));
        }
        if tiles.is_empty() { String::new() } else { block("tiles", &tiles) }
    }

    /// Gives the part of the translator for the flats on these `pages`.
    fn add_flats(&mut self, pages: &BTreeSet<u8>) -> String {
        let walls: Vec<&Entry> = self.entries_of(Kind::Wall).collect();
        let mut flats = Vec::new();
        for &page in pages {
            // A rule warns of a page without art.
            let Some(&wall) = walls.get(usize::from(page)) else { continue };
            let name = match self.port.name("textures", wall.index) {
                Some(name) if wall.is_in_files() => Some(name.to_owned()),
                _ => self.add_texture(wall),
            };
            flats.extend(name.map(|name| format!("\"{name}\" = {page}")));
        }
        if flats.is_empty() {
            return String::new();
        }
        let list = flats.join(", ");
        block("flats", &[format!("floor {{ {list} }}"), format!("ceiling {{ {list} }}")])
    }

    /// Adds one side of a wall under a new name, and gives that. An empty slot gets none.
    fn add_texture(&mut self, wall: &'a Entry) -> Option<String> {
        let columns = self.bytes(wall).filter(|page| page.len() == Canvas::STOCK.wall_len())?;
        // Outside a VSWAP file, ECWolf reads such an image row by row.
        let side = Canvas::STOCK.side;
        let rows = (0..columns.len()).map(|pixel| columns[pixel % side * side + pixel / side]);

        let page = self.entries_of(Kind::Wall).position(|other| other == wall)?;
        let name = format!("ZWAL{page:04}");
        self.members.insert(format!("flats/{name}.lmp"), rows.collect());
        Some(name)
    }
}
