//! Has the engine check the edits, and decides what is worth saying: what the original already
//! does is not, and a limit is only certain for a stock engine.

use std::collections::BTreeSet;

use super::view::{Scope, View};
use super::{Budget, Editor, Entry, Finding, Game, PackOptions, Review, Target};
use crate::engine::{self, Fault, Rule, Slot, Spot};

/// Further places that a message lists. The rest are counted.
const MAX_LISTED: usize = 4;

impl Editor<'_> {
    /// Checks the edits against the engine's rules, and whatever they may break elsewhere.
    pub fn review(&self, options: &PackOptions) -> Review {
        self.judge(Scope::Edits, options, |_| true)
    }

    /// Like [`review`](Self::review), but checks and reports unedited content too.
    pub fn review_all(&self, options: &PackOptions) -> Review {
        self.judge(Scope::Everything, options, |_| true)
    }

    /// The rules that `entry` alone decides.
    pub(super) fn review_entry(&self, entry: &Entry) -> Review {
        self.judge(Scope::Only(entry), &PackOptions::default(), |rule| rule.at_once)
    }

    fn judge(&self, scope: Scope<'_>, options: &PackOptions, wanted: fn(Rule) -> bool) -> Review {
        let game = self.game;
        let everything = matches!(scope, Scope::Everything);
        let original = View::of(game);
        let view = original.with(self, scope, options.target == Target::CkPatch);
        let mut report = engine::check(game.engine(), &view);
        let binds =
            |rule: Rule| wanted(rule) && !(rule.dos_memory && options.target == Target::Omnispeak);
        report.faults.retain(|f| binds(f.rule) && !options.allow.iter().any(|id| id == f.rule.id));

        let mut review = Review::default();
        if !report.faults.is_empty() && (everything || !game.has_in_place(&report.faults)) {
            let precedents = Precedents::new(engine::check(game.engine(), &original).faults);
            let doubt = game.doubt().or(self.patches_code().then_some("a patch changes its code"));
            let mut faults: Vec<(bool, Fault)> =
                report.faults.into_iter().map(|fault| (precedents.cover(&fault), fault)).collect();
            faults.retain(|(is_original, _)| everything || !is_original);
            let key = |(is_original, fault): &(bool, Fault)| {
                (fault.slot, fault.rule.id, !fault.rule.refuses, *is_original)
            };
            faults.sort_by_key(key);
            for group in faults.chunk_by(|a, b| key(a) == key(b)) {
                let (is_original, first) = &group[0];
                let doubt = doubt.or_else(|| precedents.doubt(first.rule).filter(|_| !is_original));
                let spots = group.iter().map(|(_, fault)| fault.spot);
                let finding = finding(view.entry(first.slot), first, spots, doubt);
                review.findings.push(Finding { is_original: *is_original, ..finding });
            }
        }
        for usage in report.uses {
            let limit = usage.limit;
            let used = usage.used;
            if binds(limit.rule) && (everything || view.is_edited(usage.slot)) {
                let entry = view.entry(usage.slot).clone();
                review.budgets.push(Budget {
                    entry,
                    rule: limit.rule.id,
                    unit: limit.unit,
                    used,
                    allowed: limit.most,
                });
            }
        }
        review
    }
}

impl Game {
    /// Whether the original has each of these faults in the same slot. An edited stock level
    /// mostly has no others, and then the rest of the game need not be checked.
    fn has_in_place(&self, faults: &[Fault]) -> bool {
        let slots: BTreeSet<Slot> = faults.iter().map(|fault| fault.slot).collect();
        let original = View::of(self).narrowed(Scope::Among(&slots));
        let precedents = Precedents::new(engine::check(self.engine(), &original).faults);
        faults.iter().all(|fault| precedents.cover(fault))
    }

    /// Why this game's engine may take more than the stock one.
    fn doubt(&self) -> Option<&'static str> {
        let identity = &self.identity;
        let tables = self.tables();
        let files: Vec<&str> =
            tables.flat_map(|table| &table.places).map(|place| &*place.file).collect();
        if identity.script.as_ref().is_some_and(|script| script.patches_engine(&files)) {
            return Some("its script patches the engine");
        }
        let stock = identity.any_profile().zip(identity.executable());
        let stock = stock.is_some_and(|(profile, (_, exe))| profile.is_stock(exe.image().len()));
        (!stock).then_some("its version is unknown")
    }
}

/// The faults of the original game.
struct Precedents {
    faults: Vec<Fault>,
    /// A line moves when another is added above it, and a level may be copied to another slot.
    known: BTreeSet<(Option<Slot>, Option<Spot>, String)>,
}

impl Precedents {
    fn new(faults: Vec<Fault>) -> Self {
        Self { known: faults.iter().map(Self::identity).collect(), faults }
    }

    fn identity(fault: &Fault) -> (Option<Slot>, Option<Spot>, String) {
        match fault.spot {
            Spot::Cell(_) => (None, Some(fault.spot), fault.message.clone()),
            Spot::Line(_) => (Some(fault.slot), None, fault.message.clone()),
            spot => (Some(fault.slot), Some(spot), fault.message.clone()),
        }
    }

    /// Whether the original has this fault, or a worse one of its kind in the same place.
    fn cover(&self, fault: &Fault) -> bool {
        let excess = |fault: &Fault| fault.figures.map(|(found, allowed)| found.abs_diff(allowed));
        let worse = |old: &Fault| {
            (old.rule.id, old.slot) == (fault.rule.id, fault.slot) && excess(old) >= excess(fault)
        };
        self.known.contains(&Self::identity(fault))
            || (fault.figures.is_some() && self.faults.iter().any(worse))
    }

    /// A game that ships past a limit was made for an engine without it.
    fn doubt(&self, rule: Rule) -> Option<&'static str> {
        let passed = self.faults.iter().any(|fault| fault.rule == rule && fault.figures.is_some());
        passed.then_some("the original is past this limit too")
    }
}

fn finding(
    entry: &Entry,
    first: &Fault,
    spots: impl Iterator<Item = Spot>,
    doubt: Option<&str>,
) -> Finding {
    let mut seen = BTreeSet::new();
    let spots: Vec<Spot> = spots.filter(|&spot| seen.insert(spot)).collect();
    let mut message = match describe(first.spot) {
        Some((noun, place)) => {
            format!("{noun} {place}: {}{}", first.message, others(noun, &spots[1..]))
        }
        None => first.message.clone(),
    };
    if let Some(doubt) = doubt.filter(|_| first.rule.refuses) {
        message += &format!(". This game may take it, since {doubt}");
    }
    let cell = |spot: &Spot| if let Spot::Cell(cell) = *spot { Some(cell) } else { None };
    Finding {
        rule: first.rule.id,
        is_problem: first.rule.refuses && doubt.is_none(),
        is_original: false,
        entry: entry.clone(),
        cells: spots.iter().filter_map(cell).collect(),
        line: if let Spot::Line(line) = first.spot { Some(line) } else { None },
        tile: if let Spot::Tile(tile) = first.spot { Some(tile) } else { None },
        message,
        figures: first.figures,
    }
}

fn describe(spot: Spot) -> Option<(&'static str, String)> {
    match spot {
        Spot::Whole => None,
        Spot::Cell((x, y)) => Some(("cell", format!("({x}, {y})"))),
        Spot::Line(line) => Some(("line", line.to_string())),
        Spot::Tile(tile) => Some(("tile", tile.to_string())),
    }
}

fn others(noun: &str, spots: &[Spot]) -> String {
    let listed: Vec<String> =
        spots.iter().take(MAX_LISTED).filter_map(|&spot| Some(describe(spot)?.1)).collect();
    match (listed.len(), spots.len() - listed.len()) {
        (0, _) => String::new(),
        (1, 0) => format!(". Likewise {noun} {}", listed[0]),
        (_, 0) => format!(". Likewise {noun}s {}", listed.join(", ")),
        (_, more) => format!(". Likewise {noun}s {} and {more} more", listed.join(", ")),
    }
}
