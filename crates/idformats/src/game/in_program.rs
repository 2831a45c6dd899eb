//! What lives in the game's own EXE, as entries.

use std::ops::Range;

use super::codec::{Codec, Embedded};
use super::script::{Effect, Loader, Step};
use super::{Entry, Game, Location, State, labels};
use crate::asset::Asset;
use crate::ckpatch::{self, Dialect};
use crate::corrections::Corrections;
use crate::engine::Section;
use crate::engine::region::{self, Contents, Item, Known, Output, Region};
use crate::exe::Memory;
use crate::{Error, Files, Kind, Result, Revision, Table};

pub(super) struct InProgram {
    /// The name of the EXE.
    pub file: String,
    pub stock: Memory,
    /// With the script's patches.
    pub now: Memory,
    pub contents: Contents,
    pub entries: Vec<Entry>,
    /// For each entry, its region and its place among that one's items.
    places: Vec<(usize, usize)>,
    /// The files that the script loads, by region.
    pub loaded: Vec<(usize, String)>,
}

impl Game {
    /// What there is to edit in the EXE: texts and figures, the palette, art and sounds, and the
    /// files that the script loads over it. They are read and set like [`entries`](Self::entries).
    pub fn program_entries(&self) -> &[Entry] {
        self.program().map_or(&[], |program| &program.entries)
    }

    pub(super) fn program(&self) -> Option<&InProgram> {
        self.program.get_or_init(|| InProgram::find(self)).as_ref()
    }

    pub(super) fn tables(&self) -> impl Iterator<Item = &Table> {
        self.archives.iter().flat_map(|archive| &archive.tables)
    }

    /// Whether a file of the game holds a table of an archive.
    pub(super) fn is_table_file(&self, file: &str) -> bool {
        self.tables().flat_map(|table| &table.places).any(|place| place.file == file)
    }

    /// The spans in which the game's own EXE holds a copy of `table`.
    pub(super) fn spans_in_program(&self, table: &Table) -> impl Iterator<Item = Range<usize>> {
        let exe_name = self.executable().map(|(name, _)| name);
        table
            .places
            .iter()
            .filter(move |place| place.in_executable && Some(place.file.as_str()) == exe_name)
            .map(|place| place.offset..place.offset + table.bytes.len())
    }
}

impl InProgram {
    fn find(game: &Game) -> Option<Self> {
        let (file, executable) = game.executable()?;
        let stock = executable.memory().ok()?;
        let assets = known_assets(game);
        let look = |now: &Memory, corrections| search(game, &stock, now, &assets, corrections);
        let latest = Revision::default().into();
        let mut program = Self {
            file: file.into(),
            stock: stock.clone(),
            now: stock.clone(),
            contents: look(&stock, latest),
            entries: Vec::new(),
            places: Vec::new(),
            loaded: Vec::new(),
        };
        let steps = program.steps(game, &game.files);
        if !steps.is_empty() {
            program.now = program.patched(&steps)?;
            program.contents = look(&program.now, latest);
        }
        if !game.corrections.scripts_are_read_as_by_loaders {
            let misread = program.patched(&program.misread_steps(game))?;
            program.contents.show_as(look(&misread, game.corrections));
        }
        program.add_loaded_files(game, &steps);
        Some(program.listed(game))
    }

    /// What this game would show of an EXE that has been patched to `now`.
    pub fn contents_of(&self, game: &Game, now: &Memory) -> Contents {
        let mut contents = search(game, &self.stock, now, &known_assets(game), game.corrections);
        contents.regions.append(&mut contents.later);
        contents
    }

    /// What the followed script does, with these files.
    pub fn steps(&self, game: &Game, files: &Files) -> Vec<Step> {
        let Some(script) = &game.identity.script else { return Vec::new() };
        self.loader(game, files, script.dialect).run(&script.file, &script.commands).0
    }

    pub fn loader<'a>(&'a self, game: &'a Game, files: &'a Files, dialect: Dialect) -> Loader<'a> {
        let memory = &self.stock;
        let level_slots = &self.contents.level_slots;
        let version = game.script_version();
        Loader { id: game.id(), version, memory, level_slots, files, dialect }
    }

    fn patched(&self, steps: &[Step]) -> Option<Memory> {
        let mut memory = self.stock.clone();
        steps.iter().filter_map(Step::patch).try_for_each(|patch| memory.apply(patch)).ok()?;
        Some(memory)
    }

    /// The steps of the script, as the revisions before the third misread it.
    fn misread_steps(&self, game: &Game) -> Vec<Step> {
        let Some(script) = &game.identity.script else { return Vec::new() };
        let mut commands = ckpatch::read(&script.file, &script.text, Dialect::LikeC, &game.files);
        commands.retain(|command| command.name != "level.hint");
        self.loader(game, &game.files, Dialect::LikeC).run(&script.file, &commands).0
    }

    fn add_loaded_files(&mut self, game: &Game, steps: &[Step]) {
        for step in steps {
            let Ok(Effect::File(_, file)) = &step.effect else { continue };
            if !game.is_table_file(file) && self.loaded.iter().all(|(_, other)| other != file) {
                let asset = Asset::Raw(game.files.get(file).unwrap_or_default().to_vec());
                let write = |assets: &[&Asset], _: &mut Output<'_>| match assets[0] {
                    Asset::Raw(_) => Ok(()),
                    _ => Err(region::wrong_asset()),
                };
                self.loaded.push((self.contents.regions.len(), file.clone()));
                self.contents
                    .regions
                    .push(Region::new(vec![Item::new(file, Kind::Raw, asset)], write));
            }
        }
    }

    fn listed(mut self, game: &Game) -> Self {
        self.contents.regions.append(&mut self.contents.later);
        if !game.corrections.program_is_editable {
            self.contents.regions = Vec::new();
            self.contents.tile_properties = None;
        }
        for (number, region) in self.contents.regions.iter().enumerate() {
            for (place, item) in region.items.iter().enumerate() {
                self.places.push((number, place));
                self.entries.push(Entry {
                    location: Location::Program,
                    file: self.file.as_str().into(),
                    index: self.entries.len(),
                    count: 1,
                    name: Some(item.name.clone()),
                    label: None,
                    state: State::Present,
                    codec: Codec::Embedded(Embedded { kind: item.kind, depth: item.depth }),
                });
            }
        }
        if let Some(known) = game.family().labels(game.id()) {
            labels::label_section(&mut self.entries, known, Section::Effect, |entry| {
                entry.kind() == Kind::SoundPc
            });
        }
        self
    }

    /// An entry's region, and its place there.
    pub fn place(&self, entry: &Entry) -> Result<(usize, usize)> {
        let own = self.entries.get(entry.index).filter(|own| *own == entry);
        own.map(|_| self.places[entry.index])
            .ok_or_else(|| Error::invalid("the entry is another game's"))
    }

    pub fn read(&self, entry: &Entry) -> Result<Asset> {
        let (region, place) = self.place(entry)?;
        Ok(self.contents.regions[region].items[place].asset.clone())
    }

    /// The number of a region's entry.
    pub fn index(&self, place: (usize, usize)) -> usize {
        self.places.iter().position(|other| *other == place).unwrap_or(0)
    }
}

/// Has the game's family look for what it knows in the EXE `stock`, which a script has made `now`.
fn search(
    game: &Game,
    stock: &Memory,
    now: &Memory,
    assets: &[Known],
    corrections: Corrections,
) -> Contents {
    let palette = game.palette_place().map(|place| place.offset);
    game.family().program(&region::Program {
        stock,
        now,
        id: game.id(),
        palette,
        assets,
        corrections,
    })
}

/// Of each kind, those of the first archive that has any.
fn known_assets(game: &Game) -> Vec<Known> {
    let of_kind = |kind: Kind| {
        let mut all = game.entries.iter().filter(move |entry| entry.kind() == kind).peekable();
        let first = all.peek().map(|entry| entry.location);
        all.filter(move |entry| Some(entry.location) == first)
    };
    let known = |entry: &Entry| Known {
        kind: entry.kind(),
        chunk: entry.index,
        name: entry.label.or(entry.name()).unwrap_or_default().into(),
    };
    [Kind::Sprite, Kind::SoundPc, Kind::Music].into_iter().flat_map(of_kind).map(known).collect()
}
