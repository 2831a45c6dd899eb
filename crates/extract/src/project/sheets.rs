//! A mod's images on one sheet, and back.

use std::collections::BTreeMap;

use anyhow::{Context, Result, bail, ensure};
use idformats::asset::{Asset, Image};
use idformats::{Entry, Kind};
use serde_json::Value;

use super::Project;
use super::changes::Changes;
use super::layout::names;
use crate::formats::frames::{self, Frame, Layout};
use crate::formats::{Colors, Converter, Notes, animation, nearest, png, sprite_file, text};
use crate::paths;

/// An image that can be on a sheet.
struct Member<'a> {
    title: &'a str,
    entry: &'a Entry,
    /// As the manifest lists it.
    path: &'a str,
}

/// What a sheet changes.
#[derive(Default)]
pub struct Outcome {
    /// By the path that the manifest lists.
    pub images: Vec<(String, Vec<u8>)>,
    /// The files of figures in which an origin has moved.
    pub figures: BTreeMap<String, String>,
    pub frames: usize,
}

/// Of namesakes, only the first. Sprites come before pictures and walls.
fn members(project: &Project) -> Vec<Member<'_>> {
    let mut members: Vec<Member<'_>> = Vec::new();
    for kind in [Kind::Sprite, Kind::Wall, Kind::Picture, Kind::MaskedPicture] {
        for (file, record, path) in project.folder.manifest.assets() {
            let entry = project.entry(file, record).ok().filter(|entry| entry.kind() == kind);
            if let Some((entry, title)) = entry.and_then(|e| Some((e, animation::title(e)?)))
                && members.iter().all(|other| other.title != title)
            {
                members.push(Member { title, entry, path });
            }
        }
    }
    members
}

/// A sheet is transparent between its frames.
fn colors(converter: &Converter<'_>, members: &[&Member<'_>], sheet: &Image) -> Result<Colors> {
    let first = members.first().context("it has no frames")?;
    let palette = converter.game.palette(first.entry);
    if let Some(other) = members.iter().find(|m| converter.game.palette(m.entry) != palette) {
        bail!("{} and {} have different palettes. Give each a sheet", first.title, other.title);
    }
    Ok(Colors::new(palette, true, Some(sheet)).or(converter.edited_palette(first.entry)))
}

fn current(changes: &Changes<'_>, members: &[&Member<'_>]) -> Result<Vec<Asset>> {
    let read = |member: &&Member<'_>| {
        let part = changes.inventory.listed(member.path);
        if let Some(problem) = part.and_then(|part| changes.problem_in(part)) {
            bail!("{problem}");
        }
        Ok(changes.editor.read(member.entry)?)
    };
    members.iter().map(read).collect()
}

/// The PNG and the JSON for the images whose labels start with one of `starts`.
pub fn export(changes: &Changes<'_>, starts: &[String], file: &str) -> Result<(Vec<u8>, Value)> {
    let project = changes.project;
    let all = members(project);
    let mut chosen: Vec<&Member<'_>> = Vec::new();
    for start in starts {
        let starts_it =
            |member: &&Member<'_>| member.title.to_lowercase().starts_with(&start.to_lowercase());
        if !all.iter().any(|member| starts_it(&member)) {
            let stems = all.iter().flat_map(|Member { title, .. }| {
                title.match_indices('_').map(|(end, _)| &title[..end]).chain([*title])
            });
            let remedy = nearest::suggest(start, stems);
            let remedy = remedy.as_deref().unwrap_or("The preview lists them");
            bail!("no image's label starts with {start}. {remedy}");
        }
        let is_new = |member: &&Member<'_>| chosen.iter().all(|other| other.title != member.title);
        chosen.extend(all.iter().filter(starts_it).filter(is_new).collect::<Vec<_>>());
    }
    let row = |member: &Member<'_>| animation::of(member.entry).unwrap_or(member.title).to_owned();
    let mut rows: Vec<String> = chosen.iter().map(|member| row(member)).collect();
    chosen.sort_by_cached_key(|member| rows.iter().position(|other| *other == row(member)));
    rows = chosen.iter().map(|member| row(member)).collect();

    let assets = current(changes, &chosen)?;
    let durations = animation::durations(&project.game, &changes.editor);
    let frame = |i: usize| Frame {
        name: chosen[i].title,
        row: &rows[i],
        millis: durations.get(chosen[i].title).copied().unwrap_or(animation::USUAL_MILLIS),
        asset: &assets[i],
    };
    let (layout, json) = frames::arrange(&(0..chosen.len()).map(frame).collect::<Vec<_>>(), file)?;
    let sheet = layout.draw(&assets.iter().collect::<Vec<_>>());
    let colors = colors(&Converter::new(&project.game), &chosen, &sheet)?;
    Ok((png::write(&sheet, &colors)?, json))
}

/// `name` is the sheet's, for messages.
pub fn import(
    changes: &Changes<'_>,
    converter: &Converter<'_>,
    (name, bytes): (&str, &[u8]),
    layout: &Layout,
    warnings: &mut Vec<String>,
) -> Result<Outcome> {
    let project = changes.project;
    let all = members(project);
    let member = |cell: &frames::Cell| {
        all.iter().find(|member| member.title == cell.name).with_context(|| {
            format!(
                "this mod has no image {:.40}. Import it into the mod that it came from",
                cell.name
            )
        })
    };
    let members: Vec<&Member<'_>> = layout.cells.iter().map(member).collect::<Result<_>>()?;
    let assets = current(changes, &members)?;
    let sheet = read_sheet(changes, converter, (name, bytes), layout, &members, &assets, warnings)?;

    let mut outcome = Outcome { frames: members.len(), ..Outcome::default() };
    let mut trial = project.game.edit();
    for ((cell, member), old) in layout.cells.iter().zip(&members).zip(&assets) {
        let new = layout.cut(&sheet, cell, old).with_context(|| cell.name.clone())?;
        if new == *old {
            continue;
        }
        if let Err(error) = trial.set_unchecked(member.entry, &new) {
            bail!("{}: {}", cell.name, error.message());
        }
        outcome.images.push((member.path.into(), converter.write(member.entry, &new, "")?));
        if let (Asset::Sprite(old), Asset::Sprite(new)) = (old, &new)
            && let Some(origin) = new.origin.filter(|_| new.origin != old.origin)
        {
            let path = format!("{}/{}", paths::split(member.path).0, names::SPRITE_FILE);
            let file = match outcome.figures.remove(&path) {
                Some(file) => file,
                None => text::decode(&project.folder.read(&path)?.unwrap_or_default())?,
            };
            let file = sprite_file::with_origin(&file, names::number(member.entry), origin);
            outcome.figures.insert(path.clone(), file.context(path)?);
        }
    }
    Ok(outcome)
}

fn read_sheet(
    changes: &Changes<'_>,
    converter: &Converter<'_>,
    (name, bytes): (&str, &[u8]),
    layout: &Layout,
    members: &[&Member<'_>],
    assets: &[Asset],
    warnings: &mut Vec<String>,
) -> Result<Image> {
    crate::formats::media::check_pixels(layout.size, idformats::limits::PIXELS)?;
    let before = layout.draw(&assets.iter().collect::<Vec<_>>());
    let colors = colors(converter, members, &before)?;
    let mut notes = Notes::default();
    let account = changes.project.allowance.account(name);
    let sheet = converter.read_image(bytes, &colors, Some(&before), account, &mut notes)?;
    let (width, height) = layout.size;
    ensure!(
        (sheet.width(), sheet.height()) == layout.size,
        "it is {}x{}, and was exported as {width}x{height}. Give it that size again",
        sheet.width(),
        sheet.height()
    );
    warnings.extend(notes.warnings.iter().map(|warning| format!("{name}: {warning}")));
    if let Some(error) = notes.errors.first() {
        bail!("{}", error.replace("pack with", "import with"));
    }
    Ok(sheet)
}
