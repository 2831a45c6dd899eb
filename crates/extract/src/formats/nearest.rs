//! What a mistyped name may have meant.

const MAX_OFFERED: usize = 3;

/// A question that offers the nearest of `names`, if any is near.
pub fn suggest<'a>(typed: &str, names: impl IntoIterator<Item = &'a str>) -> Option<String> {
    let typed: String = typed.chars().take(80).collect::<String>().to_lowercase();
    let score = |name: &'a str| {
        let lower = name.to_lowercase();
        let likeness = strsim::normalized_damerau_levenshtein(&typed, &lower);
        let is_part =
            typed.len().min(lower.len()) >= 3 && (lower.contains(&typed) || typed.contains(&lower));
        (if is_part { 0.5 + likeness / 2.0 } else { likeness }, name)
    };
    let mut scored: Vec<(f64, &str)> = names.into_iter().map(score).collect();
    scored.sort_by(|a, b| b.0.total_cmp(&a.0).then(a.1.cmp(b.1)));
    scored.dedup();
    let least = (scored.first()?.0 - 0.15).max(0.5);
    let near = scored.iter().take_while(|(score, _)| *score >= least).take(MAX_OFFERED);
    let near: Vec<&str> = near.map(|(_, name)| *name).collect();
    (!near.is_empty()).then(|| format!("Did you mean {}?", near.join(" or ")))
}
