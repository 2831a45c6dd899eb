//! Reads a mod's files back.

pub mod destination;
pub mod finding;
mod found;
mod load;
pub mod patches;
mod review;
pub mod strays;

pub use found::{Changes, Edit};
