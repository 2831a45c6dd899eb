//! The last words of a text, where the compiler has let them stand for a text of their own.
//!
//! Any two bytes may look like a pointer to such words. A true one lies among pointers to strings
//! that follow each other, since the compiler stores a menu's strings in their order.

use std::collections::BTreeSet;

use crate::exe::Memory;

/// Where a text is, and how many characters fit there.
pub(super) type Slot = (usize, usize);

/// The largest item of a table, and how many items to each side are looked at.
const MAX_STRIDE: usize = 20;
const REACH: usize = 6;
/// How far from the strings of its menu the text may be.
const NEAR: usize = 1024;

/// The tails of `slots`. The data segment is at `start`.
pub(super) fn find(memory: &Memory, start: usize, slots: &[Slot]) -> BTreeSet<Slot> {
    let data = &memory.bytes[start..memory.bytes.len().min(start + (1 << 16))];
    // For each address at which a later word of a text starts, what is left of the room there.
    let mut rooms = vec![0; 1 << 16];
    for &(at, room) in
        slots.iter().filter(|(at, room)| *at >= start && at + room - start < data.len())
    {
        let end = at + room - start;
        let is_word = |&i: &usize| data[i - 1] == b' ' && data[i] > b' ';
        (at + 1 - start..end).filter(is_word).for_each(|i| rooms[i] = end - i);
    }
    let pointer = |at: usize| memory.word(at).filter(|target| (1..data.len()).contains(target));
    let string_end = |at: usize| {
        let string = memory.string(start + at).filter(|_| data[..at].ends_with(&[0]))?;
        let is_text = string.len() >= 2 && string.iter().all(|byte| (b' '..0x7F).contains(byte));
        is_text.then_some(at + string.len() + 1)
    };
    let is_in_menu = |at: usize, target: usize| {
        (2..=MAX_STRIDE).step_by(2).any(|stride| {
            let places =
                (0..=2 * REACH).filter_map(|i| (at + i * stride).checked_sub(REACH * stride));
            let near = places.filter_map(pointer).filter(|other| other.abs_diff(target) < NEAR);
            let strings: Vec<(usize, usize)> =
                near.clone().filter_map(|at| Some((at, string_end(at)?))).collect();
            let are_all_texts = || near.clone().all(|at| rooms[at] > 0 || string_end(at).is_some());
            strings.windows(2).filter(|pair| pair[0].1 == pair[1].0).count() >= 2 && are_all_texts()
        })
    };
    let tail = |(at, target): (usize, usize)| {
        is_in_menu(at, target).then_some((start + target, rooms[target]))
    };
    // Menus may lie in segments of their own.
    let words = memory.bytes.array_windows().map(|&word| usize::from(u16::from_le_bytes(word)));
    let words = words.enumerate().take(start + data.len());
    words.filter(|&(_, target)| rooms[target] > 0).filter_map(tail).collect()
}
