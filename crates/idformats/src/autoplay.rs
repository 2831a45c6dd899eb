//! How a program can bring a game to a level by itself: which switches to give, and which keys to
//! press. `extract check` and `extract play` follow these routes. They are no part of the API.

use crate::Files;

/// The exit code that says that a level has ended in the usual way, and not with an error.
pub const LEVEL_ENDED_CODE: u8 = 77;

/// Where the game is to be brought.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Goal {
    /// The title screen, with the demos that follow it.
    Title,
    /// The level with this number, at its own start.
    Level(usize),
    /// A level in which the player starts as near to a cell as there is room.
    Near {
        /// The level's number.
        level: usize,
        /// The column and row.
        cell: (usize, usize),
    },
}

/// A packed game, and the way from its start to a [`Goal`].
#[derive(Debug)]
pub struct Launch {
    /// The game's files, with those that the route needs.
    pub files: Files,
    /// What to type after the name of the EXE.
    pub switches: String,
    /// What to do once the EXE runs.
    pub route: Route,
    /// The cell to which the player's start was moved for [`Goal::Near`].
    pub moved_start: Option<(usize, usize)>,
}

/// What to do in a running game.
#[derive(Debug, Clone, Default)]
pub struct Route {
    /// The steps that lead to the goal. There are none if the switches are enough.
    pub enter: Vec<Step>,
    /// The steps that then try the game out, as a player would in the first seconds.
    pub exercise: Vec<Step>,
    /// The file that the game must have opened if it has reached the level.
    pub level_file: Option<String>,
    /// What the game prints when it quits because the level is over.
    pub level_end_words: Option<&'static str>,
    /// Whether the game may stop and wait for a key in ordinary play, as after a death.
    pub may_wait_for_key: bool,
}

/// One thing to do in a running game.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Step {
    /// Presses a key, and holds it.
    KeyDown(Key),
    /// Releases a key.
    KeyUp(Key),
    /// Lets time pass.
    Wait {
        /// The time, in sixteenths of a second.
        sixteenths: u8,
    },
    /// Waits until the game is drawing frames. The route fails if it never does.
    AwaitRunning {
        /// How long to wait at most.
        seconds: u8,
    },
    /// Makes the game's clock run faster from now on.
    SpeedUp {
        /// How many times as fast.
        times: u8,
    },
}

/// A key of the PC's keyboard.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Key {
    /// The byte that the keyboard sends when the key is pressed.
    pub scan_code: u8,
}

#[allow(missing_docs)]
impl Key {
    pub const W: Self = Self { scan_code: 0x11 };
    pub const ENTER: Self = Self { scan_code: 0x1C };
    pub const CTRL: Self = Self { scan_code: 0x1D };
    pub const RIGHT_SHIFT: Self = Self { scan_code: 0x36 };
    pub const ALT: Self = Self { scan_code: 0x38 };
    pub const SPACE: Self = Self { scan_code: 0x39 };
    pub const F10: Self = Self { scan_code: 0x44 };
    pub const UP: Self = Self { scan_code: 0x48 };
    pub const RIGHT: Self = Self { scan_code: 0x4D };

    /// Gives the key of a digit in the top row, which runs from 1 to 9 and then has 0.
    pub(crate) fn of_digit(digit: u8) -> Self {
        let place_in_row = (digit + 9) % 10;
        Self { scan_code: 0x02 + place_in_row }
    }
}

/// Writes down a list of steps, one call after another.
#[derive(Default)]
pub(crate) struct Steps(Vec<Step>);

impl Steps {
    /// Presses the keys together, and releases them at once.
    pub fn tap(self, keys: &[Key]) -> Self {
        self.hold(keys, 0.125)
    }

    /// Holds the keys down together for so many seconds.
    pub fn hold(mut self, keys: &[Key], seconds: f32) -> Self {
        self.0.extend(keys.iter().copied().map(Step::KeyDown));
        self = self.wait(seconds);
        self.0.extend(keys.iter().copied().map(Step::KeyUp));
        self
    }

    /// Lets so many seconds pass.
    pub fn wait(mut self, seconds: f32) -> Self {
        let mut sixteenths_left = (seconds * 16.0).round() as usize;
        while sixteenths_left > 0 {
            let sixteenths = u8::try_from(sixteenths_left).unwrap_or(u8::MAX);
            self.0.push(Step::Wait { sixteenths });
            sixteenths_left -= usize::from(sixteenths);
        }
        self
    }

    /// Waits up to so many seconds for the game to draw frames.
    pub fn await_running(mut self, seconds: u8) -> Self {
        self.0.push(Step::AwaitRunning { seconds });
        self
    }

    /// Makes the game's clock so many times as fast.
    pub fn speed_up(mut self, times: u8) -> Self {
        self.0.push(Step::SpeedUp { times });
        self
    }

    pub fn finish(self) -> Vec<Step> {
        self.0
    }
}
