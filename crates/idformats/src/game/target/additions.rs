//! Decides which targets take which additions, and refuses the others.

use super::check_support;
use crate::asset::sprite::Canvas;
use crate::game::{Editor, Entry, PackOptions, Target};
use crate::{Error, Kind};

/// The ports that take additions which the game's own EXE does not, in the order in which they are
/// proposed.
const PORTS: [Port; 3] = [
    Port { target: Target::Omnispeak, flags: "--target omnispeak --port PROGRAM", takes: |_| true },
    Port {
        target: Target::Wolf4Sdl,
        flags: "--target wolf4sdl",
        // Its source has to be changed in several places for a wall past those of DOS.
        takes: |kind| kind != Kind::Wall,
    },
    Port {
        target: Target::EcWolf,
        flags: "--target ecwolf",
        // Nothing in a pk3 would show an added picture, or play an added effect.
        takes: |kind| matches!(kind, Kind::Wall | Kind::Music),
    },
];

struct Port {
    target: Target,
    /// The flags with which `pack` is told to pack for the port.
    flags: &'static str,
    /// Whether the port takes the additions of this kind that DOS does not.
    takes: fn(Kind) -> bool,
}

impl<'a> Editor<'a> {
    /// An error for each addition that the target cannot take.
    pub(in crate::game) fn refusals_of_additions(&self, options: &PackOptions) -> Vec<Error> {
        if options.rebuilds_engine {
            return Vec::new();
        }
        let port = PORTS.iter().find(|port| port.target == options.target);
        let mut refusals = Vec::new();
        for entry in self.additions_past_dos() {
            if !port.is_some_and(|port| (port.takes)(entry.kind())) {
                refusals.push(self.refusal(entry, options.target));
            }
        }
        refusals
    }

    /// Options with which these edits can be packed, whichever target their additions need. This
    /// serves the command line, and is not part of the API.
    #[doc(hidden)]
    pub fn options_for_any_target(&self) -> PackOptions {
        let rebuilds_engine = !self.additions_past_dos().is_empty();
        let mut sides = self.game.entries.iter().filter_map(Entry::canvas_side);
        let has_large_art = sides.next().is_some_and(|side| side > Canvas::STOCK.side);
        let target = if has_large_art { Target::Wolf4Sdl } else { Target::Dos };
        PackOptions { target, rebuilds_engine, ..PackOptions::default() }
    }

    /// The filled additions that the game's own EXE cannot take, and the sheets that gain tiles.
    fn additions_past_dos(&self) -> Vec<&'a Entry> {
        let mut entries = Vec::new();
        for entry in &self.game.entries {
            let is_past_dos = match entry.addition() {
                Some(addition) if self.is_filled(entry) => {
                    let growth = self.game.growth(addition.kind);
                    let max_number = growth.and_then(|growth| growth.max_number_in_dos);
                    max_number.is_none_or(|max_number| addition.number > max_number)
                }
                _ => self.added_tile_count(entry) > 0,
            };
            if is_past_dos {
                entries.push(entry);
            }
        }
        entries
    }

    fn refusal(&self, entry: &Entry, target: Target) -> Error {
        let kind = entry.kind();
        let growth = self.game.growth(kind);
        let what = match growth.and_then(|growth| growth.max_number_in_dos) {
            Some(max_number) => format!("a wall past {max_number}"),
            None => added_kind(kind).into(),
        };

        let mut remedies = Vec::new();
        for port in &PORTS {
            if (port.takes)(kind) && check_support(self.game, port.target).is_ok() {
                remedies.push(format!("pack with {}", port.flags));
            }
        }
        remedies.push("pack with --headers for an engine that you compile yourself".into());
        let message = format!(
            "{} cannot take {what}. To keep it, {}",
            target.runner(),
            remedies.join(", or ")
        );
        Error::unsupported(message).in_file(&entry.file).in_chunk(entry.index)
    }
}

/// What a message calls an addition of this kind.
fn added_kind(kind: Kind) -> &'static str {
    match kind {
        Kind::Tiles => "the tiles that a taller sheet adds",
        Kind::Sprite => "an added sprite",
        Kind::Wall => "an added wall",
        Kind::SoundDigital => "an added recording",
        Kind::Picture => "an added picture",
        Kind::Music => "an added song",
        _ => "an added sound effect",
    }
}
