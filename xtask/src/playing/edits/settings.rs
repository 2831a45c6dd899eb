//! Ordinary edits to the TOML files in `program/`. The comment beside a value says what it may be.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use super::scene::Scene;
use crate::modding::Setting;

/// The keys of a state that name its successor and its routines.
const BEHAVIOUR_KEYS: [&str; 5] = ["next", "think", "contact", "react", "action"];
/// Settings that are fewer lines apart than this usually belong to one actor or level.
const NEARBY_LINES: usize = 30;

/// A TOML file as `unpack` wrote it, with one value to a line.
struct SettingsFile {
    path: PathBuf,
    lines: Vec<String>,
    settings: Vec<Setting>,
}

impl SettingsFile {
    fn open(path: &Path) -> Result<Self> {
        let text = fs::read_to_string(path)?;
        let lines = text.lines().map(Into::into).collect();
        Ok(Self { path: path.into(), lines, settings: Setting::read_all(&text) })
    }

    fn select(&self, is_wanted: impl Fn(&Setting) -> bool) -> Vec<Setting> {
        self.settings.iter().filter(|setting| is_wanted(setting)).cloned().collect()
    }

    /// Saves the file with these values, and describes the first few.
    fn save_with(mut self, changes: &[(&Setting, String)]) -> Result<String> {
        let mut described = Vec::new();
        for (Setting { line, section, key, .. }, value) in changes {
            self.lines[*line] = format!("{key} = {value}");
            described.push(format!("[{section}] {key} = {value:.60}"));
        }
        fs::write(&self.path, self.lines.join("\n") + "\n")?;
        described.truncate(3);
        Ok(format!("{} values: {}", changes.len(), described.join(", ")))
    }

    /// Gives each of the settings a new value, and saves the file.
    fn vary(self, scene: &mut Scene<'_>, chosen: &[Setting]) -> Result<String> {
        let changes: Vec<(&Setting, String)> =
            chosen.iter().map(|setting| (setting, self.new_value(scene, setting))).collect();
        self.save_with(&changes)
    }

    fn new_value(&self, scene: &mut Scene<'_>, setting: &Setting) -> String {
        if let Some(room) = setting.room() {
            return new_text(scene, &setting.value, room);
        }
        if let Some((least, most)) = setting.range()
            && let (Ok(least), Ok(most)) = (least.parse(), most.parse())
        {
            let numbers = setting.value.trim_matches(['[', ']']).split(", ");
            let new: Vec<String> = numbers.map(|old| new_number(scene, old, least, most)).collect();
            return match &new[..] {
                [number] => number.clone(),
                _ => format!("[{}]", new.join(", ")),
            };
        }
        if setting.comment.starts_with("true or false") {
            return (setting.value == "false").to_string();
        }
        // Anything else is a name. It is taken from a similar setting, mostly from one nearby.
        let reach = scene.pick(&[NEARBY_LINES, NEARBY_LINES, usize::MAX]);
        let alike = self.select(|other| {
            let is_alike = other.key == setting.key || setting.section == "colors";
            is_alike
                && other.comment == setting.comment
                && other.line.abs_diff(setting.line) < reach
        });
        scene.pick(&alike).value
    }

    /// Gives the settings of the player's states, or of those of an actor in the level.
    fn states_of_an_actor(&self, scene: &mut Scene<'_>) -> Result<Vec<Setting>> {
        let names: Vec<String> =
            self.settings.iter().map(|setting| setting.section.clone()).collect();
        let state_names = scene.labels_of_an_actor(&names)?;
        Ok(self.select(|setting| state_names.contains(&setting.section)))
    }
}

/// Gives a limit of the range, or a number that is a few times larger or smaller than the old.
fn new_number(scene: &mut Scene<'_>, old: &str, least: f64, most: f64) -> String {
    let old: f64 = old.parse().unwrap_or(least);
    let number = scene.pick(&[least, most, old * 2.0, old * 5.0, old / 2.0, old + 1.0]);
    number.round().clamp(least, most).to_string()
}

/// Gives a TOML string that fits the room: an empty one, a full one, or the old one reworded.
fn new_text(scene: &mut Scene<'_>, quoted: &str, room: usize) -> String {
    let text = match scene.rng.u8(..6) {
        0 => String::new(),
        1 => scene.prose(room),
        2 => return quoted.replace("\\n", " "),
        // A translation has about the same lines, with other letters.
        _ => {
            let lines = quoted.trim_matches('"').split("\\n");
            let lines: Vec<String> =
                lines.map(|line| scene.prose(line.replace('\\', "").len().min(room))).collect();
            lines.join("\\n")
        }
    };
    format!("\"{text}\"")
}

pub fn edit_texts(scene: &mut Scene<'_>, files: &[PathBuf]) -> Result<String> {
    scene.with_title = true;
    let file = SettingsFile::open(&files[0])?;
    let count = scene.pick(&[1, 4, 12, 30]).min(file.settings.len());
    let first = scene.rng.usize(..=file.settings.len() - count);
    let chosen = file.settings[first..first + count].to_vec();
    file.vary(scene, &chosen)
}

pub fn edit_level_section(scene: &mut Scene<'_>, files: &[PathBuf]) -> Result<String> {
    let file = SettingsFile::open(&files[0])?;
    let of_level = file.select(|setting| setting.section == scene.number.to_string());
    let chosen = scene.pick_some(&of_level);
    file.vary(scene, chosen)
}

pub fn edit_any_values(scene: &mut Scene<'_>, files: &[PathBuf]) -> Result<String> {
    let file = SettingsFile::open(&scene.pick(files))?;
    let chosen = scene.pick_some(&file.settings).to_vec();
    file.vary(scene, &chosen)
}

pub fn edit_high_scores(scene: &mut Scene<'_>, files: &[PathBuf]) -> Result<String> {
    scene.with_title = true;
    edit_any_values(scene, files)
}

/// Changes the sprites, times and moves of some of an actor's states.
pub fn edit_state_figures(scene: &mut Scene<'_>, files: &[PathBuf]) -> Result<String> {
    let file = SettingsFile::open(&files[0])?;
    let mut of_actor = file.states_of_an_actor(scene)?;
    of_actor.retain(|setting| !BEHAVIOUR_KEYS.contains(&setting.key.as_str()));
    let key = scene.rng.choice(&of_actor).context("a state has no figures")?.key.clone();
    of_actor.retain(|setting| setting.key == key);
    let chosen = scene.pick_some(&of_actor);
    file.vary(scene, chosen)
}

/// Gives some of an actor's states another successor or routine: none, one that the same actor
/// has elsewhere, or any other.
pub fn edit_behaviour(scene: &mut Scene<'_>, files: &[PathBuf]) -> Result<String> {
    let file = SettingsFile::open(&files[0])?;
    let mut of_actor = file.states_of_an_actor(scene)?;
    of_actor.retain(|setting| BEHAVIOUR_KEYS.contains(&setting.key.as_str()));
    let key = scene.rng.choice(&of_actor).context("a state has no routines")?.key.clone();
    of_actor.retain(|setting| setting.key == key);

    let models = match scene.rng.u8(..5) {
        0 => Vec::new(),
        1 | 2 => of_actor.clone(),
        _ => file.select(|setting| setting.key == key),
    };
    let values: BTreeSet<String> = models.into_iter().map(|setting| setting.value).collect();
    let value = scene.rng.choice(values).unwrap_or("\"none\"".into());

    // An actor's first states are those that it stands and walks in, so they are sure to run.
    let count = scene.pick(&[1, 2, 4, of_actor.len()]).min(of_actor.len());
    let chosen = if scene.rng.bool() { &of_actor[..count] } else { scene.pick_some(&of_actor) };
    let changes: Vec<(&Setting, String)> =
        chosen.iter().map(|setting| (setting, value.clone())).collect();
    file.save_with(&changes)
}
