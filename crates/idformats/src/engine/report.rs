//! The rules of an engine, and the report that checking them produces.

use super::{Landmark, Slot};
use crate::Revision;
use crate::error::figure;

/// A cell of a level: its column and its row.
pub(crate) type Cell = (usize, usize);

/// Something that an engine demands of its data.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rule {
    /// The rule's name. Scripts rely on it, so it never changes.
    pub id: &'static str,
    /// Whether breaking the rule is certain to break the stock game.
    pub refuses: bool,
    /// Whether the rule holds only in DOS, and not in the ports.
    pub dos_only: bool,
    /// Whether one asset alone decides the rule, so that it is checked as soon as the asset is set.
    pub at_once: bool,
    /// The first revision in which the rule refuses. In an earlier one it only warns.
    pub refuses_since: Revision,
    /// The engine's functions that the rule depends on, if they are known.
    pub landmarks: &'static [Landmark],
}

impl Rule {
    /// A rule whose faults stop the game from being packed.
    pub const fn refuse(id: &'static str) -> Self {
        Self { refuses: true, ..Self::warn(id) }
    }

    /// A rule whose faults are only warnings.
    pub const fn warn(id: &'static str) -> Self {
        Self {
            id,
            refuses: false,
            dos_only: false,
            at_once: false,
            refuses_since: Revision::First,
            landmarks: &[],
        }
    }

    /// Marks the rule as one that the ports do not have, such as a limit of memory.
    pub const fn dos_only(self) -> Self {
        Self { dos_only: true, ..self }
    }

    /// Marks the rule as one that a single asset decides.
    pub const fn at_once(self) -> Self {
        Self { at_once: true, ..self }
    }

    /// Marks the refusal as new in `revision`. An older mod that once packed must still pack, so it
    /// gets only a warning.
    pub const fn since(self, revision: Revision) -> Self {
        Self { refuses_since: revision, ..self }
    }

    /// Names the functions that the rule depends on, so that a patch to any other code does not
    /// turn its refusal into a warning.
    pub const fn depends_on(self, landmarks: &'static [Landmark]) -> Self {
        Self { landmarks, ..self }
    }

    /// Turns the rule into a warning, for a case in which the game may still play.
    pub const fn unsure(self) -> Self {
        Self { refuses: false, ..self }
    }
}

/// A rule that sets the highest count of something.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub rule: Rule,
    /// The highest count that is allowed.
    pub most: usize,
    /// What is counted, as a plural, such as "doors".
    pub unit: &'static str,
    /// A sentence that tells the modder how to get under the limit.
    pub remedy: &'static str,
}

/// Where in an asset a fault lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Spot {
    /// The asset as a whole.
    Whole,
    /// A cell of a level.
    Cell(Cell),
    /// A line of a text, counted from 1.
    Line(usize),
    /// The properties of this tile of a sheet.
    Tile(usize),
    /// The text at this address in the EXE.
    Text(usize),
    /// The name or the message that the EXE has for this level.
    Level(usize),
}

/// The two numbers that a broken rule has compared.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Figures {
    /// The count or size that the asset has.
    pub found: usize,
    /// The count or size that the engine takes.
    pub allowed: usize,
}

/// One place where an asset breaks a rule.
#[derive(Debug, Clone)]
pub(crate) struct Fault {
    pub rule: Rule,
    pub slot: Slot,
    pub spot: Spot,
    /// What was found and what is allowed, if the rule is about a number.
    pub figures: Option<Figures>,
    /// What is wrong, and how to mend it.
    pub message: String,
}

/// How much of a limit a level uses, whether or not that is too much.
pub(crate) struct LimitUse {
    pub slot: Slot,
    pub limit: Limit,
    pub used: usize,
}

/// All that checking a game has found.
#[derive(Default)]
pub(crate) struct Report {
    pub faults: Vec<Fault>,
    pub uses: Vec<LimitUse>,
}

impl Report {
    /// The part of the report that is about the asset in `slot`.
    pub fn on(&mut self, slot: Slot) -> SlotReport<'_> {
        SlotReport { report: self, slot }
    }
}

/// The part of a report that is about one slot.
pub(crate) struct SlotReport<'a> {
    report: &'a mut Report,
    slot: Slot,
}

impl SlotReport<'_> {
    /// Reports a fault. Only a rule about a number has `figures`.
    pub fn add(&mut self, rule: Rule, spot: Spot, figures: Option<Figures>, message: String) {
        self.report.faults.push(Fault { rule, slot: self.slot, spot, figures, message });
    }

    /// Reports a fault of the asset as a whole.
    pub fn add_for_whole(&mut self, rule: Rule, message: impl Into<String>) {
        self.add(rule, Spot::Whole, None, message.into());
    }

    /// Reports a fault in one cell of a level.
    pub fn add_at_cell(&mut self, rule: Rule, cell: Cell, message: impl Into<String>) {
        self.add(rule, Spot::Cell(cell), None, message.into());
    }

    /// Reports a fault if `found` is more than the limit allows.
    pub fn check_limit(&mut self, limit: Limit, found: usize, spot: Spot) {
        let Limit { rule, most, unit, remedy } = limit;
        if found <= most {
            return;
        }
        let message = format!(
            "{} {unit}; the engine takes at most {}. {remedy}",
            figure(found),
            figure(most)
        );
        self.add(rule, spot, Some(Figures { found, allowed: most }), message);
    }

    /// Checks a limit and records how much of it is used, so that a modder sees the limit coming.
    pub fn check_budget(&mut self, limit: Limit, used: usize, spot: Spot) {
        self.check_limit(limit, used, spot);
        self.note_use(limit, used);
    }

    /// Records how much of a limit is used, without checking it.
    pub fn note_use(&mut self, limit: Limit, used: usize) {
        self.report.uses.push(LimitUse { slot: self.slot, limit, used });
    }

    /// Checks a budget of which each of `cells` uses one place. The fault is reported at the first
    /// cell that is too many.
    pub fn check_cell_count(&mut self, limit: Limit, cells: &[Cell]) {
        self.check_budget(limit, cells.len(), spot_of_cell(cells, limit.most));
    }

    /// Like [`check_cell_count`](Self::check_cell_count), for a budget of which the player uses
    /// one place too.
    pub fn check_cell_count_with_player(&mut self, limit: Limit, cells: &[Cell]) {
        self.check_budget(limit, 1 + cells.len(), spot_of_cell(cells, limit.most - 1));
    }
}

/// The spot of the cell at `index`, or the whole level if there are not so many cells.
fn spot_of_cell(cells: &[Cell], index: usize) -> Spot {
    match cells.get(index) {
        Some(&cell) => Spot::Cell(cell),
        None => Spot::Whole,
    }
}
