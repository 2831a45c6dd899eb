//! Runs games in DOSBox, and looks at their screens.

pub mod dosbox;
pub mod screen;
pub mod stripes;
