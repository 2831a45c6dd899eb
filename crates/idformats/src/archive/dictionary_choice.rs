//! Chooses the dictionary that an archive is written with.

use std::collections::BTreeMap;

use huff_core::{Dictionary, Frequencies};

use super::{Job, TableKind, Which, Written};
use crate::{Error, ErrorKind, Result};

/// Times that the weight of the chunks that do not fit is doubled before giving up.
const ROUNDS: usize = 12;

/// Runs `write` with the old dictionary or a new one. With a new one,
/// every chunk must be encoded. `content` gives the bytes that a chunk feeds the encoder.
pub(crate) fn with_dictionary(
    job: &Job<'_>,
    old: &Dictionary,
    content: impl Fn(usize) -> Frequencies,
    write: impl Fn(&Dictionary, Which) -> Result<Written>,
) -> Result<Written> {
    let obstacle = match job.damaged() {
        Some(index) => Some(format!("chunk {index} is damaged and cannot be encoded again")),
        None => job.shared_dictionary.then(|| "another archive uses it too".to_owned()),
    };
    let mut warnings = Vec::new();
    if let Some(obstacle) = obstacle {
        let mut written = write(old, Which::Edited)?;
        if job.optimize {
            written.warnings.push(format!("it keeps its dictionary, because {obstacle}"));
        }
        return Ok(written);
    } else if !job.optimize {
        match write(old, Which::Edited).map_err(|error| (error.chunk(), error)) {
            Ok(written) => return Ok(written),
            Err((Some(index), _)) => warnings.push(format!(
                "it gets a new dictionary, because chunk {index} does not fit the old one"
            )),
            Err((None, error)) => return Err(error),
        }
    }

    let mut counts = [0_u64; 256];
    let add = |counts: &mut [u64; 256], index: usize, weight: u64| {
        let content = content(index);
        (0..=255).for_each(|byte| counts[usize::from(byte)] += weight * content.count(byte));
    };
    let present = (0..job.chunks.len()).filter(|&index| job.data(index).is_some());
    present.for_each(|index| add(&mut counts, index, 1));

    // The best tree for the archive may still be too poor for one chunk, so lean towards that one.
    let mut weights: BTreeMap<usize, u64> = BTreeMap::new();
    let mut first_failure: Option<Error> = None;
    for _ in 0..ROUNDS {
        let dictionary = Dictionary::optimal_complete(&counts.into());
        let failure = match write(&dictionary, Which::All) {
            Ok(mut written) => {
                written.tables.push((TableKind::Dictionary, dictionary.to_bytes().to_vec()));
                written.warnings.extend(warnings);
                return Ok(written);
            }
            Err(failure) => failure,
        };
        let too_large = failure.all().filter(|e| matches!(e.kind(), ErrorKind::EngineLimit { .. }));
        let too_large: Vec<usize> = too_large.filter_map(Error::chunk).collect();
        for &index in &too_large {
            let weight = weights.entry(index).or_insert(1);
            add(&mut counts, index, *weight);
            *weight *= 2;
        }
        first_failure.get_or_insert(failure);
        if too_large.is_empty() {
            break;
        }
    }
    Err(first_failure.expect("there is at least one round"))
}
