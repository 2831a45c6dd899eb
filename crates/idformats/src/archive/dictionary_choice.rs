//! Chooses the Huffman dictionary that an archive is written with.
//!
//! The original dictionary stays unless the modder asks for a better one, or an edited chunk does
//! not fit with it.

use std::collections::BTreeMap;

use huff_core::{Dictionary, Frequencies};

use super::container::Scope;
use super::{TableKind, WriteJob, Written, WrittenTable};
use crate::{Error, ErrorKind, Result};

/// The most new dictionaries to try before giving up.
const MAX_ATTEMPTS: usize = 12;

/// How often each byte value occurs, indexed by the value.
type ByteCounts = [u64; 256];

/// Writes an archive with its `original` dictionary, or with a new one if that is needed.
///
/// `frequencies_of` counts the bytes that the chunk with a given number feeds to the encoder.
/// `write` writes the archive with a given dictionary, and may be called several times.
pub(super) fn write_with_suitable_dictionary(
    job: &WriteJob<'_>,
    original: &Dictionary,
    frequencies_of: impl Fn(usize) -> Frequencies,
    write: impl Fn(&Dictionary, Scope) -> Result<Written>,
) -> Result<Written> {
    if let Some(reason) = reason_to_keep_dictionary(job) {
        return Ok(not_optimized(write(original, Scope::Edited)?, job, &reason));
    }
    if job.optimize {
        return write_with_new_dictionary(job, frequencies_of, write);
    }

    let error = match write(original, Scope::Edited) {
        Ok(written) => return Ok(written),
        Err(error) => error,
    };
    // Only an error about one chunk is a reason to try another dictionary.
    let Some(index) = error.chunk() else {
        return Err(error);
    };
    let mut written = write_with_new_dictionary(job, frequencies_of, write)?;
    written.warnings.push(format!(
        "this file gets a new dictionary, because chunk {index} cannot be stored with the old one"
    ));
    Ok(written)
}

/// Warns that an archive has kept its dictionary for this `reason`, if the job asked for a new one.
pub(super) fn not_optimized(mut written: Written, job: &WriteJob<'_>, reason: &str) -> Written {
    if job.optimize {
        let warning = format!("the Huffman dictionary is not optimised, because {reason}");
        written.warnings.push(warning);
    }
    written
}

/// Says why the dictionary cannot be replaced, or returns `None` if it can.
fn reason_to_keep_dictionary(job: &WriteJob<'_>) -> Option<String> {
    if let Some(index) = job.damaged_chunks().next() {
        Some(format!("chunk {index} is damaged and cannot be compressed again"))
    } else if job.shared_dictionary {
        Some("another archive uses the same dictionary".to_owned())
    } else {
        None
    }
}

/// Encodes every chunk with a dictionary that is built for the archive's content.
///
/// The best tree for the whole archive may still leave one chunk too large. Each further attempt
/// therefore doubles the weight of the chunks that did not fit. If all attempts fail, the error is
/// that of the first.
fn write_with_new_dictionary(
    job: &WriteJob<'_>,
    frequencies_of: impl Fn(usize) -> Frequencies,
    write: impl Fn(&Dictionary, Scope) -> Result<Written>,
) -> Result<Written> {
    let mut counts: ByteCounts = [0; 256];
    for index in 0..job.chunks.len() {
        if job.data(index).is_some() {
            add_weighted(&mut counts, &frequencies_of(index), 1);
        }
    }

    let mut weight_by_chunk: BTreeMap<usize, u64> = BTreeMap::new();
    let mut first_error = None;
    for _ in 0..MAX_ATTEMPTS {
        let dictionary = Dictionary::optimal_complete(&counts.into());
        let error = match write(&dictionary, Scope::All) {
            Ok(mut written) => {
                let bytes = dictionary.to_bytes().to_vec();
                written.tables.push(WrittenTable { kind: TableKind::Dictionary, bytes });
                return Ok(written);
            }
            Err(error) => error,
        };

        let too_large = chunks_over_a_limit(&error);
        first_error.get_or_insert(error);
        if too_large.is_empty() {
            break;
        }
        for index in too_large {
            let weight = weight_by_chunk.entry(index).or_insert(1);
            add_weighted(&mut counts, &frequencies_of(index), *weight);
            *weight *= 2;
        }
    }
    Err(first_error.expect("there is at least one attempt"))
}

fn add_weighted(counts: &mut ByteCounts, frequencies: &Frequencies, weight: u64) {
    for byte in 0..=u8::MAX {
        counts[usize::from(byte)] += weight * frequencies.count(byte);
    }
}

/// The numbers of the chunks that `error` reports as over one of the engine's limits.
fn chunks_over_a_limit(error: &Error) -> Vec<usize> {
    error
        .all()
        .filter(|error| matches!(error.kind(), ErrorKind::EngineLimit { .. }))
        .filter_map(Error::chunk)
        .collect()
}
