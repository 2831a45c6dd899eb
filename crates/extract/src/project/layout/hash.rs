//! Tells edited files from untouched ones, even after git has converted their line ends.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use anyhow::{Context, Result};

/// How many bytes may be hashed in the search for one file's line ends.
const SEARCH_BUDGET: usize = 1 << 28;
/// What each line adds to the cost of one guess in that search, counted as bytes.
const COST_PER_LINE: usize = 16;
/// What a guess costs however short the file is, counted as bytes.
const COST_PER_GUESS: usize = 256;

/// Gives the hash of `bytes`, in hexadecimal. The hash only tells edited files from untouched ones,
/// so it need not resist forgery.
pub fn of_bytes(bytes: &[u8]) -> String {
    to_hex(twox_hash::XxHash3_128::oneshot(bytes))
}

/// Gives the hash of a file on the disk, which may be too large to hold in memory.
pub fn of_file(path: &Path) -> Result<String> {
    hash_block_by_block(path).with_context(|| format!("cannot read {}", path.display()))
}

fn hash_block_by_block(path: &Path) -> io::Result<String> {
    let mut file = BufReader::new(File::open(path)?);
    let mut hasher = twox_hash::XxHash3_128::new();
    loop {
        let block = file.fill_buf()?;
        if block.is_empty() {
            return Ok(to_hex(hasher.finish_128()));
        }
        hasher.write(block);
        let len = block.len();
        file.consume(len);
    }
}

fn to_hex(hash: u128) -> String {
    format!("{hash:032x}")
}

/// Whether a file is as `unpack` wrote it, apart from line ends that git may have converted since.
/// `written_hash` is the file's hash in the manifest.
pub fn is_untouched(bytes: &[u8], written_hash: Option<&str>) -> bool {
    let Some(written_hash) = written_hash else { return false };
    of_bytes(bytes) == written_hash || restore_line_ends(bytes, written_hash, None).is_some()
}

/// Gives the content that has the hash `written_hash`, if `bytes` differ from that content only in
/// their line ends.
///
/// Content that mixed LF and CRLF can only be found if its size is given as `written_size`.
pub fn restore_line_ends(
    bytes: &[u8],
    written_hash: &str,
    written_size: Option<usize>,
) -> Option<Vec<u8>> {
    // Git takes a file with a zero byte for binary, and never converts it.
    if bytes.contains(&0) {
        return None;
    }
    let search = LineEndSearch::new(bytes, written_hash);
    if let Some(with_crlf) = search.try_guess(|_| true) {
        return Some(with_crlf);
    }
    if let Some(with_lf) = search.try_guess(|_| false) {
        return Some(with_lf);
    }
    search.try_mixed_ends(written_size?)
}

/// A search for the line ends that give a text a certain hash.
struct LineEndSearch<'a> {
    /// The text's lines without their ends. The last is what follows the last line end, and may be
    /// empty.
    lines: Vec<&'a [u8]>,
    /// The size of the text as it is now.
    text_size: usize,
    wanted_hash: &'a str,
}

impl<'a> LineEndSearch<'a> {
    fn new(text: &'a [u8], wanted_hash: &'a str) -> Self {
        let mut lines: Vec<&[u8]> = text.split(|&byte| byte == b'\n').collect();
        let end_count = lines.len() - 1;
        for line in &mut lines[..end_count] {
            *line = line.strip_suffix(b"\r").unwrap_or(line);
        }
        Self { lines, text_size: text.len(), wanted_hash }
    }

    /// The number of line ends in the text.
    fn end_count(&self) -> usize {
        self.lines.len() - 1
    }

    /// Joins the lines, and gives the result if it has the wanted hash. `ends_in_crlf` is asked for
    /// each line's number, and the other lines end in LF.
    fn try_guess(&self, ends_in_crlf: impl Fn(usize) -> bool) -> Option<Vec<u8>> {
        let mut joined = Vec::with_capacity(self.text_size + self.end_count());
        for (number, line) in self.lines.iter().enumerate() {
            joined.extend_from_slice(line);
            if number < self.end_count() {
                joined.extend_from_slice(if ends_in_crlf(number) { b"\r\n" } else { b"\n" });
            }
        }
        (of_bytes(&joined) == self.wanted_hash).then_some(joined)
    }

    /// Tries mixtures of LF and CRLF that give the text `wanted_size`, until the budget is spent.
    ///
    /// The size tells how many lines had each kind of end. The lines with the rarer kind usually
    /// lie together, so runs are tried first. After those comes every other choice of lines, which
    /// succeeds if the rare ends are few.
    fn try_mixed_ends(&self, wanted_size: usize) -> Option<Vec<u8>> {
        let end_count = self.end_count();
        let size_with_lf = end_count + self.lines.iter().map(|line| line.len()).sum::<usize>();
        let crlf_count = wanted_size.checked_sub(size_with_lf)?;
        if crlf_count == 0 || crlf_count >= end_count {
            return None;
        }
        let lf_count = end_count - crlf_count;
        let is_crlf_rare = crlf_count <= lf_count;
        let rare_count = crlf_count.min(lf_count);

        let runs = (0..end_count).map(|first| wrapping_run(first, rare_count, end_count));
        let first_choice: Vec<usize> = (0..rare_count).collect();
        let all_choices =
            std::iter::successors(Some(first_choice), |choice| next_choice(choice, end_count));
        let cost_of_guess = self.text_size + COST_PER_LINE * end_count + COST_PER_GUESS;

        for rare_lines in runs.chain(all_choices).take(SEARCH_BUDGET / cost_of_guess) {
            let ends_in_crlf =
                |line: usize| rare_lines.binary_search(&line).is_ok() == is_crlf_rare;
            if let Some(found) = self.try_guess(ends_in_crlf) {
                return Some(found);
            }
        }
        None
    }
}

/// Gives `len` numbers in a row from `first`, sorted. The row wraps round to 0 at `limit`.
fn wrapping_run(first: usize, len: usize, limit: usize) -> Vec<usize> {
    let mut run: Vec<usize> = (first..first + len).map(|number| number % limit).collect();
    run.sort_unstable();
    run
}

/// Gives the choice of rising numbers below `limit` that follows `choice` in dictionary order. For
/// a limit of 4, `[0, 2]` is followed by `[0, 3]`, and that by `[1, 2]`.
fn next_choice(choice: &[usize], limit: usize) -> Option<Vec<usize>> {
    let len = choice.len();
    // The last number that has room to grow does so, and those after it follow it closely.
    let growing = (0..len).rfind(|&place| choice[place] < limit - len + place)?;
    let unchanged = choice[..growing].iter().copied();
    Some(unchanged.chain(choice[growing] + 1..).take(len).collect())
}
