//! Checks that Dave 2's texts fit their windows, in the font that its EXE has.

use std::convert::identity;

use super::font;
use crate::engine::printing::{self, Letters, tile_windows};
use crate::engine::{Assets, Report};

/// Checks the texts if anything in the EXE is edited.
pub(super) fn check(assets: &dyn Assets, report: &mut Report) {
    if printing::is_needed(assets)
        && let Some(program) = assets.program()
    {
        let font = font::read(program.patched).map(|font| Letters::from_font(&font, identity));
        printing::check(assets, &tile_windows::find_texts(program, font), report);
    }
}
