//! The console window that Windows opens for a program that is started from Explorer.

use std::io::{self, IsTerminal};

/// Whether the window closes when this program ends.
pub fn is_own() -> bool {
    io::stdin().is_terminal() && is_alone()
}

#[cfg(windows)]
#[allow(unsafe_code)]
fn is_alone() -> bool {
    let mut processes = [0; 2];
    // SAFETY: it writes at most the given number of ids.
    unsafe {
        windows_sys::Win32::System::Console::GetConsoleProcessList(processes.as_mut_ptr(), 2) == 1
    }
}

#[cfg(not(windows))]
fn is_alone() -> bool {
    false
}

/// Lets what was printed be read.
pub fn hold_open() {
    if is_own() {
        // If either fails, there is nobody to wait for.
        let _ = crate::ui::print("\nPress Enter to close this window");
        let _ = io::stdin().read_line(&mut String::new());
    }
}
