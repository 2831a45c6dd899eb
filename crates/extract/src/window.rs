//! The console window that Windows opens for a program that is started from Explorer.

use std::io::{self, IsTerminal};

/// Whether the console window was opened for this program alone, and so closes when it ends.
pub fn closes_on_exit() -> bool {
    io::stdin().is_terminal() && is_only_process_in_console()
}

#[cfg(windows)]
#[allow(unsafe_code)]
fn is_only_process_in_console() -> bool {
    let mut process_ids = [0; 2];
    // SAFETY: the call writes at most two ids, and the array has room for two.
    let process_count = unsafe {
        windows_sys::Win32::System::Console::GetConsoleProcessList(process_ids.as_mut_ptr(), 2)
    };
    process_count == 1
}

#[cfg(not(windows))]
fn is_only_process_in_console() -> bool {
    false
}

/// Waits for Enter if the window is about to close, so that the user can read the output.
pub fn hold_open() {
    if closes_on_exit() {
        // If either step fails, the console is gone and there is nobody to wait for.
        let _ = crate::ui::print("\nPress Enter to close this window");
        let _ = io::stdin().read_line(&mut String::new());
    }
}
