//! Decides from the outcome of one run whether the game has started.

use idformats::autoplay::{LEVEL_ENDED_CODE, Launch, Proof};
use image::RgbImage;
use serde::Serialize;

use super::emulator::Outcome;
use crate::launcher::log::{Ending, Report};

/// The result of a run, as `--json` names it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Status {
    Starts,
    Quits,
    Hangs,
    /// The run says nothing about the mod, for example because the unedited game fails too.
    Unknown,
}

impl Status {
    pub fn is_failure(self) -> bool {
        matches!(self, Self::Quits | Self::Hangs)
    }

    pub fn word(self) -> &'static str {
        match self {
            Self::Starts => "starts",
            Self::Quits => "quits",
            Self::Hangs => "hangs",
            Self::Unknown => "unknown",
        }
    }
}

/// What one run has shown.
pub struct Verdict {
    pub status: Status,
    /// The game's own words if it has left any, or else what was seen. Empty if the game starts.
    pub message: String,
    /// The last screen of a run that did not start, if the machine could still report it.
    pub picture: Option<RgbImage>,
}

impl Verdict {
    pub fn without_picture(status: Status, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), picture: None }
    }

    fn starts() -> Self {
        Self::without_picture(Status::Starts, "")
    }
}

/// Judges the outcome of running `launch`.
pub fn judge(launch: &Launch, outcome: Outcome) -> Verdict {
    match outcome {
        Outcome::Reported(report) => judge_report(launch, &report),
        Outcome::Frozen => {
            Verdict::without_picture(Status::Hangs, "The game has stopped the whole machine")
        }
        Outcome::TooSlow => {
            Verdict::without_picture(Status::Hangs, "The game did not get on within the time limit")
        }
        Outcome::EmulatorEnded(last_line) => Verdict::without_picture(
            Status::Quits,
            format!("The game has crashed DOSBox: {last_line}"),
        ),
    }
}

fn judge_report(launch: &Launch, report: &Report) -> Verdict {
    // Away from the real start, the player may die or walk into the exit at once.
    let is_moved = launch.moved_start.is_some();
    let (status, message) = match report.ending {
        Ending::PlanDone => {
            if has_read_level(launch, report) {
                return Verdict::starts();
            }
            (Status::Unknown, "The keys did not lead into the level".into())
        }
        Ending::NoFlips => (Status::Hangs, "The picture does not move".into()),
        _ if has_level_ended(launch, report) => {
            if is_moved {
                return Verdict::starts();
            }
            (
                Status::Quits,
                "The level ends as soon as it has started, by an exit or a death".into(),
            )
        }
        Ending::Exited { .. } | Ending::InTextMode => (Status::Quits, last_words(report)),
        Ending::NotStarted { dos_error } => {
            (Status::Quits, format!("DOS cannot start the game's EXE, and gives error {dos_error}"))
        }
    };
    Verdict { status, message, picture: report.screen.picture() }
}

/// Whether the game has quit only because the level is over, by the exit or by a death.
fn has_level_ended(launch: &Launch, report: &Report) -> bool {
    match launch.route.level_end_words {
        Some(words) => report.printed.contains(words),
        None => report.ending == Ending::Exited { code: LEVEL_ENDED_CODE },
    }
}

/// Whether the game has read the wanted level. Only a route by keys can miss it.
fn has_read_level(launch: &Launch, report: &Report) -> bool {
    match &launch.route.proof {
        Proof::NotNeeded => true,
        Proof::OpensFile(name) => report.opened_files.iter().any(|path| path.ends_with(name)),
        Proof::SeeksLevel => report.has_sought_offset,
    }
}

/// Gives what a game that has quit has left on the screen, or else the last line that it printed.
fn last_words(report: &Report) -> String {
    let lines = report.screen.text_lines();
    if !lines.is_empty() {
        return lines.join(" ");
    }
    match report.printed.lines().map(str::trim).rfind(|line| !line.is_empty()) {
        Some(line) => format!("The last line that the game printed is: {line}"),
        None => "The game has quit without a message".into(),
    }
}
