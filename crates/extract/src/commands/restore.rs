use std::collections::BTreeMap;
use std::path::PathBuf;

use anyhow::{Result, bail};

use super::report;
use crate::formats::nearest;
use crate::project::Project;
use crate::project::changes::strays;
use crate::project::layout::hash;
use crate::project::transaction::{Transaction, WriteAccess};
use crate::project::unpacking::pristine;
use crate::{paths, ui};

#[derive(clap::Args)]
pub struct Args {
    /// The mod folder
    #[arg(value_name = "MOD")]
    path: PathBuf,
    /// Files or folders in the mod; your versions are kept in MOD/.extract/replaced
    #[arg(value_name = "PATH", required = true)]
    targets: Vec<PathBuf>,
}

pub fn run(args: &Args) -> Result<()> {
    let access = ui::with_warnings(|warnings| WriteAccess::acquire(&args.path, warnings))?;
    let project = Project::open(&access)?;
    let mut originals = pristine::files(&project)?;
    // A renamed file keeps its new name, and answers to both.
    let mut former_names = BTreeMap::new();
    let stand_ins = strays::sort(&project).stand_ins;
    for &(path, listed) in
        stand_ins.iter().filter(|(a, b)| paths::extension(a) == paths::extension(b))
    {
        originals.insert(path.into(), originals.get(listed).cloned().unwrap_or_default());
        former_names.insert(path, listed);
    }
    let is_renamed = |path: &str| {
        project.folder.find(path).is_none() && former_names.values().any(|old| *old == path)
    };
    originals.retain(|path, _| !is_renamed(path));
    let mut chosen = BTreeMap::new();
    let mut foreign = BTreeMap::new();
    for target in &args.targets {
        let wanted = paths::spellings(&args.path, target)?;
        let is_named = |path: &str| {
            let path = path.to_ascii_lowercase();
            wanted.iter().any(|w| w.is_empty() || path == *w || path.starts_with(&format!("{w}/")))
        };
        let was_named =
            |path: &str| former_names.get(path).is_some_and(|old| is_renamed(old) && is_named(old));
        // A file of another format cannot hold the original, so it makes way for the listed one.
        let others = stand_ins.iter().filter(|(path, _)| !former_names.contains_key(path));
        let others: BTreeMap<&str, &str> =
            others.filter(|(path, listed)| is_named(path) || is_named(listed)).copied().collect();
        let is_replaced = |path: &str| others.values().any(|listed| *listed == path);
        let named: Vec<_> = originals
            .iter()
            .filter(|(path, _)| is_named(path) || was_named(path) || is_replaced(path))
            .collect();
        let shown = target.display();
        if named.is_empty() {
            let remedy = nearest::suggest(&shown.to_string(), originals.keys().map(String::as_str));
            bail!(
                "{shown} is not a file that unpack wrote. {}",
                remedy.as_deref().unwrap_or("Give its path in the mod, as extract status shows it")
            );
        }
        chosen.extend(named);
        foreign.extend(others);
    }

    let mut transaction = Transaction::new(&access, Some(&project.folder.manifest));
    let mut lines = Vec::new();
    for (path, original) in chosen {
        let current = project.folder.read(path)?;
        let written = project.folder.manifest.files().find(|(listed, _)| listed == path);
        let is_untouched = |bytes: &Vec<u8>| {
            bytes == original || hash::is_untouched(bytes, written.and_then(|(_, hash)| hash))
        };
        if current.as_ref().is_some_and(is_untouched) {
            continue;
        }
        transaction.put(project.folder.find(path).unwrap_or(path), original.clone());
        lines.push(format!("Restored {path}"));
    }
    foreign.keys().for_each(|path| transaction.remove(path));
    let receipt = transaction.commit("restore")?;
    if receipt.changed.is_empty() {
        return ui::print("Nothing to restore: it is the original");
    }
    report::print(&lines, &receipt)
}
