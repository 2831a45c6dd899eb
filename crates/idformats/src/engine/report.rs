//! Rules, and what checking them brings to light.

use super::Slot;
use crate::error::figure;

/// A column and a row.
pub(crate) type Cell = (usize, usize);

/// Something that an engine demands. Its id is promised to scripts, and never changes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Rule {
    pub id: &'static str,
    /// Whether breaking it is certain to break the stock game.
    pub refuses: bool,
    /// Whether only DOS's memory makes it a rule.
    pub dos_memory: bool,
    /// Whether one asset alone decides it, so that it is checked as that asset is set.
    pub at_once: bool,
}

impl Rule {
    pub const fn refuse(id: &'static str) -> Self {
        Self { refuses: true, ..Self::warn(id) }
    }

    pub const fn warn(id: &'static str) -> Self {
        Self { id, refuses: false, dos_memory: false, at_once: false }
    }

    pub const fn dos_memory(self) -> Self {
        Self { dos_memory: true, ..self }
    }

    pub const fn at_once(self) -> Self {
        Self { at_once: true, ..self }
    }

    /// The same rule, for a case that may still play.
    pub const fn unsure(self) -> Self {
        Self { refuses: false, ..self }
    }
}

/// Where in an asset a fault lies.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Spot {
    Whole,
    Cell(Cell),
    Line(usize),
    /// The properties of this tile of a sheet.
    Tile(usize),
}

#[derive(Debug, Clone)]
pub(crate) struct Fault {
    pub rule: Rule,
    pub slot: Slot,
    pub spot: Spot,
    /// The figure found and the figure allowed, if the rule counts.
    pub figures: Option<(usize, usize)>,
    /// What is wrong, and the way out.
    pub message: String,
}

/// A rule that counts.
#[derive(Clone, Copy)]
pub(crate) struct Limit {
    pub rule: Rule,
    pub most: usize,
    /// A plural, such as "doors".
    pub unit: &'static str,
    pub remedy: &'static str,
}

/// How much of a limit a level takes.
pub(crate) struct Use {
    pub slot: Slot,
    pub limit: Limit,
    pub used: usize,
}

#[derive(Default)]
pub(crate) struct Report {
    pub faults: Vec<Fault>,
    pub uses: Vec<Use>,
}

impl Report {
    pub fn on(&mut self, slot: Slot) -> Subject<'_> {
        Subject { report: self, slot }
    }
}

/// The part of a report that is about one slot.
pub(crate) struct Subject<'a> {
    report: &'a mut Report,
    slot: Slot,
}

impl Subject<'_> {
    pub fn add(
        &mut self,
        rule: Rule,
        spot: Spot,
        figures: Option<(usize, usize)>,
        message: String,
    ) {
        self.report.faults.push(Fault { rule, slot: self.slot, spot, figures, message });
    }

    pub fn whole(&mut self, rule: Rule, message: impl Into<String>) {
        self.add(rule, Spot::Whole, None, message.into());
    }

    pub fn cell(&mut self, rule: Rule, cell: Cell, message: impl Into<String>) {
        self.add(rule, Spot::Cell(cell), None, message.into());
    }

    pub fn limit(&mut self, limit: Limit, found: usize, spot: Spot) {
        let Limit { rule, most, unit, remedy } = limit;
        if found > most {
            let a = figure(found);
            let b = figure(most);
            let message = format!("{a} {unit}; the engine takes at most {b}. {remedy}");
            self.add(rule, spot, Some((found, most)), message);
        }
    }

    /// A limit that a modder should see coming.
    pub fn budget(&mut self, limit: Limit, used: usize, spot: Spot) {
        self.limit(limit, used, spot);
        self.note_use(limit, used);
    }

    pub fn note_use(&mut self, limit: Limit, used: usize) {
        self.report.uses.push(Use { slot: self.slot, limit, used });
    }

    /// A budget of one for each of `cells`. The fault lies at the first that is too many.
    pub fn count(&mut self, limit: Limit, cells: &[Cell]) {
        self.budget(
            limit,
            cells.len(),
            cells.get(limit.most).map_or(Spot::Whole, |&c| Spot::Cell(c)),
        );
    }

    /// The same, with one more for the player.
    pub fn count_with_player(&mut self, limit: Limit, cells: &[Cell]) {
        let too_many = cells.get(limit.most - 1).map_or(Spot::Whole, |&cell| Spot::Cell(cell));
        self.budget(limit, 1 + cells.len(), too_many);
    }
}
