//! id's LZW, from Keen 1: u32 decoded size, u16 greatest width, then codes with the high bit first.

use std::collections::HashMap;

use crate::bytes::{Put, Reader};
use crate::error::figure;
use crate::{Error, Result, limits};

const RESET: usize = 256;
const END: usize = 257;
const FIRST_FREE: usize = 258;
const FIRST_WIDTH: usize = 9;
const WIDTH: usize = 12;

/// The decoded size and the greatest width, if the game would take them.
pub(crate) fn header(packed: &[u8]) -> Option<(usize, usize)> {
    let mut reader = Reader::new(packed);
    Some((
        reader.number(4).ok()?,
        reader.number(2).ok().filter(|width| (WIDTH..=14).contains(width))?,
    ))
}

/// Expands a whole file.
pub fn decode(packed: &[u8]) -> Result<Vec<u8>> {
    let (len, most) = header(packed)
        .ok_or_else(|| Error::damaged("its LZW header names no width from 12 to 14"))?;
    limits::check_chunk(len)?;
    let mut input = packed[6..].iter();
    let mut pending = 0_usize;
    let mut count = 0;
    // Each entry is a string that was written before: its start and length.
    let mut bytes = Vec::<u8>::new();
    let mut table = Vec::<(usize, usize)>::new();
    let mut width = FIRST_WIDTH;
    let mut previous = None::<(usize, usize)>;
    while bytes.len() < len {
        let done = bytes.len();
        let all = len;
        let fault = |what: &str| {
            Error::damaged(format!(
                "the LZW data {what} after {} of {} bytes",
                figure(done),
                figure(all)
            ))
        };
        while count < width {
            pending =
                (pending & 0xFFFF) << 8 | usize::from(*input.next().ok_or_else(|| fault("ends"))?);
            count += 8;
        }
        count -= width;
        let code = pending >> count & ((1 << width) - 1);
        if code == RESET {
            table = Vec::new();
            width = FIRST_WIDTH;
            previous = None;
            continue;
        }
        if let Some((start, old)) = previous.filter(|_| FIRST_FREE + table.len() < 1 << most) {
            table.push((start, old + 1));
            width += usize::from(FIRST_FREE + table.len() == (1 << width) - 1 && width < most);
        }
        match code {
            0..=255 => bytes.push(code as u8),
            END => return Err(fault("ends")),
            _ => {
                let &(start, own) =
                    table.get(code - FIRST_FREE).ok_or_else(|| fault("has an unknown code"))?;
                // The newest entry ends with its own first byte, so this goes byte by byte.
                (start..start + own).for_each(|at| bytes.push(bytes[at]));
            }
        }
        previous = Some((done, bytes.len() - done));
    }
    bytes.truncate(len);
    Ok(bytes)
}

/// Compresses as id's tool did, to the byte.
pub fn encode(bytes: &[u8]) -> Result<Vec<u8>> {
    let mut packed = Vec::new();
    packed.put(4, bytes.len())?;
    packed.put(2, WIDTH)?;
    let mut pending = 0_usize;
    let mut count = 0;
    let mut write = |code: usize, width: usize| {
        pending = (pending & 0xFF) << width | code;
        count += width;
        while count >= 8 {
            count -= 8;
            packed.push((pending >> count) as u8);
        }
    };
    let mut table = HashMap::new();
    let mut width = FIRST_WIDTH;
    let last = bytes.iter().fold(None, |string: Option<usize>, &byte| {
        let Some(code) = string else { return Some(byte.into()) };
        table.get(&(code, byte)).copied().or_else(|| {
            write(code, width);
            if FIRST_FREE + table.len() < 1 << WIDTH {
                table.insert((code, byte), FIRST_FREE + table.len());
                width += usize::from(FIRST_FREE + table.len() == 1 << width && width < WIDTH);
            }
            Some(byte.into())
        })
    });
    last.into_iter().for_each(|code| write(code, width));
    // The decoder is one entry behind, and catches up here.
    width += usize::from(FIRST_FREE + table.len() == (1 << width) - 1 && width < WIDTH);
    [END, 0, 0, 0].into_iter().for_each(|code| write(code, width));
    Ok(packed)
}
