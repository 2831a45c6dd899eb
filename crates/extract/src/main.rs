//! The `extract` command line. Its commands are in the library beside this file.

mod allocator;

fn main() -> std::process::ExitCode {
    allocator::grow_in_large_steps();
    extract::cli::main()
}
