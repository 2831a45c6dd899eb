//! Counts how the edits have ended.

use std::collections::BTreeMap;

use crate::playing::game::Game;

#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Outcome {
    Refused,
    Warned,
    /// The edit packed in silence, and the game starts.
    Started,
    /// The edit packed in silence, and the game quits or hangs.
    Crashed,
    /// The edit packed in silence, and `check` could not judge it.
    Unknown,
}

const OUTCOMES: [Outcome; 5] =
    [Outcome::Refused, Outcome::Warned, Outcome::Started, Outcome::Crashed, Outcome::Unknown];

struct Case {
    game: Game,
    kind: &'static str,
    seed: u64,
    outcome: Outcome,
}

#[derive(Default)]
pub struct Tally {
    cases: Vec<Case>,
}

impl Tally {
    pub fn add(&mut self, game: Game, kind: &'static str, seed: u64, outcome: Outcome) {
        self.cases.push(Case { game, kind, seed, outcome });
    }

    pub fn seeds_with(&self, outcome: Outcome) -> Vec<u64> {
        self.cases.iter().filter(|case| case.outcome == outcome).map(|case| case.seed).collect()
    }

    /// Writes the counts by game, by kind of file, and in all.
    pub fn to_tables(&self) -> String {
        let mut text = format!("\n{:16}", "");
        for outcome in OUTCOMES {
            text += &format!("{:>9}", format!("{outcome:?}"));
        }
        let tables = [
            self.table(|case| format!("{:?}", case.game)),
            self.table(|case| case.kind.into()),
            self.table(|_| "All".into()),
        ];
        format!("{text}\n{}", tables.join("\n"))
    }

    fn table(&self, row_of: impl Fn(&Case) -> String) -> String {
        let mut rows: BTreeMap<String, Vec<Outcome>> = BTreeMap::new();
        for case in &self.cases {
            rows.entry(row_of(case)).or_default().push(case.outcome);
        }
        let mut text = String::new();
        for (name, outcomes) in rows {
            text += &format!("{name:16}");
            for column in OUTCOMES {
                let count = outcomes.iter().filter(|&&outcome| outcome == column).count();
                text += &format!("{count:9}");
            }
            text.push('\n');
        }
        text
    }
}
