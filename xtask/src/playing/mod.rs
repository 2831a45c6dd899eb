//! The checks that start edited games in DOSBox.

pub mod loader;
pub mod playtest;
pub mod stress;

mod dave;
mod edges;
mod far_faults;
mod game;
mod gameplay;
