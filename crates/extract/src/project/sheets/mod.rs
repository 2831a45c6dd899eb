//! Puts many of a mod's images on one sheet, to be painted together, and takes them back.
//!
//! | Module | Job |
//! | --- | --- |
//! | `export` | Makes a sheet |
//! | `import` | Takes the painted frames into the mod |
//! | `identify` | Tells which image each frame in a sheet's JSON is |
//! | `memory` | Keeps what the mod remembers of each sheet |
//! | `members` | Lists the images that can go on a sheet |

mod export;
mod identify;
mod import;
mod members;
mod memory;

pub use export::export;
pub use import::{Sheet, import};
pub use memory::Memory;
