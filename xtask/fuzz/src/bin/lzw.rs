#![no_main]

libfuzzer_sys::fuzz_target!(|input: &[u8]| xtask_fuzz::lzw(input));
