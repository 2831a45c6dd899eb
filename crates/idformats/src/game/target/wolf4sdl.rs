//! Gives a game's files the names that Wolf4SDL expects.

use crate::game::Packed;
use crate::{Error, Files, Result};

/// Puts the name of every packed file into lower case.
pub(super) fn deliver(packed: &mut Packed) -> Result<()> {
    let mut renamed = Files::new();
    for (name, bytes) in packed.files.iter() {
        if renamed.get(name).is_some() {
            return Err(Error::unsupported(format!(
                "the game has two files that would both be called {name} in lower case. Remove \
                 one, and unpack the game again"
            )));
        }
        renamed.insert(name.to_ascii_lowercase(), bytes.to_vec());
    }
    packed.files = renamed;
    Ok(())
}
