//! Finds the actors' states in an EXE. A state says what an actor shows and does, and for how long.
//!
//! Each state is a record in the data segment:
//!
//! | Part | Holds |
//! | --- | --- |
//! | Some words | Figures, such as the sprite and the duration |
//! | Some pointers | The *routines* that act for the actor, each in its role. Each may be null |
//! | One word | The offset of the next state in the data segment, or 0 |
//!
//! | Module | Job |
//! | --- | --- |
//! | `layout` | Reads one record |
//! | `search` | Decides which records are real states, since no table lists them |
//! | `names` | Names the states and the routines |
//! | `table` | Holds the states as typed values, for the files and for the rules |
//! | `links` | Offers the routines and the next state as settings |
//! | `edits` | Pairs the edited states with the original ones |
//! | `chains` | Checks that the chain of next states lets the game go on |

mod chains;
mod edits;
mod layout;
mod links;
mod names;
mod search;
mod table;

use std::collections::BTreeSet;

use memchr::memmem;

pub(crate) use chains::{CHAIN_HANGS, Wait, chain_from};
pub(crate) use edits::StateEdits;
pub(crate) use layout::{Layout, Pointer};
pub(crate) use links::Links;
pub(crate) use names::Naming;
pub(crate) use table::{State, StateTable};

use super::Code;

/// The opcode of `mov word [offset], n`, which stores a constant in the data segment.
const STORE_CONSTANT: &[u8] = b"\xC7\x06";

/// The addresses of the words that the code stores constants in. An edit there would not last.
pub(crate) fn overwritten_words(code: &Code<'_>) -> BTreeSet<usize> {
    let mut addresses = BTreeSet::new();
    for instruction in memmem::find_iter(&code.memory.bytes[..code.data_start], STORE_CONSTANT) {
        if let Some(offset) = code.memory.word(instruction + STORE_CONSTANT.len()) {
            addresses.insert(code.data_start + offset);
        }
    }
    addresses
}
