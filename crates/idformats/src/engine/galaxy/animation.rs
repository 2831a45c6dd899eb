//! The rules for tiles and their animations.

use std::collections::{BTreeMap, BTreeSet};

use super::LevelView;
use super::actor::Role;
use super::episode::Episode;
use super::links::{FLAG_MARK, GATE_MARK};
use crate::engine::common::MISSING_ART;
use crate::engine::{Assets, Cell, Limit, Report, Rule, Slot, Spot, Subject};

const CHAIN: Rule = Rule::refuse("keen-animation-chain");
const MAX_FRAMES: usize = 21;
const STALL: Rule = Rule::refuse("keen-animation-stall");
const KINDS: Rule = Rule::refuse("keen-animated-kinds");
const IN_VIEW: Limit = Limit {
    rule: Rule::warn("keen-animated-cells"),
    most: 90,
    unit: "animated cells in view",
    remedy: "Spread them out, or use tiles that stand still",
};
const VIEW: (usize, usize) = (21, 14);
const INFO_LOST: Rule = Rule::warn("keen-info-under-animation");
const BOTH_PLANES: Rule = Rule::warn("keen-double-animation");

pub(super) const RULES: &[Rule] = &[CHAIN, STALL, KINDS, IN_VIEW.rule, INFO_LOST, BOTH_PLANES];

const PLANES: [&str; 2] = ["background", "foreground"];

/// The tiles of one plane. Without tile properties, none of them moves.
pub(super) struct Tileset<'a> {
    pub sheet: Option<Slot>,
    steps: &'a [u8],
    times: &'a [u8],
    dreams: bool,
}

/// Where following a tile's steps leads.
#[derive(PartialEq, Eq)]
struct Chain {
    frames: Vec<usize>,
    fault: Option<(Rule, String)>,
}

impl<'a> Tileset<'a> {
    pub fn of(assets: &'a dyn Assets, episode: &Episode, plane: usize) -> Self {
        let array = |name| assets.tile_properties().map_or(&[][..], |all| all.array(plane, name));
        let steps = array("animation_step");
        let times = array("animation_time");
        Self { sheet: assets.sheet(plane), steps, times, dreams: episode.dreams }
    }

    fn step(&self, tile: usize) -> isize {
        self.steps.get(tile).map_or(0, |step| step.cast_signed().into())
    }

    fn time(&self, tile: usize) -> u8 {
        self.times.get(tile).copied().unwrap_or(0)
    }

    /// With a step but no time, a tile changes only when it is switched.
    fn moves(&self, tile: u16) -> bool {
        self.step(tile.into()) != 0 && (self.dreams || self.time(tile.into()) != 0)
    }

    fn chain(&self, first: u16) -> Chain {
        let mut frames = vec![usize::from(first)];
        let mut tile = usize::from(first);
        while self.step(tile) != 0 {
            tile = tile.wrapping_add_signed(self.step(tile));
            if tile == frames[0] {
                break;
            }
            if frames.len() == MAX_FRAMES {
                let ends = if self.dreams { "" } else { " or reach a step of 0" };
                let message = format!(
                    "has an animation that does not return to it{ends} within {MAX_FRAMES} \
                     frames, so the game quits. Mend animation_step along {}",
                    list(&frames)
                );
                return Chain { frames, fault: Some((CHAIN, message)) };
            }
            frames.push(tile);
        }
        let ended = frames.len() > 1 && self.step(tile) == 0;
        // A step may lead to before the first tile.
        let last = tile.cast_signed();
        let timeless = |&frame: &usize| self.time(frame) == 0;
        let stalls = if ended { timeless(&tile) } else { frames.iter().all(timeless) };
        let fault = if ended && self.dreams {
            let remedy = "Give that tile an animation_step that leads back";
            let message =
                format!("has an animation that stops at tile {last}, so the game quits. {remedy}");
            Some((CHAIN, message))
        } else if self.moves(first) && stalls {
            let remedy = "Give that tile an animation_time";
            let message = format!(
                "has an animation that ends at tile {last} with no time, so the game hangs. \
                 {remedy}"
            );
            Some((STALL, message))
        } else {
            None
        };
        Chain { frames, fault }
    }
}

/// The frames up to the first that comes twice.
fn list(frames: &[usize]) -> String {
    let repeat = (1..frames.len()).find(|&i| frames[..i].contains(&frames[i]));
    let shown = frames.iter().take(repeat.map_or(frames.len(), |i| i + 1).min(6));
    format!("tiles {} and on", shown.map(usize::to_string).collect::<Vec<_>>().join(", "))
}

/// Returns the tiles of each plane that the level loads, frames included.
pub(super) fn check(stage: &LevelView<'_>, report: &mut Report) -> [BTreeSet<usize>; 2] {
    let placed = stage.tiles.map(|grid| {
        let mut seen = vec![false; 1 << 16];
        let firsts = grid
            .cells()
            .filter(|&(_, tile)| !std::mem::replace(&mut seen[usize::from(tile)], true));
        // The engine draws nothing for a negative tile.
        firsts
            .filter(|(_, tile)| tile.cast_signed() >= 0)
            .map(|(cell, tile)| (tile, cell))
            .collect::<BTreeMap<_, _>>()
    });
    check_counts(stage, &placed, &mut report.on(stage.slot));
    [0, 1].map(|plane| check_chains(stage, plane, &placed[plane], report))
}

/// `placed` has the first cell of each tile.
fn check_chains(
    stage: &LevelView<'_>,
    plane: usize,
    placed: &BTreeMap<u16, Cell>,
    report: &mut Report,
) -> BTreeSet<usize> {
    let tileset = &stage.tilesets[plane];
    let name = PLANES[plane];
    let Some(sheet) = tileset.sheet else { return BTreeSet::new() };
    let old_tileset = Tileset::of(stage.assets.original(), stage.episode, plane);
    let mut loaded = BTreeSet::new();
    let mut lacking = BTreeMap::new();
    for (&tile, &(x, y)) in placed {
        let chain = tileset.chain(tile);
        match &chain.fault {
            // The fault is in the file that was edited.
            Some((rule, fault)) if old_tileset.chain(tile) != chain => {
                let message =
                    format!("it {fault}. Level {} has it at ({x}, {y})", stage.slot.index);
                report.on(sheet).add(*rule, Spot::Tile(tile.into()), None, message);
            }
            Some((rule, fault)) => {
                report.on(stage.slot).cell(*rule, (x, y), format!("{name} tile {tile} {fault}"))
            }
            None => {}
        }
        // Without a time, a tile never gives way to the next.
        let is_last = |&frame: &usize| !tileset.dreams && tileset.time(frame) == 0;
        let last_shown = chain.frames.iter().position(is_last).unwrap_or(usize::MAX);
        for (i, frame) in chain.frames.into_iter().enumerate() {
            if stage.assets.chunk(sheet, frame).is_some() {
                loaded.insert(frame);
            } else if frame != 0 && i <= last_shown {
                lacking.entry(tile).or_insert(frame);
            }
        }
    }
    for (cell, tile) in stage.tiles[plane].cells().filter(|_| !lacking.is_empty()) {
        let subject = match lacking.get(&tile) {
            None => continue,
            Some(&frame) if frame == usize::from(tile) => format!("{name} tile {tile} has"),
            Some(frame) => {
                format!("{name} tile {tile} turns into tile {}, which has", frame.cast_signed())
            }
        };
        let message =
            format!("{subject} no art, so the game draws rubbish. Paint that tile, or use another");
        report.on(stage.slot).cell(MISSING_ART, cell, message);
    }
    loaded
}

fn check_counts(
    stage: &LevelView<'_>,
    placed: &[BTreeMap<u16, Cell>; 2],
    report: &mut Subject<'_>,
) {
    let mut kinds = Vec::new();
    let mut cells = Vec::new();
    for ((tileset, placed), grid) in stage.tilesets.iter().zip(placed).zip(stage.tiles) {
        kinds
            .extend(placed.iter().filter(|(tile, _)| tileset.moves(**tile)).map(|(_, cell)| *cell));
        cells.extend(grid.find(|tile| tileset.moves(tile)));
    }
    // The engine walks its table up to an empty entry, so a full table has no end.
    let size = stage.episode.animated_kinds;
    let certain = kinds.len() > size || stage.episode.full_table_quits;
    let rule = if certain { KINDS } else { KINDS.unsure() };
    let remedy = "Use fewer different animated tiles; each frame that is placed counts as one";
    report.count(Limit { rule, most: size - 1, unit: "animated kinds", remedy }, &kinds);

    let (most, middle) = stage.info.densest(&cells, VIEW);
    report.budget(IN_VIEW, most, middle.map_or(Spot::Whole, Spot::Cell));

    // The engine keeps each animated cell's chain in the info plane.
    for &cell in &cells {
        let value = stage.info.at(cell);
        let is_read_later = stage.episode.actor(value).is_none_or(|actor| actor.role == Role::Mark);
        let is_gate_or_flag =
            stage.slot.index == 0 && [GATE_MARK, FLAG_MARK].contains(&(value >> 8));
        if value != 0 && is_read_later && !is_gate_or_flag {
            report.cell(
                INFO_LOST,
                cell,
                "an animated tile overwrites the link or mark here. Move it, or use a tile \
                 that stands still",
            );
        }
        if (0..2).all(|plane| stage.tilesets[plane].moves(stage.tiles[plane].at(cell))) {
            report.cell(
                BOTH_PLANES,
                cell,
                "both layers are animated, and the background then shows the foreground's \
                 frames. Let one stand still",
            );
        }
    }
}
