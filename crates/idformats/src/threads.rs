//! Sharing work with a second thread.

use std::panic::resume_unwind;
use std::thread;

/// Runs two jobs side by side, and gives both results. On a system without threads, they run one
/// after the other.
pub(crate) fn join<A, B: Send>(first: impl FnOnce() -> A, second: impl Fn() -> B + Sync) -> (A, B) {
    thread::scope(|scope| {
        let second_thread = thread::Builder::new().spawn_scoped(scope, &second);
        let first_result = first();
        let second_result = match second_thread {
            Ok(handle) => handle.join().unwrap_or_else(|panic| resume_unwind(panic)),
            Err(_) => second(),
        };
        (first_result, second_result)
    })
}
