//! Has the engine check the edits, and decides which of its faults are worth reporting.
//!
//! A fault that the original game has too is not the modder's, so it is left out. A limit is only
//! certain for a stock engine. So a fault is only a warning in an unknown version, and where a patch
//! may bear on its rule.

use std::collections::BTreeSet;

use super::in_program::GameProgram;
use super::target::ecwolf;
use super::view::{Scope, View};
use super::{Budget, Editor, Entry, Finding, Game, PackOptions, Review, Target};
use crate::ErrorKind;
use crate::engine::{self, Fault, PatchedCode, Rule, Slot, Spot};
use crate::exe::Memory;

/// The most places that a message lists after the first. It only counts the rest.
const MAX_LISTED_SPOTS: usize = 4;

impl Editor<'_> {
    /// Checks the edits against the engine's rules, along with whatever they may break elsewhere.
    ///
    /// Faults that the original game has too are left out.
    pub fn review(&self, options: &PackOptions) -> Review {
        self.review_scope(Scope::Edits, options)
    }

    /// Like [`review`](Self::review), but also checks the unedited content, and also reports the
    /// faults of the original game.
    pub fn review_all(&self, options: &PackOptions) -> Review {
        self.review_scope(Scope::Everything, options)
    }

    /// Checks one entry against the rules that depend on no other entry.
    pub(super) fn review_entry(&self, entry: &Entry) -> Review {
        self.review_scope(Scope::Only(entry), &PackOptions::default())
    }

    fn review_scope(&self, scope: Scope<'_>, options: &PackOptions) -> Review {
        // An addition that cannot be completed is reported by `pack`.
        if let Ok(Some(completed)) = self.completed() {
            return completed.review_scope(scope, options);
        }
        // An edit that the target ignores cannot break the game, or mend it.
        let mut review = match self.without_ignored_edits(options.target) {
            Some(remaining) => remaining.apply_rules(scope, options),
            None => self.apply_rules(scope, options),
        };
        review.findings.extend(match options.target {
            Target::EcWolf => ecwolf::left_out(self, options),
            _ => self.findings_of_ignored_edits(options),
        });
        review
    }

    fn apply_rules(&self, scope: Scope<'_>, options: &PackOptions) -> Review {
        let original = View::new(self.game);
        let view = original.with_edits(self, scope, options.target);
        let mut report = engine::check(self.game.engine(), &view);
        if options.target == Target::EcWolf {
            ecwolf::limits::adapt(&mut report);
        }

        let mut faults = report.faults;
        faults.retain(|fault| {
            let is_allowed = options.allow.iter().any(|id| id == fault.rule.id);
            rule_applies(fault.rule, scope, options.target) && !is_allowed
        });
        for fault in &mut faults {
            if self.game.revision < fault.rule.refuses_since {
                fault.rule = fault.rule.unsure();
            }
        }
        let findings = self.findings(faults, scope, &original);

        let mut budgets = Vec::new();
        for usage in report.uses {
            if rule_applies(usage.limit.rule, scope, options.target)
                && (matches!(scope, Scope::Everything) || view.is_edited(usage.slot))
            {
                budgets.push(Budget {
                    entry: view.entry(usage.slot).clone(),
                    rule: usage.limit.rule.id,
                    unit: usage.limit.unit,
                    used: usage.used,
                    allowed: usage.limit.most,
                });
            }
        }
        Review { findings, budgets }
    }

    /// Turns the faults that are worth reporting into one finding for each entry and rule.
    fn findings(&self, faults: Vec<Fault>, scope: Scope<'_>, original: &View<'_>) -> Vec<Finding> {
        let game = self.game;
        let reports_original = matches!(scope, Scope::Everything);
        if faults.is_empty() || (!reports_original && game.has_faults_in_same_slots(&faults)) {
            return Vec::new();
        }

        let original_faults = OriginalFaults::find(game, original);
        let mut reported = Vec::new();
        for fault in faults {
            let is_original = original_faults.covers(&fault);
            if reports_original || !is_original {
                reported.push(ReportedFault { fault, is_original });
            }
        }
        reported.sort_by_key(ReportedFault::group);

        let engine_changes = self.engine_changes();
        let mut findings = Vec::new();
        for group in reported.chunk_by(|first, second| first.group() == second.group()) {
            let ReportedFault { fault, is_original } = &group[0];
            let mut excuse = engine_changes.excuse_for(fault);
            // A game that ships past a limit was made for an engine without that limit.
            if excuse.is_none() && !is_original && original_faults.exceeds_limit(fault.rule) {
                excuse = Some("the original is past this limit too");
            }
            findings.push(finding_for(original.entry(fault.slot), group, excuse));
        }
        findings
    }

    fn engine_changes(&self) -> EngineChanges<'_> {
        let game = self.game;
        let mut changes = EngineChanges {
            has_unknown_version: !game.has_stock_executable(),
            game_script: None,
            own_scripts: None,
        };
        if game.script_patches_engine() {
            changes.game_script = Some(game.reach_of(|program| program.patched.clone()));
        }
        if self.patches_code() {
            changes.own_scripts = Some(game.reach_of(|program| self.with_own_scripts(program)));
        }
        changes
    }

    /// The stock EXE with nothing but the patches of the modder's scripts.
    fn with_own_scripts(&self, program: &GameProgram) -> Memory {
        let mut image = program.stock.clone();
        for write in &self.program.script_writes {
            image.apply(&write.patch).expect("a script's patches were checked as it was added");
        }
        image
    }
}

/// All that may make the edited game's engine take more than the stock one.
struct EngineChanges<'a> {
    has_unknown_version: bool,
    game_script: Option<Reach<'a>>,
    own_scripts: Option<Reach<'a>>,
}

/// The rules that some patches may bear on.
enum Reach<'a> {
    EveryRule,
    RulesOf(PatchedCode<'a>),
}

impl EngineChanges<'_> {
    /// The reason why the game may run in spite of a `fault` that is refused, if there is any.
    fn excuse_for(&self, fault: &Fault) -> Option<&'static str> {
        let bears_on_fault = |patches: &Option<Reach<'_>>| match patches {
            None => false,
            Some(Reach::EveryRule) => true,
            Some(Reach::RulesOf(code)) => code.may_bear_on(fault),
        };
        if !fault.rule.refuses {
            None
        } else if bears_on_fault(&self.game_script) {
            Some("its script patches the engine")
        } else if self.has_unknown_version {
            Some("its version is unknown")
        } else if bears_on_fault(&self.own_scripts) {
            Some("a patch changes its code")
        } else {
            None
        }
    }
}

/// Whether a rule counts in a review of `scope` for `target`.
fn rule_applies(rule: Rule, scope: Scope<'_>, target: Target) -> bool {
    // One entry alone cannot be held to a rule that later edits to other entries may satisfy.
    if matches!(scope, Scope::Only(_)) && !rule.at_once {
        return false;
    }
    !(rule.dos_only && target.is_port())
}

impl Game {
    /// Whether the original game has each of these faults in the same slot.
    ///
    /// This is a shortcut. An edited stock level mostly has no other faults, and then the rest of
    /// the original game need not be checked.
    fn has_faults_in_same_slots(&self, faults: &[Fault]) -> bool {
        let slots: BTreeSet<Slot> = faults.iter().map(|fault| fault.slot).collect();
        let original = View::new(self).with_scope(Scope::Among(&slots));
        let original_faults = OriginalFaults::find(self, &original);
        faults.iter().all(|fault| original_faults.covers(fault))
    }

    /// The rules that are affected if the stock EXE becomes what `patch` makes of it.
    fn reach_of(&self, patch: impl FnOnce(&GameProgram) -> Memory) -> Reach<'_> {
        if self.corrections.patches_excuse_only_their_rules
            && let Some(program) = self.program()
            && let Some(code) = PatchedCode::compare(&program.stock, &patch(program))
        {
            return Reach::RulesOf(code);
        }
        Reach::EveryRule
    }

    /// Whether the game's script writes anything but texts and tables over the EXE.
    fn script_patches_engine(&self) -> bool {
        let Some(script) = &self.identity.script else { return false };
        let places = self.tables().flat_map(|table| &table.places);
        let table_files: Vec<&str> = places.map(|place| place.file.as_str()).collect();
        script.patches_engine(&table_files)
    }

    /// Whether the game's EXE is a known release of it.
    fn has_stock_executable(&self) -> bool {
        let Some(profile) = self.identity.any_profile() else { return false };
        let Some((_, executable)) = self.executable() else { return false };
        profile.is_known(executable.image().len(), self.corrections)
    }
}

/// A fault that goes into a finding.
struct ReportedFault {
    fault: Fault,
    /// Whether the original game has this fault too.
    is_original: bool,
}

/// What the faults of one finding have in common. The findings are sorted by these fields.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct FaultGroup {
    slot: Slot,
    rule: &'static str,
    is_warning: bool,
    is_original: bool,
}

impl ReportedFault {
    fn group(&self) -> FaultGroup {
        let Fault { slot, rule, .. } = self.fault;
        FaultGroup { slot, rule: rule.id, is_warning: !rule.refuses, is_original: self.is_original }
    }
}

/// The faults that the game has without any edit.
struct OriginalFaults {
    faults: Vec<Fault>,
    identities: BTreeSet<FaultIdentity>,
}

impl OriginalFaults {
    fn find(game: &Game, original: &View<'_>) -> Self {
        let faults = engine::check(game.engine(), original).faults;
        Self { identities: faults.iter().map(FaultIdentity::new).collect(), faults }
    }

    /// Whether the original has this fault, or is at least as far past the same limit in the same
    /// slot.
    fn covers(&self, fault: &Fault) -> bool {
        if self.identities.contains(&FaultIdentity::new(fault)) {
            return true;
        }
        let Some(new_excess) = excess(fault) else { return false };
        self.faults.iter().any(|original| {
            original.rule.id == fault.rule.id
                && original.slot == fault.slot
                && excess(original) >= Some(new_excess)
        })
    }

    /// Whether the original is past the limit that `rule` sets, in any slot.
    fn exceeds_limit(&self, rule: Rule) -> bool {
        self.faults
            .iter()
            .any(|fault| fault.rule.id == rule.id && fault.rule.refuses && fault.figures.is_some())
    }
}

/// How far a fault is past its limit, if its rule counts something.
fn excess(fault: &Fault) -> Option<usize> {
    let figures = fault.figures?;
    Some(figures.found.abs_diff(figures.allowed))
}

/// The parts of a fault that must be equal for two faults to count as the same one.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct FaultIdentity {
    /// The slot is left out for a cell, since a level may be copied to another slot.
    slot: Option<Slot>,
    /// The spot is left out for a line, which moves when another line is added above it.
    spot: Option<Spot>,
    message: String,
}

impl FaultIdentity {
    fn new(fault: &Fault) -> Self {
        let message = fault.message.clone();
        match fault.spot {
            Spot::Cell(_) => Self { slot: None, spot: Some(fault.spot), message },
            Spot::Line(_) => Self { slot: Some(fault.slot), spot: None, message },
            spot => Self { slot: Some(fault.slot), spot: Some(spot), message },
        }
    }
}

/// Makes one finding of a `group` of faults, which is not empty.
///
/// An `excuse` is a reason why this game may run in spite of them. It turns a problem into a
/// warning.
fn finding_for(entry: &Entry, group: &[ReportedFault], excuse: Option<&str>) -> Finding {
    let ReportedFault { fault: first, is_original } = &group[0];

    let mut seen = BTreeSet::new();
    let mut spots = Vec::new();
    let mut cells = Vec::new();
    for ReportedFault { fault, .. } in group {
        if !seen.insert(fault.spot) {
            continue;
        }
        spots.push(fault.spot);
        if let Spot::Cell(cell) = fault.spot {
            cells.push(cell);
        }
    }

    let mut message = match SpotName::new(first.spot) {
        Some(SpotName { noun, position }) => {
            format!("{noun} {position}: {}{}", first.message, list_other_spots(noun, &spots[1..]))
        }
        None => first.message.clone(),
    };
    if first.rule.refuses
        && let Some(excuse) = excuse
    {
        message += &format!(". This game may run anyway, since {excuse}");
    }

    Finding {
        rule: first.rule.id,
        is_problem: first.rule.refuses && excuse.is_none(),
        is_original: *is_original,
        entry: entry.clone(),
        cells,
        line: if let Spot::Line(line) = first.spot { Some(line) } else { None },
        tile: if let Spot::Tile(tile) = first.spot { Some(tile) } else { None },
        message,
        error_kind: match first.figures {
            Some(figures) => {
                ErrorKind::EngineLimit { found: figures.found, allowed: figures.allowed }
            }
            None => ErrorKind::InvalidEdit,
        },
    }
}

/// The words for a spot in a message, such as `cell` and `(3, 4)`.
struct SpotName {
    noun: &'static str,
    position: String,
}

impl SpotName {
    /// Returns `None` for a whole asset, which needs no words.
    fn new(spot: Spot) -> Option<Self> {
        match spot {
            Spot::Whole => None,
            Spot::Cell((x, y)) => Some(Self { noun: "cell", position: format!("({x}, {y})") }),
            Spot::Line(line) => Some(Self { noun: "line", position: line.to_string() }),
            Spot::Tile(tile) => Some(Self { noun: "tile", position: tile.to_string() }),
            Spot::Text(address) => Some(Self { noun: "text", position: format!("{address:X}") }),
            Spot::Level(level) => Some(Self { noun: "level", position: level.to_string() }),
        }
    }
}

/// The end of a message, which lists the further `spots` that have the same fault. It may be empty.
fn list_other_spots(noun: &str, spots: &[Spot]) -> String {
    let names = spots.iter().take(MAX_LISTED_SPOTS).filter_map(|&spot| SpotName::new(spot));
    let listed: Vec<String> = names.map(|name| name.position).collect();
    let unlisted = spots.len() - listed.len();
    let positions = listed.join(", ");
    if listed.is_empty() {
        String::new()
    } else if unlisted > 0 {
        format!(". Likewise {noun}s {positions} and {unlisted} more")
    } else if listed.len() == 1 {
        format!(". Likewise {noun} {positions}")
    } else {
        format!(". Likewise {noun}s {positions}")
    }
}
