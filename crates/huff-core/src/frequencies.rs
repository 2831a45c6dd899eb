//! Counts of bytes, from which a dictionary is built.

/// How often each of the 256 bytes occurs in some data.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Frequencies([u64; 256]);

impl Frequencies {
    /// Counts the bytes of `data`.
    pub fn of(data: &[u8]) -> Self {
        let mut frequencies = Self::default();
        frequencies.add(data);
        frequencies
    }

    /// Adds the bytes of `data` to the counts, so that one dictionary can suit several chunks.
    pub fn add(&mut self, data: &[u8]) {
        for &byte in data {
            let count = &mut self.0[usize::from(byte)];
            *count = count.saturating_add(1);
        }
    }

    /// How often `byte` occurs.
    pub fn count(&self, byte: u8) -> u64 {
        self.0[usize::from(byte)]
    }

    /// The Shannon entropy, in bits for each byte of the data.
    ///
    /// No code that encodes one byte at a time can take fewer bits than this on average.
    pub fn entropy(&self) -> f64 {
        let counts = self.0.iter().filter(|&&count| count > 0).map(|&count| count as f64);
        let total: f64 = counts.clone().sum();

        let mut entropy = 0.0;
        for count in counts {
            entropy += count / total * (total / count).log2();
        }
        entropy
    }
}

impl Default for Frequencies {
    fn default() -> Self {
        Self([0; 256])
    }
}

/// Takes counts that are already known, indexed by byte.
impl From<[u64; 256]> for Frequencies {
    fn from(counts: [u64; 256]) -> Self {
        Self(counts)
    }
}
