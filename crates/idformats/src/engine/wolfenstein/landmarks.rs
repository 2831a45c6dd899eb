//! The functions of the engine that rules depend on, each known by a message with which it quits.

use crate::engine::Landmark;

/// `GetNewActor` gives an actor its slot.
pub(super) const NEW_ACTOR: Landmark = Landmark::Says("GetNewActor: No free spots");
/// `SpawnDoor` adds a door to its list.
pub(super) const NEW_DOOR: Landmark = Landmark::Says("64+ doors");
/// `SetupGameLevel` reads the walls, and spawns the doors among them.
pub(super) const SET_UP_LEVEL: Landmark = Landmark::Says("Map not 64*64");
/// `PM_GetPage` loads a wall or a sprite that is about to be drawn.
pub(super) const LOAD_PAGE: Landmark = Landmark::Says("Tried to load a sparse page");

const STATIC_MESSAGE: &str = "Too many static objects";
/// `SpawnStatic` adds a static object to its list.
pub(super) const NEW_STATIC: Landmark = Landmark::Says(STATIC_MESSAGE);
/// `ScanInfoPlane` spawns what each value among the objects stands for.
pub(super) const SPAWN_ALL: Landmark = Landmark::CallsOneThatSays(STATIC_MESSAGE);
