//! Runs the `extract` binary on the synthetic games in testdata/.

mod audio;
mod bad_input;
mod downloads;
mod dropped;
mod editor;
mod graphics;
mod huff;
mod import;
mod labels;
mod levels;
mod limits;
mod midi;
mod modding;
mod odd_games;
mod patches;
mod play;
mod program;
mod promise;
mod round_trip;
mod rules;
mod safety;
mod scripts;
mod share;
mod support;
mod travel;
mod vorticons;
