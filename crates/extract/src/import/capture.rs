//! Reads a DRO file, in which DOSBox has captured the writes to the AdLib chip.
//!
//! The file starts with `DBRAWOPL` and two u16 for its version. All numbers are little-endian.
//!
//! | Version | Header | Commands |
//! | --- | --- | --- |
//! | 0.1 | u32 milliseconds, u32 bytes of commands, the kind of chip in 1 or 4 bytes | A register and its value. 0 and 1 are delays, 2 and 3 choose a chip, and 4 comes before a register that low |
//! | 2.0 | u32 commands, u32 milliseconds, then a byte each: chip, order, compression, the codes of the short and the long delay, and the length of a table of registers. Then that table | A code and a value. The code is a delay, or a place in the table. Its top bit chooses the second chip |

use anyhow::{Context, Result, bail, ensure};

use crate::formats::media::Format;

const SIGNATURE: &[u8] = b"DBRAWOPL";
const VERSION_0_1: [u8; 4] = [0, 0, 1, 0];
const VERSION_2_0: [u8; 4] = [2, 0, 0, 0];
/// The limits are those for a MIDI file.
const MAX_FILE_SIZE: usize = 4 << 20;
const MAX_MILLIS: u64 = 3_600_000;

/// What a program has written to the chip, and when.
#[derive(Default)]
pub struct Capture {
    pub writes: Vec<Write>,
    /// The time at which the capture ends.
    pub millis: u64,
}

#[derive(Clone, Copy)]
pub struct Write {
    /// The time since the start of the capture.
    pub millis: u64,
    /// Whether the write is to a second chip, or to the half of an OPL3 that an AdLib card lacks.
    pub is_to_second_chip: bool,
    pub register: u8,
    pub value: u8,
}

pub fn read(bytes: &[u8]) -> Result<Capture> {
    ensure!(
        bytes.len() <= MAX_FILE_SIZE,
        "a capture may have at most 4 MiB, and a song holds far less. Make a shorter capture"
    );
    let mut rest = bytes.strip_prefix(SIGNATURE).context("it is not a DRO file")?;
    let capture = match take(&mut rest)? {
        VERSION_0_1 => read_first_version(rest)?,
        VERSION_2_0 => read_second_version(rest)?,
        _ => bail!(
            "it is a DRO file of an unknown version. Capture the song with DOSBox 0.74 or later"
        ),
    };
    ensure!(capture.millis <= MAX_MILLIS, "it lasts over an hour. Make a shorter capture");
    Ok(capture)
}

fn read_first_version(mut rest: &[u8]) -> Result<Capture> {
    const SHORT_DELAY: u8 = 0;
    const LONG_DELAY: u8 = 1;
    const CHOOSE_FIRST_CHIP: u8 = 2;
    const CHOOSE_SECOND_CHIP: u8 = 3;
    /// The next byte is a register, even if it has the number of one of these commands.
    const ESCAPE: u8 = 4;

    let _millis: [u8; 4] = take(&mut rest)?;
    let len = u32::from_le_bytes(take(&mut rest)?) as usize;
    let [_chip] = take(&mut rest)?;
    // The chip's field was widened to 4 bytes without a new version. No commands start with three
    // zeros, so those belong to the field.
    rest = rest.strip_prefix(&[0; 3]).unwrap_or(rest);
    let mut commands = take_slice(&mut rest, len)?;

    let mut capture = Capture::default();
    let mut is_to_second_chip = false;
    while !commands.is_empty() {
        match take(&mut commands)? {
            [SHORT_DELAY] => {
                capture.millis += u64::from(u8::from_le_bytes(take(&mut commands)?)) + 1
            }
            [LONG_DELAY] => {
                capture.millis += u64::from(u16::from_le_bytes(take(&mut commands)?)) + 1
            }
            [CHOOSE_FIRST_CHIP] => is_to_second_chip = false,
            [CHOOSE_SECOND_CHIP] => is_to_second_chip = true,
            [code] => {
                let [register] = if code == ESCAPE { take(&mut commands)? } else { [code] };
                let [value] = take(&mut commands)?;
                let millis = capture.millis;
                capture.writes.push(Write { millis, is_to_second_chip, register, value });
            }
        }
    }
    Ok(capture)
}

fn read_second_version(mut rest: &[u8]) -> Result<Capture> {
    const SECOND_CHIP: u8 = 0x80;
    const MILLIS_PER_LONG_DELAY: u64 = 256;

    let count = u32::from_le_bytes(take(&mut rest)?) as usize;
    let _millis: [u8; 4] = take(&mut rest)?;
    let [_chip, order, compression, short_delay, long_delay, table_len] = take(&mut rest)?;
    ensure!(
        order == 0 && compression == 0,
        "it is compressed in a way that DOSBox does not write. Capture the song with DOSBox"
    );
    let registers = take_slice(&mut rest, table_len.into())?;
    let (commands, _) = take_slice(&mut rest, count.saturating_mul(2))?.as_chunks();

    let mut capture = Capture::default();
    for &[code, value] in commands {
        if code == short_delay {
            capture.millis += u64::from(value) + 1;
        } else if code == long_delay {
            capture.millis += (u64::from(value) + 1) * MILLIS_PER_LONG_DELAY;
        } else {
            let Some(&register) = registers.get(usize::from(code & !SECOND_CHIP)) else {
                return Err(Format::Dro.damage_error("a command names no register"));
            };
            let is_to_second_chip = code & SECOND_CHIP != 0;
            let millis = capture.millis;
            capture.writes.push(Write { millis, is_to_second_chip, register, value });
        }
    }
    Ok(capture)
}

fn take<const N: usize>(rest: &mut &[u8]) -> Result<[u8; N]> {
    Ok(take_slice(rest, N)?.try_into()?)
}

fn take_slice<'a>(rest: &mut &'a [u8], len: usize) -> Result<&'a [u8]> {
    rest.split_off(..len).ok_or_else(|| Format::Dro.damage_error("it ends early"))
}
