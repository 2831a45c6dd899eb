//! The settings of one MIDI channel, which its messages change as a score plays.

/// The highest value of a velocity or a controller.
const FULL: u8 = 127;
/// How many semitones a full pitch bend reaches, unless the score sets another range.
pub const DEFAULT_BEND_RANGE: u8 = 2;

/// The numbers of the MIDI controllers that a song follows.
pub mod controller {
    /// Sets the value of the selected parameter.
    pub const DATA_ENTRY: u8 = 6;
    pub const VOLUME: u8 = 7;
    pub const EXPRESSION: u8 = 11;
    pub const SUSTAIN_PEDAL: u8 = 64;
    pub const UNREGISTERED_PARAMETER_LOW: u8 = 98;
    pub const UNREGISTERED_PARAMETER_HIGH: u8 = 99;
    pub const REGISTERED_PARAMETER_LOW: u8 = 100;
    pub const REGISTERED_PARAMETER_HIGH: u8 = 101;
    pub const ALL_SOUND_OFF: u8 = 120;
    pub const RESET_ALL: u8 = 121;
    pub const ALL_NOTES_OFF: u8 = 123;
}

/// The number of a registered parameter. Its two halves arrive in separate messages.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Parameter {
    low: u8,
    high: u8,
}

impl Parameter {
    const BEND_RANGE: Self = Self { low: 0, high: 0 };
    const NONE: Self = Self { low: 127, high: 127 };
}

/// The settings that apply to all notes of one channel.
#[derive(Clone, Copy)]
pub struct Channel {
    /// The number of the instrument.
    pub program: u8,
    /// The position of the pitch wheel, from -1 to 1.
    pub bend: f64,
    /// Whether the sustain pedal keeps notes sounding after their keys are let go.
    pub is_pedal_down: bool,
    /// How many semitones a full bend reaches.
    bend_range: u8,
    volume: u8,
    expression: u8,
    selected_parameter: Parameter,
}

impl Default for Channel {
    fn default() -> Self {
        Self {
            program: 0,
            bend: 0.0,
            is_pedal_down: false,
            bend_range: DEFAULT_BEND_RANGE,
            volume: 100,
            expression: FULL,
            selected_parameter: Parameter::NONE,
        }
    }
}

impl Channel {
    /// Takes a new value for the controller `number`. Controllers that set nothing here are
    /// ignored.
    pub fn set_controller(&mut self, number: u8, value: u8) {
        /// The pedal counts as down from the middle of its travel.
        const PEDAL_DOWN: u8 = 64;

        match number {
            controller::DATA_ENTRY if self.selected_parameter == Parameter::BEND_RANGE => {
                self.bend_range = value;
            }
            controller::VOLUME => self.volume = value,
            controller::EXPRESSION => self.expression = value,
            controller::SUSTAIN_PEDAL => self.is_pedal_down = value >= PEDAL_DOWN,
            controller::UNREGISTERED_PARAMETER_LOW | controller::UNREGISTERED_PARAMETER_HIGH => {
                self.selected_parameter = Parameter::NONE;
            }
            controller::REGISTERED_PARAMETER_LOW => self.selected_parameter.low = value,
            controller::REGISTERED_PARAMETER_HIGH => self.selected_parameter.high = value,
            controller::RESET_ALL => {
                self.expression = FULL;
                self.bend = 0.0;
                self.is_pedal_down = false;
            }
            _ => {}
        }
    }

    /// How loud a note of this `velocity` is on this channel, from 0 to 1.
    pub fn gain(&self, velocity: u8) -> f64 {
        let fraction = |value: u8| f64::from(value) / f64::from(FULL);
        fraction(velocity) * fraction(self.volume) * fraction(self.expression)
    }

    /// How far the pitch wheel moves this channel's notes, in semitones.
    pub fn bend_in_semitones(&self) -> f64 {
        self.bend * f64::from(self.bend_range)
    }
}
