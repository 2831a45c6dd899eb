//! Runs an inner loop with the best shift instructions that the processor has.

/// Runs `work`, in a version that is compiled for BMI2 and LZCNT if the processor has them.
///
/// The closure must be marked `#[inline(always)]`, or it is not compiled with those instructions.
///
/// Plain x86-64 takes three steps to shift by a variable amount, and BMI2 takes one. The speed of
/// the encoder and the decoder is bound by the number of steps, so this is worth the crate's only
/// `unsafe` block.
#[inline(always)]
pub(crate) fn with_fast_shifts<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("bmi2") && is_x86_feature_detected!("lzcnt") {
        #[target_feature(enable = "bmi2,lzcnt")]
        fn run_with_bmi2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has just reported both features.
        #[allow(unsafe_code)]
        return unsafe { run_with_bmi2(work) };
    }
    work()
}
