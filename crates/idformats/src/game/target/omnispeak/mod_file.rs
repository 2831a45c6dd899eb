//! Makes `MOD.CKx`, in which a mod gives Omnispeak the variables and actions that differ from its
//! own.
//!
//! The variables come first, then `%override` with Omnispeak's own file, and then the actions. In any
//! other order Omnispeak loses one or the other.

use std::collections::BTreeSet;

use super::actions::{ChangedActions, Renumbering};
use super::settings::ChangedVariables;
use super::variables::Variables;
use crate::asset::{Asset, Role, Setting};
use crate::engine::Assets;
use crate::game::added_chunks::moved_index;
use crate::game::in_program::ItemId;
use crate::game::view::{Scope, View};
use crate::game::{Editor, Location, Target};
use crate::{Files, Kind, Result};

/// The variable that holds the number of sound effects.
const EFFECT_COUNT: &str = "LASTSOUND";

/// The file, and which of the edits to the EXE it holds.
#[derive(Default)]
pub(in crate::game) struct ModFile {
    /// The files to write, by their names. There are none if nothing differs.
    pub files: Files,
    /// The item and the index of each edited setting that has become a variable.
    carried_settings: BTreeSet<(ItemId, usize)>,
    carried_states: BTreeSet<usize>,
}

impl ModFile {
    /// Makes the file for `editor`. Gives `None` if neither the game nor `port_files` has the files
    /// with Omnispeak's names.
    pub fn new(editor: &Editor<'_>, port_files: &Files) -> Result<Option<Self>> {
        let game = editor.game;
        let name = format!("MOD.{}", game.id());
        let episode = format!("EPISODE.{}", game.id());
        // Omnispeak looks in the game's folder first.
        let find_file = |name: &str| game.files.get(name).or(port_files.get(name));
        if find_file(&episode).is_none() {
            return Ok(None);
        }
        // A game that was packed for Omnispeak has such a file already, which the new one builds on.
        let earlier_file = game.files.get(&name);
        let variables =
            Variables::read(if earlier_file.is_some() { &name } else { &episode }, &find_file)?;

        // A patch may change anything, so none is carried.
        let mut editor = editor.copy();
        editor.program.script_writes.clear();
        let original = View::new(game);
        let view = original.with_edits(&editor, Scope::Edits, Target::Omnispeak);

        let mut mod_file = Self::default();
        let mut changed = ChangedVariables::new(&variables, &view);
        mod_file.carry_settings(&editor, &mut changed);
        let actions = changed_actions(&editor, &view, &variables, &mut changed)?;
        mod_file.carried_states = actions.carried_states.clone();
        if changed.by_name.is_empty() && actions.actions.is_empty() {
            return Ok(Some(mod_file));
        }

        let mut base = episode;
        if let Some(earlier_file) = earlier_file {
            base = unused_name(&game.files, game.id());
            mod_file.files.insert(&base, earlier_file.to_vec());
        }
        mod_file.files.insert(&name, to_bytes(&name, &changed, &base, &actions));
        Ok(Some(mod_file))
    }

    /// Whether Omnispeak gets the edit to `setting`, which has this `index` in the EXE's `item`.
    pub fn carries(&self, item: ItemId, index: usize, setting: &Setting) -> bool {
        match setting.role {
            Role::StateSprite { address } | Role::StateBehavior { address } => {
                self.carried_states.contains(&address)
            }
            _ => self.carried_settings.contains(&(item, index)),
        }
    }

    fn carry_settings(&mut self, editor: &Editor<'_>, changed: &mut ChangedVariables<'_>) {
        if editor.program.is_empty() {
            return;
        }
        let Some(program) = editor.game.program() else { return };
        for (id, edited) in editor.program.edited_items() {
            let item = program.item(id);
            let (Asset::Settings(original), Asset::Settings(edited)) = (&item.asset, edited) else {
                continue;
            };
            for (index, (old, new)) in original.items.iter().zip(&edited.items).enumerate() {
                if old.value != new.value && changed.carry(&item.name, original, edited, index) {
                    self.carried_settings.insert((id, index));
                }
            }
        }
    }
}

/// Gives the actions that differ from Omnispeak's. The variables that additions change are added to
/// `changed`.
fn changed_actions(
    editor: &Editor<'_>,
    assets: &dyn Assets,
    variables: &Variables,
    changed: &mut ChangedVariables<'_>,
) -> Result<ChangedActions> {
    let game = editor.game;
    let mut actions = ChangedActions::default();
    let effects = game.entries.iter().filter(|entry| entry.kind() == Kind::SoundPc);
    let added_effect_count = effects.filter(|entry| !entry.is_in_files()).count();
    changed.change_number(EFFECT_COUNT, |count| count + added_effect_count as i64);

    let Some(first_sprite) = game.entries.iter().find(|entry| entry.kind() == Kind::Sprite) else {
        return Ok(actions);
    };
    let Location::Archive(graphics) = first_sprite.location else { return Ok(actions) };
    let added = editor.added_chunks(graphics);
    // 0 and -1 stand for no sprite. No chunk is added in front of those.
    let in_actions = |chunk: i64| match usize::try_from(chunk) {
        Ok(index) => moved_index(&added, index) as i64,
        Err(_) => chunk,
    };
    let sprite_shift = editor.packed_index(first_sprite) - game.index_in_program(first_sprite);
    let in_states = |chunk: i64| if chunk > 0 { chunk + sprite_shift as i64 } else { chunk };
    let renumbering = Renumbering { in_states: &in_states, in_actions: &in_actions };

    for name in &variables.chunk_names {
        changed.change_number(name, in_actions);
    }
    actions.renumber_sprites(variables, &renumbering);
    if (game.script().is_some() || assets.is_program_touched())
        && let (Some(stock), Some(edited)) = (assets.stock_states(), assets.states())
    {
        actions.add_edited_states(variables, (stock, &edited), &renumbering)?;
    }
    Ok(actions)
}

/// The bytes of the mod file `name`, which builds on the file `base`.
fn to_bytes(
    name: &str,
    variables: &ChangedVariables<'_>,
    base: &str,
    actions: &ChangedActions,
) -> Vec<u8> {
    let mut file =
        format!("# To play this mod, start Omnispeak with: /EPISODE {name}\n\n").into_bytes();
    for (variable_name, variable) in &variables.by_name {
        variable.write(variable_name, &mut file);
    }
    file.extend(format!("\n%override \"{base}\"\n\n").bytes());
    for action in actions.actions.values() {
        let words = action.words.join(" ");
        file.extend(format!("%action {} 0x{:04X} {words}\n", action.name, action.offset).bytes());
    }
    file
}

/// A name for an earlier mod file that none of `files` has.
fn unused_name(files: &Files, extension: &str) -> String {
    let mut names = (1..).map(|number| format!("MOD{number}.{extension}"));
    names.find(|name| files.get(name).is_none()).expect("there is no end of names")
}
