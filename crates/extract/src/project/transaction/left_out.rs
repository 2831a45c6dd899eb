//! Keeps the files that came with a shared mod and are no part of it. They go into a zip, so that
//! nothing runs them.

use std::fs::File;
use std::io;
use std::path::Path;

use anyhow::Result;
use zip::write::SimpleFileOptions;

use super::replaced;
use crate::disk::steps::{self, Durability};
use crate::project::listing::DiskFile;

/// The zip's name, after the digits that `.extract/replaced` puts in front.
pub const NAME: &str = "left-out.zip";

/// Whether `path` is a zip of left-out files in `.extract/replaced`.
pub fn is_left_out_zip(path: &str) -> bool {
    path.strip_prefix(replaced::FOLDER).is_some_and(|rest| rest.ends_with(&format!("_{NAME}")))
}

/// Writes a zip of `files` to `target`.
pub fn write(target: &Path, files: &[DiskFile]) -> Result<()> {
    let options =
        SimpleFileOptions::default().last_modified_time(zip::DateTime::default()).large_file(true);
    steps::create_file(target, Durability::Synced, |output| {
        let mut zip = zip::ZipWriter::new(output);
        for file in files {
            let mut source = File::open(&file.path).map_err(|error| {
                io::Error::other(format!("{}: {error}. Move it away", file.path.display()))
            })?;
            zip.start_file(&file.name, options)?;
            io::copy(&mut source, &mut zip)?;
        }
        zip.finish()?;
        Ok(())
    })
}
