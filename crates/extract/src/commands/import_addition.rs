//! `extract import --add`: converts a file to an asset that the game did not come with.

use anyhow::{Result, ensure};
use idformats::asset::Asset;
use idformats::{Addition, Engine, Entry, Game, Kind};

use crate::formats::{media, sprite_file, text};
use crate::import::job::{Converted, Job};
use crate::project::inventory::FiguresPlace;
use crate::project::transaction::{FileChanges, Transaction};
use crate::project::{Project, added_tiles, additions};
use crate::{paths, ui};

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum AddedKind {
    /// A wall of Wolfenstein. Its dark side is derived from it
    Wall,
    /// A sprite, for an object or a state
    Sprite,
    /// A picture, for a port
    Picture,
    /// A digitised sound of Wolfenstein, for an effect to play
    Recording,
    /// A sound effect for the AdLib and the PC speaker, for a port
    Effect,
    /// A song, for a port
    Song,
}

/// Gives the mod's game a slot for a new asset, after all others of its kind.
pub fn make_room(project: &mut Project, kind: AddedKind, label: &str) -> Result<Addition> {
    ensure!(
        project.corrections().reads_added_files,
        "this mod is from a release that could not add assets. First run: extract upgrade {}",
        paths::quoted(&project.folder.root)
    );
    let kind = match kind {
        AddedKind::Wall => Kind::Wall,
        AddedKind::Sprite => Kind::Sprite,
        AddedKind::Picture => Kind::Picture,
        AddedKind::Recording => Kind::SoundDigital,
        AddedKind::Effect => additions::EFFECT,
        AddedKind::Song => Kind::Music,
    };
    let number = project.game.next_addition_number(kind);
    let addition = Addition::new(kind, number, &label.to_ascii_lowercase());
    project.game.add(addition.clone())?;
    Ok(addition)
}

/// Converts the imported file to the new asset, and gives the lines to print.
pub fn add(
    project: &Project,
    job: &Job<'_>,
    addition: &Addition,
    transaction: &mut Transaction<'_>,
) -> Result<Vec<String>> {
    ensure!(
        job.format.medium().can_become(addition.kind),
        "the file is {}, which cannot become that kind of asset. {}",
        job.format.name(),
        media::how_to_make(addition.kind)
    );
    let game = &project.game;
    let mut entries: Vec<&Entry> =
        game.entries().iter().filter(|entry| entry.addition() == Some(addition)).collect();
    // Both forms of an effect are written, but a wall's dark side is derived when it is packed.
    entries.dedup_by_key(|entry| entry.kind());

    let mut files = FileChanges::new();
    let mut lines = Vec::new();
    for entry in entries {
        let path = additions::path_for(game, entry);
        let Converted { asset, remark } =
            ui::with_warnings(|warnings| job.convert(entry, None, &path, warnings))?;
        job.check_packs(entry, &asset)?;
        files.insert(path.clone(), Some(job.converter.write(entry, &asset, &path)?));
        lines.push(format!("Added {path} from {}{remark}", job.format.name()));
        lines.extend(write_figures(project, entry, &asset, &path, transaction)?);
    }
    added_tiles::follow(project, &files, transaction)?;
    transaction.extend(files);
    lines.push(how_to_use(game, addition));
    Ok(lines)
}

/// Gives an added sprite a section in `sprites.toml`, if the game's sprites have figures and it has
/// none yet. Gives a line that says so.
fn write_figures(
    project: &Project,
    entry: &Entry,
    asset: &Asset,
    path: &str,
    transaction: &mut Transaction<'_>,
) -> Result<Option<String>> {
    let Some(FiguresPlace { path, key }) = FiguresPlace::for_added(entry, path) else {
        return Ok(None);
    };
    let Some(path) = project.folder.find(&path) else { return Ok(None) };
    let Some(bytes) = project.folder.read(path)? else { return Ok(None) };
    let source = text::decode(&bytes)?;
    if sprite_file::has_section(&source, &key) {
        return Ok(None);
    }

    // The game gives a new sprite the figures that suit its image.
    let mut editor = project.game.edit();
    editor.set_unchecked(entry, asset)?;
    let Asset::Sprite(sprite) = editor.read(entry)? else { return Ok(None) };
    let Some(section) = sprite_file::write_section(&key, None, &sprite) else { return Ok(None) };
    transaction.put(path, text::encode_like(&(source + &section), &bytes));
    Ok(Some(format!("Its origin and hitbox are under [{key}] in {path}")))
}

/// Says how the modder gets the new asset into the game.
fn how_to_use(game: &Game, addition: &Addition) -> String {
    let Addition { kind, number, label, .. } = addition;
    let is_keen = game.engine() == Engine::Keen;
    match kind {
        // An unknown game has no settings for its engine, and no port.
        _ if game.title().is_none() => {
            "To use it, pack with --headers and the folder of the game's source".into()
        }
        Kind::Wall => format!("Tiled now offers it as wall {number}"),
        Kind::Sprite if is_keen => format!(
            "To use it, give a state the sprite \"{label}\" in program/states.toml, and pack for \
             Omnispeak"
        ),
        Kind::Sprite => format!(
            "To use it, write sprite = \"{label}\" in program/objects.toml or program/states.toml. \
             For a port, you can also place it in Tiled as a new object"
        ),
        Kind::SoundDigital => {
            format!("To use it, give an effect the value \"{label}\" in program/recordings.toml")
        }
        Kind::Music => {
            format!(
                "To use it, give a level the song \"{label}\" in program/levels.toml, and pack for a port"
            )
        }
        _ if is_keen => "The game for DOS cannot take it, so pack for Omnispeak".into(),
        _ => "The game for DOS cannot take it, so pack for a port".into(),
    }
}
