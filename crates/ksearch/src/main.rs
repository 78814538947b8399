//! The `ksearch` command. The Python package starts the same code.

fn main() -> std::process::ExitCode {
    ksearch::command::main(std::env::args_os().collect()).into()
}
