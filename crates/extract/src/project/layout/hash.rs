//! Tells edited files from untouched ones, even after git has converted their line ends.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use anyhow::{Context, Result};

/// The bytes that may be hashed in search of one file's line ends.
const SEARCH_BUDGET: usize = 1 << 28;

/// Only tells edited files from untouched ones, so it need not resist forgery.
pub fn of(bytes: &[u8]) -> String {
    format!("{:032x}", twox_hash::XxHash3_128::oneshot(bytes))
}

/// The same for a file on the disk, which may be too large to hold in memory.
pub fn of_file(path: &Path) -> Result<String> {
    let read = || {
        let mut file = BufReader::new(File::open(path)?);
        let mut hasher = twox_hash::XxHash3_128::new();
        loop {
            let block = file.fill_buf()?;
            if block.is_empty() {
                return io::Result::Ok(format!("{:032x}", hasher.finish_128()));
            }
            hasher.write(block);
            let len = block.len();
            file.consume(len);
        }
    };
    read().with_context(|| format!("cannot read {}", path.display()))
}

/// Whether a file is as `unpack` wrote it, or as git has made it since.
pub fn is_untouched(bytes: &[u8], written: Option<&str>) -> bool {
    written.is_some_and(|written| {
        of(bytes) == written || undo_conversion(bytes, written, None).is_some()
    })
}

/// The bytes with this hash, if `bytes` differ from them only in their line ends. With `size`, a
/// file that mixed both kinds is searched for too.
pub fn undo_conversion(bytes: &[u8], written: &str, size: Option<usize>) -> Option<Vec<u8>> {
    // Git takes such a file for binary.
    if bytes.contains(&0) {
        return None;
    }
    let mut lines: Vec<&[u8]> = bytes.split(|&byte| byte == b'\n').collect();
    let ends = lines.len() - 1;
    lines[..ends].iter_mut().for_each(|line| *line = line.strip_suffix(b"\r").unwrap_or(line));
    let attempt = |has_return: &dyn Fn(usize) -> bool| {
        let mut joined = Vec::with_capacity(bytes.len() + ends);
        for (i, line) in lines.iter().enumerate() {
            joined.extend_from_slice(line);
            if i < ends {
                joined.extend_from_slice(if has_return(i) { b"\r\n" } else { b"\n" });
            }
        }
        (of(&joined) == written).then_some(joined)
    };
    if let Some(found) = attempt(&|_| true).or_else(|| attempt(&|_| false)) {
        return Some(found);
    }

    // The size tells how many lines had each kind. The rarer ones lie together, or are few.
    let bare_len = ends + lines.iter().map(|line| line.len()).sum::<usize>();
    let returns = size?.checked_sub(bare_len).filter(|returns| (1..ends).contains(returns))?;
    let rare = returns.min(ends - returns);
    let is_return = returns <= ends - returns;
    let runs = (0..ends).map(|first| {
        let mut run: Vec<usize> = (first..first + rare).map(|line| line % ends).collect();
        run.sort_unstable();
        run
    });
    let scattered = std::iter::successors(Some((0..rare).collect()), |last: &Vec<usize>| {
        let moves = (0..rare).rfind(|&i| last[i] < ends - rare + i)?;
        Some(last[..moves].iter().copied().chain(last[moves] + 1..).take(rare).collect())
    });
    let mut choices = runs.chain(scattered).take(SEARCH_BUDGET / (bytes.len() + 16 * ends + 256));
    choices.find_map(|chosen| attempt(&|line| chosen.binary_search(&line).is_ok() == is_return))
}
