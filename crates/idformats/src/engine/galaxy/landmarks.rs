//! The functions of the engine that rules depend on, each known by a message with which it quits.

use crate::engine::Landmark;

/// `GetNewObj` gives an actor its slot.
pub(super) const NEW_ACTOR: Landmark = Landmark::Says("GetNewObj: No free spots");

const SCROLL_BLOCK_MESSAGE: &str = "RF_SetScrollBlock: Too many horizontal";
/// `RF_SetScrollBlock` adds a scroll block to its list.
pub(super) const NEW_SCROLL_BLOCK: Landmark = Landmark::Says(SCROLL_BLOCK_MESSAGE);
/// `ScanInfoPlane` spawns what each info value stands for, and asks for its sprites.
pub(super) const SPAWN_ALL: Landmark = Landmark::CallsOneThatSays(SCROLL_BLOCK_MESSAGE);

/// `RF_NewMap` makes the table of a level's rows.
pub(super) const NEW_MAP: Landmark = Landmark::Says("RF_NewMap: Map too tall");
/// `RF_MarkTileGraphics` follows the animation of each tile in a level.
pub(super) const MARK_TILES: Landmark = Landmark::Says("RF_MarkTileGraphics: Too many unique");
/// `CAL_CacheSprite` loads a sprite and makes its shifted copies.
pub(super) const LOAD_SPRITE: Landmark = Landmark::Says("CAL_CacheSprite: Bad shifts");
/// `RF_PlaceSprite` shows a sprite, which must be loaded.
pub(super) const SHOW_SPRITE: Landmark = Landmark::Says("RF_PlaceSprite: No free spots");
