//! A mod's images on one sheet, and back.
//!
//! | Module | Job |
//! | --- | --- |
//! | `export`, `import` | The two directions |
//! | `identify` | Which image each frame of a sheet's JSON is |
//! | `memory` | What the mod remembers of each sheet |
//! | `members` | The images that can go on a sheet |

mod export;
mod identify;
mod import;
mod members;
mod memory;

pub use export::export;
pub use import::{Sheet, import};
pub use memory::Memory;
