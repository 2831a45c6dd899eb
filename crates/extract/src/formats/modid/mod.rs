//! Reads the files that ModId exports from a game's graphics.
//!
//! | Module | Reads |
//! | --- | --- |
//! | `file_name` | What a file holds, from its name |
//! | `bitmap` | The colour indices of a BMP file |
//! | `art`, `panes`, `tiles` | A bitmap as a picture, sprite, font or sheet of tiles |
//! | `sprite_list` | `sprites.txt`, which has the sprites' hitboxes and origins |
//! | `definition` | The `.def` file, which tells the chunk of each text, screen and demo |

mod art;
mod bitmap;
pub mod definition;
pub mod file_name;
mod panes;
pub mod sprite_list;
mod tiles;

pub use art::Slot;
pub use tiles::is_placeholder;
