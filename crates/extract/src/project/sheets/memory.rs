//! What a mod remembers of a sheet, in `.extract/sheets`. A sheet is known by its place on the
//! disk.
//!
//! The export is remembered because Aseprite may replace the sheet's JSON with its own. Each import
//! is remembered so that the modder can go on painting the same sheet: a frame that the sheet
//! itself has changed in the mod is no newer work.

use std::collections::BTreeMap;
use std::path::Path;

use anyhow::Result;
use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use crate::formats::sprite_sheet::{Cell, Layout, Snapshot};
use crate::project::layout::hash;
use crate::project::transaction::cache::Cache;
use crate::project::transaction::{ReadAccess, Transaction};
use crate::{disk, paths};

/// The folder in the mod that holds two JSON files for each sheet.
const FOLDER: &str = ".extract/sheets";

/// What one mod remembers of one sheet.
pub struct Memory {
    /// The hash of the sheet's place on the disk. The names of the two files start with it.
    key: String,
    export: Option<Export>,
    /// The last import of each frame, by the frame's name.
    imports: BTreeMap<String, Import>,
}

/// The last export to the sheet's file.
#[derive(Serialize, Deserialize)]
struct Export {
    /// The hash of the PNG file.
    file: String,
    layout: Layout,
}

/// The last time that a frame was taken from the sheet.
#[derive(Serialize, Deserialize)]
struct Import {
    /// The frame as it had been exported. A later export to the same file has another snapshot,
    /// and this import then no longer counts.
    exported: Option<Snapshot>,
    /// The frame as it was taken.
    imported: Snapshot,
}

impl Memory {
    /// Reads what the mod remembers of the sheet at `sheet`.
    pub fn load(access: &ReadAccess, sheet: &Path) -> Result<Self> {
        let key = hash::of_bytes(paths::resolve(sheet)?.as_os_str().as_encoded_bytes());
        let export = read_json(access, &export_file_name(&key));
        let imports = read_json(access, &imports_file_name(&key)).unwrap_or_default();
        Ok(Self { key, export, imports })
    }

    /// The layout with which the sheet was exported.
    pub(super) fn layout(&self) -> Option<&Layout> {
        self.export.as_ref().map(|export| &export.layout)
    }

    /// Whether `png` is the sheet as it was exported, with nobody's work in it.
    pub fn is_unpainted(&self, png: &[u8]) -> bool {
        self.export.as_ref().is_some_and(|export| export.file == hash::of_bytes(png))
    }

    /// Writes down that the sheet was exported as `png`, with this layout.
    pub fn remember_export(&self, access: &ReadAccess, png: &[u8], layout: &Layout) -> Result<()> {
        let export = Export { file: hash::of_bytes(png), layout: layout.clone() };
        let cache = Cache::open(access, FOLDER)?;
        cache.write(&export_file_name(&self.key), &serde_json::to_vec(&export)?)
    }

    /// The snapshot of a frame from when it was last taken from this export of the sheet.
    pub(super) fn last_import(&self, cell: &Cell) -> Option<&Snapshot> {
        let import = self.imports.get(&cell.name)?;
        (import.exported == cell.exported).then_some(&import.imported)
    }

    /// Notes that a frame was taken from the sheet. Nothing is written yet.
    pub(super) fn note_import(&mut self, cell: &Cell, imported: Snapshot) {
        let import = Import { exported: cell.exported.clone(), imported };
        self.imports.insert(cell.name.clone(), import);
    }

    /// Adds the noted imports to `transaction`, so that `undo` forgets them again.
    pub(super) fn remember_imports(&self, transaction: &mut Transaction<'_>) -> Result<()> {
        let path = format!("{FOLDER}/{}", imports_file_name(&self.key));
        transaction.put(&path, serde_json::to_vec(&self.imports)?);
        Ok(())
    }
}

fn export_file_name(key: &str) -> String {
    format!("{key}-export.json")
}

fn imports_file_name(key: &str) -> String {
    format!("{key}-imports.json")
}

/// Reads a file in [`FOLDER`]. A file that is missing or damaged gives `None`, which only makes
/// `import` more careful.
fn read_json<T: DeserializeOwned>(access: &ReadAccess, name: &str) -> Option<T> {
    let path = access.root().join(FOLDER).join(name);
    if !path.is_file() {
        return None;
    }
    let bytes = disk::read(&path).ok()?;
    serde_json::from_slice(&bytes).ok()
}
