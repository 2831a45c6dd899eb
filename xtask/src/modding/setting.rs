//! The lines of a TOML file in `program/`, which `unpack` writes with one value to a line.

/// A line such as `lives = 3 # from 0 to 99`.
#[derive(Clone)]
pub struct Setting {
    /// The line's place among the file's lines, counted from 0.
    pub line: usize,
    pub section: String,
    pub key: String,
    /// The value as the file has it, with any quotes or brackets.
    pub value: String,
    pub comment: String,
}

impl Setting {
    /// Reads each line of a file that has a key.
    pub fn read_all(file: &str) -> Vec<Self> {
        let mut settings = Vec::new();
        let mut section = "";
        for (line, text) in file.lines().enumerate() {
            if text.starts_with('#') {
                continue;
            }
            if let Some(heading) = text.strip_prefix('[') {
                section = heading.split(']').next().unwrap_or(heading);
            } else if let Some((key, rest)) = text.split_once(" = ") {
                let (value, comment) = rest.rsplit_once(" # ").unwrap_or((rest, ""));
                settings.push(Self {
                    line,
                    section: section.into(),
                    key: key.into(),
                    value: value.into(),
                    comment: comment.into(),
                });
            }
        }
        settings
    }

    /// The least and the greatest value, if the comment starts like `from 0 to 99`.
    pub fn range(&self) -> Option<(&str, &str)> {
        match self.comment_words()[..] {
            ["from", least, "to", most, ..] => Some((least, most)),
            _ => None,
        }
    }

    /// The greatest length of a text, if the comment starts like `room for 12`.
    pub fn room(&self) -> Option<usize> {
        match self.comment_words()[..] {
            ["room", "for", room, ..] => room.parse().ok(),
            _ => None,
        }
    }

    fn comment_words(&self) -> Vec<&str> {
        self.comment.split([' ', ',', ';']).collect()
    }
}
