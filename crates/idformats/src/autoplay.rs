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
    /// A level in which the player starts a few steps from an actor, and then attacks it.
    Meet {
        /// The level's number.
        level: usize,
        /// The actor's column and row.
        cell: (usize, usize),
    },
}

impl Goal {
    /// Gives the level's number, or `None` for the title.
    pub fn level(self) -> Option<usize> {
        match self {
            Self::Title => None,
            Self::Level(level) | Self::Near { level, .. } | Self::Meet { level, .. } => Some(level),
        }
    }

    /// Gives the cell to which the player is brought, if it is not the level's own start.
    pub fn cell(self) -> Option<(usize, usize)> {
        match self {
            Self::Title | Self::Level(_) => None,
            Self::Near { cell, .. } | Self::Meet { cell, .. } => Some(cell),
        }
    }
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
    /// The cell to which the player's start was moved, if it was.
    pub moved_start: Option<(usize, usize)>,
    /// Where the level's header is in the packed file of levels, for [`Proof::SeeksLevel`].
    pub level_offset: Option<u32>,
}

/// What to do in a running game.
#[derive(Debug, Clone, Default)]
pub struct Route {
    /// The steps that lead to the goal. There are none if the switches are enough.
    pub enter: Vec<Step>,
    /// The steps that then try the game out, as a player would in the first seconds.
    pub exercise: Vec<Step>,
    /// What shows that the game has reached the level.
    pub proof: Proof,
    /// What the game prints when it quits because the level is over.
    pub level_end_words: Option<&'static str>,
}

impl Route {
    /// Makes every wait in the level answer the game's messages. Away from the level's own start,
    /// the player may die or meet someone at once.
    pub(crate) fn answer_all_messages(&mut self) {
        for step in &mut self.exercise {
            if let Step::AwaitRunning { seconds } = *step {
                *step = Step::NudgeUntilRunning { seconds };
            }
        }
    }
}

/// What a game does only if it loads the wanted level.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub enum Proof {
    /// The game's own switch leads into the level.
    #[default]
    NotNeeded,
    /// The game opens the file with this name.
    OpensFile(String),
    /// The game seeks to [`Launch::level_offset`].
    SeeksLevel,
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
    /// The same, but taps Enter and Y while the picture stands still. So a game that only waits for
    /// a key, as after a death or in a talk, goes on.
    NudgeUntilRunning {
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
    pub const LEFT: Self = Self { scan_code: 0x4B };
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

    /// Waits for the game to draw frames, and answers its messages meanwhile.
    pub fn nudge_until_running(mut self) -> Self {
        self.0.push(Step::NudgeUntilRunning { seconds: 20 });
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
