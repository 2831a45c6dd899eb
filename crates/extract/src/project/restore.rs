//! Brings back parts of a mod as `unpack` wrote them.

use std::path::{Path, PathBuf};

use anyhow::{Result, bail};
use idformats::asset::{Asset, Sprite};

use super::added_tiles;
use super::changes::Changes;
use super::folder::Contents;
use super::inventory::{Key, Part, State};
use super::origins::Origins;
use super::transaction::{FileChanges, Transaction};
use super::unpacking::pristine;
use crate::formats::suggestions;
use crate::paths;

/// What `restore` has to tell the modder.
#[derive(Default)]
pub struct Outcome {
    /// A line to print for each file that is restored.
    pub lines: Vec<String>,
    pub warnings: Vec<String>,
}

/// Adds to `transaction` the original of each part that `targets` name. A target is the path of a
/// file or a folder, from the mod's top or from the current folder.
pub fn run(
    changes: &Changes<'_>,
    targets: &[PathBuf],
    transaction: &mut Transaction<'_>,
) -> Result<Outcome> {
    let originals = pristine::files(changes.project)?;
    let mut restorer = Restorer {
        changes,
        targets: resolve_targets(changes, &originals, targets)?,
        origins: Origins::new(changes.project),
        outcome: Outcome::default(),
    };

    for part in &changes.inventory.parts {
        let Some(listed) = part.listed_path() else { continue };
        let Some(original) = originals.get(listed) else { continue };
        let was_renamed = part.path() != listed;
        let is_named = restorer.is_named(listed)
            || (was_renamed && part.paths().any(|path| restorer.is_named(path)));
        if is_named {
            restorer.restore_part(part, original, transaction)?;
        } else if matches!(part.key, Key::Asset(_)) {
            restorer.remove_named_copies(part, transaction)?;
            restorer.warn_of_lost_origin(part);
        }
    }

    restorer.remove_named_additions(transaction)?;

    let Restorer { origins, mut outcome, .. } = restorer;
    for path in origins.write(transaction) {
        outcome.lines.push(format!("Restored the origins of those sprites in {path}"));
    }
    Ok(outcome)
}

/// One PATH argument of the command.
struct Target {
    /// Each path in the mod that the argument may mean, in lower case.
    spellings: Vec<String>,
}

impl Target {
    /// Whether the argument is the file at `path`, or a folder that holds that file.
    fn covers(&self, path: &str) -> bool {
        let path = path.to_ascii_lowercase();
        self.spellings.iter().any(|spelling| Path::new(&path).starts_with(spelling))
    }
}

/// Reads the PATH arguments. Fails unless each covers a file that has an original.
fn resolve_targets(
    changes: &Changes<'_>,
    originals: &Contents,
    arguments: &[PathBuf],
) -> Result<Vec<Target>> {
    let restorable = restorable_paths(changes, originals);
    let mut targets = Vec::new();
    for argument in arguments {
        let target =
            Target { spellings: paths::spellings(&changes.project.folder.root, argument)? };
        let covers_original = restorable.iter().any(|path| target.covers(path));
        if !covers_original && !added_paths(changes).any(|path| target.covers(path)) {
            let shown = argument.display();
            let remedy = suggestions::suggest(&shown.to_string(), restorable.iter().copied());
            bail!(
                "{shown} is not a file that unpack wrote. {}",
                remedy.as_deref().unwrap_or("Give its path in the mod, as extract status shows it")
            );
        }
        targets.push(target);
    }
    Ok(targets)
}

/// The files that add assets to the game, with those that the game does not take.
fn added_paths<'a>(changes: &'a Changes<'a>) -> impl Iterator<Item = &'a str> {
    let is_addition =
        |part: &&Part<'_>| part.free_slot().is_some_and(|entry| entry.addition().is_some());
    let refused = changes.project.refused_additions.iter().map(|refused| refused.path.as_str());
    changes.inventory.assets().filter(is_addition).flat_map(Part::paths).chain(refused)
}

/// Every path by which the modder may name a part that has an original.
fn restorable_paths<'a>(changes: &Changes<'a>, originals: &Contents) -> Vec<&'a str> {
    let mut restorable = Vec::new();
    for part in &changes.inventory.parts {
        let Some(listed) = part.listed_path() else { continue };
        if !originals.contains_key(listed) {
            continue;
        }
        restorable.push(listed);
        if matches!(part.key, Key::Asset(_)) {
            restorable.extend(part.paths());
        }
    }
    restorable
}

/// The state of one run of `restore`.
struct Restorer<'a> {
    changes: &'a Changes<'a>,
    targets: Vec<Target>,
    origins: Origins<'a>,
    outcome: Outcome,
}

impl Restorer<'_> {
    /// Whether the modder has asked for the file at `path` to be restored.
    fn is_named(&self, path: &str) -> bool {
        self.targets.iter().any(|target| target.covers(path))
    }

    /// Whether `part` is a sprite whose `sprites.toml` is being restored as a whole.
    fn is_sprite_file_named(&self, part: &Part<'_>) -> bool {
        part.figures_place().is_some_and(|place| self.is_named(&place.path))
    }

    /// Takes the named additions out of the mod, since the original has none, and out of its
    /// tilesets.
    fn remove_named_additions(&mut self, transaction: &mut Transaction<'_>) -> Result<()> {
        let mut removals = FileChanges::new();
        for path in added_paths(self.changes).filter(|path| self.is_named(path)) {
            removals.insert(path.into(), None);
        }
        if removals.is_empty() {
            return Ok(());
        }
        self.outcome.lines.extend(removals.keys().map(|path| format!("Removed the added {path}")));
        added_tiles::follow(self.changes.project, &removals, transaction)?;
        transaction.extend(removals);
        Ok(())
    }

    /// Gives a part its original content again, and a sprite its original origin too.
    fn restore_part(
        &mut self,
        part: &Part<'_>,
        original: &[u8],
        transaction: &mut Transaction<'_>,
    ) -> Result<()> {
        let rival = self.rival_that_stays(part)?;
        self.restore_files(part, original, rival, transaction)?;

        if let Some(rival) = rival {
            self.outcome.warnings.push(format!(
                "{rival} is another edit for the same slot, and pack now reads that file. Restore \
                 it too, to get the original"
            ));
        } else if !self.is_sprite_file_named(part) {
            self.restore_origin(part)?;
        }
        Ok(())
    }

    /// Gives the path of a second, different edit of `part` that the modder has not named.
    ///
    /// Restoring one of two edits is how the modder chooses the other, so that file must stay. A
    /// mere copy of the restored file must go, or it would bring the same edit back.
    fn rival_that_stays<'p>(&self, part: &Part<'p>) -> Result<Option<&'p str>> {
        let [first, second] = part.files[..] else { return Ok(None) };
        let are_both_edited = first.state == State::Edited && second.state == State::Edited;
        if !are_both_edited || first.path != part.write_path() || self.is_named(second.path) {
            return Ok(None);
        }
        let folder = &self.changes.project.folder;
        let is_mere_copy = folder.read(first.path)? == folder.read(second.path)?;
        Ok(if is_mere_copy { None } else { Some(second.path) })
    }

    /// Writes a part's original file, and removes an asset's other touched files besides `rival`.
    fn restore_files(
        &mut self,
        part: &Part<'_>,
        original: &[u8],
        rival: Option<&str>,
        transaction: &mut Transaction<'_>,
    ) -> Result<()> {
        let folder = &self.changes.project.folder;
        let path = part.write_path();
        let mut is_original_already = false;
        for file in &part.files {
            if file.path == path {
                is_original_already = file.state == State::Untouched
                    || folder.read(path)?.is_some_and(|bytes| bytes == original);
            } else if matches!(part.key, Key::Asset(_))
                && file.state != State::Untouched
                && rival != Some(file.path)
            {
                transaction.remove(file.path);
            }
        }

        if !is_original_already {
            transaction.put(folder.find(path).unwrap_or(path), original.to_vec());
            self.outcome.lines.push(format!("Restored {path}"));
        }
        Ok(())
    }

    /// Removes the named files that stand beside an asset's listed file. Such a copy has no
    /// original of its own, and `pack` reads the listed file again once the copy is gone.
    fn remove_named_copies(
        &mut self,
        part: &Part<'_>,
        transaction: &mut Transaction<'_>,
    ) -> Result<()> {
        let is_listed_file_edited = part.files[0].state == State::Edited;
        for copy in &part.files {
            if !self.is_named(copy.path) {
                continue;
            }
            transaction.remove(copy.path);
            if copy.state == State::Edited && !is_listed_file_edited {
                self.restore_origin(part)?;
            }
        }
        Ok(())
    }

    /// Gives a sprite its original origin, which belongs with its original image.
    fn restore_origin(&mut self, part: &Part<'_>) -> Result<()> {
        if part.figures_place().is_none() {
            return Ok(());
        }
        let project = self.changes.project;
        let Asset::Sprite(original) = project.game.read(part.entry(project)?)? else {
            return Ok(());
        };
        // A sprite file that cannot be read must not keep the image from coming back.
        if let Err(error) = self.origins.set(part, original.origin) {
            let warning = format!("{error:#}. The sprites' origins in that file stay as they are");
            if !self.outcome.warnings.contains(&warning) {
                self.outcome.warnings.push(warning);
            }
        }
        Ok(())
    }

    /// Warns if a sprite keeps its resized image, and loses the origin that goes with that size.
    fn warn_of_lost_origin(&mut self, part: &Part<'_>) {
        if !self.is_sprite_file_named(part) {
            return;
        }
        let Changes { project, editor, .. } = self.changes;
        // A sprite that cannot be read has no size to compare.
        let Ok(entry) = part.entry(project) else { return };
        let Ok(Asset::Sprite(original)) = project.game.read(entry) else { return };
        let Ok(Asset::Sprite(edited)) = editor.read(entry) else { return };

        let size = |sprite: &Sprite| (sprite.image.width(), sprite.image.height());
        if size(&edited) != size(&original) && edited.origin != original.origin {
            self.outcome.warnings.push(format!(
                "{} has grown, and now has its old origin, so it is drawn in the wrong place. \
                 Restore the image too, or take back this command with extract undo",
                part.effective_file().path
            ));
        }
    }
}
