//! The `taktc` command.

fn main() -> std::process::ExitCode {
    taktc::cli::main()
}
