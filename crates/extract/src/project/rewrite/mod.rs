//! Writes a mod's parts out, for `upgrade`, a merge and an adoption alike.
//!
//! The caller has decided the content of the game. For each part, a file that the modder has
//! touched stays as it is if it gives that content. Otherwise it is changed as little as its format
//! allows, and only if that fails is it written anew.
//!
//! | Module | Job |
//! | --- | --- |
//! | `reopen` | Opens an old mod's game as it is read today |
//! | `transfer` | Makes the old mod's edits again in that game |
//! | `assets`, `side_files` | Decide the content of each file |
//! | `version` | Tells what a file that the modder has touched means to the game |
//! | `replace` | Gives the changes that turn the old folder into the new one |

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
    /// The options that the game was opened with.
    pub options: &'a OpenOptions,
    pub choice: &'a Choice,
    /// The mods whose touched files are kept. Where two files would do, the earlier mod's is taken.
    pub sources: &'a [&'a Changes<'a>],
    /// Whether a touched tileset is written again if Tiled would not show the game's animations.
    pub refreshes_animations: bool,
}

/// A mod's manifest, assets and side files, in memory.
pub struct NewMod {
    pub manifest: Manifest,
    pub files: Contents,
    /// The warnings of what could not be kept of the sources' files.
    pub warnings: Vec<String>,
    /// The warnings that `unpack` would give for this game.
    pub unpack_warnings: Vec<String>,
}

/// The new mod's files while they are being decided.
struct Draft {
    /// The files as `unpack` writes them for the game without edits.
    pristine: Contents,
    /// The new mod's files. They start as `unpack` writes them for the game with the edits.
    files: Contents,
    warnings: Vec<String>,
}

/// Makes the assets, the side files and the manifest of the mod that `plan` describes.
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
        manifest: new_manifest(pristine.manifest, &edited.manifest),
        files: draft.files,
        warnings: draft.warnings,
        unpack_warnings: edited.warnings,
    })
}

/// Gives the new mod's manifest. It has the hashes from the `pristine` one, so that an edited file
/// is known as edited, and it lists the side files of the `edited` one.
fn new_manifest(pristine: Manifest, edited: &Manifest) -> Manifest {
    let mut manifest = pristine;
    let is_still_written = |path: &str| edited.side_files.iter().any(|side| side.path == path);
    manifest.side_files.retain(|side| is_still_written(&side.path));

    for side in &edited.side_files {
        match manifest.side_files.iter_mut().find(|listed| listed.path == side.path) {
            // An icon that was drawn from edited art must not look as if the modder had touched it.
            Some(listed) if side.role == SideRole::Reference => listed.hash.clone_from(&side.hash),
            Some(_) => {}
            None => manifest.side_files.push(side.clone()),
        }
    }
    manifest
}

/// Reads a mod's scripts and the files that they load. A script of an old mod is reworded if it
/// would mean something else today.
pub fn script_files(source: &Changes<'_>) -> Result<Contents> {
    let folder = &source.project.folder;
    let mut files = Contents::new();
    for path in source.inventory.scripts().flat_map(|part| part.paths()) {
        // These paths come from the folder's listing, so none is missing.
        let mut bytes = folder.read(path)?.unwrap_or_default();
        if scripts::is_script(path)
            && let Some(reworded) = folder.manifest.revision().upgrade_script(&bytes)
        {
            bytes = reworded;
        }
        files.insert(path.into(), bytes);
    }
    Ok(files)
}
