//! Suggests the name that a modder may have meant by a mistyped one.

const MAX_SUGGESTIONS: usize = 3;
/// Only so many characters of the typed name are compared, since a comparison is slow.
const MAX_TYPED_CHARS: usize = 80;
/// A name that is less similar than this is never suggested.
const MIN_SIMILARITY: f64 = 0.5;
/// A name is not suggested if another is more similar by more than this.
const MAX_GAP_TO_BEST: f64 = 0.15;
/// A shorter text lies inside too many names to count as a part of one.
const MIN_PART_LEN: usize = 3;

#[derive(PartialEq)]
struct Candidate<'a> {
    name: &'a str,
    similarity: f64,
}

/// A question such as `Did you mean lives?`, or `None` if none of `names` is similar to `typed`.
///
/// Letter case is ignored.
pub fn suggest<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let typed = typed.chars().take(MAX_TYPED_CHARS).collect::<String>().to_lowercase();
    let mut candidates: Vec<Candidate<'_>> = names
        .into_iter()
        .map(|name| Candidate { name, similarity: similarity(&typed, &name.to_lowercase()) })
        .collect();
    candidates.sort_by(|a, b| b.similarity.total_cmp(&a.similarity).then(a.name.cmp(b.name)));
    candidates.dedup();

    let best = candidates.first()?;
    let threshold = (best.similarity - MAX_GAP_TO_BEST).max(MIN_SIMILARITY);
    let suggestions: Vec<&str> = candidates
        .iter()
        .take_while(|candidate| candidate.similarity >= threshold)
        .take(MAX_SUGGESTIONS)
        .map(|candidate| candidate.name)
        .collect();
    if suggestions.is_empty() {
        return None;
    }
    Some(format!("Did you mean {}?", suggestions.join(" or ")))
}

/// How similar two names are, from 0 to 1. If one is a part of the other, they score at least 0.5.
fn similarity(typed: &str, name: &str) -> f64 {
    let by_spelling = strsim::normalized_damerau_levenshtein(typed, name);
    let is_part = typed.len().min(name.len()) >= MIN_PART_LEN
        && (name.contains(typed) || typed.contains(name));
    if is_part { 0.5 + by_spelling / 2.0 } else { by_spelling }
}
