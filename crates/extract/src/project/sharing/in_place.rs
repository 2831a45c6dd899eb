//! Turns a clone into the whole mod. What is no part of one goes into a zip, where nothing runs it.
//!
//! No file of the mod is ever moved or rewritten, so a run that was stopped can start over.

use std::fs::{self, File};
use std::io::{self, Seek};
use std::path::Path;

use anyhow::{Context, Result};
use zip::write::SimpleFileOptions;

use super::rebuild::Rebuilt;
use super::received::{self, Item};
use crate::disk::{self, NewFile};
use crate::project::changes::patches;
use crate::project::layout::{git, hash, manifest};

const STORE: &str = ".extract/replaced";
const ENDING: &str = "_left-out.zip";

/// What was taken out of the folder.
#[derive(Default)]
pub struct Removed {
    pub names: Vec<String>,
    /// The zip that holds it. Links are not kept.
    pub store: Option<String>,
}

pub fn complete(root: &Path, rebuilt: &Rebuilt) -> Result<Removed> {
    let Rebuilt { manifest, contents, .. } = rebuilt;
    let stays = |item: &Item| {
        let name = item.name.as_str();
        let is_same = |bytes: &Vec<u8>| disk::read(&item.path).is_ok_and(|own| own == *bytes);
        let is_store = name.strip_prefix(STORE).is_some_and(|rest| rest.ends_with(ENDING));
        item.is_file
            && (name == manifest::FILE
                || git::is_own(name)
                || is_store
                || contents.get(name).is_some_and(is_same))
    };
    let mut leaving = received::list(root)?;
    leaving.retain(|item| !stays(item));
    let names = leaving.iter().map(|item| item.name.clone()).filter(|name| name != super::FILE);
    let names = names.collect();

    // A link may be in the way of the zip.
    let (files, links): (Vec<&Item>, Vec<&Item>) = leaving.iter().partition(|item| item.is_file);
    remove(root, &links)?;
    let foreign: Vec<&Item> = files.iter().copied().filter(|i| i.name != super::FILE).collect();
    let store = (!foreign.is_empty()).then(|| store(root, &foreign)).transpose()?;
    // Another run would need these to make the same files.
    let (sources, others): (Vec<&Item>, Vec<&Item>) = files.into_iter().partition(|item| {
        item.name == super::FILE || contents.contains_key(&patches::disarmed(&item.name))
    });
    remove(root, &others)?;

    let missing = contents.iter().filter(|(path, _)| !root.join(path).is_file());
    let mut files: Vec<NewFile<'_>> = missing.map(|(path, bytes)| (&**path, &**bytes)).collect();
    files.extend(git::missing_files(root));
    disk::write_folder(root, &files, &[])?;
    let manifest = manifest.to_bytes()?;
    if disk::read(&root.join(manifest::FILE))? != manifest {
        disk::write_file(&root.join(manifest::FILE), &manifest)?;
    }
    remove(root, &sources)?;
    Ok(Removed { names, store })
}

fn remove(root: &Path, items: &[&Item]) -> Result<()> {
    for item in items {
        // Windows takes a link to a folder for a folder.
        let removed = fs::remove_file(&item.path).or_else(|_| fs::remove_dir(&item.path));
        removed.with_context(|| format!("cannot remove {}", item.path.display()))?;
        disk::remove_empty_folders(root, &item.name);
    }
    Ok(())
}

/// Returns the zip's path in the mod. It is whole before it has that name.
fn store(root: &Path, items: &[&Item]) -> Result<String> {
    let stage = disk::new_stage(root, "")?;
    let draft = stage.path().join("zip");
    let mut zip = zip::ZipWriter::new(File::create(&draft)?);
    let options =
        SimpleFileOptions::default().last_modified_time(zip::DateTime::default()).large_file(true);
    for item in items {
        let mut add = || {
            zip.start_file(&item.name, options)?;
            anyhow::Ok(io::copy(&mut File::open(&item.path)?, &mut zip)?)
        };
        add().with_context(|| format!("cannot keep {}. Move it away", item.path.display()))?;
    }
    let mut file = zip.finish()?;
    file.sync_all()?;
    let len = file.stream_position()?;
    drop(file);
    // A zip ends with the names and checksums of its files.
    let mut end = File::open(&draft)?;
    end.seek(io::SeekFrom::Start(len.saturating_sub(1 << 22)))?;
    let path = format!("{STORE}/{:.8}{ENDING}", hash::of(&disk::read_from(end, 0)?));
    fs::rename(draft, disk::prepare(root, &path)?)?;
    Ok(path)
}
