//! The checks that start edited games in DOSBox or in a port.

pub mod edits;
pub mod loader;
pub mod playtest;
pub mod ports;
pub mod stress;

mod dave;
mod dave_scenes;
mod edges;
mod far_faults;
mod game;
mod gameplay;
