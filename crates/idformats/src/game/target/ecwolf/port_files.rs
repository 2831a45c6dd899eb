//! Reads names and settings from the text files in the user's own `ecwolf.pk3`.
//!
//! All these files consist of words, quoted texts and braces, with comments as in C. Whatever is
//! missing or cannot be understood counts as not known, and the pk3 is made without it.

use crate::Files;

/// The longest name of a lump.
const MAX_NAME_LEN: usize = 8;
/// The most files that are followed from one `include` to the next.
const MAX_INCLUDES: usize = 4;

/// The files of one copy of ECWolf, as they bear on one game.
pub(super) struct PortFiles<'a> {
    files: &'a Files,
    extension: &'static str,
    /// The tokens of the file that names the game's chunks.
    names: Vec<&'a str>,
}

/// One of ECWolf's sounds, which has a lump for a recording, an AdLib effect and a speaker effect.
pub(super) struct Sound<'a> {
    pub name: &'a str,
    pub speaker_lump: &'a str,
}

/// The settings of one level.
pub(super) struct MapBlock {
    /// What stands before the opening brace, such as `map "MAP01"`.
    pub heading: String,
    pub lines: Vec<String>,
}

impl<'a> PortFiles<'a> {
    pub fn new(files: &'a Files, extension: &'static str) -> Self {
        let names = tokens(text_of(files, &format!("{extension}map.txt")));
        Self { files, extension, names }
    }

    /// The name at `position` in one `section` of the table, such as `music`. The shareware's table
    /// has empty names for what that game lacks.
    pub fn name(&self, section: &str, position: usize) -> Option<&'a str> {
        let from_section = self.names.iter().skip_while(|&&token| token != section);
        let content = from_section.take_while(|&&token| token != "}");
        let name = content.filter_map(|token| unquoted(token)).nth(position)?;
        is_lump_name(name).then_some(name)
    }

    /// A sentence for a warning that something is not known, which says what to do or why.
    pub fn advice(&self) -> &'static str {
        if self.names.is_empty() {
            "Add --port and the path of an ECWolf that has ecwolf.pk3 beside it"
        } else {
            "Your ECWolf does not list that for this game"
        }
    }

    /// The sounds whose AdLib effect is the lump `adlib`.
    pub fn sounds_with(&self, adlib: &str) -> Vec<Sound<'a>> {
        let mut sounds = Vec::new();
        let mut is_for_other_game = false;
        // A sound is six tokens: its name, and then its three lumps in braces.
        for window in tokens(text_of(self.files, "sndinfo.txt")).windows(6) {
            match *window {
                ["$endif" | "$ifwolf3d", ..] => is_for_other_game = false,
                [command, ..] if command.starts_with("$if") => is_for_other_game = true,
                [name, "{", _, lump, speaker_lump, "}"] if lump == adlib && !is_for_other_game => {
                    sounds.push(Sound { name, speaker_lump });
                }
                _ => {}
            }
        }
        sounds
    }

    /// ECWolf's own settings for the level with this `name`.
    pub fn map_block(&self, name: &str) -> Option<MapBlock> {
        let mut path = match self.extension {
            "sdm" => "mapinfo/speardemo.txt",
            "sod" => "mapinfo/spear.txt",
            "sd2" => "mapinfo/danger.txt",
            "sd3" => "mapinfo/challenge.txt",
            _ => "mapinfo/wolf3d.txt",
        };
        // A game's file includes that of the game which it is based on, and then changes some levels.
        for _ in 0..MAX_INCLUDES {
            let tokens = tokens(text_of(self.files, path));
            if let Some(block) = find_map_block(&tokens, name) {
                return Some(block);
            }
            let [_, included] = tokens.array_windows().find(|[word, _]| *word == "include")?;
            path = unquoted(included)?;
        }
        None
    }
}

fn find_map_block(tokens: &[&str], name: &str) -> Option<MapBlock> {
    let start =
        tokens.windows(2).rposition(|pair| pair[0] == "map" && unquoted(pair[1]) == Some(name))?;
    let len = tokens[start..].iter().position(|&token| token == "}")?;
    let block = &tokens[start..start + len];
    let (heading, content) = block.split_at(block.iter().position(|&token| token == "{")?);

    // Line ends mean nothing to ECWolf. For a reader, each key with a value starts a line.
    let mut lines: Vec<String> = Vec::new();
    for (index, &token) in content.iter().enumerate().skip(1) {
        match lines.last_mut() {
            Some(line) if content.get(index + 1) != Some(&"=") => *line += &format!(" {token}"),
            _ => lines.push(token.into()),
        }
    }
    Some(MapBlock { heading: heading.join(" "), lines })
}

/// Whether ECWolf could have a lump of this name.
pub(super) fn is_lump_name(name: &str) -> bool {
    let is_allowed = |byte: u8| byte.is_ascii_alphanumeric() || matches!(byte, b'_' | b'-');
    (1..=MAX_NAME_LEN).contains(&name.len()) && name.bytes().all(is_allowed)
}

/// The text of a file, up to the first byte that is not UTF-8. A missing file is empty.
fn text_of<'a>(files: &'a Files, path: &str) -> &'a str {
    let bytes = files.get(path).unwrap_or_default();
    bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid())
}

fn unquoted(token: &str) -> Option<&str> {
    token.strip_prefix('"')?.strip_suffix('"')
}

/// Splits a text into words, quoted texts and single marks, and drops its comments.
fn tokens(text: &str) -> Vec<&str> {
    let is_mark = |character: char| matches!(character, '{' | '}' | ',' | '=' | '"');
    let mut tokens = Vec::new();
    let mut rest = text.trim_start();
    while !rest.is_empty() {
        let (len, is_comment) = if rest.starts_with("//") {
            (enclosed_len(rest, "//", "\n"), true)
        } else if rest.starts_with("/*") {
            (enclosed_len(rest, "/*", "*/"), true)
        } else if rest.starts_with('"') {
            (enclosed_len(rest, "\"", "\""), false)
        } else if rest.starts_with(is_mark) {
            (1, false)
        } else {
            let end = rest.find(|character: char| character.is_whitespace() || is_mark(character));
            (end.unwrap_or(rest.len()), false)
        };
        if !is_comment {
            tokens.push(&rest[..len]);
        }
        rest = rest[len..].trim_start();
    }
    tokens
}

/// The length of the part of `text` that starts with `opening` and ends with `closing`. A part that
/// is never closed takes all of the text.
fn enclosed_len(text: &str, opening: &str, closing: &str) -> usize {
    match text[opening.len()..].find(closing) {
        Some(inside_len) => opening.len() + inside_len + closing.len(),
        None => text.len(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_read_past_comments_and_past_those_that_are_none() {
        let table = r#"/* music { "NO" } */ sprites { "A":pspr, "B" } music { "C", // "NO"
            "D", "../E", "", "F" }"#;
        let files = Files::from_iter([("wl1map.txt", table.into())]);
        let port = PortFiles::new(&files, "wl1");
        assert_eq!(port.name("sprites", 1), Some("B"));
        let songs = [0, 1, 2, 3, 4, 5].map(|position| port.name("music", position));
        assert_eq!(songs, [Some("C"), Some("D"), None, None, Some("F"), None]);
        assert_eq!(port.name("sounds", 0), None);
    }

    #[test]
    fn a_level_is_found_in_an_included_file() {
        let files = Files::from_iter([
            ("mapinfo/speardemo.txt", r#"include "base.txt" map "MAP02" { par = 1 }"#.into()),
            ("base.txt", r#"include "base.txt" map "MAP01" "One" { a = 1, 2 flag b="x" }"#.into()),
        ]);
        let port = PortFiles::new(&files, "sdm");
        let block = port.map_block("MAP01").unwrap();
        assert_eq!(block.heading, r#"map "MAP01" "One""#);
        assert_eq!(block.lines, ["a = 1 , 2 flag", r#"b = "x""#]);
        assert!(port.map_block("MAP03").is_none());
    }
}
