//! The static objects' sprites and kinds, which become `program/objects.toml`.

use super::legend::SpriteLayout;
use super::profiles::is_spear;
use super::statics::{self, KIND_OFFSET, ObjectKind};
use super::values::STATICS;
use crate::Kind;
use crate::asset::Role;
use crate::engine::fields::{Figure, OBJECTS, Sheet, Unit};
use crate::engine::region::{ArchiveAsset, Program, Region};

const ABOUT: &str =
    "A section is a static object, named after the sprite that it has in the stock game.
An edit changes that object in every level.
An enemy who drops something drops the first object of that kind.
kind is decoration, blocks, or what the player picks the object up as. The kinds are:";

/// How many kinds go on one line of the file's comment.
const KINDS_PER_LINE: usize = 7;

/// The settings of all static objects, or `None` if the game has no sprites or no table was found.
pub(super) fn region(program: &Program<'_>) -> Option<Region> {
    // The sections' names must not change when a sprite is added.
    let stock_sprites = program.assets_of_kind(Kind::Sprite).filter(|sprite| sprite.is_stock);
    let sprites: Vec<&ArchiveAsset> = stock_sprites.collect();
    let sprite_unit = Unit::asset(program, Kind::Sprite, sprites.first()?.chunk, None);
    let kind_names = ObjectKind::names(is_spear(program.id));
    let kind_unit = Unit::choice("one of the kinds at the top of this file", &kind_names);

    let rows = statics::find_rows(program.stock)?;
    let mut sheet = Sheet::default();
    for (row, (value, &address)) in (*STATICS.start()..).zip(&rows).enumerate() {
        let is_last = row + 1 == rows.len();
        let name = match stock_label(program, &sprites, row, address) {
            Some(label) => label.to_owned(),
            None if is_last => "dropped_clip".to_owned(),
            None => format!("object_{value}"),
        };
        let sprite = Figure::word(program.patched, address);
        sheet.add(&format!("{name}.sprite"), &sprite_unit, sprite);
        let kind = Figure::word(program.patched, address + KIND_OFFSET);
        let unit = kind_unit.clone().with_role(Role::ObjectKind { value });
        sheet.add(&format!("{name}.kind"), &unit, kind);
    }

    let mut about = ABOUT.to_owned();
    for names in kind_names.chunks(KINDS_PER_LINE) {
        about += &format!("\n  {}", names.join(", "));
    }
    sheet.into_region(OBJECTS, &about)
}

/// The label of the sprite that a row has in the stock game, if it has that sprite in this EXE too.
fn stock_label<'a>(
    program: &Program<'_>,
    sprites: &[&'a ArchiveAsset],
    row: usize,
    address: usize,
) -> Option<&'a str> {
    let stock_sprite = SpriteLayout::nearest(sprites.len()).first_static + row;
    let label = &sprites.get(stock_sprite)?.name;
    let is_stock = program.stock.word(address) == Some(stock_sprite);
    (is_stock && !label.is_empty()).then_some(label)
}
