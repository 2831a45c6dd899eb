//! Which of a mod's files a path or label means.

use anyhow::{Result, bail, ensure};
use idformats::{Entry, Kind};

use super::strays;
use crate::formats::media::{self, Format};
use crate::formats::nearest;
use crate::paths;
use crate::project::Project;
use crate::project::layout::manifest;

pub struct Destination<'a> {
    pub entry: &'a Entry,
    pub path: String,
    /// Other files for the same slot.
    pub rivals: Vec<&'a str>,
    /// Whether it is a wall's dark side, which is made along with the light one.
    pub is_shaded: bool,
}

/// `spellings` are in lower case. A label may mean both forms of an effect.
pub fn find<'a>(
    project: &'a Project,
    shown: &str,
    spellings: &[String],
    format: Format,
) -> Result<Vec<Destination<'a>>> {
    let unlisted = strays::sort(project);
    let is_named = |name: &str| spellings.contains(&name.to_ascii_lowercase());
    let mut found = Vec::new();
    for (file, record) in project.folder.manifest.chunks() {
        let Some(listed) = record.path.as_deref() else { continue };
        let mut rivals: Vec<&str> = unlisted
            .stand_ins
            .iter()
            .filter(|(_, namesake)| *namesake == listed)
            .map(|(path, _)| *path)
            .collect();
        let sheet = record.name.as_deref().filter(|_| record.kind == manifest::Kind::Tiles);
        let wall = record.label.as_deref().filter(|_| record.kind == manifest::Kind::Wall);
        let light = wall.and_then(|label| label.strip_suffix("_light"));
        // The light side's own label leaves a dark side alone that has been edited.
        let is_shaded = wall.and_then(|label| label.strip_suffix("_dark")).is_some_and(|stem| {
            let is_free = rivals.is_empty() && project.is_untouched(listed);
            is_named(stem) || (is_named(&format!("{stem}_light")) && is_free)
        });
        let names = [Some(listed), record.label.as_deref(), sheet, light];
        if is_shaded || rivals.iter().copied().chain(names.into_iter().flatten()).any(is_named) {
            // A renamed file keeps its name.
            let is_gone = project.folder.find(listed).is_none();
            let renamed = rivals
                .iter()
                .position(|path| is_gone && paths::extension(path) == paths::extension(listed));
            let path = renamed
                .map_or(project.folder.find(listed).unwrap_or(listed), |i| rivals.remove(i))
                .into();
            found.push(Destination {
                entry: project.entry(file, record)?,
                path,

                rivals,
                is_shaded,
            });
        }
    }
    let free = spellings
        .iter()
        .filter(|path| paths::stays_inside(path))
        .find_map(|path| Some((strays::free_slot(project, path)?, path)));
    if let Some((entry, path)) = free
        .filter(|(_, path)| found.is_empty() && !["bmp", "gif"].contains(&&*paths::extension(path)))
    {
        let path = project.folder.find(path).unwrap_or(path).to_owned();
        let rivals = unlisted
            .added
            .iter()
            .filter(|(own, other)| *other == entry && *own != path)
            .map(|(own, _)| *own)
            .collect();
        found.push(Destination { entry, path, rivals, is_shaded: false });
    }
    let Some((first, kind)) = found.first().map(|first| (first.path.clone(), first.entry.kind()))
    else {
        let manifest = &project.folder.manifest;
        let names =
            manifest.assets().flat_map(|(_, record, path)| [record.label.as_deref(), Some(path)]);
        let remedy = nearest::suggest(shown, names.flatten());
        bail!(
            "{shown} is no file, label or free slot of this mod. {}",
            remedy.as_deref().unwrap_or("The preview lists them")
        );
    };
    found.retain(|destination| format.medium().can_become(destination.entry.kind()));
    ensure!(
        !found.is_empty(),
        "the file is {}, which cannot become {first}. {}",
        format.name(),
        media::how_to_make(kind)
    );
    let is_effect = |destination: &Destination<'_>| {
        matches!(destination.entry.kind(), Kind::SoundPc | Kind::SoundAdlib)
    };
    if let [a, b, ..] = &found[..]
        && !found.iter().all(is_effect)
        && !(found.len() == 2 && b.is_shaded)
    {
        bail!("{shown} is the label of both {} and {}. Give one of these paths", a.path, b.path);
    }
    Ok(found)
}
