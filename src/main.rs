//! The `tesslab` command.

fn main() -> std::process::ExitCode {
    tesslab::run_command_line()
}
