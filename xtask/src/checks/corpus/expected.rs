//! Checks a game against the hashes in its tables, which were made with other tools.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use anyhow::{Result, ensure};
use sha2::{Digest, Sha256};

use crate::modding::Mod;

pub fn short_hash(bytes: &[u8]) -> String {
    Sha256::digest(bytes)[..8].iter().map(|byte| format!("{byte:02x}")).collect()
}

/// Compares both ways, so that a chunk too many fails as well.
pub fn rows(raw: &Mod, expected: &Path) -> Result<Vec<String>> {
    let mut chunks = BTreeSet::new();
    let mut planes = BTreeSet::new();
    for asset in raw.assets() {
        let bytes = fs::read(&asset.path)?;
        match (asset.format.as_str(), asset.part) {
            ("graphics" | "audio", _) => chunks.insert(format!(
                "{}\t{}\t{}\t{}",
                asset.archive,
                asset.index,
                bytes.len(),
                short_hash(&bytes)
            )),
            ("maps", Some(plane)) => {
                planes.insert(format!("{}\t{plane}\t{}", asset.index, short_hash(&bytes)))
            }
            _ => false,
        };
    }
    let mut done = Vec::new();
    for (table, columns, found) in
        [("chunks", &[0, 1, 2, 3][..], chunks), ("levels", &[0, 4, 5], planes)]
    {
        let Ok(text) = fs::read_to_string(expected.with_added_extension(format!("{table}.tsv")))
        else {
            continue;
        };
        let row = |line: &str| {
            line.split('\t')
                .enumerate()
                .filter(|(i, _)| columns.contains(i))
                .map(|(_, cell)| cell)
                .collect::<Vec<_>>()
                .join("\t")
        };
        let rows: BTreeSet<String> = text.lines().skip(1).map(row).collect();
        let differing = rows.symmetric_difference(&found).next();
        ensure!(differing.is_none(), "{table}.tsv and the unpacked files differ at {differing:?}");
        done.push(format!("{} rows of {table}.tsv", rows.len()));
    }
    Ok(done)
}
