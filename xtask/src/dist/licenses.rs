//! Gathers the licences of the libraries that the program links.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use anyhow::{Context, Result, ensure};
use serde_json::Value;

use crate::support::run::{cargo, output};

pub const FILE: &str = "THIRD-PARTY-LICENSES.txt";
const INTRODUCTION: &str = "The program contains these libraries, and Rust's standard library, \
    which is copyright\n\
    the Rust Project Developers under MIT OR Apache-2.0. The libraries' own licence files \
    follow.\n\n";

pub fn gather(target: &str) -> Result<String> {
    let mut tree = cargo(&["tree", "--locked", "--package", "id-extract", "--target", target]);
    let tree = output(tree.args(["--edges", "normal,no-proc-macro", "--prefix", "none"]))?;
    let linked: BTreeSet<&str> = tree.lines().map(|line| line.trim_end_matches(" (*)")).collect();
    let mut metadata = cargo(&["metadata", "--locked", "--format-version", "1"]);
    let metadata: Value =
        serde_json::from_str(&output(metadata.args(["--filter-platform", target]))?)?;

    let mut list = String::from(INTRODUCTION);
    // Each text stands once, under all that use it.
    let mut texts: BTreeMap<String, Vec<String>> = BTreeMap::new();
    for package in metadata["packages"].as_array().context("no packages")? {
        let field = |name: &str| package[name].as_str().unwrap_or_default();
        let name = format!("{} v{}", field("name"), field("version"));
        if !linked.contains(name.as_str()) {
            continue;
        }
        let license = field("license");
        ensure!(!license.is_empty() && !license.contains("GPL"), "{name} is under {license:?}");
        list += &format!("{name}: {license}\n");
        let own = license_files(Path::new(field("manifest_path")))?;
        ensure!(!own.is_empty() || license == "Unlicense", "{name} has no licence file");
        own.into_iter().for_each(|text| texts.entry(text).or_default().push(name.clone()));
    }
    Ok(texts.iter().fold(list, |all, (text, users)| all + &section(&users.join(", "), text)))
}

pub fn section(title: &str, text: &str) -> String {
    format!("\n{}\n{title}\n\n{}\n", "=".repeat(80), text.trim_end())
}

fn license_files(manifest: &Path) -> Result<Vec<String>> {
    let mut texts = Vec::new();
    for item in fs::read_dir(manifest.with_file_name(""))? {
        let path = item?.path();
        let name = path.file_name().unwrap_or_default().to_string_lossy().to_ascii_uppercase();
        let is_license = ["LICEN", "COPYING", "NOTICE"].iter().any(|word| name.contains(word));
        if is_license && path.is_file() {
            texts.push(String::from_utf8_lossy(&fs::read(path)?).into());
        }
    }
    Ok(texts)
}
