//! CKPatch scripts: `%directive` and its arguments, with `#` comments, from `%ext` to `%end`.

use super::words::Words;

/// No real script comes near this size, so larger files are not even looked at.
const MAX_SIZE: usize = 1 << 20;

#[derive(Debug, Clone)]
pub(crate) struct Script {
    pub file: String,
    /// The argument of `%ext`, in upper case.
    pub id: String,
    directives: Vec<Directive>,
    /// Where `%end` stands, or the end of the file.
    end: usize,
}

#[derive(Debug, Clone)]
struct Directive {
    name: String,
    arguments: Vec<String>,
    /// The `%version` in force.
    version: Option<String>,
}

impl Script {
    /// Reads `bytes` if they are a script, which is when their first word is `%ext`.
    pub fn parse(file: &str, bytes: &[u8]) -> Option<Self> {
        let start = if bytes.starts_with("\u{FEFF}".as_bytes()) { 3 } else { 0 };
        let mut words = Words { bytes, position: start }.take_while(|_| bytes.len() <= MAX_SIZE);
        words.next().filter(|(_, word)| word.eq_ignore_ascii_case(b"%ext"))?;
        let id = text(words.next()?.1).to_ascii_uppercase();
        let mut script = Self { file: file.into(), id, directives: Vec::new(), end: bytes.len() };
        for (position, word) in words {
            if let Some(name) = word.strip_prefix(b"%") {
                let name = text(name).to_ascii_lowercase();
                if name == "end" {
                    script.end = position;
                    break;
                }
                let version = script.version_in_force();
                script.directives.push(Directive { name, arguments: Vec::new(), version });
            } else if let Some(directive) = script.directives.last_mut() {
                directive.arguments.push(text(word));
            }
        }
        Some(script)
    }

    fn version_in_force(&self) -> Option<String> {
        let last = self.directives.last()?;
        if last.name == "version" { last.arguments.first().cloned() } else { last.version.clone() }
    }

    /// Drops what CKPatch skips for this version. Returns whether that was everything.
    pub fn keep_version(&mut self, version: &str) -> bool {
        let applies = |v: &String| v.eq_ignore_ascii_case(version) || v.eq_ignore_ascii_case("all");
        let acts = |directives: &[Directive]| directives.iter().any(|d| d.name != "version");
        let acted = acts(&self.directives);
        self.directives.retain(|d| d.name == "version" || d.version.as_ref().is_none_or(applies));
        acted && !acts(&self.directives)
    }

    fn arguments_of<'a>(&'a self, name: &'a str) -> impl DoubleEndedIterator<Item = &'a [String]> {
        self.directives.iter().filter(move |d| d.name == name).map(|d| &d.arguments[..])
    }

    /// The file that a directive names. The last one wins.
    pub fn file_for(&self, directive: &str) -> Option<String> {
        self.arguments_of(directive).next_back()?.first().map(|name| path(name))
    }

    /// Each `%patchfile`: the image offset and the file.
    pub fn patch_files(&self) -> impl Iterator<Item = (usize, String)> {
        self.arguments_of("patchfile").filter_map(|a| Some((offset(a.first()?)?, path(a.get(1)?))))
    }

    /// Whether it writes anything but texts and the files in `tables` over the program.
    pub fn patches_engine(&self, tables: &[&str]) -> bool {
        let is_text = |values: &[String]| values.get(1).is_some_and(|first| first.starts_with('"'));
        let is_table = |name: &str| tables.iter().any(|table| table.eq_ignore_ascii_case(name));
        !self.arguments_of("patch").all(is_text)
            || !self.patch_files().all(|(_, name)| is_table(&name))
    }

    /// Each `%patch` that starts with a quoted string: the image offset and the string.
    pub fn patched_strings(&self) -> impl Iterator<Item = (usize, String)> {
        self.arguments_of("patch").filter_map(|arguments| {
            let string = arguments.get(1).filter(|string| string.starts_with('"'))?;
            Some((offset(arguments.first()?)?, path(string.split("\\0").next()?)))
        })
    }

    /// The script's bytes with more lines before its `%end`.
    pub fn extended(&self, bytes: &[u8], version: &str, lines: &[String]) -> Vec<u8> {
        let (before, after) = bytes.split_at(self.end);
        let mut added = String::from(if before.ends_with(b"\n") { "" } else { "\r\n" });
        if !self.version_in_force().is_some_and(|v| v.eq_ignore_ascii_case(version)) {
            added += &format!("%version {version}\r\n");
        }
        added.extend(lines.iter().map(|line| format!("{line}\r\n")));
        [before, added.as_bytes(), if after.is_empty() { b"%end\r\n" } else { after }].concat()
    }
}

fn text(word: &[u8]) -> String {
    word.iter().map(|&byte| crate::cp437::decode(byte)).collect()
}

fn path(argument: &str) -> String {
    argument.trim_matches('"').replace('\\', "/").trim_start_matches("./").to_owned()
}

fn offset(argument: &str) -> Option<usize> {
    let lower = argument.to_ascii_lowercase();
    match lower.strip_prefix('$').or_else(|| lower.strip_prefix("0x")) {
        Some(digits) => usize::from_str_radix(digits, 16).ok(),
        None => lower.parse().ok(),
    }
}
