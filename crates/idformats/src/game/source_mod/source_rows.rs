//! Says what an engine's source needs for the added assets, besides their names in the headers.

use super::fit;
use super::updater::SourceNames;
use crate::asset::Value;
use crate::engine::fields::RECORDINGS;
use crate::engine::is_spear;
use crate::engine::region::ArchiveAsset;
use crate::game::{Editor, Entry, in_program};
use crate::{Engine, Format, Kind, TableKind};

/// The value in a level for the first row of Wolfenstein's table `statinfo`.
const FIRST_STATIC_OBJECT: u16 = 23;
/// The value for the first row after the stock ones in that table.
const FIRST_NEW_OBJECT: u16 = 72;
const FIRST_NEW_OBJECT_IN_SPEAR: u16 = 76;

/// How an engine's code uses the added assets of one kind.
struct Usage {
    format: Format,
    kind: Kind,
    advice: &'static str,
}

const EFFECT_USE: Usage =
    Usage { format: Format::Audio, kind: Kind::SoundPc, advice: "call SD_PlaySound" };
const KEEN_USES: &[Usage] = &[
    Usage {
        format: Format::Graphics,
        kind: Kind::Sprite,
        advice: "name it in a state, and have the level load it with CA_MarkGrChunk or in a lump",
    },
    Usage {
        format: Format::Graphics,
        kind: Kind::Picture,
        advice: "call CA_CacheGrChunk and then VWB_DrawPic",
    },
    EFFECT_USE,
    Usage {
        format: Format::Audio,
        kind: Kind::Music,
        advice: "put it into the table that StartMusic reads",
    },
];
const WOLFENSTEIN_USES: &[Usage] = &[
    Usage {
        format: Format::Graphics,
        kind: Kind::Picture,
        advice: "call VWB_DrawPic. If your engine has CA_CacheGrChunk, call that first",
    },
    EFFECT_USE,
    Usage {
        format: Format::Audio,
        kind: Kind::Music,
        advice: "put it into the table songs in wl_play",
    },
];

/// Lists the steps that are left to the modder. Each is a sentence, and any lines of code after it.
pub(super) fn list(editor: &Editor<'_>, names: &SourceNames) -> Vec<String> {
    let additions = Additions { editor, names };
    let mut steps = Vec::new();
    let mut uses = KEEN_USES;
    if editor.game.engine() == Engine::Wolfenstein {
        steps.extend(additions.static_objects());
        steps.extend(additions.recordings());
        uses = WOLFENSTEIN_USES;
    }
    steps.extend(additions.linked_tables());
    steps.extend(uses.iter().filter_map(|usage| additions.how_to_use(usage)));
    steps
}

struct Additions<'a> {
    editor: &'a Editor<'a>,
    names: &'a SourceNames,
}

impl Additions<'_> {
    /// Each added entry of one kind, with its place among the assets of that kind.
    fn of_kind(&self, format: Format, kind: Kind) -> Vec<(usize, &Entry)> {
        let entries = fit::entries(self.editor.game, format, kind).into_iter().enumerate();
        entries.filter(|(_, entry)| entry.addition().is_some()).collect()
    }

    fn name(&self, kind: Kind, position: usize) -> Option<&str> {
        self.names.get(&(kind, position)).map(String::as_str)
    }

    /// Names the additions of one kind and says how to use them, if there are any.
    fn how_to_use(&self, &Usage { format, kind, advice }: &Usage) -> Option<String> {
        let added = self.of_kind(format, kind);
        let names: Vec<&str> =
            added.iter().filter_map(|&(position, _)| self.name(kind, position)).collect();
        if names.is_empty() {
            None
        } else {
            Some(format!("To use {}, {advice}", names.join(" or ")))
        }
    }

    /// Says to link the tables, if the game's EXE holds any.
    fn linked_tables(&self) -> Option<String> {
        let tables = self.editor.game.archives.iter().flat_map(|archive| &archive.tables);
        let mut offset_tables = tables.filter(|table| table.kind == TableKind::Offsets);
        if !offset_tables.any(|table| table.places.iter().any(|place| place.in_executable)) {
            return None;
        }
        Some(
            "The old EXE does not fit the packed files. Make object files from the tables beside \
             it, and link the engine with those"
                .into(),
        )
    }

    /// The rows for the objects that added sprites have become.
    fn static_objects(&self) -> Option<String> {
        let sprites = self.of_kind(Format::Vswap, Kind::Sprite);
        let is_spear = is_spear(self.editor.game.id());
        let first_value = if is_spear { FIRST_NEW_OBJECT_IN_SPEAR } else { FIRST_NEW_OBJECT };
        let objects = self.editor.added_objects();
        let (last_value, _) = objects.last()?;

        let mut rows = String::new();
        let mut cases = String::new();
        for value in first_value..=*last_value {
            let object = objects.iter().find(|(object_value, _)| *object_value == value);
            let sprite =
                object.and_then(|(_, entry)| sprites.iter().find(|(_, added)| added == entry));
            match sprite.and_then(|&(position, _)| self.name(Kind::Sprite, position)) {
                Some(name) => {
                    rows += &format!("\n{{{name}}}, // object {value}");
                    cases += &format!("case {value}: ");
                }
                None => rows += "\n{SPR_STAT_0}, // unused",
            }
        }
        Some(format!(
            "In wl_act1, add to the table statinfo, before its {{-1}}:{rows}\n\
             In wl_game, give ScanInfoPlane those of these cases that it lacks:\n\
             {cases}SpawnStatic(x,y,tile-{FIRST_STATIC_OBJECT}); break;"
        ))
    }

    /// The rows that give each added recording to an effect.
    fn recordings(&self) -> Option<String> {
        let mut added = in_program::recordings(self.editor.game);
        added.retain(|recording| recording.file_number.is_none());
        if added.is_empty() {
            return None;
        }
        let mut rows = String::new();
        for ArchiveAsset { name: label, chunk: number, .. } in added {
            let mut effects = self.effects_that_play(&label);
            if effects.is_empty() {
                effects.push("YOUR_EFFECT");
            }
            for effect in effects {
                rows += &format!("\n{effect}, {number}, -1, // {label}");
            }
        }
        Some(format!(
            "In wl_main, add to the table wolfdigimap, before its LASTSOUND. For DOS, leave out the \
             -1:{rows}"
        ))
    }

    /// The names of the effects that have the recording's `label`, or that `recordings.toml` gives
    /// that recording.
    fn effects_that_play(&self, label: &str) -> Vec<&str> {
        let settings = self.editor.edited_settings(RECORDINGS);
        let is_given_to = |effect: &str| {
            let mut items = settings.iter().flat_map(|settings| &settings.edited.items);
            items.any(|item| item.key == effect && item.value == Value::Text(label.into()))
        };
        let mut names = Vec::new();
        let effects = fit::entries(self.editor.game, Format::Audio, Kind::SoundPc);
        for (position, effect) in effects.into_iter().enumerate() {
            let key =
                effect.label.or(effect.name()).map_or(format!("effect_{position}"), Into::into);
            if key == label || is_given_to(&key) {
                names.extend(self.name(Kind::SoundPc, position));
            }
        }
        names
    }
}
