//! The `extract` command line. All its code is in the library beside this file.

fn main() -> std::process::ExitCode {
    extract::cli::main()
}
