//! Decides whether the patches to a program's code may bear on a rule.
//!
//! | The rule's code | A patch bears on the rule if it changes |
//! | --- | --- |
//! | Is found by its [`Landmark`]s | Any byte of those functions, or of one that they call |
//! | Is not known | An instruction anywhere, or a constant that was about the rule's limit |
//!
//! A patch to a text or a table bears on no rule, since rules read the tables as they are patched.

use std::collections::BTreeSet;

use super::Fault;
use super::machine_code::{Function, Functions};
use crate::exe::Memory;

/// How far a constant in the code may be from the limit that it sets. For example, a list of actors
/// has room for the player and the score box too.
const LIMIT_TOLERANCE: usize = 2;

/// A way to find a function in any build of an engine: by the message with which it quits.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Landmark {
    /// The function whose message starts with these words.
    Says(&'static str),
    /// Each function that calls the one whose message starts with these words.
    CallsOneThatSays(&'static str),
}

/// What patches have changed in a program's code.
pub(crate) struct PatchedCode<'a> {
    functions: Functions<'a>,
    /// The first address of each function that has a changed byte.
    changed_functions: BTreeSet<usize>,
    /// The value that each changed constant had.
    old_constants: Vec<usize>,
    /// Whether anything but constants has changed.
    has_other_instructions: bool,
}

impl<'a> PatchedCode<'a> {
    /// Compares two images of one program. Returns `None` if its code cannot be told from its data.
    pub fn compare(stock: &'a Memory, patched: &Memory) -> Option<Self> {
        let functions = Functions::find(stock)?;
        let is_changed = |address: usize| stock.bytes.get(address) != patched.bytes.get(address);

        let mut changed_functions = BTreeSet::new();
        let mut old_constants = Vec::new();
        let mut has_other_instructions = false;
        for function in functions.all() {
            if stock.bytes.get(function.clone()) == patched.bytes.get(function.clone()) {
                continue;
            }
            changed_functions.insert(function.start);
            for instruction in functions.instructions(function) {
                let mut operation = instruction.span;
                if let Some(constant) = instruction.constant {
                    operation.end = constant.span.start;
                    if constant.span.into_iter().any(is_changed) {
                        old_constants.push(constant.value);
                    }
                }
                has_other_instructions |= operation.any(is_changed);
            }
        }
        Some(Self { functions, changed_functions, old_constants, has_other_instructions })
    }

    /// Whether the patches may have made the engine take what `fault` is about.
    pub fn may_bear_on(&self, fault: &Fault) -> bool {
        if self.changed_functions.is_empty() {
            return false;
        }
        if let Some(functions) = self.functions_at(fault.rule.landmarks) {
            return functions.iter().any(|function| self.is_or_calls_changed(function));
        }
        let Some(figures) = fault.figures else { return self.has_other_instructions };
        let is_the_limit = |constant: &usize| constant.abs_diff(figures.allowed) <= LIMIT_TOLERANCE;
        self.has_other_instructions || self.old_constants.iter().any(is_the_limit)
    }

    /// The functions that `landmarks` stand for. Returns `None` if there are no landmarks, or if
    /// this program lacks one of them.
    fn functions_at(&self, landmarks: &[Landmark]) -> Option<Vec<Function>> {
        let mut all = Vec::new();
        for &landmark in landmarks {
            let found = match landmark {
                Landmark::Says(words) => self.functions.saying(words),
                Landmark::CallsOneThatSays(words) => self.callers_of(&self.functions.saying(words)),
            };
            if found.is_empty() {
                return None;
            }
            all.extend(found);
        }
        if all.is_empty() { None } else { Some(all) }
    }

    fn callers_of(&self, callees: &[Function]) -> Vec<Function> {
        let starts: BTreeSet<usize> = callees.iter().map(|callee| callee.start).collect();
        let calls_one = |caller: &Function| {
            self.functions.called_by(caller).iter().any(|called| starts.contains(&called.start))
        };
        self.functions.all().filter(calls_one).collect()
    }

    fn is_or_calls_changed(&self, function: &Function) -> bool {
        let is_changed = |function: &Function| self.changed_functions.contains(&function.start);
        is_changed(function) || self.functions.called_by(function).iter().any(is_changed)
    }
}
