//! What a mod changes in the EXE, besides its listed files: the modder's own patches.

use idformats::asset::{Asset, Palette, Value};
use idformats::{Files, Kind};

use super::finding::Finding;
use super::{Changes, Edit};
use crate::formats::{palette, text};
use crate::paths;
use crate::project::Project;
use crate::project::layout::manifest;
use crate::project::layout::names::{PATCHES, PROGRAM};

/// The mod's palette, if it is edited and can be read.
pub fn edited_palette(project: &Project) -> Option<Palette> {
    let mut records = project.folder.manifest.chunks().map(|(_, record)| record);
    let record = records.find(|record| record.kind == manifest::Kind::Palette)?;
    palette::read(
        &project.folder.read_changed(record.path.as_ref()?, record.hash.as_deref()).ok()??,
    )
    .ok()
}

fn is_among_patches(path: &str) -> bool {
    path.split_once('/').is_some_and(|(top, _)| top.eq_ignore_ascii_case(PATCHES))
}

impl Changes<'_> {
    /// Applies the scripts in `patches/` by name, and warns of those that are not applied.
    pub(super) fn add_patches(&mut self) {
        let folder = &self.project.folder;
        let is_on = self.project.corrections().applies_patches;
        let mut files = Files::new();
        for path in self
            .strays
            .iter()
            .map(|stray| &stray.path)
            .filter(|path| is_on && is_among_patches(path))
        {
            match folder.read(path) {
                Ok(bytes) => files.insert(path, bytes.unwrap_or_default()),
                Err(error) => self.problems.push(Finding::new(Some(path), format!("{error:#}"))),
            }
        }
        let mut sources = String::new();
        for (path, bytes) in files.iter().filter(|(path, _)| paths::extension(path) == "pat") {
            let said = |message: String| Finding::new(Some(path), message);
            match self.editor.add_script(path, &files) {
                Ok(warnings) => self.warnings.extend(warnings.into_iter().map(said)),
                Err(errors) => {
                    self.problems.extend(errors.all().map(|error| said(error.message().into())))
                }
            }
            self.edits.push(Edit { path: path.into(), label: None, asset: None, added: true });
            sources += &text::decode(bytes).unwrap_or_default().to_ascii_lowercase();
        }
        let is_read = |path: &str| {
            let is_named = || sources.contains(&paths::split(path).1.to_ascii_lowercase());
            files.get(path).is_some() && (paths::extension(path) == "pat" || is_named())
        };
        self.strays.retain(|stray| !is_read(&stray.path));
        for stray in self.strays.iter_mut().filter(|stray| is_script(self.project, &stray.path)) {
            let advice = match is_on {
                true => format!(
                    "this script is not applied. Put it in {PATCHES}/, with a name that ends in .pat"
                ),
                false => format!(
                    "this script is not applied. Put it in {PATCHES}/, and run extract upgrade"
                ),
            };
            stray.advice = Some(advice);
        }
    }

    /// A map's own name is for editors. The game shows one from the EXE.
    pub(super) fn check_level_names(&mut self) {
        let game = &self.project.game;
        for edit in &self.edits {
            let Some((entry, Asset::Level(level))) = &edit.asset else { continue };
            if !matches!(game.read(entry), Ok(Asset::Level(old)) if old.name() != level.name()) {
                continue;
            }
            let shown = |asset: idformats::Result<Asset>| match asset {
                Ok(Asset::Settings(all)) => all
                    .items
                    .into_iter()
                    .find(|item| item.level == Some(entry.index()) && item.key == "name"),
                _ => None,
            };
            for table in
                game.program_entries().iter().filter(|table| table.kind() == Kind::Settings)
            {
                let now = shown(self.editor.read(table))
                    .filter(|now| Some(now) == shown(game.read(table)).as_ref());
                if let Some(Value::Text(name)) = now
                    .map(|now| now.value)
                    .filter(|name| *name != Value::Text(level.name().into()))
                {
                    let slot = entry.index();
                    let message = format!(
                        "the game does not show a map's name, and still calls this level {name:?}. Change name under [{slot}] in {PROGRAM}/levels.toml"
                    );
                    self.warnings.push(Finding::new(Some(&edit.path), message));
                }
            }
        }
    }
}

fn is_script(project: &Project, path: &str) -> bool {
    let has_command = || {
        let source =
            project.folder.read(path).ok().flatten().and_then(|bytes| text::decode(&bytes).ok());
        let opens = |line: &str| {
            ["%patch", "%ext ", "%level."].iter().any(|word| line.trim_start().starts_with(word))
        };
        source.is_some_and(|source| source.to_ascii_lowercase().lines().any(opens))
    };
    match paths::extension(path).as_str() {
        "pat" => true,
        "txt" | "patch" | "ck4" | "ck5" | "ck6" | "" => has_command(),
        _ => false,
    }
}
