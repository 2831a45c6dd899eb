//! Writes a mod's parts out, for `upgrade`, a merge and an adoption alike.
//!
//! The game's content is decided by then. For each part, a file that the modder has touched stays
//! as it is if it means that content. Otherwise it is changed as little as its format allows, and
//! only then written anew.
//!
//! | Module | Job |
//! | --- | --- |
//! | `reopen`, `transfer` | An old mod's game and its edits, as they are read today |
//! | `assets`, `side_files` | Decide the content of each file |
//! | `version` | A file that the modder has touched, and what it means |
//! | `replace` | The changes that turn the old folder into the new one |

mod assets;
pub mod reopen;
mod replace;
mod side_files;
pub mod transfer;
mod version;

use anyhow::Result;
use idformats::OpenOptions;

pub use replace::{IdleScripts, Replacement};

use super::changes::Changes;
use super::folder::Contents;
use super::inventory::scripts;
use super::layout::manifest::{ListedAsset, Manifest, SideRole};
use super::unpacking::{self, Choice};
use crate::formats::Converter;

/// What a mod is to hold, and where its touched files come from.
pub struct Plan<'a> {
    /// The game with every edit that the mod is to have.
    pub converter: &'a Converter<'a>,
    pub options: &'a OpenOptions,
    pub choice: &'a Choice,
    /// The mods whose files are kept. Where two would do, the earlier one's is taken.
    pub sources: &'a [&'a Changes<'a>],
    /// Whether a touched tileset is written again if Tiled would not show the game's animations.
    pub refreshes_animations: bool,
}

/// A mod's manifest, assets and side files, in memory.
pub struct NewMod {
    pub manifest: Manifest,
    pub files: Contents,
    /// What could not be kept of the sources' files.
    pub warnings: Vec<String>,
    /// What `unpack` would say of this game.
    pub unpack_warnings: Vec<String>,
}

/// The files while they are being decided.
struct Draft {
    /// As `unpack` writes them for the game without edits.
    pristine: Contents,
    /// At first, as `unpack` writes them with the edits.
    files: Contents,
    warnings: Vec<String>,
}

pub fn run(plan: &Plan<'_>) -> Result<NewMod> {
    let (pristine, edited) = rayon::join(
        || unpacking::unpack(&Converter::new(plan.converter.game), plan.options, plan.choice),
        || unpacking::unpack(plan.converter, plan.options, plan.choice),
    );
    let (pristine, edited) = (pristine?, edited?);
    let mut draft = Draft {
        pristine: pristine.files.into_iter().collect(),
        files: edited.files.into_iter().collect(),
        warnings: Vec::new(),
    };
    assets::keep_versions(plan, &edited.manifest, &mut draft)?;
    // A chunk that an edit has made unreadable as a picture keeps its picture file, unedited.
    for ListedAsset { path, .. } in pristine.manifest.assets() {
        if let Some(original) = draft.pristine.get(path) {
            draft.files.entry(path.into()).or_insert_with(|| original.clone());
        }
    }
    side_files::keep_versions(plan, &edited.manifest, &mut draft)?;
    Ok(NewMod {
        manifest: manifest(pristine.manifest, &edited.manifest),
        files: draft.files,
        warnings: draft.warnings,
        unpack_warnings: edited.warnings,
    })
}

/// The new manifest. Its hashes are the original's, so that an edited file is known as one.
fn manifest(mut pristine: Manifest, edited: &Manifest) -> Manifest {
    pristine.side_files.retain(|side| edited.side_files.iter().any(|new| new.path == side.path));
    for side in &edited.side_files {
        match pristine.side_files.iter_mut().find(|known| known.path == side.path) {
            // Nobody has touched an icon that was drawn from edited art.
            Some(known) if side.role == SideRole::Reference => known.hash.clone_from(&side.hash),
            Some(_) => {}
            None => pristine.side_files.push(side.clone()),
        }
    }
    pristine
}

/// A mod's scripts and the files that they load, with each script as it must be written today.
pub fn script_files(source: &Changes<'_>) -> Result<Contents> {
    let folder = &source.project.folder;
    let mut files = Contents::new();
    for path in source.inventory.scripts().flat_map(|part| part.paths()) {
        let mut bytes = folder.read(path)?.unwrap_or_default();
        if scripts::is_script(path)
            && let Some(restated) = folder.manifest.revision().upgrade_script(&bytes)
        {
            bytes = restated;
        }
        files.insert(path.into(), bytes);
    }
    Ok(files)
}
