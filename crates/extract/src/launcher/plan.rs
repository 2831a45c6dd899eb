//! Writes the launcher for one run. Its plan is appended to the assembled program:
//!
//! ```text
//! u8        1 if a log is written, or 0 if a player takes over
//! 15 bytes  the program to start, ending in 0
//! 64 bytes  its arguments as DOS wants them: a length, the text, and a carriage return
//! u32       a file offset. The launcher logs that the game seeks to it
//! steps     at most 96, each an argument byte and then a STEP_ code
//! ```

use anyhow::{Result, ensure};
use idformats::autoplay::Step;

const ASSEMBLED: &[u8] = include_bytes!("launcher.com");

const PROGRAM_LEN: usize = 15;
const ARGUMENTS_LEN: usize = 64;
/// DOS wants a length and a space in front of the arguments, and a carriage return after them.
const MAX_ARGUMENTS_TEXT_LEN: usize = ARGUMENTS_LEN - 3;
const MAX_STEPS: usize = 96;

const STEP_REPORT: u8 = 0;
const STEP_KEY: u8 = 1;
const STEP_WAIT: u8 = 2;
const STEP_AWAIT_FLIPS: u8 = 3;
const STEP_SPEED_UP: u8 = 4;
const STEP_HAND_OVER: u8 = 5;
const STEP_NUDGE: u8 = 6;

/// An offset that no game seeks to.
const NO_OFFSET: u32 = u32::MAX;
/// A scan code with this bit set tells that the key was released.
const KEY_RELEASED: u8 = 0x80;

/// What the launcher does after the last step.
#[derive(Clone, Copy, PartialEq)]
pub enum Purpose {
    /// The launcher writes the screen to its log, and stops the game.
    Report,
    /// The launcher leaves the game to the player. No log is written.
    HandOver,
}

/// What the launcher starts, and what it does in the game.
pub struct Plan<'a> {
    /// The file name of the DOS program.
    pub program: &'a str,
    pub arguments: &'a str,
    pub steps: &'a [Step],
    /// The log tells whether the game has sought this offset in any file.
    pub watched_offset: Option<u32>,
    pub purpose: Purpose,
}

impl Plan<'_> {
    /// Gives the bytes of a launcher that follows this plan.
    pub fn to_launcher(&self) -> Result<Vec<u8>> {
        ensure!(
            self.program.len() < PROGRAM_LEN && self.arguments.len() <= MAX_ARGUMENTS_TEXT_LEN,
            "the command {} {} is too long for the launcher. Give its files shorter names",
            self.program,
            self.arguments
        );
        // The steps come from the engines' routes, never from a file.
        assert!(self.steps.len() < MAX_STEPS, "a route has too many steps");

        let mut launcher = ASSEMBLED.to_vec();
        launcher.push(u8::from(self.purpose == Purpose::Report));
        push_padded(&mut launcher, self.program.as_bytes(), PROGRAM_LEN);

        let mut arguments = vec![self.arguments.len() as u8 + 1];
        arguments.extend(format!(" {}\r", self.arguments).bytes());
        push_padded(&mut launcher, &arguments, ARGUMENTS_LEN);
        launcher.extend(self.watched_offset.unwrap_or(NO_OFFSET).to_le_bytes());

        for &step in self.steps {
            launcher.extend(encode_step(step));
        }
        launcher.extend(match self.purpose {
            Purpose::Report => [0, STEP_REPORT],
            Purpose::HandOver => [0, STEP_HAND_OVER],
        });
        Ok(launcher)
    }
}

fn push_padded(launcher: &mut Vec<u8>, bytes: &[u8], len: usize) {
    let end = launcher.len() + len;
    launcher.extend(bytes);
    launcher.resize(end, 0);
}

fn encode_step(step: Step) -> [u8; 2] {
    match step {
        Step::KeyDown(key) => [key.scan_code, STEP_KEY],
        Step::KeyUp(key) => [key.scan_code | KEY_RELEASED, STEP_KEY],
        Step::Wait { sixteenths } => [sixteenths, STEP_WAIT],
        Step::AwaitRunning { seconds } => [seconds, STEP_AWAIT_FLIPS],
        Step::NudgeUntilRunning { seconds } => [seconds, STEP_NUDGE],
        Step::SpeedUp { times } => [times, STEP_SPEED_UP],
    }
}

#[cfg(test)]
mod tests {
    use idformats::autoplay::Key;

    use super::*;

    #[test]
    fn the_plan_follows_the_program_in_the_layout_that_it_reads() {
        let steps = [Step::AwaitRunning { seconds: 9 }, Step::KeyUp(Key::ENTER)];
        let plan = Plan {
            program: "A.EXE",
            arguments: "/B",
            steps: &steps,
            watched_offset: Some(0x0107),
            purpose: Purpose::HandOver,
        };
        let launcher = plan.to_launcher().unwrap();
        let appended = launcher.strip_prefix(ASSEMBLED).unwrap();
        assert_eq!(&appended[..7], b"\0A.EXE\0");
        assert_eq!(&appended[16..21], b"\x03 /B\r");
        assert_eq!(appended[80..], [7, 1, 0, 0, 9, 3, 0x9C, 1, 0, 5]);

        let long = "x".repeat(62);
        assert!(Plan { arguments: &long, ..plan }.to_launcher().is_err());
    }
}
