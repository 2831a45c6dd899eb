//! A sound bank in an EXE, whose sounds share its room.

use memchr::memmem;

use super::region::{Item, Output, Program, Region, wrong_asset};
use crate::archive::sound_bank::Bank;
use crate::asset::{Asset, TimerSound};
use crate::exe::Patch;
use crate::{Error, Kind};

/// Also returns where it ends. `rate` is the divisors in a second.
pub(super) fn find(program: &Program<'_>, rate: u32) -> Option<(Region, usize)> {
    memmem::find_iter(&program.stock.bytes, b"SND\0").take(64).find_map(|start| {
        let end = start + program.stock.word(start + 4)?;
        Some((region(start, program.now.bytes.get(start..end)?, rate)?, end))
    })
}

fn region(start: usize, bytes: &[u8], rate: u32) -> Option<Region> {
    let (bank, chunks) = Bank::read(bytes).ok()?;
    let item = |(name, chunk): (String, &crate::Chunk)| {
        // An unused slot may point anywhere.
        let sound = TimerSound::decode(chunk.data().unwrap_or(&[0, 0]), rate).ok()?;
        Some(Item::new(&name, Kind::SoundPc, Asset::TimerSound(sound)))
    };
    let items = bank.names().into_iter().zip(&chunks).map(item).collect::<Option<_>>()?;
    let size = bytes.len();
    let write = move |assets: &[&Asset], out: &mut Output<'_>| {
        let chunk = |asset: &&Asset| {
            if let Asset::TimerSound(sound) = asset { Some(sound.encode()) } else { None }
        };
        let chunks: Vec<Vec<u8>> =
            assets.iter().map(chunk).collect::<Option<_>>().ok_or_else(wrong_asset)?;
        let mut new = bank.encode(&chunks.iter().map(Vec::as_slice).collect::<Vec<_>>())?;
        // The game then plays on into what follows, as it did.
        if bank.is_open_ended && new.len() == size + 2 {
            new.truncate(size);
        }
        if new.len() > size {
            let used = (new.len() - bank.table_len()) / 2;
            let room = (size - bank.table_len()) / 2 + usize::from(bank.is_open_ended);
            let message = format!(
                "the sounds have {used} values together, with one to end each, and there is room \
                 for {room}. Shorten any of them"
            );
            return Err(Error::engine(used, room, message));
        }
        out.patches.push(Patch::new(start, new));
        Ok(())
    };
    Some(Region::new(items, write))
}
