//! Puts the added static objects, and the edits to the stock ones, into the pk3.
//!
//! An object that ECWolf does not have needs an *actor* in `decorate.txt`, and a sprite for that.

use super::{Pk3, block};
use crate::Kind;
use crate::asset::{Role, Setting, Value};
use crate::engine::fields::OBJECTS;
use crate::game::Entry;

/// A static object that ECWolf does not have.
struct NewObject<'a> {
    value: u16,
    sprite: &'a Entry,
    is_solid: bool,
}

impl NewObject<'_> {
    fn actor_name(&self) -> String {
        format!("ModObject{}", self.value)
    }

    /// The name of the object's sprite, which must have four characters.
    fn sprite_name(&self) -> String {
        format!("Z{:03}", self.value)
    }

    /// The actor's definition, with one state that shows the sprite for ever.
    fn actor_block(&self) -> String {
        let mut lines: Vec<String> = Vec::new();
        if self.is_solid {
            lines.extend(["radius 32", "+SOLID"].map(Into::into));
        }
        let state = format!("\t{} A -1", self.sprite_name());
        lines.extend(["states", "{", "Spawn:", &state, "\tstop", "}"].map(Into::into));
        block(&format!("actor {}", self.actor_name()), &lines)
    }
}

impl<'a> Pk3<'a> {
    /// Adds an actor and a sprite for each new object, and gives their part of the translator.
    pub(super) fn add_objects(&mut self) -> String {
        let mut objects = Vec::new();
        for (value, sprite) in self.editor.added_objects() {
            objects.push(NewObject { value, sprite, is_solid: false });
        }
        objects.extend(self.change_stock_objects());

        let mut things = Vec::new();
        let mut actors = String::new();
        for object in objects {
            let Some(page) = self.bytes(object.sprite) else { continue };
            // `A0` is a sprite's first frame, seen from all sides.
            self.members.insert(format!("sprites/{}A0.lmp", object.sprite_name()), page.to_vec());
            actors += &object.actor_block();
            things.push(format!("{{{}, {}, 0, 0, 0}}", object.value, object.actor_name()));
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

        let mut new_pages = Vec::new();
        let mut not_carried = Vec::new();
        for (old_kind, kind) in table.original.items.iter().zip(&table.edited.items) {
            let Role::ObjectKind { value } = kind.role else { continue };
            let old_sprite = self.sprite_beside(&table.original.items, kind);
            let sprite = self.sprite_beside(&table.edited.items, kind);
            let is_same_kind = old_kind.value == kind.value;
            if is_same_kind && old_sprite == sprite {
                continue;
            }

            let section = kind.section.as_deref().unwrap_or_default();
            let page = sprite.and_then(|sprite| self.bytes(sprite));
            let (Some(old_sprite), Some(sprite), Some(page)) = (old_sprite, sprite, page) else {
                not_carried.push(format!("[{section}], because its sprite has no image"));
                continue;
            };
            if is_kind(kind, "decoration") || is_kind(kind, "blocks") {
                objects.push(NewObject { value, sprite, is_solid: is_kind(kind, "blocks") });
            } else if !is_same_kind {
                not_carried
                    .push(format!("[{section}], because no object can become another pickup"));
            } else if is_kind(kind, "dropped_clip") {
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

    /// The sprite that `settings` name in the section that has the setting `kind`.
    fn sprite_beside(&self, settings: &[Setting], kind: &Setting) -> Option<&'a Entry> {
        let mut in_section = settings.iter().filter(|other| other.section == kind.section);
        self.named_by(Kind::Sprite, in_section.find(|other| other.key == "sprite")?)
    }
}

/// Whether the setting for an object's `kind` has the value `name`.
fn is_kind(kind: &Setting, name: &str) -> bool {
    matches!(&kind.value, Value::Text(text) if text.eq_ignore_ascii_case(name))
}
