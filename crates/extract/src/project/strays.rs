//! Files that the manifest does not know: new assets, songs with the other extension, and mistakes.

use idformats::{Entry, Kind, State};

use super::{Project, naming};
use crate::convert::MUSIC_RATES;
use crate::paths;

#[derive(Default)]
pub struct Unlisted<'a> {
    /// Files that fill an empty slot.
    pub added: Vec<(&'a str, &'a Entry)>,
    /// Songs that stand in for a listed one, with that one's path.
    pub stand_ins: Vec<(&'a str, &'a str)>,
    pub strays: Vec<Stray>,
}

/// A file that `pack` does not read.
#[derive(Debug, serde::Serialize)]
pub struct Stray {
    pub path: String,
    /// What to do about it, if it looks like an edit.
    pub advice: Option<String>,
}

fn extensions(kind: Kind) -> Vec<&'static str> {
    match kind {
        Kind::Picture | Kind::MaskedPicture | Kind::Sprite | Kind::Wall => vec!["png"],
        Kind::SoundPc | Kind::SoundAdlib => vec!["toml"],
        Kind::Music => MUSIC_RATES.map(|(extension, _)| extension).to_vec(),
        Kind::Level => vec!["tmx"],
        _ => Vec::new(),
    }
}

pub fn sort(project: &Project) -> Unlisted<'_> {
    let mut unlisted = Unlisted::default();
    for path in project.folder.unlisted() {
        let (folder, number, extension) =
            (paths::split(path).0, naming::number_in(path), paths::extension(path));
        let listed = project.folder.manifest.files().map(|(listed, _)| listed);
        let mut twins = listed.filter(|listed| {
            number.is_some()
                && paths::split(listed).0 == folder
                && naming::number_in(listed) == number
        });
        let is_music = |extension: &str| extensions(Kind::Music).contains(&extension);
        let is_free_slot = |entry: &&Entry| {
            matches!(entry.state(), State::Absent | State::Damaged)
                && Some(entry.index()) == number
                && extensions(entry.kind()).contains(&extension.as_str())
                && naming::folder(&project.game, entry) == folder
        };
        let advice = match (twins.next(), project.game.entries().iter().find(is_free_slot)) {
            (Some(twin), _) if is_music(&extension) && is_music(&paths::extension(twin)) && paths::extension(twin) != extension => {
                unlisted.stand_ins.push((path, twin));
                continue;
            }
            (Some(twin), _) => Some(format!("pack reads {twin}, not this file. To use it, save it under that name")),
            (_, Some(entry)) => match unlisted.added.iter().find(|(_, other)| *other == entry) {
                Some((first, _)) => Some(format!("{first} fills that slot already. Give this file another number")),
                None => {
                    unlisted.added.push((path, entry));
                    continue;
                }
            },
            _ if extension == "tmx" => Some("pack does not read it. A new level goes in levels/, and its name starts with a free slot's number".into()),
            _ if path.starts_with(naming::ORIGINAL) => Some("it is no part of the original game, so pack leaves it out".into()),
            _ if number.is_some() && !folder.is_empty() => Some("the game has no free slot of that number and kind, so pack does not read it".into()),
            _ => None,
        };
        unlisted.strays.push(Stray { path: path.into(), advice });
    }
    unlisted
}
