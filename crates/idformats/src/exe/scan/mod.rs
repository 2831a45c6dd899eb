//! Finds dictionaries and offset tables in any bytes, in time linear in their length.
//!
//! The searches go by shape alone, so what they find are only candidates.

mod dictionary;
mod offset_table;

pub use dictionary::FoundDictionary;
pub(crate) use dictionary::dictionaries;
pub use offset_table::FoundOffsets;
pub(crate) use offset_table::{offset_tables, tables_ending_at, tables_ending_within};

/// The most places that one search gives a closer look. This bounds the time on crafted input.
const MAX_CANDIDATES: usize = 256;
