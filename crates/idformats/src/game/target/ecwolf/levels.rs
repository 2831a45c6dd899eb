//! Puts the edited levels into the pk3, with all that their new values stand for.
//!
//! A *translator* tells ECWolf what each value in a level means. The pk3's own includes the game's,
//! and adds walls, objects and flats to it. An object also needs an *actor* in `decorate.txt`.

use std::collections::BTreeSet;

use super::{Pk3, block};
use crate::asset::sprite::Canvas;
use crate::asset::{Asset, Role, Setting, Value, wdc};
use crate::engine::fields::OBJECTS;
use crate::game::Entry;
use crate::{Kind, Result};

const TRANSLATOR: &str = "xlat/mod.txt";
/// The plane with a ceiling in each value's high byte, and a floor in its low one.
const FLAT_PLANE: usize = 2;

/// A static object that ECWolf does not have.
struct NewObject<'a> {
    value: u16,
    sprite: &'a Entry,
    is_solid: bool,
}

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
                self.members
                    .insert(format!("maps/{name}.wad"), wdc::write_wad(&[(entry.index, &level)])?);
                let flats = level.plane(FLAT_PLANE).unwrap_or_default();
                flat_pages.extend(flats.iter().flat_map(|value| value.to_le_bytes()));
            }
        }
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
        block(
            "flats",
            &["floor", "ceiling"].map(|side| format!("{side} {{ {} }}", flats.join(", "))),
        )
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

    /// Adds an actor and a sprite for each new object, and gives their part of the translator.
    fn add_objects(&mut self) -> String {
        let mut objects = Vec::new();
        for (value, sprite) in self.editor.added_objects() {
            objects.push(NewObject { value, sprite, is_solid: false });
        }
        objects.extend(self.change_stock_objects());

        let mut things = Vec::new();
        let mut actors = String::new();
        for NewObject { value, sprite, is_solid } in objects {
            let Some(page) = self.bytes(sprite) else { continue };
            // A sprite's name has four characters. `A0` is its first frame, seen from all sides.
            self.members.insert(format!("sprites/Z{value:03}A0.lmp"), page.to_vec());
            let mut lines: Vec<String> = Vec::new();
            if is_solid {
                lines.extend(["radius 32", "+SOLID"].map(Into::into));
            }
            lines.extend(
                ["states", "{", "Spawn:", &format!("\tZ{value:03} A -1"), "\tstop", "}"]
                    .map(Into::into),
            );
            actors += &block(&format!("actor ModObject{value}"), &lines);
            things.push(format!("{{{value}, ModObject{value}, 0, 0, 0}}"));
        }
        if things.is_empty() {
            return String::new();
        }
        self.members.insert("decorate.txt", actors.into_bytes());
        block("things", &things)
    }

    /// Follows the edits to the stock objects' settings. Returns those that need a new actor.
    fn change_stock_objects(&mut self) -> Vec<NewObject<'a>> {
        let mut objects = Vec::new();
        let Some(table) = self.editor.edited_settings(OBJECTS) else { return objects };
        let sprite_of = |settings: &[Setting], kind: &Setting| {
            let sprite = settings
                .iter()
                .find(|other| other.section == kind.section && other.key == "sprite")?;
            self.named_by(Kind::Sprite, sprite)
        };

        let mut new_pages = Vec::new();
        let mut not_carried = Vec::new();
        for (old_kind, kind) in table.original.items.iter().zip(&table.edited.items) {
            let Role::ObjectKind { value } = kind.role else { continue };
            let old_sprite = sprite_of(&table.original.items, kind);
            let sprite = sprite_of(&table.edited.items, kind);
            let is_same_kind = old_kind.value == kind.value;
            if is_same_kind && old_sprite == sprite {
                continue;
            }

            let is_kind = |name: &str| matches!(&kind.value, Value::Text(text) if text.eq_ignore_ascii_case(name));
            let section = kind.section.as_deref().unwrap_or_default();
            let page = sprite.and_then(|sprite| self.bytes(sprite));
            let (Some(old_sprite), Some(sprite), Some(page)) = (old_sprite, sprite, page) else {
                not_carried.push(format!("[{section}], because its sprite has no image"));
                continue;
            };
            if is_kind("decoration") || is_kind("blocks") {
                objects.push(NewObject { value, sprite, is_solid: is_kind("blocks") });
            } else if !is_same_kind {
                not_carried
                    .push(format!("[{section}], because no object can become another pickup"));
            } else if is_kind("dropped_clip") {
                not_carried
                    .push(format!("[{section}], because ECWolf's enemies drop a plain clip"));
            } else {
                // What a pickup does stays ECWolf's own, so the image of its stock sprite changes.
                new_pages.push((old_sprite.index, page));
            }
        }

        self.pages.extend(new_pages);
        for what in not_carried {
            self.leave_out(table.entry, &what);
        }
        objects
    }
}
