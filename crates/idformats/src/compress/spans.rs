//! The run-length coding of Keen 1 to 3's screens. Each span starts with a command byte:
//!
//! | Command n | Followed by |
//! | --- | --- |
//! | Below 128 | One byte, which is repeated n + 3 times |
//! | From 128 | n - 127 literal bytes |

use crate::bytes::Reader;
use crate::{Result, limits};

/// The length of the run that has command 0.
const SHORTEST_RUN: usize = 3;
/// The command for one literal byte. Every lower command is a run.
const FIRST_LITERAL_COMMAND: usize = 128;
/// The most bytes that the encoder puts into a span of either kind.
const LONGEST_SPAN: usize = 128;

/// Expands `len` bytes. The games' own files hold more than that, and the rest is ignored.
pub(crate) fn decode(packed: &mut Reader<'_>, len: usize) -> Result<Vec<u8>> {
    limits::check_chunk(len)?;
    let mut bytes = Vec::new();
    while bytes.len() < len {
        let missing_len = len - bytes.len();
        let command = packed.number(1)?;
        if command < FIRST_LITERAL_COMMAND {
            let count = command + SHORTEST_RUN;
            let value = packed.u8()?;
            bytes.resize(bytes.len() + count.min(missing_len), value);
        } else {
            let count = command - FIRST_LITERAL_COMMAND + 1;
            bytes.extend(packed.take(count.min(missing_len))?);
        }
    }
    Ok(bytes)
}

/// Compresses `bytes`.
pub(crate) fn encode(bytes: &[u8]) -> Vec<u8> {
    let mut packed = Vec::new();
    // Runs that are too short for a command gather here, until a long one comes.
    let mut literals = Vec::new();
    for run in bytes.chunk_by(u8::eq).flat_map(|run| run.chunks(LONGEST_SPAN)) {
        if run.len() < SHORTEST_RUN {
            literals.extend(run);
            continue;
        }
        write_literals(&mut packed, &literals);
        literals.clear();
        packed.extend([(run.len() - SHORTEST_RUN) as u8, run[0]]);
    }
    write_literals(&mut packed, &literals);
    packed
}

/// Appends as many literal spans as `literals` needs, which may be none.
fn write_literals(packed: &mut Vec<u8>, literals: &[u8]) {
    for span in literals.chunks(LONGEST_SPAN) {
        packed.push((FIRST_LITERAL_COMMAND + span.len() - 1) as u8);
        packed.extend(span);
    }
}
