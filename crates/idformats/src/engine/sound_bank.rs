//! A sound bank: `SND\0`, u16 size, 10 more bytes, the slots, and their sounds.
//!
//! A slot is a u16 offset, a priority, a byte and a 12-byte name. A sound ends in FFFF.

use memchr::memmem;

use crate::asset::{Asset, TimerSound};
use crate::bytes::{Put, Reader, from_words};
use crate::engine::program::{Item, Output, Region, wrong_asset};
use crate::exe::{Memory, Patch};
use crate::{Error, Kind, cp437};

const SLOT: usize = 16;
const END: u16 = 0xFFFF;

pub(super) fn region(memory: &Memory) -> Option<Region> {
    let mut starts = memmem::find_iter(&memory.bytes, b"SND\0").take(16);
    starts.find_map(|start| bank(start, memory.bytes.get(start..start + memory.word(start + 4)?)?))
}

fn bank(start: usize, bytes: &[u8]) -> Option<Region> {
    // The count in the header cannot be trusted.
    let first = Reader::at(bytes, SLOT).number(2).ok().filter(|at| at.is_multiple_of(SLOT))?;
    let slots =
        bytes.get(SLOT..first).filter(|slots| (1..=256 * SLOT).contains(&slots.len()))?.to_vec();
    let item = |slot: &[u8]| {
        let mut data = Reader::at(bytes, Reader::new(slot).number(2).ok()?);
        let divisors =
            std::iter::from_fn(|| data.u16().ok()).take_while(|&word| word != END).collect();
        let sound = TimerSound { priority: slot[2], divisors };
        Some(Item::new(&cp437::decode_name(&slot[4..]), Kind::SoundPc, Asset::TimerSound(sound)))
    };
    let (items, room) = (slots.chunks(SLOT).map(item).collect::<Option<_>>()?, bytes.len() - first);
    let write = move |assets: &[&Asset], out: &mut Output<'_>| {
        let (mut table, mut data) = (Vec::new(), Vec::new());
        for (asset, slot) in assets.iter().zip(slots.chunks(SLOT)) {
            let Asset::TimerSound(sound) = asset else { return Err(wrong_asset()) };
            if sound.divisors.contains(&END) {
                return Err(Error::invalid("a divisor is 65535, which ends a sound. Use 65534"));
            }
            // Slots may share a sound.
            let own = from_words(&[&sound.divisors[..], &[END]].concat());
            let shared = memmem::find_iter(&data, &own).find(|at| at % 2 == 0);
            table.put(2, (first + shared.unwrap_or(data.len())).min(END.into()))?;
            table.extend([sound.priority].iter().chain(&slot[3..]));
            data.extend(own.iter().filter(|_| shared.is_none()));
        }
        if data.len() > room {
            let (used, room) = (data.len() / 2, room / 2);
            let message = format!(
                "the sounds have {used} values together, with one to end each, and there is room for {room}. Shorten any of them"
            );
            return Err(Error::engine(used, room, message));
        }
        out.patches.push(Patch::new(start + SLOT, [table, data].concat()));
        Ok(())
    };
    Some(Region { items, write: Box::new(write) })
}
