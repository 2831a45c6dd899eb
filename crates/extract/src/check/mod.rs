//! Lets the game itself judge a mod: each level is started in a DOSBox that has no window.
//!
//! | Module | Job |
//! | --- | --- |
//! | `goals` | Chooses the levels, and the places in them |
//! | `actors` | Finds the actors whose sprites or states were edited |
//! | `queue` | Hands out the runs to several threads, and gathers their results |
//! | `emulator` | Runs one game under the launcher |
//! | `patience` | Keeps the time limits, which grow on a busy computer |
//! | `verdict` | Tells from what the launcher reports whether the game has started |

mod actors;
pub mod emulator;
pub mod goals;
mod patience;
mod queue;
pub mod verdict;

use std::time::Duration;

use anyhow::Result;
use idformats::autoplay::{Goal, Launch};
use idformats::{Editor, PackOptions};

use crate::launcher::{self, plan::Plan, plan::Purpose};
use crate::project::changes::Changes;
use actors::EditedActors;
use emulator::Emulator;
use queue::Queue;
use verdict::{Status, Verdict};

/// A level takes about ten seconds. One that crawls on after a crash is stopped after this time.
const LEVEL_TIME_LIMIT: Duration = Duration::from_secs(60);
const TITLE_TIME_LIMIT: Duration = Duration::from_secs(180);
/// DOSBox 0.74 runs in real time and mostly waits, so a core can serve several.
const RUNS_FOR_EACH_CORE: usize = 2;
const MAX_RUNS_AT_ONCE: usize = 16;

/// The result for one level, or for the title.
pub struct Checked {
    /// The level's number, or `None` for the title.
    pub level: Option<usize>,
    /// Where the player was put, if the level fails there and not at its own start.
    pub moved_start: Option<(usize, usize)>,
    pub verdict: Verdict,
}

/// Runs a mod's levels, and compares each failure with the unedited game.
pub struct Checker<'a> {
    pub changes: &'a Changes<'a>,
    /// The options that the mod is packed with.
    pub options: &'a PackOptions,
    /// The name of the game's EXE.
    pub program: &'a str,
    pub emulator: Emulator<'a>,
}

impl Checker<'_> {
    /// Lists the runs for these levels: one at each level's start, a few near its changed cells,
    /// and one near each kind of actor that was edited.
    pub fn goals(&self, levels: impl IntoIterator<Item = usize>, with_title: bool) -> Vec<Goal> {
        let mut goals = Vec::new();
        if with_title {
            goals.push(Goal::Title);
        }
        let mut actors = EditedActors::find(self.changes);
        for level in levels {
            goals.push(Goal::Level(level));
            for cell in goals::places_near_changes(self.changes, level) {
                goals.push(Goal::Near { level, cell });
            }
            for cell in actors.visit_in(level) {
                goals.push(Goal::Meet { level, cell });
            }
        }
        goals
    }

    /// Makes all the runs, several at a time, and calls `on_progress` after each. Gives one result
    /// for each level, in the order of `goals`.
    pub fn run_all(&self, goals: &[Goal], on_progress: impl Fn() + Sync) -> Result<Vec<Checked>> {
        let queue = Queue::new(goals);
        std::thread::scope(|scope| {
            for _ in 0..runs_at_once().min(goals.len()) {
                scope.spawn(|| self.work_off(&queue, &on_progress));
            }
        });
        queue.into_results()
    }

    /// Makes one run after another, until `queue` has none left.
    fn work_off(&self, queue: &Queue<'_>, on_progress: &impl Fn()) {
        while let Some((index, goal)) = queue.take_next() {
            // A level's first failure stands for all, and a run that hangs takes long.
            if !queue.has_level_failed_before(index) {
                queue.finish(index, self.check(goal));
            }
            on_progress();
        }
    }

    /// Runs the mod to one goal. Gives `None` if the level has no room for a start near the cell.
    fn check(&self, goal: Goal) -> Result<Option<Checked>> {
        let level = goal.level();
        let Some(mut launch) = self.changes.editor.launch(goal, self.options)? else {
            if goal.cell().is_some() {
                return Ok(None);
            }
            let verdict = Verdict::without_picture(
                Status::Unknown,
                "extract knows no way to start this in this game",
            );
            return Ok(Some(Checked { level, moved_start: None, verdict }));
        };
        self.changes.add_extra_files(&mut launch.files, self.options.target);

        let moved_start = launch.moved_start;
        let mut verdict = self.run(&self.changes.editor, launch, goal)?;
        if verdict.status.is_failure() && self.original_fails_alike(goal, &verdict)? {
            verdict.status = Status::Unknown;
            verdict.message = format!("The unedited game fails too: {}", verdict.message);
        }
        Ok(Some(Checked { level, moved_start, verdict }))
    }

    /// Whether the game without the mod's edits fails in the same way on the same route.
    fn original_fails_alike(&self, goal: Goal, with_edits: &Verdict) -> Result<bool> {
        let unedited = self.changes.project.game.edit();
        let Some(launch) = unedited.launch(goal, self.options)? else { return Ok(false) };
        let without_edits = self.run(&unedited, launch, goal)?;
        Ok(without_edits.status == with_edits.status && without_edits.message == with_edits.message)
    }

    /// Adds the launcher to a packed game, runs it, and judges the outcome.
    fn run(&self, editor: &Editor<'_>, mut launch: Launch, goal: Goal) -> Result<Verdict> {
        if let Some((name, bytes)) = editor.level_end_file() {
            launch.files.insert(name, bytes);
        }
        let program = crate::dosbox::typable_program_name(self.program, &mut launch.files);
        let steps = [&launch.route.enter[..], &launch.route.exercise].concat();
        let plan = Plan {
            program: &program,
            arguments: &launch.switches,
            steps: &steps,
            watched_offset: launch.level_offset,
            purpose: Purpose::Report,
        };
        launch.files.insert(launcher::PROGRAM, plan.to_launcher()?);

        let time_limit = if goal == Goal::Title { TITLE_TIME_LIMIT } else { LEVEL_TIME_LIMIT };
        let outcome = self.emulator.run(&launch.files, time_limit)?;
        Ok(verdict::judge(&launch, outcome))
    }
}

fn runs_at_once() -> usize {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    (cores * RUNS_FOR_EACH_CORE).min(MAX_RUNS_AT_ONCE)
}
