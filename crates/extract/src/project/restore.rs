//! Brings back parts of a mod as `unpack` wrote them.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use idformats::asset::{Asset, Sprite};

use super::Project;
use super::changes::Changes;
use super::folder::Contents;
use super::inventory::{Key, Part, State};
use super::origins::Origins;
use super::transaction::Transaction;
use super::unpacking::pristine;
use crate::formats::nearest;
use crate::paths;

/// What `restore` has to say.
#[derive(Default)]
pub struct Outcome {
    pub lines: Vec<String>,
    pub warnings: Vec<String>,
}

/// A PATH argument, in each way that it may be meant.
struct Target(Vec<String>);

impl Target {
    /// Whether it is this file, or a folder that holds it.
    fn names(&self, path: &str) -> bool {
        let path = path.to_ascii_lowercase();
        self.0.iter().any(|wanted| Path::new(&path).starts_with(wanted))
    }
}

/// Adds to `transaction` the original of each part that `targets` name.
pub fn run(
    changes: &Changes<'_>,
    targets: &[PathBuf],
    transaction: &mut Transaction<'_>,
) -> Result<Outcome> {
    let project = changes.project;
    let originals = pristine::files(project)?;
    let targets = resolve(changes, &originals, targets)?;
    let is_named = |path: &str| targets.iter().any(|target| target.names(path));

    let mut outcome = Outcome::default();
    let mut origins = Origins::new(project);
    for part in &changes.inventory.parts {
        let Some(listed) = part.listed_path() else { continue };
        let Some(original) = originals.get(listed) else { continue };
        let has_listed_file = part.path() == listed;
        if is_named(listed) || (!has_listed_file && part.paths().any(is_named)) {
            let rival = rival_that_stays(project, part, is_named)?;
            outcome.lines.extend(restore_files(project, part, original, rival, transaction)?);
            let is_sprite_file_named =
                part.figures_place().is_some_and(|place| is_named(&place.path));
            if let Some(rival) = rival {
                outcome.warnings.push(format!(
                    "{rival} is another edit for the same slot, and counts now. Restore it too, to \
                     get the original"
                ));
            } else if !is_sprite_file_named {
                restore_origin(changes, part, &mut origins, &mut outcome)?;
            }
        } else if matches!(part.key, Key::Asset(_)) {
            // A second file for the slot has no original. The listed one counts again without it.
            for copy in part.files.iter().filter(|file| is_named(file.path)) {
                transaction.remove(copy.path);
                if copy.state == State::Edited && part.files[0].state != State::Edited {
                    restore_origin(changes, part, &mut origins, &mut outcome)?;
                }
            }
            if part.figures_place().is_some_and(|place| is_named(&place.path)) {
                outcome.warnings.extend(warning_of_lost_origin(changes, part));
            }
        }
    }
    for path in origins.write(transaction) {
        outcome.lines.push(format!("Restored the origins of those sprites in {path}"));
    }
    Ok(outcome)
}

/// Fails unless each target names a file that has an original.
fn resolve(
    changes: &Changes<'_>,
    originals: &Contents,
    targets: &[PathBuf],
) -> Result<Vec<Target>> {
    let mut restorable: Vec<&str> = Vec::new();
    for part in &changes.inventory.parts {
        if let Some(listed) = part.listed_path().filter(|listed| originals.contains_key(*listed)) {
            restorable.push(listed);
            restorable.extend(part.paths().filter(|_| matches!(part.key, Key::Asset(_))));
        }
    }
    let mut resolved = Vec::new();
    for given in targets {
        let target = Target(paths::spellings(&changes.project.folder.root, given)?);
        if !restorable.iter().any(|path| target.names(path)) {
            let shown = given.display();
            let remedy = nearest::suggest(&shown.to_string(), restorable.iter().copied());
            bail!(
                "{shown} is not a file that unpack wrote. {}",
                remedy.as_deref().unwrap_or("Give its path in the mod, as extract status shows it")
            );
        }
        resolved.push(target);
    }
    Ok(resolved)
}

/// A second edit for the slot that was not named. Restoring one of two edits is how the modder
/// chooses the other, but a mere copy of the restored one must not take its place.
fn rival_that_stays<'a>(
    project: &Project,
    part: &Part<'a>,
    is_named: impl Fn(&str) -> bool,
) -> Result<Option<&'a str>> {
    let [first, second] = part.files[..] else { return Ok(None) };
    let are_both_edited = first.state == State::Edited && second.state == State::Edited;
    if !are_both_edited || first.path != part.write_path() || is_named(second.path) {
        return Ok(None);
    }
    let differ = project.folder.read(first.path)? != project.folder.read(second.path)?;
    Ok(differ.then_some(second.path))
}

/// Gives a part its original file, and takes out the other versions of an asset besides `rival`.
/// Gives a line to print, unless that file was the original already.
fn restore_files(
    project: &Project,
    part: &Part<'_>,
    original: &[u8],
    rival: Option<&str>,
    transaction: &mut Transaction<'_>,
) -> Result<Option<String>> {
    let home = part.write_path();
    let mut is_original = false;
    for file in &part.files {
        if file.path == home {
            is_original = file.state == State::Untouched
                || project.folder.read(home)?.is_some_and(|bytes| bytes == original);
        } else if matches!(part.key, Key::Asset(_))
            && file.state != State::Untouched
            && rival != Some(file.path)
        {
            transaction.remove(file.path);
        }
    }
    if is_original {
        return Ok(None);
    }
    transaction.put(project.folder.find(home).unwrap_or(home), original.to_vec());
    Ok(Some(format!("Restored {home}")))
}

/// A sprite's image and its origin belong together, so the one comes back with the other.
fn restore_origin(
    changes: &Changes<'_>,
    part: &Part<'_>,
    origins: &mut Origins<'_>,
    outcome: &mut Outcome,
) -> Result<()> {
    if part.figures_place().is_none() {
        return Ok(());
    }
    let Asset::Sprite(original) = changes.project.game.read(part.entry(changes.project)?)? else {
        return Ok(());
    };
    // A sprite file that cannot be read must not keep the image from coming back.
    if let Err(error) = origins.set(part, original.origin) {
        let warning = format!("{error:#}. The sprites' origins there stay as they are");
        if !outcome.warnings.contains(&warning) {
            outcome.warnings.push(warning);
        }
    }
    Ok(())
}

/// A warning, if a sprite's image has been resized around an origin that is now being restored.
fn warning_of_lost_origin(changes: &Changes<'_>, part: &Part<'_>) -> Option<String> {
    let entry = part.entry(changes.project).ok()?;
    let (Ok(Asset::Sprite(original)), Ok(Asset::Sprite(edited))) =
        (changes.project.game.read(entry), changes.editor.read(entry))
    else {
        return None;
    };
    let size = |sprite: &Sprite| (sprite.image.width(), sprite.image.height());
    (size(&edited) != size(&original) && edited.origin != original.origin).then(|| {
        format!(
            "{} has grown, and now has its old origin, so it is drawn out of place. Restore it too, \
             or take this back with extract undo",
            part.effective_file().path
        )
    })
}
