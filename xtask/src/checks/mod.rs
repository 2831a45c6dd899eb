//! The checks that need no emulator.

pub mod browser;
pub mod corpus;
pub mod downloads;
pub mod fuzz;
pub mod headers;
pub mod mutate;
pub mod promise;
pub mod sweep;
pub mod tools;
