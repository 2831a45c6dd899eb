//! Looks for games in the wrappers of a tree, layer by layer.
//!
//! Each wrapper that is opened becomes a folder with the wrapper's name, so the code that reads the
//! tree afterwards need not know of wrappers.

use std::collections::{HashMap, HashSet};

use anyhow::{Context, Result, anyhow, bail, ensure};
use idformats::{ErrorKind, Game};

use super::allowance::Allowance;
use super::tree::Tree;
use super::wrappers::{self, Contents, DOWNLOAD_AGAIN, Kind, LeftOut, Opened, deice};
use crate::{disk, paths, words};

/// The depth of a wrapper that lies directly in the folder or zip that was given.
const OUTERMOST: usize = 1;
/// How many wrappers may lie inside each other, below the folder or zip that was given.
const MAX_DEPTH: usize = 6;
/// How many damaged files of one wrapper get a warning each. The rest are only counted.
const MAX_DAMAGE_WARNINGS: usize = 20;

/// A file that starts like a wrapper.
pub struct Candidate {
    /// The file's path in the tree.
    name: String,
    kind: Kind,
}

/// A DEICE set that is not joined yet, since its other parts may be on disks that are still closed.
struct WaitingSet {
    /// The path in the tree of the set's first part.
    first_part: String,
    depth: usize,
}

struct Search<'a> {
    tree: &'a mut Tree,
    allowance: Allowance,
    /// The paths of the wrappers that were opened, outer ones first.
    opened_wrappers: Vec<String>,
    waiting_sets: Vec<WaitingSet>,
    /// The paths of the files that may belong to a DEICE set, by their file name in upper case.
    set_files: HashMap<String, Vec<String>>,
    /// The error to give if no game turns up. It is about the first file that could not be used.
    error_if_no_game: Option<String>,
    /// A warning for each damaged file that was left out.
    damage_warnings: Vec<String>,
}

/// Opens the wrappers in `tree`, and gives their paths, outer ones first.
///
/// If the tree holds an installed game, that game is meant, and no wrapper is opened.
pub fn open_wrappers(tree: &mut Tree) -> Result<Vec<String>> {
    if has_game_archive(tree.names()) {
        return Ok(Vec::new());
    }
    let names: Vec<String> = tree.names().map(str::to_owned).collect();
    let mut search = Search::new(tree);
    search.allowance.spend_files(names.len())?;
    let candidates = search.find_candidates(&names)?;
    if !candidates.is_empty() && has_game_outside(search.tree, &candidates) {
        return Ok(Vec::new());
    }

    if let Err(error) = search.open_all_layers(candidates) {
        // No warning is shown after this error, and a damaged file may be its cause.
        return Err(match search.damage_warnings.first() {
            Some(damage) => anyhow!("{error:#}. This may be the cause: {damage}"),
            None => error,
        });
    }
    search.tree.warnings.append(&mut search.damage_warnings);
    Ok(search.opened_wrappers)
}

/// Whether any of these paths has the name of a game's archive, such as `EGAGRAPH.CK4`.
pub fn has_game_archive<'a>(mut names: impl Iterator<Item = &'a str>) -> bool {
    names.any(|name| Game::is_archive_name(paths::split(name).1))
}

/// Whether the files of `tree` other than `wrappers` hold a game, even a damaged one.
///
/// This finds the games that [`has_game_archive`] misses. Their files have unusual names, and are
/// known from a script or by a signature.
pub fn has_game_outside(tree: &mut Tree, wrappers: &[Candidate]) -> bool {
    let wrapper_names: HashSet<&str> =
        wrappers.iter().map(|wrapper| wrapper.name.as_str()).collect();
    // Files with unusable names are skipped here, or the tree would warn of them twice.
    let files = tree.read_matching(|name| {
        paths::is_portable(name)
            && !name.contains(char::REPLACEMENT_CHARACTER)
            && !wrapper_names.contains(name)
    });
    // Files that are unreadable or over the limits do not count as a game.
    let Ok(files) = files else { return false };
    match Game::open(files) {
        Ok(_) => true,
        Err(error) => error.kind() != ErrorKind::NoGame,
    }
}

impl<'a> Search<'a> {
    fn new(tree: &'a mut Tree) -> Self {
        Self {
            tree,
            allowance: Allowance::default(),
            opened_wrappers: Vec::new(),
            waiting_sets: Vec::new(),
            set_files: HashMap::new(),
            error_if_no_game: None,
            damage_warnings: Vec::new(),
        }
    }

    /// Opens the outermost wrappers and all that lie inside them.
    fn open_all_layers(&mut self, outermost: Vec<Candidate>) -> Result<()> {
        self.open_layer(outermost, OUTERMOST)?;
        while let Some(WaitingSet { first_part, depth }) = self.waiting_sets.pop() {
            let joined =
                self.join_set(&first_part).with_context(|| self.tree.display_path(&first_part))?;
            self.open_wrapper(&first_part, Kind::Program, &joined, depth)?;
        }

        if let Some(error) = self.error_if_no_game.take()
            && !has_game_archive(self.tree.names())
        {
            bail!(error);
        }
        Ok(())
    }

    /// Gives those of `names` that start like a wrapper, and remembers the files of DEICE sets.
    fn find_candidates(&mut self, names: &[String]) -> Result<Vec<Candidate>> {
        let mut candidates = Vec::new();
        for name in names {
            if !self.tree.is_readable(name) {
                continue;
            }
            let start = self.tree.read_start(name, wrappers::DETECTION_LEN)?;
            self.remember_if_set_file(name, &start);

            let Some(kind) = Kind::detect(&start) else { continue };
            // A program that is too large to read is ignored, and causes no error.
            if kind == Kind::Program && self.tree.size(name) > disk::MAX_FILE_SIZE {
                continue;
            }
            candidates.push(Candidate { name: name.clone(), kind });
        }
        Ok(candidates)
    }

    /// Remembers the file `name`, which begins with `start`, if it may belong to a DEICE set.
    fn remember_if_set_file(&mut self, name: &str, start: &[u8]) {
        let is_note = deice::is_note_name(name) && deice::stated_size(start).is_some();
        if is_note || deice::part_number(name).is_some() {
            let file_name = paths::split(name).1.to_ascii_uppercase();
            self.set_files.entry(file_name).or_default().push(name.to_owned());
        }
        if is_note {
            self.blame_if_no_game(
                name,
                "lists the parts of an installer, but the first is missing or damaged. Put the \
                 files of all disks in one folder, and run the command on that folder",
            );
        }
    }

    /// Opens each of `candidates`, which all lie at the same `depth`. DEICE sets are put off.
    fn open_layer(&mut self, candidates: Vec<Candidate>, depth: usize) -> Result<()> {
        for Candidate { name, kind } in candidates {
            match kind {
                Kind::Program if deice::part_number(&name) == Some(1) => {
                    self.waiting_sets.push(WaitingSet { first_part: name, depth });
                }
                // Refusing a wrapper does not take its bytes, and a CD would be too large to read.
                Kind::Unsupported(_) => self.open_wrapper(&name, kind, &[], depth)?,
                // A wrapper may hold one name twice. The second time, that file is already a
                // folder.
                _ if !self.tree.is_readable(&name) => {}
                _ => {
                    let bytes = self.read_within_allowance(&name, depth)?;
                    self.open_wrapper(&name, kind, &bytes, depth)?;
                }
            }
        }
        Ok(())
    }

    /// Reads a file, and counts its bytes against the allowance if it lies in the outermost layer.
    /// The files of deeper layers were counted when their wrapper was opened.
    fn read_within_allowance(&mut self, name: &str, depth: usize) -> Result<Vec<u8>> {
        let bytes = self.tree.read_one(name)?;
        let uncounted_len = if depth == OUTERMOST { bytes.len() } else { 0 };
        self.allowance.spend_bytes(uncounted_len).with_context(|| self.tree.display_path(name))?;
        Ok(bytes)
    }

    /// Turns the wrapper `name` into a folder. Unless a game turns up there, opens the wrappers in
    /// that folder too.
    fn open_wrapper(&mut self, name: &str, kind: Kind, bytes: &[u8], depth: usize) -> Result<()> {
        let opened =
            kind.open(bytes, &self.allowance).with_context(|| self.tree.display_path(name))?;
        let Contents { members, left_out } = match opened {
            Opened::Contents(contents) => contents,
            Opened::PlainProgram => return Ok(()),
            Opened::Unsupported(wrapper) => {
                self.blame_if_no_game(name, &wrapper.refusal());
                return Ok(());
            }
        };
        ensure!(
            depth <= MAX_DEPTH,
            "{} lies inside {MAX_DEPTH} other archives or disks, which is too deep. Unpack \
             the outer ones with another program",
            self.tree.display_path(name)
        );
        self.opened_wrappers.push(name.to_owned());
        self.warn_of_damage(name, &left_out);

        let member_names = self.tree.replace_with_folder(name, members);
        if has_game_archive(member_names.iter().map(String::as_str)) {
            return Ok(());
        }
        let candidates = self.find_candidates(&member_names)?;
        self.open_layer(candidates, depth + 1)
    }

    /// Joins the parts of the DEICE set that starts with the file `first_part`.
    fn join_set(&mut self, first_part: &str) -> Result<Vec<u8>> {
        let (folder, file_name) = paths::split(first_part);
        let stem = paths::stem(file_name).to_ascii_uppercase();
        deice::join(&stem, |extension| self.read_set_file(&format!("{stem}.{extension}"), folder))
    }

    /// Reads the file of a DEICE set that is called `file_name`, if there is one. A file in
    /// `preferred_folder` wins over one of the same name on another disk.
    fn read_set_file(
        &mut self,
        file_name: &str,
        preferred_folder: &str,
    ) -> Result<Option<Vec<u8>>> {
        let Some(namesakes) = self.set_files.get(file_name) else { return Ok(None) };
        let preferred = namesakes.iter().find(|name| paths::split(name).0 == preferred_folder);
        let Some(name) = preferred.or(namesakes.first()).cloned() else { return Ok(None) };
        // Joining makes a copy of each part, so a part counts wherever it lies.
        self.read_within_allowance(&name, OUTERMOST).map(Some)
    }

    fn warn_of_damage(&mut self, wrapper: &str, left_out: &[LeftOut]) {
        let wrapper = self.tree.display_path(wrapper);
        for LeftOut { name, reason } in left_out.iter().take(MAX_DAMAGE_WARNINGS) {
            self.damage_warnings.push(format!(
                "{wrapper}: {name} is damaged, and is left out: {reason}. If you need this file, \
                 get another copy of the disk"
            ));
        }
        if left_out.len() > MAX_DAMAGE_WARNINGS {
            let others = words::count(left_out.len() - MAX_DAMAGE_WARNINGS, "more file");
            self.damage_warnings
                .push(format!("{wrapper}: the damage also affects {others}. {DOWNLOAD_AGAIN}"));
        }
    }

    /// Makes the file `name` the subject of the error for a search that finds no game, unless
    /// another file already is. `reason` continues the sentence after the file's name.
    fn blame_if_no_game(&mut self, name: &str, reason: &str) {
        if self.error_if_no_game.is_none() {
            self.error_if_no_game = Some(format!("{} {reason}", self.tree.display_path(name)));
        }
    }
}
