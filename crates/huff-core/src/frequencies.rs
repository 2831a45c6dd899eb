/// How often each byte occurs.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Frequencies([u64; 256]);

impl Frequencies {
    /// Counts the bytes of `data`.
    pub fn of(data: &[u8]) -> Self {
        let mut frequencies = Self::default();
        frequencies.add(data);
        frequencies
    }

    /// Adds the bytes of `data` to the counts.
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

    /// Shannon entropy in bits a byte: the floor for any code that takes bytes one at a time.
    pub fn entropy(&self) -> f64 {
        let counts = self.0.iter().filter(|&&n| n > 0).map(|&n| n as f64);
        let total: f64 = counts.clone().sum();
        counts.fold(0.0, |bits, n| bits + n / total * (total / n).log2())
    }
}

impl Default for Frequencies {
    fn default() -> Self {
        Self([0; 256])
    }
}

/// Takes a stored table, indexed by byte.
impl From<[u64; 256]> for Frequencies {
    fn from(counts: [u64; 256]) -> Self {
        Self(counts)
    }
}
