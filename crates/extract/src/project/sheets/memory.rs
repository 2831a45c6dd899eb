//! What a mod remembers of a sheet, in `.extract/sheets`. A sheet is known by its place on the disk.
//!
//! The export is remembered because Aseprite may replace the sheet's JSON with its own. Each import
//! is remembered so that the modder can go on painting the same sheet: a frame that the sheet itself
//! has changed in the mod is no newer work.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::formats::frames::{Cell, Layout, Snapshot};
use crate::project::layout::hash;
use crate::project::transaction::cache::Cache;
use crate::project::transaction::{ReadAccess, Transaction};
use crate::{disk, paths};

const FOLDER: &str = ".extract/sheets";

/// What one mod remembers of one sheet.
pub struct Memory {
    /// What its files' names start with.
    key: String,
    export: Option<Export>,
    /// By the frame's name.
    imports: BTreeMap<String, Import>,
}

#[derive(Serialize, Deserialize)]
struct Export {
    /// The hash of the PNG file.
    file: String,
    layout: Layout,
}

/// The last time that a frame was taken from the sheet.
#[derive(Serialize, Deserialize)]
struct Import {
    /// Tells the export that it followed from a later one to the same file.
    exported: Option<Snapshot>,
    imported: Snapshot,
}

impl Memory {
    /// Reads what the mod remembers of the sheet at `sheet`.
    pub fn of(access: &ReadAccess, sheet: &Path) -> Result<Self> {
        let key = hash::of(paths::resolve(sheet)?.as_os_str().as_encoded_bytes());
        let export = recall(access, &format!("{key}-export.json"));
        let imports = recall(access, &format!("{key}-imports.json")).unwrap_or_default();
        Ok(Self { key, export, imports })
    }

    /// The layout with which the sheet was exported.
    pub(super) fn layout(&self) -> Option<&Layout> {
        self.export.as_ref().map(|export| &export.layout)
    }

    /// Whether `png` is the sheet as it was exported, with nobody's work in it.
    pub fn is_unpainted(&self, png: &[u8]) -> bool {
        self.export.as_ref().is_some_and(|export| export.file == hash::of(png))
    }

    pub fn remember_export(&self, access: &ReadAccess, png: &[u8], layout: &Layout) -> Result<()> {
        let export = Export { file: hash::of(png), layout: layout.clone() };
        Cache::open(access, FOLDER)?
            .write(&format!("{}-export.json", self.key), &serde_json::to_vec(&export)?)
    }

    /// What a frame was when it was last taken from this sheet.
    pub(super) fn last_import(&self, cell: &Cell) -> Option<&Snapshot> {
        let import =
            self.imports.get(&cell.name).filter(|import| import.exported == cell.exported)?;
        Some(&import.imported)
    }

    pub(super) fn note_import(&mut self, cell: &Cell, imported: Snapshot) {
        self.imports
            .insert(cell.name.clone(), Import { exported: cell.exported.clone(), imported });
    }

    /// Adds the noted imports to `transaction`, so that `undo` forgets them again.
    pub(super) fn remember_imports(&self, transaction: &mut Transaction<'_>) -> Result<()> {
        transaction.put(
            &format!("{FOLDER}/{}-imports.json", self.key),
            serde_json::to_vec(&self.imports)?,
        );
        Ok(())
    }
}

/// A file that is missing or damaged remembers nothing, which only makes `import` more careful.
fn recall<T: DeserializeOwned>(access: &ReadAccess, name: &str) -> Option<T> {
    let path = access.root().join(FOLDER).join(name);
    if !path.is_file() {
        return None;
    }
    serde_json::from_slice(&disk::read(&path).ok()?).ok()
}
