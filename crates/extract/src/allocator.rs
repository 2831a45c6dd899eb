//! Settings of glibc's allocator, for a command that lives only a few milliseconds.
//!
//! By default glibc grows a thread's heap a few pages at a time, and gives each large block back to
//! the kernel. Each of those system calls stalls the other threads, and a page that was given back
//! must be cleared again when it is next used.

/// Makes the allocator ask the kernel for memory seldom, and reuse what is freed.
#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[allow(unsafe_code)]
pub fn grow_in_large_steps() {
    /// The heap grows by this much at a time, and smaller blocks come from it. A page costs no
    /// memory until it is used.
    const STEP_BYTES: libc::c_int = 2 << 20;

    // SAFETY: `mallopt` takes no pointers. If it refuses a value, it keeps its default.
    unsafe {
        libc::mallopt(libc::M_TOP_PAD, STEP_BYTES);
        libc::mallopt(libc::M_MMAP_THRESHOLD, STEP_BYTES);
    }
}

#[cfg(not(all(target_os = "linux", target_env = "gnu")))]
pub fn grow_in_large_steps() {}
