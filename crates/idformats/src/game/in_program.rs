//! Searches the game's own EXE, and lists what can be edited there as entries.
//!
//! The game's family does the searching. It returns regions, each of which is a group of items
//! that share their room in the EXE. Each item becomes one entry.

use std::ops::Range;

use super::additions::Origin;
use super::codec::{Codec, Embedded};
use super::script::{Effect, Loader, Step};
use super::{Entry, Game, Location, State, foreign_entry, labels};
use crate::archive::vswap::Vswap;
use crate::asset::Asset;
use crate::ckpatch::{self, Dialect};
use crate::corrections::Corrections;
use crate::engine::Section;
use crate::engine::region::{self, ArchiveAsset, Contents, Output, Region, RegionAsset};
use crate::exe::Memory;
use crate::{Files, Kind, Result, Revision, Table};

/// The game's own EXE, with everything that was found in it.
pub(super) struct GameProgram {
    /// The file name of the EXE.
    pub file: String,
    /// The EXE as DOS loads it.
    pub stock: Memory,
    /// The EXE after the game's script has patched it. Without a script, it equals `stock`.
    pub patched: Memory,
    pub contents: Contents,
    pub entries: Vec<Entry>,
    /// For each entry, the item that it stands for. The ids are in ascending order.
    item_ids: Vec<ItemId>,
    pub loaded_files: Vec<LoadedFile>,
}

/// Names one item among the regions of a [`GameProgram`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct ItemId {
    /// The number of the region.
    pub region: usize,
    /// The position among that region's items.
    pub position: usize,
}

impl ItemId {
    pub fn first_in(region: usize) -> Self {
        Self { region, position: 0 }
    }
}

/// A file that the game's script loads over the EXE, and that holds no table.
pub(super) struct LoadedFile {
    pub name: String,
    /// The number of the region whose only item is the file's bytes.
    pub region: usize,
}

impl Game {
    /// Everything in the EXE that can be edited: texts and figures, the palette, art and sounds,
    /// and the files that the game's script loads over it.
    ///
    /// These entries are read and set like those from [`entries`](Self::entries). The first call
    /// searches the EXE. The list is empty if the game has no DOS executable.
    pub fn program_entries(&self) -> &[Entry] {
        self.program().map_or(&[], |program| &program.entries)
    }

    /// The game's own EXE, which is searched on the first call.
    pub(super) fn program(&self) -> Option<&GameProgram> {
        self.program.get_or_init(|| GameProgram::open(self)).as_ref()
    }

    /// The chunk number by which the game's own EXE knows `entry`. That EXE knows nothing of the
    /// chunks that a grown archive has gained in front of it.
    pub(super) fn index_in_program(&self, entry: &Entry) -> usize {
        let has_moved_entry = |other: &&Entry| {
            other.origin == Origin::Grown
                && other.location == entry.location
                && other.index < entry.index
        };
        entry.index - self.entries.iter().filter(has_moved_entry).count()
    }

    /// The tables of all archives.
    pub(super) fn tables(&self) -> impl Iterator<Item = &Table> {
        self.archives.iter().flat_map(|archive| &archive.tables)
    }

    /// Whether the game's file of this name holds a table of an archive.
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

impl GameProgram {
    /// Searches the game's EXE. Returns `None` if it has none that can be loaded as DOS would.
    fn open(game: &Game) -> Option<Self> {
        let (file, executable) = game.executable()?;
        // This fails if the EXE is no DOS program, or has no whole list of relocations. Then
        // `missing_program_files` tells the modder what is lacking.
        let stock = executable.memory().ok()?;
        let assets = assets_the_program_may_name(game);
        let latest: Corrections = Revision::default().into();

        // The stock EXE is searched first, since a script needs the places of the levels' texts.
        let mut program = Self {
            file: file.into(),
            stock: stock.clone(),
            patched: stock.clone(),
            contents: search(game, &stock, &stock, &assets, latest),
            entries: Vec::new(),
            item_ids: Vec::new(),
            loaded_files: Vec::new(),
        };
        let steps = program.steps(game, &game.files);
        if !steps.is_empty() {
            program.patched = program.stock_after(&steps)?;
            program.contents = search(game, &stock, &program.patched, &assets, latest);
        }

        // The files of an old mod show the EXE as its script was read then.
        if !game.corrections.scripts_are_read_as_by_loaders {
            let misread = program.stock_after(&program.misread_steps(game))?;
            program.contents.show_as(search(game, &stock, &misread, &assets, game.corrections));
        }

        program.add_loaded_files(game, &steps);
        program.contents.regions.append(&mut program.contents.later_regions);
        if !game.corrections.program_is_editable {
            program.contents.regions = Vec::new();
            program.contents.tile_properties = None;
        }
        program.list_entries(game);
        Some(program)
    }

    /// What a search would find if this EXE were patched to become `patched`.
    pub fn contents_if_patched(&self, game: &Game, patched: &Memory) -> Contents {
        let assets = assets_the_program_may_name(game);
        let mut contents = search(game, &self.stock, patched, &assets, game.corrections);
        contents.regions.append(&mut contents.later_regions);
        contents
    }

    /// The steps that the game's script takes when it loads from `files`. Without a script there
    /// are none.
    pub fn steps(&self, game: &Game, files: &Files) -> Vec<Step> {
        let Some(script) = &game.identity.script else { return Vec::new() };
        self.loader(game, files, script.dialect).run(&script.file, &script.commands).steps
    }

    /// A loader that runs scripts against this EXE, and finds their files among `files`.
    pub fn loader<'a>(&'a self, game: &'a Game, files: &'a Files, dialect: Dialect) -> Loader<'a> {
        Loader {
            id: game.id(),
            version: game.script_version(),
            memory: &self.stock,
            contents: &self.contents,
            files,
            dialect,
        }
    }

    /// The id of the item that `entry` stands for. It fails if the entry is from another game.
    pub fn item_id(&self, entry: &Entry) -> Result<ItemId> {
        if self.entries.get(entry.index) != Some(entry) {
            return Err(foreign_entry());
        }
        Ok(self.item_ids[entry.index])
    }

    pub fn item(&self, id: ItemId) -> &RegionAsset {
        &self.contents.regions[id.region].items[id.position]
    }

    /// The entry that stands for an item.
    pub fn entry(&self, id: ItemId) -> &Entry {
        &self.entries[self.item_ids.partition_point(|&other| other < id)]
    }

    /// The original asset of an entry in the EXE.
    pub fn read(&self, entry: &Entry) -> Result<Asset> {
        Ok(self.item(self.item_id(entry)?).asset.clone())
    }

    /// Whether `name` is among the [`loaded_files`](Self::loaded_files).
    pub fn is_loaded_file(&self, name: &str) -> bool {
        self.loaded_files.iter().any(|file| file.name == name)
    }

    /// The stock EXE with the patches of these steps applied.
    fn stock_after(&self, steps: &[Step]) -> Option<Memory> {
        let mut memory = self.stock.clone();
        for patch in steps.iter().filter_map(Step::patch) {
            // Only a patch past the EXE's end fails, and the loader cuts or refuses those.
            memory.apply(patch).ok()?;
        }
        Some(memory)
    }

    /// The steps of the game's script as it is misread without the correction
    /// `scripts_are_read_as_by_loaders`.
    fn misread_steps(&self, game: &Game) -> Vec<Step> {
        let Some(script) = &game.identity.script else { return Vec::new() };
        let mut commands =
            ckpatch::read_commands(&script.file, &script.text, Dialect::LikeC, &game.files);
        commands.retain(|command| command.name != "level.hint");
        self.loader(game, &game.files, Dialect::LikeC).run(&script.file, &commands).steps
    }

    /// Adds a region for each file that the script's `steps` load, so that it can be edited.
    fn add_loaded_files(&mut self, game: &Game, steps: &[Step]) {
        for step in steps {
            let Ok(Effect::File { file, .. }) = &step.effect else { continue };
            if game.is_table_file(file) || self.is_loaded_file(file) {
                continue;
            }
            let bytes = game.files.get(file).unwrap_or_default().to_vec();
            let item = RegionAsset::new(file, Kind::Raw, Asset::Raw(bytes));
            let region = self.contents.regions.len();
            self.contents.regions.push(Region::new(vec![item], write_loaded_file));
            self.loaded_files.push(LoadedFile { name: file.clone(), region });
        }
    }

    /// Makes an entry for each item of each region.
    fn list_entries(&mut self, game: &Game) {
        for (number, region) in self.contents.regions.iter().enumerate() {
            for (position, item) in region.items.iter().enumerate() {
                self.item_ids.push(ItemId { region: number, position });
                self.entries.push(Entry {
                    location: Location::Program,
                    file: self.file.as_str().into(),
                    index: self.entries.len(),
                    count: 1,
                    name: Some(item.name.clone()),
                    label: None,
                    header_label: None,
                    state: State::Present,
                    codec: Codec::Embedded(Embedded { kind: item.kind, depth: item.depth }),
                    origin: Origin::Stock,
                });
            }
        }
        if let Some(stock_labels) = game.family().labels(game.id()) {
            let is_effect = |entry: &Entry| entry.kind() == Kind::SoundPc;
            labels::label_section(&mut self.entries, stock_labels, Section::Effect, is_effect);
        }
    }
}

/// The writer of a loaded file's region. It makes no patch, since the edited file is packed as a
/// file and the script loads it. So it only checks the kind of the asset.
fn write_loaded_file(assets: &[&Asset], _output: &mut Output<'_>) -> Result<()> {
    match assets[0] {
        Asset::Raw(_) => Ok(()),
        _ => Err(region::wrong_asset()),
    }
}

/// Has the game's family look for what it knows in the EXE `stock`, which a script has turned into
/// `patched`.
fn search(
    game: &Game,
    stock: &Memory,
    patched: &Memory,
    assets: &[ArchiveAsset],
    corrections: Corrections,
) -> Contents {
    game.family().find_in_program(&region::Program {
        stock,
        patched,
        id: game.id(),
        palette: game.palette_place().map(|place| place.offset),
        assets,
        corrections,
    })
}

/// The assets that the EXE may refer to by number. Each kind is taken from the first archive that
/// has any of it. Only Dave 2's sprites are parts of chunks, and are numbered through all of their
/// files.
fn assets_the_program_may_name(game: &Game) -> Vec<ArchiveAsset> {
    let mut assets = Vec::new();
    for kind in [Kind::Sprite, Kind::SoundPc, Kind::Music] {
        let Some(first) = game.entries.iter().find(|entry| entry.kind() == kind) else { continue };
        let is_in_section = |entry: &&Entry| {
            entry.kind() == kind && (entry.location == first.location || entry.part().is_some())
        };
        let moved_by = first.index - game.index_in_program(first);
        for (place, entry) in (first.index..).zip(game.entries.iter().filter(is_in_section)) {
            // An added asset is numbered by its place, as it will be in the packed game.
            let index = if entry.is_in_files() { entry.index } else { place };
            let chunk = entry.part().unwrap_or(index - moved_by);
            assets.push(archive_asset(entry, chunk));
        }
    }
    assets.extend(recordings(game));
    assets
}

/// The digitised sounds, each with its place in the VSWAP file's list of them as its number.
pub(super) fn recordings(game: &Game) -> Vec<ArchiveAsset> {
    let mut entries =
        game.entries.iter().filter(|entry| entry.kind() == Kind::SoundDigital).peekable();
    let Some(first) = entries.peek() else { return Vec::new() };
    let Ok(vswap) = Vswap::parse(game.files.get(first.file()).unwrap_or_default()) else {
        return Vec::new();
    };

    let mut recordings = Vec::new();
    let mut added_numbers = vswap.listed_sound_pages.len()..;
    for entry in entries {
        let number = if entry.is_in_files() {
            vswap.listed_sound_pages.iter().position(|&page| page == Some(entry.index))
        } else {
            added_numbers.next()
        };
        recordings.extend(number.map(|number| archive_asset(entry, number)));
    }
    recordings
}

fn archive_asset(entry: &Entry, chunk: usize) -> ArchiveAsset {
    let name = entry.label.or(entry.name()).unwrap_or_default().into();
    let file_number = entry.is_in_files().then_some(entry.part().unwrap_or(entry.index));
    ArchiveAsset {
        kind: entry.kind(),
        chunk,
        file_number,
        is_stock: entry.origin == Origin::Stock,
        name,
    }
}
