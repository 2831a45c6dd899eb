//! The high scores that Keen 1 to 3 start with.
//!
//! The EXE has no table of them. If there is no `SCORES` file, the game fills its seven places with
//! three names in turn, gives all the same score, and saves that. The file is laid out like this.
//!
//! | Size | Holds |
//! | --- | --- |
//! | 7 u32 | The scores |
//! | 42 u16 | What each player has found or saved, which is 0 at first |
//! | 7 x 13 bytes | The names, each with a closing 0 |
//! | 1 byte | Nothing |

use crate::engine::fields::scores;
use crate::engine::fields::{Code, Column, HIGH_SCORES, Sheet, Unit};
use crate::engine::region::{Contents, Program};
use crate::exe::Memory;

/// In the routine that starts the game: copies the 45 bytes of the three names to a local array.
const COPY_NAMES: &str = "1E B8<names> 50 B92D00 E8";
/// In the same routine: stores the two words of a place's score, and clears the next member.
const SET_SCORE: &str = "D1E3 D1E3 C787....[score] C787....[score^] 8BDE D1E3 C787....0000";

const NAME_COUNT: usize = 3;
/// The bytes of each name in the EXE.
const NAME_SIZE: usize = 15;

const PLACE_COUNT: usize = 7;
const SAVED_NAMES_START: usize = 112;
const SAVED_NAME_SIZE: usize = 13;
const SAVED_LEN: usize = 204;

/// The longest name is as wide as its column.
const COLUMN: Column = Column { file: scores::FILE, font: 0, width: 8 * (SAVED_NAME_SIZE - 1) };
const SCORE: Unit = Unit::count(0, 9_999_999, "points");

/// The comment at the top of the file.
const ABOUT: &str = "\
These are the high scores that a new game starts with. The list has seven places.
The game repeats the three names down the list, and gives all places the same score.
Once the game has saved a SCORES file, it shows the scores from that file instead.
To see your scores, start the game with extract play, or move the SCORES file out of its folder.";

/// Adds the high scores to what was found in the EXE. Returns `None`, and adds nothing, if their
/// code is not recognised.
pub(super) fn add(contents: &mut Contents, program: &Program<'_>) -> Option<()> {
    let code = Code::learn(program.patched, &[COPY_NAMES, SET_SCORE])?;
    let names = code.table("names")?;
    let score_words = [code.known.address("score")?, code.known.address("score^")?];

    let mut sheet = Sheet::default();
    for index in 0..NAME_COUNT {
        let address = names + index * NAME_SIZE;
        let name = scores::read_name(code.memory, address, SAVED_NAME_SIZE - 1, COLUMN)?;
        sheet.add_text(&format!("place_{}.name", index + 1), name);
    }
    sheet.add("all_places.score", &SCORE, code.figure("score"));

    contents.later_regions.extend(sheet.into_region(HIGH_SCORES, ABOUT));
    scores::annotate_names_among_texts(contents, &(names..names + NAME_COUNT * NAME_SIZE));
    contents.high_scores =
        Some(Box::new(move |memory: &Memory| saved_scores(memory, names, score_words)));
    Some(())
}

/// The file that the game would save. `names` and `score_words` are addresses in `memory`.
fn saved_scores(memory: &Memory, names: usize, score_words: [usize; 2]) -> Option<Vec<u8>> {
    let mut file = Vec::new();
    for _ in 0..PLACE_COUNT {
        for address in score_words {
            file.extend(memory.bytes.get(address..address + 2)?);
        }
    }
    for place in 0..PLACE_COUNT {
        file.resize(SAVED_NAMES_START + place * SAVED_NAME_SIZE, 0);
        file.extend(memory.string(names + place % NAME_COUNT * NAME_SIZE)?);
    }
    file.resize(SAVED_LEN, 0);
    Some(file)
}
