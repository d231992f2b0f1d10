//! The `gscioc` binary.

fn main() -> std::process::ExitCode {
    gscioc_cli::main()
}
