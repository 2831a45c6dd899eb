//! Writes a pk3, which is the zip in which ECWolf takes a mod.
//!
//! ECWolf reads the game's own kinds of files, such as `vswap.wl6`, only if a second zip with the
//! name `ecwolf.wl6` lies beside them. It then takes everything else from that inner zip.

use std::io::{Cursor, Write};

use anyhow::Result;
use idformats::Files;
use zip::write::SimpleFileOptions;

use crate::paths;

/// The names, without their extension, of the game's own files that a pk3 can hold.
const DATA_FILES: [&str; 4] = ["vswap", "vgagraph", "vgahead", "vgadict"];

/// Makes a pk3 of the files that were packed for ECWolf.
pub fn write(members: &Files) -> Result<Vec<u8>> {
    let (mut outer, lumps): (Vec<_>, Vec<_>) =
        members.iter().partition(|&(path, _)| DATA_FILES.contains(&paths::stem(path)));
    let inner = zip(&lumps)?;
    let Some((data_file, _)) = outer.first() else { return Ok(inner) };

    let inner_name = format!("ecwolf.{}", paths::extension(data_file));
    outer.push((&inner_name, &inner));
    zip(&outer)
}

/// Makes a zip. No date, owner or system goes in, so the same files give the same zip everywhere.
pub fn zip(files: &[(&str, &[u8])]) -> Result<Vec<u8>> {
    let options = SimpleFileOptions::default()
        .last_modified_time(zip::DateTime::default())
        .system(zip::System::Unix)
        .unix_permissions(0o644);
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for &(path, bytes) in files {
        zip.start_file(path, options)?;
        zip.write_all(bytes)?;
    }
    Ok(zip.finish()?.into_inner())
}
