//! Finds the files of Keen 1 to 3, under their stock names or where a script puts them.

use super::content::{Content, Holds, VorticonsContent};
use super::names::{GRAPHICS, SCREENS, TEXTS};
use super::sources::{Sources, missing_from_script};
use crate::archive::latch::{Half, Names, Planes};
use crate::archive::level_files::LevelFiles;
use crate::archive::single::Single;
use crate::archive::sound_bank::Bank;
use crate::limits::Allowance;
use crate::{Archive, Format, Result};

/// A level's name has two digits.
const LEVELS: usize = 100;

/// Each archive, or why it does not open, with the format that `--only` knows it by.
pub(super) fn open(
    sources: &Sources<'_>,
    id: &str,
    allowance: &Allowance,
) -> Vec<(Format, Result<(Archive, Content)>)> {
    let finder = Finder { sources, id };
    let mut opened = Vec::new();
    match finder.graphics() {
        Ok(names) => {
            for (half, holds) in [(Half::Latch, Holds::Latch), (Half::Sprites, Holds::Sprites)] {
                let name = &names[1 + half as usize];
                if sources.files.get(name).is_some() {
                    let archive = Planes::open(half, &names, sources.files, allowance)
                        .map_err(|error| error.in_file(name));
                    opened.push((
                        Format::Graphics,
                        archive.map(|(mut archive, own)| {
                            archive.redirected = [0, 1 + half as usize]
                                .map(|i| (names[i].clone(), finder.stock(GRAPHICS[i])))
                                .into();
                            (archive, content(holds, own))
                        }),
                    ));
                }
            }
        }
        Err(error) => opened.push((Format::Graphics, Err(error))),
    }
    for (stems, single, holds) in
        [(&SCREENS[..], Single::Spans, Holds::Screen), (&TEXTS, Single::Plain, Holds::Text)]
    {
        for (stem, (name, data)) in stems.iter().filter_map(|stem| Some((stem, finder.file(stem)?)))
        {
            let has_lost_returns =
                single == Single::Plain && data.contains(&b'\n') && !data.contains(&b'\r');
            let doubt = has_lost_returns.then(|| {
                "its line ends have lost their CR, so the game shows it wrongly. Any edit \
                 mends that"
                    .into()
            });
            let content = Content::Vorticons(VorticonsContent {
                holds,
                names: vec![stem.to_string()],
                doubt,
            });
            let archive = single.open(name, data, allowance);
            opened.push((Format::Graphics, archive.map(|archive| (archive, content))));
        }
    }
    if let Some((name, data)) = finder.file("SOUNDS") {
        let bank = Bank::read(data).map_err(|error| error.in_file(name)).map(|read| {
            let names = read.0.names();
            (Archive::new(name, Format::Audio, read), content(Holds::Sounds, names))
        });
        opened.push((Format::Audio, bank));
    }
    let names: Vec<String> = (0..LEVELS).map(|number| finder.level(number)).collect();
    if names.iter().any(|name| sources.files.get(name).is_some()) {
        let levels =
            LevelFiles::open(&finder.stock("LEVELnn"), names.clone(), sources.files, allowance);
        opened.push((
            Format::Maps,
            levels.map(|mut archive| {
                let stock = (0..LEVELS).map(|number| finder.stock(&format!("LEVEL{number:02}")));
                archive.redirected = names.into_iter().zip(stock).collect();
                (archive, content(Holds::Levels, Vec::new()))
            }),
        ));
    }
    opened
}

fn content(holds: Holds, names: Vec<String>) -> Content {
    Content::Vorticons(VorticonsContent { holds, names, doubt: None })
}

struct Finder<'a, 'b> {
    sources: &'a Sources<'b>,
    id: &'a str,
}

impl<'a> Finder<'a, '_> {
    fn stock(&self, stem: &str) -> String {
        format!("{stem}.{}", self.id)
    }

    fn file(&self, stem: &str) -> Option<(&'a str, &'a [u8])> {
        self.sources.files.find(&self.stock(stem))
    }

    /// A name as the game's folder spells it.
    fn spelt(&self, name: String) -> String {
        self.sources.files.find(&name).map_or(name.clone(), |(own, _)| own.into())
    }

    fn graphics(&self) -> Result<Names> {
        let [head, latch, sprites] = GRAPHICS.map(|stem| {
            let command = stem.to_ascii_lowercase();
            match self
                .sources
                .script
                .and_then(|script| Some((script, script.load_for(&command)?.file)))
            {
                Some((script, file)) if self.sources.files.get(&file).is_none() => {
                    Err(missing_from_script(script, &command, &file))
                }
                scripted => Ok(self.spelt(scripted.map_or(self.stock(stem), |(_, file)| file))),
            }
        });
        Ok([head?, latch?, sprites?])
    }

    fn level(&self, number: usize) -> String {
        let stock = self.stock(&format!("LEVEL{number:02}"));
        let Some(script) = self.sources.script else { return self.spelt(stock) };
        let in_folder = script.load_for("level.dir").map(|load| {
            format!("{}/{stock}", load.file.trim_end_matches('/'))
                .trim_start_matches('/')
                .to_owned()
        });
        self.spelt(script.level_file(number).or(in_folder).unwrap_or(stock))
    }
}
