//! Splits a script into words.

/// Words with their positions. `%` starts a word even in the middle of one, as lines run together.
pub(super) struct Words<'a> {
    pub bytes: &'a [u8],
    pub position: usize,
}

impl<'a> Iterator for Words<'a> {
    type Item = (usize, &'a [u8]);

    fn next(&mut self) -> Option<Self::Item> {
        let line_end = |byte: u8| matches!(byte, b'\r' | b'\n');
        loop {
            let start = self.position;
            let (&first, rest) = self.bytes.get(start..)?.split_first()?;
            let until = |stop: &dyn Fn(u8) -> bool| {
                rest.iter().position(|&b| stop(b)).unwrap_or(rest.len())
            };
            self.position += 1 + match first {
                0..=b' ' => 0,
                b'#' => until(&line_end),
                b'"' => rest.len().min(until(&|byte| byte == b'"' || line_end(byte)) + 1),
                _ => until(&|byte| byte <= b' ' || matches!(byte, b'#' | b'%' | b'"')),
            };
            if first > b' ' && first != b'#' {
                return Some((start, &self.bytes[start..self.position]));
            }
        }
    }
}
