//! Turns the changes in a mod that was made with other tools into edits of the game it is based on.
//!
//! In these modules, the *base* is the game that is being edited, and the *mod* is the changed
//! copy.
//!
//! | Module | Job |
//! | --- | --- |
//! | `archives` | Turns the changes to the archives into edits of entries |
//! | `program` | Turns the changes to what has a name in the EXE into edits of entries |
//! | `settings` | Finds which texts and figures can be written as the mod has them |
//! | `script` | Writes the rest of the changes to the EXE as a script |

mod archives;
mod program;
mod script;
mod settings;

use super::{Editor, Entry, Game, PackOptions, Target};
use crate::Result;

/// The parts of a mod that [`Editor::adopt`] could not turn into ordinary edits.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Adoption {
    /// A CKPatch script that makes the rest of the mod's changes to the EXE, if there are any. Pass
    /// it to [`Editor::add_script`].
    pub script: Option<String>,
    /// The entries that were set as raw chunks, since the mod's bytes for them are not assets of
    /// their kind.
    pub raw: Vec<Entry>,
    /// Messages about the changes that were not taken over.
    pub warnings: Vec<String>,
    /// The files of the mod whose names appear in its EXE.
    ///
    /// This field serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub named_files: Vec<String>,
}

impl Editor<'_> {
    /// Takes over the changes in `other`, which is a mod of this game that was made with other
    /// tools.
    ///
    /// Each entry whose content differs in `other` is set to that content. The result describes
    /// whatever could not be taken over in this way.
    ///
    /// # Errors
    ///
    /// Fails if `other` has other numbers of assets than this game, or if its EXE is another
    /// version or program. Some entries may have been set by then.
    pub fn adopt(&mut self, other: &Game) -> Result<Adoption> {
        // The mod is compared as it runs, so its script is applied to its EXE first.
        let standalone;
        let modded = if other.script().is_some() {
            let options = PackOptions { target: Target::Standalone, ..PackOptions::default() };
            standalone = Game::open(other.edit().pack_unchecked(&options)?.files)?;
            &standalone
        } else {
            other
        };

        let mut adoption = Adoption::default();
        self.adopt_archives(modded, &mut adoption)?;

        if let Some(properties) = modded.tile_properties()
            && self.game.tile_properties().is_some_and(|original| original != properties)
        {
            self.set_tile_properties(&properties)?;
        }

        let Some(base_program) = self.game.program() else { return Ok(adoption) };
        if let Some(mod_program) = modded.program() {
            self.adopt_program(base_program, mod_program, other, &mut adoption)?;
        } else if let Some((file, _)) = modded.executable() {
            adoption.warnings.push(format!(
                "the mod's {file} cannot be loaded as a DOS program, so its changes to texts and \
                 code are left out. Try another copy of the mod"
            ));
        }
        Ok(adoption)
    }
}
