//! Gives every key of every file of settings another value, and looks for it in the packed game.
//!
//! The keys are read from the files, so a new one is covered without being listed here.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, anyhow, ensure};
use fastrand::Rng;

use crate::modding::{Mod, Setting};
use crate::support::run::Extract;

/// How many of a key's lines are tried before it counts as one that takes no edit. Some values
/// cannot be packed, such as a sprite that a level has no memory for.
const MAX_TRIES: usize = 4;

/// A new value for the line at `index` among a file's lines that have a key.
struct Edit {
    index: usize,
    value: String,
    /// The line that the value is taken from, if it is a name. Names come from the EXE, so the
    /// packed game may have another name for the same thing.
    donor: Option<usize>,
}

/// Returns the number of keys, each of which came back.
pub fn sweep(extract: &Extract, game: &Path, seed: u64) -> Result<usize> {
    let rng = &mut Rng::with_seed(seed);
    let edited = Mod::unpack(extract, game, "")?;
    let mut key_count = 0;
    for path in edited.of_kind("settings") {
        let original = fs::read_to_string(&path)?;
        let settings = Setting::read_all(&original);
        let file =
            SweptFile { edited: &edited, path: &path, original: &original, settings: &settings };
        for (key, indices) in indices_by_key(&settings) {
            let name = file.path_in_mod()?;
            file.sweep_key(indices, rng).with_context(|| format!("{key} in {}", name.display()))?;
            key_count += 1;
        }
        fs::write(&path, original)?;
    }
    Ok(key_count)
}

/// One of a mod's files of settings.
struct SweptFile<'a> {
    edited: &'a Mod,
    path: &'a Path,
    /// The file's text as `unpack` wrote it.
    original: &'a str,
    settings: &'a [Setting],
}

impl SweptFile<'_> {
    fn path_in_mod(&self) -> Result<&Path> {
        Ok(self.path.strip_prefix(&self.edited.root)?)
    }

    /// Edits one of the settings at `indices`, which have the same key, and fails unless the packed
    /// game shows that edit.
    fn sweep_key(&self, mut indices: Vec<usize>, rng: &mut Rng) -> Result<()> {
        rng.shuffle(&mut indices);
        let edits = indices.into_iter().filter_map(|index| choose_edit(self.settings, index, rng));
        let mut last_error = anyhow!("no other value is known");
        for mut edit in edits.take(MAX_TRIES) {
            match self.pack_edit(&mut edit) {
                Ok(packed) => {
                    return find_again(&self.edited.extract, &packed, self.path_in_mod()?, &edit);
                }
                Err(error) => last_error = error,
            }
        }
        Err(last_error)
    }

    /// Packs the mod with one edit, and gives the packed game's folder.
    ///
    /// A table may have room for only so many values. Then the setting and its donor trade theirs,
    /// and the edit no longer has a donor to be compared with.
    fn pack_edit(&self, edit: &mut Edit) -> Result<PathBuf> {
        let setting = &self.settings[edit.index];
        let with_edit = with_value(self.original, setting, &edit.value);
        let packed = pack_with(self.edited, self.path, &with_edit);
        if packed.is_err()
            && let Some(donor) = edit.donor.take()
        {
            let traded = with_value(&with_edit, &self.settings[donor], &setting.value);
            return pack_with(self.edited, self.path, &traded);
        }
        packed
    }
}

/// Packs the mod with `text` in the file at `path`. The rules are off, since they judge whether an
/// edit plays, and here it only has to arrive.
fn pack_with(edited: &Mod, path: &Path, text: &str) -> Result<PathBuf> {
    fs::write(path, text)?;
    edited.pack(&format!("--allow {}", idformats::rules().join(",")))
}

/// The indices of the lines that have each key. Texts are left out, since the other rounds edit them.
fn indices_by_key(lines: &[Setting]) -> BTreeMap<&str, Vec<usize>> {
    let mut by_key: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (index, line) in lines.iter().enumerate() {
        let is_text = line.comment.starts_with("room for")
            || (line.comment.is_empty() && line.value.starts_with('"'));
        if !is_text {
            by_key.entry(&line.key).or_default().push(index);
        }
    }
    by_key
}

/// Another value for a line: the opposite flag, an end of its range, or that of a similar line.
fn choose_edit(lines: &[Setting], index: usize, rng: &mut Rng) -> Option<Edit> {
    let line = &lines[index];
    if let Ok(flag) = line.value.parse::<bool>() {
        return Some(Edit { index, value: (!flag).to_string(), donor: None });
    }

    if let Some((low, high)) = line.range() {
        let ends = [low, high].map(|end| in_form_of(&line.value, end));
        let others: Vec<String> = ends.into_iter().filter(|end| *end != line.value).collect();
        return Some(Edit { index, value: rng.choice(others)?, donor: None });
    }

    let has_key_twice = lines.iter().filter(|other| other.key == line.key).count() > 1;
    let is_donor = |other: &Setting| {
        let is_similar = other.comment == line.comment && (other.key == line.key || !has_key_twice);
        is_similar && other.value != line.value
    };
    let donors: Vec<usize> = (0..lines.len()).filter(|&other| is_donor(&lines[other])).collect();
    let donor = rng.choice(donors)?;
    Some(Edit { index, value: lines[donor].value.clone(), donor: Some(donor) })
}

/// `number` itself, or a list of it if the `old` value is a list.
fn in_form_of(old: &str, number: &str) -> String {
    if !old.starts_with('[') {
        return number.into();
    }
    format!("[{}]", vec![number; old.split(',').count()].join(", "))
}

fn with_value(text: &str, setting: &Setting, value: &str) -> String {
    let new_line = format!("{} = {value}", setting.key);
    let mut lines: Vec<&str> = text.lines().collect();
    lines[setting.line] = &new_line;
    lines.join("\n")
}

/// Fails unless the `packed` game shows the edit in its `file` of settings.
fn find_again(extract: &Extract, packed: &Path, file: &Path, edit: &Edit) -> Result<()> {
    let again = Mod::unpack(extract, packed, "--only program")?;
    let lines = Setting::read_all(&fs::read_to_string(again.root.join(file))?);
    let value_at = |index: usize| lines.get(index).map(|line| line.value.as_str());
    let expected = match edit.donor {
        Some(donor) => value_at(donor),
        None => Some(edit.value.as_str()),
    };
    let found = value_at(edit.index).context("the file has lost keys")?;
    ensure!(Some(found) == expected, "it was set to {}, and came back as {found}", edit.value);
    Ok(())
}
