/// What a reader found wrong without having to stop, so that one run reports everything.
#[derive(Debug, Default)]
pub struct Notes {
    pub errors: Vec<String>,
    pub warnings: Vec<String>,
    /// Warnings with the id of one of the [`RULES`](super::RULES).
    pub broken_rules: Vec<(&'static str, String)>,
}
