//! Says what is where in a mod folder.
//!
//! | Module | Job |
//! | --- | --- |
//! | `manifest`, `options` | Hold the records in `manifest.json` |
//! | `parse_manifest` | Reads and checks that file |
//! | `names` | Gives each asset its path |
//! | `allowed_files` | Says which files a shared mod may have |
//! | `hash` | Tells edited files from untouched ones |
//! | `git` | Holds the settings that keep a mod whole in git |

pub mod allowed_files;
pub mod git;
pub mod hash;
pub mod manifest;
pub mod names;
pub mod options;
mod parse_manifest;
