//! Writes the members of a pk3 for ECWolf, which holds only the edits and is loaded over the game.
//!
//! ECWolf knows every asset by a name, and calls such an asset a *lump*. Its tables of names are not
//! in this crate. Most edits need none, and the others use those of the user's own copy.
//!
//! | Module | Writes |
//! | --- | --- |
//! | `art` | Walls, sprites, pictures and the palette |
//! | `audio` | Effects, songs, and which effect plays which recording |
//! | `levels` | Maps, and what the values of added walls, objects and flats stand for |
//! | `objects` | The actors and sprites of added and edited static objects |
//! | `level_settings` | Each level's ceiling, song and par time |
//! | `port_files` | Nothing. It reads the files of the user's copy |
//! | `limits` | Nothing. It says which games and which rules apply |

mod art;
mod audio;
mod level_settings;
mod levels;
pub(in crate::game) mod limits;
mod objects;
mod port_files;

use std::collections::BTreeMap;

use super::ignored;
use crate::asset::{Setting, Value};
use crate::engine::IGNORED_BY_PORT;
use crate::engine::fields::{OBJECTS, RECORDINGS};
use crate::game::{Editor, Entry, Finding, Game, Location, PackOptions, Packed};
use crate::{Files, Kind, Result};
use port_files::PortFiles;

/// The files of settings whose edits go into the pk3, as far as they can.
const CARRIED_SETTINGS: [&str; 3] = [level_settings::SETTINGS, RECORDINGS, OBJECTS];

/// A pk3 that is being put together.
struct Pk3<'a> {
    editor: &'a Editor<'a>,
    game: &'a Game,
    options: &'a PackOptions,
    /// The extension by which ECWolf knows the game, such as `wl6`.
    extension: &'static str,
    port: PortFiles<'a>,
    members: Files,
    /// The new bytes for stock walls, sprites and recordings, by their pages.
    pages: BTreeMap<usize, &'a [u8]>,
    /// The lines for the block `gameinfo`, which holds ECWolf's settings for the whole game.
    game_info: Vec<String>,
    /// The blocks that hold the settings of single levels.
    map_blocks: String,
    /// A warning for each edit that the pk3 does not carry.
    left_out: Vec<Finding>,
}

/// Gives the members of the pk3 as the packed game's files.
pub(in crate::game) fn pack(editor: &Editor<'_>, options: &PackOptions) -> Result<Packed> {
    let files = Pk3::build(editor, options)?.members;
    let warnings =
        [limits::version_warning(editor.game), editor.warning_of_ignored_scripts(options.target)];
    Ok(Packed { files, warnings: warnings.into_iter().flatten().collect(), command: None })
}

/// A warning for each edit that the pk3 does not carry.
pub(in crate::game) fn left_out(editor: &Editor<'_>, options: &PackOptions) -> Vec<Finding> {
    if options.allow.iter().any(|id| id == IGNORED_BY_PORT.id) {
        return Vec::new();
    }
    // If the pk3 cannot be made, `pack` says why.
    Pk3::build(editor, options).map_or(Vec::new(), |pk3| pk3.left_out)
}

impl<'a> Pk3<'a> {
    fn build(editor: &'a Editor<'a>, options: &'a PackOptions) -> Result<Self> {
        let extension = limits::extension(editor.game)?;
        let mut pk3 = Self {
            editor,
            game: editor.game,
            options,
            extension,
            port: PortFiles::new(&options.port_files, extension),
            members: Files::new(),
            pages: BTreeMap::new(),
            game_info: Vec::new(),
            map_blocks: String::new(),
            left_out: Vec::new(),
        };
        pk3.add_stock_pages();
        pk3.add_graphics()?;
        pk3.add_palette();
        pk3.add_effects_and_songs();
        pk3.add_recording_table()?;
        pk3.add_levels()?;
        pk3.add_level_settings();
        pk3.add_vswap()?;
        pk3.add_map_info();
        pk3.leave_out_program();
        Ok(pk3)
    }

    fn add_map_info(&mut self) {
        let mut text = String::from("// Load this mod with: ecwolf --file FILE.pk3\n");
        if !self.game_info.is_empty() {
            text += &block("gameinfo", &self.game_info);
        }
        text += &self.map_blocks;
        self.members.insert("mapinfo.txt", text.into_bytes());
    }

    /// Warns of each edited entry in the EXE that no other step deals with.
    fn leave_out_program(&mut self) {
        for (id, _) in self.editor.program.edited_items() {
            // The program is asked for only here, so that the EXE is not searched without an edit.
            let Some(program) = self.game.program() else { return };
            let entry = program.entry(id);
            let is_carried = match entry.kind() {
                Kind::Settings => CARRIED_SETTINGS.contains(&entry.name().unwrap_or_default()),
                kind => kind == Kind::Palette,
            };
            if !is_carried {
                self.leave_out(
                    entry,
                    "your edits to this file, because ECWolf does not read the EXE",
                );
            }
        }
    }

    /// Warns that the pk3 lacks an edit to `entry`. `what` names the edit, and says why.
    fn leave_out(&mut self, entry: &Entry, what: &str) {
        self.warn(entry, format!("the pk3 leaves out {what}"));
    }

    fn warn(&mut self, entry: &Entry, message: String) {
        self.left_out.push(ignored::warning(entry, message));
    }

    fn entries_of(&self, kind: Kind) -> impl Iterator<Item = &'a Entry> + use<'a> {
        self.game.entries().iter().filter(move |entry| entry.kind() == kind)
    }

    /// The bytes that an entry has with the edits, or `None` if its slot is empty.
    fn bytes(&self, entry: &'a Entry) -> Option<&'a [u8]> {
        let Location::Archive(archive) = entry.location else { return None };
        self.editor.stored_entry(entry, archive).chunk(entry.index)
    }

    /// The bytes of an entry whose content differs from the original's.
    fn edited_bytes(&self, entry: &'a Entry) -> Option<&'a [u8]> {
        let Location::Archive(archive) = entry.location else { return None };
        let bytes = self.editor.changes[archive].get(&entry.index)?;
        // A rebuild may give other bytes for the same content.
        let is_same = self.game.read(entry).is_ok_and(|old| self.editor.read(entry) == Ok(old));
        (!is_same).then_some(bytes)
    }

    /// The asset of this `kind` that a setting names, by its label or the number of its file.
    fn named_by(&self, kind: Kind, setting: &Setting) -> Option<&'a Entry> {
        self.entries_of(kind).find(|entry| match &setting.value {
            Value::Text(text) => {
                entry.label.or(entry.name()).is_some_and(|name| name.eq_ignore_ascii_case(text))
            }
            Value::Number(number) => entry.is_in_files() && *number == entry.index as i64,
            _ => false,
        })
    }
}

/// The text of a block in one of ECWolf's scripts.
fn block(heading: &str, lines: &[String]) -> String {
    let mut text = format!("\n{heading}\n{{\n");
    for line in lines {
        text += &format!("\t{line}\n");
    }
    text + "}\n"
}
