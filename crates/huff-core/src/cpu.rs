//! Runs an inner loop with the best shift instructions that the processor has.

/// Runs `work`, which must be marked `#[inline(always)]` to gain anything.
///
/// Plain x86-64 shifts by a variable in three steps, and BMI2 in one. Both coders are bound by
/// the number of steps, so this is worth the crate's one `unsafe` block.
#[inline(always)]
pub(crate) fn with_fast_shifts<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("bmi2") && is_x86_feature_detected!("lzcnt") {
        #[target_feature(enable = "bmi2,lzcnt")]
        fn run<T>(work: impl FnOnce() -> T) -> T {
            work()
        }
        // SAFETY: the processor has just reported both features.
        #[allow(unsafe_code)]
        return unsafe { run(work) };
    }
    work()
}
