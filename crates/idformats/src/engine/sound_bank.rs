//! Finds a bank of PC speaker sounds in an EXE, and writes edited sounds back.
//!
//! The bank cannot grow, so its sounds share one amount of room.

use memchr::memmem;

use super::region::{Output, Program, Region, RegionAsset, wrong_asset};
use crate::archive::sound_bank::Bank;
use crate::asset::{Asset, TimerSound};
use crate::exe::Patch;
use crate::{Error, Kind, Result};

/// A bank starts with this signature, which is followed by the bank's size as a word.
const SIGNATURE: &[u8] = b"SND\0";
/// How many signatures are tried. The limit bounds the time spent on crafted input.
const MAX_CANDIDATES: usize = 64;
/// The bytes in one value of a sound, and in the mark that ends a sound.
const VALUE_SIZE: usize = 2;
/// The chunk that stands in for an unused slot, which may point anywhere.
const EMPTY_SOUND: &[u8] = &[0, 0];

/// A sound bank that was found in an EXE.
pub(super) struct FoundBank {
    pub region: Region,
    /// The address of the first byte after the bank.
    pub end: usize,
}

/// Finds the first readable bank. `rate` is how many values of a sound the game plays in a second.
pub(super) fn find(program: &Program<'_>, rate: u32) -> Option<FoundBank> {
    memmem::find_iter(&program.stock.bytes, SIGNATURE)
        .take(MAX_CANDIDATES)
        .find_map(|start| read_bank(program, start, rate))
}

/// Reads the bank at `start`. Returns `None` if the bytes there only look like a bank's signature.
fn read_bank(program: &Program<'_>, start: usize, rate: u32) -> Option<FoundBank> {
    let size = program.stock.word(start + SIGNATURE.len())?;
    let end = start + size;
    let (bank, chunks) = Bank::read(program.patched.bytes.get(start..end)?).ok()?;

    let mut sounds = Vec::new();
    for (name, chunk) in bank.names().into_iter().zip(&chunks) {
        let sound = TimerSound::decode(chunk.data().unwrap_or(EMPTY_SOUND), rate).ok()?;
        sounds.push(RegionAsset::new(&name, Kind::SoundPc, Asset::TimerSound(sound)));
    }

    let write = move |assets: &[&Asset], output: &mut Output<'_>| {
        output.patches.push(Patch::new(start, encode_bank(&bank, assets, size)?));
        Ok(())
    };
    Some(FoundBank { region: Region::new(sounds, write), end })
}

/// Encodes the bank with these sounds. Fails if it would take more than `size` bytes.
fn encode_bank(bank: &Bank, sounds: &[&Asset], size: usize) -> Result<Vec<u8>> {
    let mut chunks: Vec<Vec<u8>> = Vec::new();
    for asset in sounds {
        let Asset::TimerSound(sound) = asset else { return Err(wrong_asset()) };
        chunks.push(sound.encode());
    }
    let chunks: Vec<&[u8]> = chunks.iter().map(Vec::as_slice).collect();
    let mut bytes = bank.encode(&chunks)?;

    // If the original's last sound had no end mark, the new one may lack it too. The game then
    // plays on into the bytes after the bank, as it always did.
    if bank.is_open_ended && bytes.len() == size + VALUE_SIZE {
        bytes.truncate(size);
    }

    if bytes.len() > size {
        let used = (bytes.len() - bank.table_len()) / VALUE_SIZE;
        let room = (size - bank.table_len()) / VALUE_SIZE + usize::from(bank.is_open_ended);
        let message = format!(
            "all sounds together have {used} values, and the EXE has room for {room}. The end of \
             each sound counts as one value. Shorten any of the sounds"
        );
        return Err(Error::engine_limit(used, room, message));
    }
    Ok(bytes)
}
