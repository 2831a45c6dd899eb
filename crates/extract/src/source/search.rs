//! Looks for games in the wrappers of a tree, layer by layer. Each wrapper that is opened becomes a
//! folder of its own name, so whatever reads the tree need not know of wrappers.

use std::collections::HashMap;

use anyhow::{Context, Result, anyhow, bail, ensure};
use idformats::{ErrorKind, Game};

use super::allowance::Allowance;
use super::tree::Tree;
use super::wrappers::{self, AGAIN, Contents, Kind, LeftOut, Opened, deice};
use crate::{disk, paths, words};

/// Wrappers inside each other, below the folder or zip that was given.
const MAX_DEPTH: usize = 6;
/// The damaged files that are named for one wrapper. The rest are counted.
const MAX_NAMED: usize = 20;

struct Search<'a> {
    tree: &'a mut Tree,
    allowance: Allowance,
    opened: Vec<String>,
    /// The first part of each DEICE set, and its depth. The others may be on disks not yet opened.
    sets: Vec<(String, usize)>,
    /// What may be a part or a note of a set, by its file name in upper case.
    pieces: HashMap<String, Vec<String>>,
    /// What is said if no game turns up.
    refusal: Option<String>,
    /// A warning for each damaged file that was left out.
    damage: Vec<String>,
}

/// Gives the wrappers that it opened. An installed game wins, so there it opens none.
pub fn run(tree: &mut Tree) -> Result<Vec<String>> {
    if holds_archive(tree.names()) {
        return Ok(Vec::new());
    }
    let names: Vec<String> = tree.names().map(Into::into).collect();
    let mut search = Search {
        tree,
        allowance: Allowance::default(),
        opened: Vec::new(),
        sets: Vec::new(),
        pieces: HashMap::new(),
        refusal: None,
        damage: Vec::new(),
    };
    search.allowance.spend_files(names.len())?;
    let wrappers = search.sort(&names)?;
    if !wrappers.is_empty() && opens_without(search.tree, &wrappers) {
        return Ok(Vec::new());
    }
    if let Err(error) = search.open_layers(wrappers) {
        // No warning is shown after this error, and a damaged file may be its cause.
        return Err(match search.damage.first() {
            Some(damage) => anyhow!("{error:#}. This may be the cause: {damage}"),
            None => error,
        });
    }
    search.tree.warnings.append(&mut search.damage);
    Ok(search.opened)
}

pub fn holds_archive<'a>(mut names: impl Iterator<Item = &'a str>) -> bool {
    names.any(|name| Game::is_archive_name(paths::split(name).1))
}

/// Some games have no file of a known name: a script names them, or they have a signature.
pub fn opens_without(tree: &mut Tree, wrappers: &[(String, Kind)]) -> bool {
    let wrappers: HashMap<&str, Kind> =
        wrappers.iter().map(|(name, kind)| (&**name, *kind)).collect();
    let is_other = |name: &str| {
        paths::is_portable(name)
            && !name.contains(char::REPLACEMENT_CHARACTER)
            && !wrappers.contains_key(name)
    };
    tree.read(|name| is_other(name).then(|| name.into()))
        .is_ok_and(|files| !Game::open(files).is_err_and(|error| error.kind() == ErrorKind::NoGame))
}

impl Search<'_> {
    /// Opens the outermost wrappers and all that lie inside them.
    fn open_layers(&mut self, wrappers: Vec<(String, Kind)>) -> Result<()> {
        self.open_all(wrappers, 1)?;
        while let Some((first, depth)) = self.sets.pop() {
            let joined = self.join(&first).with_context(|| self.tree.place(&first))?;
            self.open(&first, Kind::Program, &joined, depth)?;
        }
        match self.refusal.take() {
            Some(refusal) if !holds_archive(self.tree.names()) => bail!(refusal),
            _ => Ok(()),
        }
    }

    /// The files of a layer that may be wrappers.
    fn sort(&mut self, names: &[String]) -> Result<Vec<(String, Kind)>> {
        let mut found = Vec::new();
        for name in names {
            if !self.tree.is_readable(name) {
                continue;
            }
            let start = self.tree.read_start(name, wrappers::START)?;
            let is_note = deice::is_note_name(name) && deice::stated_size(&start).is_some();
            if is_note || deice::part_number(name).is_some() {
                let file = paths::split(name).1.to_ascii_uppercase();
                self.pieces.entry(file).or_default().push(name.clone());
            }
            if is_note {
                self.refuse(
                    name,
                    "lists the parts of an installer, and the first is missing or \
                    damaged. Put the files of all disks in one folder, and give that",
                );
            }
            let is_huge = self.tree.size(name) > disk::MAX_FILE_SIZE;
            let kind = Kind::of(&start).filter(|&kind| kind != Kind::Program || !is_huge);
            found.extend(kind.map(|kind| (name.clone(), kind)));
        }
        Ok(found)
    }

    fn open_all(&mut self, wrappers: Vec<(String, Kind)>, depth: usize) -> Result<()> {
        for (name, kind) in wrappers {
            match kind {
                Kind::Program if deice::part_number(&name) == Some(1) => {
                    self.sets.push((name, depth))
                }
                // A CD is larger than any file that is read.
                Kind::Foreign(_) => self.open(&name, kind, &[], depth)?,
                // A wrapper may hold one name twice.
                _ if !self.tree.is_readable(&name) => {}
                _ => {
                    let bytes = self.load(&name, depth)?;
                    self.open(&name, kind, &bytes, depth)?;
                }
            }
        }
        Ok(())
    }

    /// Files of deeper layers were paid for when they were unwrapped.
    fn load(&mut self, name: &str, depth: usize) -> Result<Vec<u8>> {
        let bytes = self.tree.read_one(name)?;
        let unpaid = if depth == 1 { bytes.len() } else { 0 };
        self.allowance.spend_bytes(unpaid).with_context(|| self.tree.place(name))?;
        Ok(bytes)
    }

    fn open(&mut self, name: &str, kind: Kind, bytes: &[u8], depth: usize) -> Result<()> {
        match kind.open(bytes, &self.allowance).with_context(|| self.tree.place(name))? {
            Opened::Nothing => {}
            Opened::Foreign(kind) => self.refuse(name, &kind.refusal()),
            Opened::Contents(Contents { members, left_out }) => {
                ensure!(
                    depth <= MAX_DEPTH,
                    "{} lies inside {MAX_DEPTH} other archives or disks, which is too deep. Unpack \
                     the outer ones with another program",
                    self.tree.place(name)
                );
                self.opened.push(name.into());
                self.warn_of_damage(name, &left_out);
                let names = self.tree.unwrap(name, members);
                if !holds_archive(names.iter().map(String::as_str)) {
                    let wrappers = self.sort(&names)?;
                    self.open_all(wrappers, depth + 1)?;
                }
            }
        }
        Ok(())
    }

    /// A piece in the folder of the first part is preferred to one on another disk.
    fn join(&mut self, first: &str) -> Result<Vec<u8>> {
        let (folder, file) = paths::split(first);
        let stem = paths::stem(file).to_ascii_uppercase();
        deice::join(&stem, |extension| {
            let namesakes = self.pieces.get(&format!("{stem}.{extension}")).into_iter().flatten();
            let nearest = namesakes.min_by_key(|name| paths::split(name).0 != folder).cloned();
            nearest.map(|name| self.load(&name, 1)).transpose()
        })
    }

    fn warn_of_damage(&mut self, wrapper: &str, left_out: &[LeftOut]) {
        let place = self.tree.place(wrapper);
        for LeftOut { name, reason } in left_out.iter().take(MAX_NAMED) {
            self.damage.push(format!(
                "{place}: {name} is damaged, and is left out: {reason}. If you need it, get \
                 another copy of the disk"
            ));
        }
        if left_out.len() > MAX_NAMED {
            let others = words::count(left_out.len() - MAX_NAMED, "more file");
            self.damage.push(format!("{place}: the damage costs {others}. {AGAIN}"));
        }
    }

    fn refuse(&mut self, name: &str, reason: &str) {
        self.refusal.get_or_insert_with(|| format!("{} {reason}", self.tree.place(name)));
    }
}
