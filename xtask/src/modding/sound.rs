//! Sounds to put into a mod.

/// A stereo WAV of 16 bits at 44.1 kHz.
pub fn sine_wav(hertz: f64, seconds: u32) -> Vec<u8> {
    let sample = |i: u32| {
        ((f64::from(i) * hertz * std::f64::consts::TAU / 44_100.0).sin() * 20_000.0) as i16
    };
    let data: Vec<u8> =
        (0..44_100 * seconds).flat_map(|i| [sample(i).to_le_bytes(); 2]).flatten().collect();
    let words =
        |values: &[u32]| values.iter().flat_map(|value| value.to_le_bytes()).collect::<Vec<u8>>();
    let len = data.len() as u32;
    let format = words(&[16, 0x2_0001, 44_100, 176_400, 0x10_0004]);
    [b"RIFF", &words(&[36 + len])[..], b"WAVEfmt ", &format, b"data", &words(&[len]), &data]
        .concat()
}
